//! Each chart's stops, warps and tempos stay on the sound of their song.
//!
//! What a chart does over each song is stored with that song. The chart's own timing is written
//! from those, after whatever the author has changed in it has been read back into them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use beatloom_formats::model::{
    Beat, ChartId, Id, Item, NoteBeat, Passage, Project, Seconds, Song, SongName, SongTiming,
    TempoMap, Timing, TimingEvent,
};

use super::carry::{Recount, SongGrid};
use super::territory::Territory;
use super::{Move, Ride};
use crate::timing_curve::{JoinedCurve, Piece, TimingCurve};

/// Keeps what a border put into a chart's timing from being taken for the song's own.
const BORDER_MARGIN: Seconds = Seconds(1e-3);

/// The timing of `chart` over `song`, with the id of the item that holds it.
pub fn stored_curve(
    project: &Project,
    song: &SongName,
    chart: ChartId,
) -> Option<(Id, TimingCurve)> {
    let is_it = |timing: &SongTiming| {
        timing.chart == chart && timing.title == song.title && timing.composer == song.composer
    };
    let (id, timing) = project.song_timings().find(|(_, timing)| is_it(timing))?;
    Some((id, TimingCurve::new(&timing.points)?))
}

/// One that says no more than the song's grid is not stored.
pub fn store_curve(project: &mut Project, song: &Song, chart: ChartId, curve: &TimingCurve) {
    let bar = project.settings().meter.bar();
    let old = stored_curve(project, &song.name, chart);
    if old.as_ref().is_some_and(|(_, old)| old == curve) {
        return;
    }
    let is_plain = !song.has_stand_in_tempos() && curve.is_like(&TimingCurve::of_grid(song), bar);
    let item =
        (!is_plain).then(|| SongTiming::new(&song.name, chart, curve.stored_points()).into());
    match (old, item) {
        (Some((id, _)), item) => project.set(id, item),
        (None, Some(item)) => _ = project.add(item),
        (None, None) => {}
    }
}

/// One passage of a clip under a master tempo, for going between the two clocks of seconds.
struct Playing<'a> {
    passage: &'a Passage,
    grid: &'a SongGrid,
    master: &'a TempoMap,
}

impl Playing<'_> {
    fn file_time_of(&self, mix_beats: f64) -> Seconds {
        self.grid.time_of(mix_beats - self.passage.zero.as_f64())
    }

    /// The mix beats at which the song's speed can change.
    fn bends(&self) -> Vec<f64> {
        let [start, end, zero] =
            [self.passage.beats.start, self.passage.beats.end, self.passage.zero].map(Beat::as_f64);
        let own =
            self.grid.tempo.changes_between(start - zero, end - zero).map(|beats| beats + zero);
        self.master.changes_between(start, end).chain(own).collect()
    }

    /// This part of a chart's `timeline`, in the times of the file.
    fn read(&self, timeline: &TimingCurve) -> Option<Piece> {
        let bends: Vec<_> =
            self.bends().into_iter().map(|beats| self.master.seconds_at(beats)).collect();
        let start = self.master.seconds(self.passage.beats.start);
        let end = Seconds(self.master.seconds(self.passage.beats.end).0 - BORDER_MARGIN.0);
        let piece = timeline.cut(start, end, &bends)?;
        Some(piece.retimed(|time| self.file_time_of(self.master.beats_at(Seconds(time))).0))
    }

    fn timeline_time_of(&self, in_file: Seconds) -> Seconds {
        self.master.seconds_at(self.passage.zero.as_f64() + self.grid.beats_at(in_file))
    }

    /// This part of a song's `curve`, from no earlier than `from` in its file, on the timeline.
    fn play(&self, curve: &TimingCurve, from: Option<Seconds>) -> Option<Piece> {
        let bends: Vec<_> =
            self.bends().into_iter().map(|beats| self.file_time_of(beats)).collect();
        let [start, end] = [self.passage.beats.start, self.passage.beats.end]
            .map(|beat| self.file_time_of(beat.as_f64()));
        let piece = curve.cut(from.unwrap_or(start), end, &bends)?;
        Some(piece.retimed(|time| self.timeline_time_of(Seconds(time)).0))
    }
}

impl Ride<'_> {
    /// The charts that have, or are to have, a tempo of their own.
    pub(super) fn charts_to_retime(&self, project: &Project) -> BTreeSet<ChartId> {
        let mut charts = BTreeSet::new();
        let played: BTreeSet<&SongName> = self.new.iter().map(|new| &new.clip.name).collect();
        for (_, timing) in project.song_timings() {
            if played.contains(&timing.song()) {
                charts.insert(timing.chart);
            }
        }
        let is_straightened =
            self.moves.iter().any(|step| matches!(step.recount, Recount::ByTime(_)));
        for chart in project.charts() {
            if is_straightened || self.before.project.chart(chart.id).tempo_notes().next().is_some()
            {
                charts.insert(chart.id);
            }
        }
        charts
    }

    /// Writes the BPM notes and the events of `charts` for the new mix.
    pub(super) fn retime(&self, project: &mut Project, charts: &BTreeSet<ChartId>) {
        let sharer = project.charts().iter().find(|chart| !chart.own_timing).map(|chart| chart.id);
        for chart in charts {
            let curves = self.read_back(project, *chart);
            let timing = self.timing_over_the_set(project, *chart, &curves);
            project.write_tempo_notes(*chart, &timing.tempo());
            if project.chart(*chart).details().own_timing {
                store_events(project, Some(*chart), &timing);
            } else if sharer == Some(*chart) {
                store_events(project, None, &timing);
            }
        }
    }

    /// Stores what the old timeline says of each song, and returns that by the new territories.
    fn read_back(&self, project: &mut Project, chart: ChartId) -> BTreeMap<usize, TimingCurve> {
        let timeline = TimingCurve::of_chart(self.before.project.chart(chart));
        let mut curves = BTreeMap::new();
        let mut stored = BTreeSet::new();
        for step in &self.moves {
            let old = &self.old[step.old];
            let new = step.new.map(|new| &self.new[new]);
            let mut curve = self.curve_as_played(chart, step, &timeline);
            if let (Some(new), Recount::Linear { .. }) = (new, &step.recount)
                && old.song().zip(new.song()).is_some_and(|(old, new)| !old.sounds_like(new))
            {
                // Notes follow a grid that is mended, so their timing does too.
                let recounted = |time| {
                    step.recount.apply(Beat::snapped(old.grid.beats_at(Seconds(time)), 1 << 24))
                };
                curve = curve.retimed(|time| new.grid.time_of(recounted(time).as_f64()).0);
            }
            let song = old.clip.song.as_ref().and_then(|(id, _)| project.song(*id)).cloned();
            if let Some(song) = song
                && (stored.insert(song.name.clone())
                    || self.differs_from_stored(chart, old, &curve))
            {
                store_curve(project, &song, chart, &curve);
            }
            curves.extend(step.new.map(|new| (new, curve)));
        }
        curves
    }

    fn differs_from_stored(
        &self,
        chart: ChartId,
        old: &Territory<'_>,
        curve: &TimingCurve,
    ) -> bool {
        let stored = stored_curve(&self.before.project, &old.clip.name, chart);
        stored.is_some_and(|(_, stored)| stored != *curve)
    }

    /// The song's stored timing, with each passage that the timeline has otherwise put in.
    fn curve_as_played(&self, chart: ChartId, step: &Move, timeline: &TimingCurve) -> TimingCurve {
        let old = &self.old[step.old];
        let before = &self.before.project;
        let bar = before.settings().meter.bar();
        let of_grid = old.song().map_or_else(|| timeline.clone(), TimingCurve::of_grid);
        // A set that a stop in a grid has broken has no timing worth reading.
        let is_in_its_grid = matches!(step.recount, Recount::ByTime(_))
            && self.old.len() > 1
            && before.chart(chart).tempo_notes().next().is_none();
        if is_in_its_grid {
            return of_grid;
        }
        let master = &self.before.arrangement.tempo;
        let latest = Beat::snapped(master.beats_at(timeline.last_change()), 1) + bar;
        let mut curve = stored_curve(before, &old.clip.name, chart).map(|(_, curve)| curve);
        for passage in old.own_passages(latest) {
            let playing = Playing { passage: &passage, grid: &old.grid, master };
            let Some(piece) = playing.read(timeline) else { continue };
            curve = Some(match curve {
                Some(known) if known.agrees_with(&piece, bar) => known,
                Some(known) => known.overwritten(piece, bar),
                None if of_grid.agrees_with(&piece, bar) => of_grid.clone(),
                None => piece.into_curve(),
            });
        }
        curve.unwrap_or(of_grid)
    }

    fn timing_over_the_set(
        &self,
        project: &Project,
        chart: ChartId,
        curves: &BTreeMap<usize, TimingCurve>,
    ) -> Timing {
        let master = &self.after.tempo;
        let origin = project.origin();
        let bar = project.settings().meter.bar();
        let mut joined = JoinedCurve::starting_at(master.seconds(origin.0), bar);
        if let Some(first) = self.new.first().filter(|first| first.beats.start > origin.0) {
            let mut plain = project.clone();
            plain.write_tempo_notes(chart, master);
            let lead_in = [origin.0, first.beats.start].map(|beat| master.seconds(beat));
            joined.extend(TimingCurve::of_chart(plain.chart(chart)).cut(
                lead_in[0],
                lead_in[1],
                &[],
            ));
        }
        for (index, new) in self.new.iter().enumerate() {
            let stored = || stored_curve(project, &new.clip.name, chart).map(|(_, curve)| curve);
            let curve = curves.get(&index).cloned().or_else(stored);
            let Some(curve) = curve.or_else(|| new.song().map(TimingCurve::of_grid)) else {
                continue;
            };
            for passage in new.own_passages(Beat::ZERO) {
                let playing = Playing { passage: &passage, grid: &new.grid, master };
                if passage.beats.end <= origin.0 {
                    continue;
                }
                let mut from = None;
                if origin > NoteBeat::ZERO && passage.beats.start <= origin.0 {
                    // The bars before the first are counted at a tempo that reaches it on time.
                    let beats = curve.beats_at(playing.file_time_of(origin.as_f64()));
                    let line = curve.time_of(bar * Beat::snapped(beats / bar.as_f64(), 1));
                    let start = playing.timeline_time_of(line);
                    from = Some(if start.0 > 0.01 {
                        line
                    } else {
                        playing.file_time_of(origin.as_f64())
                    });
                    joined = JoinedCurve::starting_at(
                        playing.timeline_time_of(from.unwrap_or(line)),
                        bar,
                    );
                }
                joined.extend(playing.play(&curve, from));
            }
        }
        joined.into_timing(origin, master)
    }
}

/// Stores the events that move time. One that has only moved keeps its id and what it carried.
fn store_events(project: &mut Project, owner: Option<ChartId>, timing: &Timing) {
    let likeness = |event: &TimingEvent| (event.cadence.kind(), event.cadence.amount().to_bits());
    let mut wanted: BTreeMap<_, _> = BTreeMap::new();
    for event in timing.events().iter().filter(|event| event.cadence.moves_time()) {
        wanted.insert((event.beat, likeness(event)), event);
    }
    let mut old: Vec<_> = project.timing_events().map(|(id, event)| (id, event.clone())).collect();
    old.retain(|(_, event)| event.chart == owner && event.cadence.moves_time());
    old.retain(|(_, event)| wanted.remove(&(event.beat, likeness(event))).is_none());
    old.sort_by_key(|(_, event)| event.beat);
    let mut unused = BTreeMap::<_, VecDeque<_>>::new();
    for (id, event) in old {
        unused.entry(likeness(&event)).or_default().push_back((id, Item::Timing(event)));
    }
    for ((beat, like), event) in wanted {
        match unused.get_mut(&like).and_then(VecDeque::pop_front) {
            Some((id, old)) => project.set(id, Some(old.starting_on(beat.0))),
            None => {
                let mut event = event.clone();
                event.chart = owner;
                project.add(event);
            }
        }
    }
    for (id, _) in unused.into_values().flatten() {
        project.set(id, None);
    }
}

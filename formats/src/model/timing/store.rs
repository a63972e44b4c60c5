//! Writing a changed timing into a project: its events, and the rows that PDJE plays.

use std::collections::{BTreeMap, HashMap};

use super::{Timing, TimingChange, TimingEvent, TimingKind, Warps};
use crate::limits;
use crate::model::unused_steps::UnusedSteps;
use crate::model::{
    Arrangement, Beat, Bpm, ChartId, Id, Item, Note, NoteBeat, Project, Seconds, TempoMap,
};

/// Why a timing cannot be set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TimingError {
    #[error("The first bar needs a tempo above 0")]
    NoTempo,
    #[error("The last tempo must be above 0, or the chart would never go on")]
    NoEnd,
    #[error("That is before the chart's first bar")]
    BeforeFirstBar,
    #[error(
        "Only the grid of one song at its own speed can be moved; in a mix, mend each song's grid"
    )]
    NeedsLoneSong,
    #[error("That is over the limit of 24 hours for a timeline")]
    TooLong,
}

type Timings = BTreeMap<ChartId, Timing>;

impl Timing {
    fn validate(&self) -> Result<(), TimingError> {
        let is_real = |event: &TimingEvent| super::to_steps::is_real_tempo(event.cadence.amount());
        let is_sane = |event: &TimingEvent| match event.cadence {
            TimingChange::Stop(time) | TimingChange::Delay(time) => {
                time.0.abs() < limits::TIMELINE.0
            }
            other => other.amount().is_finite(),
        };
        if self
            .events
            .iter()
            .any(|event| event.beat < self.origin && event.cadence.kind() < TimingKind::Scroll)
        {
            Err(TimingError::BeforeFirstBar)
        } else if self.get(self.origin, TimingKind::Tempo).is_none()
            || self.events.iter().any(|event| event.cadence == TimingChange::Tempo(Bpm(0.0)))
        {
            Err(TimingError::NoTempo)
        } else if !self.of_kind(TimingKind::Tempo).next_back().is_some_and(is_real) {
            Err(TimingError::NoEnd)
        } else if !self.events.iter().all(is_sane)
            || !(..limits::TIMELINE.0).contains(&self.start.0.abs())
        {
            Err(TimingError::TooLong)
        } else {
            Ok(())
        }
    }

    /// Whether the timeline can reach the origin when this says.
    fn fits_lead_in(&self) -> bool {
        if self.origin > NoteBeat::ZERO {
            return self.start.0 > 0.01;
        }
        self.start.0.abs() < 1e-9 && self.get(self.origin, TimingKind::Delay).is_none()
    }
}

/// Timings and the start of their audio, brought onto a timeline that starts at 0.
pub(crate) struct LaidOut {
    pub timings: Vec<Timing>,
    /// The beats that were put before everything.
    pub added: Beat,
    /// How much later everything now is.
    pub shift: Seconds,
}

impl Timing {
    /// Counts the first timing's lead-in at its first tempo, with as many more bars as it takes for
    /// the time `earliest` and every origin to lie on the timeline.
    pub(crate) fn lay_out(timings: &[Self], earliest: Seconds) -> Result<LaidOut, TimingError> {
        let first = timings.first().ok_or(TimingError::NoTempo)?;
        let beat = first.first_bpm().beat_length().0;
        let bar = first.bars().meter_at(first.origin.0).bar();
        let to_natural = first.origin.as_f64() * beat - first.start.0;
        let lacking =
            timings.iter().map(|timing| timing.start.0).fold(earliest.0, f64::min) + to_natural;
        if !(..limits::TIMELINE.0).contains(&lacking.abs()) {
            return Err(TimingError::TooLong);
        }
        let least = (-lacking / (bar.as_f64() * beat) - 1e-9).ceil().max(0.0) as i64;
        let with_bars = |bars: i64| {
            let added = bar * Beat::new(bars, 1);
            let shift = Seconds(to_natural + added.as_f64() * beat);
            LaidOut {
                timings: timings.iter().map(|timing| timing.after_lead_in(added, shift)).collect(),
                added,
                shift,
            }
        };
        let fits = |laid: &LaidOut| laid.timings.iter().all(Self::fits_lead_in);
        Ok([least, least + 1]
            .into_iter()
            .map(with_bars)
            .find(fits)
            .unwrap_or_else(|| with_bars(2 * least + 64)))
    }
}

impl Project {
    /// Gives `chart`, and the charts that share its timing, these events. The sound stays as it is.
    ///
    /// Over one song at its own speed, the master tempo and the song's grid follow the first chart.
    /// Over a mix, the charts get BPM notes. A changed `start` moves every chart over the music.
    pub fn set_timing(&mut self, chart: ChartId, timing: &Timing) -> Result<(), TimingError> {
        timing.validate()?;
        let before: Timings =
            self.charts().iter().map(|other| (other.id, self.chart(other.id).timing())).collect();
        let moved_by =
            timing.start.0 - before.get(&chart).map_or(timing.start.0, |old| old.start.0);
        let sharing = self.chart(chart).timing_partners();
        let mut timings = before.clone();
        for (id, own) in &mut timings {
            if sharing.contains(id) {
                own.clone_from(timing);
            } else {
                own.start.0 += moved_by;
            }
        }
        let mut warps: BTreeMap<ChartId, Warps> =
            before.iter().map(|(id, old)| (*id, old.warps())).collect();
        let added = self.follow_with_the_mix(&mut timings, moved_by != 0.0)?;
        if added > Beat::ZERO {
            warps = before
                .iter()
                .map(|(id, old)| (*id, old.after_lead_in(added, Seconds(0.0)).warps()))
                .collect();
        }
        let owner = Some(chart).filter(|chart| self.chart(*chart).details().own_timing);
        if let Some(timing) = timings.get(&chart) {
            self.store_events(owner, timing);
        }
        for (id, timing) in &timings {
            self.write_tempo_notes(*id, &timing.tempo());
            self.sort_judged_notes(*id, &warps[id], &timing.warps());
        }
        Ok(())
    }

    /// Lays the master tempo and a lone song under the first chart. Returns the beats put in front.
    fn follow_with_the_mix(
        &mut self,
        timings: &mut Timings,
        grid_moved: bool,
    ) -> Result<Beat, TimingError> {
        let arrangement = Arrangement::of_chart(self.first_chart());
        let lone = arrangement.lone_song();
        if lone.is_none() && (grid_moved || !arrangement.clips.is_empty()) {
            return if grid_moved || !timings.values().all(Timing::fits_lead_in) {
                Err(TimingError::NeedsLoneSong)
            } else {
                Ok(Beat::ZERO)
            };
        }
        let in_order: Vec<Timing> = timings.values().cloned().collect();
        let earliest = lone
            .as_ref()
            .map_or(in_order[0].start, |lone| arrangement.tempo.seconds(lone.clip.start));
        let laid = Timing::lay_out(&in_order, earliest)?;
        let master = laid.timings[0].tempo();
        if laid.added > Beat::ZERO {
            self.put_beats_in_front(laid.added);
        }
        if master != arrangement.tempo || laid.shift.0.abs() > 1e-9 {
            self.write_master_tempo(&master);
            if let Some(lone) = lone {
                self.lay_song_again(&lone, &arrangement.tempo, laid.shift, laid.timings[0].origin);
            }
        }
        for (old, new) in timings.values_mut().zip(laid.timings) {
            *old = new;
        }
        Ok(laid.added)
    }

    /// Moves everything that is counted in a chart's bars. The mix is left to the caller.
    fn put_beats_in_front(&mut self, beats: Beat) {
        for (id, item) in self.clone().items() {
            match (item, item.span()) {
                (Item::Timing(event), _) => self.set(
                    id,
                    Some(TimingEvent { beat: event.beat + beats, ..(**event).clone() }.into()),
                ),
                (Item::Mix(_), _) | (_, None) => {}
                (_, Some(span)) => self.set(id, Some(item.with_span(span.shifted(beats)))),
            }
        }
        let mut info = self.song_info();
        info.origin = info.origin + beats;
        self.set_song_info(info);
    }

    /// Stores the events under `owner`, touching only those that differ. The rows are left alone.
    pub fn store_events(&mut self, owner: Option<ChartId>, timing: &Timing) {
        let mut stored: HashMap<_, Vec<Id>> = HashMap::new();
        for (id, event) in self
            .timing_events()
            .filter(|(_, event)| event.chart == owner)
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
        {
            stored.entry(event.key()).or_default().push(id);
        }
        for event in &timing.events {
            // The first signature of the shared timing is the project's own.
            if let (TimingChange::Signature(meter), true) =
                (event.cadence, owner.is_none() && event.beat == timing.origin)
            {
                self.change_settings(|settings| settings.meter = meter);
                continue;
            }
            let item = Item::from(TimingEvent { chart: owner, ..event.clone() });
            match stored.get_mut(&event.key()).and_then(Vec::pop) {
                Some(id) if self.get(id) == Some(&item) => {}
                Some(id) => self.set(id, Some(item)),
                None => _ = self.add(item),
            }
        }
        for id in stored.into_values().flatten() {
            self.set(id, None);
        }
    }

    /// Gives the chart just the BPM notes that it needs to follow `wanted`.
    pub fn write_tempo_notes(&mut self, chart: ChartId, wanted: &TempoMap) {
        if self.chart(chart).note_tempo() == *wanted && *wanted != self.master_tempo() {
            return;
        }
        let master: BTreeMap<Beat, Bpm> = self.tempo_steps().collect();
        let mut beats: Vec<Beat> =
            master.keys().copied().chain(wanted.steps().map(|(beat, _)| beat)).collect();
        beats.sort_unstable();
        beats.dedup();
        let mut old: BTreeMap<Beat, Vec<Id>> = BTreeMap::new();
        for (id, note) in self.chart(chart).tempo_notes() {
            old.entry(note.span.start).or_default().push(id);
        }
        let mut in_force = None;
        let mut lacking = Vec::new();
        for beat in beats {
            let bpm = wanted.bpm_at(beat.as_f64());
            let would_be = master.get(&beat).copied().or(in_force.replace(bpm));
            if would_be == Some(bpm) {
                continue;
            }
            let note = Note { chart, ..Note::tempo_step(beat, bpm) };
            match old.get_mut(&beat).and_then(Vec::pop) {
                Some(id) if self.note(id).and_then(|old| old.tempo()) == Some(bpm) => {}
                Some(id) => self.set(id, Some(note.into())),
                None => lacking.push((beat, bpm)),
            }
        }
        let mut unused = UnusedSteps::default();
        for id in old.into_values().flatten() {
            unused.push(self.note(id).and_then(|note| note.tempo()).unwrap_or(Bpm(0.0)), id);
        }
        for (beat, bpm) in lacking {
            if !unused.move_to(self, beat, bpm) {
                self.add(Note { chart, ..Note::tempo_step(beat, bpm) });
            }
        }
        unused.remove_all(self);
    }

    /// Notes that a warp now covers stop being judged, and those that it has left are again.
    fn sort_judged_notes(&mut self, chart: ChartId, before: &Warps, now: &Warps) {
        if before == now {
            return;
        }
        let project = self.clone();
        let view = project.chart(chart);
        for (id, note) in now.ranges().flat_map(|warp| view.notes_touching(warp.start, warp.end)) {
            if !note.is_tempo() && now.contains(note.start()) {
                self.set(id, Some(Item::Unjudged(note.clone())));
            }
        }
        for (id, note) in
            view.unjudged_notes().filter(|(_, note)| !note.is_fake() && !now.contains(note.start()))
        {
            self.set(id, Some(Item::Note(note.clone())));
        }
    }
}

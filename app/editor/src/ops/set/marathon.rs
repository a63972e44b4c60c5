//! Songs that bring their charts. The notes wait as parked items until the set plays their beats.

use beatloom_formats::model::{
    Arrangement, Beat, Chart, ChartId, ChartKey, ChartView, Id, Item, ParkedItem, Project, RailId,
    Seconds, Song, Span, TempoMap, TimingChange, TimingEvent,
};

use super::building::Newcomer;
use crate::Draft;
use crate::ops::charts::{free_chart_id, with_note};
use crate::riding::{Skips, SongGrid, store_curve};
use crate::timing_curve::{ROWS_A_BEAT, SAME_MOMENT, TimingCurve};

/// The song of an imported chart, with the grid that is heard and its beat 0 on a bar line.
pub fn charted_song(imported: &Project) -> Option<Song> {
    let lone = Arrangement::of(imported).lone_song()?;
    let curve =
        TimingCurve::of_chart(imported.first_chart()).retimed(|time| time - lone.file_start.0);
    Some(curve.heard_song(&lone.song, lone.played.end, Beat::whole(4)))
}

/// One imported chart, with its beats as times in the song's file.
struct SourceChart<'a> {
    chart: ChartView<'a>,
    curve: TimingCurve,
    grid: SongGrid,
    tempo: TempoMap,
    skips: Skips,
    file_start: Seconds,
}

impl<'a> SourceChart<'a> {
    fn new(chart: ChartView<'a>, song: &Song) -> Self {
        let lone = Arrangement::of(chart.project()).lone_song();
        let mut file_start = lone.map(|lone| lone.file_start).unwrap_or_default();
        let timeline = TimingCurve::of_chart(chart);
        // The song's first beat is a whole frame, and the chart's row on it is taken to be too.
        let first_beat = Seconds(file_start.0 + song.first_beat.seconds().0);
        let rounding =
            timeline.time_of(Beat::snapped(timeline.beats_at(first_beat), ROWS_A_BEAT)).0
                - first_beat.0;
        if rounding.abs() < SAME_MOMENT.0 / 2.0 {
            file_start.0 += rounding;
        }
        let tempo = chart.note_tempo();
        let curve = timeline.retimed(|time| time - file_start.0);
        Self {
            chart,
            curve,
            grid: SongGrid::of(Some(song)),
            skips: Skips::of(&tempo),
            tempo,
            file_start,
        }
    }

    fn song_beat(&self, beat: Beat) -> Beat {
        self.grid.beat_at(Seconds(self.tempo.seconds(beat).0 - self.file_start.0))
    }

    /// `item`, which lies on `span` of the chart, as one that waits for its part of `song`.
    fn parked(&self, song: &Song, item: &Item, span: Span) -> ParkedItem {
        let heard = Span {
            start: self.song_beat(span.start),
            end: span.end.map(|end| self.song_beat(end)),
        };
        let mut parked = ParkedItem::new(song.name.clone(), heard.start, &item.with_span(heard));
        parked.before_warp_end = self.skips.depth(span.start);
        parked
    }

    /// Its scroll speeds and signatures, which have no sound and ride as notes do.
    fn silent_events(&self, song: &Song, mut signature: TimingChange) -> Vec<ParkedItem> {
        let mut parked = Vec::new();
        for event in self.chart.timing().events().iter().filter(|event| !event.cadence.moves_time())
        {
            let is_a_signature = matches!(event.cadence, TimingChange::Signature(_));
            if !is_a_signature || std::mem::replace(&mut signature, event.cadence) != event.cadence
            {
                let plain = TimingEvent::new(event.beat, event.cadence).into();
                parked.push(self.parked(song, &plain, Span::point(event.beat.0)));
            }
        }
        parked
    }
}

fn has_notes(chart: ChartView<'_>) -> bool {
    chart.notes().any(|(_, note)| !note.is_tempo())
}

/// A song's charts, from the fewest notes to the most.
fn charts_of(newcomer: &Newcomer) -> Vec<ChartView<'_>> {
    let of_file = |file| Project::charts(file).into_iter().map(move |chart| file.chart(chart.id));
    let mut charts: Vec<_> =
        newcomer.charts.iter().flat_map(of_file).filter(|chart| has_notes(*chart)).collect();
    charts.sort_by_key(|chart| chart.note_count());
    charts
}

/// Gives the set a chart for each game and slot, and each chart the nearest that each song has.
pub(super) fn add_charts(draft: &mut Draft, newcomers: &[Newcomer], songs: &[Id]) {
    let targets = set_charts(draft, newcomers);
    let mut stand_ins = 0;
    for (newcomer, id) in
        newcomers.iter().zip(songs).filter(|(newcomer, _)| !newcomer.charts.is_empty())
    {
        let Some(song) = draft.project().song(*id).cloned() else { continue };
        for (id, _) in
            draft.project().clone().parked_items().filter(|(_, parked)| parked.song == song.name)
        {
            draft.remove_unasked(id);
        }
        let sources = charts_of(newcomer);
        let mut shared: Option<SharedTiming> = None;
        for target in &targets {
            let source = source_for(target, &targets, &sources);
            if let Some(source) = source {
                let slots = source.details().slot.zip(target.slot);
                stand_ins += usize::from(slots.is_some_and(|(own, wanted)| own != wanted));
                add_notes(draft, &song, &SourceChart::new(source, &song), target);
            }
            let timed = SourceChart::new(source.unwrap_or(newcomer.charts[0].first_chart()), &song);
            add_timing(draft, &song, &timed, target.id, &mut shared);
        }
        // Charts that hold no notes yet share the timing too.
        for chart in draft
            .project()
            .charts()
            .iter()
            .filter(|chart| targets.iter().all(|target| target.id != chart.id))
        {
            let timed = SourceChart::new(newcomer.charts[0].first_chart(), &song);
            add_timing(draft, &song, &timed, chart.id, &mut shared);
        }
    }
    if stand_ins > 0 {
        draft.remark(format!("Songs that lack a difficulty use their closest one: {stand_ins}"));
    }
}

/// The charts that take notes, with those that the set lacked added.
fn set_charts(draft: &mut Draft, newcomers: &[Newcomer]) -> Vec<Chart> {
    let project = draft.project().clone();
    let is_used = |chart: &Chart| {
        has_notes(project.chart(chart.id))
            || project
                .parked_items()
                .any(|(_, parked)| parked.item.as_note().is_some_and(|note| note.chart == chart.id))
    };
    let mut targets: Vec<Chart> = project.charts().into_iter().filter(is_used).collect();
    let mut unused_first =
        (targets.is_empty() && project.charts().len() == 1).then(ChartId::default);
    for newcomer in newcomers {
        let mut sources: Vec<Chart> =
            charts_of(newcomer).into_iter().map(ChartView::details).collect();
        sources.sort_by_key(|chart| chart.id);
        for source in &sources {
            let is_as_wide = |chart: &&Chart| chart.rails.len() == source.rails.len();
            let is_there = match source.slot {
                Some(_) => targets
                    .iter()
                    .any(|target| target.game == source.game && target.slot == source.slot),
                None => {
                    targets.iter().filter(is_as_wide).count()
                        >= sources.iter().filter(is_as_wide).count()
                }
            };
            if is_there {
                continue;
            }
            let reused = unused_first.take().map(|id| draft.project().chart(id).details());
            let mut chart = Chart::new(
                reused.as_ref().map_or_else(|| free_chart_id(draft.project()), |first| first.id),
                "",
                0,
            );
            chart.key = reused.map_or_else(ChartKey::fresh, |first| first.key);
            chart.rails.clone_from(&source.rails);
            chart.game.clone_from(&source.game);
            chart.slot = source.slot;
            chart.level = source.level;
            chart.name = chart.usual_name().unwrap_or(source.name.clone());
            while draft
                .project()
                .charts()
                .iter()
                .any(|other| other.name == chart.name && other.id != chart.id)
            {
                chart.name += " (2)";
            }
            draft.change_settings(|settings| *settings.chart_mut(chart.id) = chart.clone());
            targets.push(chart);
        }
    }
    targets
}

/// Of the song's charts with as many rails: that of the same game in the nearest slot, or the like in rank.
fn source_for<'a>(
    target: &Chart,
    targets: &[Chart],
    sources: &[ChartView<'a>],
) -> Option<ChartView<'a>> {
    let mut fitting: Vec<_> = sources
        .iter()
        .copied()
        .filter(|source| source.details().rails.len() == target.rails.len())
        .collect();
    if fitting.iter().any(|source| source.details().game == target.game) {
        fitting.retain(|source| source.details().game == target.game);
    }
    let slot_distance = |source: &ChartView<'_>| {
        Some((source.details().slot? as usize).abs_diff(target.slot? as usize))
    };
    let by_slot = fitting
        .iter()
        .filter(|source| slot_distance(source).is_some())
        .min_by_key(|source| slot_distance(source));
    let by_name =
        || fitting.iter().find(|source| source.details().name.eq_ignore_ascii_case(&target.name));
    let by_rank = || {
        let mut peers: Vec<_> =
            targets.iter().filter(|peer| peer.rails.len() == target.rails.len()).collect();
        peers.sort_by_key(|peer| peer.slot);
        let rank = peers.iter().position(|peer| peer.id == target.id)?;
        fitting.get((2 * rank + 1) * fitting.len() / (2 * peers.len()))
    };
    by_slot.or_else(by_name).or_else(by_rank).copied()
}

fn add_notes(draft: &mut Draft, song: &Song, source: &SourceChart<'_>, target: &Chart) {
    let rails = source.chart.details().rails;
    let rail_for = |rail: RailId| {
        rails
            .iter()
            .zip(&target.rails)
            .find(|(own, _)| own.id == rail)
            .map_or(rail, |(_, new)| new.id)
    };
    let judged = source.chart.notes().filter(|(_, note)| !note.is_tempo());
    for (id, note) in judged.chain(source.chart.unjudged_notes()) {
        let Some(item) = source.chart.project().get(id) else { continue };
        let item = with_note(item, |note| {
            note.chart = target.id;
            note.rail = rail_for(note.rail);
        });
        draft.add(source.parked(song, &item, note.span));
    }
}

/// What one song gives the charts that have no timing of their own.
struct SharedTiming {
    curve: TimingCurve,
    events: Vec<ParkedItem>,
}

/// The first chart that shares its timing sets `shared`. One whose source differs gets its own.
fn add_timing(
    draft: &mut Draft,
    song: &Song,
    source: &SourceChart<'_>,
    chart: ChartId,
    shared: &mut Option<SharedTiming>,
) {
    let meter = draft.project().settings().meter;
    let events = source.silent_events(song, TimingChange::Signature(meter));
    let mut owner = draft.project().chart(chart).details().own_timing.then_some(chart);
    let mut curve = &source.curve;
    match shared {
        _ if owner.is_some() => {}
        None => *shared = Some(SharedTiming { curve: curve.clone(), events: events.clone() }),
        Some(shared) if shared.events == events && shared.curve.is_like(curve, meter.bar()) => {
            curve = &shared.curve;
            return draft.change_project(|project| store_curve(project, song, chart, curve));
        }
        Some(_) => {
            give_own_timing(draft, chart, song);
            owner = Some(chart);
        }
    }
    for parked in events {
        let item = Item::from(parked);
        draft.add(owner.map_or_else(|| item.clone(), |chart| item.in_chart(chart)));
    }
    draft.change_project(|project| store_curve(project, song, chart, curve));
}

/// Gives the chart a copy of the shared events, but for those of the song that is being added.
fn give_own_timing(draft: &mut Draft, chart: ChartId, but_for: &Song) {
    for (_, item) in draft.project().clone().items() {
        let is_shared = match item {
            Item::Timing(event) => event.chart.is_none(),
            Item::Spare(parked) => {
                parked.song != but_for.name
                    && matches!(&parked.item, Item::Timing(event) if event.chart.is_none())
            }
            _ => false,
        };
        if is_shared {
            draft.add(item.in_chart(chart));
        }
    }
    draft.change_settings(|settings| settings.chart_mut(chart).own_timing = true);
}

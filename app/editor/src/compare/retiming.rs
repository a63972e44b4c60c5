//! Changes to the timing of a lone song, as its author made them.
//!
//! One stop rewrites the tempo rows, the song's grid and the clip's end. Those are no differences
//! of their own, and taking one without the others would stretch the song.

use std::collections::BTreeMap;

use beatloom_formats::model::{
    Beat, ChartId, Id, Item, LoneSong, NoteBeat, Project, Seconds, Song, Timing, TimingEvent,
    TimingKind,
};

use super::{Difference, Entry, Group, Patch, Snapshot, Subject};

/// A first beat is a whole frame, so each change of timing can move the song by half of one.
const OFFSET_TOLERANCE: Seconds = Seconds(1e-4);
/// What that rounding can add up to in the places of the clip's rows.
const ROW_TOLERANCE_BEATS: f64 = 1e-3;

/// How far into the song's file the first bar begins.
#[derive(Clone, Copy, Debug)]
pub struct OffsetChange {
    pub old: Seconds,
    pub new: Seconds,
}

impl OffsetChange {
    pub fn is_nothing(self) -> bool {
        (self.new.0 - self.old.0).abs() < OFFSET_TOLERANCE.0
    }
}

/// `None` unless the mix is a lone song.
pub fn offset_of(state: &Snapshot) -> Option<Seconds> {
    let lone = state.arrangement.lone_song()?;
    Some(Seconds(state.project.first_chart().timing().start.0 - lone.file_start.0))
}

pub struct Retiming {
    /// Each is an offset or a change, with its beat as the newer state counts it.
    pub differences: Vec<Difference>,
    /// The older state with the timing of the newer.
    pub result: Snapshot,
}

impl Retiming {
    /// `None` if the timing is the same, or if setting it would not lay the song as `new` has it.
    pub fn between(old: &Snapshot, new: &Snapshot) -> Option<Self> {
        let old_song = old.arrangement.lone_song()?;
        let new_song = new.arrangement.lone_song()?;
        let offset = OffsetChange { old: offset_of(old)?, new: offset_of(new)? };
        // A clip that is dragged has another offset too, but keeps its song's grid.
        let grid_moved = !offset.is_nothing() && !old_song.song.sounds_like(&new_song.song);
        let mut shift = grid_moved.then_some(offset.new.0 - offset.old.0);
        let mut differences = Vec::new();
        differences.extend(grid_moved.then(|| timing_difference(Subject::Offset(offset))));

        let mut project = old.project.clone();
        for chart in charts_in_both(&old.project, &new.project) {
            let present = project.chart(chart).timing();
            let wanted = new.project.chart(chart).timing();
            let changed = changed_events(chart, &present, &wanted);
            if changed.is_empty() && shift.is_none() {
                continue;
            }
            differences.extend(changed);
            let start = Seconds(present.start.0 + shift.take().unwrap_or(0.0));
            let events = counted_from(&wanted, present.origin);
            project.set_timing(chart, &Timing::new(present.origin, start, events)).ok()?;
        }
        if differences.is_empty() || !is_laid_like(&project, new, &new_song) {
            return None;
        }
        forgive_rounding(&mut project, &new.project);
        Some(Self { differences, result: Snapshot::new(project, new.chart) })
    }
}

fn timing_difference(subject: Subject) -> Difference {
    Difference { group: Group::Timing, subject, patch: Patch::default() }
}

/// Without those that have their own timing in only one of the two.
fn charts_in_both(old: &Project, new: &Project) -> Vec<ChartId> {
    let earlier = old.charts();
    let charts = new.charts().into_iter().filter(|chart| {
        earlier.iter().any(|old| old.id == chart.id && old.own_timing == chart.own_timing)
    });
    charts.map(|chart| chart.id).collect()
}

/// The events as they lie once the first bar begins at `origin`.
fn counted_from(timing: &Timing, origin: NoteBeat) -> impl Iterator<Item = TimingEvent> {
    let by = origin - timing.origin;
    timing.events().iter().cloned().map(move |mut event| {
        event.beat = event.beat + by;
        event
    })
}

fn changed_events(chart: ChartId, old: &Timing, new: &Timing) -> Vec<Difference> {
    let key = |event: &TimingEvent| (event.beat, event.cadence.kind());
    let mut sides = BTreeMap::<(NoteBeat, TimingKind), [Option<TimingEvent>; 2]>::new();
    for (side, timing) in [old, new].into_iter().enumerate() {
        for event in counted_from(timing, new.origin) {
            let both = sides.entry(key(&event)).or_default();
            both[side] = Some(event);
        }
    }
    let change = |event: &Option<TimingEvent>| event.as_ref().map(|event| event.cadence);
    // An event is found by its beat and kind, so any id will do.
    let entries = |event: Option<TimingEvent>| {
        event.map(|event| Entry { id: Id::SETTINGS, item: event.into() }).into_iter().collect()
    };
    let changed = sides.into_values().filter(|[old, new]| change(old) != change(new));
    changed
        .map(|[old, new]| Difference {
            patch: Patch { old: entries(old), new: entries(new), values: Vec::new() },
            ..timing_difference(Subject::TimingEvent(chart))
        })
        .collect()
}

fn start_alike(a: &Song, b: &Song) -> bool {
    OffsetChange { old: a.first_beat.seconds(), new: b.first_beat.seconds() }.is_nothing()
}

fn is_laid_like(project: &Project, new: &Snapshot, lone: &LoneSong) -> bool {
    let is_alike = project
        .song(lone.song_id)
        .is_some_and(|song| song.tempo() == lone.song.tempo() && start_alike(song, &lone.song));
    is_alike
        && project.master_tempo() == new.arrangement.tempo
        && project.origin() == new.project.origin()
}

/// Gives `project` the places that `new` has, where the two differ only by rounding.
fn forgive_rounding(project: &mut Project, new: &Project) {
    let is_near = |a: Beat, b: Beat| (a.as_f64() - b.as_f64()).abs() < ROW_TOLERANCE_BEATS;
    for (id, row) in new.mix() {
        let Some(own) = project.mix_row(id).filter(|own| own.span != row.span) else { continue };
        if is_near(own.span.start, row.span.start) && is_near(own.span.last(), row.span.last()) {
            project.set(id, Some(Item::Mix(own.clone()).with_span(row.span)));
        }
    }
    for (id, song) in new.songs() {
        let Some(own) = project.song(id).filter(|own| own.first_beat != song.first_beat) else {
            continue;
        };
        if start_alike(own, song) {
            project.set(id, Some(Song { first_beat: song.first_beat, ..Song::clone(own) }.into()));
        }
    }
}

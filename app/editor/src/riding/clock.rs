//! Going between a chart's beats and the mix's, where the chart has a tempo of its own.

use std::collections::BTreeMap;
use std::ops::Range;

use beatloom_formats::model::{Beat, ChartId, Item, Project, Seconds, Span, TempoMap};

use super::carry::beat_at;
use crate::timing_curve::{ROWS_A_BEAT, SAME_MOMENT};

/// On its way a note is put on any row of the mix that is within a moment, and may be stretched.
/// This brings it back to its chart's row.
const ROW_TOLERANCE: Seconds = Seconds(2.5 * SAME_MOMENT.0);

/// The beats of a tempo map that take no time.
#[derive(Default)]
pub struct Skips(Vec<Range<Beat>>);

impl Skips {
    pub fn of(tempo: &TempoMap) -> Self {
        const WARP_BPM: f64 = 1e7;
        let mut skips: Vec<Range<Beat>> = Vec::new();
        for ((start, bpm), (end, _)) in tempo.steps().zip(tempo.steps().skip(1)) {
            match skips.last_mut() {
                _ if bpm.0 < WARP_BPM => {}
                // A warp is stated again at each step of the master tempo that it passes.
                Some(last) if last.end == start => last.end = end,
                _ => skips.push(start..end),
            }
        }
        Self(skips)
    }

    /// The one that `beat` is in, or at the end of.
    fn around(&self, beat: Beat) -> Option<&Range<Beat>> {
        self.0.get(self.0.partition_point(|skip| skip.end < beat)).filter(|skip| skip.start <= beat)
    }

    /// How many beats after `beat` are heard at the same time as it.
    pub fn depth(&self, beat: Beat) -> Beat {
        self.around(beat).map_or(Beat::ZERO, |skip| skip.end - beat)
    }
}

/// An item in mix beats, with what they cannot tell: how far it is from the end of a warp.
#[derive(Clone)]
pub(super) struct Rider {
    pub item: Item,
    pub start_depth: Beat,
    /// `None` for the start of any warp that it ends in.
    pub end_depth: Option<Beat>,
}

impl Rider {
    pub fn start(&self) -> Beat {
        span_of(&self.item).start
    }

    pub fn with_beats(&self, new_beat: impl Fn(Beat) -> Beat) -> Self {
        let Span { start, end } = span_of(&self.item);
        Self {
            item: with_span(&self.item, Span { start: new_beat(start), end: end.map(&new_beat) }),
            ..*self
        }
    }
}

pub(super) fn span_of(item: &Item) -> Span {
    match item {
        Item::Timing(event) => Span::point(event.beat.0),
        _ => item.span().unwrap_or_default(),
    }
}

fn with_span(item: &Item, span: Span) -> Item {
    match item {
        Item::Timing(_) => item.starting_on(span.start),
        _ => item.with_span(span),
    }
}

struct Clock {
    notes: TempoMap,
    skips: Skips,
}

impl Clock {
    fn beat_at(&self, time: Seconds) -> Beat {
        let beats = self.notes.beats_at(time);
        // A moment before a warp that follows a stop is still in the stop, and far from its row.
        let next = self.skips.0.partition_point(|skip| skip.start.as_f64() <= beats);
        let warp = self.skips.0.get(next).map(|skip| skip.start);
        let is_near = |beat: &Beat| (self.notes.seconds(*beat).0 - time.0).abs() < ROW_TOLERANCE.0;
        let mut candidates = [Beat::snapped(beats, ROWS_A_BEAT)].into_iter().chain(warp);
        candidates
            .find(is_near)
            .unwrap_or_else(|| self.notes.beat_near(time, Seconds(SAME_MOMENT.0 / 2.0)))
    }
}

/// Those of one state of a project. A chart that has none counts mix beats.
pub(super) struct Clocks {
    master: TempoMap,
    charts: BTreeMap<ChartId, Clock>,
    /// A chart that follows the events that the charts share.
    sharer: ChartId,
}

impl Clocks {
    pub fn of(project: &Project) -> Self {
        let mut charts = BTreeMap::new();
        let all = project.charts();
        for chart in all.iter().map(|chart| project.chart(chart.id)) {
            if chart.tempo_notes().next().is_some() {
                let notes = chart.note_tempo();
                charts.insert(chart.id(), Clock { skips: Skips::of(&notes), notes });
            }
        }
        let sharer = all.iter().find(|chart| !chart.own_timing).map(|chart| chart.id);
        Self { master: project.master_tempo(), charts, sharer: sharer.unwrap_or_default() }
    }

    /// The chart whose beats an event of this `owner` counts.
    pub fn chart_for(&self, owner: Option<ChartId>) -> ChartId {
        owner.unwrap_or(self.sharer)
    }

    fn clock_of(&self, item: &Item) -> Option<&Clock> {
        match item {
            Item::Timing(event) => self.charts.get(&self.chart_for(event.chart)),
            _ => self.charts.get(&item.as_note()?.chart),
        }
    }

    pub fn differs_for(&self, item: &Item) -> bool {
        self.clock_of(item).is_some()
    }

    /// The beat of `chart` that is heard at a mix beat: in a warp, its last.
    pub fn to_note(&self, chart: ChartId, beat: Beat) -> Beat {
        self.charts.get(&chart).map_or(beat, |clock| self.on_clock(clock, beat, Some(Beat::ZERO)))
    }

    fn on_clock(&self, clock: &Clock, beat: Beat, depth: Option<Beat>) -> Beat {
        let found = clock.beat_at(self.master.seconds(beat));
        match (clock.skips.around(found), depth) {
            (Some(skip), Some(depth)) => (skip.end - depth).max(skip.start),
            (Some(skip), None) => skip.start,
            (None, _) => found,
        }
    }

    pub fn to_mix(&self, item: &Item) -> Rider {
        let rider = Rider { item: item.clone(), start_depth: Beat::ZERO, end_depth: None };
        if let Item::Marker(marker) = item {
            return Rider { item: item.starting_on(marker.beat(&self.master)), ..rider };
        }
        let Some(clock) = self.clock_of(item) else { return rider };
        let span = span_of(item);
        Rider {
            start_depth: clock.skips.depth(span.start),
            end_depth: clock.skips.around(span.last()).map(|skip| skip.end - span.last()),
            ..rider
                .with_beats(|beat| beat_at(&self.master, clock.notes.seconds(beat), Seconds(1e-7)))
        }
    }

    /// The item as the project holds it. `None` for a note that only a warp kept from being judged,
    /// where there is no warp now.
    pub fn to_stored(&self, rider: Rider) -> Option<Item> {
        let is_skipped = matches!(&rider.item, Item::Unjudged(note) if !note.is_fake());
        let Some(clock) = self.clock_of(&rider.item) else {
            return (!is_skipped || rider.start_depth == Beat::ZERO).then_some(rider.item);
        };
        let span = span_of(&rider.item);
        let start = self.on_clock(clock, span.start, Some(rider.start_depth));
        if is_skipped && clock.skips.depth(start) == Beat::ZERO {
            return None;
        }
        let mut end = span.end.map(|end| self.on_clock(clock, end, rider.end_depth));
        if end.is_some_and(|end| end <= start) {
            end = Some(start.next_line(ROWS_A_BEAT));
        }
        Some(with_span(&rider.item, Span { start, end }))
    }
}

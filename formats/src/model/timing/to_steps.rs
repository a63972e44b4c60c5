//! Stops, delays and warps as plain tempo steps, so that every note keeps its beat and its time.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::{Timing, TimingChange, TimingEvent};
use crate::model::{Beat, Bpm, NoteBeat, Seconds, TempoMap};

/// Fast enough that a warp of a thousand beats takes 60 µs.
pub(super) const WARP: Bpm = Bpm(1e9);
/// StepMania takes a faster tempo for a warp.
const FASTEST: f64 = 9_999_999.0;
const FAR_BEYOND: Beat = Beat::whole(i32::MAX);
const ROWS_PER_BEAT: u32 = 48;
/// A stop slows this much of a beat after its row, and a delay this much before.
pub(super) fn sliver() -> Beat {
    Beat::new(1, 192)
}

pub(super) fn is_real_tempo(bpm: f64) -> bool {
    bpm > 0.0 && bpm <= FASTEST
}

/// The beats that take no time, and whose notes cannot be hit.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Warps(Vec<Range<Beat>>);

impl Warps {
    /// `ranges` must be in the order of their starts.
    pub(crate) fn joined(mut ranges: Vec<Range<Beat>>) -> Self {
        ranges.retain(|range| !range.is_empty());
        ranges.dedup_by(|later, earlier| {
            let touches = later.start <= earlier.end;
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
        Self(ranges)
    }

    /// Whether a note on `beat` is skipped.
    pub fn contains(&self, beat: NoteBeat) -> bool {
        self.0
            .get(self.0.partition_point(|range| range.end <= beat.0))
            .is_some_and(|range| range.contains(&beat.0))
    }

    /// In order, and apart.
    pub fn ranges(&self) -> impl Iterator<Item = Range<NoteBeat>> + '_ {
        self.0.iter().map(|range| NoteBeat(range.start)..NoteBeat(range.end))
    }
}

/// A timing's events that move time, by kind.
#[derive(Default)]
struct Tracks {
    bpms: BTreeMap<Beat, f64>,
    stops: BTreeMap<Beat, f64>,
    delays: BTreeMap<Beat, f64>,
    warps: Warps,
}

impl Tracks {
    fn of(timing: &Timing) -> Self {
        let mut tracks = Self::default();
        let mut warps = Vec::new();
        for event in timing.events.iter().filter(|event| event.beat >= timing.origin) {
            let beat = event.beat.0;
            match event.cadence {
                TimingChange::Tempo(bpm) | TimingChange::Bridge(bpm) if bpm.0 != 0.0 => {
                    _ = tracks.bpms.insert(beat, bpm.0)
                }
                TimingChange::Stop(time) => _ = tracks.stops.insert(beat, time.0),
                TimingChange::Delay(time) => _ = tracks.delays.insert(beat, time.0),
                TimingChange::Warp(beats) => warps.push(beat..beat + beats),
                _ => {}
            }
        }
        tracks.bpms.entry(Beat::ZERO).or_insert(timing.lead_in_bpm().0);
        warps.extend(tracks.take_out_time_travel());
        warps.sort_by_key(|warp| warp.start);
        tracks.warps = Warps::joined(warps);
        tracks.bpms.entry(Beat::ZERO).or_insert(timing.first_bpm().0);
        tracks
    }

    /// Removes the negative stops and the tempos that are no real ones, and returns what they skip.
    ///
    /// They put time in debt, and beats take none until that is paid. A stop on the way pays too.
    /// As in StepMania, the skip then ends on the nearest row, and what is left over is forgotten.
    fn take_out_time_travel(&mut self) -> Vec<Range<Beat>> {
        let mut skipped = Vec::new();
        let beats: BTreeSet<Beat> = self.bpms.keys().chain(self.stops.keys()).copied().collect();
        let ends = beats.iter().copied().skip(1).chain([FAR_BEYOND]);
        let mut bpm = Bpm::DEFAULT.0;
        let mut debt = 0.0;
        for (start, end) in beats.iter().copied().zip(ends) {
            bpm = self.bpms.get(&start).copied().unwrap_or(bpm);
            if let Some(stop) = self.stops.remove(&start) {
                if stop - debt > 1e-9 {
                    self.stops.insert(start, stop - debt);
                }
                debt = (debt - stop).max(0.0);
            }
            let travel = if bpm > FASTEST { 0.0 } else { (end - start).as_f64() * 60.0 / bpm };
            if travel <= debt {
                skipped.push(start..end);
                debt -= travel;
            } else if debt > 0.0 {
                let paid = Beat::snapped(start.as_f64() + debt * bpm / 60.0, ROWS_PER_BEAT);
                skipped.push(start..paid.clamp(start, end));
                debt = 0.0;
            }
        }
        self.bpms.retain(|_, bpm| is_real_tempo(*bpm));
        skipped
    }

    /// Every beat at which the pace may change, and one far beyond them.
    fn edges(&self) -> BTreeSet<Beat> {
        let stops = self.stops.keys().flat_map(|beat| [*beat, *beat + sliver()]);
        let delays = self.delays.keys().flat_map(|beat| [*beat - sliver(), *beat]);
        let warps = self.warps.0.iter().flat_map(|warp| [warp.start, warp.end]);
        let all = stops.chain(delays).chain(warps).chain(self.bpms.keys().copied());
        all.chain([FAR_BEYOND]).filter(|beat| *beat >= Beat::ZERO).collect()
    }
}

impl Timing {
    /// The tempo that reaches the origin on time.
    fn lead_in_bpm(&self) -> Bpm {
        let first = self.first_bpm();
        let beats = self.origin.as_f64();
        let is_on_time = (beats * first.beat_length().0 - self.start.0).abs() < 1e-9;
        Some(Bpm(60.0 * beats / self.start.0))
            .filter(|bpm| !is_on_time && bpm.is_valid())
            .unwrap_or(first)
    }

    /// The tempo steps under which PDJE plays each beat at its time.
    pub fn tempo(&self) -> TempoMap {
        self.resolve().0
    }

    /// What warps, negative tempos and negative stops skip.
    pub fn warps(&self) -> Warps {
        self.resolve().1
    }

    /// The same times with no negative or absurd values, which only an `.sm` can hold.
    pub(crate) fn with_plain_warps(&self) -> Self {
        let is_odd = |event: &TimingEvent| match event.cadence {
            TimingChange::Tempo(bpm) => !is_real_tempo(bpm.0),
            TimingChange::Stop(time) | TimingChange::Delay(time) => time.0 < 0.0,
            _ => false,
        };
        if !self.events.iter().any(is_odd) {
            return self.clone();
        }
        let tracks = Tracks::of(self);
        let mut events = self.events.clone();
        events.retain(|event| {
            !is_odd(event)
                && !matches!(event.cadence, TimingChange::Stop(_) | TimingChange::Warp(_))
        });
        for (beat, stop) in tracks.stops {
            events.push(TimingEvent::new(NoteBeat(beat), TimingChange::Stop(Seconds(stop))));
        }
        for warp in tracks.warps.ranges() {
            events.push(TimingEvent::new(warp.start, TimingChange::Warp(warp.end - warp.start)));
        }
        Self::new(self.origin, self.start, events)
    }

    fn resolve(&self) -> (TempoMap, Warps) {
        let tracks = Tracks::of(self);
        let edges = tracks.edges();
        let mut steps = Vec::new();
        let mut skipped = Vec::new();
        for (start, end) in edges.iter().copied().zip(edges.iter().copied().skip(1)) {
            let bpm =
                tracks.bpms.range(..=start).next_back().map_or(Bpm::DEFAULT.0, |(_, bpm)| *bpm);
            let beats = (end - start).as_f64();
            let pause =
                tracks.stops.get(&start).unwrap_or(&0.0) + tracks.delays.get(&end).unwrap_or(&0.0);
            let travel =
                if tracks.warps.contains(NoteBeat(start)) { 0.0 } else { beats * 60.0 / bpm };
            let seconds = pause + travel;
            if seconds > 1e-9 {
                steps.push((start, Bpm(if pause == 0.0 { bpm } else { beats * 60.0 / seconds })));
                continue;
            }
            steps.push((start, WARP));
            // A row with a delay stays playable inside a warp, as one with a stop does.
            let spared = if tracks.delays.contains_key(&start) { sliver() } else { Beat::ZERO };
            skipped.push(start + spared..end);
        }
        (TempoMap::new(steps), Warps::joined(skipped))
    }
}

#[cfg(test)]
mod tests {
    use super::super::timing_of;
    use super::*;

    fn milliseconds(events: &[(f64, TimingChange)]) -> [f64; 4] {
        let tempo = timing_of(events).tempo();
        [1, 2, 3, 4].map(|beat| (tempo.seconds(Beat::whole(beat)).0 * 1e3).round())
    }

    #[test]
    fn each_event_moves_the_beats_by_its_exact_time() {
        let at_120 =
            |cadence| milliseconds(&[(0.0, TimingChange::Tempo(Bpm(120.0))), (2.0, cadence)]);
        assert_eq!(at_120(TimingChange::Stop(Seconds(0.25))), [500.0, 1000.0, 1750.0, 2250.0]);
        assert_eq!(at_120(TimingChange::Delay(Seconds(0.25))), [500.0, 1250.0, 1750.0, 2250.0]);
        assert_eq!(at_120(TimingChange::Warp(Beat::whole(1))), [500.0, 1000.0, 1000.0, 1500.0]);
        assert_eq!(at_120(TimingChange::Stop(Seconds(-0.5))), [500.0, 1000.0, 1000.0, 1500.0]);
        assert_eq!(at_120(TimingChange::Scroll(2.0)), [500.0, 1000.0, 1500.0, 2000.0]);
    }

    #[test]
    fn a_negative_or_absurd_tempo_is_a_warp() {
        let tempo = |bpm| TimingChange::Tempo(Bpm(bpm));
        for (bpm, until) in [(-120.0, 2.0), (1e8, 3.0)] {
            let timing =
                timing_of(&[(0.0, tempo(120.0)), (1.0, tempo(bpm)), (until, tempo(120.0))]);
            assert_eq!(timing.warps().0, [Beat::whole(1)..Beat::whole(3); 1]);
        }
    }
}

//! The lines of osu!'s grid, which starts again at each tempo and signature.

use super::{Timing, TimingKind};
use crate::model::{Beat, NoteBeat, Seconds, TempoMap};

/// The divisions that mappers mean, the likeliest first.
const USUAL: [u32; 8] = [1, 2, 4, 3, 6, 8, 12, 16];
/// Every line that the game's editor has lies on one of these.
const FINEST: [u32; 5] = [16, 12, 9, 7, 5];
/// A line of a usual division this near is taken to be the one that was meant.
const MEANT_WITHIN: Seconds = Seconds(0.006);

/// Finds the nearest line of a chart's grid.
pub struct Snaps {
    tempo: TempoMap,
    /// Where the grid starts again, by beat.
    starts: Vec<NoteBeat>,
    /// From each of these to the next start, the game has no line.
    bridges: Vec<NoteBeat>,
}

impl Snaps {
    /// The lines of this timing.
    pub fn of(timing: &Timing) -> Self {
        let beats_of = |kinds: &[TimingKind]| {
            let events = timing.events().iter();
            let events = events.filter(|event| kinds.contains(&event.cadence.kind()));
            events.map(|event| event.beat).collect()
        };
        Self {
            tempo: timing.tempo(),
            starts: beats_of(&[TimingKind::Tempo, TimingKind::Signature]),
            bridges: beats_of(&[TimingKind::Bridge]),
        }
    }

    fn distance(&self, a: NoteBeat, b: NoteBeat) -> f64 {
        (self.tempo.seconds(a.0).0 - self.tempo.seconds(b.0).0).abs()
    }

    fn nearest_among(&self, beat: NoteBeat, lines: impl Iterator<Item = NoteBeat>) -> NoteBeat {
        lines
            .min_by(|a, b| self.distance(*a, beat).total_cmp(&self.distance(*b, beat)))
            .unwrap_or(beat)
    }

    /// The nearest line of this division of a beat.
    pub fn nearest(&self, beat: NoteBeat, division: u32) -> NoteBeat {
        let reached = self.starts.partition_point(|start| *start <= beat);
        let start = self.starts.get(reached.saturating_sub(1)).copied().unwrap_or_default();
        let next = self.starts.get(reached).copied();
        let bridge = self.bridges.get(self.bridges.partition_point(|bridge| *bridge < start));
        let last = bridge.copied().filter(|bridge| Some(*bridge) < next).or(next);

        let step = Beat::new(1, division.max(1).into());
        let inside = last.map_or(beat, |last| beat.min(last));
        let before = start + step * Beat::new(((inside - start) / step).floor(), 1);
        let after = match next {
            Some(next) if Some(before + step) > last => next,
            _ => before + step,
        };
        self.nearest_among(beat, [before, after].into_iter().filter(|line| line.0 >= Beat::ZERO))
    }

    /// The nearest line of any division that the game's editor has.
    pub fn nearest_of_any(&self, beat: NoteBeat) -> NoteBeat {
        self.nearest_among(beat, FINEST.into_iter().map(|division| self.nearest(beat, division)))
    }

    /// The line that was most likely meant. A beat that is on a line stays.
    pub fn meant(&self, beat: NoteBeat) -> NoteBeat {
        if self.nearest_of_any(beat) == beat {
            return beat;
        }
        let lines = USUAL.map(|division| self.nearest(beat, division));
        let near = lines.into_iter().find(|line| self.distance(*line, beat) <= MEANT_WITHIN.0);
        near.unwrap_or_else(|| self.nearest_among(beat, lines.into_iter()))
    }
}

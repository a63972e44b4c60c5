//! Stretches at one exact tempo, and the grid that joins them.

use std::ops::Range;

use beatloom_formats::model::{Beat, Bpm, GridPoint};

use super::onsets::{ATTACK_RATE, FLUX_RATE, Onsets};
use super::periodicity::coherence;
use super::phase;
use super::search::{around, at, best};
use super::tones::Tones;

/// A stretch at one tempo, whose beats are at `phase` plus whole periods.
#[derive(Clone)]
pub(super) struct Part {
    pub seconds: Range<f64>,
    pub bpm: f64,
    pub phase: f64,
}

impl Part {
    pub fn period(&self) -> f64 {
        60.0 / self.bpm
    }

    pub fn beat_near(&self, time: f64) -> f64 {
        self.phase + ((time - self.phase) / self.period()).round() * self.period()
    }

    pub fn beats(&self, within: Range<f64>) -> impl Iterator<Item = f64> + use<> {
        let phase = self.phase;
        let period = self.period();
        (((within.start - phase) / period).ceil() as i64..)
            .map(move |count| phase + count as f64 * period)
            .take_while(move |time| *time < within.end)
    }

    pub fn flux<'a>(&self, onsets: &'a Onsets) -> &'a [f32] {
        let [from, to] = [self.seconds.start, self.seconds.end]
            .map(|time| ((time * FLUX_RATE) as usize).min(onsets.flux.len()));
        &onsets.flux[from.min(to)..to]
    }
}

/// `part` with its tempo and phase made exact.
pub(super) fn fitted(mut part: Part, onsets: &Onsets, tones: &Tones) -> Part {
    let flux = part.flux(onsets);
    let seconds = (part.seconds.end - part.seconds.start).max(1.0);
    // The peak is about this wide, for the finest subdivision that counts.
    let width = 15.0 / seconds;
    let steps = ((0.012 * part.bpm / width * 2.0) as i32).clamp(8, 200);
    part.bpm = best(around(part.bpm, 0.012 * part.bpm, steps), |bpm| coherence(flux, bpm));
    part.bpm =
        best(around(part.bpm, 0.012 * part.bpm / f64::from(steps), 24), |bpm| coherence(flux, bpm));
    part.bpm = sharpened(&part, &onsets.attacks);

    let lines: Vec<f64> = part.beats(part.seconds.clone()).collect();
    let rough = part.phase + phase::choose(&lines, onsets, tones).share * part.period();
    let lines: Vec<f64> =
        Part { phase: rough, ..part.clone() }.beats(part.seconds.clone()).collect();
    part.phase = rough + phase::to_the_attacks(&lines, onsets);
    part
}

/// The tempo near the part's own at which the attacks of all its sixteenths line up best. In dense
/// music those of the beats alone are too few to stand out.
fn sharpened(part: &Part, attacks: &[f32]) -> f64 {
    let seconds = (part.seconds.end - part.seconds.start).max(1.0);
    let sharpness = |bpm: f64| {
        let mut sums = vec![0.0_f32; (part.period() / 4.0 * ATTACK_RATE) as usize + 1];
        let count = (4.0 * seconds / part.period()) as usize;
        for time in (0..count).map(|step| part.seconds.start + step as f64 * 15.0 / bpm) {
            let rest = attacks.get((time * ATTACK_RATE).round() as usize..).unwrap_or_default();
            for (sum, attack) in sums.iter_mut().zip(rest) {
                *sum += attack;
            }
        }
        sums.into_iter().map(|sum| f64::from(sum.max(0.0)).powi(2)).sum::<f64>().sqrt()
    };
    let drift = |bpm: f64, from: f64| (bpm / from - 1.0).abs() * seconds;
    let bpm = best(around(part.bpm, part.bpm * 0.045 / seconds, 45), sharpness);
    // Music is mostly made at a round tempo, so that is taken if the beats cannot tell the two apart.
    let round = [2.0, 100.0].map(|steps| (bpm * steps).round() / steps).into_iter().find(|round| {
        drift(*round, bpm) < 0.004
            || (drift(*round, bpm) < 0.01 && sharpness(*round) > 0.85 * sharpness(bpm))
    });
    round.unwrap_or((bpm * 1e4).round() / 1e4)
}

/// The beat near their border up to which `before` fits best, and from which `after` does.
pub(super) fn change_between(before: &Part, after: &Part, flux: &[f32]) -> f64 {
    let near = (before.seconds.end - 8.0).max(before.seconds.start + 1.0)
        ..(after.seconds.start + 8.0).min(after.seconds.end - 1.0);
    let fit = |part: &Part, seconds: Range<f64>| {
        part.beats(seconds).map(|time| at(flux, time * FLUX_RATE) * part.period()).sum::<f64>()
    };
    let typical = fit(before, before.seconds.clone()) / (before.seconds.end - before.seconds.start);
    let score = |time: f64| {
        fit(before, near.start..time - 0.1) + fit(after, time - 0.1..near.end)
            - 20.0 * typical * (after.beat_near(time) - time).abs()
    };
    Some(best(before.beats(near.clone()), score))
        .filter(|time| *time > 0.0)
        .unwrap_or(before.seconds.end)
}

/// The tempos of `parts`, counted from the beat at `first`. There is at least one part.
pub(super) fn grid(parts: &[Part], first: f64) -> Vec<GridPoint> {
    let mut grid = vec![GridPoint::new(Beat::ZERO, Bpm(parts[0].bpm))];
    let mut beat = 0;
    let mut time = first;
    for pair in parts.windows(2) {
        let before = &pair[0];
        let after = &pair[1];
        let count = ((after.seconds.start - time) / before.period()).round().max(2.0);
        let reached = time + count * before.period();
        let wanted = after.beat_near(time + count * before.period());
        beat += count as i64;
        // Where the two grids do not meet, the last beat before the change gives way.
        if (wanted - reached).abs() > 0.005 {
            grid.push(GridPoint::new(
                Beat::new(beat - 1, 1),
                Bpm((6e5 / (before.period() + wanted - reached)).round() / 1e4),
            ));
        }
        time = if (wanted - reached).abs() > 0.005 { wanted } else { reached };
        grid.push(GridPoint::new(Beat::new(beat, 1), Bpm(after.bpm)));
    }
    grid
}

//! Where the music goes at another tempo than its grid, so that the grid loses the beat.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use realfft::num_complex::Complex64;

use super::onsets::FLUX_RATE;

const WINDOW_BEATS: usize = 16;
const STEP_BEATS: usize = 4;
/// Tempos are tried in steps of this share of the grid's.
const RATIO_STEP: f64 = 0.004;
/// 8 %, which is as far as a player drifts.
const NEAR_STEPS: usize = 20;
/// 22 %. From a quarter on, ordinary syncopation would look like another tempo.
const FAR_STEPS: usize = 55;
/// A tempo that far off is believed only of a plain beat.
const LEAST_FAR_CLARITY: f64 = 0.08;
/// The music has slipped where another tempo has this many times the power of the grid's.
const SLIP_GAIN: f64 = 1.8;
/// Under a steady grid a faint passage can seem to slip by chance, so it must be this clear.
const LEAST_CLARITY: f64 = 0.04;

/// The tempo that the music has over some beats of a grid.
pub(super) struct LocalTempo {
    pub seconds: Range<f64>,
    /// Of one beat, in seconds.
    pub period: f64,
    /// Its power over that of the grid's own tempo.
    gain: f64,
    clarity: f64,
}

pub(super) fn local_tempos(flux: &[f32], beats: &[f64]) -> Vec<LocalTempo> {
    let mut tempos = Vec::new();
    for window in beats.windows(WINDOW_BEATS + 1).step_by(STEP_BEATS) {
        let mut tempo = local_tempo(flux, window, NEAR_STEPS);
        if tempo.clarity < LEAST_CLARITY {
            let far = local_tempo(flux, window, FAR_STEPS);
            if far.clarity >= LEAST_FAR_CLARITY {
                tempo = far;
            }
        }
        tempos.push(tempo);
    }
    tempos
}

/// The best of the tempos up to `steps` to either side of the grid's.
fn local_tempo(flux: &[f32], beats: &[f64], steps: usize) -> LocalTempo {
    let ratio_of = |tried: usize| 1.0 + RATIO_STEP * (tried as f64 - steps as f64);
    let index = |time: f64| ((time * FLUX_RATE).ceil() as usize).min(flux.len());
    let seconds = beats[0]..beats[WINDOW_BEATS];
    let values = &flux[index(seconds.start)..index(seconds.end)];
    let mean =
        values.iter().map(|value| f64::from(*value)).sum::<f64>() / values.len().max(1) as f64;
    // The flux is summed by its place in the grid, so that the grid's own bends are taken out.
    let mut sums = vec![Complex64::ZERO; 3 * (2 * steps + 1)];
    let mut energy = 1e-9;
    for (count, pair) in beats.windows(2).enumerate() {
        for (at, rise) in flux.iter().enumerate().take(index(pair[1])).skip(index(pair[0])) {
            let place = count as f64 + (at as f64 / FLUX_RATE - pair[0]) / (pair[1] - pair[0]);
            let value = (f64::from(*rise) - mean) * (PI * place / WINDOW_BEATS as f64).sin();
            energy += value * value;
            let step = Complex64::cis(-TAU * place * RATIO_STEP);
            let mut turn = Complex64::cis(-TAU * place * ratio_of(0));
            for [quarters, eighths, sixteenths] in sums.as_chunks_mut().0 {
                let twice = turn * turn;
                *quarters += turn * value;
                *eighths += twice * value;
                *sixteenths += twice * twice * value;
                turn *= step;
            }
        }
    }
    let power = |tried: usize| sums[3 * tried..][..3].iter().map(Complex64::norm_sqr).sum::<f64>();
    let best = (0..=2 * steps).max_by(|a, b| power(*a).total_cmp(&power(*b))).unwrap_or(steps);
    LocalTempo {
        period: (seconds.end - seconds.start) / WINDOW_BEATS as f64 / ratio_of(best),
        seconds,
        gain: power(best) / (power(steps) + 1e-9),
        clarity: power(best) / (values.len().max(1) as f64 * energy),
    }
}

/// The stretches in which the grid does not keep the music's tempo, in order.
pub(super) fn lost_stretches(tempos: &[LocalTempo], is_steady: bool) -> Vec<Range<f64>> {
    let has_slipped = |tempo: &LocalTempo| {
        tempo.gain >= SLIP_GAIN && (!is_steady || tempo.clarity >= LEAST_CLARITY)
    };
    let mut lost: Vec<Range<f64>> = Vec::new();
    for run in tempos.chunk_by(|tempo, next| has_slipped(tempo) == has_slipped(next)) {
        // A fill or a riff across the beat can win one window of a steady song.
        let is_a_fill = is_steady && run.len() == 1;
        if !has_slipped(&run[0]) || is_a_fill {
            continue;
        }
        let seconds = run[0].seconds.start..run[run.len() - 1].seconds.end;
        match lost.last_mut() {
            Some(last) if seconds.start <= last.end => last.end = seconds.end,
            _ => lost.push(seconds),
        }
    }
    lost
}

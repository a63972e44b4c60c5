//! Band-limited reading between frames.
//!
//! Unlike a streaming resampler this has no state, so a frame is the same whether it was reached by
//! playing or by seeking, and it reads backwards as well as forwards.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::{Frame, simd};

/// Zero crossings on each side. With the window below, images are about 90 dB down.
const CROSSINGS: usize = 32;
const KAISER_BETA: f64 = 9.0;
/// The middle of the transition band, as a share of the lower Nyquist frequency.
const CUTOFF: f64 = 0.95;
const STEPS_PER_CROSSING: usize = 1024;
const MOST_PHASES: usize = 2048;

/// One side of the windowed sinc.
static PROTOTYPE: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let bessel = |x: f64| {
        let terms = (1..24).scan(1.0, |term, k| {
            *term *= (x / 2.0 / f64::from(k)).powi(2);
            Some(*term)
        });
        1.0 + terms.sum::<f64>()
    };
    let value = |step: usize| {
        let x = step as f64 / STEPS_PER_CROSSING as f64;
        let sinc = if step == 0 { 1.0 } else { (PI * CUTOFF * x).sin() / (PI * CUTOFF * x) };
        (sinc * bessel(KAISER_BETA * (1.0 - (x / CROSSINGS as f64).powi(2)).sqrt())) as f32
    };
    (0..=CROSSINGS * STEPS_PER_CROSSING).map(value).collect()
});

fn prototype(crossings: f64) -> f32 {
    let at = crossings.abs() * STEPS_PER_CROSSING as f64;
    match PROTOTYPE.get(at as usize..at as usize + 2) {
        Some(&[before, after]) => before + (after - before) * at.fract() as f32,
        _ => 0.0,
    }
}

/// The greatest.
pub fn common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

pub struct Kernel {
    taps: usize,
    phases: usize,
    /// `phases + 1` rows of `taps` weights, each twice so that it lines up with a stereo frame.
    weights: Vec<f32>,
}

impl Kernel {
    /// For reading `speed` input frames for each output frame.
    pub fn for_speed(speed: f64) -> Self {
        Self::new(speed.abs(), MOST_PHASES)
    }

    /// For a change of rate. Common pairs of rates get a row for exactly each phase that occurs.
    pub fn for_rates(from: u32, to: u32) -> Self {
        Self::new(f64::from(from) / f64::from(to), (to / common_divisor(from, to)) as usize)
    }

    fn new(speed: f64, phases: usize) -> Self {
        let width = speed.max(1.0);
        let taps = ((2.0 * CROSSINGS as f64 * width).ceil() as usize).next_multiple_of(8);
        let phases = phases.min((MOST_PHASES as f64 / width).ceil() as usize);
        let mut weights = Vec::with_capacity((phases + 1) * taps * 2);
        for phase in 0..=phases {
            let centre = (taps / 2 - 1) as f64 + phase as f64 / phases as f64;
            let row: Vec<f32> =
                (0..taps).map(|tap| prototype((tap as f64 - centre) / width)).collect();
            let sum: f32 = row.iter().sum();
            weights.extend(row.iter().flat_map(|weight| [weight / sum; 2]));
        }
        Self { taps, phases, weights }
    }

    pub fn taps(&self) -> usize {
        self.taps
    }

    /// How many places between two frames it has weights for.
    pub fn phases(&self) -> usize {
        self.phases
    }

    pub fn weights_of(&self, phase: usize) -> impl Iterator<Item = f32> {
        self.weights[2 * self.taps * phase..].iter().step_by(2).take(self.taps).copied()
    }

    /// How many frames before a position its window begins.
    pub fn lead(&self) -> usize {
        self.taps / 2 - 1
    }

    /// Fills `out` with frames `step` apart, from `position` frames past `frames[lead]` on.
    pub fn read(&self, frames: &[Frame], position: f64, step: f64, out: &mut [Frame]) {
        // In fixed point, since converting a float for each frame would cost as much as its taps.
        const ONE: f64 = (1_u64 << 36) as f64;
        let mut at = (position * ONE).round() as i64;
        let step = (step * ONE).round() as i64;
        let row = 2 * self.taps;
        let samples = frames.as_flattened();
        fearless_simd::dispatch!(simd::level(), simd => {
                    for frame in out {
        let index = (at >> 36).max(0) as usize;
        let fraction = at & ((1 << 36) - 1);
                        let phase = ((fraction * self.phases as i64 + (1 << 35)) >> 36) as usize;
                        let window = samples.get(2 * index..2 * index + row).unwrap_or_default();
                        let sums = simd::products(simd, window, &self.weights[phase * row..][..row]);
                        *frame = [sums[0] + sums[2], sums[1] + sums[3]];
                        at += step;
                    }
                });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The worst difference between a resampled sine and `gain` times the true one.
    fn worst_error(from: u32, to: u32, hertz: f64, gain: f64) -> f64 {
        let kernel = Kernel::for_rates(from, to);
        let sine = |frame: f64| (2.0 * PI * hertz * frame / f64::from(from)).sin();
        let input: Vec<Frame> = (0..4000).map(|frame| [sine(f64::from(frame)) as f32; 2]).collect();
        let mut out = [[0.0; 2]; 1000];
        kernel.read(&input, 0.0, f64::from(from) / f64::from(to), &mut out);
        let error = |index: i32| {
            let position = f64::from(index) * f64::from(from) / f64::from(to);
            (f64::from(out[index as usize][1]) - gain * sine(position + kernel.lead() as f64)).abs()
        };
        (0..1000).map(error).fold(0.0, f64::max)
    }

    #[test]
    fn the_audible_band_passes_within_minus_80_db() {
        for hertz in [50.0, 1000.0, 18_000.0] {
            assert!(worst_error(44_100, 48_000, hertz, 1.0) < 1e-4, "{hertz} Hz");
        }
    }

    #[test]
    fn what_would_alias_is_removed() {
        assert!(worst_error(96_000, 48_000, 26_000.0, 0.0) < 1e-4);
    }
}

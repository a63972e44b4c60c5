//! How strongly a stretch of onsets repeats at each tempo.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::onsets::FLUX_RATE;

pub(super) struct Periodicity {
    /// Both are 1 for a perfectly even pulse.
    spectrum: Vec<f32>,
    correlation: Vec<f32>,
}

fn between(values: &[f32], at: f64) -> f64 {
    match values.get(at as usize..at as usize + 2) {
        Some(&[before, after]) => f64::from(before + (after - before) * at.fract() as f32),
        _ => 0.0,
    }
}

impl Periodicity {
    pub fn of(flux: &[f32], planner: &mut RealFftPlanner<f32>) -> Self {
        let size = (8 * flux.len()).next_power_of_two().max(16);
        let count = flux.len() as f32;
        let forward = planner.plan_fft_forward(size);
        let inverse = planner.plan_fft_inverse(size);
        let mean = flux.iter().sum::<f32>() / count;
        let mut signal = forward.make_input_vec();
        let mut bins = forward.make_output_vec();
        for (slot, value) in signal.iter_mut().zip(flux) {
            *slot = value - mean;
        }
        // These fail only on buffers of the wrong size, and the transform made these.
        let _ = forward.process(&mut signal, &mut bins);
        let spectrum =
            bins.iter().map(|bin| bin.norm_sqr().sqrt() / (mean * count).max(1e-6)).collect();
        for bin in bins.iter_mut() {
            *bin = Complex32::new(bin.norm_sqr(), 0.0);
        }
        let _ = inverse.process(&mut bins, &mut signal);
        let energy = signal[0].max(1e-6);
        Self {
            spectrum,
            correlation: signal.iter().take(flux.len()).map(|value| value / energy).collect(),
        }
    }

    fn pulse(&self, bpm: f64) -> f64 {
        between(&self.spectrum, bpm / 60.0 / FLUX_RATE * 2.0 * (self.spectrum.len() - 1) as f64)
    }

    fn repetition(&self, bpm: f64, beats: f64) -> f64 {
        between(&self.correlation, beats * 60.0 / bpm * FLUX_RATE).max(0.0)
    }

    /// The same for a tempo and its double. The spectrum peaks at a beat's subdivisions and the
    /// correlation at its multiples, and only the true beat's family has both.
    pub fn family(&self, bpm: f64) -> f64 {
        let pulses: f64 =
            [0.5, 1.0, 2.0, 4.0].into_iter().map(|times| self.pulse(bpm * times)).sum();
        pulses * self.clarity(bpm)
    }

    /// From 0 to 1: how alike the music is to itself one, two and four beats later.
    pub fn clarity(&self, bpm: f64) -> f64 {
        [1.0, 2.0, 4.0].into_iter().map(|beats| self.repetition(bpm, beats)).sum::<f64>() / 3.0
    }

    /// How well this tempo, rather than its half or double, is the one to count.
    pub fn level(&self, bpm: f64) -> f64 {
        let usual = (-((bpm / 130.0).log2() / 0.7).powi(2) / 2.0).exp();
        usual
            * (self.pulse(bpm) + 0.5 * self.pulse(2.0 * bpm) + 0.05)
            * (self.repetition(bpm, 1.0) + 0.1)
    }
}

/// How well a pulse of exactly `bpm` and its subdivisions hold their phase through all of `flux`.
pub(super) fn coherence(flux: &[f32], bpm: f64) -> f64 {
    let (sin, cos) = (TAU * bpm / 60.0 / FLUX_RATE).sin_cos();
    let square = |(re, im): (f64, f64)| (re * re - im * im, 2.0 * re * im);
    let mut phase = (1.0, 0.0);
    let mut sums = [(0.0, 0.0); 3];
    for value in flux.iter().map(|value| f64::from(*value)) {
        for (sum, (re, im)) in sums.iter_mut().zip([phase, square(phase), square(square(phase))]) {
            *sum = (sum.0 + value * re, sum.1 + value * im);
        }
        phase = (phase.0 * cos - phase.1 * sin, phase.0 * sin + phase.1 * cos);
    }
    sums.into_iter().map(|(re, im)| re.hypot(im)).sum()
}

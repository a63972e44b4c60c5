//! From floats to integers, counting what clips. The loops have no branches, so that they vectorise.

use beatloom_formats::model::Seconds;

use super::{Report, SampleFormat};
use crate::simd;

pub(super) struct Quantiser {
    format: SampleFormat,
    rate: u32,
    integers: Vec<i32>,
    samples_done: i64,
    pub report: Report,
}

/// Noise between -1 and 1 steps: the difference of the halves of a hash of the sample's place.
#[inline(always)]
fn triangular(place: u32) -> f32 {
    let mut hash = place.wrapping_mul(0x9E37_79B9);
    hash = (hash ^ hash >> 16).wrapping_mul(0x85EB_CA6B);
    hash = (hash ^ hash >> 13).wrapping_mul(0xC2B2_AE35);
    hash ^= hash >> 16;
    ((hash >> 16) as i32 - (hash & 0xFFFF) as i32) as f32 / 65_536.0
}

/// Adding 1.5 × 2⁵² leaves the nearest integer in the low bits.
#[inline(always)]
fn nearest(value: f32) -> i32 {
    (f64::from(value) + 6_755_399_441_055_744.0).to_bits() as i32
}

/// `full` is full scale, `dither` is in steps, and `first` is the first sample's place in the file.
/// As a closure this would not vectorise, since `out` might then overlap what it captured.
#[inline(always)]
fn round(samples: &[f32], out: &mut [i32], full: i32, dither: f32, first: u32) {
    for (index, (integer, sample)) in out.iter_mut().zip(samples).enumerate() {
        let scaled = sample.clamp(-2.0, 2.0) * full as f32;
        // A sample that fits exactly gets no dither, so silence and 16-bit songs pass untouched.
        let amount = if scaled == scaled.round_ties_even() { 0.0 } else { dither };
        let noise = amount * triangular(first.wrapping_add(index as u32));
        *integer = nearest(scaled + noise).max(-full).min(full - 1);
    }
}

impl Quantiser {
    pub fn new(format: SampleFormat, rate: u32) -> Self {
        Self { format, rate, integers: Vec::new(), samples_done: 0, report: Report::default() }
    }

    /// `None` for a float format, which takes the samples as they are.
    pub fn convert(&mut self, samples: &[f32]) -> Option<&[i32]> {
        // Floats of one sign are in the order of their bits.
        let peak = fearless_simd::dispatch!(simd::level(), _ => f32::from_bits(samples.iter().map(|sample| sample.abs().to_bits()).fold(0, u32::max)));
        self.report.peak = self.report.peak.max(peak);
        if self.format == SampleFormat::F32 {
            return None;
        }
        if peak > 1.0 {
            for (place, _) in
                (self.samples_done..).zip(samples).filter(|(_, sample)| sample.abs() > 1.0)
            {
                self.report.clipped_samples += 1;
                self.report
                    .first_clip
                    .get_or_insert(Seconds((place / 2) as f64 / f64::from(self.rate)));
            }
        }
        let full = 1_i32 << (self.format.bits() - 1);
        let first = self.samples_done as u32;
        let dither = f32::from(self.format == SampleFormat::S16);
        self.integers.resize(samples.len(), 0);
        fearless_simd::dispatch!(simd::level(), _ => round(samples, &mut self.integers, full, dither, first));
        self.samples_done += samples.len() as i64;
        Some(&self.integers)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dither_keeps_a_level_under_one_step_and_is_white() {
        let mut quantiser = Quantiser::new(SampleFormat::S16, 48_000);
        let steps = quantiser.convert(&vec![0.3 / 32_768.0; 200_000]).unwrap();
        let errors: Vec<f64> = steps.iter().map(|step| f64::from(*step) - 0.3).collect();
        let likeness =
            |lag| errors.iter().zip(&errors[lag..]).map(|(a, b)| a * b).sum::<f64>() / 2e5;
        assert!((errors.iter().sum::<f64>() / 2e5).abs() < 0.005);
        assert!(
            (likeness(0) - 0.25).abs() < 0.005 && (1..8).all(|lag| likeness(lag).abs() < 0.003)
        );
    }
}

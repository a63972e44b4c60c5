//! The highest level between samples, by four times oversampling as ITU-R BS.1770 has it.

use super::CHUNK;
use crate::{Frame, simd};

/// Samples to each side that a value between two is made of.
pub(super) const REACH: usize = 8;
/// No value between samples is higher than this many times the highest sample in reach.
const MOST_OVERSHOOT: f32 = 2.2;

/// A windowed sinc for a quarter, a half and three quarters of the way to the next sample.
const TAPS: [[f32; 2 * REACH]; 3] = {
    let mut taps = [[0.0; 2 * REACH]; 3];
    let mut index = 0;
    while index < 3 * 2 * REACH {
        let phase = index / (2 * REACH);
        let tap = index % (2 * REACH);
        let distance = (phase + 1) as f64 / 4.0 + (REACH - 1) as f64 - tap as f64;
        let sine = if phase == 1 { 1.0 } else { std::f64::consts::FRAC_1_SQRT_2 };
        let sign = if (REACH - 1 + tap).is_multiple_of(2) { 1.0 } else { -1.0 };
        let window = 1.0 - (distance / (REACH as f64 + 0.5)) * (distance / (REACH as f64 + 0.5));
        taps[phase][tap] =
            (sign * sine / (std::f64::consts::PI * distance) * window * window) as f32;
        index += 1;
    }
    taps
};

fn highest(samples: &[f32]) -> f32 {
    // Floats of one sign are in the order of their bits.
    f32::from_bits(samples.iter().map(|sample| sample.abs().to_bits()).fold(0, u32::max))
}

/// Of the chunk at `start`, which needs [`REACH`] frames on each side. It is exact where it passes `floor`.
pub(super) fn chunk_peak(frames: &[Frame], start: usize, floor: f32) -> f32 {
    let around = frames[start + 1 - REACH..start + CHUNK + REACH].as_flattened();
    let mut peak = highest(frames[start..start + CHUNK].as_flattened());
    if highest(around) * MOST_OVERSHOOT < floor {
        return peak;
    }
    fearless_simd::dispatch!(simd::level(), _ => {
        for taps in &TAPS {
            let mut between = [0.0_f32; 2 * CHUNK];
            for (offset, tap) in taps.iter().enumerate() {
                for (sum, sample) in between.iter_mut().zip(&around[2 * offset..]) {
                    *sum += tap * sample;
                }
            }
            peak = peak.max(highest(&between));
        }
    });
    peak
}

#[test]
fn a_crest_between_two_samples_is_found() {
    let frames: Vec<Frame> = (0..128)
        .map(|frame| [0.0, (std::f32::consts::FRAC_PI_2 * (frame as f32 + 0.5)).sin()])
        .collect();
    assert!((chunk_peak(&frames, 32, 0.0) - 1.0).abs() < 0.005);
    assert!(TAPS.iter().all(|taps| taps.iter().map(|tap| tap.abs()).sum::<f32>() < MOST_OVERSHOOT));
}

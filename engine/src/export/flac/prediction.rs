//! Linear prediction of a sample from those before it.

use super::bits::Bits;
use crate::simd;

const MOST_ORDER: usize = 8;
/// The bits of a weight, with its sign.
pub(super) const PRECISION: u32 = 15;
const MOST_SHIFT: i32 = 15;
/// What one more weight and its first sample cost, roughly.
const BITS_AN_ORDER: f64 = 32.0;

pub(super) struct Predictor {
    pub order: usize,
    /// For the latest sample first, and times two to the `shift`. Past the order they are 0.
    weights: [i32; MOST_ORDER],
    shift: u32,
}

impl Predictor {
    /// `None` for too few samples, or weights that cannot be written. `windowed` is scratch space.
    pub fn fit(samples: &[i32], windowed: &mut Vec<f64>) -> Option<Self> {
        if samples.len() <= 2 * MOST_ORDER {
            return None;
        }
        let likeness = autocorrelation(samples, windowed);
        // Levinson and Durbin's recursion, keeping the order that promises the fewest bits.
        let mut weights = [0.0; MOST_ORDER];
        let mut error = likeness[0];
        let mut best = None;
        let mut fewest_bits = f64::INFINITY;
        for order in 1..=MOST_ORDER {
            let explained: f64 =
                (1..order).map(|lag| weights[lag - 1] * likeness[order - lag]).sum();
            let reflection = (likeness[order] - explained) / error;
            let earlier = weights;
            for lag in 1..order {
                weights[lag - 1] -= reflection * earlier[order - lag - 1];
            }
            weights[order - 1] = reflection;
            error *= 1.0 - reflection * reflection;
            let bits = samples.len() as f64 * error.log2() / 2.0 + order as f64 * BITS_AN_ORDER;
            if !bits.is_finite() {
                break;
            }
            if bits < fewest_bits {
                fewest_bits = bits;
                best = Some((order, weights));
            }
        }
        best.and_then(|(order, weights)| Self::rounded(&weights[..order]))
    }

    /// Each weight takes on the rounding error of the one before.
    fn rounded(exact: &[f64]) -> Option<Self> {
        let most = f64::from((1 << (PRECISION - 1)) - 1);
        let largest = exact.iter().fold(0.0, |largest: f64, weight| largest.max(weight.abs()));
        let shift = u32::try_from(((most / largest).log2().floor() as i32).min(MOST_SHIFT)).ok()?;
        let mut weights = [0; MOST_ORDER];
        let mut owed = 0.0;
        for (weight, exact) in weights.iter_mut().zip(exact) {
            owed += exact * f64::from(1 << shift);
            *weight = owed.round().clamp(-most, most) as i32;
            owed -= f64::from(*weight);
        }
        Some(Self { order: exact.len(), weights, shift })
    }

    /// Fills `out` with what is left of each sample, folded so that 0, -1, 1 become 0, 1, 2. The
    /// first `order` are 0. `None` if one is too large to be written.
    pub fn residuals(&self, samples: &[i32], out: &mut Vec<u32>) -> Option<()> {
        out.clear();
        out.resize(samples.len(), 0);
        let mut opening = [0; 2 * MOST_ORDER];
        opening[MOST_ORDER..].copy_from_slice(&samples[..MOST_ORDER]);
        let (first, rest) = out.split_at_mut(MOST_ORDER);
        let fit =
            self.fold(&opening[self.order..], &mut first[self.order..]) & self.fold(samples, rest);
        fit.then_some(())
    }

    /// For the samples that have [`MOST_ORDER`] others before them. Returns whether all fit.
    fn fold(&self, samples: &[i32], out: &mut [u32]) -> bool {
        let Self { weights, shift, .. } = *self;
        let mut all = 0;
        fearless_simd::dispatch!(simd::level(), _ => {
            for (slot, near) in out.iter_mut().zip(samples.array_windows::<{ MOST_ORDER + 1 }>()) {
                let mut sum = 0;
                for lag in 0..MOST_ORDER {
                    sum += i64::from(weights[lag]) * i64::from(near[MOST_ORDER - 1 - lag]);
                }
                let left = i64::from(near[MOST_ORDER]) - (sum >> shift);
                let folded = left << 1 ^ left >> 63;
                all |= folded;
                *slot = folded as u32;
            }
        });
        all <= i32::MAX.into()
    }

    pub fn write(&self, bits: &mut Bits) {
        bits.put(PRECISION - 1, 4);
        bits.put(self.shift, 5);
        for weight in self.weights[..self.order].iter() {
            bits.put_signed(*weight, PRECISION);
        }
    }
}

/// At each lag from 0, under Welch's window.
fn autocorrelation(samples: &[i32], windowed: &mut Vec<f64>) -> [f64; MOST_ORDER + 1] {
    const LANES: usize = 16;
    let length = samples.len().next_multiple_of(LANES);
    windowed.clear();
    windowed.resize(length + MOST_ORDER, 0.0);
    let step = 2.0 / (samples.len() + 1) as f64;
    let mut likeness = [0.0; MOST_ORDER + 1];
    fearless_simd::dispatch!(simd::level(), _ => {
        for (index, (slot, sample)) in windowed.iter_mut().zip(samples).enumerate() {
            let from_middle = f64::from(index as i32 + 1) * step - 1.0;
            *slot = f64::from(*sample) * (1.0 - from_middle * from_middle);
        }
        for (lag, total) in likeness.iter_mut().enumerate() {
            let mut sums = [0.0; LANES];
            for (own, later) in windowed[..length].as_chunks::<LANES>().0.iter().zip(windowed[lag..].as_chunks::<LANES>().0) {
                for lane in 0..LANES {
                    sums[lane] += own[lane] * later[lane];
                }
            }
            *total = sums.iter().sum();
        }
    });
    likeness
}

#[test]
fn a_sine_leaves_little_more_than_its_rounding() {
    let samples: Vec<i32> =
        (0..4096).map(|at| (30_000.0 * (f64::from(at) * 0.3).sin()).round() as i32).collect();
    let mut residuals = Vec::new();
    Predictor::fit(&samples, &mut Vec::new()).unwrap().residuals(&samples, &mut residuals).unwrap();
    assert!(residuals.iter().all(|folded| *folded < 16));
}

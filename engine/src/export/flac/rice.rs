//! Rice codes for residuals, with a parameter for each of several equal parts of a block.

use super::bits::Bits;
use crate::simd;

/// A block is halved at most this many times.
const MOST_HALVINGS: u32 = 6;
/// The highest parameters that four and five bits can give, since all ones means no code.
const MOST_NARROW: u32 = 14;
const MOST_WIDE: u32 = 30;
const SHORTEST_PART: usize = 32;

pub(super) struct Partitions {
    parameters: Vec<u32>,
    /// What [`write`](Self::write) takes at most.
    pub most_bits: u64,
}

impl Partitions {
    /// The first `order` residuals are 0, and are not written.
    pub fn best(residuals: &[u32], order: usize) -> Self {
        let length = residuals.len();
        let halvings =
            length.trailing_zeros().min(MOST_HALVINGS).min((length / SHORTEST_PART).max(1).ilog2());
        let mut sums = vec![0; 1 << halvings];
        fearless_simd::dispatch!(simd::level(), _ => {
            for (sum, part) in sums.iter_mut().zip(residuals.chunks(length >> halvings)) {
                *sum = part.iter().map(|residual| u64::from(*residual)).sum();
            }
        });
        let mut best = Self::of(&sums, length, order);
        while sums.len() > 1 {
            sums = sums.chunks(2).map(|pair| pair[0] + pair[1]).collect();
            best = std::cmp::min_by_key(Self::of(&sums, length, order), best, |own| own.most_bits);
        }
        best
    }

    fn of(sums: &[u64], length: usize, order: usize) -> Self {
        let mut partitions = Self { parameters: Vec::with_capacity(sums.len()), most_bits: 6 };
        for (index, sum) in sums.iter().enumerate() {
            let count = (length / sums.len() - if index == 0 { order } else { 0 }) as u64;
            let parameter = (sum / count).max(1).ilog2().min(MOST_WIDE);
            partitions.parameters.push(parameter);
            partitions.most_bits += 5 + count * u64::from(parameter + 1) + (sum >> parameter);
        }
        partitions
    }

    pub fn write(&self, bits: &mut Bits, residuals: &[u32], order: usize) {
        let is_wide = self.parameters.iter().any(|parameter| *parameter > MOST_NARROW);
        bits.put(is_wide.into(), 2);
        bits.put(self.parameters.len().ilog2(), 4);
        let parts = residuals.chunks(residuals.len() / self.parameters.len());
        // Moved here, the writer's fields stay in registers.
        let mut own = std::mem::replace(bits, Bits::with_room(0));
        fearless_simd::dispatch!(simd::level(), _ => {
            for (index, (part, &parameter)) in parts.zip(&self.parameters).enumerate() {
                own.put(parameter, if is_wide { 5 } else { 4 });
                let stop = 1 << parameter;
                for residual in &part[if index == 0 { order } else { 0 }..] {
                    own.put_after_zeros(stop | residual & (stop - 1), (residual >> parameter) + 1 + parameter);
                }
            }
        });
        *bits = own;
    }
}

#[test]
fn a_loud_half_and_a_quiet_one_get_a_parameter_each() {
    let residuals = [[1024; 64], [2; 64]].concat();
    let partitions = Partitions::best(&residuals, 0);
    assert_eq!(partitions.parameters, [10, 1]);
    assert_eq!(partitions.most_bits, 6 + 5 + 64 * 12 + 5 + 64 * 3);
}

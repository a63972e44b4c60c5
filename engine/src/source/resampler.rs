//! From a file's own rate to 48 kHz, for any stretch of it.
//!
//! Common rates repeat their phases after a short period: 147 frames become 160 at 44.1 kHz. The
//! same phase of eight periods is then worked out in one vector, with one weight for all its lanes.

use std::ops::Range;

use beatloom_formats::model::SAMPLE_RATE;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use crate::sinc::{Kernel, common_divisor};
use crate::{Frame, SILENCE, overlap, simd};

const PERIODS_AT_ONCE: usize = 8;
/// Neighbouring phases read nearly the same input, so this many share each load of it.
const PHASES_AT_ONCE: usize = 5;
/// In frames of output. A shorter period is taken several times over.
const PERIOD_LENGTHS: Range<usize> = 160..1281;

/// The same frame of several periods.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([Frame; PERIODS_AT_ONCE]);

/// The weights of neighbouring phases, for each frame of input from `first` on.
struct Band {
    first: usize,
    weights: Vec<[f32; PHASES_AT_ONCE]>,
}

struct Period {
    inputs: usize,
    outputs: usize,
    bands: Vec<Band>,
    /// The input of the periods at hand, turned so that each has a column.
    rows: Vec<Row>,
}

pub(super) struct Resampler {
    rate: i64,
    kernel: Kernel,
    period: Option<Period>,
    input: Vec<Frame>,
    /// The group of periods that was last wanted only in part, and its number.
    output: Vec<Frame>,
    latest_group: Option<i64>,
}

impl Resampler {
    pub fn from_rate(rate: u32) -> Self {
        let kernel = Kernel::for_rates(rate, SAMPLE_RATE);
        Self {
            rate: rate.into(),
            period: Period::of(&kernel, rate),
            kernel,
            input: Vec::new(),
            output: Vec::new(),
            latest_group: None,
        }
    }

    /// Fills `out` from frame `from` on. `read` is asked at most once for frames at the file's own rate.
    pub fn read<E>(
        &mut self,
        from: i64,
        out: &mut [Frame],
        read: impl FnOnce(i64, &mut [Frame]) -> Result<(), E>,
    ) -> Result<(), E> {
        let lead = self.kernel.lead() as i64;
        let Some(period) = &mut self.period else {
            // In whole numbers, so that a position hours into a file is as exact as the first.
            let ours = i64::from(SAMPLE_RATE);
            let fraction = (from * self.rate % ours) as f64 / ours as f64;
            let step = self.rate as f64 / ours as f64;
            self.input.resize((out.len() as f64 * step) as usize + self.kernel.taps() + 2, SILENCE);
            read(from * self.rate / ours - lead, &mut self.input)?;
            self.kernel.read(&self.input, fraction, step, out);
            return Ok(());
        };
        let length = (PERIODS_AT_ONCE * period.outputs) as i64;
        let stride = PERIODS_AT_ONCE * period.inputs;
        let wanted = from..from + out.len() as i64;
        let groups = from / length..(wanted.end + length - 1) / length;
        let first_new = groups.start + i64::from(self.latest_group == Some(groups.start));
        if first_new < groups.end {
            self.input.resize(
                (groups.end - first_new) as usize * stride - period.inputs + period.rows.len(),
                SILENCE,
            );
            read(first_new * stride as i64 - lead, &mut self.input)?;
        }
        self.output.resize(length as usize, SILENCE);
        for group in groups {
            let own = group * length..(group + 1) * length;
            let Some(shared) = overlap(&own, &wanted) else { continue };
            let out = &mut out[(shared.start - from) as usize..(shared.end - from) as usize];
            if group >= first_new {
                let input = &self.input[(group - first_new) as usize * stride..];
                if shared == own {
                    period.resample(input, out);
                    continue;
                }
                period.resample(input, &mut self.output);
                self.latest_group = Some(group);
            }
            out.copy_from_slice(&self.output[(shared.start - own.start) as usize..][..out.len()]);
        }
        Ok(())
    }
}

impl Period {
    /// `None` for a rate whose period is too long.
    fn of(kernel: &Kernel, rate: u32) -> Option<Self> {
        let divisor = common_divisor(rate, SAMPLE_RATE);
        let phases = (SAMPLE_RATE / divisor) as usize;
        if kernel.phases() != phases {
            return None;
        }
        let outputs = PERIOD_LENGTHS
            .into_iter()
            .find(|length| length % phases == 0 && length % PHASES_AT_ONCE == 0)?;
        let step = (rate / divisor) as usize;
        let start_of = |output: usize| output * step / phases;
        let band = |first_output: usize| {
            let first = start_of(first_output);
            let length = start_of(first_output + PHASES_AT_ONCE - 1) - first + kernel.taps();
            let mut weights = vec![[0.0; PHASES_AT_ONCE]; length];
            for (lane, output) in (first_output..).take(PHASES_AT_ONCE).enumerate() {
                let own = weights[start_of(output) - first..].iter_mut();
                for (slot, weight) in own.zip(kernel.weights_of(output * step % phases)) {
                    slot[lane] = weight;
                }
            }
            Band { first, weights }
        };
        Some(Self {
            inputs: start_of(outputs),
            outputs,
            bands: (0..outputs).step_by(PHASES_AT_ONCE).map(band).collect(),
            rows: vec![Row([SILENCE; PERIODS_AT_ONCE]); start_of(outputs - 1) + kernel.taps()],
        })
    }

    /// [`PERIODS_AT_ONCE`] periods.
    fn resample(&mut self, input: &[Frame], output: &mut [Frame]) {
        for column in 0..PERIODS_AT_ONCE {
            for (row, frame) in self.rows.iter_mut().zip(&input[column * self.inputs..]) {
                row.0[column] = *frame;
            }
        }
        dispatch!(simd::level(), simd => {
            for (index, band) in self.bands.iter().enumerate() {
                let mut sums = [f32x16::splat(simd, 0.0); PHASES_AT_ONCE];
                for (row, weights) in self.rows[band.first..].iter().zip(&band.weights) {
                    let samples = f32x16::from_slice(simd, row.0.as_flattened());
                    for (sum, weight) in sums.iter_mut().zip(weights) {
                        *sum = samples.mul_add_precise(*weight, *sum);
                    }
                }
                let mut done = [Row([SILENCE; PERIODS_AT_ONCE]); PHASES_AT_ONCE];
                for (sum, row) in sums.iter().zip(&mut done) {
                    sum.store_slice(row.0.as_flattened_mut());
                }
                for column in 0..PERIODS_AT_ONCE {
                    let out = &mut output[column * self.outputs + index * PHASES_AT_ONCE..][..PHASES_AT_ONCE];
                    for (frame, row) in out.iter_mut().zip(&done) {
                        *frame = row.0[column];
                    }
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn tone(frame: i64, rate: u32) -> Frame {
        let turns = 1000.0 * frame as f64 / f64::from(rate);
        [(TAU * turns).sin() as f32, (TAU * turns).cos() as f32]
    }

    fn resampled(rate: u32, from: i64, length: usize) -> Vec<Frame> {
        let mut out = vec![SILENCE; length];
        let read = |first: i64, frames: &mut [Frame]| {
            for (at, frame) in (first..).zip(frames) {
                *frame = tone(at, rate);
            }
            Ok::<(), ()>(())
        };
        Resampler::from_rate(rate).read(from, &mut out, read).unwrap();
        out
    }

    #[test]
    fn a_tone_comes_through_on_time_at_any_rate() {
        for rate in [8000, 11_025, 22_050, 32_000, 44_100, 44_101, 88_200, 96_000, 192_000] {
            for (at, frame) in (777_777..).zip(resampled(rate, 777_777, 3000)) {
                let wanted = tone(at, SAMPLE_RATE);
                assert!(
                    (frame[0] - wanted[0]).abs().max((frame[1] - wanted[1]).abs()) < 1e-4,
                    "{rate} Hz"
                );
            }
        }
    }

    #[test]
    fn a_frame_is_the_same_whichever_stretch_it_is_read_in() {
        assert_eq!(resampled(44_100, 1000, 4000)[1234..1300], resampled(44_100, 2234, 66));
    }
}

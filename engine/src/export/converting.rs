//! From the mix's 48 kHz to the rate of the file.

use beatloom_formats::model::SAMPLE_RATE;

use super::{Fill, STEP};
use crate::sinc::Kernel;
use crate::{Error, Frame, SILENCE};

pub(super) struct Converter {
    kernel: Kernel,
    rate: i64,
    /// The mix from frame `first` on, which is before its start at first.
    frames: Vec<Frame>,
    first: i64,
    mix_length: i64,
}

impl Converter {
    pub fn new(rate: u32, mix_length: i64) -> Self {
        let kernel = Kernel::for_rates(SAMPLE_RATE, rate);
        let (frames, first) = (vec![SILENCE; kernel.lead()], -(kernel.lead() as i64));
        Self { kernel, rate: rate.into(), frames, first, mix_length }
    }

    /// Of the file, in its own frames.
    pub fn length(&self) -> i64 {
        self.mix_length * self.rate / i64::from(SAMPLE_RATE)
    }

    /// Fills `out` from the file's frame `at` on. Calls must come in order, as do those of `mix`.
    pub fn fill(&mut self, at: i64, out: &mut [Frame], mix: Fill<'_>) -> Result<(), Error> {
        let step = f64::from(SAMPLE_RATE) / self.rate as f64;
        let scaled = at * i64::from(SAMPLE_RATE);
        let from = scaled / self.rate - self.kernel.lead() as i64;
        self.frames.drain(..(from - self.first) as usize);
        self.first = from;
        let needed = (out.len() as f64 * step) as usize + self.kernel.taps() + 2;
        while self.frames.len() < needed {
            let (held, next) = (self.frames.len(), from + self.frames.len() as i64);
            self.frames.resize(held + STEP, SILENCE);
            let left = (self.mix_length - next).clamp(0, STEP as i64) as usize;
            if left > 0 {
                mix(next, &mut self.frames[held..held + left])?;
            }
        }
        self.kernel.read(&self.frames, (scaled % self.rate) as f64 / self.rate as f64, step, out);
        Ok(())
    }
}

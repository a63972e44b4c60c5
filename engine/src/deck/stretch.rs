//! Changing speed and pitch apart: the file is resampled to the pitch, and then stretched in time.

use std::ops::Range;

use super::reading::{read_along, read_resampled};
use super::vocoder::{HOP, Vocoder, WINDOW};
use crate::plan::Run;
use crate::sinc::Kernel;
use crate::source::Reader;
use crate::{BLOCK, Block, Error, Frame, SILENCE};

/// How far past the frame it gives out the stretcher has looked at its route.
pub(super) const LOOK_AHEAD: i64 = WINDOW as i64;

/// The file at the wanted pitch and in the direction of play, of which the latest part is kept.
///
/// Its frame `n` is the file's frame `n * step`.
struct Input {
    /// Negative when going backwards.
    step: f64,
    /// `None` at the file's own pitch.
    kernel: Option<Kernel>,
    first: i64,
    frames: Vec<Frame>,
    /// What the kernel reads.
    unpitched: Vec<Frame>,
}

impl Input {
    fn read(&mut self, wanted: Range<i64>, reader: &mut Reader) -> Result<&[Frame], Error> {
        let passed = usize::try_from(wanted.start - self.first).unwrap_or(usize::MAX);
        self.frames.drain(..passed.min(self.frames.len()));
        self.first = wanted.start;
        let kept = self.frames.len();
        self.frames.resize((wanted.end - wanted.start) as usize, SILENCE);
        let source = (wanted.start + kept as i64) as f64 * self.step;
        let new = &mut self.frames[kept..];
        match &self.kernel {
            None => read_along(reader, source as i64, self.step < 0.0, new)?,
            Some(kernel) => {
                read_resampled(reader, kernel, source, self.step, &mut self.unpitched, new)?
            }
        }
        Ok(&self.frames)
    }
}

pub(super) struct Stretcher {
    input: Input,
    vocoder: Vocoder,
    /// Where on the timeline the next window begins. Windows begin at multiples of the hop.
    next_window: i64,
}

impl Stretcher {
    /// Ready to give the block at `start`, with all the windows that lie over it.
    pub fn new(run: &Run, pitch: f64, start: i64) -> Self {
        let input = Input {
            step: pitch.copysign(run.rate_at(start)),
            kernel: (pitch != 1.0).then(|| Kernel::for_speed(pitch)),
            first: 0,
            frames: Vec::new(),
            unpitched: Vec::new(),
        };
        let next_window = start - start.rem_euclid(HOP as i64) - (WINDOW - HOP) as i64;
        Self { input, vocoder: Vocoder::new(), next_window }
    }

    pub fn render(
        &mut self,
        run: &Run,
        start: i64,
        reader: &mut Reader,
        out: &mut Block,
    ) -> Result<(), Error> {
        const HALF: i64 = WINDOW as i64 / 2;
        while self.next_window <= start {
            // Each window's place comes from the route, so rounding never adds up to a drift.
            let middle = self.next_window + HALF;
            let centre = (run.source_at(middle) / self.input.step).round() as i64;
            let stretch = (self.input.step / run.rate_at(middle)).abs();
            let input = self.input.read(centre - HALF - HOP as i64..centre + HALF, reader)?;
            self.vocoder.add_window(input, stretch as f32);
            self.next_window += HOP as i64;
        }
        let offset = start.rem_euclid(HOP as i64) as usize;
        out.copy_from_slice(&self.vocoder.finished()[offset..offset + BLOCK]);
        Ok(())
    }
}

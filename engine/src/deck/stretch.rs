//! Changing speed and pitch apart, with Signalsmith Stretch.

use super::head::read_along;
use crate::plan::Run;
use crate::source::Reader;
use crate::{BLOCK, Block, Error, Frame, RATE, SILENCE};

/// How far past the frame it gives out the stretcher has looked at its route.
pub(super) const LOOK_AHEAD: i64 = 4096;
/// Above this the spectrum is shifted rather than scaled, which keeps a pitched song's timbre.
const TONALITY_LIMIT_HZ: f64 = 8000.0;

/// The library reads as many samples as it is told to, without looking at how many there are. So
/// the count that it is given comes from the buffers themselves.
#[derive(Default)]
struct Input([Vec<f32>; 2]);

impl Input {
    fn fill(&mut self, frames: &[Frame]) {
        for (side, samples) in self.0.iter_mut().enumerate() {
            samples.clear();
            samples.extend(frames.iter().map(|frame| frame[side]));
        }
    }

    fn sides(&self) -> &[Vec<f32>] {
        &self.0
    }

    fn length(&self) -> i32 {
        let [left, right] = &self.0;
        i32::try_from(left.len().min(right.len())).unwrap_or(i32::MAX)
    }
}

pub(super) struct Stretcher {
    inner: ssstretch::Stretch,
    backwards: bool,
    /// The next frame of the file to feed, counted negatively when going backwards.
    fed: i64,
    frames: Vec<Frame>,
    input: Input,
    output: [Vec<f32>; 2],
}

impl Stretcher {
    /// Ready to give the block at `start`, as if it had been running all along.
    pub fn new(run: &Run, pitch: f64, start: i64, reader: &mut Reader) -> Result<Self, Error> {
        // Seeded, because extreme stretches use random phases and every render must be the same.
        let mut inner = ssstretch::Stretch::with_seed(1);
        inner.preset_default(2, RATE as f32);
        inner.set_transpose_factor(pitch as f32, Some((TONALITY_LIMIT_HZ / RATE) as f32));
        let history = i64::from(inner.block_samples() + inner.interval_samples());
        let run_up = (history as usize).next_multiple_of(BLOCK) as i64;
        let rate = run.rate_at(start);
        let (frames, input, output) = Default::default();
        let mut stretcher = Self { inner, backwards: rate < 0.0, fed: 0, frames, input, output };
        let first = stretcher.input_for(run, start - run_up);
        stretcher.fed = first - history;
        stretcher.read_input(first, reader)?;
        stretcher.inner.seek_vec(stretcher.input.sides(), stretcher.input.length(), rate.abs());
        for block in (start - run_up..start).step_by(BLOCK) {
            stretcher.render(run, block, reader, &mut [SILENCE; BLOCK])?;
        }
        Ok(stretcher)
    }

    pub fn render(
        &mut self,
        run: &Run,
        start: i64,
        reader: &mut Reader,
        out: &mut Block,
    ) -> Result<(), Error> {
        // Each block's input comes from the route, so rounding never adds up to a drift.
        self.read_input(self.input_for(run, start + BLOCK as i64), reader)?;
        self.inner.process_vec(
            self.input.sides(),
            self.input.length(),
            &mut self.output,
            BLOCK as i32,
        );
        for (frame, (left, right)) in out.iter_mut().zip(self.output[0].iter().zip(&self.output[1]))
        {
            *frame = [*left, *right];
        }
        Ok(())
    }

    /// How far the input must have got when the output reaches `frame`.
    fn input_for(&self, run: &Run, frame: i64) -> i64 {
        let source = run.source_at(frame + i64::from(self.inner.output_latency())).round() as i64;
        (if self.backwards { -source } else { source }) + i64::from(self.inner.input_latency())
    }

    fn read_input(&mut self, until: i64, reader: &mut Reader) -> Result<(), Error> {
        let count = (until - self.fed).clamp(0, 1 << 16);
        self.frames.resize(count as usize, SILENCE);
        read_along(
            reader,
            if self.backwards { -self.fed } else { self.fed },
            self.backwards,
            &mut self.frames,
        )?;
        self.input.fill(&self.frames);
        self.fed = until;
        Ok(())
    }
}

//! The master's gain and its look-ahead true-peak limiter. It never allocates, so the callback can run it.

mod gain;
mod survey;
mod true_peak;

use beatloom_formats::model::{Decibels, Master};
pub use survey::Survey;

use self::gain::GainComputer;
use self::true_peak::chunk_peak;
use crate::{BLOCK, Block, Error, Frame, SILENCE, block_start};

/// The gain is worked out once in this many frames, and runs straight in between.
const CHUNK: usize = 64;
/// The limiter has forgotten what came this long before, to under -100 dB.
const MEMORY: i64 = 48_000;
/// A changing gain makes small peaks of its own.
const MARGIN: Decibels = Decibels(-0.05);

/// A [`Master`] as factors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Levels {
    pub gain: f32,
    pub ceiling: f32,
}

impl Levels {
    pub fn of(master: Master) -> Self {
        let (least, most) = Master::GAIN_RANGE;
        Self {
            gain: Decibels(master.gain.0.clamp(least, most)).gain() as f32,
            ceiling: Decibels(master.ceiling.0.clamp(least, 0.0) + MARGIN.0).gain() as f32,
        }
    }
}

/// Its output is one block behind its input.
pub(crate) struct Limiter {
    /// The block before and the latest, with the master's gain on them.
    frames: [Frame; 2 * BLOCK],
    computer: GainComputer,
    gain: Option<f32>,
    reduction: f32,
}

impl Limiter {
    pub fn new() -> Self {
        Self {
            frames: [SILENCE; 2 * BLOCK],
            computer: GainComputer::new(),
            gain: None,
            reduction: 1.0,
        }
    }

    pub fn process(&mut self, levels: Levels, block: &mut Block) {
        self.frames.copy_within(BLOCK.., 0);
        let from = self.gain.replace(levels.gain).unwrap_or(levels.gain);
        for (index, (slot, frame)) in self.frames[BLOCK..].iter_mut().zip(&*block).enumerate() {
            let gain = from + (levels.gain - from) * index as f32 / BLOCK as f32;
            *slot = frame.map(|sample| sample * gain);
        }
        for (number, out) in block.chunks_mut(CHUNK).enumerate() {
            // The newest chunk whose neighbours are known is three ahead of the one that goes out.
            let peak = chunk_peak(&self.frames, (number + 3) * CHUNK, levels.ceiling);
            let to = self.computer.next(levels.ceiling / peak);
            let from = std::mem::replace(&mut self.reduction, to);
            for (index, (slot, frame)) in
                out.iter_mut().zip(&self.frames[number * CHUNK..]).enumerate()
            {
                let gain = from + (to - from) * index as f32 / CHUNK as f32;
                *slot = frame.map(|sample| sample * gain);
            }
        }
    }
}

/// The limiter over a source that can be read ahead, so that nothing comes late.
pub(crate) struct LookAhead {
    levels: Option<Levels>,
    limiter: Box<Limiter>,
    block: Block,
    /// The frames of `block` that have gone out, or that come before the start.
    used: usize,
    skipped: i64,
}

impl LookAhead {
    /// Also returns the frame that the source must start at, for the output to start at `from`.
    pub fn new(master: Option<Master>, from: i64) -> (Self, i64) {
        let source_start = if master.is_some() { block_start(from - MEMORY) } else { from };
        let skipped = from - source_start + BLOCK as i64;
        (
            Self {
                levels: master.map(Levels::of),
                limiter: Box::new(Limiter::new()),
                block: [SILENCE; BLOCK],
                used: BLOCK,
                skipped,
            },
            source_start,
        )
    }

    /// How far past its own end it may read the source.
    pub fn reach(&self) -> i64 {
        if self.levels.is_some() { 2 * BLOCK as i64 } else { 0 }
    }

    pub fn render(
        &mut self,
        mut out: &mut [Frame],
        mut source: impl FnMut(&mut [Frame]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Some(levels) = self.levels else { return source(out) };
        while !out.is_empty() {
            if self.used == BLOCK {
                source(&mut self.block)?;
                self.limiter.process(levels, &mut self.block);
                self.used = self.skipped.min(BLOCK as i64) as usize;
                self.skipped -= self.used as i64;
            }
            let (part, rest) = out.split_at_mut(out.len().min(BLOCK - self.used));
            part.copy_from_slice(&self.block[self.used..][..part.len()]);
            self.used += part.len();
            out = rest;
        }
        Ok(())
    }
}

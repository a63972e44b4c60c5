//! One clip's finished sound, from any position on. Playback and export both use it.

use std::sync::Arc;

use crate::deck::Tape;
use crate::effects::Chain;
use crate::envelope::{Envelope, FADE};
use crate::plan::{ClipPlan, Source};
use crate::{BLOCK, Block, Error, Frame, SILENCE, block_start, simd};

/// 36 dB over full scale. Only boosts stacked on boosts get here, and they go no further.
const CEILING: f32 = 64.0;

pub(crate) struct Voice {
    clip: Arc<ClipPlan>,
    chain: Chain,
    block: Block,
    /// The frame after `block`.
    block_end: i64,
    position: i64,
}

impl Voice {
    /// Starts at `position`, with the effects having heard what came before, back to `earliest`.
    pub fn new(
        clip: Arc<ClipPlan>,
        tape: &mut Tape,
        position: i64,
        earliest: i64,
    ) -> Result<Self, Error> {
        let block_end = block_start(position);
        let chain =
            Chain::at(clip.clone(), |start| tape.block(start).copied(), block_end, earliest)?;
        Ok(Self { clip, chain, block: [SILENCE; BLOCK], block_end, position })
    }

    pub fn clip(&self) -> &ClipPlan {
        &self.clip
    }

    /// Writes the next frames to `out`.
    pub fn render(&mut self, tape: &mut Tape, mut out: &mut [Frame]) -> Result<(), Error> {
        while !out.is_empty() {
            if self.position >= self.block_end {
                self.render_block(tape)?;
            }
            let ready = &self.block[BLOCK - (self.block_end - self.position) as usize..];
            let (part, rest) = out.split_at_mut(out.len().min(ready.len()));
            part.copy_from_slice(&ready[..part.len()]);
            self.position += part.len() as i64;
            out = rest;
        }
        Ok(())
    }

    fn render_block(&mut self, tape: &mut Tape) -> Result<(), Error> {
        self.block = *tape.block(self.block_end)?;
        self.chain.process(self.block_end, &mut self.block);
        self.block_end += BLOCK as i64;
        let [left, right] = self.clip.gains;
        let bounded =
            |sample: f32| if sample.is_nan() { 0.0 } else { sample.clamp(-CEILING, CEILING) };
        fearless_simd::dispatch!(simd::level(), _ => {
            for samples in self.block.as_flattened_mut().as_chunks_mut::<16>().0 {
                for (sample, gain) in samples.iter_mut().zip([[left, right]; 8].as_flattened()) {
                    *sample = bounded(*sample) * gain;
                }
            }
        });
        if let Source::Pattern(_) = self.clip.source {
            // A song's route has its own fades, and a pattern may still ring when the mix ends.
            let std::ops::Range { start, end } = self.clip.frames;
            Envelope { rise: start..start, fall: end - FADE..end }
                .apply(self.block_end - BLOCK as i64, &mut self.block);
        }
        Ok(())
    }
}

//! Runs a clip's effect rows in order, and brings them up to date after a seek.

use std::ops::Range;
use std::sync::Arc;

use super::{CONTROL_STEP, Moment, Processor, processor};

use crate::envelope::FADE;
use crate::plan::{ClipPlan, EffectPlan, Piece};
use crate::{BLOCK, Block, Error, block_start, overlap};

struct Running {
    /// The row's index in the clip's plan.
    index: usize,
    processor: Box<dyn Processor>,
}

pub(crate) struct Chain {
    clip: Arc<ClipPlan>,
    /// In the order of their stages.
    running: Vec<Running>,
    /// The first row that has not begun.
    next: usize,
}

impl Chain {
    /// A chain in the state it would have at `start`, had it played up to there.
    ///
    /// Only the input that still matters is run through it, and none from before `earliest`
    /// unless a roll holds it.
    pub fn at(
        clip: Arc<ClipPlan>,
        mut dry_block: impl FnMut(i64) -> Result<Block, Error>,
        start: i64,
        earliest: i64,
    ) -> Result<Self, Error> {
        let next = clip.effects.partition_point(|effect| effect.envelope.rise.start < start);
        let mut begun: Vec<usize> = (0..next).collect();
        begun.sort_by_key(|index| clip.effects[*index].stage);

        // From the last stage to the first, each row adds the past it needs to what is wanted.
        let mut wanted = Vec::from_iter(Some(start..start + 1));
        let mut rows = Vec::new();
        for index in begun.into_iter().rev() {
            let effect = &clip.effects[index];
            let extent = clip.effects[index].envelope.extent();
            let heard: Vec<_> =
                wanted.iter().filter_map(|frames| overlap(frames, &extent)).collect();
            if heard.is_empty() {
                continue;
            }
            let processor = processor(effect);
            let memory = processor.memory();
            let captured = processor.captured();
            let captured = effect.row.start + captured.start..effect.row.start + captured.end;
            let remembered = heard
                .iter()
                .map(|frames| (frames.start - memory).max(earliest.min(frames.start))..frames.end);
            let needs: Vec<_> = remembered
                .chain([captured])
                .filter_map(|frames| overlap(&frames, &extent))
                .collect();
            wanted = merged(wanted.into_iter().chain(needs.iter().cloned()).collect());
            rows.push((Running { index, processor }, needs));
        }
        rows.reverse();

        let mut done = i64::MIN;
        for frames in wanted {
            for block_at in
                (block_start(frames.start).max(done)..frames.end.min(start)).step_by(BLOCK)
            {
                let mut block = dry_block(block_at)?;
                let span = block_at..block_at + BLOCK as i64;
                let needed = rows
                    .iter_mut()
                    .filter(|(_, needs)| needs.iter().any(|need| overlap(need, &span).is_some()));
                run(&clip.effects, needed.map(|(row, _)| row), block_at, &mut block);
                done = span.end;
            }
        }
        Ok(Self { clip, running: rows.into_iter().map(|(row, _)| row).collect(), next })
    }

    pub fn process(&mut self, start: i64, block: &mut Block) {
        let effects = &self.clip.effects;
        self.running.retain(|row| effects[row.index].envelope.fall.end > start);
        while let Some(effect) = effects
            .get(self.next)
            .filter(|effect| effect.envelope.rise.start < start + BLOCK as i64)
        {
            let place =
                self.running.partition_point(|row| effects[row.index].stage <= effect.stage);
            self.running.insert(place, Running { index: self.next, processor: processor(effect) });
            self.next += 1;
        }
        run(effects, self.running.iter_mut(), start, block);
    }
}

/// Sorted, with ranges that touch joined.
fn merged(mut ranges: Vec<Range<i64>>) -> Vec<Range<i64>> {
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    ranges
}

fn run<'a>(
    effects: &[EffectPlan],
    rows: impl Iterator<Item = &'a mut Running>,
    start: i64,
    block: &mut Block,
) {
    let mut input = *block;
    let mut stage = None;
    for row in rows {
        let effect = &effects[row.index];
        let Some(frames) = overlap(&effect.envelope.extent(), &(start..start + BLOCK as i64))
        else {
            continue;
        };
        let part = (frames.start - start) as usize..(frames.end - start) as usize;
        let curve = curve_values(effect, start);
        let moment =
            Moment { elapsed: frames.start - effect.row.start, curve: &curve[part.clone()] };
        if effect.envelope.is_open(start, BLOCK) {
            row.processor.process(&moment, block);
            continue;
        }
        if stage.replace(effect.stage) != Some(effect.stage) {
            input = *block;
        }
        let mut wet = input;
        row.processor.process(&moment, &mut wet[part.clone()]);
        for (index, at) in part.zip(frames) {
            let share = effect.envelope.gain(at);
            block[index] = [0, 1].map(|side| {
                block[index][side] - share * input[index][side] + share * wet[index][side]
            });
        }
    }
}

/// The curve over one block: exact at each control step, and straight in between.
fn curve_values(effect: &EffectPlan, start: i64) -> [f32; BLOCK] {
    let mut values = [0.0; BLOCK];
    if effect.pieces.is_empty() {
        return values;
    }
    let Some(parameter) = effect.kind.info().curve else {
        return values;
    };
    let piece_at = |frame: i64| {
        effect.pieces.partition_point(|piece| piece.frames.start <= frame).saturating_sub(1)
    };
    let value = |offset: usize| {
        let frame = start + offset as i64;
        let index = piece_at(frame);
        let Piece { frames, shape } = &effect.pieces[index];
        let own = parameter
            .clamp(shape.at((frame - frames.start) as f64 / (frames.end - frames.start) as f64));
        // A step at a row's border is spread over a fade, so that it does not click.
        let left = 1.0 - (frame - frames.start) as f64 / FADE.min(frames.end - frames.start) as f64;
        let before = if index > 0 && left > 0.0 {
            Some(parameter.clamp(effect.pieces[index - 1].shape.at(1.0)))
        } else {
            None
        };
        parameter.clamp(
            own + before.map_or(0.0, |before| (before - parameter.clamp(shape.at(0.0))) * left),
        ) as f32
    };
    let first = &effect.pieces[piece_at(start)];
    if first.shape.is_flat()
        && first.frames.start + FADE <= start
        && start + BLOCK as i64 <= first.frames.end
    {
        return [value(0); BLOCK];
    }
    let mut from = value(0);
    for (step, values) in values.chunks_mut(CONTROL_STEP).enumerate() {
        let to = value((step + 1) * CONTROL_STEP);
        for (index, value) in values.iter_mut().enumerate() {
            *value = from + (to - from) * (index as f32 / CONTROL_STEP as f32);
        }
        from = to;
    }
    values
}

//! The `beats` stretch: the song at its own speed, cut and spliced so that each transient lands on
//! its frame, once.
//!
//! Between two anchors the song plays on until it has strayed from its route, and is then spliced
//! where it is most like itself. Each anchor starts afresh, so any seek gives the same samples.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use super::correlation::best_match;
use super::transients::{Anchor, FURTHEST, Transients};
use crate::plan::Run;
use crate::source::Reader;
use crate::{BLOCK, Block, Error, Frame, SILENCE, simd};

/// How far past the frame it gives out it may have looked at its route, at half speed.
pub(super) const LOOK_AHEAD: i64 = 2 * FURTHEST;
/// Frames between two chances to splice.
const HOP: i64 = 512;
/// How far the song may stray, which is also half a cycle of the lowest bass that is matched.
const REACH: i64 = 576;
const CROSSFADE: i64 = 256;
/// A splice into an anchor ends this long before it, and its attack lasts this long after.
const GUARD: i64 = 64;
const ATTACK: i64 = 384;
/// The frames that are compared, and the stride of the rough search over them.
const COMPARED: usize = 768;
const STRIDE: usize = 4;

/// From timeline frame `at`, the file is read at `at + shift`. It has faded in by then.
#[derive(Clone, Copy)]
struct Cut {
    at: i64,
    shift: i64,
}

/// A place to go on from.
struct Splice {
    shift: i64,
    likeness: f32,
}

pub(super) struct Splicer {
    transients: Transients,
    /// In order, at least a crossfade apart. The last is an anchor's.
    cuts: VecDeque<Cut>,
    anchor: Anchor,
    frames: Vec<Frame>,
}

fn cut_for(anchor: Anchor, run: &Run) -> Cut {
    let lands = run.frame_of(anchor.frame);
    Cut { at: lands - GUARD, shift: anchor.frame - lands }
}

impl Splicer {
    /// Ready to give the block at `start`.
    pub fn new(run: &Run, start: i64, reader: &mut Reader) -> Result<Self, Error> {
        let mut transients = Transients::default();
        let anchor = transients.before(run.source_at(start).floor() as i64, reader)?;
        Ok(Self { transients, cuts: [cut_for(anchor, run)].into(), anchor, frames: Vec::new() })
    }

    pub fn render(
        &mut self,
        run: &Run,
        start: i64,
        reader: &mut Reader,
        out: &mut Block,
    ) -> Result<(), Error> {
        let end = start + BLOCK as i64;
        while let Some(last) = self.cuts.back().copied().filter(|last| last.at < end) {
            self.plan_to_next_anchor(last, run, reader)?;
        }
        while self.cuts.get(1).is_some_and(|next| next.at <= start) {
            self.cuts.pop_front();
        }
        for (index, cut) in
            self.cuts.iter().enumerate().take_while(|(_, cut)| cut.at - CROSSFADE < end)
        {
            if index == 0 {
                reader.read(start + cut.shift, out)?;
            } else {
                self.frames.resize(self.frames.len().max(BLOCK), SILENCE);
                reader.read(start + cut.shift, &mut self.frames[..BLOCK])?;
                cross_over(out, &self.frames, (start - cut.at + CROSSFADE) as i32);
            }
        }
        Ok(())
    }

    fn plan_to_next_anchor(
        &mut self,
        from: Cut,
        run: &Run,
        reader: &mut Reader,
    ) -> Result<(), Error> {
        let next = self.transients.after(self.anchor.frame, reader)?;
        let to = cut_for(next, run);
        let mut shift = from.shift;
        let mut hops = Vec::new();
        for at in (from.at + GUARD + ATTACK + CROSSFADE..=to.at - CROSSFADE).step_by(HOP as usize) {
            // Neither anchor's attack may be read a second time.
            let until = if at + HOP > to.at - CROSSFADE { to.at } else { at + HOP };
            let highest = next.frame - GUARD - until;
            let lowest = (self.anchor.frame + ATTACK + CROSSFADE - at).min(highest);
            let wanted = run.source_at(at).round() as i64 - at;
            if shift > highest || (shift - wanted).abs() > REACH {
                let top = (wanted + REACH).clamp(lowest, highest);
                let shifts = (top - 2 * REACH).max(lowest)..=top;
                shift = self.most_alike(at - CROSSFADE, shift, shifts, reader)?.shift;
            }
            hops.push(Cut { at, shift });
        }
        // With no transient to hide a join that is out of phase, the song slides into phase on the way.
        let slide = if next.is_transient() { 0 } else { self.phase_error(shift, to, reader)? };
        let count = hops.len() as i64;
        let mut last = from.shift;
        for (done, Cut { at, shift }) in (1..).zip(hops) {
            let shift = shift + slide * done / count;
            if std::mem::replace(&mut last, shift) != shift {
                self.cuts.push_back(Cut { at, shift });
            }
        }
        self.cuts.push_back(to);
        self.anchor = next;
        Ok(())
    }

    /// The fewest frames to add to `shift` for the file to run smoothly into `cut`.
    fn phase_error(&mut self, shift: i64, cut: Cut, reader: &mut Reader) -> Result<i64, Error> {
        let mut within = |reach: i64| {
            self.most_alike(
                cut.at - CROSSFADE,
                shift,
                cut.shift - reach..=cut.shift + reach,
                reader,
            )
        };
        let found = [within(REACH / 9)?, within(REACH / 3)?, within(REACH)?];
        let best = found.iter().fold(f32::MIN, |best, splice| best.max(splice.likeness));
        let nearest = found.into_iter().find(|splice| splice.likeness >= 0.99 * best);
        Ok(nearest.map_or(0, |splice| cut.shift - splice.shift))
    }

    /// The one of `shifts` at which the file best goes on from `shift`, and how well.
    fn most_alike(
        &mut self,
        at: i64,
        shift: i64,
        shifts: RangeInclusive<i64>,
        reader: &mut Reader,
    ) -> Result<Splice, Error> {
        let (lowest, highest) = shifts.into_inner();
        let range = (highest - lowest) as usize;
        let model = self.mono(at + shift, COMPARED, reader)?;
        let search = self.mono(at + lowest, COMPARED + range, reader)?;
        let rough = STRIDE * best_match(&coarse(&model), &coarse(&search)).place;
        let near = rough.saturating_sub(STRIDE)..(rough + STRIDE).min(range) + COMPARED;
        let found = best_match(&model, &search[near.clone()]);
        Ok(Splice { shift: lowest + (near.start + found.place) as i64, likeness: found.likeness })
    }

    fn mono(&mut self, from: i64, count: usize, reader: &mut Reader) -> Result<Vec<f32>, Error> {
        self.frames.resize(self.frames.len().max(count), SILENCE);
        reader.read(from, &mut self.frames[..count])?;
        Ok(self.frames[..count].iter().map(|[left, right]| left + right).collect())
    }
}

fn coarse(samples: &[f32]) -> Vec<f32> {
    samples.as_chunks::<STRIDE>().0.iter().map(|group| group.iter().sum()).collect()
}

/// Goes from `old` to `new` along a smooth step, of which `gone` frames have passed.
fn cross_over(old: &mut Block, new: &[Frame], gone: i32) {
    fearless_simd::dispatch!(simd::level(), _ => {
        for (index, (frame, new)) in old.iter_mut().zip(new).enumerate() {
            let along = ((gone + index as i32) as f32 / CROSSFADE as f32).clamp(0.0, 1.0);
            let share = along * along * (3.0 - 2.0 * along);
            frame[0] = (1.0 - share) * frame[0] + share * new[0];
            frame[1] = (1.0 - share) * frame[1] + share * new[1];
        }
    });
}

//! Effects that play earlier sound again.

use std::ops::Range;

use beatloom_formats::model::{Bpm, Dialect};

use super::{Moment, Processor, mix};
use crate::envelope::FADE;
use crate::svf::flushed;
use crate::{Frame, RATE, SILENCE, simd};

pub(super) struct Echo {
    /// One delay's worth of output, or empty when no repeat falls inside the row.
    line: Vec<Frame>,
    feedback: f64,
}

impl Echo {
    const LONGEST_FRAMES: f64 = 60.0 * RATE;
    const ENTRY_FRAMES: i64 = FADE / 4;

    pub fn new(bpm: Bpm, feedback: f64, dialect: Dialect, row_frames: i64) -> Self {
        let delay = match dialect {
            Dialect::Documented => bpm.beat_length().exact_frames().round(),
            Dialect::Pdje09 => (bpm.0 / 60.0 * RATE).trunc() + 1.0,
        };
        let delay = delay.clamp(1.0, Self::LONGEST_FRAMES) as i64;
        Self { line: vec![SILENCE; if delay < row_frames { delay as usize } else { 0 }], feedback }
    }
}

/// Adds the frames to what `line` holds of the last repeat, and mixes the sum into them.
fn repeat(frames: &mut [Frame], line: &mut [Frame], amounts: &[f32], feedback: f64) {
    fearless_simd::dispatch!(simd::level(), _ => {
        for (kept, sample) in line.as_flattened_mut().iter_mut().zip(frames.as_flattened()) {
            *kept = flushed(f64::from(*sample) + feedback * f64::from(*kept)) as f32;
        }
        for ((frame, wet), amount) in frames.iter_mut().zip(line).zip(amounts) {
            *frame = mix(*frame, *wet, *amount);
        }
    });
}

impl Processor for Echo {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        let mut done = 0;
        while done < frames.len() && !self.line.is_empty() {
            let elapsed = moment.elapsed + done as i64;
            let slot = elapsed as usize % self.line.len();
            let count = (frames.len() - done).min(self.line.len() - slot);
            let line = &mut self.line[slot..][..count];
            repeat(&mut frames[done..][..count], line, &moment.curve[done..], self.feedback);
            // The row starts in mid-sound, and that step would come back as a click at each repeat.
            for (kept, at) in line.iter_mut().zip(elapsed..Self::ENTRY_FRAMES) {
                *kept = kept.map(|sample| sample * ((at + 1) as f32 / Self::ENTRY_FRAMES as f32));
            }
            done += count;
        }
    }

    fn memory(&self) -> i64 {
        let repeats = (1e-4_f64.ln() / self.feedback.abs().ln()).ceil();
        self.line.len() as i64 * repeats as i64
    }
}

pub(super) struct Roll {
    /// In frames, and not rounded, so that repeats stay on the beat.
    period: f64,
    /// The first cycle, and a little more to cross over with at each seam.
    sample: Vec<Frame>,
}

impl Roll {
    const SEAM_FRAMES: usize = 48;

    pub fn new(bpm: Bpm, row_frames: i64) -> Self {
        let period = bpm.beat_length().exact_frames();
        let repeats = period < row_frames as f64;
        Self {
            period,
            sample: vec![
                SILENCE;
                if repeats { period.ceil() as usize + Self::SEAM_FRAMES + 1 } else { 0 }
            ],
        }
    }
}

impl Processor for Roll {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        let start_of = |cycle: f64| (cycle * self.period).round() as i64;
        for ((frame, amount), at) in frames.iter_mut().zip(moment.curve).zip(moment.elapsed..) {
            if let Some(slot) = self.sample.get_mut(at as usize) {
                *slot = *frame;
            }
            let cycle = ((at as f64 + 0.5) / self.period).floor();
            let since =
                |cycle: f64| self.sample.get((at - start_of(cycle)).max(0) as usize).copied();
            let Some(mut wet) = since(cycle) else { continue };
            let into = (at - start_of(cycle)).max(0) as usize;
            if cycle > 0.0
                && into < Self::SEAM_FRAMES
                && let Some(tail) = since(cycle - 1.0)
            {
                wet = mix(tail, wet, (into + 1) as f32 / Self::SEAM_FRAMES as f32);
            }
            *frame = mix(*frame, wet, *amount);
        }
    }

    fn captured(&self) -> Range<i64> {
        0..self.sample.len() as i64
    }
}

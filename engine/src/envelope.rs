//! Fades at the edges of a sound, as a function of position alone.

use std::ops::Range;

use crate::Frame;

/// 5 ms: long enough to hide a step, short enough to pass for a cut.
pub const FADE: i64 = 240;
/// For a sound that starts from silence, where a longer fade would blunt its first drum.
pub const ATTACK: i64 = 32;

/// Where one's `fall` is the next one's `rise`, the two always sum to 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Envelope {
    pub rise: Range<i64>,
    pub fall: Range<i64>,
}

fn ramp(range: &Range<i64>, frame: i64) -> f32 {
    match frame {
        _ if frame >= range.end => 1.0,
        _ if frame < range.start => 0.0,
        _ => (frame - range.start + 1) as f32 / (range.end - range.start + 1) as f32,
    }
}

impl Envelope {
    pub fn extent(&self) -> Range<i64> {
        self.rise.start..self.fall.end
    }

    pub fn gain(&self, frame: i64) -> f32 {
        (ramp(&self.rise, frame) - ramp(&self.fall, frame)).max(0.0)
    }

    pub fn is_open(&self, start: i64, frames: usize) -> bool {
        start >= self.rise.end && start + frames as i64 <= self.fall.start
    }

    /// Fades `frames`, the first of which is at `start`.
    pub fn apply(&self, start: i64, frames: &mut [Frame]) {
        if !self.is_open(start, frames.len()) {
            for (at, frame) in (start..).zip(frames) {
                *frame = frame.map(|sample| sample * self.gain(at));
            }
        }
    }
}

//! Beatloom's sound: a project goes in and samples come out. No user interface.
//!
//! A [`Plan`] is an immutable description of a mix in frames. A voice renders one clip of it from
//! any position, and both the [`Renderer`] and [`playback`] do no more than sum voices.

#![warn(missing_docs)]

pub mod analysis;
mod deck;
mod effects;
mod envelope;
mod error;
pub mod export;
mod limiter;
mod plan;
pub mod playback;
mod renderer;
mod sampler;
mod simd;
mod sinc;
mod source;
mod svf;
mod synth;
// Shared with the program, and no interface.
#[doc(hidden)]
pub mod system_library;
mod voice;

pub use error::Error;
pub use plan::{Plan, Route, Samples};
pub use renderer::Renderer;
pub use source::{AudioCache, AudioInfo, Peak, Peaks};

/// A left and a right sample at 48 kHz.
pub type Frame = [f32; 2];

const SILENCE: Frame = [0.0; 2];
const RATE: f64 = beatloom_formats::model::SAMPLE_RATE as f64;

/// Everything is rendered in blocks of this many frames, counted from the timeline's start.
/// That is why the result does not depend on how much a caller asks for at a time.
const BLOCK: usize = 256;
type Block = [Frame; BLOCK];

fn block_start(frame: i64) -> i64 {
    frame - frame.rem_euclid(BLOCK as i64)
}

fn add(sum: &mut [Frame], part: &[Frame]) {
    fearless_simd::dispatch!(simd::level(), _ => {
        for (sum, part) in sum.as_flattened_mut().iter_mut().zip(part.as_flattened()) {
            *sum += part;
        }
    });
}

/// The frames that both ranges hold, if any.
fn overlap(a: &std::ops::Range<i64>, b: &std::ops::Range<i64>) -> Option<std::ops::Range<i64>> {
    Some(a.start.max(b.start)..a.end.min(b.end)).filter(|both| !both.is_empty())
}

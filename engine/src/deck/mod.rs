//! A clip's sound before its effects.

mod angles;
mod correlation;
mod fft;
mod head;
mod reading;
mod splice;
mod stretch;
mod tape;
mod transients;
mod vocoder;

pub(crate) use tape::Tape;

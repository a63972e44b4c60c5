//! A clip's sound before its effects.

mod correlation;
mod head;
mod splice;
mod stretch;
mod tape;
mod transients;

pub(crate) use tape::Tape;

//! A clip's sound before its effects.

mod head;
mod splice;
mod stretch;
mod tape;
mod transients;

pub(crate) use tape::Tape;

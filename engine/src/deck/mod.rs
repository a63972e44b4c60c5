//! A clip's sound before its effects.

mod head;
mod stretch;
mod tape;

pub(crate) use tape::Tape;

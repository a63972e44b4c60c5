//! StepMania's `.sm` and `.ssc`.

mod read;
mod tags;
mod timing;
mod write;

pub(super) use read::import;
pub(super) use write::export;

/// StepMania keeps timing on a grid of this many rows a beat.
const ROWS_PER_BEAT: u32 = 48;

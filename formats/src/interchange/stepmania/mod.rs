//! StepMania's `.sm` and `.ssc`.
//!
//! An export reads the imported text again, and rewrites only the tags and rows that now differ.

mod cells;
mod fields;
mod measures;
mod read;
mod simfile;
mod tags;
mod timing;
mod write;
mod write_timing;

pub(super) use fields::{audio_name, own_features};
pub(super) use read::import;
pub(super) use write::export;

/// StepMania keeps notes and timing on a grid of this many rows a beat.
const ROWS_PER_BEAT: u32 = 48;

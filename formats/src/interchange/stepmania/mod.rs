//! StepMania's `.sm` and `.ssc`.
//!
//! An export reads the imported text again, and rewrites only the tags and rows that now differ.

mod cells;
mod fields;
mod kept_tags;
mod keysounds;
mod listed_tags;
mod measures;
mod read;
mod rounding;
mod simfile;
mod summary;
mod tags;
mod text_edits;
mod timing;
mod write;
mod write_extras;
mod write_timing;

pub(super) use fields::{audio_name, own_features};
pub use kept_tags::shift_kept_tags;
pub(crate) use kept_tags::with_the_songs_tempo;
pub(super) use kept_tags::{audio_of_chart, take_over};
pub use listed_tags::{
    TagEntry, TagList, TagValue, is_in_a_fake_range, set_tag_entry, tag_entries,
};
pub(super) use read::import;
pub(super) use simfile::format_of;
pub(super) use summary::summary;
pub(super) use text_edits::{shifted, with_tag};
pub(super) use write::{export, first_beat};

/// StepMania keeps notes and timing on a grid of this many rows a beat.
const ROWS_PER_BEAT: u32 = 48;

/// The key under which a note's row keeps what only StepMania knows of it.
const HEAD_KEY: &str = "sm_cell";

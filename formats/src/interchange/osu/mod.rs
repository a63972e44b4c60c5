//! osu!mania's `.osu` and `.osz`.
//!
//! An export reads the imported text again, and rewrites only the lines that now differ.

mod archive;
mod as_written;
mod bookmarks;
mod details;
mod fields;
mod map;
mod objects;
mod points;
mod read;
mod sample_events;
mod sections;
mod summary;
mod text_edits;
mod write;
mod write_map;
mod write_points;

use std::ops::RangeInclusive;

pub(super) use archive::{import_archive, rate_edit_rank};
pub use archive::{write_archive, write_archive_with_progress};
pub use as_written::{MapSettings, WrittenMap};
pub(crate) use details::differing_details;
pub(super) use fields::{audio_name, left_by_notes, own_features};
pub(super) use read::{MapFile, check, import, import_maps};
pub(super) use sample_events::sample_events;
pub(super) use sections::Sections;
pub(super) use summary::{SongKey, song_key, summary};
pub(super) use text_edits::{shifted, with_tag};
pub(super) use write::{export, export_archive, export_maps};
pub use write_map::WrittenNote;

/// The scroll speeds that osu! plays. It holds any other to the nearer end.
pub const SCROLL_SPEEDS: RangeInclusive<f64> = 0.01..=10.0;
const MOST_KEYS: usize = 18;
/// Times are cut to whole milliseconds, so a line this near to a note is that note.
const SAME_MS: f64 = 1.05;

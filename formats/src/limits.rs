//! Sizes past which input is refused quickly instead of exhausting the machine.

use std::ops::RangeInclusive;

use crate::units::Seconds;

/// The longest mix.
pub const TIMELINE: Seconds = Seconds(24.0 * 3600.0);
/// The most items in a project.
pub const ROWS: usize = 2_000_000;
/// The largest text file, also after unzipping.
pub const TEXT_BYTES: u64 = 256 << 20;
/// The deepest lists and objects in a file.
pub const NESTING: usize = 64;
/// The slowest and fastest that a song is played, as a factor.
pub const STRETCH: RangeInclusive<f64> = 0.125..=8.0;
/// PDJE's own limit on a title or composer, before it is encoded.
pub const NAME_BYTES: usize = 189;

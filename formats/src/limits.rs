//! Sizes past which input is refused quickly instead of exhausting the machine.

use std::ops::RangeInclusive;

use crate::model::Seconds;

pub const TIMELINE: Seconds = Seconds(24.0 * 3600.0);
pub const ROWS: usize = 2_000_000;
pub const TEXT_BYTES: u64 = 256 << 20;
pub const NESTING: usize = 64;
pub const STRETCH: RangeInclusive<f64> = 0.125..=8.0;
/// PDJE's own limit on a title or composer, before it is encoded.
pub const NAME_BYTES: usize = 189;

//! What charts of each level are like.

use std::ops::RangeInclusive;

use beatloom_formats::model::Slot;

pub const LEVELS: RangeInclusive<u32> = 1..=20;

#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    pub rows_a_second: f64,
    /// The others are shares of the rows.
    pub jumps: f64,
    pub holds: f64,
    pub off_the_beat: f64,
    pub off_the_eighths: f64,
}

/// A level, and the fields of [`Level`] in their order. From 3.5 to 11.5 these are the medians of
/// 190 In The Groove charts, and the rest carries their trend on.
const KNOWN: [(f64, [f64; 5]); 8] = [
    (1.0, [0.8, 0.02, 0.2, 0.0, 0.0]),
    (2.0, [1.2, 0.04, 0.3, 0.03, 0.0]),
    (3.5, [1.7, 0.06, 0.33, 0.15, 0.01]),
    (5.5, [2.3, 0.07, 0.24, 0.19, 0.02]),
    (7.5, [3.1, 0.07, 0.22, 0.36, 0.08]),
    (9.5, [4.1, 0.06, 0.14, 0.52, 0.22]),
    (11.5, [4.8, 0.04, 0.07, 0.62, 0.33]),
    (20.0, [10.0, 0.02, 0.02, 0.75, 0.5]),
];

impl Level {
    pub fn at(level: u32) -> Self {
        let level = f64::from(level.clamp(*LEVELS.start(), *LEVELS.end()));
        let above = KNOWN.partition_point(|(known, _)| *known < level).max(1);
        let ((low, below), (high, above)) = (KNOWN[above - 1], KNOWN[above]);
        let share = (level - low) / (high - low);
        let [rows_a_second, jumps, holds, off_the_beat, off_the_eighths] =
            std::array::from_fn(|field| below[field] + share * (above[field] - below[field]));
        Self { rows_a_second, jumps, holds, off_the_beat, off_the_eighths }
    }
}

/// The slot that a chart of this level usually has.
pub fn slot_of_level(level: u32) -> Slot {
    match level {
        ..=2 => Slot::Beginner,
        3..=5 => Slot::Easy,
        6..=8 => Slot::Medium,
        9..=10 => Slot::Hard,
        _ => Slot::Challenge,
    }
}

//! Quantities that must not be mixed up.

use std::fmt;

use serde::{Deserialize, Serialize};

/// PDJE counts frames at this rate, whatever a file's own rate is.
pub const SAMPLE_RATE: u32 = 48_000;

/// A time or a length of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Seconds(pub f64);

/// A whole number of frames at [`SAMPLE_RATE`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Frames(pub i64);

/// Frames at [`SAMPLE_RATE`] from the start of an audio file.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct FilePosition(pub f64);

/// Beats a minute.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Bpm(pub f64);

/// A frequency.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Hertz(pub f64);

/// A level, as 20 times the logarithm of a factor.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Decibels(pub f64);

/// A short length of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Milliseconds(pub f64);

impl Seconds {
    /// The nearest frame. Absurd times saturate far enough from `i64::MAX` to leave room for sums.
    pub fn frames(self) -> Frames {
        const FAR: f64 = (1_i64 << 52) as f64;
        Frames(self.exact_frames().round().clamp(-FAR, FAR) as i64)
    }

    /// At 48 kHz, and not rounded.
    pub fn exact_frames(self) -> f64 {
        self.0 * f64::from(SAMPLE_RATE)
    }
}

/// As a clock shows it: `1:04.210`.
impl fmt::Display for Seconds {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let millis = (self.0.abs() * 1000.0).round() as u64;
        let sign = if self.0 < 0.0 && millis > 0 { "-" } else { "" };
        write!(out, "{sign}{}:{:02}.{:03}", millis / 60_000, millis / 1000 % 60, millis % 1000)
    }
}

impl Frames {
    /// At 48 kHz.
    pub fn seconds(self) -> Seconds {
        Seconds(self.0 as f64 / f64::from(SAMPLE_RATE))
    }
}

impl FilePosition {
    /// At 48 kHz.
    pub fn seconds(self) -> Seconds {
        Seconds(self.0 / f64::from(SAMPLE_RATE))
    }
}

impl Bpm {
    /// That of a new project.
    pub const DEFAULT: Self = Self(120.0);

    /// How long one beat takes.
    pub fn beat_length(self) -> Seconds {
        Seconds(60.0 / self.0)
    }

    /// Whether time can be counted by it.
    pub fn is_valid(self) -> bool {
        self.0.is_finite() && self.0 > 0.0
    }
}

impl Decibels {
    /// As a factor on samples.
    pub fn gain(self) -> f64 {
        10_f64.powf(self.0 / 20.0)
    }

    /// Minus infinity for 0.
    pub fn from_gain(gain: f64) -> Self {
        Self(20.0 * gain.log10())
    }
}

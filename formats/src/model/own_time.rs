//! Speech, jingles and effects, which follow no tempo.

use serde::{Deserialize, Serialize};

use super::{Decibels, Seconds};

/// Marks a song whose clips play at the file's own speed, and are no songs of the set.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct OwnTime {
    /// Of the file.
    #[serde(rename = "seconds")]
    pub length: Seconds,
    /// `None` leaves the music as it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ducking: Option<Ducking>,
}

impl OwnTime {
    /// For a file of `length`.
    pub fn new(length: Seconds, ducking: Option<Ducking>) -> Self {
        Self { length, ducking }
    }
}

/// How the music makes way for a clip.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Ducking {
    /// How much lower it is.
    #[serde(rename = "depth_db")]
    pub depth: Decibels,
    /// It goes down over this time before the clip.
    #[serde(rename = "attack_seconds")]
    pub attack: Seconds,
    /// It comes back over this time after the clip.
    #[serde(rename = "release_seconds")]
    pub release: Seconds,
}

impl Default for Ducking {
    fn default() -> Self {
        Self { depth: Decibels(12.0), attack: Seconds(0.4), release: Seconds(1.0) }
    }
}

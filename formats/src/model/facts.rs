//! What analysis has learnt about a song.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Bpm, Decibels, Seconds};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Key {
    /// Semitones above C.
    pub tonic: u8,
    pub minor: bool,
}

impl Key {
    /// The hour on the Camelot wheel, from 1 to 12. Neighbouring hours are a fifth apart.
    pub fn hour(self) -> u8 {
        (self.tonic % 12 * 7 + if self.minor { 4 } else { 7 }) % 12 + 1
    }

    /// Such as `8A` for A minor.
    pub fn camelot(self) -> String {
        format!("{}{}", self.hour(), if self.minor { 'A' } else { 'B' })
    }

    /// Steps on the Camelot wheel. Keys at most one apart mix well.
    pub fn distance(self, other: Self) -> u8 {
        let round = self.hour().abs_diff(other.hour());
        round.min(12 - round) + u8::from(self.minor != other.minor)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = ["C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B"];
        write!(
            out,
            "{} {}",
            names[usize::from(self.tonic % 12)],
            if self.minor { "minor" } else { "major" }
        )
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Facts {
    pub key: Option<Key>,
    /// Integrated loudness. `None` for silence.
    pub lufs: Option<Decibels>,
    /// The highest sample, where full scale is 1.
    pub peak: f64,
    /// From where the song is near its full loudness to where it last is.
    #[serde(rename = "body_seconds")]
    pub body: [Seconds; 2],
    /// The likely tempos, best first. Empty when there is no beat.
    pub tempos: Vec<Bpm>,
    /// How clear the beat is, from 0 to 1.
    pub confidence: f64,
    #[serde(flatten)]
    unknown: super::UnknownKeys,
}

//! What analysis has learnt about a song.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Beat, Bpm, Contour, Decibels, OwnTime, Seconds};

/// A musical key.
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

    /// The key of the same music, `semitones` higher.
    pub fn shifted(self, semitones: i32) -> Self {
        Self { tonic: (i32::from(self.tonic) + semitones).rem_euclid(12) as u8, ..self }
    }

    /// Reads `F#m`, `Db major`, the Camelot wheel's `8A` and Open Key's `1m`. Taggers add cents or
    /// a second notation, as in `F#m +50` and `8B (C)`, and then the first that can be read counts.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_lowercase().replace("-sharp", "#").replace("-flat", "b");
        let name = name.replace(" sharp", "#").replace(" flat", "b").replace("-m", " m");
        name.split(['(', ')', '[', ']', '/', ',', ';', '|', '+', '-', '–']).find_map(Self::spelled)
    }

    fn spelled(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase().replace('♯', "#").replace('♭', "b");
        let letters = name.trim_start_matches(|letter: char| letter.is_ascii_digit());
        if let Ok(number @ 1..=12) = name[..name.len() - letters.len()].parse::<u8>() {
            let hour = if matches!(letters, "a" | "b") { number } else { (number + 6) % 12 + 1 };
            let minor = ["b", "d", "a", "m"].iter().position(|known| *known == letters)? >= 2;
            return (0..12).map(|tonic| Self { tonic, minor }).find(|key| key.hour() == hour);
        }
        let natural =
            "c d ef g a b".find(name.chars().next().filter(char::is_ascii_alphabetic)?)?;
        let (semitones, mode) = match name[1..].trim_start().split_at_checked(1) {
            Some(("#", mode)) => (1, mode),
            Some(("b", mode)) => (-1, mode),
            _ => (0, &name[1..]),
        };
        let minor = match mode.trim() {
            "m" | "min" | "minor" => true,
            "" | "maj" | "major" => false,
            _ => return None,
        };
        Some(Self { tonic: natural as u8, minor }.shifted(semitones))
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

/// What analysis found in a song, and what the user has corrected of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SongAnalysis {
    pub key: Option<Key>,
    /// Integrated loudness. `None` for silence.
    pub lufs: Option<Decibels>,
    /// The highest sample, where full scale is 1.
    pub peak: f64,
    /// From where the song is near its full loudness to where it last is.
    #[serde(rename = "body_seconds")]
    pub body: [Seconds; 2],
    /// Where the last sound has died away. An older analysis does not tell.
    #[serde(rename = "end_seconds", skip_serializing_if = "Option::is_none")]
    pub end: Option<Seconds>,
    /// The likely tempos, best first. Empty when there is no beat.
    pub tempos: Vec<Bpm>,
    /// From 0 to 1: [`Certainty::least`].
    pub confidence: f64,
    /// `None` where there is no beat, in an older analysis, and once the user has settled the grid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certainty: Option<Certainty>,
    /// The first beat of the music, which may be a pickup.
    #[serde(rename = "first_beat_seconds", skip_serializing_if = "Option::is_none")]
    pub first_beat: Option<Seconds>,
    /// The first beat that begins a bar.
    #[serde(rename = "first_downbeat_seconds", skip_serializing_if = "Option::is_none")]
    pub first_downbeat: Option<Seconds>,
    /// `None` for the usual four.
    #[serde(skip_serializing_if = "Option::is_none")]
    beats_a_bar: Option<u8>,
    /// Where in the file the phrases begin.
    #[serde(rename = "phrases_seconds", skip_serializing_if = "Vec::is_empty")]
    pub phrases: Vec<Seconds>,
    /// By place.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cues: Vec<CuePoint>,
    /// How much later the sound is here than in the DJ program that the grid came from.
    #[serde(rename = "decoder_shift_seconds", skip_serializing_if = "Option::is_none")]
    pub decoder_shift: Option<Seconds>,
    /// When the user's library had last changed the song as it was copied, in milliseconds from 1970.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prepared_at: Option<i64>,
    #[serde(skip_serializing_if = "Contour::is_empty")]
    pub contour: Contour,
    /// How strongly the sound repeats at its tempo, from 0 to 1. An older analysis does not tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pulse: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_time: Option<OwnTime>,
    #[serde(flatten)]
    unknown: super::UnknownKeys,
}

impl SongAnalysis {
    /// The beats in each bar of the song, from its beat 0.
    pub fn beats_a_bar(&self) -> u8 {
        self.beats_a_bar.filter(|beats| *beats > 0).unwrap_or(4)
    }

    /// As analysis counted them, or as the user has corrected that.
    pub fn set_beats_a_bar(&mut self, beats: u8) {
        self.beats_a_bar = (beats != 4).then_some(beats);
    }

    /// Whether the sound has been measured. A library can tell of a song that nobody has heard.
    pub fn is_measured(&self) -> bool {
        self.peak > 0.0 || (self.cues.is_empty() && self.key.is_none())
    }
}

/// A place in a song's file that a DJ has marked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CuePoint {
    #[serde(rename = "seconds")]
    pub place: Seconds,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    #[serde(skip_serializing_if = "CueKind::is_plain")]
    pub kind: CueKind,
    #[serde(flatten)]
    unknown: super::UnknownKeys,
}

/// What a [`CuePoint`] is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CueKind {
    #[default]
    Plain,
    /// The start of a loop of this length.
    #[serde(rename = "loop_seconds")]
    Loop(Seconds),
    /// Where the song comes in after another.
    MixIn,
    /// Where the next song comes in.
    MixOut,
}

impl CueKind {
    fn is_plain(&self) -> bool {
        *self == Self::Plain
    }

    /// What a cue of this kind is called until it has a name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plain => "Cue",
            Self::Loop(_) => "Loop",
            Self::MixIn => "Mix in",
            Self::MixOut => "Mix out",
        }
    }
}

impl CuePoint {
    /// `name` may be empty.
    pub fn new(place: Seconds, name: impl Into<String>) -> Self {
        Self { place, name: name.into(), ..Self::default() }
    }

    /// The same place and name for another purpose.
    pub fn of_kind(self, kind: CueKind) -> Self {
        Self { kind, ..self }
    }

    /// Its name, or else its kind's. A plain cue may have none.
    pub fn label(&self) -> &str {
        if self.name.is_empty() && self.kind != CueKind::Plain {
            self.kind.name()
        } else {
            &self.name
        }
    }
}

/// How far each answer of the analysis is ahead of the next best, from 0 to 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Certainty {
    pub tempo: f64,
    /// That the grid is on the beat and not between.
    pub beat: f64,
    /// That it starts on a downbeat.
    pub bar: f64,
    /// How much later the next best beat is.
    pub other_beat: Beat,
    /// How much later the next best downbeat is.
    pub other_downbeat: Beat,
    /// The start and the end of each stretch of the file in which the grid has lost the beat.
    #[serde(rename = "lost_seconds", skip_serializing_if = "Vec::is_empty")]
    pub lost: Vec<[Seconds; 2]>,
    #[serde(flatten)]
    unknown: super::UnknownKeys,
}

impl Certainty {
    /// An answer below this is worth listening to.
    pub const DOUBTFUL: f64 = 0.5;

    /// The grid is as sure as the weakest of the three. One that loses the beat is doubtful.
    pub fn least(&self) -> f64 {
        let least = self.tempo.min(self.beat).min(self.bar);
        if self.lost.is_empty() { least } else { least.min(Self::DOUBTFUL / 2.0) }
    }
}

#[test]
fn keys_are_read_in_every_notation() {
    let camelot = |name| Key::named(name).map(Key::camelot).unwrap_or_default();
    assert_eq!(
        ["Am", "08A", "1m", "C", "1d", "F#m", "Bb major", "Bbm", "B", "10m"].map(camelot),
        ["8A", "8A", "8A", "8B", "8B", "11A", "6B", "3A", "1B", "5A"]
    );
    assert_eq!(
        ["F#m +50", "8B (C)", "Am -12", "8A - Am", "1m/8A", "E-flat minor", "A-Minor", "o (2A)"]
            .map(camelot),
        ["11A", "8B", "8A", "8A", "8A", "2A", "8A", "2A"]
    );
    assert_eq!(["", "13A", "H", "é", "Aé", "o", " d x"].map(camelot), [""; 7]);
}

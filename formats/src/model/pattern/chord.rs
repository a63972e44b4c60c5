//! An instrument that plays a chord on other instruments.

use serde::{Deserialize, Serialize};

/// Which intervals a chord has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ChordType {
    Major,
    Minor,
    Major7,
    Minor7,
    Dominant7,
    Sus2,
    Sus4,
    Diminished,
    Augmented,
}

impl ChordType {
    /// In the order in which to offer them.
    pub const ALL: [Self; 9] = [
        Self::Major,
        Self::Minor,
        Self::Major7,
        Self::Minor7,
        Self::Dominant7,
        Self::Sus2,
        Self::Sus4,
        Self::Diminished,
        Self::Augmented,
    ];

    fn semitones(self) -> &'static [i32] {
        match self {
            Self::Major => &[0, 4, 7],
            Self::Minor => &[0, 3, 7],
            Self::Major7 => &[0, 4, 7, 11],
            Self::Minor7 => &[0, 3, 7, 10],
            Self::Dominant7 => &[0, 4, 7, 10],
            Self::Sus2 => &[0, 2, 7],
            Self::Sus4 => &[0, 5, 7],
            Self::Diminished => &[0, 3, 6],
            Self::Augmented => &[0, 4, 8],
        }
    }
}

/// How a chord's notes are spread over the octaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Voicing {
    Close,
    /// Every second voice an octave up.
    Open,
    /// The second voice from the top an octave down.
    Drop2,
}

impl Voicing {
    /// In the order in which to offer them.
    pub const ALL: [Self; 3] = [Self::Close, Self::Open, Self::Drop2];
}

/// An instrument that plays a chord's notes on other slots.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Chord {
    pub enabled: bool,
    /// The slots that the voices go round, from the lowest voice up.
    pub links: Vec<u8>,
    #[serde(rename = "type")]
    pub kind: ChordType,
    pub inversion: u8,
    pub voicing: Voicing,
    /// At 1 each voice is softer than the one below by a quarter of the note's velocity.
    pub velocity_spread: f64,
    /// Semitones by which the top voice is moved.
    pub pitch_spread: i8,
}

impl Default for Chord {
    fn default() -> Self {
        Self {
            enabled: true,
            links: Vec::new(),
            kind: ChordType::Minor7,
            inversion: 0,
            voicing: Voicing::Close,
            velocity_spread: 0.2,
            pitch_spread: 0,
        }
    }
}

impl Chord {
    /// The most slots that it plays on.
    pub const MOST_LINKS: usize = 8;

    /// The slot, pitch and velocity of each voice.
    pub fn voices(&self, root: u8, velocity: u8) -> Vec<(u8, u8, u8)> {
        if !self.enabled {
            return Vec::new();
        }
        let mut steps = self.kind.semitones().to_vec();
        let count = steps.len();
        for step in steps.iter_mut().take(usize::from(self.inversion) % count) {
            *step += 12;
        }
        steps.sort_unstable();
        match self.voicing {
            Voicing::Close => {}
            Voicing::Open => {
                for step in steps.iter_mut().skip(1).step_by(2) {
                    *step += 12;
                }
            }
            Voicing::Drop2 => steps[count - 2] -= 12,
        }
        steps.sort_unstable();
        steps[count - 1] += i32::from(self.pitch_spread);
        let voice = |((place, step), slot): ((u8, i32), &u8)| {
            let softer = 1.0 - self.velocity_spread * f64::from(place) / 4.0;
            (
                *slot,
                (i32::from(root) + step).clamp(0, 127) as u8,
                (f64::from(velocity) * softer).round() as u8,
            )
        };

        (0..).zip(steps).zip(self.links.iter().cycle()).map(voice).collect()
    }
}

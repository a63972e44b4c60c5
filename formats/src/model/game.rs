//! The games that a chart can be for, and their difficulty slots.

use serde::{Deserialize, Serialize};

/// What a chart is played in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Game {
    /// One of StepMania's steps types, such as `dance-single`.
    Steps(String),
    /// A key for each rail, as in osu!mania.
    Keys,
}

/// Of the types with one number of columns, the usual one comes first.
const STEPS_TYPES: [(&str, usize); 18] = [
    ("dance-single", 4),
    ("dance-double", 8),
    ("dance-solo", 6),
    ("dance-threepanel", 3),
    ("dance-couple", 8),
    ("dance-routine", 8),
    ("pump-single", 5),
    ("pump-halfdouble", 6),
    ("pump-double", 10),
    ("pump-couple", 10),
    ("pump-routine", 10),
    ("kb7-single", 7),
    ("pnm-five", 5),
    ("pnm-nine", 9),
    ("techno-single4", 4),
    ("techno-single8", 8),
    ("techno-double8", 16),
    ("bm-double5", 12),
];

impl Game {
    /// The well-known steps types, each with its number of columns.
    pub fn steps_types() -> impl Iterator<Item = (&'static str, usize)> {
        STEPS_TYPES.into_iter()
    }

    /// The number of columns, for a steps type that is known.
    pub fn columns(&self) -> Option<usize> {
        let Self::Steps(name) = self else { return None };
        Self::steps_types()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, columns)| columns)
    }
}

/// StepMania's place for a chart among a song's difficulties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Slot {
    Beginner,
    Easy,
    Medium,
    Hard,
    Challenge,
    Edit,
}

impl Slot {
    /// From the easiest.
    pub const ALL: [Self; 6] =
        [Self::Beginner, Self::Easy, Self::Medium, Self::Hard, Self::Challenge, Self::Edit];

    /// Its name, and then those that older simfiles use.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Beginner => &["Beginner"],
            Self::Easy => &["Easy", "Basic", "Light"],
            Self::Medium => &["Medium", "Another", "Trick", "Standard", "Difficult"],
            Self::Hard => &["Hard", "SSR", "Maniac", "Heavy"],
            Self::Challenge => &["Challenge", "SManiac", "Expert", "Oni"],
            Self::Edit => &["Edit"],
        }
    }

    /// As a simfile has it.
    pub fn name(self) -> &'static str {
        self.names()[0]
    }

    /// In any case, and by its old names too.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|slot| slot.names().iter().any(|own| own.eq_ignore_ascii_case(name)))
    }
}

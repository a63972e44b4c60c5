//! The kinds of lane that a view can show.

use beatloom_formats::model::{Kind, Lane as Strip, Rail, RailId};

#[derive(Clone, Debug, PartialEq)]
pub enum Lane {
    Markers,
    Tempo,
    Joins,
    Deck(usize),
    Automation(usize, Kind),
    /// Where a song is dropped to get a deck of its own.
    NewDeck(usize),
    Patterns,
    Spectrogram,
    PianoRoll,
    TempoNotes,
    /// The flags beside the field.
    Timing,
    /// With its place in the list of rails.
    Rail(usize, Rail),
}

impl Lane {
    pub fn name(&self) -> String {
        match self {
            Self::Markers => "Markers".to_owned(),
            Self::PianoRoll => "MIDI file".to_owned(),
            Self::Tempo => "Tempo".to_owned(),
            Self::Joins => "Joins".to_owned(),
            Self::Patterns => "Placed patterns".to_owned(),
            Self::Deck(lane) => Strip::name(*lane),
            Self::Automation(lane, kind) => format!("{} {}", Strip::name(*lane), kind.name()),
            Self::NewDeck(_) => "New deck".to_owned(),
            Self::Spectrogram => "Spectrogram".to_owned(),
            Self::TempoNotes => "BPM notes".to_owned(),
            Self::Timing => "Timing".to_owned(),
            Self::Rail(_, rail) => rail.label(),
        }
    }

    /// Differs for every lane, which names need not.
    pub fn key(&self) -> (String, Option<RailId>) {
        match self {
            Self::Rail(_, rail) => (String::new(), Some(rail.id)),
            other => (other.name(), None),
        }
    }

    /// The deck lane that a clip dragged here goes on.
    pub fn deck(&self) -> Option<usize> {
        match self {
            Self::Deck(lane) | Self::Automation(lane, _) | Self::NewDeck(lane) => Some(*lane),
            _ => None,
        }
    }

    /// A rail's place in the list.
    pub fn rail(&self) -> Option<usize> {
        if let Self::Rail(place, _) = self { Some(*place) } else { None }
    }
}

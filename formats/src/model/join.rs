//! How one clip of a set goes into the next, as it was meant.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Beat, Bpm, DeckId, UnknownKeys};

/// One of the two clips of a join.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum JoinSide {
    Outgoing,
    Incoming,
}

/// Names a row that a join owns, since a file has no ids. Beats count from the join's start.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct JoinRowPlace {
    pub side: JoinSide,
    /// The [name](super::Kind::name) of its kind.
    pub kind: String,
    pub start: Beat,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub end: Option<Beat>,
}

/// A transition between two clips. It owns the rows that it lists, and no others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StoredJoin {
    pub outgoing: DeckId,
    pub incoming: DeckId,
    /// The name of the transition, such as `Bass swap`.
    pub style: String,
    /// What its rows are shaped for. They end with the one clip, and start with the other.
    #[serde(rename = "length_beats")]
    pub length: Beat,
    /// The tempo that its echoes and rolls were written for.
    pub bpm: Bpm,
    /// Where the tempo goes from the one song's to the other's, counted from the join's start.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tempo_change: Option<Range<Beat>>,
    #[serde(default)]
    pub rows: Vec<JoinRowPlace>,
    /// Set if its style and length are chosen anew for another pair of songs: the length to aim at.
    #[serde(default, rename = "auto_beats", skip_serializing_if = "Option::is_none")]
    pub auto_length: Option<Beat>,
    /// The name of the user's own style that its rows came from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub own_style: Option<String>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl StoredJoin {
    /// With no rows yet, and no change of tempo.
    pub fn new(outgoing: DeckId, incoming: DeckId, style: &str, length: Beat, bpm: Bpm) -> Self {
        Self {
            outgoing,
            incoming,
            style: style.to_owned(),
            length,
            bpm,
            tempo_change: None,
            rows: Vec::new(),
            auto_length: None,
            own_style: None,
            unknown: UnknownKeys::new(),
        }
    }
}

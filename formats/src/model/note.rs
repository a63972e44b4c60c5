//! Chart notes.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Beat, Bpm, ChartId, Span, Spelling};

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct RailId(pub u64);

impl fmt::Display for RailId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Note {
    pub chart: ChartId,
    /// Free text that the game defines, such as `TAP`. Only [`Note::TEMPO`] is reserved.
    pub kind: String,
    pub detail: u16,
    pub arguments: [String; 3],
    pub rail: RailId,
    pub span: Span,
    pub spelling: Spelling,
}

impl Note {
    /// The type of a note that is a tempo step for notes only.
    pub const TEMPO: &str = "BPM";
    pub const TAP: &str = "TAP";
    pub const HOLD: &str = "HOLD";
    pub const ROLL: &str = "ROLL";
    pub const MINE: &str = "MINE";
    pub const LIFT: &str = "LIFT";

    /// A tap, or a hold if `span` has an end.
    pub fn new(rail: RailId, span: Span) -> Self {
        let kind = if span.end.is_some() { Self::HOLD } else { Self::TAP };
        Self { kind: kind.to_owned(), rail, span, ..Self::default() }
    }

    pub fn tempo_step(beat: Beat, bpm: Bpm) -> Self {
        let arguments = [bpm.0.to_string(), String::new(), String::new()];
        Self { kind: Self::TEMPO.to_owned(), arguments, span: Span::point(beat), ..Self::default() }
    }

    pub fn is_tempo(&self) -> bool {
        self.kind == Self::TEMPO
    }

    /// The tempo that this note sets, if it is a tempo note with a usable value.
    pub fn tempo(&self) -> Option<Bpm> {
        let bpm = self.is_tempo().then(|| self.arguments[0].trim().parse().ok())??;
        Some(Bpm(bpm)).filter(|bpm| bpm.is_valid())
    }
}

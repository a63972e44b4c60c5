//! Chart notes.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Beat, Bpm, ChartId, NoteBeat, Span, Spelling, Written};

/// The number by which PDJE knows a rail.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct RailId(pub u64);

impl fmt::Display for RailId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// One of the player's feet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Foot {
    Left,
    Right,
}

impl Foot {
    /// Left for right.
    pub fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    /// `L` or `R`.
    pub fn letter(self) -> char {
        if self == Self::Left { 'L' } else { 'R' }
    }
}

/// Something to hit, or a tempo step for the notes alone.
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
    /// Hit once.
    pub const TAP: &str = "TAP";
    /// Held to its end.
    pub const HOLD: &str = "HOLD";
    /// Hit again and again until its end.
    pub const ROLL: &str = "ROLL";
    /// Not to be hit.
    pub const MINE: &str = "MINE";
    /// Let go on its beat.
    pub const LIFT: &str = "LIFT";

    /// Drawn by a game, and never hit.
    pub const FAKE: &str = "FAKE";
    /// A cell that only plays a sound, or whose meaning is not known.
    pub const CELL: &str = "CELL";
    /// The key that marks a note of an ordinary type as lying in a stretch of fakes.
    pub(crate) const FAKED: &str = "faked";
    /// The key under which a row keeps its sound: `hitsound,set:addition:index:volume:file`.
    pub(crate) const SOUND: &str = "osu_sound";

    const FOOT: &str = "foot";

    /// A tap, or a hold if `span` has an end.
    pub fn new(rail: RailId, span: Span) -> Self {
        let kind = if span.end.is_some() { Self::HOLD } else { Self::TAP };
        Self { kind: kind.to_owned(), rail, span, ..Self::default() }
    }

    /// A note that changes the tempo for the notes after it.
    pub fn tempo_step(beat: Beat, bpm: Bpm) -> Self {
        let arguments = [bpm.0.to_string(), String::new(), String::new()];
        Self { kind: Self::TEMPO.to_owned(), arguments, span: Span::point(beat), ..Self::default() }
    }

    /// Where it is hit.
    pub fn start(&self) -> NoteBeat {
        NoteBeat(self.span.start)
    }

    /// Where it is let go, which for a tap is where it is hit.
    pub fn last(&self) -> NoteBeat {
        NoteBeat(self.span.last())
    }

    /// Whether it is not judged, in a warp or out of one.
    pub fn is_fake(&self) -> bool {
        [Self::FAKE, Self::CELL].contains(&self.kind.as_str()) || self.kept(Self::FAKED).is_some()
    }

    /// What its row carries under `key` for the format that it came from.
    pub(crate) fn kept(&self, key: &str) -> Option<String> {
        let (_, json) = self.spelling.0.as_ref()?.extras.iter().find(|(own, _)| own == key)?;
        serde_json::from_str(json).ok()
    }

    pub(crate) fn keep(&mut self, key: &str, text: &str) {
        let plain = || Written {
            start: self.span.start.parts(),
            end: self.span.end.map_or([0; 3], Beat::parts),
            ..Written::default()
        };
        let mut written = self.spelling.0.as_deref().cloned().unwrap_or_else(plain);
        written.extras.retain(|(own, _)| own != key);
        written.extras.push((key.to_owned(), serde_json::Value::from(text).to_string()));
        self.spelling = Spelling(Some(written.into()));
    }

    pub(crate) fn forget(&mut self, key: &str) {
        if let Some(written) = self
            .spelling
            .0
            .as_mut()
            .filter(|written| written.extras.iter().any(|(own, _)| own == key))
        {
            std::sync::Arc::make_mut(written).extras.retain(|(own, _)| own != key);
        }
    }

    /// Says whether it lies in a stretch of fakes, whatever its type.
    pub fn set_in_a_fake_range(&mut self, is_inside: bool) {
        if is_inside { self.keep(Self::FAKED, "") } else { self.forget(Self::FAKED) }
    }

    /// The foot that its author wants it played with.
    pub fn foot(&self) -> Option<Foot> {
        let letter = self.kept(Self::FOOT)?;
        [Foot::Left, Foot::Right].into_iter().find(|foot| letter.starts_with(foot.letter()))
    }

    /// With `None`, either foot may play it.
    pub fn set_foot(&mut self, foot: Option<Foot>) {
        match foot {
            Some(foot) => self.keep(Self::FOOT, &foot.letter().to_string()),
            None => self.forget(Self::FOOT),
        }
    }

    /// Whether its type is [`TEMPO`](Self::TEMPO).
    pub fn is_tempo(&self) -> bool {
        self.kind == Self::TEMPO
    }

    /// The tempo that this note sets, if it is a tempo note with a usable value.
    pub fn tempo(&self) -> Option<Bpm> {
        let bpm = self.is_tempo().then(|| self.arguments[0].trim().parse().ok())??;
        Some(Bpm(bpm)).filter(|bpm| bpm.is_valid())
    }
}

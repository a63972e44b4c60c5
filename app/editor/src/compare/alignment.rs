//! Where a row of one state would be in another, in which its clip has moved.

use beatloom_formats::model::{Beat, Clip, DeckId, Interpolation, Item, Kind, MixRow, Span};

use super::{Entry, Snapshot};
use crate::riding::pair_clips;

/// One clip in both states.
pub struct ClipPair<'a> {
    pub from: &'a Clip,
    pub to: &'a Clip,
    /// How much later its song is heard.
    pub shift: Beat,
}

impl<'a> ClipPair<'a> {
    fn new(from: &'a Clip, to: &'a Clip) -> Self {
        let by_start = to.start - from.start;
        let by_song = to.start - to.song_beat(to.start) - (from.start - from.song_beat(from.start));
        // A slip changes where the song is heard and leaves the rows, and a trim does the reverse.
        let shift = if by_start == to.end - from.end { by_start } else { by_song };
        Self { from, to, shift }
    }

    /// `None` for a held level over a part that has been trimmed away.
    fn row(&self, row: &MixRow) -> Option<MixRow> {
        let mut span = row.span.shifted(self.shift);
        let is_level =
            row.action.curve().is_some_and(|curve| curve.interpolation == Interpolation::Flat);
        let is_trimmed = (self.from.start + self.shift, self.from.end + self.shift)
            != (self.to.start, self.to.end);
        if is_level && is_trimmed && span.length() > Beat::ZERO {
            let start = if row.span.start == self.from.start { self.to.start } else { span.start };
            let end = if row.span.last() == self.from.end { self.to.end } else { span.last() };
            span = Span::between(start.max(self.to.start), end.min(self.to.end));
            if span.length() == Beat::ZERO {
                return None;
            }
        }
        Some(MixRow { deck: self.to.deck, span, ..row.clone() })
    }
}

pub struct Alignment<'a> {
    pub pairs: Vec<ClipPair<'a>>,
}

impl<'a> Alignment<'a> {
    pub fn between(from: &'a Snapshot, to: &'a Snapshot) -> Self {
        let pairs = pair_clips(&from.arrangement, &to.arrangement);
        Self { pairs: pairs.into_iter().map(|[from, to]| ClipPair::new(from, to)).collect() }
    }

    /// The clip that is on `deck` in the first state, if the second has it too.
    pub fn pair_on(&self, deck: DeckId) -> Option<&ClipPair<'a>> {
        self.pairs.iter().find(|pair| pair.from.deck == deck)
    }

    /// The clips that are in both states and lie under `beat` in the first, the latest first.
    pub fn pairs_under(&self, beat: Beat) -> impl Iterator<Item = &ClipPair<'a>> {
        self.pairs.iter().rev().filter(move |pair| (pair.from.start..pair.from.end).contains(&beat))
    }

    /// A clip's row where it would be in the second state, or `None` if there is no room for it
    /// there. Anything else stays where it is.
    pub fn apply(&self, entry: &Entry) -> Option<Entry> {
        if let Item::Mix(row) = &entry.item
            && row.kind() != Kind::Tempo
            && let Some(pair) = self.pair_on(row.deck)
        {
            return Some(Entry { id: entry.id, item: pair.row(row)?.into() });
        }
        Some(entry.clone())
    }
}

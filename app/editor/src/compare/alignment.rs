//! Where an item of one state would be in another, in which its clip has moved.

use beatloom_formats::model::{
    Beat, Clip, DeckId, Id, Interpolation, Item, Kind, MixRow, Note, NoteBeat, Span,
};

use super::{Entry, Snapshot};

/// How far to either side notes are asked whether they rode with their clip.
const NEIGHBOURHOOD: Beat = Beat::whole(16);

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
        if is_level && span.length() > Beat::ZERO {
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
    from: &'a Snapshot,
    to: &'a Snapshot,
    pub pairs: Vec<ClipPair<'a>>,
    has_moves: bool,
}

impl<'a> Alignment<'a> {
    pub fn between(from: &'a Snapshot, to: &'a Snapshot) -> Self {
        let pair = |clip: &'a Clip| {
            let clips = &to.arrangement.clips;
            // Two branches can each put the same song on the same deck.
            let is_twin = |other: &&Clip| {
                other.deck == clip.deck
                    && other.name == clip.name
                    && from.project.get(other.load).is_none()
            };
            let same = clips.iter().find(|other| other.load == clip.load);
            Some(ClipPair::new(clip, same.or_else(|| clips.iter().find(is_twin))?))
        };
        let pairs: Vec<_> = from.arrangement.clips.iter().filter_map(pair).collect();
        let has_moves = pairs.iter().any(|pair| pair.shift != Beat::ZERO);
        Self { from, to, pairs, has_moves }
    }

    /// The clip that is on `deck` in the first state, if the second has it too.
    pub fn pair_on(&self, deck: DeckId) -> Option<&ClipPair<'a>> {
        self.pairs.iter().find(|pair| pair.from.deck == deck)
    }

    /// The clips that are in both states and lie under `beat` in the first, the latest first.
    pub fn pairs_under(&self, beat: Beat) -> impl Iterator<Item = &ClipPair<'a>> {
        self.pairs.iter().rev().filter(move |pair| (pair.from.start..pair.from.end).contains(&beat))
    }

    /// The entry where it would be in the second state, or `None` if there is no room for it there.
    /// Tempos and timing events stay where they are.
    pub fn apply(&self, entry: &Entry) -> Option<Entry> {
        let item = match (&entry.item, entry.item.span()) {
            (Item::Mix(row), _) => {
                match self.pair_on(row.deck).filter(|_| row.kind() != Kind::Tempo) {
                    Some(pair) => pair.row(row)?.into(),
                    None => entry.item.clone(),
                }
            }
            (Item::Note(note), _) if note.is_tempo() => entry.item.clone(),
            (item, Some(span)) if self.has_moves => item.with_span(span.shifted(self.ride(entry))),
            (item, _) => item.clone(),
        };
        Some(Entry { id: entry.id, item })
    }

    /// How far the item with this id has moved, if both states have it.
    fn travel(&self, id: Id) -> Option<Beat> {
        let start = |state: &Snapshot| Some(state.project.get(id)?.span()?.start);
        Some(start(self.to)? - start(self.from)?)
    }

    /// How far a note, marker or placement was carried by the clip under it. Riding can be turned
    /// off, and two clips overlap at a join, so what happened to its neighbours decides.
    fn ride(&self, entry: &Entry) -> Beat {
        let start = entry.item.span().unwrap_or_default().start;
        let beat = match entry.item.as_note() {
            Some(note) => self.from.arrangement.to_mix(note.start()).0,
            None => start,
        };
        let shifts: Vec<Beat> = self.pairs_under(beat).map(|pair| pair.shift).collect();
        if shifts.iter().all(|shift| *shift == Beat::ZERO) {
            return Beat::ZERO;
        }
        let own = self.travel(entry.id).filter(|own| *own == Beat::ZERO || shifts.contains(own));
        let by_neighbours = || self.neighbours_ride(entry.id, entry.item.as_note()?);
        own.or_else(by_neighbours).or(shifts.first().copied()).unwrap_or_default()
    }

    /// The first travel that two of the nearest notes share, or else that of the nearest.
    fn neighbours_ride(&self, id: Id, note: &Note) -> Option<Beat> {
        let start = note.span.start;
        let chart = self.from.project.chart(note.chart);
        let near =
            chart.notes_touching(NoteBeat(start - NEIGHBOURHOOD), NoteBeat(start + NEIGHBOURHOOD));
        let mut near: Vec<_> =
            near.filter(|(other, note)| *other != id && !note.is_tempo()).collect();
        near.sort_by_key(|(_, other)| (other.span.start - start).max(start - other.span.start));
        let mut seen = Vec::from_iter(self.travel(id));
        let own = seen.len();
        for travel in near.into_iter().filter_map(|(other, _)| self.travel(other)) {
            if seen.contains(&travel) {
                return Some(travel);
            }
            seen.push(travel);
        }
        seen.get(own).copied()
    }
}

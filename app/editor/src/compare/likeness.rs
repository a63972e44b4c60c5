//! When two items are the same to a user, whatever their ids.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::sync::Arc;

use beatloom_formats::model::{
    Action, Beat, ChartId, DeckId, Id, Item, Kind, Note, NoteBeat, PatternId, Project, RailId,
    SongName, TimingKind,
};

use super::Entry;

/// Whether they mean the same, however a file spells them.
pub fn is_same(a: &Item, b: &Item) -> bool {
    match (a, b) {
        (Item::Mix(a), Item::Mix(b)) => {
            // A tempo row only borrows a deck.
            let has_same_deck = a.deck == b.deck || matches!(a.action, Action::Tempo(_));
            has_same_deck && a.span == b.span && a.action == b.action
        }
        (Item::Note(a), Item::Note(b)) | (Item::Unjudged(a), Item::Unjudged(b)) => {
            Arc::ptr_eq(a, b) || **a == Note { spelling: a.spelling.clone(), ..Note::clone(b) }
        }
        (Item::Spare(a), Item::Spare(b)) => {
            (&a.song, a.beat, a.before_warp_end) == (&b.song, b.beat, b.before_warp_end)
                && is_same(&a.item, &b.item)
        }
        (Item::Song(a), Item::Song(b)) => a.name == b.name && a.sounds_like(b),
        _ => a == b,
    }
}

/// A place that holds one item at most.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Note { chart: ChartId, rail: RailId, beat: Beat },
    TempoNote { chart: ChartId, beat: Beat },
    Tempo(Beat),
    Row { deck: DeckId, kind: Kind, beat: Beat },
    Event { chart: Option<ChartId>, kind: TimingKind, beat: Beat },
    Marker(Beat),
    Placement { pattern: PatternId, beat: Beat },
    Pattern(PatternId),
    Song(SongName),
    Key(String),
    Source(String),
    Join(DeckId),
    SongTiming { song: SongName, chart: ChartId },
    Parked { song: SongName, beat: Beat, before_warp_end: Beat, slot: Box<Slot> },
}

impl Slot {
    pub fn of(item: &Item) -> Option<Self> {
        let beat = item.span().map(|span| span.start);
        Some(match item {
            Item::Note(note) if note.is_tempo() => {
                Self::TempoNote { chart: note.chart, beat: beat? }
            }
            Item::Note(note) | Item::Unjudged(note) => {
                Self::Note { chart: note.chart, rail: note.rail, beat: beat? }
            }
            Item::Mix(row) if row.kind() == Kind::Tempo => Self::Tempo(beat?),
            Item::Mix(row) => Self::Row { deck: row.deck, kind: row.kind(), beat: beat? },
            Item::Timing(event) => {
                Self::Event { chart: event.chart, kind: event.cadence.kind(), beat: event.beat.0 }
            }
            Item::Marker(_) => Self::Marker(beat?),
            Item::Placement(placed) => Self::Placement { pattern: placed.pattern, beat: beat? },
            Item::Pattern(pattern) => Self::Pattern(pattern.id),
            Item::Song(song) => Self::Song(song.name.clone()),
            Item::Value(value) => Self::Key(value.key.clone()),
            Item::Source(file) => Self::Source(file.key.clone()),
            Item::Join(join) => Self::Join(join.outgoing),
            Item::SongTiming(timing) => {
                Self::SongTiming { song: timing.song(), chart: timing.chart }
            }
            Item::Spare(parked) => Self::Parked {
                song: parked.song.clone(),
                beat: parked.beat,
                before_warp_end: parked.before_warp_end,
                slot: Box::new(Self::of(&parked.item)?),
            },
            _ => return None,
        })
    }
}

/// Finds a project's items by what they are.
pub struct Finder<'a> {
    project: &'a Project,
    /// Without the judged notes, which have an index of their own.
    slots: OnceCell<HashMap<Slot, Id>>,
}

impl<'a> Finder<'a> {
    pub fn new(project: &'a Project) -> Self {
        Self { project, slots: OnceCell::new() }
    }

    /// The item that is where `item` would go.
    pub fn in_place_of(&self, item: &Item) -> Option<Id> {
        if let Item::Note(note) = item
            && !note.is_tempo()
        {
            return self.project.chart(note.chart).note_at(note.rail, NoteBeat(note.span.start));
        }
        let slots = self.slots.get_or_init(|| {
            let is_indexed = |item: &Item| matches!(item, Item::Note(note) if !note.is_tempo());
            let others = self.project.items().filter(|(_, item)| !is_indexed(item));
            others.filter_map(|(id, item)| Some((Slot::of(item)?, id))).collect()
        });
        slots.get(&Slot::of(item)?).copied()
    }

    /// The item that is the same as the entry's, under that id or another.
    pub fn same_as(&self, entry: &Entry) -> Option<Id> {
        let holds_it = |id: &Id| self.project.get(*id).is_some_and(|own| is_same(own, &entry.item));
        Some(entry.id).filter(holds_it).or_else(|| self.in_place_of(&entry.item).filter(holds_it))
    }
}

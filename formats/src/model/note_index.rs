//! Notes by time, so that a frame or an edit costs what it touches.

use std::sync::Arc;

use imbl::OrdMap;
use imbl::ordmap::DiffItem;

use super::{Beat, Id, Note, RailId};

#[derive(Clone, Debug, Default)]
pub(super) struct NoteIndex {
    by_start: OrdMap<(Beat, Id), Arc<Note>>,
    /// Long notes by a power of two above their length, which bounds how far back to look.
    long: OrdMap<(u32, Beat, Id), Arc<Note>>,
    pub tempo: OrdMap<(Beat, Id), Arc<Note>>,
    rails: OrdMap<RailId, usize>,
}

fn length_class(note: &Note) -> Option<u32> {
    let length = note.span.length();
    (length > Beat::ZERO).then(|| (length.floor() + 1).ilog2() + 1)
}

impl NoteIndex {
    pub fn insert(&mut self, id: Id, note: &Arc<Note>) {
        let start = note.span.start;
        self.by_start.insert((start, id), note.clone());
        if let Some(class) = length_class(note) {
            self.long.insert((class, start, id), note.clone());
        }
        if note.is_tempo() {
            self.tempo.insert((start, id), note.clone());
        } else {
            *self.rails.entry(note.rail).or_default() += 1;
        }
    }

    pub fn remove(&mut self, id: Id, note: &Note) {
        let start = note.span.start;
        self.by_start.remove(&(start, id));
        if let Some(class) = length_class(note) {
            self.long.remove(&(class, start, id));
        }
        if note.is_tempo() {
            self.tempo.remove(&(start, id));
        } else if let Some(count) = self.rails.remove(&note.rail).filter(|count| *count > 1) {
            self.rails.insert(note.rail, count - 1);
        }
    }

    pub fn len(&self) -> usize {
        self.by_start.len()
    }

    pub fn all(&self) -> impl DoubleEndedIterator<Item = (Id, &Arc<Note>)> {
        self.by_start.iter().map(|((_, id), note)| (*id, note))
    }

    pub fn since<'a>(
        &'a self,
        earlier: &'a Self,
    ) -> impl Iterator<Item = [Option<&'a Arc<Note>>; 2]> {
        earlier.by_start.diff(&self.by_start).map(|difference| match difference {
            DiffItem::Add(_, new) => [None, Some(new)],
            DiffItem::Remove(_, old) => [Some(old), None],
            DiffItem::Update { old, new } => [Some(old.1), Some(new.1)],
        })
    }

    pub fn rails(&self) -> impl Iterator<Item = RailId> {
        self.rails.keys().copied()
    }

    pub fn starting(&self, from: Beat, to: Beat) -> impl Iterator<Item = (Id, &Arc<Note>)> {
        let keys = (from, Id(0))..=(to.max(from), Id(u64::MAX));
        self.by_start.range(keys).map(|((_, id), note)| (*id, note))
    }

    /// Long notes that start before `beat` and last until it or longer.
    pub fn held_at(&self, beat: Beat) -> impl Iterator<Item = (Id, &Arc<Note>)> {
        let longest = self.long.get_max().map_or(0, |((class, ..), _)| *class);
        (1..=longest)
            .flat_map(move |class| {
                let earliest = beat - Beat::new(1 << class, 1);
                self.long.range((class, earliest, Id(0))..(class, beat, Id(0)))
            })
            .filter(move |(_, note)| note.span.last() >= beat)
            .map(|((.., id), note)| (*id, note))
    }
}

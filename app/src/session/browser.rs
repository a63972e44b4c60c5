//! The library as its table shows it: the query, the rows, the selection and the song in hand.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use beatloom_formats::model::Seconds;

use super::{Media, Services};
use crate::editor::ops::Spot;
use crate::jobs::Latest;
use crate::library::{Crate, Entry, EntryId, LibraryEdit, Query, Snapshot};

/// How the song in hand is being heard.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hearing {
    pub is_playing: bool,
    pub ticks: bool,
    /// In its file.
    pub looped: Option<Range<Seconds>>,
}

#[derive(Default)]
pub struct Browser {
    pub query: Query,
    /// `None` until the library has been read.
    pub snapshot: Option<Snapshot>,
    rows: Latest<(Query, i64), Arc<Vec<EntryId>>>,
    pub selected: BTreeSet<EntryId>,
    /// The song that is being prepared.
    in_hand: Option<EntryId>,
    /// Where a selection made with Shift begins.
    anchor: Option<EntryId>,
    /// In the file of the song in hand.
    pub playhead: Seconds,
    pub hearing: Hearing,
    /// Where the selected songs go in the open set, if that is not its end.
    pub spot: Option<Spot>,
    pub media: Media,
    /// What takes back each of the edits so far.
    pub undo: Vec<LibraryEdit>,
}

impl Browser {
    pub fn is_busy(&self) -> bool {
        self.snapshot.is_none() || self.rows.is_busy() || self.media.is_busy()
    }

    /// Returns whether there is something new to draw.
    pub fn update(&mut self, services: &Services) -> bool {
        let Some(snapshot) = services.keeper.snapshot() else { return false };
        let is_new = self.snapshot.as_ref().is_none_or(|old| old.revision != snapshot.revision);
        self.query.in_crate.take_if(|id| snapshot.crates.iter().all(|own| own.id != *id));
        let has_rows =
            self.rows.ask((self.query.clone(), snapshot.revision), &services.wake, || {
                let (query, snapshot) = (self.query.clone(), snapshot.clone());
                move || Arc::new(query.run(&snapshot))
            });
        if has_rows && !self.selected.is_empty() {
            // Nothing is done to songs that cannot be seen.
            self.selected = self.selection().into_iter().collect();
        }
        self.snapshot = Some(snapshot);
        self.media.update(services) | is_new | has_rows
    }

    pub fn rows(&self) -> &[EntryId] {
        self.rows.answer().map_or(&[], |rows| rows)
    }

    pub fn entry(&self, id: EntryId) -> Option<&Arc<Entry>> {
        self.snapshot.as_ref()?.entries.get(&id)
    }

    pub fn in_hand(&self) -> Option<&Arc<Entry>> {
        self.entry(self.in_hand?)
    }

    pub fn crates(&self) -> &[Crate] {
        self.snapshot.as_ref().map_or(&[], |snapshot| &snapshot.crates)
    }

    pub fn row_of(&self, id: Option<EntryId>) -> Option<usize> {
        self.rows().iter().position(|own| Some(*own) == id)
    }

    pub fn row_in_hand(&self) -> Option<usize> {
        self.row_of(self.in_hand)
    }

    /// In the table's order.
    pub fn selection(&self) -> Vec<EntryId> {
        self.rows().iter().copied().filter(|id| self.selected.contains(id)).collect()
    }

    /// As a click does. With `extends` it selects from the anchor, and with `adds` the rest stays.
    pub fn pick(&mut self, row: usize, extends: bool, adds: bool) {
        let Some(id) = self.rows().get(row).copied() else { return };
        if !adds {
            self.selected.clear();
        }
        if extends {
            let anchor = self.row_of(self.anchor).unwrap_or(row);
            self.selected.extend(self.rows()[anchor.min(row)..=anchor.max(row)].to_vec());
        } else {
            self.anchor = Some(id);
            if !self.selected.remove(&id) {
                self.selected.insert(id);
            }
        }
        if self.in_hand.replace(id) != Some(id) {
            (self.playhead, self.hearing.looped) = (Seconds(0.0), None);
        }
    }
}

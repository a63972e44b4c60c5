//! Between a map's timestamps and the selection.

use std::collections::BTreeSet;

use beatloom_formats::interchange::WrittenMap;
use beatloom_formats::model::{Beat, Id, Item, Milliseconds, NoteBeat, Seconds};

use super::Session;
use crate::editor::timestamp::{StampedNote, Timestamp};

/// The game cuts times where we round them, and a modder's map may be a resnap behind.
const SAME_NOTE_MS: u64 = 2;

/// What a timestamp points at.
pub struct Pointed {
    pub beat: NoteBeat,
    pub notes: BTreeSet<Id>,
    /// How many of its notes the map does not have.
    pub missing: usize,
}

impl Session {
    fn map(&self) -> Option<&WrittenMap> {
        self.findings.report.map_of(self.editor.chart().id())
    }

    fn map_time(&self, map: &WrittenMap, beat: NoteBeat) -> Milliseconds {
        map.map_time(self.editor.arrangement().note_tempo.seconds(beat.0))
    }

    fn stamped(&self, map: &WrittenMap, id: Id) -> Option<StampedNote> {
        let note = self.editor.project().note(id).filter(|note| !note.is_tempo())?;
        let column = self.editor.chart().rails().iter().position(|rail| rail.id == note.rail)?;
        // The map is a moment behind an edit.
        let exact = self.map_time(map, note.start());
        let written = map.notes.get(&id).map(|own| own.start);
        let time = written.filter(|time| (time.0 - exact.0).abs() < 2.0).unwrap_or(exact);
        Some(StampedNote { time_ms: time.0.round() as i64, column })
    }

    /// Of the selection, or with none of `cursor`. `None` unless the chart in view is a map.
    pub fn timestamp(&self, cursor: NoteBeat) -> Option<Timestamp> {
        let map = self.map()?;
        let selection = self.editor.selection();
        let mut notes: Vec<_> = selection.iter().filter_map(|id| self.stamped(map, *id)).collect();
        notes.sort();
        let event_beat = |id: &Id| match self.editor.project().get(*id) {
            Some(Item::Timing(event)) => Some(event.beat),
            _ => None,
        };
        let time = match notes.first() {
            Some(first) => Milliseconds(first.time_ms as f64),
            None => {
                self.map_time(map, selection.iter().filter_map(event_beat).min().unwrap_or(cursor))
            }
        };
        Some(Timestamp { time, notes })
    }

    pub fn pointed_at(&self, stamp: &Timestamp) -> Option<Pointed> {
        let (map, chart) = (self.map()?, self.editor.chart());
        let tempo = &self.editor.arrangement().note_tempo;
        let beat_at = |time_ms: f64| {
            let beat = tempo.beat_near(map.timeline_time(Milliseconds(time_ms)), Seconds(0.001));
            NoteBeat(beat.max(Beat::ZERO))
        };
        let mut notes = BTreeSet::new();
        for wanted in &stamp.notes {
            let [from, to] = [-1.0, 1.0].map(|side| beat_at(wanted.time_ms as f64 + side * 5.0));
            let is_it = |id: &Id| {
                self.stamped(map, *id).is_some_and(|own| {
                    own.column == wanted.column
                        && own.time_ms.abs_diff(wanted.time_ms) <= SAME_NOTE_MS
                })
            };
            notes.extend(chart.notes_touching(from, to).map(|(id, _)| id).find(is_it));
        }
        let missing = stamp.notes.len() - notes.len();
        let first = notes
            .iter()
            .filter_map(|id| self.editor.project().note(*id))
            .map(|note| note.start())
            .min();
        let beat = match first {
            Some(first) if missing == 0 => first,
            _ => beat_at(stamp.time.0),
        };
        Some(Pointed { beat, notes, missing })
    }
}

//! What a rule for an osu!mania map is shown.

use crate::interchange::WrittenMap;
use crate::model::{
    Change, ChartView, Id, Item, Milliseconds, Note, NoteBeat, TempoMap, Timing, TimingEvent,
};

pub(super) struct MapSubject<'a> {
    pub chart: ChartView<'a>,
    pub written: &'a WrittenMap,
    pub timing: Timing,
    pub tempo: TempoMap,
}

impl MapSubject<'_> {
    pub fn notes(&self) -> impl Iterator<Item = (Id, &Note)> {
        let notes = self.chart.notes().filter(|(id, _)| self.written.notes.contains_key(id));
        notes.map(|(id, note)| (id, &**note))
    }

    pub fn events(&self) -> impl Iterator<Item = (Id, &TimingEvent)> {
        self.chart.stored_events().map(|(id, event)| (id, &**event))
    }

    pub fn map_time(&self, beat: NoteBeat) -> Milliseconds {
        self.written.map_time(self.tempo.seconds(beat.0))
    }

    pub fn change(&self, id: Id, after: Option<Item>) -> Change {
        Change { id, before: self.chart.project().get(id).cloned(), after }
    }
}

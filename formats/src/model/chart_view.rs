//! Questions about one chart of a project.

use std::collections::HashSet;
use std::sync::Arc;

use super::note_index::NoteIndex;
use super::{
    Chart, ChartId, ChartKey, Id, Note, NoteBeat, Project, Rail, RailId, Settings, TempoMap,
    Timing, TimingChange, TimingEvent,
};

/// One chart of a project, from [`Project::chart`].
#[derive(Clone, Copy)]
pub struct ChartView<'a> {
    pub(super) project: &'a Project,
    pub(super) id: ChartId,
    pub(super) index: &'a NoteIndex,
}

impl<'a> ChartView<'a> {
    /// The project that it is part of.
    pub fn project(self) -> &'a Project {
        self.project
    }

    /// Which chart it is.
    pub fn id(self) -> ChartId {
        self.id
    }

    fn listed(self) -> Option<&'a Chart> {
        self.project.settings().charts.iter().find(|chart| chart.id == self.id)
    }

    /// What it is known by in every step of the history.
    pub fn key(self) -> ChartKey {
        self.listed().map_or(ChartKey(self.id.0), |chart| chart.key)
    }

    /// Its name, game, slot and the rest.
    pub fn details(self) -> Chart {
        self.listed().cloned().unwrap_or_else(|| Settings::unlisted_chart(self.id))
    }

    /// Its own rails, and then any other that holds notes.
    pub fn rails(self) -> Vec<Rail> {
        let listed = self
            .listed()
            .map_or_else(|| Settings::unlisted_chart(self.id).rails, |chart| chart.rails.clone());
        let mut seen = HashSet::new();
        listed
            .into_iter()
            .chain(self.index.rails().map(Rail::new))
            .filter(|rail| seen.insert(rail.id))
            .collect()
    }

    /// The rails that hold notes.
    pub fn rails_in_use(self) -> impl Iterator<Item = RailId> {
        self.index.rails()
    }

    /// Notes by their start, tempo notes included.
    pub fn notes(self) -> impl DoubleEndedIterator<Item = (Id, &'a Arc<Note>)> {
        self.index.all()
    }

    /// How many [`notes`](Self::notes) there are.
    pub fn note_count(self) -> usize {
        self.index.len()
    }

    /// Notes of which any part lies from `from` to `to`, both included.
    pub fn notes_touching(
        self,
        from: NoteBeat,
        to: NoteBeat,
    ) -> impl Iterator<Item = (Id, &'a Arc<Note>)> {
        self.index.held_at(from.0).chain(self.index.starting(from.0, to.0))
    }

    /// The note that starts at `beat` on `rail`.
    pub fn note_at(self, rail: RailId, beat: NoteBeat) -> Option<Id> {
        let mut here = self.index.starting(beat.0, beat.0);
        here.find(|(_, note)| note.rail == rail && !note.is_tempo()).map(|(id, _)| id)
    }

    /// The BPM notes, by their start.
    pub fn tempo_notes(self) -> impl Iterator<Item = (Id, &'a Arc<Note>)> {
        self.index.tempo.iter().map(|((_, id), note)| (*id, note))
    }

    /// Fakes, keysounds and notes inside a warp, which PDJE does not get.
    pub fn unjudged_notes(self) -> impl Iterator<Item = (Id, &'a Arc<Note>)> {
        self.project.unjudged().filter(move |(_, note)| note.chart == self.id)
    }

    /// The notes that are gone since `earlier`, and those that have come. A changed one is both.
    /// It skips what the two share, and gives up past `most` changes.
    pub fn notes_since(self, earlier: Self, most: usize) -> Option<[Vec<&'a Arc<Note>>; 2]> {
        if self.id != earlier.id {
            return None;
        }
        let changes: Vec<_> = self.index.since(earlier.index).take(most + 1).collect();
        let side = |side: usize| changes.iter().filter_map(|change| change[side]).collect();
        (changes.len() <= most).then(|| [side(0), side(1)])
    }

    /// The tempo that its notes follow: the master's steps and those of its BPM notes.
    pub fn note_tempo(self) -> TempoMap {
        let notes =
            self.tempo_notes().filter_map(|(_, note)| Some((note.span.start, note.tempo()?)));
        TempoMap::new(self.project.tempo_steps().chain(notes))
    }

    /// Its tempos, stops, delays, warps, signatures and scroll speeds.
    pub fn timing(self) -> Timing {
        self.timing_under(&self.note_tempo())
    }

    /// The items that its [`timing`](Self::timing) is read from.
    pub fn stored_events(self) -> impl Iterator<Item = (Id, &'a Arc<TimingEvent>)> {
        let owner = self.listed().filter(|chart| chart.own_timing).map(|chart| chart.id);
        self.project.timing_events().filter(move |(_, event)| event.chart == owner)
    }

    pub(super) fn timing_under(self, note_tempo: &TempoMap) -> Timing {
        let owner = self.listed().filter(|chart| chart.own_timing).map(|chart| chart.id);
        let origin = self.project.origin();
        let mut timing = Timing::reconciled(self.project.events_of(owner), note_tempo, origin);
        if timing.origin != origin {
            let first = TimingChange::Signature(self.project.settings().meter);
            timing.insert(TimingEvent::new(timing.origin, first));
        }
        timing
    }

    /// This chart and the others that a change to its timing applies to.
    pub fn timing_partners(self) -> Vec<ChartId> {
        if self.details().own_timing {
            return vec![self.id];
        }
        let tempo = self.note_tempo();
        let shares =
            |chart: &Chart| !chart.own_timing && self.project.chart(chart.id).note_tempo() == tempo;
        self.project.charts().into_iter().filter(shares).map(|chart| chart.id).collect()
    }
}

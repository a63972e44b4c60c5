//! An operation, and the copy of the project that it works on.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use beatloom_formats::model::{
    Arrangement, ChartId, ChartView, DeckId, Id, Item, Note, Part, Project, Settings, SongAnalysis,
    SongName,
};

use crate::riding::Carry;
use crate::set::{Set, stored_joins};
use crate::side_effects::SideEffects;
use crate::wording::counted;
use crate::{Refusal, Selection, Snapshot, riding};

type Run = dyn FnOnce(&mut Draft) -> Result<String, Refusal> + Send;

/// Something to do to the project. Widgets make these, and only the editor runs them.
pub struct Op(Box<Run>);

impl Op {
    /// `run` returns the step's label, or its reason for refusing, in which case nothing changes.
    pub fn new(run: impl FnOnce(&mut Draft) -> Result<String, Refusal> + Send + 'static) -> Self {
        Self(Box::new(run))
    }

    pub fn labelled(
        label: impl Into<String>,
        run: impl FnOnce(&mut Draft) + Send + 'static,
    ) -> Self {
        let label = label.into();
        Self::new(move |draft| {
            run(draft);
            Ok(label)
        })
    }

    /// For a label to which the step's place would add nothing.
    pub fn without_place(self) -> Self {
        Self::new(|draft| {
            draft.label_needs_place = false;
            self.run(draft)
        })
    }

    /// For a correction of a song's grid, names, key or cues, which holds beyond this project.
    pub fn as_a_mend(self) -> Self {
        Self::new(|draft| {
            draft.is_a_mend = true;
            self.run(draft)
        })
    }

    pub fn run(self, draft: &mut Draft) -> Result<String, Refusal> {
        self.0(draft)
    }
}

pub struct Draft {
    project: Project,
    chart: ChartId,
    /// As it was before the operation began, or at the last [`refresh`](Self::refresh).
    pub arrangement: Arc<Arrangement>,
    pub selection: Selection,
    pub(crate) side_effects: SideEffects,
    /// Whether a clip that changes takes its joins, its tempo and what lies over it along.
    pub rides: bool,
    /// Whether the notes have been put on their sounds already.
    pub notes_rode: bool,
    pub(crate) label_needs_place: bool,
    pub(crate) is_a_mend: bool,
    touched: BTreeSet<Id>,
    /// Those that riding has taken off the timeline.
    parked_notes: Vec<Id>,
    /// The last state in which the stored joins and timings were known to fit the rows.
    settled: Snapshot,
    /// As it was before the operation began.
    first: Arc<Arrangement>,
}

pub(crate) struct Outcome {
    pub project: Project,
    pub selection: Selection,
    pub touched: BTreeSet<Id>,
    pub remark: Option<String>,
}

fn item_of(note: Note) -> Item {
    if note.is_fake() { Item::Unjudged(note.into()) } else { note.into() }
}

impl Draft {
    pub(crate) fn new(
        project: Project,
        chart: ChartId,
        arrangement: Arc<Arrangement>,
        selection: Selection,
    ) -> Self {
        Self {
            settled: Snapshot { project: project.clone(), chart, arrangement: arrangement.clone() },
            first: arrangement.clone(),
            project,
            chart,
            arrangement,
            selection,
            side_effects: SideEffects::default(),
            rides: true,
            notes_rode: false,
            label_needs_place: true,
            is_a_mend: false,
            touched: BTreeSet::new(),
            parked_notes: Vec::new(),
        }
    }

    /// A copy to try an operation on.
    pub(crate) fn for_a_trial(&self) -> Self {
        let copy = Self::new(
            self.project.clone(),
            self.chart,
            self.arrangement.clone(),
            self.selection.clone(),
        );
        Self { rides: self.rides, ..copy }
    }

    /// Derives the arrangement from the project as it is now.
    pub fn refresh(&mut self) {
        self.arrangement = Arc::new(Arrangement::of_chart(self.chart()));
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            project: self.project.clone(),
            chart: self.chart,
            arrangement: self.arrangement.clone(),
        }
    }

    /// The chart in view.
    pub fn chart(&self) -> ChartView<'_> {
        self.project.chart(self.chart)
    }

    /// For the model's own operations, which may touch any item.
    pub fn change_project<T>(&mut self, change: impl FnOnce(&mut Project) -> T) -> T {
        let before = self.project.clone();
        let result = change(&mut self.project);
        self.touched.extend(self.project.changed_since(&before));
        result
    }

    pub fn add(&mut self, item: impl Into<Item>) -> Id {
        let id = self.project.add(item);
        self.touched.insert(id);
        id
    }

    /// Adds a note to the chart in view.
    pub fn add_note(&mut self, note: Note) -> Id {
        self.add(item_of(Note { chart: self.chart, ..note }))
    }

    /// Changes a note, which is judged from then on unless it is a fake.
    pub fn put_note(&mut self, id: Id, note: Note) {
        self.put(id, item_of(note));
    }

    pub fn set(&mut self, id: Id, item: Option<Item>) {
        // A placement that has shrunk to nothing could not be read back.
        let item = item
            .filter(|item| !matches!(item, Item::Placement(placed) if placed.end <= placed.start));
        if self.project.get(id) != item.as_ref() {
            self.project.set(id, item);
            self.touched.insert(id);
        }
    }

    pub fn put(&mut self, id: Id, item: impl Into<Item>) {
        self.set(id, Some(item.into()));
    }

    pub fn remove(&mut self, id: Id) {
        self.set(id, None);
    }

    /// Removes something of the user's that the operation was not asked to, and names it.
    pub fn remove_unasked(&mut self, id: Id) {
        if let Some(item) = self.project.get(id) {
            self.side_effects.removed_item(item);
        }
        self.remove(id);
    }

    /// Tells of a side effect that the user might not notice.
    pub fn remark(&mut self, text: impl Into<String>) {
        self.side_effects.remark(text.into());
    }

    /// Moves what lies over the songs from where `before` has them to where they are now.
    pub(crate) fn ride_from(
        &mut self,
        before: &Snapshot,
        carries: Option<&BTreeMap<DeckId, Carry>>,
    ) {
        self.refresh();
        let after = self.arrangement.clone();
        let parked = self.change_project(|project| riding::ride(before, project, &after, carries));
        self.refresh();
        self.notes_rode = true;
        self.parked_notes.extend(parked);
    }

    /// For an operation that has written the joins itself, or that must leave them as it got them.
    pub(crate) fn mark_settled(&mut self) {
        self.refresh();
        self.settled = self.snapshot();
    }

    /// Lets the stored joins follow their rows, and a marathon's timing a master tempo that was
    /// changed by hand.
    pub(crate) fn settle(&mut self) {
        let before = self.settled.clone();
        if self.project.shares_mix(&before.project) {
            return;
        }
        if before.arrangement.clips.len() < 2 && self.project.joins().next().is_none() {
            return self.follow_the_tempo(&before);
        }
        self.refresh();
        let old = Set::of(&before.project, &before.arrangement);
        let arrangement = self.arrangement.clone();
        self.change_project(|project| {
            stored_joins::follow_rows(project, &arrangement, &before.project, &old)
        });
        self.follow_the_tempo(&before);
        self.settled = self.snapshot();
    }

    fn follow_the_tempo(&mut self, before: &Snapshot) {
        let is_of_the_mix = |id: Id| {
            let mut sides = before.project.get(id).into_iter().chain(self.project.get(id));
            sides.all(|item| item.part() == Part::Mix)
        };
        if self.rides
            && self.project.song_timings().next().is_some()
            && self.project.master_tempo() != before.arrangement.tempo
            && self.project.changed_since(&before.project).all(is_of_the_mix)
        {
            self.ride_from(before, Some(&BTreeMap::new()));
            self.settled = self.snapshot();
        }
    }

    /// Brings another chart into view, which lasts after the operation.
    pub fn view(&mut self, chart: ChartId) {
        self.chart = chart;
    }

    pub fn change_settings(&mut self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.project.settings().clone();
        change(&mut settings);
        if settings != *self.project.settings() {
            self.put(Id::SETTINGS, settings);
        }
    }

    /// Unlike a change of settings, this does not look at the other songs' analyses.
    pub fn set_analysis(&mut self, song: &SongName, analysis: SongAnalysis) {
        if self.project.settings().analysis(song) != Some(&analysis) {
            let mut settings = self.project.settings().clone();
            settings.set_analysis(song, Some(analysis));
            self.project.set(Id::SETTINGS, Some(settings.into()));
            self.touched.insert(Id::SETTINGS);
        }
    }

    pub fn select(&mut self, ids: impl IntoIterator<Item = Id>) {
        self.selection = Arc::new(ids.into_iter().collect());
    }

    /// The arrangement from before the operation, if the operation may have changed the mix.
    pub(crate) fn replaced_arrangement(&self) -> Option<Arc<Arrangement>> {
        let has_changed = !Arc::ptr_eq(&self.first, &self.arrangement)
            || !self.project.shares_mix(&self.settled.project);
        has_changed.then(|| self.first.clone())
    }

    pub(crate) fn finish(mut self) -> Outcome {
        self.settle();
        let is_parked = |id: &&Id| matches!(self.project.get(**id), Some(Item::Spare(_)));
        let parked = self.parked_notes.iter().filter(is_parked).collect::<BTreeSet<_>>().len();
        if parked > 0 {
            let notes = counted(parked, "note");
            self.remark(format!("Kept for when that part of the song plays again: {notes}"));
        }
        for id in &self.touched {
            let is_gone = matches!(self.project.get(*id), None | Some(Item::Spare(_)));
            if is_gone && self.selection.contains(id) {
                Arc::make_mut(&mut self.selection).remove(id);
            }
        }
        Outcome {
            remark: self.side_effects.text(),
            project: self.project,
            selection: self.selection,
            touched: self.touched,
        }
    }
}

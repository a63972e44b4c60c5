//! An operation, and the copy of the project that it works on.

use std::collections::BTreeSet;
use std::sync::Arc;

use beatloom_formats::model::{Arrangement, ChartId, ChartView, Id, Item, Note, Project, Settings};

use super::compare::Snapshot;
use super::{Refusal, Selection};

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
    /// A side effect that the user might not notice.
    pub remark: Option<String>,
    /// Whether a clip that changes takes its joins, its tempo and what lies over it along.
    pub rides: bool,
    /// Whether the notes have been put on their sounds already.
    pub notes_rode: bool,
    pub(crate) label_needs_place: bool,
    touched: BTreeSet<Id>,
}

impl Draft {
    pub(crate) fn new(
        project: Project,
        chart: ChartId,
        arrangement: Arc<Arrangement>,
        selection: Selection,
    ) -> Self {
        Self {
            project,
            chart,
            arrangement,
            selection,
            remark: None,
            rides: true,
            notes_rode: false,
            label_needs_place: true,
            touched: BTreeSet::new(),
        }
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
        self.add(Note { chart: self.chart, ..note })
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

    pub fn select(&mut self, ids: impl IntoIterator<Item = Id>) {
        self.selection = Arc::new(ids.into_iter().collect());
    }

    pub(crate) fn finish(mut self) -> (Project, Selection, BTreeSet<Id>) {
        for id in &self.touched {
            if self.project.get(*id).is_none() && self.selection.contains(id) {
                Arc::make_mut(&mut self.selection).remove(id);
            }
        }
        (self.project, self.selection, self.touched)
    }
}

//! An operation, and the copy of the project that it works on.

use std::collections::BTreeSet;
use std::sync::Arc;

use beatloom_formats::model::{Arrangement, ChartId, Id, Item, Note, Project, Settings};

use super::Selection;

type Run = dyn FnOnce(&mut Draft) -> Result<String, String> + Send;

/// Something to do to the project. Widgets make these, and only the editor runs them.
pub struct Op(Box<Run>);

impl Op {
    /// `run` returns the step's label, or its reason for refusing, in which case nothing changes.
    pub fn new(run: impl FnOnce(&mut Draft) -> Result<String, String> + Send + 'static) -> Self {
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

    pub fn run(self, draft: &mut Draft) -> Result<String, String> {
        self.0(draft)
    }
}

pub struct Draft {
    project: Project,
    /// As it was before the operation began.
    pub arrangement: Arc<Arrangement>,
    pub selection: Selection,
    /// A side effect that the user might not notice.
    pub remark: Option<String>,
    touched: BTreeSet<Id>,
}

impl Draft {
    pub(super) fn new(
        project: Project,
        arrangement: Arc<Arrangement>,
        selection: Selection,
    ) -> Self {
        Self { project, arrangement, selection, remark: None, touched: BTreeSet::new() }
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    pub fn add(&mut self, item: impl Into<Item>) -> Id {
        let id = self.project.add(item);
        self.touched.insert(id);
        id
    }

    /// Adds a note to the chart in view.
    pub fn add_note(&mut self, note: Note) -> Id {
        self.add(Note { chart: self.project.chart_in_view(), ..note })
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
        self.project.view(chart);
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

    pub(super) fn finish(mut self) -> (Project, Selection, BTreeSet<Id>) {
        for id in &self.touched {
            if self.project.get(*id).is_none() && self.selection.contains(id) {
                Arc::make_mut(&mut self.selection).remove(id);
            }
        }
        (self.project, self.selection, self.touched)
    }
}

//! The first release's way to ask about notes, in which the project itself has a chart in view.
//!
//! Which chart is looked at is an editor's business. Each of these is a form of [`Project::chart`].

use std::sync::Arc;

use super::{Beat, ChartId, ChartView, Id, Note, NoteBeat, Project, Rail, RailId, TempoMap};

impl Project {
    /// The chart that the forms here, and the functions that take a whole project, answer for.
    /// It is the first unless [`view`](Self::view) has been called.
    pub(crate) fn viewed_chart(&self) -> ChartView<'_> {
        self.chart(self.viewed)
    }

    /// Brings another chart into view. This is no edit.
    #[deprecated = "keep the id, and use `Project::chart`"]
    pub fn view(&mut self, chart: ChartId) {
        self.viewed = chart;
    }

    /// A copy with another chart in view.
    #[deprecated = "use `Project::chart`"]
    pub fn viewing(&self, chart: ChartId) -> Self {
        let mut project = self.clone();
        project.viewed = chart;
        project
    }

    /// The chart that [`view`](Self::view) chose.
    #[deprecated = "keep the id, and use `Project::chart`"]
    pub fn chart_in_view(&self) -> ChartId {
        self.viewed
    }

    /// [`ChartView::notes`] of the chart in view.
    #[deprecated = "use `Project::chart`"]
    pub fn notes(&self) -> impl DoubleEndedIterator<Item = (Id, &Arc<Note>)> {
        self.viewed_chart().notes()
    }

    /// [`ChartView::notes_since`] of the chart in view.
    #[deprecated = "use `Project::chart`"]
    pub fn notes_since<'a>(
        &'a self,
        earlier: &'a Self,
        most: usize,
    ) -> Option<[Vec<&'a Arc<Note>>; 2]> {
        self.viewed_chart().notes_since(earlier.viewed_chart(), most)
    }

    /// [`ChartView::note_count`] of the chart in view.
    #[deprecated = "use `Project::chart`"]
    pub fn note_count(&self) -> usize {
        self.viewed_chart().note_count()
    }

    /// [`ChartView::notes_touching`] of the chart in view.
    #[deprecated = "use `Project::chart`"]
    pub fn notes_touching(&self, from: Beat, to: Beat) -> impl Iterator<Item = (Id, &Arc<Note>)> {
        self.viewed_chart().notes_touching(NoteBeat(from), NoteBeat(to))
    }

    /// [`ChartView::note_at`] of the chart in view.
    #[deprecated = "use `Project::chart`"]
    pub fn note_at(&self, rail: RailId, beat: Beat) -> Option<Id> {
        self.viewed_chart().note_at(rail, NoteBeat(beat))
    }

    /// [`ChartView::tempo_notes`] of the chart in view.
    #[deprecated = "use `Project::chart`"]
    pub fn tempo_notes(&self) -> impl Iterator<Item = (Id, &Arc<Note>)> {
        self.viewed_chart().tempo_notes()
    }

    /// [`ChartView::rails`] of the chart in view.
    #[deprecated = "use `Project::chart`"]
    pub fn rails(&self) -> Vec<Rail> {
        self.viewed_chart().rails()
    }

    /// [`ChartView::note_tempo`] of the chart in view.
    #[deprecated = "use `Project::chart`"]
    pub fn note_tempo(&self) -> TempoMap {
        self.viewed_chart().note_tempo()
    }
}

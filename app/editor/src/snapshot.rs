//! A project at one step, with what is derived from its mix.

use std::sync::Arc;

use beatloom_formats::model::{Arrangement, ChartId, Edit, Project};

use crate::chart_order::Renumbering;

#[derive(Clone)]
pub struct Snapshot {
    pub project: Project,
    /// The one that the arrangement was made for.
    pub chart: ChartId,
    pub arrangement: Arc<Arrangement>,
}

impl Snapshot {
    /// With the timing of `chart`.
    pub fn new(project: Project, chart: ChartId) -> Self {
        let arrangement = Arc::new(Arrangement::of_chart(project.chart(chart)));
        Self { project, chart, arrangement }
    }

    /// What turns this into `later`, by id.
    pub fn edit_to(&self, later: &Self) -> Edit {
        Edit::among(&self.project, &later.project, later.project.changed_since(&self.project))
    }

    /// `project` with the timing of the chart that this has in view, whatever its id is there.
    pub fn at_another_step(&self, project: Project) -> Self {
        let chart = project.chart_with_key(self.project.chart(self.chart).key());
        Self::new(project, chart.unwrap_or_default())
    }

    pub(crate) fn renumbered(&self, renumbering: &Renumbering) -> Self {
        Self {
            project: renumbering.project(&self.project),
            chart: renumbering.id(self.chart),
            arrangement: self.arrangement.clone(),
        }
    }
}

//! Giving two states the same ids for the same charts, so that a change of order is one difference.

use beatloom_formats::model::{ChartId, ChartKey};

use super::{Patch, Snapshot};
use crate::chart_order::{FIRST_CHART, Renumbering, common_charts};

/// The chart that is the first in each of two states.
#[derive(Clone, Copy, Debug)]
pub struct FirstCharts {
    pub old: ChartId,
    pub new: ChartId,
    /// Whether both states have both. If not, the first chart only changed as one came or went.
    pub are_in_both: bool,
}

impl FirstCharts {
    pub fn reversed(self) -> Self {
        Self { old: self.new, new: self.old, ..self }
    }
}

pub struct NumberedAlike {
    pub old: Snapshot,
    pub new: Snapshot,
    /// `None` if it is the same chart.
    pub first_charts: Option<FirstCharts>,
}

impl NumberedAlike {
    pub fn new(mut old: Snapshot, mut new: Snapshot) -> Self {
        // Both must be left with a first chart, so it is one that they share.
        if common_charts(&[&old.project], &new.project).is_empty() {
            let key = ChartKey::fresh();
            [old, new] = [old, new].map(|state| behind_a_placeholder(state, key));
        }
        let common = common_charts(&[&old.project], &new.project);
        let newer_first = common.values().find(|id| **id == FIRST_CHART);
        let Some(&shared) = newer_first.or(common.values().next()) else {
            return Self { old, new, first_charts: None };
        };
        let new = new.renumbered(&Renumbering::swapping(shared, FIRST_CHART));
        let renumbering = Renumbering::between(&[&old.project], &new.project);
        let old_first = renumbering.id(FIRST_CHART);
        let is_kept = new.project.charts().iter().any(|chart| chart.id == old_first);
        let are_in_both = is_kept && shared == FIRST_CHART;
        let first_charts = (old_first != shared).then_some(FirstCharts {
            old: old_first,
            new: shared,
            are_in_both,
        });
        Self { old: old.renumbered(&renumbering), new, first_charts }
    }
}

/// `state` behind an empty first chart, for two states that have no chart in common.
fn behind_a_placeholder(state: Snapshot, key: ChartKey) -> Snapshot {
    let charts = state.project.charts();
    let free = ChartId(charts.last().map_or(0, |last| last.id.0).saturating_add(1));
    let mut settings = state.project.settings().clone();
    settings.charts = charts;
    let placeholder = settings.chart_mut(free);
    placeholder.key = key;
    placeholder.name.clear();
    let mut project = state.project.clone();
    project.add(settings);
    Snapshot { project, ..state }
}

impl Patch {
    pub(crate) fn renumber(&mut self, renumbering: &Renumbering) {
        for entry in self.old.iter_mut().chain(&mut self.new) {
            if let Some(item) = renumbering.item(&entry.item) {
                entry.item = item;
            }
        }
        for value in &mut self.values {
            if let Some(chart) = value.chart() {
                value.give_to(renumbering.id(chart));
            }
        }
    }
}

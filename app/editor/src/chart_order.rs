//! Giving the charts of one state the places that they have in another.
//!
//! A chart's id is only its place in the list. It changes when another chart is made the first, and
//! a new chart can get the id of a deleted one. Its key lasts.

use std::collections::BTreeMap;

use beatloom_formats::model::{Chart, ChartId, Id, Item, Project, Settings};

/// The chart that PDJE sees. Every project has it.
pub const FIRST_CHART: ChartId = ChartId(0);

/// The ids that some charts have, or would have, in another state. The others keep theirs.
pub struct Renumbering(BTreeMap<ChartId, ChartId>);

impl Renumbering {
    pub fn swapping(a: ChartId, b: ChartId) -> Self {
        Self::of([(a, b), (b, a)].into())
    }

    /// From `states`, which number their charts alike, to `target`. A chart that the target does not
    /// have gets an id that is free there.
    pub fn between(states: &[&Project], target: &Project) -> Self {
        let mut ids = common_charts(states, target);
        let taken: Vec<ChartId> = target.charts().iter().map(|chart| chart.id).collect();
        for chart in charts_of(states) {
            let is_free = |id: &ChartId| !taken.contains(id) && !ids.values().any(|own| own == id);
            let free = [chart.id].into_iter().chain((0..).map(ChartId)).find(is_free);
            ids.entry(chart.id).or_insert(free.unwrap_or(chart.id));
        }
        Self::of(ids)
    }

    fn of(mut ids: BTreeMap<ChartId, ChartId>) -> Self {
        ids.retain(|old, new| old != new);
        Self(ids)
    }

    pub fn id(&self, chart: ChartId) -> ChartId {
        self.0.get(&chart).copied().unwrap_or(chart)
    }

    /// `None` for an item that stays as it is.
    pub fn item(&self, item: &Item) -> Option<Item> {
        Some(item.in_chart(*self.0.get(&item.chart()?)?))
    }

    pub fn project(&self, project: &Project) -> Project {
        let mut renumbered = project.clone();
        if self.0.is_empty() {
            return renumbered;
        }
        for (id, item) in project.items().filter_map(|(id, item)| Some((id, self.item(item)?))) {
            renumbered.set(id, Some(item));
        }
        let mut settings = Settings::clone(project.settings());
        settings.charts = project.charts();
        for chart in &mut settings.charts {
            chart.id = self.id(chart.id);
        }
        settings.charts.sort_by_key(|chart| chart.id);
        renumbered.set(Id::SETTINGS, Some(settings.into()));
        renumbered
    }
}

/// Each as the first state that lists it describes it.
fn charts_of(states: &[&Project]) -> Vec<Chart> {
    let listed = states.iter().flat_map(|state| state.settings().charts.clone());
    let mut charts: Vec<Chart> =
        listed.chain(states.iter().flat_map(|state| state.charts())).collect();
    charts.sort_by_key(|chart| chart.id);
    charts.dedup_by_key(|chart| chart.id);
    charts
}

/// The charts of `states` that `target` has too, with their ids there.
pub fn common_charts(states: &[&Project], target: &Project) -> BTreeMap<ChartId, ChartId> {
    let pair = |chart: Chart| Some((chart.id, target.chart_with_key(chart.key)?));
    charts_of(states).into_iter().filter_map(pair).collect()
}

#[cfg(test)]
mod tests {
    use beatloom_formats::model::ChartKey;

    use super::*;

    fn with_keys(keys: &[u32]) -> Project {
        let mut settings = Settings::default();
        settings.charts.clear();
        for (place, key) in (0..).zip(keys) {
            settings.chart_mut(ChartId(place)).key = ChartKey(*key);
        }
        let mut project = Project::default();
        project.add(settings);
        project
    }

    #[test]
    fn charts_pair_by_key_alone_and_one_that_is_gone_takes_no_other_place() {
        let renumbering = Renumbering::between(&[&with_keys(&[7, 8, 9])], &with_keys(&[9, 5, 7]));
        assert_eq!([0, 1, 2].map(|place| renumbering.id(ChartId(place)).0), [2, 3, 0]);
    }
}

//! Knowing a chart again in another state of the project.
//!
//! A chart's id is only its place in the list. It changes when another chart is made the first, and
//! a new chart can get the id of a deleted one.

use std::collections::BTreeMap;
use std::sync::Arc;

use beatloom_formats::model::{Chart, ChartId, Id, Item, Project, Settings};

/// The chart that PDJE sees. Every project has it.
pub const FIRST_CHART: ChartId = ChartId(0);

/// The chart that `item` belongs to, if it belongs to one alone.
pub fn chart_of(item: &Item) -> Option<ChartId> {
    match item {
        Item::Timing(event) => event.chart,
        Item::Spare(parked) => chart_of(&parked.item),
        _ => item.as_note().map(|note| note.chart),
    }
}

/// `item`, which belongs to a chart, as one of `chart`.
pub fn given_to(item: &Item, chart: ChartId) -> Item {
    let mut item = item.clone();
    match &mut item {
        Item::Note(note) | Item::Unjudged(note) => Arc::make_mut(note).chart = chart,
        Item::Timing(event) => Arc::make_mut(event).chart = Some(chart),
        Item::Spare(parked) => Arc::make_mut(parked).item = given_to(&parked.item, chart),
        _ => {}
    }
    item
}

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
        Some(given_to(item, *self.0.get(&chart_of(item)?)?))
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
        settings.charts.iter_mut().for_each(|chart| chart.id = self.id(chart.id));
        settings.charts.sort_by_key(|chart| chart.id);
        renumbered.set(Id::SETTINGS, Some(settings.into()));
        renumbered
    }
}

/// Each as the first state that has it describes it.
fn charts_of(states: &[&Project]) -> Vec<Chart> {
    let mut charts: Vec<Chart> = states.iter().flat_map(|state| state.charts()).collect();
    charts.sort_by_key(|chart| chart.id);
    charts.dedup_by_key(|chart| chart.id);
    charts
}

/// The charts of `states` that `target` has too, with their ids there.
///
/// A note that both hold tells best, and then the name. A chart with no note has only its id.
pub fn common_charts(states: &[&Project], target: &Project) -> BTreeMap<ChartId, ChartId> {
    let theirs = target.charts();
    let by_note = |chart: &Chart| {
        let mut notes = states.iter().flat_map(|state| state.chart(chart.id).notes());
        notes.find_map(|(id, _)| target.note(id)).map(|note| note.chart)
    };
    let by_name =
        |chart: &Chart| theirs.iter().find(|other| other.name == chart.name).map(|other| other.id);
    let by_id = |chart: &Chart| {
        let is_empty = |state: &&Project| {
            state.chart(chart.id).notes().next().is_none()
                && state.charts().iter().any(|own| own.id == chart.id)
        };
        let is_there = theirs.iter().any(|other| other.id == chart.id);
        (is_there && states.iter().chain([&target]).any(is_empty)).then_some(chart.id)
    };

    let mut unpaired = charts_of(states);
    let mut pairs = BTreeMap::new();
    let mut pair_off = |clue: &dyn Fn(&Chart) -> Option<ChartId>| {
        unpaired.retain(|chart| {
            let partner = clue(chart).filter(|id| !pairs.values().any(|paired| paired == id));
            pairs.extend(partner.map(|id| (chart.id, id)));
            partner.is_none()
        });
    };
    pair_off(&by_note);
    pair_off(&by_name);
    pair_off(&by_id);
    pairs
}

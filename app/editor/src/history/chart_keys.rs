//! Giving lasting keys to the charts of a history that was stored without them. This is the one
//! place where a chart is recognised by its name, and it runs once.

use std::collections::HashMap;
use std::sync::Arc;

use beatloom_formats::model::{Change, Chart, ChartKey, Id, Item, Settings};

use super::{Node, NodeId, Tree};
use crate::wording::was_fetched;

/// Above any key that a chart's place gives it.
const FIRST_KEY: u32 = 1 << 16;

/// The charts as one step leaves them, with their keys.
type Charts = Arc<Vec<Chart>>;

fn charts_in(settings: Option<&Item>) -> Vec<Chart> {
    match settings {
        Some(Item::Settings(settings)) => settings.charts.clone(),
        _ => Settings::default().charts,
    }
}

fn settings_change(node: &Node) -> Option<&Change> {
    node.edit.changes.iter().find(|change| change.id == Id::SETTINGS)
}

#[derive(Default)]
struct KeyMaker {
    count: u32,
    /// The latest key under each name.
    by_name: HashMap<String, ChartKey>,
}

impl KeyMaker {
    /// Within one step a chart changes its place or its name, and not both. A step that fetches from
    /// elsewhere in the history can bring a deleted chart back.
    fn after(&mut self, before: &[Chart], mut charts: Vec<Chart>, is_fetched: bool) -> Charts {
        let names: Vec<String> = charts.iter().map(|chart| chart.name.clone()).collect();
        let mut taken = Vec::new();
        for chart in &mut charts {
            let in_its_place = before.iter().find(|old| old.id == chart.id);
            let unchanged = in_its_place.filter(|old| old.name == chart.name);
            let moved = before.iter().find(|old| old.name == chart.name);
            let renamed = in_its_place.filter(|old| !names.contains(&old.name));
            let is_gone = |key: &ChartKey| is_fetched && before.iter().all(|old| old.key != *key);
            let returned = self.by_name.get(&chart.name).copied().filter(is_gone);
            let known =
                unchanged.or(moved).map(|old| old.key).or(returned).or(renamed.map(|old| old.key));
            chart.key = known.filter(|key| !taken.contains(key)).unwrap_or_else(|| {
                self.count += 1;
                ChartKey(FIRST_KEY + self.count)
            });
            taken.push(chart.key);
            self.by_name.insert(chart.name.clone(), chart.key);
        }
        Arc::new(charts)
    }
}

impl Tree {
    /// The charts of the saved step get the keys that reading its files gives them: their places.
    pub fn give_charts_keys(&mut self) {
        let mut maker = KeyMaker::default();
        let mut at = HashMap::<NodeId, Charts>::new();
        for node in self.nodes.values() {
            let before = node.parent.and_then(|parent| at.get(&parent)).cloned();
            let charts = match (settings_change(node), before) {
                (None, Some(before)) => before,
                (change, before) => {
                    let charts = charts_in(change.and_then(|change| change.after.as_ref()));
                    maker.after(&before.unwrap_or_default(), charts, was_fetched(&node.label))
                }
            };
            at.insert(node.id, charts);
        }
        let saved = at.get(&self.saved).cloned().unwrap_or_default();
        let final_key = |key| {
            saved.iter().find(|chart| chart.key == key).map_or(key, |chart| ChartKey(chart.id.0))
        };

        let mut settings = HashMap::<NodeId, Option<Item>>::new();
        for node in self.nodes.clone().values() {
            let before = node.parent.and_then(|parent| settings.get(&parent)).cloned().flatten();
            let change = settings_change(node);
            if change.is_none() && node.parent.is_some() {
                settings.insert(node.id, before);
                continue;
            }
            let mut keyed = match change.and_then(|change| change.after.as_ref()) {
                Some(Item::Settings(own)) => Settings::clone(own),
                _ => Settings::default(),
            };
            for (chart, known) in keyed.charts.iter_mut().zip(at[&node.id].iter()) {
                chart.key = final_key(known.key);
            }
            let after = (keyed != Settings::default()).then(|| Item::from(keyed));
            settings.insert(node.id, after.clone());
            if before.is_some() || after.is_some() || change.is_some() {
                let mut node = node.clone();
                let changes = &mut Arc::make_mut(&mut node.edit).changes;
                changes.retain(|change| change.id != Id::SETTINGS);
                if before != after {
                    changes.insert(0, Change { id: Id::SETTINGS, before, after });
                }
                self.nodes.insert(node.id, node);
            }
        }
    }
}

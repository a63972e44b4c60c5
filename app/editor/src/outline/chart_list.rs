//! The charts that each step has.

use std::sync::Arc;

use beatloom_formats::model::{ChartId, ChartKey, Id, Item, Settings};

use crate::Node;

/// As one step leaves them. Steps that leave the settings alone share it.
#[derive(Clone, Default)]
pub(super) struct ChartList(Arc<Settings>);

impl ChartList {
    pub fn after(&self, node: &Node) -> Self {
        match node.edit.changes.iter().find(|change| change.id == Id::SETTINGS) {
            Some(change) if let Some(Item::Settings(settings)) = &change.after => {
                Self(settings.clone())
            }
            Some(_) => Self::default(),
            None => self.clone(),
        }
    }

    /// A chart that has notes and is not listed is known by its place.
    pub fn key(&self, id: ChartId) -> ChartKey {
        self.0.charts.iter().find(|chart| chart.id == id).map_or(ChartKey(id.0), |chart| chart.key)
    }

    pub fn name(&self, key: ChartKey) -> Option<&str> {
        self.0.charts.iter().find(|chart| chart.key == key).map(|chart| chart.name.as_str())
    }

    pub fn has_several(&self) -> bool {
        self.0.charts.len() > 1
    }
}

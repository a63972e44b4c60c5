//! Following each chart from step to step, while its id and its name change.

use std::sync::Arc;

use beatloom_formats::model::{Chart, ChartId, Item};

use crate::{Node, NodeId};

/// One chart through the whole history.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ChartKey {
    made_in: NodeId,
    first_id: ChartId,
}

#[derive(Clone)]
struct Member {
    key: ChartKey,
    id: ChartId,
    name: String,
}

/// The charts as one step leaves them. Steps that leave the settings alone share it.
#[derive(Clone)]
pub(super) struct Lineage(Arc<[Member]>);

impl Default for Lineage {
    fn default() -> Self {
        let Chart { id, name, .. } = Chart::default();
        Self([Member { key: ChartKey { made_in: NodeId(0), first_id: id }, id, name }].into())
    }
}

impl Lineage {
    /// Within one step a chart changes its place or its name, and not both.
    pub fn after(&self, node: &Node) -> Self {
        let listed = node.edit.changes.iter().find_map(|change| match &change.after {
            Some(Item::Settings(settings)) => Some(&settings.charts),
            _ => None,
        });
        let Some(charts) = listed else { return self.clone() };
        let is_renamed = |member: &&Member| charts.iter().all(|chart| chart.name != member.name);
        let member = |chart: &Chart| {
            let in_its_place = self.member(chart.id);
            let unchanged = in_its_place.filter(|member| member.name == chart.name);
            let moved = self.0.iter().find(|member| member.name == chart.name);
            let known = unchanged.or(moved).or(in_its_place.filter(is_renamed));
            let new_key = ChartKey { made_in: node.id, first_id: chart.id };
            let key = known.map_or(new_key, |member| member.key);
            Member { key, id: chart.id, name: chart.name.clone() }
        };
        Self(charts.iter().map(member).collect())
    }

    fn member(&self, id: ChartId) -> Option<&Member> {
        self.0.iter().find(|member| member.id == id)
    }

    /// A chart that has notes and is not listed is known by its id alone.
    pub fn key(&self, id: ChartId) -> ChartKey {
        self.member(id).map_or(ChartKey { made_in: NodeId(0), first_id: id }, |member| member.key)
    }

    pub fn name(&self, key: ChartKey) -> Option<&str> {
        self.0.iter().find(|member| member.key == key).map(|member| member.name.as_str())
    }

    pub fn has_several(&self) -> bool {
        self.0.len() > 1
    }
}

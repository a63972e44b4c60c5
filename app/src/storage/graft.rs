//! Putting the steps of one state of a history into another.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use beatloom_formats::model::Edit;

use crate::editor::{Node, NodeId, Tree};

/// Where the other tree's marks are in the joined one.
pub(super) struct Grafted {
    pub head: NodeId,
    pub saved: NodeId,
}

/// Tells a step from others in any state of its history, where its id may differ.
#[derive(PartialEq, Eq, Hash)]
struct StepKey {
    milliseconds: i64,
    label: String,
}

impl StepKey {
    fn of(node: &Node) -> Self {
        Self { milliseconds: node.time.as_millisecond(), label: node.label.clone() }
    }
}

/// Whether both are states of one history.
pub(super) fn share_a_step(tree: &Tree, other: &Tree) -> bool {
    let keys: HashSet<_> = tree.nodes.values().map(StepKey::of).collect();
    other.nodes.values().any(|node| keys.contains(&StepKey::of(node)))
}

/// Adds to `tree` every step of `other` that it lacks. Its own steps and marks stay as they are.
pub(super) fn graft(tree: &mut Tree, other: &Tree) -> Grafted {
    let mut unmatched: HashMap<StepKey, Vec<NodeId>> = HashMap::new();
    for node in tree.nodes.values() {
        unmatched.entry(StepKey::of(node)).or_default().push(node.id);
    }
    let mut new_ids: HashMap<NodeId, NodeId> = HashMap::new();
    for node in other.nodes.values() {
        let parent = node.parent.and_then(|parent| new_ids.get(&parent)).copied();
        let twins = unmatched.entry(StepKey::of(node)).or_default();
        let is_twin = |id: &NodeId| {
            parent.is_none() || tree.nodes.get(id).is_some_and(|own| own.parent == parent)
        };
        let id = match twins.iter().position(is_twin) {
            Some(place) => twins.remove(place),
            None => append(tree, other, node, parent),
        };
        if let Some(own) = tree.nodes.get_mut(&id)
            && node.name.is_some()
        {
            own.name.clone_from(&node.name);
        }
        new_ids.insert(node.id, id);
    }
    let new_id = |id| new_ids.get(&id).copied().unwrap_or(tree.saved);
    Grafted { head: new_id(other.head), saved: new_id(other.saved) }
}

/// Without a `parent`, `node` is the root of `other`, and becomes a step from the saved project.
fn append(tree: &mut Tree, other: &Tree, node: &Node, parent: Option<NodeId>) -> NodeId {
    let edit = match parent {
        Some(_) => node.edit.clone(),
        None => {
            Arc::new(Edit::between(&tree.project_at(tree.saved), &other.project_at(node.id)).into())
        }
    };
    let id = NodeId(tree.nodes.get_max().map_or(0, |(last, _)| last.0 + 1));
    let parent = Some(parent.unwrap_or(tree.saved));
    tree.nodes.insert(id, Node { id, parent, edit, ..node.clone() });
    id
}

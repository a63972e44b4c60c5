//! The history as plain data: what is stored, drawn and compared.

use std::collections::{BTreeSet, HashMap};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use beatloom_formats::model::{Beat, Change, Edit, Id, Item, Project};
use beatloom_formats::pdje::relinked;
use imbl::OrdMap;
use jiff::Timestamp;

use super::packed::{Motion, PackedEdit};
use crate::{Relocation, Selection};

/// Never reused, and always higher than the node's parent's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

impl fmt::Display for NodeId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

#[derive(Clone, Debug)]
pub struct Node {
    pub id: NodeId,
    pub parent: Option<NodeId>,
    pub label: String,
    /// Set on a checkpoint.
    pub name: Option<String>,
    pub time: Timestamp,
    /// From the parent's project to this one's. The root's adds everything.
    pub edit: Arc<PackedEdit>,
    /// Before the edit and after it.
    pub selections: [Selection; 2],
}

impl Node {
    /// Its name if it is a checkpoint, and otherwise its label.
    pub fn title(&self) -> &str {
        self.name.as_ref().unwrap_or(&self.label)
    }
}

/// One step, or several that follow each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Steps {
    /// The parent of the first.
    pub from: NodeId,
    pub to: NodeId,
}

/// A clone costs nothing, so work on the history can be done on another thread.
#[derive(Clone, Debug)]
pub struct Tree {
    /// Holds one root, every node's parent, `head` and `saved`.
    pub nodes: OrdMap<NodeId, Node>,
    pub head: NodeId,
    /// The node that the project's files hold.
    pub saved: NodeId,
}

/// A change, and how many steps ago it was made.
struct Latest<'a> {
    change: &'a Change,
    age: u32,
}

/// What several runs have done to one item, added up.
#[derive(Default)]
struct Moved {
    later: Beat,
    /// The last of them.
    to_chart: Option<Motion>,
}

impl Moved {
    fn add_earlier(&mut self, motion: Motion) {
        match motion {
            Motion::Later(by) => self.later = self.later + by,
            Motion::ToChart { .. } => self.to_chart = self.to_chart.or(Some(motion)),
        }
    }

    fn apply(&self, item: &Item) -> Item {
        let item = Motion::Later(self.later).apply(item);
        self.to_chart.map_or_else(|| item.clone(), |motion| motion.apply(&item))
    }
}

impl Tree {
    pub fn starting_with(project: &Project, label: &str) -> Self {
        let id = NodeId::default();
        let edit = Arc::new(Edit::between(&Project::default(), project).into());
        let root = Node {
            id,
            parent: None,
            label: label.to_owned(),
            name: None,
            time: Timestamp::now(),
            edit,
            selections: Default::default(),
        };
        Self { nodes: OrdMap::unit(id, root), head: id, saved: id }
    }

    /// Whether the nodes form one tree that holds the head and the saved node.
    pub fn is_whole(&self) -> bool {
        let attached = |node: &Node| {
            node.parent.is_some_and(|parent| parent < node.id && self.nodes.contains_key(&parent))
        };
        self.nodes.values().next().is_some_and(|root| root.parent.is_none())
            && self.nodes.values().skip(1).all(attached)
            && [self.head, self.saved].iter().all(|id| self.nodes.contains_key(id))
    }

    /// `node`, its parent, and so on to the root.
    pub fn ancestry(&self, node: NodeId) -> impl Iterator<Item = &Node> {
        std::iter::successors(self.nodes.get(&node), |node| self.nodes.get(&node.parent?))
    }

    pub fn common_ancestor(&self, mut a: NodeId, mut b: NodeId) -> NodeId {
        while a != b
            && let Some(parent) = self.nodes.get(&a.max(b)).and_then(|node| node.parent)
        {
            a = a.min(b);
            b = parent;
        }
        a.min(b)
    }

    /// `None` for the root, which is no step.
    pub fn step(&self, node: NodeId) -> Option<Steps> {
        Some(Steps { from: self.nodes.get(&node)?.parent?, to: node })
    }

    /// Whether `node` is the head, or one of the steps that led to it.
    pub fn is_in_force(&self, node: NodeId) -> bool {
        self.common_ancestor(node, self.head) == node
    }

    /// The step that was the newest at `time`, or the root if none had been made.
    pub fn newest_at(&self, time: Timestamp) -> NodeId {
        let made = self.nodes.values().filter(|node| node.time <= time);
        let newest = made.max_by_key(|node| (node.time, node.id));
        newest.or(self.nodes.values().next()).map_or(self.head, |node| node.id)
    }

    /// `project`, which is at `from`, taken to `to`.
    pub fn walked(&self, mut project: Project, from: NodeId, to: NodeId) -> Project {
        let fork = self.common_ancestor(from, to);
        let below_fork = |node| self.ancestry(node).take_while(move |node| node.id != fork);
        for node in below_fork(from) {
            node.edit.revert(&mut project);
        }
        for node in below_fork(to).collect::<Vec<_>>().into_iter().rev() {
            node.edit.apply(&mut project);
        }
        project
    }

    /// The project at `node`, from nothing. Each item is built once, at its last value.
    pub fn project_at(&self, node: NodeId) -> Project {
        let steps: Vec<&Node> = self.ancestry(node).collect();
        let mut latest: Vec<Latest<'_>> = Vec::new();
        for (age, step) in (0..).zip(&steps) {
            latest.extend(step.edit.changes.iter().map(|change| Latest { change, age }));
        }
        // The sort is stable, so the latest change to an item stays the first.
        latest.sort_by_key(|own| own.change.id);
        latest.dedup_by_key(|own| own.change.id);

        let mut moved = HashMap::<Id, Moved>::new();
        for (age, step) in (0..).zip(&steps) {
            for run in &step.edit.runs {
                for range in &run.ranges {
                    let first = latest.partition_point(|own| own.change.id.0 < *range.start());
                    let inside =
                        latest[first..].iter().take_while(|own| own.change.id.0 <= *range.end());
                    for own in inside.filter(|own| own.age > age) {
                        moved.entry(own.change.id).or_default().add_earlier(run.motion);
                    }
                }
            }
        }
        let item_of = |change: &Change| match moved.get(&change.id) {
            Some(moved) => change.after.as_ref().map(|item| moved.apply(item)),
            None => change.after.clone(),
        };
        let mut project = Project::default();
        project.set_all(latest.iter().map(|own| (own.change.id, item_of(own.change))));
        project
    }

    pub fn highest_item(&self) -> Id {
        let changes = self.nodes.values().flat_map(|node| &node.edit.changes);
        changes.map(|change| change.id).max().unwrap_or(Id::SETTINGS)
    }

    /// The songs, samples and other files that any step uses.
    pub fn files(&self) -> BTreeSet<&Path> {
        let changes = self.nodes.values().flat_map(|node| &node.edit.changes);
        changes.filter_map(|change| change.after.as_ref()).flat_map(Item::files).collect()
    }

    pub fn relocate(&mut self, relocation: &Relocation) {
        self.replace_items(|item| relinked(item, |path| relocation.new_path(path)));
    }

    /// Replaces items in every step, wherever `replacement` gives another.
    pub fn replace_items(&mut self, mut replacement: impl FnMut(&Item) -> Option<Item>) {
        for node in self.nodes.clone().values() {
            let mut edit = node.edit.clone();
            for (index, change) in node.edit.changes.iter().enumerate() {
                if let Some(before) = change.before.as_ref().and_then(&mut replacement) {
                    Arc::make_mut(&mut edit).changes[index].before = Some(before);
                }
                if let Some(after) = change.after.as_ref().and_then(&mut replacement) {
                    Arc::make_mut(&mut edit).changes[index].after = Some(after);
                }
            }
            if !Arc::ptr_eq(&edit, &node.edit) {
                self.nodes.insert(node.id, Node { edit, ..node.clone() });
            }
        }
    }

    /// Without the branches that lead to neither the head, the saved node nor a checkpoint.
    pub fn without_side_branches(&self) -> Self {
        let checkpoints =
            self.nodes.values().filter(|node| node.name.is_some()).map(|node| node.id);
        let mut kept = BTreeSet::new();
        for tip in checkpoints.chain([self.head, self.saved]) {
            for node in self.ancestry(tip) {
                if !kept.insert(node.id) {
                    break;
                }
            }
        }
        let nodes = self.nodes.clone().into_iter().filter(|(id, _)| kept.contains(id));
        Self { nodes: nodes.collect(), ..self.clone() }
    }

    /// With `node` as the root, or its latest ancestor that still leads to the head and saved node.
    pub fn starting_at(&self, node: NodeId) -> Self {
        let start = self.common_ancestor(self.common_ancestor(node, self.head), self.saved);
        let mut nodes = OrdMap::new();
        for node in self.nodes.range(start..).map(|(_, node)| node) {
            if node.id == start {
                let edit =
                    Arc::new(Edit::between(&Project::default(), &self.project_at(start)).into());
                nodes.insert(start, Node { parent: None, edit, ..node.clone() });
            } else if node.parent.is_some_and(|parent| nodes.contains_key(&parent)) {
                nodes.insert(node.id, node.clone());
            }
        }
        Self { nodes, head: self.head, saved: self.saved }
    }
}

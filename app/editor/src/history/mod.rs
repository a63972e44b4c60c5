//! The unlimited undo tree.
//!
//! `undo::History` knows the way between nodes and which branch redo follows. Its jumps replay
//! whole branches, so its steps only note where they went, and the project takes the net walk.
//! Its `merge` and `limit` corrupt a tree and are never used.

mod earlier;
mod tree;

use std::collections::HashMap;
use std::sync::Arc;

use beatloom_formats::model::{Edit, Item, Project};
use jiff::Timestamp;
use undo::At;

pub use earlier::{Earlier, OPENING};
pub use tree::{Node, NodeId, Steps, Tree};

use super::place::intended_changes;
use super::{Place, Relocation, Selection};

/// A change to the history, for the journal.
#[derive(Clone, Debug)]
pub enum Record {
    /// A new node, which is also the new head.
    Added(Node),
    Head(NodeId),
    Saved(NodeId),
    Named(NodeId, Option<String>),
    Replaced(Tree),
}

impl Record {
    /// Makes the change to a copy of the tree.
    pub fn apply(&self, tree: &mut Tree) {
        match self {
            Self::Added(node) => {
                tree.nodes.insert(node.id, node.clone());
                tree.head = node.id;
            }
            Self::Head(node) => tree.head = *node,
            Self::Saved(node) => tree.saved = *node,
            Self::Named(node, name) => {
                if let Some(node) = tree.nodes.get_mut(node) {
                    node.name.clone_from(name);
                }
            }
            Self::Replaced(new) => tree.clone_from(new),
        }
    }
}

struct Step(NodeId);

#[derive(Clone, Copy, PartialEq)]
struct Crossing {
    node: NodeId,
    forwards: bool,
}

/// The steps taken. A step and its reverse cancel.
#[derive(Default)]
struct Walk(Vec<Crossing>);

impl Walk {
    fn take(&mut self, node: NodeId, forwards: bool) {
        let reverse = Crossing { node, forwards: !forwards };
        if self.0.pop_if(|last| *last == reverse).is_none() {
            self.0.push(Crossing { node, forwards });
        }
    }
}

impl undo::Edit for Step {
    type Target = Walk;
    type Output = ();

    fn edit(&mut self, walk: &mut Walk) {
        walk.take(self.0, true);
    }

    fn undo(&mut self, walk: &mut Walk) {
        walk.take(self.0, false);
    }
}

/// What to select after a walk, and the place that its last step changed.
type Arrival = Option<(Selection, Option<Place>)>;

pub struct History {
    tree: Tree,
    steps: undo::History<Step>,
    records: Vec<Record>,
    /// Rises whenever nodes that were there already are named, numbered anew or pruned.
    rewrites: u64,
}

impl History {
    pub fn new(tree: Tree) -> Self {
        let mut history = Self { steps: steps_of(&tree), tree, records: Vec::new(), rewrites: 0 };
        if let Some(at) = history.find(history.tree.head) {
            history.steps.go_to(&mut Walk::default(), at);
        }
        history
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn rewrites(&self) -> u64 {
        self.rewrites
    }

    /// How many steps the present branch has: those that can be undone, and those that can be redone.
    pub fn branch_length(&self) -> usize {
        self.steps.len()
    }

    /// How many of them are in force.
    pub fn depth(&self) -> usize {
        self.steps.head().index
    }

    /// The node that is `depth` steps along the present branch.
    pub fn on_branch(&self, depth: usize) -> NodeId {
        let entry = depth.checked_sub(1).and_then(|index| self.steps.get_entry(index));
        let root = self.tree.nodes.get_min().map(|(root, _)| *root);
        entry.map(|entry| entry.as_ref().0).or(root).unwrap_or(self.tree.head)
    }

    pub fn take_records(&mut self) -> Vec<Record> {
        std::mem::take(&mut self.records)
    }

    pub fn undo_label(&self) -> Option<&str> {
        self.tree
            .nodes
            .get(&self.tree.head)
            .filter(|node| node.parent.is_some())
            .map(|node| node.label.as_str())
    }

    pub fn redo_label(&self) -> Option<&str> {
        let next = self.steps.get_entry(self.steps.head().index)?.as_ref().0;
        self.tree.nodes.get(&next).map(|node| node.label.as_str())
    }

    pub fn mark_saved(&mut self, node: NodeId) {
        if self.tree.nodes.contains_key(&node) {
            self.tree.saved = node;
            self.records.push(Record::Saved(node));
        }
    }

    /// Makes `node` a checkpoint, or an ordinary step again if `name` is blank.
    pub fn rename(&mut self, node: NodeId, name: &str) {
        if let Some(node) = self.tree.nodes.get_mut(&node) {
            node.name = Some(name.trim().to_owned()).filter(|name| !name.is_empty());
            self.records.push(Record::Named(node.id, node.name.clone()));
            self.rewrites += 1;
        }
    }

    /// Goes on with a pruned or lengthened form of the tree.
    pub fn replace(&mut self, tree: Tree) {
        *self = Self {
            records: vec![Record::Replaced(tree.clone())],
            rewrites: self.rewrites + 1,
            ..Self::new(tree)
        };
    }

    pub(super) fn relocate(&mut self, relocation: &Relocation) {
        self.tree.relocate(relocation);
    }

    pub(super) fn push(&mut self, label: String, edit: Edit, selections: [Selection; 2]) {
        let id = NodeId(self.tree.nodes.get_max().map_or(0, |(last, _)| last.0 + 1));
        let node = Node {
            id,
            parent: Some(self.tree.head),
            label,
            name: None,
            time: Timestamp::now(),
            edit: Arc::new(edit),
            selections,
        };
        self.steps.edit(&mut Walk::default(), Step(id));
        self.records.push(Record::Added(node.clone()));
        self.tree.nodes.insert(id, node);
        self.tree.head = id;
    }

    pub(super) fn undo(&mut self, project: &mut Project) -> Arrival {
        self.travel(project, |steps, walk| steps.undo(walk).unwrap_or_default())
    }

    pub(super) fn redo(&mut self, project: &mut Project) -> Arrival {
        self.travel(project, |steps, walk| steps.redo(walk).unwrap_or_default())
    }

    pub(super) fn go_to(&mut self, node: NodeId, project: &mut Project) -> Arrival {
        if node == self.tree.head {
            // The journal may still point at unsaved work that was offered back and declined.
            self.records.push(Record::Head(node));
        }
        let at = self.find(node)?;
        let (_, undone) = self.travel(project, |steps, walk| drop(steps.go_to(walk, at)))?;
        let node = self.tree.nodes.get(&node)?;
        Some((node.selections[1].clone(), node.parent.and_then(|_| place(node, true)).or(undone)))
    }

    fn travel(
        &mut self,
        project: &mut Project,
        go: impl FnOnce(&mut undo::History<Step>, &mut Walk),
    ) -> Arrival {
        let mut walk = Walk::default();
        go(&mut self.steps, &mut walk);
        let mut last = None;
        for Crossing { node, forwards } in walk.0 {
            let Some(node) = self.tree.nodes.get(&node) else { continue };
            if forwards {
                node.edit.apply(project)
            } else {
                node.edit.revert(project)
            }
            last = Some((node, forwards));
        }
        let (node, forwards) = last?;
        self.tree.head = if forwards { node.id } else { node.parent? };
        self.records.push(Record::Head(self.tree.head));
        Some((node.selections[usize::from(forwards)].clone(), place(node, forwards)))
    }

    /// A node's address changes as branches are switched, so it is looked up each time.
    fn find(&self, node: NodeId) -> Option<At> {
        let is_it = |entry: &undo::Entry<Step>| entry.as_ref().0 == node;
        let current = self.steps.head().root;
        if self.tree.nodes.get(&node)?.parent.is_none() {
            return Some(At::new(current, 0));
        }
        self.steps.entries().position(is_it).map(|index| At::new(current, index + 1)).or_else(
            || {
                let mut branches = self.steps.branches();
                branches.find_map(|(id, branch)| {
                    Some(At::new(id, branch.parent().index + 1 + branch.entries().position(is_it)?))
                })
            },
        )
    }
}

/// The earliest place on the timeline that the node's edit touches. A timing event stands for the
/// rows that were written for it.
fn place(node: &Node, forwards: bool) -> Option<Place> {
    let sides = intended_changes(&node.edit).map(|change| {
        if forwards { (&change.after, &change.before) } else { (&change.before, &change.after) }
    });
    let order = |item: &&Item| match item {
        Item::Timing(event) => (0, event.beat.0),
        Item::Note(note) if note.is_tempo() => (2, note.span.start),
        _ => item.span().map_or((3, Default::default()), |span| (1, span.start)),
    };
    sides
        .filter_map(|(now, other)| now.as_ref().or(other.as_ref()))
        .min_by_key(order)
        .and_then(Place::of)
}

/// Enters the tree depth first. The largest subtree goes last, since each fork moves those before.
fn steps_of(tree: &Tree) -> undo::History<Step> {
    let mut sizes = HashMap::<NodeId, usize>::new();
    let mut children = HashMap::<Option<NodeId>, Vec<(usize, NodeId)>>::new();
    for node in tree.nodes.values().rev() {
        let size = sizes.remove(&node.id).unwrap_or(0) + 1;
        children.entry(node.parent).or_default().push((size, node.id));
        if let Some(parent) = node.parent {
            *sizes.entry(parent).or_default() += size;
        }
    }
    let mut steps = undo::History::new();
    let mut walk = Walk::default();
    let mut pending: Vec<(NodeId, usize)> =
        tree.nodes.keys().next().map(|root| (*root, 0)).into_iter().collect();
    while let Some((node, depth)) = pending.pop() {
        if depth > 0 {
            while steps.head().index >= depth && steps.undo(&mut walk).is_some() {}
            steps.edit(&mut walk, Step(node));
        }
        let mut below = children.remove(&Some(node)).unwrap_or_default();
        below.sort_unstable();
        pending.extend(below.into_iter().rev().map(|(_, child)| (child, depth + 1)));
    }
    steps
}

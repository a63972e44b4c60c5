//! The unlimited undo tree.

mod chart_keys;
mod cursor;
mod earlier;
mod packed;
mod tree;

use std::sync::Arc;

use beatloom_formats::model::{Edit, Item, Project};
use jiff::Timestamp;

pub use earlier::{Earlier, OPENING};
pub use packed::{Motion, PackedEdit, Run};
pub use tree::{Node, NodeId, Steps, Tree};

use self::cursor::{Crossing, Cursor};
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

/// What to select after a walk, and the place that its last step changed.
type Arrival = Option<(Selection, Option<Place>)>;

pub struct History {
    tree: Tree,
    cursor: Cursor,
    records: Vec<Record>,
    /// Rises whenever nodes that were there already are named, numbered anew or pruned.
    rewrites: u64,
}

impl History {
    pub fn new(tree: Tree) -> Self {
        Self { cursor: Cursor::new(&tree), tree, records: Vec::new(), rewrites: 0 }
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn rewrites(&self) -> u64 {
        self.rewrites
    }

    /// How many steps the present branch has: those that can be undone, and those that can be redone.
    pub fn branch_length(&self) -> usize {
        self.cursor.branch_length()
    }

    /// How many of them are in force.
    pub fn depth(&self) -> usize {
        self.cursor.depth()
    }

    /// The node that is `depth` steps along the present branch.
    pub fn on_branch(&self, depth: usize) -> NodeId {
        self.cursor.on_branch(depth).or(self.cursor.on_branch(0)).unwrap_or(self.tree.head)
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
        let next = self.cursor.on_branch(self.depth() + 1)?;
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
            edit: Arc::new(edit.into()),
            selections,
        };
        self.cursor.push(id);
        self.records.push(Record::Added(node.clone()));
        self.tree.nodes.insert(id, node);
        self.tree.head = id;
    }

    pub(super) fn undo(&mut self, project: &mut Project) -> Arrival {
        self.travel(project, Cursor::undo)
    }

    pub(super) fn redo(&mut self, project: &mut Project) -> Arrival {
        self.travel(project, Cursor::redo)
    }

    pub(super) fn go_to(&mut self, node: NodeId, project: &mut Project) -> Arrival {
        if node == self.tree.head {
            // The journal may still point at unsaved work that was offered back and declined.
            self.records.push(Record::Head(node));
        }
        let (_, undone) = self.travel(project, |cursor| cursor.go_to(node))?;
        let node = self.tree.nodes.get(&node)?;
        Some((node.selections[1].clone(), node.parent.and_then(|_| place(node, true)).or(undone)))
    }

    fn travel(
        &mut self,
        project: &mut Project,
        go: impl FnOnce(&mut Cursor) -> Vec<Crossing>,
    ) -> Arrival {
        let mut last = None;
        for Crossing { node, forwards } in go(&mut self.cursor) {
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
}

/// The earliest place on the timeline that the node's edit touches. A timing event stands for the
/// rows that were written for it.
fn place(node: &Node, forwards: bool) -> Option<Place> {
    let sides = intended_changes(&node.edit.changes).map(|change| {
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

//! The way between the nodes of the tree, and the branch that redo follows.
//!
//! Only this file knows the `undo` crate. Its jumps replay whole branches, so its steps only note
//! where they went, and the project takes the net walk. Its `merge` and `limit` corrupt a tree and
//! are never used.

use std::collections::HashMap;

use undo::At;

use super::tree::{NodeId, Tree};

/// One step of the tree, redone or undone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    pub node: NodeId,
    pub forwards: bool,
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

struct NodeEntry(NodeId);

impl undo::Edit for NodeEntry {
    type Target = Walk;
    type Output = ();

    fn edit(&mut self, walk: &mut Walk) {
        walk.take(self.0, true);
    }

    fn undo(&mut self, walk: &mut Walk) {
        walk.take(self.0, false);
    }
}

pub struct Cursor {
    entries: undo::History<NodeEntry>,
    root: NodeId,
}

impl Cursor {
    /// At the tree's head. It enters the tree depth first, and the largest subtree last, since each
    /// fork moves those before.
    pub fn new(tree: &Tree) -> Self {
        let mut sizes = HashMap::<NodeId, usize>::new();
        let mut children = HashMap::<Option<NodeId>, Vec<(usize, NodeId)>>::new();
        for node in tree.nodes.values().rev() {
            let size = sizes.remove(&node.id).unwrap_or(0) + 1;
            children.entry(node.parent).or_default().push((size, node.id));
            if let Some(parent) = node.parent {
                *sizes.entry(parent).or_default() += size;
            }
        }
        let root = tree.nodes.keys().next().copied().unwrap_or(tree.head);
        let mut cursor = Self { entries: undo::History::new(), root };
        let mut walk = Walk::default();
        let mut pending = vec![(root, 0)];
        while let Some((node, depth)) = pending.pop() {
            if depth > 0 {
                while cursor.depth() >= depth && cursor.entries.undo(&mut walk).is_some() {}
                cursor.entries.edit(&mut walk, NodeEntry(node));
            }
            let mut below = children.remove(&Some(node)).unwrap_or_default();
            below.sort_unstable();
            pending.extend(below.into_iter().rev().map(|(_, child)| (child, depth + 1)));
        }
        cursor.go_to(tree.head);
        cursor
    }

    /// How many steps the present branch has: those that can be undone, and those that can be redone.
    pub fn branch_length(&self) -> usize {
        self.entries.len()
    }

    /// How many of them are in force.
    pub fn depth(&self) -> usize {
        self.entries.head().index
    }

    /// The node that is `depth` steps along the present branch.
    pub fn on_branch(&self, depth: usize) -> Option<NodeId> {
        match depth.checked_sub(1) {
            Some(index) => self.entries.get_entry(index).map(|entry| entry.as_ref().0),
            None => Some(self.root),
        }
    }

    pub fn push(&mut self, node: NodeId) {
        self.entries.edit(&mut Walk::default(), NodeEntry(node));
    }

    pub fn undo(&mut self) -> Vec<Crossing> {
        let mut walk = Walk::default();
        self.entries.undo(&mut walk);
        walk.0
    }

    pub fn redo(&mut self) -> Vec<Crossing> {
        let mut walk = Walk::default();
        self.entries.redo(&mut walk);
        walk.0
    }

    pub fn go_to(&mut self, node: NodeId) -> Vec<Crossing> {
        let mut walk = Walk::default();
        if let Some(at) = self.find(node) {
            self.entries.go_to(&mut walk, at);
        }
        walk.0
    }

    /// A node's address changes as branches are switched, so it is looked up each time.
    fn find(&self, node: NodeId) -> Option<At> {
        let is_it = |entry: &undo::Entry<NodeEntry>| entry.as_ref().0 == node;
        let current = self.entries.head().root;
        if node == self.root {
            return Some(At::new(current, 0));
        }
        if let Some(index) = self.entries.entries().position(is_it) {
            return Some(At::new(current, index + 1));
        }
        self.entries.branches().find_map(|(id, branch)| {
            Some(At::new(id, branch.parent().index + 1 + branch.entries().position(is_it)?))
        })
    }
}

#[test]
fn a_jump_across_branches_undoes_to_the_fork_and_no_further() {
    let mut cursor = Cursor::new(&Tree::starting_with(&Default::default(), ""));
    for node in [1, 2] {
        cursor.push(NodeId(node));
    }
    cursor.undo();
    cursor.push(NodeId(3));
    let crossings =
        [(3, false), (2, true)].map(|(node, forwards)| Crossing { node: NodeId(node), forwards });
    assert_eq!(cursor.go_to(NodeId(2)), crossings);
}

//! Columns for the history's branches, assigned as nodes arrive so that none ever moves.

use std::collections::HashMap;

use crate::editor::{NodeId, Tree};

/// A node's place. Rows count from the oldest.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub node: NodeId,
    pub column: usize,
    pub parent_row: Option<usize>,
}

#[derive(Default)]
pub(super) struct Graph {
    pub rows: Vec<Place>,
    row_of: HashMap<NodeId, usize>,
    /// For each column, the rows that have their node in it.
    pub columns: Vec<Vec<usize>>,
}

impl Graph {
    pub fn row_of(&self, node: NodeId) -> Option<usize> {
        self.row_of.get(&node).copied()
    }

    pub fn update(&mut self, tree: &Tree) {
        let after = |graph: &Self| {
            tree.nodes.range(graph.rows.last().map_or(NodeId(0), |last| NodeId(last.node.0 + 1))..)
        };
        // Only pruning takes nodes away.
        if self.rows.len() + after(self).count() != tree.nodes.len() {
            *self = Self::default();
        }
        for (_, node) in after(self) {
            let parent_row = node.parent.and_then(|parent| self.row_of(parent));
            // The line from the parent runs in the child's column, which must be clear since then.
            let clear = |column: &usize| {
                self.columns.get(*column).is_none_or(|rows| rows.last().copied() <= parent_row)
            };
            let column = parent_row
                .map(|row| self.rows[row].column)
                .into_iter()
                .chain(0..)
                .find(clear)
                .unwrap_or(0);
            self.columns.resize(self.columns.len().max(column + 1), Vec::new());
            self.columns[column].push(self.rows.len());
            self.row_of.insert(node.id, self.rows.len());
            self.rows.push(Place { node: node.id, column, parent_row });
        }
    }

    /// The rows whose line to their parent passes through `from..=to`.
    pub fn lines(&self, from: usize, to: usize) -> impl Iterator<Item = usize> {
        let passing = move |rows: &'_ Vec<usize>| {
            let later = &rows[rows.partition_point(|row| *row < from)..];
            later
                .iter()
                .copied()
                .take_while(|row| self.rows[*row].parent_row.unwrap_or(0) <= to)
                .collect::<Vec<_>>()
        };
        self.columns.iter().flat_map(passing)
    }
}

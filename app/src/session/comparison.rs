//! The present step set against another one.

use std::sync::Arc;

use beatloom_formats::model::{Arrangement, Change, Edit, Project};

use crate::editor::{Editor, NodeId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Added,
    Removed,
    Changed,
}

impl Verdict {
    pub fn of(change: &Change) -> Self {
        match (&change.before, &change.after) {
            (None, _) => Self::Added,
            (_, None) => Self::Removed,
            _ => Self::Changed,
        }
    }
}

pub struct Comparison {
    pub node: NodeId,
    pub project: Project,
    pub arrangement: Arc<Arrangement>,
    /// From the other step to the present one, by time.
    pub edit: Edit,
    pub hearing_other: bool,
    head: Option<NodeId>,
}

impl Comparison {
    pub fn new(editor: &Editor, node: NodeId) -> Self {
        let project = editor.project_at(node);
        let arrangement = Arc::new(Arrangement::of_chart(project.chart(editor.chart().id())));
        Self { node, project, arrangement, edit: Edit::default(), hearing_other: false, head: None }
    }

    /// Only the items that the steps between the two have touched can differ.
    pub fn tend(&mut self, editor: &Editor) {
        let tree = editor.tree();
        if editor.in_gesture() || self.head.replace(tree.head) == Some(tree.head) {
            return;
        }
        let fork = tree.common_ancestor(self.node, tree.head);
        let steps = [self.node, tree.head]
            .into_iter()
            .flat_map(|tip| tree.ancestry(tip).take_while(move |node| node.id != fork));
        let touched: std::collections::BTreeSet<_> =
            steps.flat_map(|node| &node.edit.changes).map(|change| change.id).collect();
        self.edit = Edit::among(&self.project, editor.project(), touched);
        self.edit.changes.sort_by_key(|change| {
            change
                .after
                .as_ref()
                .or(change.before.as_ref())
                .and_then(|item| item.span())
                .map(|span| span.start)
        });
    }
}

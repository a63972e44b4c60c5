//! Steps from before Beatloom first opened a project, and joining them to the top of its tree.

use std::sync::Arc;

use beatloom_formats::model::{Arrangement, Edit, Id, Project};
use beatloom_formats::pdje::Past;
use jiff::Timestamp;

use super::{Node, NodeId, PackedEdit, Tree};
use crate::wording::{FROM_THE_EDIT, step_label};

/// The label of a root that may have steps before it.
pub const OPENING: &str = "Open";

pub struct Earlier {
    past: Past,
    labels: Vec<String>,
    /// The root that the steps lead to.
    root: Node,
}

impl Earlier {
    pub fn new(past: Past, root: Node) -> Self {
        // PDJE knows only bars of four beats, which is what an empty project has.
        let project = Project::default();
        let arrangement = Arrangement::of(&project);
        let label = |edit| step_label(FROM_THE_EDIT, edit, &project, &arrangement);
        let later = past.steps.iter().skip(1).map(|step| label(&step.edit));
        let labels = ["Start in PDJE".to_owned()].into_iter().chain(later).collect();
        Self { past, labels, root }
    }

    /// `tree` under these steps, unless its root has changed since they were read.
    ///
    /// Items that only the past has get ids above `highest`.
    pub fn above(self, tree: &Tree, highest: Id) -> Option<Tree> {
        let Self { past, labels, root } = self;
        tree.nodes.get(&root.id).filter(|own| Arc::ptr_eq(&own.edit, &root.edit))?;
        let opened = root.edit.changes.iter().map(|change| change.id).max().unwrap_or(Id::SETTINGS);
        let renumbered = |mut edit: Edit| {
            for change in edit.changes.iter_mut().filter(|change| change.id > opened) {
                change.id.0 += highest.0 - opened.0;
            }
            Arc::new(PackedEdit::from(edit))
        };
        let count = past.steps.len() as u32;
        let last = NodeId(past.last as u32);
        let is_committed = past.uncommitted.is_empty();
        let moved =
            |id: NodeId| if id == root.id && is_committed { last } else { NodeId(id.0 + count) };

        let mut nodes = imbl::OrdMap::new();
        for (number, (step, label)) in (0..).zip(past.steps.into_iter().zip(labels)) {
            let node = Node {
                id: NodeId(number),
                parent: step.parent.map(|parent| NodeId(parent as u32)),
                label,
                name: None,
                time: Timestamp::try_from(step.time).unwrap_or_default(),
                edit: renumbered(step.edit),
                selections: Default::default(),
            };
            nodes.insert(node.id, node);
        }
        for node in tree.nodes.values() {
            let id = moved(node.id);
            let own = nodes.entry(id).or_insert_with(|| Node {
                id,
                parent: node.parent.map(moved),
                ..node.clone()
            });
            own.name.clone_from(&node.name);
        }
        if !is_committed && let Some(node) = nodes.get_mut(&moved(root.id)) {
            node.parent = Some(last);
            node.label = "Changed outside PDJE".to_owned();
            node.edit = renumbered(past.uncommitted);
        }
        Some(Tree { nodes, head: moved(tree.head), saved: moved(tree.saved) })
    }
}

//! Steps from before Beatloom first opened a project, and joining them to the top of its tree.

use std::collections::BTreeMap;
use std::sync::Arc;

use beatloom_formats::model::{Change, Edit, Id, Item};
use beatloom_formats::pdje::Past;
use jiff::Timestamp;

use super::{Node, NodeId, Tree};
use crate::editor::ops::counted;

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
            Arc::new(edit)
        };
        let count = past.steps.len() as u32;
        let last = NodeId(past.last as u32);
        let is_committed = past.uncommitted.is_empty();
        let moved =
            |id: NodeId| if id == root.id && is_committed { last } else { NodeId(id.0 + count) };

        let mut nodes = BTreeMap::new();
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
        if let Some(node) = nodes.get_mut(&moved(root.id)).filter(|_| !is_committed) {
            node.parent = Some(last);
            node.label = "Changed outside PDJE".to_owned();
            node.edit = renumbered(past.uncommitted);
        }
        Some(Tree { nodes, head: moved(tree.head), saved: moved(tree.saved) })
    }
}

fn verb(change: &Change) -> &'static str {
    match (&change.before, &change.after) {
        (None, _) => "Add",
        (_, None) => "Delete",
        _ => "Change",
    }
}

fn label(edit: &Edit) -> String {
    let item = |change: &'_ Change| change.after.clone().or(change.before.clone());
    if let [only] = &edit.changes[..] {
        let what = match item(only) {
            Some(Item::Note(note)) if note.is_tempo() => {
                format!("a tempo note at beat {}", note.span.start)
            }
            Some(Item::Note(note)) => {
                format!("a note on rail {} at beat {}", note.rail, note.span.start)
            }
            Some(Item::Mix(row)) => format!("{} at beat {}", row.kind().name(), row.span.start),
            Some(Item::Song(song)) => format!("\"{}\"", song.name.title),
            Some(Item::Value(value)) => format!("the value \"{}\"", value.key),
            _ => "a row".to_owned(),
        };
        return format!("{} {what}", verb(only));
    }
    let noun = match edit.changes.first().and_then(item) {
        Some(Item::Note(_)) => "note",
        Some(Item::Value(_)) => "value",
        _ => "row",
    };
    let mut label = String::new();
    for wanted in ["Add", "Change", "Delete"] {
        let count = edit.changes.iter().filter(|change| verb(change) == wanted).count();
        match (count, label.is_empty()) {
            (0, _) => {}
            (_, true) => label = format!("{wanted} {}", counted(count, noun)),
            (_, false) => label += &format!(", {} {count}", wanted.to_lowercase()),
        }
    }
    label
}

//! What keeps a change from being made now, and the step that is the cause.

use beatloom_formats::model::{Change, Id};

use crate::editor::Tree;
use crate::editor::compare::{Owner, ValueChange};
use crate::editor::wording::subject;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Cause {
    Item(Id),
    Value(ValueChange),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    pub text: String,
    pub(super) cause: Cause,
}

impl Conflict {
    pub(super) fn over(item: Id, text: String) -> Self {
        Self { text, cause: Cause::Item(item) }
    }

    fn is_caused_by(&self, change: &Change) -> bool {
        match &self.cause {
            Cause::Item(id) => change.id == *id,
            Cause::Value(value) => {
                let tree = |side: &Option<_>| value.owner.tree_of(side.as_ref());
                subject(change).and_then(Owner::of) == Some(value.owner)
                    && value.read(&tree(&change.before)) != value.read(&tree(&change.after))
            }
        }
    }

    /// The text, with the latest step in force that touched what is in the way.
    pub fn explained(&self, tree: &Tree) -> String {
        let mut steps = tree.ancestry(tree.head).filter(|node| node.parent.is_some());
        match steps.find(|node| node.edit.changes.iter().any(|change| self.is_caused_by(change))) {
            Some(node) => format!("{}. See step {}: {}", self.text, node.id, node.title()),
            None => self.text.clone(),
        }
    }
}

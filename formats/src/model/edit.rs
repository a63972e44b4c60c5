//! An edit as a value: what undo, the journal and comparisons all use.

use super::{Id, Item, Project};

/// One item added (no `before`), removed (no `after`) or replaced.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub id: Id,
    pub before: Option<Item>,
    pub after: Option<Item>,
}

/// Changes to distinct ids.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edit {
    pub changes: Vec<Change>,
}

impl Edit {
    /// What turns `before` into `after`, looking only at `ids`, which must be distinct.
    pub fn among(before: &Project, after: &Project, ids: impl IntoIterator<Item = Id>) -> Self {
        let differing = ids.into_iter().filter(|id| before.get(*id) != after.get(*id));
        let change =
            |id| Change { id, before: before.get(id).cloned(), after: after.get(id).cloned() };
        Self { changes: differing.map(change).collect() }
    }

    /// What turns `before` into `after`.
    pub fn between(before: &Project, after: &Project) -> Self {
        let added = after.items().filter(|(id, _)| before.get(*id).is_none());
        Self::among(before, after, before.items().chain(added).map(|(id, _)| id))
    }

    /// Whether it changes nothing.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// `project` should be as it was before the edit.
    pub fn apply(&self, project: &mut Project) {
        for change in &self.changes {
            project.set(change.id, change.after.clone());
        }
    }

    /// `project` should be as the edit left it.
    pub fn revert(&self, project: &mut Project) {
        for change in &self.changes {
            project.set(change.id, change.before.clone());
        }
    }
}

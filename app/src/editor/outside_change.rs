//! How files on disk differ from a project, although their rows have no ids.

use std::collections::{HashMap, VecDeque};

use beatloom_formats::model::{Id, Item, Project};
use beatloom_formats::pdje::item_to_text;

use super::Op;

#[derive(Debug, Default)]
pub struct OutsideChange {
    removed: Vec<(Id, Item)>,
    added: Vec<Item>,
}

impl OutsideChange {
    pub const LABEL: &str = "Changed outside Beatloom";

    /// Rows count as the same when they would be saved alike.
    pub fn between(known: &Project, found: &Project) -> Self {
        // Nearly always the two agree row for row, which is quicker to see than to look up.
        let mut rest: HashMap<String, VecDeque<(Id, &Item)>> = HashMap::new();
        let mut unmatched: Vec<&Item> = Vec::new();
        let notes =
            |project| Project::items(project).filter(|(_, item)| matches!(item, Item::Note(_)));
        let same = notes(known).zip(notes(found)).take_while(|((_, a), (_, b))| a == b).count();
        let others = |project| {
            Project::items(project)
                .filter(|(_, item)| !matches!(item, Item::Note(_)))
                .chain(notes(project).skip(same))
        };
        for (id, item) in others(known) {
            rest.entry(item_to_text(item)).or_default().push_back((id, item));
        }
        for (_, item) in others(found) {
            if rest.get_mut(&item_to_text(item)).and_then(VecDeque::pop_front).is_none() {
                unmatched.push(item);
            }
        }
        let mut removed: Vec<_> =
            rest.into_values().flatten().map(|(id, item)| (id, item.clone())).collect();
        removed.sort_by_key(|(id, _)| *id);
        Self { removed, added: unmatched.into_iter().cloned().collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.removed.is_empty() && self.added.is_empty()
    }

    /// A new row takes the id of a vanished one of its kind, so an edited row stays on its line.
    pub(super) fn into_op(self) -> Op {
        Op::labelled(Self::LABEL, move |draft| {
            let mut free: HashMap<_, VecDeque<Id>> = HashMap::new();
            for (id, item) in &self.removed {
                draft.remove(*id);
                free.entry(std::mem::discriminant(item)).or_default().push_back(*id);
            }
            for item in self.added {
                match free.get_mut(&std::mem::discriminant(&item)).and_then(VecDeque::pop_front) {
                    Some(id) => draft.put(id, item),
                    None => _ = draft.add(item),
                }
            }
        })
        .without_place()
    }
}

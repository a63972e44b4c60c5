//! How files on disk differ from a project, although their rows have no ids.

use std::collections::{HashMap, VecDeque};

use beatloom_formats::model::{Id, Item, Project};
use beatloom_formats::pdje::item_to_text;

use super::Op;

#[derive(Debug, Default)]
pub struct OutsideChange {
    removed: Vec<(Id, Item)>,
    added: Vec<Item>,
    label: Option<String>,
}

impl OutsideChange {
    pub const LABEL: &str = "Changed outside Beatloom";

    /// All that [`between`](Self::between) needs of a project that was read, without its indexes.
    pub fn rows_of(found: Project) -> Vec<Item> {
        found.items().map(|(_, item)| item.clone()).collect()
    }

    /// Rows count as the same when they would be saved alike.
    pub fn between(known: &Project, found: &[Item]) -> Self {
        // Nearly always the two agree note for note, which is quicker to see than to look up.
        let is_note = |item: &Item| matches!(item, Item::Note(_));
        let known_notes = || known.items().filter(|(_, item)| is_note(item));
        let found_notes = || found.iter().filter(|item| is_note(item));
        let same =
            known_notes().zip(found_notes()).take_while(|((_, own), other)| own == other).count();
        let mut rest: HashMap<String, VecDeque<(Id, &Item)>> = HashMap::new();
        let mut unmatched: Vec<&Item> = Vec::new();
        for (id, item) in
            known.items().filter(|(_, item)| !is_note(item)).chain(known_notes().skip(same))
        {
            rest.entry(item_to_text(item)).or_default().push_back((id, item));
        }
        for item in found.iter().filter(|item| !is_note(item)).chain(found_notes().skip(same)) {
            if rest.get_mut(&item_to_text(item)).and_then(VecDeque::pop_front).is_none() {
                unmatched.push(item);
            }
        }
        let mut removed: Vec<_> =
            rest.into_values().flatten().map(|(id, item)| (id, item.clone())).collect();
        removed.sort_by_key(|(id, _)| *id);
        Self { removed, added: unmatched.into_iter().cloned().collect(), label: None }
    }

    /// With a label that says more than [`LABEL`](Self::LABEL).
    pub fn called(self, label: String) -> Self {
        Self { label: Some(label), ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.removed.is_empty() && self.added.is_empty()
    }

    /// A new row takes the id of a vanished one of its kind, so an edited row stays on its line.
    pub(crate) fn into_op(mut self) -> Op {
        Op::labelled(self.label.take().unwrap_or(Self::LABEL.to_owned()), move |draft| {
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
            // The project must be as the files are.
            draft.mark_settled();
        })
        .without_place()
    }
}

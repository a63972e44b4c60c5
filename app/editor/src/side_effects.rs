//! What an operation did beside what it was asked for, in words for the status bar.

use beatloom_formats::model::{Action, Item};

use crate::wording::{counted, item_name};

#[derive(Default)]
pub struct SideEffects {
    /// What the user had made, in the order in which it went.
    removed: Vec<Removed>,
    remarks: Vec<String>,
}

struct Removed {
    name: String,
    count: usize,
    /// Whether `name` is a noun that takes a number, such as `note`.
    is_counted: bool,
}

impl SideEffects {
    pub fn remark(&mut self, text: String) {
        if !self.remarks.contains(&text) {
            self.remarks.push(text);
        }
    }

    pub fn removed_item(&mut self, item: &Item) {
        match item {
            Item::Spare(parked) => self.removed_item(&parked.item),
            Item::Note(_) | Item::Unjudged(_) => self.removed("note", 1),
            Item::Marker(_) => self.removed("marker", 1),
            Item::Placement(_) => self.removed("placement", 1),
            Item::Timing(_) => self.removed("timing event", 1),
            Item::Mix(row) if matches!(row.action, Action::Load { .. }) => {
                self.removed_one(format!("the clip of {}", item_name(item)));
            }
            _ => self.removed_one(item_name(item)),
        }
    }

    /// `noun` is in the singular.
    pub fn removed(&mut self, noun: &str, count: usize) {
        if count > 0 {
            self.add(Removed { name: noun.to_owned(), count, is_counted: true });
        }
    }

    pub fn removed_one(&mut self, name: String) {
        self.add(Removed { name, count: 1, is_counted: false });
    }

    fn add(&mut self, removed: Removed) {
        match self.removed.iter_mut().find(|earlier| earlier.name == removed.name) {
            Some(earlier) => earlier.count += removed.count,
            None => self.removed.push(removed),
        }
    }

    /// What is gone comes first, since a long text is cut off.
    pub fn text(&self) -> Option<String> {
        let name = |removed: &Removed| match removed {
            Removed { name, count, is_counted: true } => counted(*count, name),
            Removed { name, .. } => name.clone(),
        };
        let names: Vec<String> = self.removed.iter().map(name).collect();
        let mut sentences = self.remarks.clone();
        if !names.is_empty() {
            sentences.insert(0, format!("Also removed: {}", names.join(", ")));
        }
        (!sentences.is_empty()).then(|| sentences.join(". "))
    }
}

#[test]
fn like_things_are_counted_and_losses_come_first() {
    let mut effects = SideEffects::default();
    assert_eq!(effects.text(), None);
    effects.remark("The voice stays".to_owned());
    effects.removed("note", 2);
    effects.removed_one("Flanger".to_owned());
    effects.removed_one("Flanger".to_owned());
    effects.removed("note", 1);
    effects.removed("marker", 0);
    assert_eq!(effects.text().unwrap(), "Also removed: 3 notes, Flanger. The voice stays");
}

//! `#KEYSOUNDS`, and the numbers by which cells such as `1[3]` refer to it.

use std::collections::{BTreeSet, HashMap};

use super::HEAD_KEY;
use super::tags::{Block, escaped};
use crate::model::{Note, Project};

const TAG: &str = "KEYSOUNDS";
/// The key of a cell as it was read, where writing it from its keysound would spell it otherwise.
const AS_READ_KEY: &str = "sm_keysound";

/// A cell without its number, and that number.
fn split_number(cell: &str) -> Option<(String, &str)> {
    let (before, rest) = cell.split_once('[')?;
    let (number, after) = rest.split_once(']')?;
    Some((format!("{before}{after}"), number))
}

/// The names of a song's keysounds, in the order of their numbers.
#[derive(Default)]
pub(super) struct Keysounds {
    names: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Keysounds {
    pub fn of(song: &Block) -> Self {
        let mut list = Self::default();
        let text = song.text(TAG);
        if !text.is_empty() {
            for name in text.split(',') {
                list.push(name.trim());
            }
        }
        list
    }

    fn push(&mut self, name: &str) {
        self.numbers.entry(name.to_owned()).or_insert(self.names.len());
        self.names.push(name.to_owned());
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    fn named_by(&self, number: &str) -> Option<&String> {
        self.names.get(number.parse::<usize>().ok()?).filter(|name| !name.is_empty())
    }

    /// Turns the number in the note's cell into its keysound. One that names nothing stays.
    pub fn give_to(&self, note: &mut Note) {
        let cell = note.kept(HEAD_KEY).unwrap_or_default();
        let Some((plain, number)) = split_number(&cell) else { return };
        let Some(name) = self.named_by(number) else { return };
        note.keep(HEAD_KEY, &plain);
        note.set_keysound(name);
        if self.cell_text(note, plain) != cell {
            note.keep(AS_READ_KEY, &cell);
        }
    }

    /// The same for a note that goes to another song, where its number would mean something else.
    pub fn hand_over(&self, note: &mut Note) {
        self.give_to(note);
        if let Some((plain, _)) = split_number(&note.kept(HEAD_KEY).unwrap_or_default()) {
            note.keep(HEAD_KEY, &plain);
        }
    }

    /// Adds the keysounds that the notes have and the list lacks, here and in the song's tag.
    pub fn complete(&mut self, project: &Project, song: &mut Block) {
        let notes = project.items().filter_map(|(_, item)| item.as_note());
        let mut new: BTreeSet<String> = notes.filter_map(|note| note.keysound()).collect();
        new.retain(|name| !self.numbers.contains_key(name));
        if new.is_empty() {
            return;
        }
        for name in new.iter() {
            self.push(name);
        }
        let names: Vec<String> = self.names.iter().map(|name| escaped(name)).collect();
        song.set_raw(TAG, &names.join(","));
    }

    /// `head`, which is the note's cell, with the number of its keysound.
    pub fn cell_text(&self, note: &Note, head: String) -> String {
        let Some(name) = note.keysound() else { return head };
        let Some(number) = self.numbers.get(&name) else { return head };
        let head = split_number(&head).map_or(head.clone(), |(plain, _)| plain);
        let still_holds = |cell: &String| {
            split_number(cell).is_some_and(|(plain, number)| {
                plain == head && self.named_by(number) == Some(&name)
            })
        };
        note.kept(AS_READ_KEY).filter(still_holds).unwrap_or(format!("{head}[{number}]"))
    }
}

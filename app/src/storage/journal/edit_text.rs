//! An edit as text: a line for each side of each change, `-7 note {…}` and then `+7 note {…}`.
//!
//! A change of settings is one line that holds only the values that it touched, `=0 […]`.

use std::fmt::Write;
use std::path::Path;

use beatloom_formats::model::{Change, Edit, Id, Item, Project};
use beatloom_formats::on_all_cores;
use beatloom_formats::pdje::{item_from_text, item_to_text, relinked};

use super::settings_patch;

/// Fewer lines than this are not worth a thread.
const LEAST_SHARE: usize = 2048;

/// Files inside the `project` folder are named relative to it, so that they travel with it.
pub(super) fn write_changes(changes: &[Change], project: Option<&Path>) -> String {
    let inside = |path: &Path| Some(Path::new(".").join(path.strip_prefix(project?).ok()?));
    let mut text = String::new();
    // Writing to a string cannot fail.
    for Change { id, before, after } in changes {
        if let (Some(before), Some(after)) = (before, after)
            && let Some(patch) = settings_patch::between(before, after)
        {
            let _ = writeln!(text, "={} {patch}", id.0);
            continue;
        }
        for (sign, item) in [('-', before), ('+', after)] {
            if let Some(item) = item {
                let line = item_to_text(relinked(item, inside).as_ref().unwrap_or(item));
                let _ = writeln!(text, "{sign}{} {line}", id.0);
            }
        }
    }
    text
}

/// Puts an edit together from its text, which may come in several pieces of whole lines.
pub(super) struct EditReader<'a> {
    /// Those of the step before.
    settings: Option<&'a Item>,
    /// Notes that this has already are not held a second time.
    known: &'a Project,
    changes: Vec<Change>,
}

impl<'a> EditReader<'a> {
    pub fn new(settings: Option<&'a Item>, known: &'a Project) -> Self {
        Self { settings, known, changes: Vec::new() }
    }

    pub fn read(&mut self, lines: &[&str]) -> Result<(), String> {
        for half in on_all_cores(lines, LEAST_SHARE, |share| {
            share.iter().map(|line| self.line(line)).collect()
        }) {
            let half = half?;
            match self.changes.last_mut().filter(|last| last.id == half.id) {
                None => self.changes.push(half),
                Some(last) if half.before.is_none() => last.after = half.after,
                Some(_) => return Err("an item is removed twice".to_owned()),
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Edit {
        self.changes.shrink_to_fit();
        Edit { changes: self.changes }
    }

    fn line(&self, line: &str) -> Result<Change, String> {
        let (sign, rest) = line.split_at_checked(1).ok_or("a line is cut short")?;
        let (id, text) = rest.split_once(' ').ok_or("a line is cut short")?;
        let id = Id(id.parse::<u32>().map_err(|_| "a line has no id")?.into());
        match sign {
            "-" => Ok(Change { id, before: Some(self.item(text)?), after: None }),
            "+" => Ok(Change { id, before: None, after: Some(self.item(text)?) }),
            "=" => {
                let after = settings_patch::apply(
                    self.settings.ok_or("there are no settings to change")?,
                    text,
                )?;
                Ok(Change { id, before: self.settings.cloned(), after: Some(after) })
            }
            _ => Err("a line has no sign".to_owned()),
        }
    }

    fn item(&self, text: &str) -> Result<Item, String> {
        let item = item_from_text(text)?;
        let twin = item
            .as_note()
            .and_then(|note| self.known.chart(note.chart).note_at(note.rail, note.start()));
        Ok(twin
            .and_then(|id| self.known.get(id))
            .filter(|twin| **twin == item)
            .cloned()
            .unwrap_or(item))
    }
}

/// Whether the line adds an item that is no row. Rows are nearly all of a history, and name no files.
pub(super) fn may_add_a_file(line: &str) -> bool {
    let item = line.split_once(' ').map_or("", |(_, item)| item);
    line.starts_with('+')
        && !["note ", "note:", "mix ", "pattern ", "timing_event ", "source_file "]
            .iter()
            .any(|word| item.starts_with(word))
}

//! An edit as text: a line for each side of each change, `-7 note {…}` and then `+7 note {…}`.
//!
//! A change of settings is one line that holds only the values that it touched, `=0 […]`.

use std::fmt::Write;
use std::path::Path;

use beatloom_formats::model::{Change, Edit, Id, Item};
use beatloom_formats::pdje::{item_from_text, item_to_text, relinked};

use super::settings_patch;

/// Files inside the `project` folder are named relative to it, so that they travel with it.
pub(super) fn write_edit(edit: &Edit, project: Option<&Path>) -> String {
    let inside = |path: &Path| Some(Path::new(".").join(path.strip_prefix(project?).ok()?));
    let mut text = String::new();
    for Change { id, before, after } in &edit.changes {
        if let Some(patch) = before
            .as_ref()
            .zip(after.as_ref())
            .and_then(|(before, after)| settings_patch::between(before, after))
        {
            let _ = writeln!(text, "={} {patch}", id.0);
            continue;
        }
        for (sign, item) in [('-', before), ('+', after)] {
            if let Some(item) = item {
                let line = item_to_text(relinked(item, inside).as_ref().unwrap_or(item));
                // Writing to a string cannot fail.
                let _ = writeln!(text, "{sign}{} {line}", id.0);
            }
        }
    }
    text
}

/// `settings` are those of the step before.
pub(super) fn read_edit<'a>(
    lines: impl Iterator<Item = &'a str>,
    settings: Option<&Item>,
) -> Result<Edit, String> {
    let mut changes: Vec<Change> = Vec::new();
    for line in lines {
        let (sign, rest) = line.split_at_checked(1).ok_or("a line is cut short")?;
        let (id, item) = rest.split_once(' ').ok_or("a line is cut short")?;
        let id = Id(id.parse::<u32>().map_err(|_| "a line has no id")?.into());
        if sign == "=" {
            let after =
                settings_patch::apply(settings.ok_or("there are no settings to change")?, item)?;
            changes.push(Change { id, before: settings.cloned(), after: Some(after) });
            continue;
        }
        let item = Some(item_from_text(item)?);
        match (sign, changes.last_mut().filter(|last| last.id == id)) {
            ("-", None) => changes.push(Change { id, before: item, after: None }),
            ("+", None) => changes.push(Change { id, before: None, after: item }),
            ("+", Some(last)) => last.after = item,
            _ => return Err("a line has no sign".to_owned()),
        }
    }
    Ok(Edit { changes })
}

/// Whether the line adds an item that is no row. Rows are nearly all of a history, and name no files.
pub(super) fn may_add_a_file(line: &str) -> bool {
    let item = line.split_once(' ').map_or("", |(_, item)| item);
    line.starts_with('+')
        && !["note ", "note:", "mix ", "pattern ", "timing_event ", "source_file "]
            .iter()
            .any(|word| item.starts_with(word))
}

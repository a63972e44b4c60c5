//! What can be asked of the journal in a folder.

use std::path::{Path, PathBuf};

use beatloom_formats::model::{Item, Project};
use beatloom_formats::pdje::PRIVATE_FOLDER;
use jiff::Timestamp;
use rusqlite::Row;

use super::edit_text::{EditReader, LargeItems, may_add_a_file};
use super::reader::{Reader, STEPS, timestamp};
use super::{FILE, FORMAT_VERSION, Fault, HEAD, NEWEST_AT_SAVE, SAVED, SAVING, sidecars};
use crate::Failure;
use crate::editor::{NodeId, Relocation, Tree};

pub(crate) struct Stored {
    pub tree: Tree,
    /// The node of a save that was begun, which the files may hold in place of the saved one.
    pub saving: Option<NodeId>,
    /// Whether it has an earlier format version, and must be written again before it is added to.
    pub is_old: bool,
}

/// What the start screen says of a journal.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Summary {
    /// Not counting the one that it starts with.
    pub steps: usize,
    pub unsaved_steps: usize,
    pub last_edit: Timestamp,
    pub last_label: String,
}

fn open(folder: &Path) -> Result<Option<Reader>, Fault> {
    match sidecars::open_for_reading(folder)? {
        Some(database) => Reader::of(database),
        None => Ok(None),
    }
}

/// The journal in `folder`, with its files looked for from the `project` that it belongs to.
/// Notes that `known` has are shared with it.
pub(crate) fn read(
    folder: &Path,
    project: Option<&Path>,
    known: &Project,
) -> Result<Option<Stored>, Fault> {
    let Some(reader) = open(folder)? else { return Ok(None) };
    let mut tree = reader.tree(known)?;
    if let Some(project) = project {
        let mut located = reader.locate(tree.files(), project);
        if let Relocation::Files(located) = &mut located {
            // One of its own that is missing is still to be in the project.
            for path in tree.files().into_iter().filter(|path| path.starts_with(".")) {
                let own = project.join(path).components().collect();
                located.insert(path.to_owned(), own);
            }
        }
        tree.relocate(&located);
    }
    let saving = reader.mark(SAVING).ok().filter(|node| tree.nodes.contains_key(node));
    Ok(Some(Stored { tree, saving, is_old: reader.version < FORMAT_VERSION }))
}

pub(crate) fn summary(folder: &Path) -> Result<Option<Summary>, Fault> {
    let Some(reader) = open(folder)? else { return Ok(None) };
    let count_after = |step: i64| {
        let query = "SELECT count(*) FROM step WHERE id > ?";
        reader.database.connection.query_row(query, [step], |row| row.get::<_, u32>(0))
    };
    let saved = reader.mark(SAVED)?;
    let newest_at_save = reader.mark(NEWEST_AT_SAVE).unwrap_or(saved).max(saved);
    let left_elsewhere = reader.mark(HEAD)? != saved;
    let query = "SELECT milliseconds, label FROM step ORDER BY id DESC LIMIT 1";
    let (milliseconds, last_label) =
        reader.database.connection.query_row(query, [], |row| Ok((row.get(0)?, row.get(1)?)))?;
    Ok(Some(Summary {
        steps: count_after(-1)?.saturating_sub(1) as usize,
        unsaved_steps: count_after(newest_at_save.0.into())?.max(left_elsewhere.into()) as usize,
        last_edit: timestamp(milliseconds),
        last_label,
    }))
}

/// Whether the folder holds a project's history, whatever has become of its working files.
pub fn has_history(project: &Path) -> bool {
    project.join(PRIVATE_FOLDER).join(FILE).is_file()
}

/// How many steps of the project's history were made after its last save.
pub fn unsaved_steps(project: &Path) -> usize {
    summary(&project.join(PRIVATE_FOLDER)).ok().flatten().map_or(0, |summary| summary.unsaved_steps)
}

/// The project's history, or `None` if it has none.
pub fn read_tree(project: &Path) -> Result<Option<Tree>, Failure> {
    Ok(read_stored(project)?.map(|stored| stored.tree))
}

pub(crate) fn read_stored(project: &Path) -> Result<Option<Stored>, Failure> {
    let folder = project.join(PRIVATE_FOLDER);
    let path = folder.join(FILE);
    match read(&folder, Some(project), &Project::default()) {
        Ok(stored) => Ok(stored),
        Err(Fault::Damaged(cause)) => {
            Err(Failure::new(format!("{} is damaged ({cause})", path.display())))
        }
        Err(Fault::OutOfReach(cause)) => Err(Failure::new(format!("{}: {cause}", path.display()))),
    }
}

/// The files that the project's history uses, as far as it can be read.
pub fn files_of_history(project: &Path) -> Vec<PathBuf> {
    let Ok(Some(reader)) = open(&project.join(PRIVATE_FOLDER)) else {
        return Vec::new();
    };
    let Ok(mut statement) = reader.database.connection.prepare(STEPS) else { return Vec::new() };
    let nothing = Project::default();
    let added = |row: &Row<'_>| {
        let mut edit = EditReader::new(LargeItems::new(), &nothing);
        let wanted = |lines: &[&str]| {
            edit.read(
                &lines.iter().copied().filter(|line| may_add_a_file(line)).collect::<Vec<_>>(),
            )
        };
        // A damaged step still names the files that come before the damage.
        let _ = reader.changes(row, wanted);
        Ok(edit.finish().0.changes)
    };
    let steps = statement.query_map([], added).into_iter().flatten().map_while(Result::ok);
    let items: Vec<Item> = steps.flatten().filter_map(|change| change.after).collect();
    let stored = || items.iter().flat_map(Item::files);
    let located = reader.locate(stored(), project);
    stored().map(|path| located.new_path(path).unwrap_or_else(|| project.join(path))).collect()
}

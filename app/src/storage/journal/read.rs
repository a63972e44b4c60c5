//! Reading a journal, in any version.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom_formats::limits;
use beatloom_formats::model::{Id, Item, Project};
use beatloom_formats::pdje::{PRIVATE_FOLDER, locate_files};
use flate2::bufread::GzDecoder;
use jiff::Timestamp;
use rusqlite::Row;

use super::database::Database;
use super::edit_text::{EditReader, LargeItems, LineError, may_add_a_file};
use super::id_ranges;
use super::{FILE, FORMAT_VERSION, Fault, HEAD, NEWEST_AT_SAVE, SAVED, SAVING, sidecars};
use crate::Failure;
use crate::editor::{Node, NodeId, Relocation, Selection, Tree};

/// The changes of a step are left out here if they are long, and are then read piece by piece.
const STEPS: &str = "
    SELECT id, parent, label, name, milliseconds, selected_before, selected_after,
        CASE WHEN octet_length(changes) < 1000000 THEN CAST(changes AS BLOB) END AS changes
    FROM step ORDER BY id";
const GZIP_START: &[u8] = &[0x1F, 0x8B];
const PIECE_BYTES: u64 = 4 << 20;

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

/// A journal that has been written to.
pub(super) struct Reader {
    database: Database,
    version: i64,
    marks: BTreeMap<String, NodeId>,
}

impl Reader {
    fn open(folder: &Path) -> Result<Option<Self>, Fault> {
        match sidecars::open_for_reading(folder)? {
            Some(database) => Self::of(database),
            None => Ok(None),
        }
    }

    pub fn of(database: Database) -> Result<Option<Self>, Fault> {
        let connection = &database.connection;
        let version = match connection.query_row("PRAGMA user_version", [], |row| row.get(0))? {
            0 => return Ok(None),
            version @ 1..=FORMAT_VERSION => version,
            later => {
                let cause = format!("it has format version {later}, from a later Beatloom");
                return Err(Fault::OutOfReach(cause));
            }
        };
        let marks = connection
            .prepare("SELECT name, step FROM mark")?
            .query_map([], |row| Ok((row.get(0)?, NodeId(row.get(1)?))))?
            .collect::<Result<_, _>>()?;
        Ok(Some(Self { database, version, marks }))
    }

    /// With its paths as they are stored. Notes that `known` has are shared with it.
    pub fn tree(&self, known: &Project) -> Result<Tree, Fault> {
        let mut statement = self.database.connection.prepare(STEPS)?;
        let mut large_items = HashMap::new();
        let nodes = statement.query_and_then([], |row| {
            node(self, row, &mut large_items, known).map(|node| (node.id, node))
        })?;
        let mut tree = Tree {
            nodes: nodes.collect::<Result<_, _>>()?,
            head: self.mark(HEAD)?,
            saved: self.mark(SAVED)?,
        };
        if !tree.is_whole() {
            return Err(steps_are_missing());
        }
        if self.version < 3 {
            tree.give_charts_keys();
        }
        Ok(tree)
    }

    pub fn mark(&self, name: &str) -> Result<NodeId, Fault> {
        self.marks.get(name).copied().ok_or_else(steps_are_missing)
    }

    /// Hands `take` the lines of the changes in a row of [`STEPS`].
    fn changes(
        &self,
        row: &Row<'_>,
        mut take: impl FnMut(&[&str]) -> Result<(), LineError>,
    ) -> Result<(), Fault> {
        let id: i64 = row.get("id")?;
        let damaged = |cause: &dyn Display| Fault::Damaged(format!("step {id}: {cause}"));
        let mut stored: Box<dyn BufRead> = match row.get::<_, Option<Vec<u8>>>("changes")? {
            Some(short) => Box::new(Cursor::new(short)),
            None => {
                let connection = &self.database.connection;
                Box::new(BufReader::new(connection.blob_open(
                    rusqlite::MAIN_DB,
                    c"step",
                    c"changes",
                    id,
                    true,
                )?))
            }
        };
        if stored.fill_buf().map_err(|error| damaged(&error))?.starts_with(GZIP_START) {
            stored = Box::new(BufReader::new(GzDecoder::new(stored)));
        }
        let mut piece = Vec::new();
        loop {
            piece.clear();
            let read = stored.by_ref().take(PIECE_BYTES).read_to_end(&mut piece);
            let rest_of_line = read.and_then(|_| {
                stored.by_ref().take(limits::TEXT_BYTES).read_until(b'\n', &mut piece)
            });
            rest_of_line.map_err(|error| damaged(&error))?;
            if piece.is_empty() {
                return Ok(());
            }
            let text = str::from_utf8(&piece).map_err(|error| damaged(&error))?;
            take(&text.lines().collect::<Vec<_>>()).map_err(|error| damaged(&error))?;
        }
    }

    /// From version 2 a project's own files have relative paths, so an absolute one means itself.
    fn locate<'a>(&self, files: impl IntoIterator<Item = &'a Path>, project: &Path) -> Relocation {
        Relocation::Files(locate_files(files, project, |_| self.version > 1))
    }
}

fn steps_are_missing() -> Fault {
    Fault::Damaged("steps are missing".to_owned())
}

fn timestamp(milliseconds: i64) -> Timestamp {
    Timestamp::from_millisecond(milliseconds).unwrap_or_default()
}

/// `large_items` has those of each step so far, and gets this one's.
fn node(
    reader: &Reader,
    row: &Row<'_>,
    large_items: &mut HashMap<NodeId, LargeItems>,
    known: &Project,
) -> Result<Node, Fault> {
    let id = NodeId(row.get("id")?);
    let parent = row.get::<_, Option<u32>>("parent")?.map(NodeId);
    let inherited = parent.and_then(|parent| large_items.get(&parent)).cloned().unwrap_or_default();
    let selection = |column: &str| -> rusqlite::Result<Selection> {
        let text: String = row.get(column)?;
        Ok(Arc::new(id_ranges::read(&text).into_iter().flatten().flatten().map(Id).collect()))
    };
    let mut edit = EditReader::new(inherited, known);
    reader.changes(row, |lines| edit.read(lines))?;
    let (edit, own) = edit.finish();
    large_items.insert(id, own);
    Ok(Node {
        id,
        parent,
        label: row.get("label")?,
        name: row.get("name")?,
        time: timestamp(row.get("milliseconds")?),
        selections: [selection("selected_before")?, selection("selected_after")?],
        edit: Arc::new(edit),
    })
}

/// The journal in `folder`, with its files looked for from the `project` that it belongs to.
/// Notes that `known` has are shared with it.
pub(crate) fn read(
    folder: &Path,
    project: Option<&Path>,
    known: &Project,
) -> Result<Option<Stored>, Fault> {
    let Some(reader) = Reader::open(folder)? else { return Ok(None) };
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
    let Some(reader) = Reader::open(folder)? else { return Ok(None) };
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
    let Ok(Some(reader)) = Reader::open(&project.join(PRIVATE_FOLDER)) else {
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

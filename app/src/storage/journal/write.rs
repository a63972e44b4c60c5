//! Writing a journal, and writing it again if it is replaced or removed.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use beatloom_formats::files::{FileId, make_folders, rename, sqlite_path};
use beatloom_formats::pdje::{PRIVATE_FOLDER, make_private_folder};
use flate2::Compression;
use flate2::write::GzEncoder;
use rusqlite::types::Value;
use rusqlite::{Connection, params};

use super::database::Header;
use super::edit_text::write_edit;
use super::id_ranges;
use super::sidecars::{self, with_suffix};
use super::{
    FILE, FORMAT_VERSION, Fault, HEAD, LOCK_FILE, NEWEST_AT_SAVE, SAVED, SAVING, aside_path, claim,
};
use crate::Failure;
use crate::editor::{Node, NodeId, Record, Selection, Tree};
use crate::jobs::guarded;

const SCHEMA: &str = "
    CREATE TABLE IF NOT EXISTS step (
        id INTEGER PRIMARY KEY, parent INTEGER, label TEXT NOT NULL, name TEXT,
        milliseconds INTEGER NOT NULL, selected_before TEXT NOT NULL, selected_after TEXT NOT NULL,
        changes TEXT NOT NULL
    );
    CREATE TABLE IF NOT EXISTS mark (name TEXT PRIMARY KEY, step INTEGER NOT NULL);";

const MOST_PLAIN_CHANGES: usize = 64;
const MOST_PLAIN_BYTES: usize = 1500;

#[derive(Clone, PartialEq)]
struct FileStamp {
    id: FileId,
    length: u64,
    modified: Option<SystemTime>,
    /// The time is too coarse to show a copy that is made just after a step.
    header: Option<Header>,
}

/// What a journal's folder held at one moment.
#[derive(Clone, Default, PartialEq)]
struct Stamp {
    database: Option<FileStamp>,
    has_sidecars: bool,
    lock: Option<FileId>,
}

impl Stamp {
    fn of(folder: &Path) -> Self {
        let stamp = |path: PathBuf| {
            let metadata = path.metadata().ok()?;
            Some(FileStamp {
                id: FileId::of(&path)?,
                length: metadata.len(),
                modified: metadata.modified().ok(),
                header: Header::of(&path),
            })
        };
        Self {
            database: stamp(folder.join(FILE)),
            has_sidecars: sidecars::any_in(folder),
            lock: FileId::of(&folder.join(LOCK_FILE)),
        }
    }

    fn database_id(&self) -> Option<&FileId> {
        self.database.as_ref().map(|database| &database.id)
    }
}

/// What has yet to be written.
enum Backlog {
    Records(Vec<Record>),
    WholeTree,
}

pub(crate) struct Journal {
    folder: PathBuf,
    /// The project that `folder` is in. A journal in the user's data folder has none.
    project: Option<PathBuf>,
    connection: Option<Connection>,
    lock: Option<File>,
    /// As we left it. Anything else there now is someone else's.
    stamp: Stamp,
    backlog: Backlog,
}

impl Journal {
    /// Goes on with whatever is in `folder`, which `lock` holds.
    pub fn claimed(folder: PathBuf, project: Option<&Path>, lock: File) -> Self {
        Self {
            stamp: Stamp::of(&folder),
            backlog: Backlog::Records(Vec::new()),
            lock: Some(lock),
            ..Self::new(folder, project)
        }
    }

    /// The first write makes and claims `folder`.
    pub fn new(folder: PathBuf, project: Option<&Path>) -> Self {
        Self {
            folder,
            project: project.map(Path::to_owned),
            connection: None,
            lock: None,
            stamp: Stamp::default(),
            backlog: Backlog::WholeTree,
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn queue(&mut self, record: &Record) {
        match (&mut self.backlog, record) {
            (_, Record::Replaced(_)) => self.queue_whole_tree(),
            (Backlog::Records(records), _) => records.push(record.clone()),
            (Backlog::WholeTree, _) => {}
        }
    }

    pub fn is_up_to_date(&self) -> bool {
        matches!(&self.backlog, Backlog::Records(records) if records.is_empty())
    }

    pub fn queue_whole_tree(&mut self) {
        self.backlog = Backlog::WholeTree;
    }

    /// Follows its project to another folder, if it lies in one.
    pub fn moved_to(&mut self, project: &Path) {
        if self.project.is_none() {
            return;
        }
        self.folder = project.join(PRIVATE_FOLDER);
        self.project = Some(project.to_owned());
        let untouched = Stamp::of(&self.folder) == self.stamp;
        self.connection = None;
        if untouched {
            self.stamp = Stamp::of(&self.folder);
        }
        self.queue_whole_tree();
    }

    /// Brings the file up to `tree`, which must be what the queued records lead to.
    pub fn catch_up(&mut self, tree: &Tree) -> Result<(), Failure> {
        if self.lock.is_none() || self.stamp != Stamp::of(&self.folder) {
            self.start_over()?;
        }
        let backlog = std::mem::replace(&mut self.backlog, Backlog::Records(Vec::new()));
        let project = self.project.clone();
        let result = match &backlog {
            Backlog::Records(records) if records.is_empty() => Ok(()),
            Backlog::Records(records) => self.change(|connection| {
                records
                    .iter()
                    .try_for_each(|record| write_record(connection, record, project.as_deref()))
            }),
            Backlog::WholeTree => {
                self.change(|connection| write_tree(connection, tree, project.as_deref()))
            }
        };
        if result.is_err() {
            self.backlog = backlog;
        }
        result
    }

    /// Notes that the files are about to be written with `node`.
    pub fn mark_saving(&mut self, node: NodeId) {
        // Without the mark an interrupted save shows as an outside change, which loses nothing.
        self.try_to_mark(SAVING, node);
    }

    /// Notes that the user has seen every step up to `newest`, and saved.
    pub fn mark_newest_at_save(&mut self, newest: NodeId) {
        self.try_to_mark(NEWEST_AT_SAVE, newest);
    }

    fn try_to_mark(&mut self, name: &str, node: NodeId) {
        if self.connection.is_some() && self.stamp == Stamp::of(&self.folder) {
            let _ = self.change(|connection| mark(connection, name, node));
        }
    }

    /// Claims the folder again, and puts what is there out of the way.
    fn start_over(&mut self) -> Result<(), Failure> {
        self.queue_whole_tree();
        self.lock = None;
        match &self.project {
            Some(project) => _ = make_private_folder(project)?,
            None => make_folders(&self.folder)?,
        }
        let lock =
            claim(&self.folder)?.ok_or_else(|| Failure::new("another window has taken it"))?;
        self.connection = None;
        set_aside(&self.folder, "replaced")?;
        self.lock = Some(lock);
        self.stamp = Stamp::of(&self.folder);
        Ok(())
    }

    /// Does all of `work` or none, even if it panics.
    fn change(
        &mut self,
        work: impl FnOnce(&Connection) -> rusqlite::Result<()>,
    ) -> Result<(), Failure> {
        let connection = self.connection.take().map_or_else(|| connect(&self.folder), Ok);
        let before = Stamp::of(&self.folder);
        let result = guarded(|| {
            let connection = self.connection.insert(connection?);
            let transaction = connection.transaction()?;
            work(&transaction)?;
            transaction.commit()?;
            give_space_back(connection);
            Ok(())
        });
        // A file that took this one's place meanwhile must not pass for ours.
        let after = Stamp::of(&self.folder);
        self.stamp = if after.database_id() == before.database_id() { after } else { before };
        result
    }
}

/// Renames the journal in `folder`, if there is one, and returns its new path.
pub(crate) fn set_aside(folder: &Path, reason: &str) -> std::io::Result<PathBuf> {
    let aside = aside_path(folder, reason);
    for suffix in [""].into_iter().chain(sidecars::SUFFIXES) {
        let file = with_suffix(&folder.join(FILE), suffix);
        if file.exists() {
            rename(&file, &with_suffix(&aside, suffix))?;
        }
    }
    Ok(aside)
}

fn connect(folder: &Path) -> Result<Connection, Fault> {
    sidecars::settle(folder)?;
    let connection = Connection::open(sqlite_path(&folder.join(FILE)))?;
    // Without a write-ahead log the one file is the whole history, whenever it is copied.
    // It is then written in place, so only a sync keeps a power cut from corrupting it.
    connection.execute_batch("PRAGMA journal_mode = DELETE; PRAGMA synchronous = NORMAL")?;
    Ok(connection)
}

/// After pruning. Failing to is no loss.
fn give_space_back(connection: &Connection) {
    let free_pages: i64 =
        connection.query_row("PRAGMA freelist_count", [], |row| row.get(0)).unwrap_or(0);
    if free_pages > 64 {
        let _ = connection.execute_batch("VACUUM");
    }
}

fn write_tree(
    connection: &Connection,
    tree: &Tree,
    project: Option<&Path>,
) -> rusqlite::Result<()> {
    connection.execute_batch(SCHEMA)?;
    connection.execute_batch("DELETE FROM step; DELETE FROM mark")?;
    connection.pragma_update(None, "user_version", FORMAT_VERSION)?;
    tree.nodes.values().try_for_each(|node| insert(connection, node, project))?;
    mark(connection, HEAD, tree.head)?;
    mark(connection, SAVED, tree.saved)
}

fn write_record(
    connection: &Connection,
    record: &Record,
    project: Option<&Path>,
) -> rusqlite::Result<()> {
    match record {
        Record::Added(node) => {
            insert(connection, node, project)?;
            mark(connection, HEAD, node.id)
        }
        Record::Head(node) => mark(connection, HEAD, *node),
        Record::Saved(node) => {
            mark(connection, SAVED, *node)?;
            mark(connection, SAVING, *node)
        }
        Record::Named(node, name) => connection
            .execute("UPDATE step SET name = ? WHERE id = ?", params![name, node.0])
            .map(drop),
        Record::Replaced(tree) => write_tree(connection, tree, project),
    }
}

fn mark(connection: &Connection, name: &str, node: NodeId) -> rusqlite::Result<()> {
    connection
        .prepare_cached("REPLACE INTO mark VALUES (?, ?)")?
        .execute(params![name, node.0])
        .map(drop)
}

fn insert(connection: &Connection, node: &Node, project: Option<&Path>) -> rusqlite::Result<()> {
    let list =
        |selection: &Selection| id_ranges::write(&id_ranges::ranges_of(selection.iter().copied()));
    let [before, after] = node.selections.each_ref().map(list);
    let parent = node.parent.map(|parent| parent.0);
    let time = node.time.as_millisecond();
    let changes = stored_changes(node, project)
        .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))?;
    let values = params![node.id.0, parent, node.label, node.name, time, before, after, changes];
    connection
        .prepare_cached("INSERT INTO step VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?
        .execute(values)
        .map(drop)
}

/// Text, or gzip for a long step, whose whole text is then never in memory.
fn stored_changes(node: &Node, project: Option<&Path>) -> std::io::Result<Value> {
    let mut text = Vec::new();
    let is_short = node.edit.changes.len() <= MOST_PLAIN_CHANGES;
    if is_short {
        write_edit(&node.edit, project, &mut text)?;
        if text.len() <= MOST_PLAIN_BYTES {
            return Ok(Value::Text(String::from_utf8_lossy(&text).into_owned()));
        }
    }
    let mut encoder = BufWriter::new(GzEncoder::new(Vec::new(), Compression::fast()));
    if is_short {
        encoder.write_all(&text)?;
    } else {
        write_edit(&node.edit, project, &mut encoder)?;
    }
    Ok(Value::Blob(encoder.into_inner()?.finish()?))
}

#[test]
fn a_panic_in_a_write_is_a_failure_that_leaves_the_journal_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let mut journal = Journal::new(folder.path().to_owned(), None);
    journal.catch_up(&Tree::starting_with(&Default::default(), "First")).unwrap();
    let failure = journal.change(|connection| {
        connection.execute_batch("DELETE FROM step")?;
        panic!("broken")
    });
    assert!(failure.unwrap_err().to_string().contains("internal error (broken)"));
    assert_eq!(super::summary(folder.path()).unwrap().unwrap().last_label, "First");
}

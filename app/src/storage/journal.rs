//! The history tree in SQLite.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom_formats::model::{Change, Edit, Id};
use beatloom_formats::pdje::{PRIVATE_FOLDER, item_from_text, item_to_text};
use jiff::Timestamp;
use rusqlite::{Connection, OpenFlags, OptionalExtension, params};

use crate::Failure;
use crate::editor::{Node, NodeId, Record, Selection, Tree};

pub(super) const FILE: &str = "history.sqlite";
const FORMAT_VERSION: i64 = 1;
const SCHEMA: &str = "
    CREATE TABLE IF NOT EXISTS step (
        id INTEGER PRIMARY KEY, parent INTEGER, label TEXT NOT NULL, name TEXT,
        milliseconds INTEGER NOT NULL, selected_before TEXT NOT NULL, selected_after TEXT NOT NULL,
        changes TEXT NOT NULL
    );
    CREATE TABLE IF NOT EXISTS mark (name TEXT PRIMARY KEY, step INTEGER NOT NULL);";

pub(super) enum Fault {
    Damaged(String),
    /// Written by a later Beatloom, or not readable now. It must be left as it is.
    OutOfReach(String),
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::ErrorCode::{
            CannotOpen, DatabaseBusy, DiskFull, PermissionDenied, ReadOnly, SystemIoFailure,
        };
        match error.sqlite_error_code() {
            Some(
                CannotOpen | DatabaseBusy | DiskFull | PermissionDenied | ReadOnly
                | SystemIoFailure,
            ) => Self::OutOfReach(error.to_string()),
            _ => Self::Damaged(error.to_string()),
        }
    }
}

pub(super) struct Stored {
    pub tree: Tree,
    /// The node of a save that was begun, which the files may hold in place of the saved one.
    pub saving: Option<NodeId>,
}

/// The history of the project in `folder`, or `None` if it has none.
pub fn read_tree(folder: &Path) -> Result<Option<Tree>, Failure> {
    let path = folder.join(PRIVATE_FOLDER).join(FILE);
    match read(&path) {
        Ok(stored) => Ok(stored.map(|stored| stored.tree)),
        Err(Fault::Damaged(cause)) => {
            Err(Failure::new(format!("{} is damaged ({cause})", path.display())))
        }
        Err(Fault::OutOfReach(cause)) => Err(Failure::new(format!("{}: {cause}", path.display()))),
    }
}

type Marks = BTreeMap<String, NodeId>;

/// A connection to a journal that has been written to, with its marks.
fn connect(path: &Path) -> Result<Option<(Connection, Marks)>, Fault> {
    if !path.exists() {
        return Ok(None);
    }
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // One transaction, so that the marks and the steps agree while a window is writing.
    connection.execute_batch("BEGIN")?;
    match connection.query_row("PRAGMA user_version", [], |row| row.get(0))? {
        0 => return Ok(None),
        FORMAT_VERSION => {}
        other => {
            return Err(Fault::OutOfReach(format!(
                "it has format version {other}, from a later Beatloom"
            )));
        }
    }
    let marks = connection
        .prepare("SELECT name, step FROM mark")?
        .query_map([], |row| Ok((row.get(0)?, NodeId(row.get(1)?))))?
        .collect::<Result<_, _>>()?;
    Ok(Some((connection, marks)))
}

/// When the head was made, if it is not the saved node.
pub(super) fn unsaved_since(path: &Path) -> Result<Option<Timestamp>, Fault> {
    let Some((connection, marks)) = connect(path)? else { return Ok(None) };
    let Some(head) = marks.get("head").filter(|head| Some(*head) != marks.get("saved")) else {
        return Ok(None);
    };
    let time = connection
        .query_row("SELECT milliseconds FROM step WHERE id = ?", [head.0], |row| row.get(0))
        .optional()?;
    Ok(time.map(timestamp))
}

fn timestamp(milliseconds: i64) -> Timestamp {
    Timestamp::from_millisecond(milliseconds).unwrap_or_default()
}

pub(super) fn read(path: &Path) -> Result<Option<Stored>, Fault> {
    let Some((connection, marks)) = connect(path)? else { return Ok(None) };
    let mut statement = connection.prepare("SELECT * FROM step ORDER BY id")?;
    let (mut rows, mut nodes) = (statement.query([])?, BTreeMap::new());
    while let Some(row) = rows.next()? {
        let text = |column: usize| row.get::<_, String>(column);
        let id = NodeId(row.get(0)?);
        let damaged = |cause| Fault::Damaged(format!("step {id}: {cause}"));
        let selection = |text: String| {
            Arc::new(text.split(' ').filter_map(|id| id.parse().ok().map(Id)).collect())
        };
        let node = Node {
            id,
            parent: row.get::<_, Option<u32>>(1)?.map(NodeId),
            label: row.get(2)?,
            name: row.get(3)?,
            time: timestamp(row.get(4)?),
            selections: [selection(text(5)?), selection(text(6)?)],
            edit: Arc::new(read_edit(&text(7)?).map_err(damaged)?),
        };
        nodes.insert(id, node);
    }
    let tree = marks.get("head").zip(marks.get("saved")).map(|(head, saved)| Tree {
        nodes,
        head: *head,
        saved: *saved,
    });
    let tree = tree
        .filter(Tree::is_whole)
        .ok_or_else(|| Fault::Damaged("steps are missing".to_owned()))?;
    let saving = marks.get("saving").copied().filter(|node| tree.nodes.contains_key(node));
    Ok(Some(Stored { tree, saving }))
}

/// A line for each side of each change: `-7 note {…}`, then `+7 note {…}`.
fn write_edit(edit: &Edit) -> String {
    let mut text = String::new();
    for Change { id, before, after } in &edit.changes {
        for (sign, item) in [('-', before), ('+', after)] {
            if let Some(item) = item {
                // Writing to a string cannot fail.
                let _ = writeln!(text, "{sign}{} {}", id.0, item_to_text(item));
            }
        }
    }
    text
}

fn read_edit(text: &str) -> Result<Edit, String> {
    let mut changes: Vec<Change> = Vec::new();
    for line in text.lines() {
        let (sign, (id, item)) = line
            .split_at_checked(1)
            .and_then(|(sign, rest)| Some((sign, rest.split_once(' ')?)))
            .ok_or("a line is cut short")?;
        let (id, item) = (
            Id(id.parse::<u32>().map_err(|_| "a line has no id")?.into()),
            Some(item_from_text(item)?),
        );
        match (sign, changes.last_mut().filter(|last| last.id == id)) {
            ("-", None) => changes.push(Change { id, before: item, after: None }),
            ("+", None) => changes.push(Change { id, before: None, after: item }),
            ("+", Some(last)) => last.after = item,
            _ => return Err("a line has no sign".to_owned()),
        }
    }
    Ok(Edit { changes })
}

/// The writing side. The file is made at the first write.
pub(super) struct Journal {
    pub path: PathBuf,
    connection: Option<Connection>,
}

impl Journal {
    pub fn new(path: PathBuf) -> Self {
        Self { path, connection: None }
    }

    fn connection(&mut self) -> rusqlite::Result<&mut Connection> {
        let connection = match self.connection.take() {
            Some(connection) => connection,
            None => {
                let connection = Connection::open(&self.path)?;
                // With a write-ahead log a commit survives the process at once, without a sync.
                connection
                    .execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")?;
                connection
            }
        };
        Ok(self.connection.insert(connection))
    }

    /// Writes all of `records` or none.
    pub fn write(&mut self, records: &[Record]) -> rusqlite::Result<()> {
        let connection = self.connection()?;
        let transaction = connection.transaction()?;
        for record in records {
            match record {
                Record::Added(node) => {
                    insert(&transaction, node).and_then(|()| mark(&transaction, "head", node.id))?
                }
                Record::Head(node) => mark(&transaction, "head", *node)?,
                Record::Saved(node) => mark(&transaction, "saved", *node)
                    .and_then(|()| mark(&transaction, "saving", *node))?,
                Record::Named(node, name) => {
                    _ = transaction
                        .execute("UPDATE step SET name = ? WHERE id = ?", params![name, node.0])?
                }
                Record::Replaced(tree) => {
                    transaction.execute_batch(&format!("{SCHEMA} DELETE FROM step; DELETE FROM mark; PRAGMA user_version = {FORMAT_VERSION}"))?;
                    tree.nodes.values().try_for_each(|node| insert(&transaction, node))?;
                    mark(&transaction, "head", tree.head)
                        .and_then(|()| mark(&transaction, "saved", tree.saved))?;
                }
            }
        }
        transaction.commit()?;
        let free_pages: i64 =
            connection.query_row("PRAGMA freelist_count", [], |row| row.get(0)).unwrap_or(0);
        if free_pages > 64 {
            // Gives pruned space back. Failing to is no loss.
            let _ = connection.execute_batch("VACUUM");
        }
        Ok(())
    }

    pub fn mark_saving(&mut self, node: NodeId) -> rusqlite::Result<()> {
        mark(self.connection()?, "saving", node)
    }
}

fn mark(connection: &Connection, name: &str, node: NodeId) -> rusqlite::Result<()> {
    connection
        .prepare_cached("REPLACE INTO mark VALUES (?, ?)")?
        .execute(params![name, node.0])
        .map(drop)
}

fn insert(connection: &Connection, node: &Node) -> rusqlite::Result<()> {
    let list = |selection: &Selection| {
        selection.iter().map(|id| id.0.to_string()).collect::<Vec<_>>().join(" ")
    };
    let [before, after] = node.selections.each_ref().map(list);
    let (parent, time) = (node.parent.map(|parent| parent.0), node.time.as_millisecond());
    let values = params![
        node.id.0,
        parent,
        node.label,
        node.name,
        time,
        before,
        after,
        write_edit(&node.edit)
    ];
    connection
        .prepare_cached("INSERT INTO step VALUES (?, ?, ?, ?, ?, ?, ?, ?)")?
        .execute(values)
        .map(drop)
}

//! The steps and marks in one reading of a journal, in any version.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::Path;
use std::sync::Arc;

use beatloom_formats::limits;
use beatloom_formats::model::{Id, Project};
use beatloom_formats::pdje::locate_files;
use flate2::bufread::GzDecoder;
use jiff::Timestamp;
use rusqlite::Row;

use super::database::Database;
use super::edit_text::{EditReader, LargeItems, LineError};
use super::id_ranges;
use super::{FORMAT_VERSION, Fault, HEAD, SAVED};
use crate::editor::{Node, NodeId, Relocation, Selection, Tree};

/// The changes of a step are left out here if they are long, and are then read piece by piece.
pub(super) const STEPS: &str = "
    SELECT id, parent, label, name, milliseconds, selected_before, selected_after,
        CASE WHEN octet_length(changes) < 1000000 THEN CAST(changes AS BLOB) END AS changes
    FROM step ORDER BY id";
const GZIP_START: &[u8] = &[0x1F, 0x8B];
const PIECE_BYTES: u64 = 4 << 20;

/// A journal that has been written to.
pub(super) struct Reader {
    pub database: Database,
    pub version: i64,
    marks: BTreeMap<String, NodeId>,
}

impl Reader {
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
    pub fn changes(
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
    pub fn locate<'a>(
        &self,
        files: impl IntoIterator<Item = &'a Path>,
        project: &Path,
    ) -> Relocation {
        Relocation::Files(locate_files(files, project, |_| self.version > 1))
    }
}

fn steps_are_missing() -> Fault {
    Fault::Damaged("steps are missing".to_owned())
}

pub(super) fn timestamp(milliseconds: i64) -> Timestamp {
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

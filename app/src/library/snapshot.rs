//! The whole library in memory, for the table and the search.

use std::path::PathBuf;
use std::sync::Arc;

use imbl::OrdMap;

use super::crates::{self, Crate};
use super::database::path_in;
use super::{Entry, EntryId, Library};
use crate::Failure;

/// The library at one moment. A clone costs nothing.
#[derive(Clone, Default)]
pub struct Snapshot {
    /// Rises with every change.
    pub revision: i64,
    pub entries: OrdMap<EntryId, Arc<Entry>>,
    /// By name.
    pub crates: Arc<Vec<Crate>>,
    pub folders: Vec<PathBuf>,
}

impl Library {
    pub fn snapshot(&self) -> Result<Snapshot, Failure> {
        self.snapshot_after(&Snapshot::default())
    }

    /// Reads only what has changed since `old`.
    pub fn snapshot_after(&self, old: &Snapshot) -> Result<Snapshot, Failure> {
        if !self.exists() {
            return Ok(Snapshot::default());
        }
        self.read(|db| {
            let (revision, crates_changed): (i64, i64) =
                db.query_row("SELECT * FROM state", [], |row| Ok((row.get(0)?, row.get(1)?)))?;
            // A library that was begun again counts from 0.
            let mut new = if revision < old.revision { Snapshot::default() } else { old.clone() };
            if revision == new.revision {
                return Ok(new);
            }
            for entry in Entry::all(db, "changed > ?", [new.revision])? {
                if entry.is_hidden {
                    new.entries.remove(&entry.id)
                } else {
                    new.entries.insert(entry.id, Arc::new(entry))
                };
            }
            let count: i64 =
                db.query_row("SELECT count(*) FROM songs WHERE is_hidden = 0", [], |row| {
                    row.get(0)
                })?;
            if count as usize != new.entries.len() {
                let mut ids = db.prepare_cached("SELECT id FROM songs WHERE is_hidden = 0")?;
                let ids = ids
                    .query_map([], |row| row.get(0).map(EntryId))?
                    .collect::<Result<Vec<_>, _>>()?;
                new.entries =
                    ids.iter().filter_map(|id| Some((*id, new.entries.get(id)?.clone()))).collect();
            }
            if crates_changed > new.revision {
                new.crates = Arc::new(crates::all(db)?);
            }
            let mut folders = db.prepare_cached("SELECT path FROM folders ORDER BY path")?;
            new.folders =
                folders.query_map([], |row| path_in(row, 0))?.collect::<Result<_, _>>()?;
            Ok(Snapshot { revision, ..new })
        })
    }
}

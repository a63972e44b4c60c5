//! Opening a journal's SQLite file without changing it, or anything beside it.

use std::fmt::Write;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use beatloom_formats::files::sqlite_path;
use rusqlite::{Connection, OpenFlags};
use tempfile::TempDir;

use super::{FILE, Fault};

/// The first bytes of an SQLite file. They hold a counter, so they differ after every commit.
#[derive(Clone, PartialEq)]
pub(super) struct Header([u8; 100]);

impl Header {
    /// Not for use inside a transaction: closing the file drops SQLite's locks on it.
    pub fn of(path: &Path) -> Option<Self> {
        let mut bytes = [0; 100];
        File::open(path).ok()?.read_exact(&mut bytes).ok()?;
        Some(Self(bytes))
    }

    pub fn is_in_wal_mode(&self) -> bool {
        const READ_VERSION: usize = 19;
        self.0[READ_VERSION] == 2
    }
}

pub(super) struct Database {
    pub connection: Connection,
    /// Holds the file, if it is a copy.
    _scratch: Option<TempDir>,
}

impl Database {
    /// Waits for a window that is writing. `None` if a rollback journal is left that nobody owns.
    pub fn shared(folder: &Path) -> Result<Option<Self>, Fault> {
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY;
        let connection = Connection::open_with_flags(sqlite_path(&folder.join(FILE)), flags)?;
        // One transaction, so that the marks and the steps agree while a window is writing.
        connection.execute_batch("BEGIN")?;
        match connection.query_row("PRAGMA user_version", [], |_| Ok(())) {
            Ok(()) => Ok(Some(Self { connection, _scratch: None })),
            Err(_) if folder.join(format!("{FILE}-journal")).exists() => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    /// The main file, as if nothing lay beside it.
    pub fn alone(folder: &Path) -> Result<Self, Fault> {
        let mut uri = "file:".to_owned();
        for byte in sqlite_path(&folder.join(FILE)).as_os_str().as_encoded_bytes() {
            // Writing to a string cannot fail.
            let _ = write!(uri, "%{byte:02X}");
        }
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let connection = Connection::open_with_flags(uri + "?immutable=1", flags)?;
        Ok(Self { connection, _scratch: None })
    }

    /// A copy of the main file, to which SQLite applies a copy of the file with this `suffix`.
    pub fn replayed(folder: &Path, suffix: &str) -> Result<Self, Fault> {
        let scratch = tempfile::tempdir()?;
        for name in [FILE.to_owned(), format!("{FILE}{suffix}")] {
            // Not `fs::copy`, which would make the copy of a read-only file read-only.
            let mut copy = File::create(scratch.path().join(&name))?;
            std::io::copy(&mut File::open(folder.join(&name))?, &mut copy)?;
        }
        let connection = Connection::open(scratch.path().join(FILE))?;
        Ok(Self { connection, _scratch: Some(scratch) })
    }
}

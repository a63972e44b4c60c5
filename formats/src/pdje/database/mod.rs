//! PDJE's root database: the `sqlite.db` that a game plays from.

mod audio;
mod payload;
mod read;
mod store;
mod tempo_notes;
mod write;

#[allow(warnings, clippy::all, clippy::restriction, unsafe_code)]
#[rustfmt::skip]
mod generated {
    pub mod grid_capnp;
    pub mod mix_capnp;
    pub mod notes_capnp;
}

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags};

pub use read::{Listing, Music, Pulled};
pub use tempo_notes::runtime_tempo_notes;

use crate::Error;

const FILE: &str = "sqlite.db";
/// Long enough for a game's own read to finish, short enough not to feel hung.
const LOCK_WAIT: Duration = Duration::from_secs(2);

/// PDJE reads columns by position, so their order matters and their names do not.
const TABLES: [(&str, usize, &str); 2] = [
    (
        "MUSIC",
        6,
        "Title TEXT NOT NULL, Composer TEXT NOT NULL, MusicPath TEXT NOT NULL, \
         Bpm DOUBLE NOT NULL, BpmBinary BLOB NOT NULL, FirstBeat TEXT NOT NULL",
    ),
    (
        "TRACK",
        4,
        "TrackTitle TEXT NOT NULL, MixBinary BLOB NOT NULL, NoteBinary BLOB NOT NULL, \
         CachedMixList TEXT NOT NULL",
    ),
];

/// A game's root, with its tracks and songs.
pub struct Database {
    path: PathBuf,
    connection: Connection,
    /// Whether the file has no tables yet.
    blank: bool,
    /// Where songs from `rocksdb.db` are written.
    unpacked: Option<PathBuf>,
}

impl Database {
    /// The database file of `root`, which is that file or its folder.
    pub fn file(root: &Path) -> PathBuf {
        if root.is_file() { root.to_owned() } else { root.join(FILE) }
    }

    /// One that exists already.
    pub fn open(root: &Path) -> Result<Self, Error> {
        let path = Self::file(root);
        path.metadata().map_err(Error::io(&path))?;
        // Not read-only, since SQLite must be able to roll back a write that was interrupted.
        Self::connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)
    }

    /// Opens the database, or starts one if the file is not there.
    pub fn open_or_create(root: &Path) -> Result<Self, Error> {
        let path = Self::file(root);
        if !path.exists() {
            std::fs::create_dir_all(root).map_err(Error::io(root))?;
        }
        Self::connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_CREATE)
    }

    fn connect(path: PathBuf, flags: OpenFlags) -> Result<Self, Error> {
        let connection = Connection::open_with_flags(crate::files::sqlite_path(&path), flags)
            .map_err(explain(&path))?;
        let shape = || -> rusqlite::Result<(i64, Vec<i64>)> {
            connection.busy_timeout(LOCK_WAIT)?;
            let tables =
                connection.query_row("SELECT count(*) FROM sqlite_master", [], |row| row.get(0))?;
            let columns = |table| {
                connection.query_row("SELECT count(*) FROM pragma_table_info(?)", [table], |row| {
                    row.get(0)
                })
            };
            Ok((tables, TABLES.iter().map(|(table, ..)| columns(table)).collect::<Result<_, _>>()?))
        };
        let (tables, columns) = shape().map_err(explain(&path))?;
        for ((table, wanted, _), found) in TABLES.into_iter().zip(columns) {
            if tables > 0 && found != wanted as i64 {
                let cause =
                    format!("is not a PDJE database: it has no {table} table of {wanted} columns");
                return Err(Error::unsupported(&path, cause));
            }
        }
        Ok(Self { path, connection, blank: tables == 0, unpacked: None })
    }

    fn root(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }
}

/// For `map_err`: SQLite's error in words that say what to do.
fn explain(path: &Path) -> impl Fn(rusqlite::Error) -> Error + '_ {
    move |error| {
        let cause = match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
                "is locked by another program; close that and try again".into()
            }
            Some(ErrorCode::ReadOnly) => {
                "is read-only; change its permissions or choose another root".into()
            }
            Some(ErrorCode::NotADatabase) => "is not an SQLite database, or is damaged".into(),
            Some(ErrorCode::DatabaseCorrupt) => "is damaged; restore it from a copy".into(),
            Some(ErrorCode::DiskFull) => "cannot be written: the disk is full".into(),
            _ => format!("cannot be used: {error}"),
        };
        Error::Malformed { path: path.to_owned(), cause }
    }
}

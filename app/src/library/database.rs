//! The library's file. Every call waits on the disk, so none is for the interface's thread.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use beatloom_formats::files::{path_text, rename, sqlite_path};
use rusqlite::types::Type;
use rusqlite::{Connection, ErrorCode, Row, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Failure;

const FORMAT_VERSION: i64 = 1;
/// How long another window may take over one change.
const PATIENCE: Duration = Duration::from_secs(20);

pub(super) type Sql<T> = rusqlite::Result<T>;

/// A handle: clones share one connection, which is opened, and the file made, at the first use.
#[derive(Clone)]
pub struct Library(Arc<Shared>);

struct Shared {
    path: PathBuf,
    connection: Mutex<Option<Connection>>,
    notices: Mutex<Vec<String>>,
}

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error(transparent)]
    Sql(#[from] rusqlite::Error),
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("it is of version {0}, which needs a newer Beatloom")]
    Newer(i64),
}

impl Fault {
    fn is_damage(&self) -> bool {
        let Self::Sql(error) = self else { return false };
        matches!(
            error.sqlite_error_code(),
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase)
        ) || matches!(error, rusqlite::Error::FromSqlConversionFailure(..))
    }
}

fn open(path: &Path) -> Result<Connection, Fault> {
    path.parent().map(std::fs::create_dir_all).transpose()?;
    let mut connection = Connection::open(sqlite_path(path))?;
    connection.busy_timeout(PATIENCE)?;
    let version =
        |db: &Connection| db.query_row("PRAGMA user_version", [], |row| row.get::<_, i64>(0));
    if version(&connection)? == 0 {
        // Readers then never wait for another window. Where it cannot be had, they only do that.
        let _ = connection.pragma_update(None, "journal_mode", "wal");
        let change = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        if version(&change)? == 0 {
            change.execute_batch(include_str!("schema.sql"))?;
            change.pragma_update(None, "user_version", FORMAT_VERSION)?;
        }
        change.commit()?;
    }
    match version(&connection)? {
        FORMAT_VERSION => connection.pragma_update(None, "foreign_keys", true)?,
        other => return Err(Fault::Newer(other)),
    }
    connection.set_prepared_statement_cache_capacity(48);
    Ok(connection)
}

impl Library {
    pub fn at(path: PathBuf) -> Self {
        Self(Arc::new(Shared { path, connection: Mutex::default(), notices: Mutex::default() }))
    }

    pub fn exists(&self) -> bool {
        self.0.path.is_file()
    }

    /// What the user should be told, since the last call.
    pub fn take_notices(&self) -> Vec<String> {
        std::mem::take(&mut self.0.notices.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn tell(&self, notice: String) {
        let mut notices = self.0.notices.lock().unwrap_or_else(PoisonError::into_inner);
        if !notices.contains(&notice) {
            notices.push(notice);
        }
    }

    /// `work` sees one moment of the library.
    pub(super) fn read<T>(&self, work: impl Fn(&Connection) -> Sql<T>) -> Result<T, Failure> {
        self.with_connection(|connection| work(&*connection.transaction()?))
    }

    /// All of `work` is stored, or none.
    pub(super) fn write<T>(&self, work: impl Fn(&Connection) -> Sql<T>) -> Result<T, Failure> {
        self.with_connection(|connection| {
            let change = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            change.execute("UPDATE state SET revision = revision + 1", [])?;
            let result = work(&change)?;
            change.commit().map(|()| result)
        })
    }

    /// A damaged file is set aside, and `work` is done on a new one.
    fn with_connection<T>(&self, work: impl Fn(&mut Connection) -> Sql<T>) -> Result<T, Failure> {
        let path = &self.0.path;
        let mut held = self.0.connection.lock().unwrap_or_else(PoisonError::into_inner);
        let attempt = |held: &mut Option<Connection>| -> Result<T, Fault> {
            let connection = match held {
                Some(connection) => connection,
                None => held.insert(open(path)?),
            };
            Ok(work(connection)?)
        };
        let mut result = attempt(&mut held);
        if result.as_ref().is_err_and(Fault::is_damage) {
            *held = None;
            result = self.set_aside().and_then(|()| attempt(&mut held));
        }
        result.map_err(|fault| {
            Failure::new(format!("The library {} cannot be used: {fault}", path.display()))
        })
    }

    fn set_aside(&self) -> Result<(), Fault> {
        let time = jiff::Zoned::now().strftime("%Y-%m-%d %H.%M.%S%.3f").to_string();
        let aside = self.0.path.with_file_name(format!("library, damaged {time}.sqlite"));
        rename(&self.0.path, &aside)?;
        for ending in ["sqlite-wal", "sqlite-shm"] {
            // These are there only while it is in use, or after a crash.
            let _ = rename(&self.0.path.with_extension(ending), &aside.with_extension(ending));
        }
        self.tell(format!(
            "Your library was damaged, so a new one is begun. The old one is kept as {}",
            aside.display()
        ));
        Ok(())
    }
}

pub(super) fn now_ms() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

pub(super) fn stored(path: &Path) -> String {
    path_text::write(path).into_owned()
}

pub(super) fn path_in(row: &Row<'_>, column: usize) -> Sql<PathBuf> {
    Ok(path_text::read(&row.get::<_, String>(column)?))
}

pub(super) fn json(value: &impl Serialize) -> Sql<String> {
    serde_json::to_string(value)
        .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))
}

/// `None` for NULL.
pub(super) fn json_in<T: DeserializeOwned>(row: &Row<'_>, column: usize) -> Sql<Option<T>> {
    let text = row.get_ref(column)?.as_str_or_null()?;
    let parsed = text.map(serde_json::from_str).transpose();
    parsed.map_err(|error| {
        rusqlite::Error::FromSqlConversionFailure(column, Type::Text, error.into())
    })
}

//! The history tree in SQLite.

mod database;
mod edit_text;
mod id_ranges;
mod item_patch;
mod read;
mod reader;
mod sidecars;
mod write;

use std::fs::File;
use std::path::{Path, PathBuf};

use beatloom_formats::files::try_lock;

pub(super) use read::{Stored, Summary, read, read_stored, summary};
pub use read::{files_of_history, has_history, read_tree, unsaved_steps};
pub(super) use sidecars::settle;
pub(super) use write::{Journal, set_aside};

pub(super) const FILE: &str = "history.sqlite";
const LOCK_FILE: &str = "window.lock";
const FORMAT_VERSION: i64 = 3;

/// The names in the `mark` table.
const HEAD: &str = "head";
const SAVED: &str = "saved";
/// The step of a save that was begun.
const SAVING: &str = "saving";
/// The newest step that there was at the last save.
const NEWEST_AT_SAVE: &str = "newest at save";

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("{0}")]
    Damaged(String),
    /// Written by a later Beatloom, or not readable now. It must be left as it is.
    #[error("{0}")]
    OutOfReach(String),
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self::OutOfReach(error.to_string())
    }
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::ErrorCode::{
            CannotOpen, DatabaseBusy, DiskFull, FileLockingProtocolFailed, PermissionDenied,
            ReadOnly, SystemIoFailure,
        };
        match error.sqlite_error_code() {
            Some(
                CannotOpen
                | DatabaseBusy
                | DiskFull
                | FileLockingProtocolFailed
                | PermissionDenied
                | ReadOnly
                | SystemIoFailure,
            ) => Self::OutOfReach(error.to_string()),
            _ => Self::Damaged(error.to_string()),
        }
    }
}

/// Where a journal goes that is put out of the way now.
fn aside_path(folder: &Path, reason: &str) -> PathBuf {
    folder.join(format!("history-{reason}-{}.sqlite", jiff::Timestamp::now().as_millisecond()))
}

/// Takes the journal's folder for this window. `Ok(None)` when another window holds it.
pub(super) fn claim(folder: &Path) -> std::io::Result<Option<File>> {
    // Windows may refuse to empty a file that is locked.
    let file =
        File::options().write(true).create(true).truncate(false).open(folder.join(LOCK_FILE))?;
    // A program that is being started holds its parent's files, and so their locks, for a moment.
    let is_free = (0..5).any(|tries| {
        std::thread::sleep(std::time::Duration::from_millis(10 * tries));
        try_lock(&file)
    });
    Ok(is_free.then_some(file))
}

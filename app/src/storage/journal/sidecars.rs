//! The files that SQLite keeps beside a journal, which may belong to an older state of it.
//!
//! A crash leaves a `-wal` or a `-journal` that must be applied. A backup that is copied over, or
//! `git stash`, leaves one that would undo or corrupt newer steps. SQLite cannot tell them apart,
//! so the history is read both ways, on copies, and the later one counts.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use beatloom_formats::files::{copy_atomically, rename, sqlite_path};
use beatloom_formats::model::Project;
use jiff::Timestamp;
use rusqlite::Connection;

use super::database::{Database, Header};
use super::reader::Reader;
use super::{FILE, Fault, NEWEST_AT_SAVE, aside_path};
use crate::editor::NodeId;

/// The write-ahead log, which Beatloom 0.1 used.
const WAL: &str = "-wal";
const WAL_INDEX: &str = "-shm";
/// The rollback journal, which is there only during a write.
const ROLLBACK: &str = "-journal";
pub(super) const SUFFIXES: [&str; 3] = [WAL, WAL_INDEX, ROLLBACK];

pub(super) fn with_suffix(file: &Path, suffix: &str) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

pub(super) fn any_in(folder: &Path) -> bool {
    SUFFIXES.iter().any(|suffix| with_suffix(&folder.join(FILE), suffix).exists())
}

fn has_content(file: &Path) -> bool {
    file.metadata().is_ok_and(|metadata| metadata.len() > 0)
}

/// What tells an earlier state of a history from a later one.
#[derive(Default)]
struct Contents {
    /// By time and label, since steps can be numbered anew.
    steps: BTreeSet<(Timestamp, String)>,
    newest_at_save: Option<NodeId>,
    checkpoints: usize,
}

impl Contents {
    /// Fails unless all of it can be read.
    fn of(database: Database) -> Result<Self, Fault> {
        let verdict: String =
            database.connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
        if verdict != "ok" {
            return Err(Fault::Damaged(verdict));
        }
        let Some(reader) = Reader::of(database)? else { return Ok(Self::default()) };
        let tree = reader.tree(&Project::default())?;
        Ok(Self {
            steps: tree.nodes.values().map(|node| (node.time, node.label.clone())).collect(),
            newest_at_save: reader.mark(NEWEST_AT_SAVE).ok(),
            checkpoints: tree.nodes.values().filter(|node| node.name.is_some()).count(),
        })
    }

    fn last_edit(&self) -> Option<Timestamp> {
        self.steps.last().map(|(time, _)| *time)
    }

    fn is_later_than(&self, other: &Self) -> bool {
        match (self.steps.is_superset(&other.steps), self.steps.is_subset(&other.steps)) {
            (true, false) => true,
            (false, true) => false,
            (false, false) => self.last_edit() > other.last_edit(),
            (true, true) => {
                (self.newest_at_save, self.checkpoints) > (other.newest_at_save, other.checkpoints)
            }
        }
    }
}

/// One way to read the folder.
struct Candidate {
    /// The file that is applied to the main one.
    sidecar: Option<&'static str>,
    contents: Contents,
}

impl Candidate {
    fn open(folder: &Path, sidecar: Option<&str>) -> Result<Database, Fault> {
        match sidecar {
            Some(suffix) => Database::replayed(folder, suffix),
            None => Database::alone(folder),
        }
    }
}

struct Choice {
    chosen: Candidate,
    /// The others that can be read.
    rejected: Vec<Candidate>,
}

fn choose(folder: &Path) -> Result<Choice, Fault> {
    let main = folder.join(FILE);
    let mut sidecars = Vec::new();
    // A log cannot belong to a file that was written without one.
    if has_content(&with_suffix(&main, WAL)) && is_in_wal_mode(&main) {
        sidecars.push(Some(WAL));
    }
    if has_content(&with_suffix(&main, ROLLBACK)) {
        sidecars.push(Some(ROLLBACK));
    }
    // Last, so that SQLite's own reading wins a tie.
    sidecars.push(None);

    let mut best: Option<Candidate> = None;
    let mut rejected = Vec::new();
    let mut damage = None;
    for sidecar in sidecars {
        let candidate = match Candidate::open(folder, sidecar).and_then(Contents::of) {
            Ok(contents) => Candidate { sidecar, contents },
            Err(Fault::Damaged(cause)) => {
                damage = Some(cause);
                continue;
            }
            Err(fault) => return Err(fault),
        };
        if best.as_ref().is_none_or(|best| candidate.contents.is_later_than(&best.contents)) {
            rejected.extend(best.replace(candidate));
        } else {
            rejected.push(candidate);
        }
    }
    match best {
        // An empty main file does not make up for a log that is damaged.
        Some(chosen) if damage.is_none() || !chosen.contents.steps.is_empty() => {
            Ok(Choice { chosen, rejected })
        }
        _ => Err(Fault::Damaged(damage.unwrap_or_default())),
    }
}

fn is_in_wal_mode(main: &Path) -> bool {
    Header::of(main).is_some_and(|header| header.is_in_wal_mode())
}

/// The latest history in `folder`, which is left exactly as it is.
pub(super) fn open_for_reading(folder: &Path) -> Result<Option<Database>, Fault> {
    let main = folder.join(FILE);
    if !has_content(&main) {
        return Ok(None);
    }
    // SQLite would apply a log, or make one, even for a reader.
    if !with_suffix(&main, WAL).exists() {
        if !is_in_wal_mode(&main) {
            if let Some(database) = Database::shared(folder)? {
                return Ok(Some(database));
            }
        } else if !with_suffix(&main, ROLLBACK).exists() {
            return Database::alone(folder).map(Some);
        }
    }
    Candidate::open(folder, choose(folder)?.chosen.sidecar).map(Some)
}

/// Leaves the latest history in the main file alone. The caller must have claimed `folder`.
///
/// If another state had steps that this one lacks, it is kept, and its path is returned.
pub(crate) fn settle(folder: &Path) -> Result<Option<PathBuf>, Fault> {
    if !any_in(folder) {
        return Ok(None);
    }
    let main = folder.join(FILE);
    let Choice { chosen, rejected } = if has_content(&main) {
        choose(folder)?
    } else {
        let chosen = Candidate { sidecar: None, contents: Contents::default() };
        Choice { chosen, rejected: Vec::new() }
    };
    let is_redundant = |other: &Candidate| other.contents.steps.is_subset(&chosen.contents.steps);
    let aside = aside_path(folder, "stale");
    let has_other_steps = !rejected.iter().all(is_redundant);
    if has_other_steps {
        copy_atomically(&main, &aside).map_err(std::io::Error::other)?;
    }
    for suffix in SUFFIXES {
        let file = with_suffix(&main, suffix);
        if chosen.sidecar == Some(suffix) || !file.exists() {
            continue;
        }
        let adds_nothing = suffix == WAL_INDEX
            || !has_content(&file)
            || rejected.iter().any(|other| other.sidecar == Some(suffix) && is_redundant(other));
        if adds_nothing {
            fs::remove_file(&file)?;
        } else {
            rename(&file, &with_suffix(&aside, suffix))?;
        }
    }
    if let Some(suffix) = chosen.sidecar {
        Connection::open(sqlite_path(&main))?
            .execute_batch("PRAGMA user_version; PRAGMA journal_mode = DELETE")?;
        // SQLite leaves a rollback journal whose write had not yet touched the main file.
        if suffix == ROLLBACK && with_suffix(&main, ROLLBACK).exists() {
            fs::remove_file(with_suffix(&main, ROLLBACK))?;
        }
    }
    Ok(has_other_steps.then_some(aside))
}

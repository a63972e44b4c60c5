//! The histories that are in no project folder: left by a crash, a full disk or closing unsaved.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use beatloom_formats::files::resolved;
use beatloom_formats::model::Project;
use jiff::Timestamp;

use super::Places;
use super::journal::{self, Journal};
use super::origin::Origin;
use crate::editor::Tree;

/// How long work that was closed without saving is kept. What a crash left is kept for ever.
pub const KEPT_DAYS: u64 = 30;
const DAY: Duration = Duration::from_secs(24 * 3600);
/// An empty file, whose time says when the work was closed.
const DISCARDED: &str = "discarded";

/// Held while the folder is searched. A search claims each journal, which would hide it from another.
static SEARCH: Mutex<()> = Mutex::new(());

#[derive(Clone, Debug, PartialEq)]
pub struct Recoverable {
    pub(super) folder: PathBuf,
    pub steps: usize,
    pub last_edit: Timestamp,
    /// What its newest step did.
    pub last_label: String,
    /// `None` unless it was closed on purpose.
    pub days_left: Option<u64>,
}

impl Recoverable {
    /// Starts its last [`KEPT_DAYS`].
    pub fn discard(&self) {
        mark_discarded(&self.folder);
    }
}

pub(super) fn new_journal(places: &Places) -> Journal {
    let name = format!("{}-{}", Timestamp::now().as_nanosecond(), std::process::id());
    Journal::new(places.recovery().join(name), None)
}

pub(super) fn mark_discarded(folder: &Path) {
    // Without the mark the work is offered back as after a crash, which loses nothing.
    let _ = fs::File::create(folder.join(DISCARDED));
}

pub(super) fn unmark_discarded(folder: &Path) -> std::io::Result<()> {
    let mark = folder.join(DISCARDED);
    if mark.exists() { fs::remove_file(mark) } else { Ok(()) }
}

fn days_left(folder: &Path) -> Option<u64> {
    let discarded = folder.join(DISCARDED).metadata().ok()?.modified().ok()?;
    let days = discarded.elapsed().unwrap_or_default().as_secs() / DAY.as_secs();
    Some(KEPT_DAYS.saturating_sub(days))
}

/// A history that its project could not take. No other window can have it while this lasts.
pub(super) struct Stranded {
    pub tree: Tree,
    pub claim: Claim,
}

pub(super) struct Claim {
    folder: PathBuf,
    lock: fs::File,
}

impl Claim {
    /// For when its steps are stored elsewhere.
    pub fn remove(self) {
        drop(self.lock);
        // If it stays, the next opening finds that it adds nothing.
        let _ = fs::remove_dir_all(self.folder);
    }
}

/// Oldest first. One that cannot be read is left where it is.
pub(super) fn stranded(project: &Path, known: &Project, places: &Places) -> Vec<Stranded> {
    let _search = SEARCH.lock().unwrap_or_else(PoisonError::into_inner);
    let project = resolved(project);
    let mut found = Vec::new();
    for entry in fs::read_dir(places.recovery()).into_iter().flatten().flatten() {
        let folder = entry.path();
        let Some(origin) = Origin::read(&folder) else { continue };
        if origin.is_copy || resolved(&origin.project) != project {
            continue;
        }
        let Ok(Some(lock)) = journal::claim(&folder) else { continue };
        if let Ok(Some(stored)) = journal::read(&folder, None, known) {
            found.push(Stranded { tree: stored.tree, claim: Claim { folder, lock } });
        }
    }
    // A folder's name begins with the time at which it was made.
    found.sort_by(|a, b| a.claim.folder.cmp(&b.claim.folder));
    found
}

/// Newest first. Journals with no edit in them, and those whose time is up, are cleared away.
pub fn recoverable(places: &Places) -> Vec<Recoverable> {
    let _search = SEARCH.lock().unwrap_or_else(PoisonError::into_inner);
    let mut found = Vec::new();
    for entry in fs::read_dir(places.recovery()).into_iter().flatten().flatten() {
        let folder = entry.path();
        // Without a journal it may belong to a window that is only just starting.
        if !folder.join(journal::FILE).exists() {
            continue;
        }
        let Ok(Some(lock)) = journal::claim(&folder) else { continue };
        let Ok(summary) = journal::summary(&folder) else { continue };
        let days_left = days_left(&folder);
        match summary.filter(|summary| summary.steps > 0 && days_left != Some(0)) {
            Some(journal::Summary { steps, last_edit, last_label, .. }) => {
                found.push(Recoverable { folder, steps, last_edit, last_label, days_left });
            }
            None => {
                drop(lock);
                let _ = fs::remove_dir_all(&folder);
            }
        }
    }
    found.sort_by_key(|work| std::cmp::Reverse(work.last_edit));
    found
}

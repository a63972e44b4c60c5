//! Hidden files and folders for unfinished work, and clearing away those of a killed process.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::in_use::{InUse, Usage};

pub(super) const PREFIX: &str = ".beatloom-partial-";
/// Where a folder cannot be locked, scratch work counts as abandoned after this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

pub(super) fn is_scratch(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(PREFIX.as_bytes()))
}

/// Removes the scratch work in `folder` that no process is using. What stays is tried next time.
pub(super) fn sweep(folder: &Path) {
    let mut leftovers = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if is_scratch(&entry.path()) {
            leftovers.push(entry.path());
        }
    }
    if leftovers.is_empty() {
        return;
    }
    // What was listed before the folder was free has no owner, so no lock need be kept.
    match InUse::usage_of(folder) {
        Usage::Free => {}
        Usage::InUse => return,
        Usage::Unknown => {
            leftovers.retain(|path| age(path).is_some_and(|age| age > ABANDONED_AFTER));
        }
    }
    for path in leftovers {
        let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
    }
}

fn age(path: &Path) -> Option<Duration> {
    path.symlink_metadata().ok()?.modified().ok()?.elapsed().ok()
}

/// A hidden folder that comes into being with its first file, and is removed when this is dropped.
pub struct ScratchFolder {
    path: PathBuf,
    _in_use: InUse,
}

impl ScratchFolder {
    /// Also clears `parent` of what killed processes have left there.
    pub fn reserve_in(parent: &Path) -> Self {
        sweep(parent);
        let name = format!("{PREFIX}{}-{:x}", std::process::id(), fastrand::u64(..));
        Self { path: parent.join(name), _in_use: InUse::mark(parent) }
    }

    /// Fill it with [`PendingFile`](super::PendingFile)s, which make the folder.
    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.path);
    }
}

#[test]
fn what_a_killed_process_left_is_cleared_and_work_in_progress_is_not() {
    let parent = tempfile::tempdir().unwrap();
    let path = |name: &str| parent.path().join(name);
    let running = ScratchFolder::reserve_in(parent.path());
    super::write_atomically(&running.path().join("0.wav"), b"half").unwrap();
    super::write_atomically(&path(".beatloom-partial-folder/0.wav"), b"half").unwrap();
    fs::write(path(".beatloom-partial-file"), "half").unwrap();
    fs::write(path("song.wav"), "mine").unwrap();
    drop(ScratchFolder::reserve_in(parent.path()));
    assert!(running.path().join("0.wav").exists());

    drop(running);
    drop(ScratchFolder::reserve_in(parent.path()));
    let left: Vec<_> = fs::read_dir(&parent).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(left, [path("song.wav")]);
}

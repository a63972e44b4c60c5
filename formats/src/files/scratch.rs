//! Hidden files and folders for unfinished work, and clearing away those of a killed process.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub(super) const PREFIX: &str = ".beatloom-partial-";
/// Where a folder cannot be locked, scratch work counts as abandoned after this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

pub(super) fn is_scratch(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(PREFIX.as_bytes()))
}

/// A shared lock on a folder, which says that scratch work in it is in use.
pub(super) struct InUse(Option<File>);

impl InUse {
    pub fn mark(folder: &Path) -> Self {
        let Ok(handle) = File::open(folder) else { return Self(None) };
        // A sweep holds the lock only for a moment. Another program may hold it for ever.
        for _ in 0..100 {
            match handle.try_lock_shared() {
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(5)),
                _ => break,
            }
        }
        Self(Some(handle))
    }
}

impl Drop for InUse {
    fn drop(&mut self) {
        // Closing is not enough while a child process is being started.
        if let Some(handle) = &self.0 {
            let _ = handle.unlock();
        }
    }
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
    // What was listed before the lock was free has no owner, so the lock need not be kept.
    let lock = InUse(File::open(folder).ok());
    let attempt = lock.0.as_ref().map(File::try_lock);
    drop(lock);
    match attempt {
        Some(Ok(())) => {}
        Some(Err(TryLockError::WouldBlock)) => return,
        _ => leftovers.retain(|path| age(path).is_some_and(|age| age > ABANDONED_AFTER)),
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

#[cfg(unix)]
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

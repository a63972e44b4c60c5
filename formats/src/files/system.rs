//! Renaming, syncing and locking, on file systems that are not all alike.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

/// The waits between tries add up to about 1.3 s, which outlasts a virus scan of a working file.
const WAITS_MS: [u64; 7] = [10, 20, 40, 80, 160, 320, 640];

/// Whether Windows refused only because another program has the file open just now.
fn is_sharing_violation(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;
    cfg!(windows)
        && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION | LOCK_VIOLATION))
}

fn retrying(
    passes: impl Fn(&io::Error) -> bool,
    mut attempt: impl FnMut() -> io::Result<()>,
) -> io::Result<()> {
    for wait in WAITS_MS {
        match attempt() {
            Err(error) if passes(&error) => std::thread::sleep(Duration::from_millis(wait)),
            result => return result,
        }
    }
    attempt()
}

/// Renames a file or folder, waiting out an indexer or a virus scanner that holds it.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    retrying(is_sharing_violation, || fs::rename(from, to))
}

/// Makes the folder's entries survive a power cut, on systems that can sync a folder.
pub fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Makes `folder` and its missing parents, and syncs the entry of each.
pub fn make_folders(folder: &Path) -> io::Result<()> {
    let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
    let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
    fs::create_dir_all(folder)?;
    missing.iter().filter_map(|made| made.parent()).for_each(sync_folder);
    Ok(())
}

/// Locks `file` unless another program has. Returns whether to go on.
pub fn try_lock(file: &File) -> bool {
    may_go_on(file.try_lock())
}

/// Network and FUSE file systems refuse locks in many ways, and must still take a save.
fn may_go_on(attempt: Result<(), TryLockError>) -> bool {
    !matches!(attempt, Err(TryLockError::WouldBlock))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_passing_fault_is_tried_again_and_another_is_not() {
        let tries_until = |fault: io::ErrorKind| {
            let mut tries = 0;
            let is_busy = |error: &io::Error| error.kind() == io::ErrorKind::ResourceBusy;
            let result = retrying(is_busy, || {
                tries += 1;
                if tries < 3 { Err(fault.into()) } else { Ok(()) }
            });
            (result.is_ok(), tries)
        };
        assert_eq!(tries_until(io::ErrorKind::ResourceBusy), (true, 3));
        assert_eq!(tries_until(io::ErrorKind::NotFound), (false, 1));
    }

    #[test]
    fn only_a_held_lock_stops_us() {
        const ENOLCK: i32 = 37;
        assert!(may_go_on(Err(TryLockError::Error(io::Error::from_raw_os_error(ENOLCK)))));
        assert!(!may_go_on(Err(TryLockError::WouldBlock)));
    }
}

//! Renaming, syncing and locking, on file systems that are not all alike.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

/// The waits between tries add up to about 1.3 s, which outlasts a virus scan of a working file.
const WAITS_MS: [u64; 7] = [10, 20, 40, 80, 160, 320, 640];
const SHARING_VIOLATION: i32 = 32;

/// Whether Windows refused only because another program has the file open just now.
fn is_sharing_violation(error: &io::Error) -> bool {
    const ACCESS_DENIED: i32 = 5;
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
    let result = retrying(is_sharing_violation, || fs::rename(from, to));
    // Windows says only that access is denied.
    result.map_err(|error| obstacle_to_replacing(to).err().unwrap_or(error))
}

/// Finds what would stop a new file from taking the place of `target`, before anything is changed.
///
/// Only Windows has such obstacles: a name that it refuses, a read-only mark, or another program.
pub fn require_replaceable(target: &Path) -> io::Result<()> {
    let is_held = |error: &io::Error| error.kind() == io::ErrorKind::ResourceBusy;
    retrying(is_held, || obstacle_to_replacing(target))
}

fn obstacle_to_replacing(target: &Path) -> io::Result<()> {
    super::names::require_allowed_here(target)?;
    #[cfg(windows)]
    if let Ok(metadata) = target.metadata()
        && metadata.is_file()
    {
        use std::os::windows::fs::OpenOptionsExt;
        const DELETE: u32 = 0x1_0000;
        if metadata.permissions().readonly() {
            let cause = "is read-only; clear that in its Properties";
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, cause));
        }
        let opened = File::options().access_mode(DELETE).open(target);
        if opened.is_err_and(|error| error.raw_os_error() == Some(SHARING_VIOLATION)) {
            let cause = "is open in another program; close it there and try again";
            return Err(io::Error::new(io::ErrorKind::ResourceBusy, cause));
        }
    }
    Ok(())
}

/// Makes the file's content survive a power cut, as far as its file system can.
pub fn sync_file(file: &File) -> io::Result<()> {
    let result = file.sync_all();
    #[cfg(unix)]
    if result.as_ref().is_err_and(refuses_a_full_sync) {
        return Ok(rustix::fs::fsync(file)?);
    }
    result
}

/// On macOS Rust asks for `F_FULLFSYNC`, which network shares lack. A failed write is another error.
#[cfg(unix)]
fn refuses_a_full_sync(error: &io::Error) -> bool {
    use rustix::io::Errno;
    let refusals = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL];
    Errno::from_io_error(error).is_some_and(|code| refusals.contains(&code))
}

/// Makes the folder's entries survive a power cut, on systems that can sync a folder.
pub fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| sync_file(&folder));
}

/// Makes `folder` and its missing parents, and syncs the entry of each.
pub fn make_folders(folder: &Path) -> io::Result<()> {
    let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
    let missing: Vec<&Path> = folder.ancestors().take_while(is_missing).collect();
    fs::create_dir_all(folder)?;
    for parent in missing.iter().filter_map(|made| made.parent()) {
        sync_folder(parent);
    }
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

    #[cfg(unix)]
    #[test]
    fn a_refused_full_sync_is_told_from_a_failed_write() {
        use rustix::io::Errno;
        let codes = [Errno::NOTSUP, Errno::NOTTY, Errno::IO, Errno::NOSPC];
        assert_eq!(codes.map(|code| refuses_a_full_sync(&code.into())), [true, true, false, false]);
    }

    #[test]
    fn only_a_held_lock_stops_us() {
        const ENOLCK: i32 = 37;
        assert!(may_go_on(Err(TryLockError::Error(io::Error::from_raw_os_error(ENOLCK)))));
        assert!(!may_go_on(Err(TryLockError::WouldBlock)));
    }
}

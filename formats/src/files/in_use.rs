//! Saying that the scratch work in a folder is in use, in a way that ends when a process is killed.

#[cfg(not(windows))]
pub(super) use folder_lock::InUse;
#[cfg(windows)]
pub(super) use marker_file::InUse;

pub(super) enum Usage {
    Free,
    InUse,
    /// The file system cannot say.
    Unknown,
}

/// A sweep stands in the way only for a moment. Another program may do so for ever.
const TRIES: usize = 100;
const PAUSE: std::time::Duration = std::time::Duration::from_millis(5);

#[cfg(not(windows))]
mod folder_lock {
    use std::fs::{File, TryLockError};
    use std::path::Path;

    use super::{PAUSE, TRIES, Usage};

    /// A shared lock on the folder.
    pub struct InUse(Option<File>);

    impl InUse {
        pub fn mark(folder: &Path) -> Self {
            let Ok(handle) = File::open(folder) else { return Self(None) };
            for _ in 0..TRIES {
                match handle.try_lock_shared() {
                    Err(TryLockError::WouldBlock) => std::thread::sleep(PAUSE),
                    _ => break,
                }
            }
            Self(Some(handle))
        }

        pub(in crate::files) fn usage_of(folder: &Path) -> Usage {
            let lock = Self(File::open(folder).ok());
            match lock.0.as_ref().map(File::try_lock) {
                Some(Ok(())) => Usage::Free,
                Some(Err(TryLockError::WouldBlock)) => Usage::InUse,
                _ => Usage::Unknown,
            }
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
}

#[cfg(windows)]
mod marker_file {
    use std::fs::{self, File, OpenOptions};
    use std::io::ErrorKind;
    use std::os::windows::fs::OpenOptionsExt;
    use std::path::{Component, Path, PathBuf, Prefix};

    use super::{PAUSE, TRIES, Usage};
    use crate::files::resolved;

    /// Windows cannot lock a folder, but it does not delete a file that is open like this one.
    pub struct InUse {
        marker: PathBuf,
        handle: Option<File>,
    }

    fn marker_for(folder: &Path) -> PathBuf {
        let name = resolved(folder).to_string_lossy().to_lowercase();
        let digest = xxhash_rust::xxh3::xxh3_64(name.as_bytes());
        std::env::temp_dir().join(format!("beatloom-{digest:016x}.lock"))
    }

    fn is_shared_with_other_computers(folder: &Path) -> bool {
        matches!(resolved(folder).components().next(),
            Some(Component::Prefix(prefix)) if matches!(prefix.kind(), Prefix::UNC(..)))
    }

    impl InUse {
        pub fn mark(folder: &Path) -> Self {
            const SHARE_READ_AND_WRITE: u32 = 0x1 | 0x2;
            let marker = marker_for(folder);
            let mut options = OpenOptions::new();
            options.write(true).create(true).share_mode(SHARE_READ_AND_WRITE);
            for _ in 0..TRIES {
                match options.open(&marker) {
                    Ok(handle) => return Self { marker, handle: Some(handle) },
                    Err(error) if error.kind() == ErrorKind::NotFound => break,
                    Err(_) => std::thread::sleep(PAUSE),
                }
            }
            Self { marker, handle: None }
        }

        pub(in crate::files) fn usage_of(folder: &Path) -> Usage {
            match fs::remove_file(marker_for(folder)) {
                Err(error) if error.kind() != ErrorKind::NotFound => Usage::InUse,
                _ if is_shared_with_other_computers(folder) => Usage::Unknown,
                _ => Usage::Free,
            }
        }
    }

    impl Drop for InUse {
        fn drop(&mut self) {
            self.handle = None;
            // This fails for all but the last user of the folder.
            let _ = fs::remove_file(&self.marker);
        }
    }
}

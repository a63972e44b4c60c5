//! Telling whether two paths lead to one file.

use std::path::{Component, Path, PathBuf};

/// Where `path` leads, through links and `..`, even if its last parts do not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    if let Ok(real) = absolute.canonicalize() {
        return real;
    }
    let mut place = PathBuf::new();
    for part in absolute.components() {
        if part == Component::ParentDir {
            place.pop();
        } else {
            place.push(part);
            place = place.canonicalize().unwrap_or(place);
        }
    }
    place
}

/// The same for every name of one file or folder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileId {
    #[cfg(unix)]
    device_and_inode: (u64, u64),
    #[cfg(not(unix))]
    real_path: PathBuf,
}

impl FileId {
    /// `None` if nothing is there. The file is not opened, since closing it again would take away
    /// the locks that SQLite holds on it.
    pub fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            let metadata = path.metadata().ok()?;
            Some(Self { device_and_inode: (metadata.dev(), metadata.ino()) })
        }
        #[cfg(not(unix))]
        Some(Self { real_path: path.canonicalize().ok()? })
    }
}

#[cfg(all(test, unix))]
#[test]
fn a_path_is_followed_through_links_and_folders_that_are_not_there_yet() {
    let scratch = tempfile::tempdir().unwrap();
    let root = scratch.path().canonicalize().unwrap();
    std::fs::create_dir_all(root.join("real/deep")).unwrap();
    std::os::unix::fs::symlink(root.join("real/deep"), root.join("link")).unwrap();
    assert_eq!(resolved(&root.join("new/../link/../a.wav")), root.join("real/a.wav"));
}

//! Telling whether two paths lead to one file.

use std::path::{Component, Path, PathBuf};

use super::windows_paths::plain;

/// Where `path` leads, through links and `..`, even if its last parts do not exist yet.
pub fn resolved(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    if let Ok(real) = absolute.canonicalize() {
        return plain(&real);
    }
    let mut place = PathBuf::new();
    for part in absolute.components() {
        if part == Component::ParentDir {
            place.pop();
        } else {
            place.push(part);
            if matches!(part, Component::Prefix(_)) {
                // Alone, a drive's letter stands for the folder that is current on it.
                continue;
            }
            if let Ok(real) = place.canonicalize() {
                place = plain(&real);
            }
        }
    }
    place
}

/// The same for every name of one file or folder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileId(Identity);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Identity {
    Numbered {
        volume: u64,
        file: u64,
    },
    /// Some network and cloud drives give every file the number 0.
    #[cfg(windows)]
    RealPath(PathBuf),
}

impl FileId {
    /// `None` if nothing is there.
    pub fn of(path: &Path) -> Option<Self> {
        identity(path).ok().map(Self)
    }
}

/// The file is not opened, since closing it again would take away the locks that SQLite holds on it.
#[cfg(unix)]
fn identity(path: &Path) -> std::io::Result<Identity> {
    use std::os::unix::fs::MetadataExt;
    let metadata = path.metadata()?;
    Ok(Identity::Numbered { volume: metadata.dev(), file: metadata.ino() })
}

#[cfg(windows)]
fn identity(path: &Path) -> std::io::Result<Identity> {
    use std::os::windows::fs::OpenOptionsExt;
    const OPENS_FOLDERS_TOO: u32 = 0x0200_0000;
    // With no access asked for, a program that holds the file cannot refuse.
    let file =
        std::fs::File::options().access_mode(0).custom_flags(OPENS_FOLDERS_TOO).open(path)?;
    match winapi_util::file::information(&file) {
        Ok(found) if found.file_index() != 0 => Ok(Identity::Numbered {
            volume: found.volume_serial_number(),
            file: found.file_index(),
        }),
        _ => Ok(Identity::RealPath(resolved(path))),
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

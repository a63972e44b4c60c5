//! Writes that either finish or leave nothing behind.

mod identity;
mod in_use;
mod names;
pub mod path_text;
mod pending_file;
mod scratch;
mod system;
mod unnamed;
mod version;
mod windows_paths;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use md5::{Digest, Md5};
use tempfile::{Builder, TempDir};

pub use identity::{FileId, resolved};
pub use names::{NameFault, has_case_twin, is_hidden, safe_name};
pub use pending_file::PendingFile;
pub use scratch::ScratchFolder;
pub use system::{make_folders, rename, require_replaceable, sync_file, sync_folder, try_lock};
pub use version::{FileVersion, FileVersions};
pub use windows_paths::{spelled_as_on_disk, sqlite_path};

use self::in_use::InUse;
use self::scratch::sweep;
use crate::Error;

/// `target` holds its old content or the new, never a part.
pub fn write_atomically(target: &Path, content: &[u8]) -> Result<(), Error> {
    let mut pending = PendingFile::create(target)?;
    pending.file().write_all(content).map_err(Error::io(target))?;
    pending.finish()
}

/// The same as [`write_atomically`], with another file's content.
pub fn copy_atomically(source: &Path, target: &Path) -> Result<(), Error> {
    let mut input = fs::File::open(source).map_err(Error::io(source))?;
    let mut pending = PendingFile::create(target)?;
    std::io::copy(&mut input, pending.file()).map_err(Error::io(target))?;
    pending.finish()
}

/// A name for the file's content, in hexadecimal.
pub fn content_name(path: &Path) -> Result<String, Error> {
    let mut digest = Md5::new();
    fs::File::open(path)
        .and_then(|mut file| std::io::copy(&mut file, &mut digest))
        .map_err(Error::io(path))?;
    Ok(format!("{:x}", digest.finalize()))
}

/// Whether both files can be read and hold the same bytes.
pub fn same_content(a: &Path, b: &Path) -> bool {
    let length = |path: &Path| path.metadata().ok().map(|metadata| metadata.len());
    length(a) == length(b) && content_name(a).is_ok_and(|name| content_name(b).ok() == Some(name))
}

/// A folder that is filled out of sight and appears whole on [`finish`](Self::finish).
pub struct PendingFolder {
    scratch: TempDir,
    target: PathBuf,
    _in_use: InUse,
}

impl PendingFolder {
    /// Refuses a target that already holds something.
    pub fn create(target: &Path) -> Result<Self, Error> {
        names::require_allowed_here(target).map_err(Error::io(target))?;
        let target = absolute(target)?;
        sweep(&target);
        require_vacant(&target)?;
        let parent = made_parent(&target)?;
        sweep(parent);
        let in_use = InUse::mark(parent);
        let scratch = Builder::new().prefix(scratch::PREFIX).tempdir_in(parent);
        Ok(Self { scratch: scratch.map_err(Error::io(&target))?, target, _in_use: in_use })
    }

    /// Where to write now.
    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// Where the files will be, as an absolute path.
    pub fn target(&self) -> &Path {
        &self.target
    }

    /// Makes the content appear under the target's name.
    pub fn finish(self) -> Result<(), Error> {
        if !self.target.is_dir() {
            sync_folder(self.scratch.path());
            rename(self.scratch.path(), &self.target).map_err(Error::io(&self.target))?;
            sync_folder(parent_of(&self.target));
            return Ok(());
        }
        // The empty folder may be someone's working directory, so it is filled, not replaced.
        for entry in fs::read_dir(self.scratch.path()).map_err(Error::io(&self.target))? {
            let entry = entry.map_err(Error::io(&self.target))?;
            let target = self.target.join(entry.file_name());
            rename(&entry.path(), &target).map_err(Error::io(&target))?;
        }
        sync_folder(&self.target);
        Ok(())
    }
}

/// Passes a path that is free or an empty folder.
pub fn require_vacant(path: &Path) -> Result<(), Error> {
    let place = resolved(path);
    let vacant = !place.exists() || fs::read_dir(place).is_ok_and(|mut list| list.next().is_none());
    if vacant {
        return Ok(());
    }
    Err(Error::unsupported(path, "already holds something; choose a new or empty folder"))
}

/// Without following links, so the file need not exist.
pub fn absolute(path: &Path) -> Result<PathBuf, Error> {
    std::path::absolute(path).map_err(Error::io(path))
}

fn parent_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn made_parent(path: &Path) -> Result<&Path, Error> {
    let parent = parent_of(path);
    make_folders(parent).map_err(Error::io(parent))?;
    Ok(parent)
}

//! Writes that either finish or leave nothing behind.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use md5::{Digest, Md5};
use tempfile::{Builder, NamedTempFile, TempDir};

use crate::Error;

const SCRATCH_PREFIX: &str = ".beatloom-partial-";

/// A file that appears at its path only on [`finish`](Self::finish).
pub struct PendingFile {
    scratch: NamedTempFile,
    target: PathBuf,
}

impl PendingFile {
    pub fn create(target: &Path) -> Result<Self, Error> {
        let mut builder = Builder::new();
        builder.prefix(SCRATCH_PREFIX);
        // Temporary files are private by default; this one becomes an ordinary file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let scratch = builder.tempfile_in(made_parent(target)?).map_err(Error::io(target))?;
        Ok(Self { scratch, target: target.to_owned() })
    }

    pub fn file(&mut self) -> &mut fs::File {
        self.scratch.as_file_mut()
    }

    pub fn finish(self) -> Result<(), Error> {
        self.scratch.as_file().sync_all().map_err(Error::io(&self.target))?;
        self.scratch
            .persist(&self.target)
            .map_err(|failed| Error::io(&self.target)(failed.error))?;
        Ok(())
    }
}

pub fn write_atomically(target: &Path, content: &[u8]) -> Result<(), Error> {
    let mut pending = PendingFile::create(target)?;
    pending.file().write_all(content).map_err(Error::io(target))?;
    pending.finish()
}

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

/// A folder that is filled out of sight and appears whole on [`finish`](Self::finish).
pub struct PendingFolder {
    scratch: TempDir,
    target: PathBuf,
}

impl PendingFolder {
    /// Refuses a target that already holds something.
    pub fn create(target: &Path) -> Result<Self, Error> {
        let target = absolute(target)?;
        require_vacant(&target)?;
        let parent = made_parent(&target)?;
        let scratch = Builder::new().prefix(SCRATCH_PREFIX).tempdir_in(parent);
        Ok(Self { scratch: scratch.map_err(Error::io(&target))?, target })
    }

    /// Where to write now.
    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// Where the files will be, as an absolute path.
    pub fn target(&self) -> &Path {
        &self.target
    }

    pub fn finish(self) -> Result<(), Error> {
        if !self.target.is_dir() {
            return fs::rename(self.scratch.path(), &self.target).map_err(Error::io(&self.target));
        }
        // The empty folder may be someone's working directory, so it is filled, not replaced.
        for entry in fs::read_dir(self.scratch.path()).map_err(Error::io(&self.target))? {
            let entry = entry.map_err(Error::io(&self.target))?;
            let target = self.target.join(entry.file_name());
            fs::rename(entry.path(), &target).map_err(Error::io(&target))?;
        }
        Ok(())
    }
}

/// Passes a path that is free or an empty folder.
pub fn require_vacant(path: &Path) -> Result<(), Error> {
    let vacant = !path.exists() || fs::read_dir(path).is_ok_and(|mut list| list.next().is_none());
    if vacant {
        return Ok(());
    }
    Err(Error::unsupported(path, "already holds something; choose a new or empty folder"))
}

pub fn absolute(path: &Path) -> Result<PathBuf, Error> {
    std::path::absolute(path).map_err(Error::io(path))
}

fn made_parent(path: &Path) -> Result<&Path, Error> {
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    let parent = parent.unwrap_or(Path::new("."));
    fs::create_dir_all(parent).map_err(Error::io(parent))?;
    Ok(parent)
}

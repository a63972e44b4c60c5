//! A file that appears whole or not at all.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use super::in_use::InUse;
use super::names::require_allowed_here;
use super::scratch::{PREFIX, is_scratch};
use super::{make_folders, parent_of, rename, sync_file, sync_folder, unnamed};
use crate::Error;

/// A file that appears at its path only on [`finish`](Self::finish).
pub struct PendingFile {
    file: File,
    /// `None` where the system can do without.
    name: Option<ScratchName>,
    target: PathBuf,
}

struct ScratchName {
    path: TempPath,
    _in_use: InUse,
}

impl ScratchName {
    fn with_new_file(folder: &Path) -> io::Result<(File, Self)> {
        make_folders(folder)?;
        let in_use = InUse::mark(folder);
        // It becomes an ordinary file. The crate's own would be private, and temporary on Windows.
        let made = Builder::new().prefix(PREFIX).make_in(folder, |name| File::create_new(name))?;
        let (file, path) = made.into_parts();
        Ok((file, Self { path, _in_use: in_use }))
    }

    fn for_unnamed(file: &mut File, folder: &Path) -> io::Result<Self> {
        make_folders(folder)?;
        let in_use = InUse::mark(folder);
        let linked =
            Builder::new().prefix(PREFIX).make_in(folder, |name| unnamed::link(file, name));
        if let Ok(linked) = linked {
            return Ok(Self { path: linked.into_temp_path(), _in_use: in_use });
        }
        // Not every file system or sandbox allows links.
        let (mut copy, name) = Self::with_new_file(folder)?;
        file.rewind()?;
        io::copy(file, &mut copy)?;
        sync_file(&copy)?;
        Ok(name)
    }
}

impl PendingFile {
    /// Makes the target's folder too. The target itself is not touched yet.
    pub fn create(target: &Path) -> Result<Self, Error> {
        require_allowed_here(target).map_err(Error::io(target))?;
        let parent = parent_of(target);
        let mut home = parent;
        if is_scratch(parent) && !parent.exists() {
            // A scratch folder waits for its first whole file, or a kill would leave it behind.
            home = parent_of(parent);
        }
        make_folders(home).map_err(Error::io(home))?;
        if let Some(file) = unnamed::create_in(home) {
            return Ok(Self { file, name: None, target: target.to_owned() });
        }
        let (file, name) = ScratchName::with_new_file(parent).map_err(Error::io(target))?;
        Ok(Self { file, name: Some(name), target: target.to_owned() })
    }

    /// Where the content goes.
    pub fn file(&mut self) -> &mut File {
        &mut self.file
    }

    /// Syncs the content, and puts it in the target's place.
    pub fn finish(self) -> Result<(), Error> {
        let Self { mut file, name, target } = self;
        let parent = parent_of(&target);
        sync_file(&file).map_err(Error::io(&target))?;
        let mut name = match name {
            Some(name) => name,
            None => ScratchName::for_unnamed(&mut file, parent).map_err(Error::io(&target))?,
        };
        drop(file);
        rename(&name.path, &target).map_err(Error::io(&target))?;
        name.path.disable_cleanup(true);
        sync_folder(parent);
        Ok(())
    }
}

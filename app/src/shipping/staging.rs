//! Files that are made out of sight, and then land together or not at all.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use beatloom_formats::Error;
use beatloom_formats::files::{
    ScratchFolder, copy_atomically, make_folders, rename, require_replaceable, resolved,
    same_content, sync_folder,
};

use super::{Guard, Stopped};
use crate::Failure;

struct Staged {
    target: PathBuf,
    /// Where it is written first.
    scratch: PathBuf,
    /// Where the file that it replaces waits until all have landed.
    undo: PathBuf,
}

pub(super) struct Staging<'a> {
    guard: &'a Guard,
    files: Vec<Staged>,
    /// One for each folder that gets a file, since a rename does not cross disks.
    _scratch_folders: HashMap<PathBuf, ScratchFolder>,
}

impl<'a> Staging<'a> {
    /// Asks `guard` about all of `targets`, before any work is done.
    pub fn new(targets: Vec<PathBuf>, guard: &'a Guard) -> Result<Self, Stopped> {
        guard.check(&targets)?;
        let mut scratch_folders = HashMap::new();
        let mut files = Vec::new();
        for (index, target) in targets.into_iter().enumerate() {
            require_replaceable(&target).map_err(Error::io(&target))?;
            let parent = resolved(
                target
                    .parent()
                    .filter(|parent| !parent.as_os_str().is_empty())
                    .unwrap_or(Path::new(".")),
            );
            let existing = parent.ancestors().find(|folder| folder.is_dir()).unwrap_or(&parent);
            if !scratch_folders.contains_key(existing) {
                // A folder that takes no files is found out now, and not after a long render.
                tempfile::tempfile_in(existing).map_err(Error::io(existing))?;
            }
            let folder = scratch_folders
                .entry(existing.to_owned())
                .or_insert_with(|| ScratchFolder::reserve_in(existing))
                .path();
            let scratch = folder
                .join(index.to_string())
                .with_extension(target.extension().unwrap_or_default());
            files.push(Staged { target, scratch, undo: folder.join(format!("old-{index}")) });
        }
        Ok(Self { guard, files, _scratch_folders: scratch_folders })
    }

    /// Where to write the target that has this place in the list.
    pub fn file(&self, index: usize) -> &Path {
        &self.files[index].scratch
    }

    /// Copies the chart that target `index` is about to replace. Returns what to say of it.
    ///
    /// The first copy lies beside it. Later ones would litter a song's folder, and go elsewhere.
    pub fn keep_copy(&self, index: usize) -> Result<Option<String>, Failure> {
        let Staged { target, scratch, .. } = &self.files[index];
        if !target.is_file() || same_content(target, scratch) || self.guard.is_own(target) {
            return Ok(None);
        }
        let beside = target.with_added_extension("old");
        let copy = match &self.guard.copies_folder {
            _ if same_content(target, &beside) => beside,
            Some(folder) if beside.exists() => {
                let time = jiff::Zoned::now().strftime("%Y-%m-%d %H.%M.%S%.3f");
                folder.join(time.to_string()).join(target.file_name().unwrap_or_default())
            }
            _ => {
                let numbered =
                    (2..).map(|number: u32| target.with_added_extension(format!("{number}.old")));
                [beside].into_iter().chain(numbered).find(|name| !name.exists()).unwrap_or_default()
            }
        };
        copy_atomically(target, &copy)?;
        Ok(Some(format!("The file that was replaced is kept as {}", copy.display())))
    }

    /// Returns the files that have landed.
    pub fn finish(self) -> Result<Vec<PathBuf>, Stopped> {
        // A long render leaves time for a file to appear.
        let targets: Vec<_> = self.files.iter().map(|file| file.target.clone()).collect();
        self.guard.check(&targets)?;
        let mut new_folders = Vec::new();
        for (index, file) in self.files.iter().enumerate() {
            if let Err(error) = file.land(&mut new_folders) {
                // The error that brought us here is the one to report.
                for file in self.files[..=index].iter().rev() {
                    file.take_back();
                }
                for folder in new_folders.iter().rev() {
                    let _ = fs::remove_dir(folder);
                }
                return Err(Error::io(&file.target)(error).into());
            }
        }
        Ok(targets)
    }
}

impl Staged {
    fn land(&self, new_folders: &mut Vec<PathBuf>) -> std::io::Result<()> {
        let parent = self.target.parent().unwrap_or(&self.target);
        let missing: Vec<_> = parent.ancestors().take_while(|folder| !folder.exists()).collect();
        new_folders.extend(missing.into_iter().rev().map(Path::to_owned));
        make_folders(parent)?;
        // With a second name, the old file is in its place until the moment that it is replaced.
        if self.target.symlink_metadata().is_ok()
            && fs::hard_link(&self.target, &self.undo).is_err()
        {
            rename(&self.target, &self.undo)?;
        }
        rename(&self.scratch, &self.target)?;
        sync_folder(parent);
        Ok(())
    }

    fn take_back(&self) {
        if self.undo.symlink_metadata().is_ok() {
            let _ = rename(&self.undo, &self.target);
        } else if !self.scratch.exists() {
            let _ = fs::remove_file(&self.target);
        }
    }
}

#[test]
fn a_file_that_cannot_land_takes_the_others_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("old.wav"), "old").unwrap();
    let guard = Guard::default();
    let staging =
        Staging::new(["old.wav", "new/b.wav", "blocked/c.wav"].map(path).to_vec(), &guard).unwrap();
    for index in 0..3 {
        beatloom_formats::files::write_atomically(staging.file(index), b"new").unwrap();
    }
    fs::write(path("blocked"), "a file where a folder must go").unwrap();
    assert!(staging.finish().is_err());
    assert_eq!(fs::read_to_string(path("old.wav")).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

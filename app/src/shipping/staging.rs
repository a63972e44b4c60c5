//! Several files that are made out of sight, so that a failure leaves none of them.

use std::fs;
use std::path::{Path, PathBuf};

use beatloom_formats::Error;
use tempfile::TempDir;

pub(super) struct Staging {
    scratch: TempDir,
    files: Vec<(PathBuf, PathBuf)>,
}

impl Staging {
    /// On the same disk as the absolute `path`, whose folder need not exist yet.
    pub fn beside(path: &Path) -> Result<Self, Error> {
        let folder = path.ancestors().skip(1).find(|folder| folder.is_dir()).unwrap_or(path);
        let scratch = tempfile::Builder::new()
            .prefix(".beatloom-partial-")
            .tempdir_in(folder)
            .map_err(Error::io(folder))?;
        Ok(Self { scratch, files: Vec::new() })
    }

    /// Where to write what is to become `target`.
    pub fn file_for(&mut self, target: PathBuf) -> PathBuf {
        let staged = self
            .scratch
            .path()
            .join(self.files.len().to_string())
            .with_extension(target.extension().unwrap_or_default());
        self.files.push((staged.clone(), target));
        staged
    }

    pub fn finish(self) -> Result<(), Error> {
        for (staged, target) in &self.files {
            target
                .parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::rename(staged, target))
                .map_err(Error::io(target))?;
        }
        Ok(())
    }
}

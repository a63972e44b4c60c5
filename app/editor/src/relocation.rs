//! Files that have moved. That is no edit: every step refers to them in their new place.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub enum Relocation {
    /// Everything in one folder is now in another.
    Folder {
        from: PathBuf,
        to: PathBuf,
    },
    Files(HashMap<PathBuf, PathBuf>),
}

impl Relocation {
    /// `None` for a file that has not moved.
    pub fn new_path(&self, old: &Path) -> Option<PathBuf> {
        match self {
            Self::Folder { from, to } => old.strip_prefix(from).ok().map(|inside| to.join(inside)),
            Self::Files(moved) => moved.get(old).cloned(),
        }
    }
}

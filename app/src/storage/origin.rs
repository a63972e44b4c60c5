//! Which project a history in the recovery folder comes from.

use std::fs;
use std::path::{Path, PathBuf};

use beatloom_formats::Error;
use beatloom_formats::files::{path_text, write_atomically};
use serde::{Deserialize, Serialize};

const FILE: &str = "origin.json";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Origin {
    #[serde(with = "path_text")]
    pub project: PathBuf,
    /// A copy's steps are its own. Otherwise they are the project's, which could not take them.
    pub is_copy: bool,
}

impl Origin {
    /// `None` for work that has never had a folder.
    pub fn read(journal_folder: &Path) -> Option<Self> {
        serde_json::from_slice(&fs::read(journal_folder.join(FILE)).ok()?).ok()
    }

    pub fn write(&self, journal_folder: &Path) -> Result<(), Error> {
        let path = journal_folder.join(FILE);
        let text = serde_json::to_vec(self).map_err(|error| Error::io(&path)(error.into()))?;
        write_atomically(&path, &text)
    }
}

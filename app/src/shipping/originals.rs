//! Where the files that were copied into a project came from, so that no export replaces them.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use beatloom_formats::Error;
use beatloom_formats::files::{path_text, write_atomically};
use beatloom_formats::pdje::{PRIVATE_FOLDER, make_private_folder};
use serde::{Deserialize, Serialize};

const FILE: &str = "originals.json";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Original {
    #[serde(with = "path_text")]
    pub path: PathBuf,
    /// Relative to the project's folder.
    #[serde(with = "path_text")]
    pub copy: PathBuf,
}

impl Original {
    /// Empty if the project has no list, or one that cannot be read.
    pub fn all_of(project: &Path) -> BTreeSet<Self> {
        let text = fs::read(project.join(PRIVATE_FOLDER).join(FILE)).unwrap_or_default();
        serde_json::from_slice(&text).unwrap_or_default()
    }

    pub fn add_to(project: &Path, new: Vec<Self>) -> Result<(), Error> {
        if new.is_empty() {
            return Ok(());
        }
        let mut all = Self::all_of(project);
        all.extend(new);
        let path = make_private_folder(project).map_err(Error::io(project))?.join(FILE);
        let text =
            serde_json::to_vec_pretty(&all).map_err(|error| Error::io(&path)(error.into()))?;
        write_atomically(&path, &text)
    }
}

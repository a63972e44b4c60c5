//! Where Beatloom keeps things outside any project.

use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Places {
    config: PathBuf,
    data: PathBuf,
}

impl Places {
    /// The user's own folders, by the system's convention.
    pub fn of_user() -> Self {
        match directories::ProjectDirs::from("", "", "Beatloom") {
            Some(folders) => Self {
                config: folders.config_dir().to_owned(),
                data: folders.data_local_dir().to_owned(),
            },
            None => Self::under(&std::env::temp_dir().join("beatloom")),
        }
    }

    pub fn under(folder: &Path) -> Self {
        Self { config: folder.join("config"), data: folder.join("data") }
    }

    pub fn preferences(&self) -> PathBuf {
        self.config.join("preferences.json")
    }

    /// Holds a folder with a journal for each project that has no folder of its own.
    pub fn recovery(&self) -> PathBuf {
        self.data.join("recovery")
    }

    /// Copies of the charts that exports from an untitled project have replaced.
    pub fn replaced(&self) -> PathBuf {
        self.data.join("replaced")
    }

    /// The same for a project that has a folder.
    pub fn replaced_in(project: &Path) -> PathBuf {
        project.join(beatloom_formats::pdje::PRIVATE_FOLDER).join("replaced")
    }

    /// The demo's songs, until it is saved somewhere.
    pub fn demo_audio(&self) -> PathBuf {
        self.data.join("demo")
    }
}

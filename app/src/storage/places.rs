//! Where Beatloom keeps things outside any project.

use std::path::{Path, PathBuf};

use beatloom_formats::files::content_name;
use beatloom_formats::interchange::Format;

/// If a folder of this name lies beside the program, everything is kept there.
const PORTABLE_FOLDER: &str = "beatloom-data";

/// Windows has no variables of its own by which a script could give a run other folders.
fn chosen_on_windows(variable: &str) -> Option<PathBuf> {
    let folder = PathBuf::from(std::env::var_os(variable)?);
    if !cfg!(windows) || !folder.has_root() {
        return None;
    }
    std::path::absolute(folder.join("beatloom")).ok()
}

#[derive(Clone, Debug)]
pub struct Places {
    config: PathBuf,
    data: PathBuf,
}

impl Places {
    /// The user's own folders, by the system's convention, unless this copy is a portable one.
    pub fn of_user() -> Self {
        let program = std::env::current_exe().unwrap_or_default();
        let portable = program.with_file_name(PORTABLE_FOLDER);
        if portable.is_absolute() && portable.is_dir() {
            return Self::under(&portable);
        }
        let Some(folders) = directories::ProjectDirs::from("", "", "Beatloom") else {
            return Self::under(&std::env::temp_dir().join("beatloom"));
        };
        Self {
            config: chosen_on_windows("XDG_CONFIG_HOME").unwrap_or(folders.config_dir().to_owned()),
            data: chosen_on_windows("XDG_DATA_HOME").unwrap_or(folders.data_local_dir().to_owned()),
        }
    }

    pub fn under(folder: &Path) -> Self {
        Self { config: folder.join("config"), data: folder.join("data") }
    }

    /// Whether `file` is one of Beatloom's own, such as a song of the demo.
    pub fn holds(&self, file: &Path) -> bool {
        file.starts_with(&self.data)
    }

    pub fn preferences(&self) -> PathBuf {
        self.config.join("preferences.json")
    }

    pub fn library(&self) -> PathBuf {
        self.data.join("library.sqlite")
    }

    pub fn log(&self) -> PathBuf {
        self.data.join("beatloom.log")
    }

    /// Holds a folder with a journal for each project that has no folder of its own.
    pub fn recovery(&self) -> PathBuf {
        self.data.join("recovery")
    }

    /// Holds a folder with the history of each chart file that has been opened.
    pub fn chart_histories(&self) -> PathBuf {
        self.data.join("charts")
    }

    /// Copies of the charts that exports from an untitled project have replaced.
    pub fn replaced(&self) -> PathBuf {
        self.data.join("replaced")
    }

    /// The same for a project that has a folder.
    pub fn replaced_in(project: &Path) -> PathBuf {
        project.join(beatloom_formats::pdje::PRIVATE_FOLDER).join("replaced")
    }

    /// Where an archive's audio and pictures go until its project is saved. `None` for other files.
    pub fn unpacked_from(&self, archive: &Path) -> Option<PathBuf> {
        let is_archive = Format::of_content(archive).is_some_and(Format::is_an_archive);
        is_archive
            .then(|| content_name(archive).ok())
            .flatten()
            .map(|name| self.unpacked().join(name))
    }

    pub fn unpacked(&self) -> PathBuf {
        self.data.join("unpacked")
    }

    /// The demo's songs, until it is saved somewhere.
    pub fn demo_audio(&self) -> PathBuf {
        self.data.join("demo")
    }
}

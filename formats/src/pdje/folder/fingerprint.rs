//! Noticing that someone else changed the working files.

use std::path::Path;
use std::time::SystemTime;

use super::{FIXED_FILES, chart_files, file_name, song_folders};
use crate::model::RowFile;

/// The size and modification time of every working file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint(Vec<(String, u64, Option<SystemTime>)>);

impl Fingerprint {
    pub fn of(folder: &Path) -> Self {
        let listed = song_folders(folder)
            .unwrap_or_default()
            .into_iter()
            .map(RowFile::Song)
            .chain(chart_files(folder));
        let files =
            FIXED_FILES.map(String::from).into_iter().chain(listed.map(|file| file_name(&file)));
        let stamp = |file: String| {
            let metadata = folder.join(&file).metadata().ok()?;
            Some((file, metadata.len(), metadata.modified().ok()))
        };
        Self(files.filter_map(stamp).collect())
    }

    /// The files that are new or different since `earlier`, relative to the project.
    pub fn changed_since<'a>(&'a self, earlier: &'a Self) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(|stamp| !earlier.0.contains(stamp)).map(|(file, ..)| file.as_str())
    }
}

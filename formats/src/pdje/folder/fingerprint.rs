//! Noticing that someone else changed the working files.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::SystemTime;

use super::{FIXED_FILES, SETTINGS_FILE, VALUE_FILE, chart_files, file_name, song_folders};
use crate::model::{Item, Project, RowFile};
use crate::pdje::song_folder;

/// The size and modification time of every working file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Fingerprint(Vec<(String, u64, Option<SystemTime>)>);

impl Fingerprint {
    /// As the folder is now. A file that cannot be read is left out.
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

/// The working files that held some of `saved`, and are now gone or empty.
pub fn vanished_files(saved: &Project, folder: &Path) -> Vec<String> {
    let mut row_files = BTreeSet::new();
    let mut others = BTreeSet::new();
    for (_, item) in saved.items() {
        match item {
            Item::Mix(_) => row_files.insert(RowFile::Mix),
            Item::Note(note) => row_files.insert(RowFile::Notes(note.chart)),
            Item::Song(song) => row_files.insert(RowFile::Song(song_folder(song))),
            Item::Unreadable(row) => row_files.insert(row.file.clone()),
            Item::FileExtras(extras) => row_files.insert(extras.file.clone()),
            Item::Value(_) => others.insert(VALUE_FILE),
            _ => others.insert(SETTINGS_FILE),
        };
    }
    // Too short for any JSON object: a line end, or a mark.
    let is_gone = |name: &String| !folder.join(name).metadata().is_ok_and(|file| file.len() > 3);
    row_files
        .iter()
        .map(file_name)
        .chain(others.into_iter().map(String::from))
        .filter(is_gone)
        .collect()
}

//! Finding a song's history: by the place of its files, or after a move by their content.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::manifest::{FileDigest, Manifest};
use crate::storage::{Places, journal};

/// How a history is known to be a song's. The surest comes last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    /// Its files are gone from their place, and one had this name and this artist and title.
    Name,
    /// A file had this content, and is still in its own place: the song is a copy.
    Copy,
    /// A file had this content, and is gone from its place.
    Moved,
    Place,
    MainFile,
}

/// A song whose history is looked for.
pub(super) struct Wanted<'a> {
    pub folder: &'a Path,
    /// The main file first.
    pub files: &'a [FileDigest],
    pub song: &'a str,
}

impl Wanted<'_> {
    pub fn matches(&self, manifest: &Manifest) -> Option<Match> {
        let shares = |is_same: fn(&FileDigest, &FileDigest) -> bool| {
            manifest.files().any(|own| self.files.iter().any(|file| is_same(own, file)))
        };
        let shares_a_name = shares(|a, b| a.name == b.name);
        if shares_a_name && manifest.folder == self.folder {
            let name = |files: &[FileDigest]| files.first().map(|file| file.name.clone());
            let is_main = name(&manifest.saved.files) == name(self.files);
            return Some(if is_main { Match::MainFile } else { Match::Place });
        }
        if shares(|a, b| a.md5 == b.md5) {
            return Some(if manifest.is_in_place() { Match::Copy } else { Match::Moved });
        }
        let is_named_alike = !self.song.is_empty()
            && manifest.song == self.song
            && (shares_a_name || manifest.folder == self.folder);
        (is_named_alike && !manifest.is_in_place()).then_some(Match::Name)
    }
}

/// The manifest of every history of a chart file, as they were when this was read.
pub struct Catalogue {
    histories: Vec<(PathBuf, Manifest)>,
}

impl Catalogue {
    pub fn read(places: &Places) -> Self {
        let mut histories = Vec::new();
        for entry in std::fs::read_dir(places.chart_histories()).into_iter().flatten().flatten() {
            if let Some(manifest) = Manifest::read(&entry.path()) {
                histories.push((entry.path(), manifest));
            }
        }
        Self { histories }
    }

    /// The folder of the song's history. Of two that match alike, the one that was used last.
    pub(super) fn find(&self, wanted: &Wanted<'_>) -> Option<&Path> {
        let mut best: Option<(Match, Option<SystemTime>, &Path)> = None;
        for (folder, manifest) in &self.histories {
            if let Some(found) = wanted.matches(manifest) {
                let used = folder.join(journal::FILE).metadata().and_then(|file| file.modified());
                best = best.max(Some((found, used.ok(), folder)));
            }
        }
        best.map(|(.., folder)| folder)
    }

    /// How many steps of the history of the chart file at `path` were made after its last save.
    pub fn unsaved_steps(&self, path: &Path) -> usize {
        let has_it = |manifest: &Manifest| {
            manifest.files().any(|file| manifest.folder.join(&file.name) == path)
        };
        let history = self.histories.iter().find(|(_, manifest)| has_it(manifest));
        let summary = history.and_then(|(folder, _)| journal::summary(folder).ok()?);
        summary.map_or(0, |summary| summary.unsaved_steps)
    }
}

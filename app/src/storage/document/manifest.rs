//! `document.json`: which chart files a history belongs to, and what they held at the last save.

use std::path::{Path, PathBuf};

use beatloom_formats::Error;
use beatloom_formats::files::{path_text, write_atomically};
use beatloom_formats::interchange::document::ChartFile;
use serde::{Deserialize, Serialize};

use crate::editor::{Node, NodeId, Tree};

const FILE: &str = "document.json";
const FORMAT_VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct FileDigest {
    #[serde(with = "path_text")]
    pub name: PathBuf,
    pub md5: String,
}

impl FileDigest {
    pub fn all_of(files: &[ChartFile]) -> Vec<Self> {
        let of_file = |file: &ChartFile| Self {
            name: file.path.file_name().unwrap_or_default().into(),
            md5: file.digest(),
        };
        files.iter().map(of_file).collect()
    }
}

/// The files as they are when they hold one step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct FilesAtStep {
    step: u32,
    /// If the journal never got the step, a later one has its number.
    step_milliseconds: i64,
    /// The main file first.
    pub files: Vec<FileDigest>,
}

impl FilesAtStep {
    pub fn new(step: &Node, files: &[ChartFile]) -> Self {
        Self {
            step: step.id.0,
            step_milliseconds: step.time.as_millisecond(),
            files: FileDigest::all_of(files),
        }
    }

    pub fn are(&self, files: &[FileDigest]) -> bool {
        self.files.len() == files.len() && files.iter().all(|file| self.files.contains(file))
    }

    fn step_in(&self, tree: &Tree) -> Option<NodeId> {
        let node = tree.nodes.get(&NodeId(self.step))?;
        (node.time.as_millisecond() == self.step_milliseconds).then_some(node.id)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Manifest {
    format_version: u32,
    /// The song's folder.
    #[serde(with = "path_text")]
    pub folder: PathBuf,
    /// Artist and title, by which a song is known that has both moved and changed.
    pub song: String,
    pub saved: FilesAtStep,
    /// The size of the song's audio file then. Another cut needs another clip.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub audio_bytes: Option<u64>,
    /// A save that was begun.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub saving: Option<FilesAtStep>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub keeps_twin_in_step: Option<bool>,
    #[serde(flatten)]
    unknown: serde_json::Map<String, serde_json::Value>,
}

impl Manifest {
    pub fn new(folder: &Path) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            folder: folder.to_owned(),
            song: String::new(),
            saved: FilesAtStep::default(),
            audio_bytes: None,
            saving: None,
            keeps_twin_in_step: None,
            unknown: serde_json::Map::new(),
        }
    }

    /// `None` also for a later Beatloom's, whose history is then left alone.
    pub fn read(history_folder: &Path) -> Option<Self> {
        let own: Self =
            serde_json::from_slice(&std::fs::read(history_folder.join(FILE)).ok()?).ok()?;
        (own.format_version <= FORMAT_VERSION).then_some(own)
    }

    pub fn write(&self, history_folder: &Path) -> Result<(), Error> {
        let path = history_folder.join(FILE);
        let text =
            serde_json::to_vec_pretty(self).map_err(|error| Error::io(&path)(error.into()))?;
        write_atomically(&path, &text)
    }

    /// Those of the last save, and of one that was begun.
    pub fn files(&self) -> impl Iterator<Item = &FileDigest> {
        self.saved.files.iter().chain(self.saving.iter().flat_map(|saving| &saving.files))
    }

    /// The step of `tree` that `files` hold, unless something else has changed them.
    pub fn step_held_by(&self, files: &[FileDigest], tree: &Tree) -> Option<NodeId> {
        let mut states = self.saving.iter().chain([&self.saved]);
        states.find(|state| state.are(files))?.step_in(tree)
    }

    /// Whether any of its files is still where it was.
    pub fn is_in_place(&self) -> bool {
        self.files().any(|file| self.folder.join(&file.name).exists())
    }
}

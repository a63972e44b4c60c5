//! What a root has that a project lacks, and what it holds for nothing.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use beatloom_formats::files::FileId;
use beatloom_formats::model::{Arrangement, SongName};
use beatloom_formats::pdje::Database;

use crate::Failure;
use crate::editor::ops::counted;

/// The songs that clips load and the library does not have.
pub fn lacking_songs(arrangement: &Arrangement) -> Vec<SongName> {
    let mut names = Vec::new();
    for clip in arrangement.clips.iter().filter(|clip| clip.song.is_none()) {
        if !names.contains(&clip.name) {
            names.push(clip.name.clone());
        }
    }
    names
}

/// Where a project's root is likely to be: around it or beside it.
pub fn folders_near(project: &Path) -> Vec<PathBuf> {
    let beside = project.parent().and_then(|parent| parent.read_dir().ok()).into_iter().flatten();
    let beside: BTreeSet<PathBuf> = beside.flatten().map(|entry| entry.path()).collect();
    project
        .ancestors()
        .take(3)
        .map(Path::to_owned)
        .chain(beside)
        .filter(|place| place.is_dir())
        .collect()
}

/// Audio that pushes have left in a root, and that no track plays.
pub struct UnusedAudio {
    root: PathBuf,
    files: Vec<PathBuf>,
    bytes: u64,
}

impl UnusedAudio {
    /// A pulled project plays the root's own files, so those that it names are `kept`.
    pub fn find<'a>(
        root: &Path,
        kept: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Option<Self>, Failure> {
        let kept: Vec<FileId> = kept.into_iter().filter_map(FileId::of).collect();
        let mut files = Database::open(root)?.unused_audio()?;
        files.retain(|file| FileId::of(file).is_some_and(|id| !kept.contains(&id)));
        let bytes =
            files.iter().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum();
        Ok((!files.is_empty()).then(|| Self { root: root.to_owned(), files, bytes }))
    }

    pub fn delete(&self) -> Result<(), Failure> {
        Ok(Database::open(&self.root)?.delete_unused_audio(&self.files)?)
    }
}

impl std::fmt::Display for UnusedAudio {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let megabytes = self.bytes as f64 / 1e6;
        write!(
            out,
            "{} ({megabytes:.1} MB) that no track uses",
            counted(self.files.len(), "audio file")
        )
    }
}

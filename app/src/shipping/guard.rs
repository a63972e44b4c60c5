//! The one check that every output passes: what may be written, and what may be replaced.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use beatloom_formats::files::{FileId, content_name, path_text, resolved, same_content};
use beatloom_formats::pdje;
use serde::{Deserialize, Serialize};

use super::Original;
use crate::Failure;

/// Which existing files may be replaced. A file that the project uses never may.
#[derive(Clone, Debug, Default)]
pub enum Replacing {
    /// As commands do.
    #[default]
    Any,
    /// The ones that the user has agreed to.
    Only(Vec<PathBuf>),
}

#[derive(Clone, Debug, Default)]
pub struct Guard {
    /// The files that the project or any step of its history uses.
    pub sources: Vec<PathBuf>,
    pub project_folder: Option<PathBuf>,
    pub replacing: Replacing,
    /// Where replaced charts go once there is a copy beside them already.
    pub copies_folder: Option<PathBuf>,
    /// What earlier exports wrote. Unchanged, it is replaced with no question and no copy.
    pub written: Vec<WrittenFile>,
}

/// What an export did.
#[derive(Debug)]
pub struct Written {
    pub files: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WrittenFile {
    #[serde(with = "path_text")]
    pub path: PathBuf,
    md5: String,
}

impl WrittenFile {
    /// As it is now. `None` if it cannot be read.
    pub fn at(path: &Path) -> Option<Self> {
        Some(Self { path: resolved(path), md5: content_name(path).ok()? })
    }
}

/// Why an export wrote nothing.
#[derive(Debug)]
pub enum Stopped {
    /// These exist, and the user has yet to be asked.
    WouldReplace(Vec<PathBuf>),
    Failed(Failure),
}

impl From<Failure> for Stopped {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl<E: std::error::Error> From<E> for Stopped {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

impl From<Stopped> for Failure {
    fn from(stopped: Stopped) -> Self {
        match stopped {
            Stopped::Failed(failure) => failure,
            Stopped::WouldReplace(files) => {
                let names: Vec<_> = files.iter().map(|file| file.display().to_string()).collect();
                Self::new(format!("These exist already: {}", names.join(", ")))
            }
        }
    }
}

/// Files, by whatever path or link they are reached.
#[derive(Default)]
struct FileSet {
    places: HashSet<PathBuf>,
    ids: HashSet<FileId>,
}

impl FileSet {
    fn of(files: &[PathBuf]) -> Self {
        Self {
            places: files.iter().map(|file| resolved(file)).collect(),
            ids: files.iter().filter_map(|file| FileId::of(file)).collect(),
        }
    }

    /// `place` must be resolved.
    fn contains(&self, place: &Path) -> bool {
        self.places.contains(place) || FileId::of(place).is_some_and(|id| self.ids.contains(&id))
    }
}

/// The files that the project's own sources were copied from.
#[derive(Default)]
struct Originals {
    listed: FileSet,
    /// Copies that the list lacks. Their originals are known by name and content.
    unlisted_copies: Vec<PathBuf>,
}

impl Originals {
    fn of(guard: &Guard) -> Self {
        let Some(project) = &guard.project_folder else { return Self::default() };
        let audio = resolved(&project.join(pdje::AUDIO_FOLDER));
        let mut copies: HashSet<PathBuf> =
            guard.sources.iter().map(|file| resolved(file)).collect();
        copies.retain(|file| file.starts_with(&audio));
        let mut unlisted = copies.clone();
        let mut listed = Vec::new();
        for original in Original::all_of(project) {
            let copy = resolved(&project.join(original.copy));
            if copies.contains(&copy) {
                listed.push(original.path);
                unlisted.remove(&copy);
            }
        }
        Self { listed: FileSet::of(&listed), unlisted_copies: unlisted.into_iter().collect() }
    }

    fn contains(&self, place: &Path) -> bool {
        let is_its_copy =
            |copy: &PathBuf| copy.file_name() == place.file_name() && same_content(copy, place);
        self.listed.contains(place) || self.unlisted_copies.iter().any(is_its_copy)
    }
}

impl Guard {
    /// Passes if all of `targets` may be written.
    pub(super) fn check(&self, targets: &[PathBuf]) -> Result<(), Stopped> {
        let sources = FileSet::of(&self.sources);
        let originals = Originals::of(self);
        let project = self.project_folder.as_deref().map(resolved);
        let mut unasked = Vec::new();
        for target in targets {
            let place = resolved(target);
            let refuse = |cause| {
                Err(Failure::new(format!("{} {cause}; choose another name", target.display()))
                    .into())
            };
            let inside = project.as_ref().and_then(|project| place.strip_prefix(project).ok());
            if sources.contains(&place) {
                return refuse(
                    "is used by this project or by a step of its history, and is never written over",
                );
            }
            if originals.contains(&place) {
                return refuse(
                    "is the original of a file that this project has collected, and is never written over",
                );
            }
            if inside.is_some_and(pdje::is_working_file) {
                return refuse("is where the project keeps its own data");
            }
            if place.is_dir() {
                return refuse("is a folder");
            }
            if place.exists()
                && matches!(&self.replacing, Replacing::Only(agreed) if !agreed.contains(target))
                && !self.is_own(target)
            {
                unasked.push(target.clone());
            }
        }
        if unasked.is_empty() { Ok(()) } else { Err(Stopped::WouldReplace(unasked)) }
    }

    /// Whether an earlier export wrote `file`, whatever has become of it since.
    pub fn has_written(&self, file: &Path) -> Option<&WrittenFile> {
        let place = resolved(file);
        self.written.iter().find(|own| own.path == place)
    }

    pub(super) fn is_own(&self, file: &Path) -> bool {
        self.has_written(file).is_some_and(|own| content_name(file).is_ok_and(|md5| md5 == own.md5))
    }

    /// `wanted`, or a name like it if that is a source's. This does not look at the disk.
    pub fn proposal(&self, wanted: &Path) -> PathBuf {
        let stem = wanted.file_stem().unwrap_or_default().to_string_lossy();
        let ending = wanted.extension().unwrap_or_default().to_string_lossy();
        let others = [" export".to_owned()]
            .into_iter()
            .chain((2..).map(|number| format!(" export {number}")));
        let others = others.map(|suffix| wanted.with_file_name(format!("{stem}{suffix}.{ending}")));
        [wanted.to_owned()]
            .into_iter()
            .chain(others)
            .find(|name| !self.sources.contains(name))
            .unwrap_or_default()
    }
}

//! Bringing the files that a history uses into a project's folder, so that the project can travel.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use beatloom_formats::files::{
    FileId, NameFault, PendingFolder, copy_atomically, has_case_twin, resolved, safe_name,
    same_content,
};
use beatloom_formats::pdje::{self, AUDIO_FOLDER, Fingerprint, PRIVATE_FOLDER};

use super::history_writer::HistoryWriter;
use super::journal::Journal;
use super::project_files::ProjectFiles;
use super::{Opened, Places};
use crate::Failure;
use crate::editor::{Editor, History, Relocation, Tree};
use crate::jobs::Wake;
use crate::shipping::Original;

pub struct Collected {
    pub relocation: Relocation,
    pub copied: usize,
    pub missing: Vec<PathBuf>,
    originals: Vec<Original>,
}

/// Copies `files` into the audio folder under `scratch`, which is or will become `project`.
fn copy_in(
    files: Vec<&Path>,
    scratch: &Path,
    project: &Path,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Collected, Failure> {
    let mut copies = HashMap::new();
    let mut missing = Vec::new();
    let mut originals = Vec::new();
    for (index, file) in files.iter().enumerate() {
        if !progress(index as f32 / files.len() as f32) {
            return Err(Failure::new("cancelled"));
        }
        if !file.is_file() {
            missing.push(file.to_path_buf());
            continue;
        }
        let inside = place_for(file, scratch);
        if !scratch.join(&inside).is_file() {
            copy_atomically(file, &scratch.join(&inside))?;
        }
        originals.push(Original { path: resolved(file), copy: inside.clone() });
        copies.insert(file.to_path_buf(), project.join(inside));
    }
    Ok(Collected {
        copied: copies.len(),
        relocation: Relocation::Files(copies),
        missing,
        originals,
    })
}

/// A place in the project that is free or holds this content already.
///
/// A name that is taken goes in a numbered folder, since charts refer to files by their names.
fn place_for(file: &Path, project: &Path) -> PathBuf {
    // PDJE's JSON can name only what is Unicode.
    let mut name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
    if NameFault::of(Path::new(&name)).is_some() {
        let (stem, extension) = name.split_at(name.rfind('.').unwrap_or(name.len()));
        name = safe_name(&(safe_name(stem) + extension));
    }
    let audio = Path::new(AUDIO_FOLDER);
    let numbered = (2..).map(|number: u32| audio.join(number.to_string()).join(&name));
    let is_usable = |inside: &PathBuf| {
        let place = project.join(inside);
        if place.symlink_metadata().is_ok() {
            return !place.is_symlink() && same_content(file, &place);
        }
        // The project may travel to a system that does not tell capitals apart.
        !has_case_twin(&place)
    };
    [audio.join(&name)].into_iter().chain(numbered).find(is_usable).unwrap_or_default()
}

/// Copies in every file that `tree` uses from outside the `project` folder, or through a link.
pub fn collect(
    tree: &Tree,
    project: &Path,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Collected, Failure> {
    let real = resolved(project);
    let is_own = |file: &Path| {
        file.is_file() && file.starts_with(project) && resolved(file).starts_with(&real)
    };
    let outside = tree.files().into_iter().filter(|file| !is_own(file)).collect();
    let collected = copy_in(outside, project, project, progress)?;
    Original::add_to(project, collected.originals.clone())?;
    Ok(collected)
}

/// `copied`, and the files that those had been collected from in their turn.
fn originals_after_copying(copied: Vec<Original>, old_folders: &[PathBuf]) -> Vec<Original> {
    let mut all = copied.clone();
    for folder in old_folders {
        for earlier in Original::all_of(folder) {
            let old_copy = resolved(&folder.join(&earlier.copy));
            if let Some(now) = copied.iter().find(|now| now.path == old_copy) {
                all.push(Original { path: earlier.path, copy: now.copy.clone() });
            }
        }
    }
    all
}

/// Saves the head of `tree` in a new folder, with the whole history.
///
/// The files in `own_folders` belong to the project. All that any step uses are copied along.
pub fn save_as(
    mut tree: Tree,
    target: &Path,
    own_folders: &[PathBuf],
    places: &Places,
    wake: &Wake,
) -> Result<Opened, Failure> {
    let pending = PendingFolder::create(target)?;
    let folder = pending.target().to_owned();
    let own_ids: Vec<FileId> = own_folders.iter().filter_map(|own| FileId::of(own)).collect();
    let is_own = |file: &&Path| {
        file.ancestors().filter_map(FileId::of).any(|holder| own_ids.contains(&holder))
    };
    let own = tree.files().into_iter().filter(is_own).collect();
    let collected = copy_in(own, pending.scratch(), &folder, &mut |_| true)?;
    tree.relocate(&collected.relocation);
    tree.saved = tree.head;
    let project = tree.project_at(tree.head);
    pdje::create(&project, pending)?;
    // Without the list, an export still knows an original by its content.
    let _ = Original::add_to(&folder, originals_after_copying(collected.originals, own_folders));
    let journal = Journal::new(folder.join(PRIVATE_FOLDER), Some(&folder));
    let mut history = HistoryWriter::new(tree.clone(), Some(journal), places);
    // The old journal is given up once this returns, so the new one must be there by then.
    if !history.is_on_disk()
        && let Some(trouble) = history.write()
    {
        return Err(Failure::new(format!(
            "{} is saved, but without its history. {trouble}",
            folder.display()
        )));
    }
    history.finish_save(tree.head);
    let files = ProjectFiles::new(&folder, Fingerprint::of(&folder), project.clone());
    Ok(Opened::new(Editor::new(project, History::new(tree)), history, Some(Box::new(files)), wake))
}

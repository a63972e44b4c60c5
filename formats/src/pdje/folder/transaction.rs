//! Changing several files as one.
//!
//! New content is staged in the private folder. The manifest's arrival there is the moment of
//! saving: before it nothing has changed, and after it whoever opens the project finishes the job.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{PRIVATE_FOLDER, SONG_FILE, git, make_private_folder};
use crate::Error;
use crate::files::{self, copy_atomically, make_folders, rename, sync_folder, write_atomically};

const MANIFEST: &str = "manifest.json";
const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Manifest {
    format_version: u32,
    /// Every working file. One that changes is staged under its index here.
    files: Vec<String>,
    removed: Vec<String>,
}

fn staging(folder: &Path) -> PathBuf {
    folder.join(PRIVATE_FOLDER).join("saving")
}

/// What has to go when the working file `name` does: for a song, its whole folder.
fn leaving(name: &str) -> &Path {
    Path::new(name.strip_suffix(SONG_FILE).unwrap_or(name))
}

/// Held while files move, so that a reader does not finish a save that is still running.
fn lock(folder: &Path) -> Result<File, Error> {
    let path = make_private_folder(folder).map_err(Error::io(folder))?.join("saving.lock");
    // Windows may refuse to empty a file that is locked.
    let file = File::options().write(true).create(true).truncate(false).open(&path);
    let file = file.map_err(Error::io(folder))?;
    // A file system that has no locks must still take a save.
    let _ = file.lock();
    Ok(file)
}

pub(super) fn commit(
    folder: &Path,
    files: &BTreeMap<String, String>,
    removed: Vec<String>,
) -> Result<(), Error> {
    make_folders(folder).map_err(Error::io(folder))?;
    recover(folder)?;
    let _lock = lock(folder)?;
    let manifest = Manifest {
        format_version: FORMAT_VERSION,
        files: files.keys().cloned().collect(),
        removed,
    };
    let staged = stage(folder, files, &manifest);
    if staged.is_err() {
        // The first error is the one to report; what stays is cleared by the next save.
        let _ = fs::remove_dir_all(staging(folder));
    }
    staged?;
    move_into_place(folder, &manifest)?;
    conclude(folder, &manifest, false)
}

/// Finishes a save that was interrupted after its manifest was written.
pub(super) fn recover(folder: &Path) -> Result<(), Error> {
    let path = staging(folder).join(MANIFEST);
    if !path.exists() {
        return Ok(());
    }
    let _lock = lock(folder)?;
    let text = match fs::read(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        other => other.map_err(Error::io(&path))?,
    };
    let inside = |name: &String| {
        Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
    };
    let manifest = serde_json::from_slice::<Manifest>(&text).ok().filter(|manifest| {
        manifest.format_version == FORMAT_VERSION
            && manifest.files.iter().chain(&manifest.removed).all(inside)
    });
    let cause = "is an unfinished save that cannot be read; delete its folder to go on without it";
    let manifest = manifest.ok_or_else(|| Error::malformed(&path, cause))?;
    move_into_place(folder, &manifest)?;
    // The files are whole now. A repository that refuses is reported by the next save.
    let _ = conclude(folder, &manifest, true);
    Ok(())
}

fn stage(
    folder: &Path,
    files: &BTreeMap<String, String>,
    manifest: &Manifest,
) -> Result<(), Error> {
    let staging = staging(folder);
    if staging.exists() {
        fs::remove_dir_all(&staging).map_err(Error::io(&staging))?;
    }
    for (index, (name, text)) in files.iter().enumerate() {
        let target = folder.join(name);
        if holds(&target, text.as_bytes()) {
            continue;
        }
        require_replaceable(&target)?;
        let staged = staging.join(index.to_string());
        write_atomically(&staged, text.as_bytes()).map_err(|error| match error {
            Error::Io { source, .. } => Error::io(&target)(source),
            other => other,
        })?;
    }
    for name in &manifest.removed {
        files::require_replaceable(&folder.join(name)).map_err(Error::io(&folder.join(name)))?;
        require_writable_parent(&folder.join(leaving(name)))?;
    }
    let text = serde_json::to_vec(manifest).map_err(|error| Error::io(folder)(error.into()))?;
    write_atomically(&staging.join(MANIFEST), &text)
}

/// Reads a piece at a time, since a chart can be large.
fn holds(path: &Path, content: &[u8]) -> bool {
    const PIECE: usize = 1 << 16;
    let Ok(mut file) = File::open(path) else { return false };
    let mut found = vec![0; PIECE];
    file.metadata().is_ok_and(|metadata| metadata.len() == content.len() as u64)
        && content.chunks(PIECE).all(|piece| {
            file.read_exact(&mut found[..piece.len()]).is_ok() && found.starts_with(piece)
        })
}

/// Finds out before the moment of saving what would stop a file from moving into place.
fn require_replaceable(target: &Path) -> Result<(), Error> {
    if target.is_dir() {
        return Err(Error::io(target)(ErrorKind::IsADirectory.into()));
    }
    files::require_replaceable(target).map_err(Error::io(target))?;
    require_writable_parent(target)
}

fn require_writable_parent(target: &Path) -> Result<(), Error> {
    let parent = target.ancestors().skip(1).find(|parent| parent.exists()).unwrap_or(target);
    tempfile::tempfile_in(parent).map(drop).map_err(Error::io(parent))
}

/// Safe to repeat: each step is skipped once it is done.
fn move_into_place(folder: &Path, manifest: &Manifest) -> Result<(), Error> {
    for (index, name) in manifest.files.iter().enumerate() {
        let staged = staging(folder).join(index.to_string());
        let target = folder.join(name);
        if !staged.exists() {
            continue;
        }
        let Some(parent) = target.parent() else { continue };
        make_folders(parent).map_err(Error::io(parent))?;
        match rename(&staged, &target) {
            Err(error) if error.kind() == ErrorKind::CrossesDevices => {
                copy_atomically(&staged, &target)?
            }
            other => other.map_err(Error::io(&target))?,
        }
        sync_folder(parent);
    }
    // A song's folder may hold PDJE's own history of it, so it is put aside and not deleted.
    let aside = folder.join(PRIVATE_FOLDER).join("removed");
    for name in &manifest.removed {
        let gone = folder.join(leaving(name));
        let mut places = (1..).map(|number| {
            aside.join(format!("{number} {}", gone.file_name().unwrap_or_default().display()))
        });
        if gone.exists()
            && let Some(place) = places.find(|place| !place.exists())
        {
            fs::create_dir_all(&aside)
                .and_then(|()| rename(&gone, &place))
                .map_err(Error::io(&gone))?;
        }
    }
    Ok(())
}

fn conclude(folder: &Path, manifest: &Manifest, after_crash: bool) -> Result<(), Error> {
    let committed =
        git::commit(folder, manifest.files.iter().chain(&manifest.removed).cloned(), after_crash);
    let staging = staging(folder);
    fs::remove_file(staging.join(MANIFEST))
        .and_then(|()| fs::remove_dir_all(&staging))
        .map_err(Error::io(&staging))?;
    committed
}

//! The project folder.

mod audio;
mod fingerprint;
mod git;
mod past;
mod read;
mod transaction;
mod write;

use std::path::{Path, PathBuf};

pub use audio::{find_audio, locate_files, relink, relinked};
pub use fingerprint::{Fingerprint, vanished_files};
pub use past::{Past, PastStep, read_past};
pub use read::open;
pub use write::{create, save};

use crate::Error;
use crate::model::{ChartId, RowFile};

/// Audio that travels with the project.
pub const AUDIO_FOLDER: &str = "audio";
/// History and recovery. Deleting it loses nothing that was saved.
pub const PRIVATE_FOLDER: &str = ".beatloom";

const MIX_FILE: &str = "Mixes/mixmetadata.PDJE";
const NOTE_FILE: &str = "Notes/notemetadata.PDJE";
const VALUE_FILE: &str = "KeyValues/keyvaluemetadata.PDJE";
const SETTINGS_FILE: &str = "beatloom.json";
const FIXED_FILES: [&str; 4] = [MIX_FILE, NOTE_FILE, VALUE_FILE, SETTINGS_FILE];
const SONGS_FOLDER: &str = "Musics";
/// Ours: the charts after the first, each in the form of the note file.
const CHARTS_FOLDER: &str = "Charts";
const SONG_FILE: &str = "musicmetadata.PDJE";
const MIX_KEY: &str = "PDJE_MIX";
const NOTE_KEY: &str = "PDJE_NOTE";

/// The file's path inside the project.
pub(crate) fn file_name(file: &RowFile) -> String {
    match file {
        RowFile::Mix => MIX_FILE.to_owned(),
        RowFile::Own => SETTINGS_FILE.to_owned(),
        RowFile::Notes(ChartId(0)) => NOTE_FILE.to_owned(),
        RowFile::Notes(ChartId(number)) => format!("{CHARTS_FOLDER}/{number}.json"),
        RowFile::Song(folder) => format!("{SONGS_FOLDER}/{folder}/{SONG_FILE}"),
    }
}

/// The project that `path` is, or is a working file of.
pub fn project_folder(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    let working_file = path.extension().is_some_and(|end| end.eq_ignore_ascii_case("pdje"))
        || path.ends_with(SETTINGS_FILE);
    let levels = if working_file && path.is_file() { 4 } else { 1 };
    path.ancestors().take(levels).find(|folder| holds_project(folder)).map(Path::to_owned)
}

fn holds_project(folder: &Path) -> bool {
    FIXED_FILES.iter().any(|file| folder.join(file).exists())
}

/// Whether a project keeps, or may keep, its own data at this place inside its folder.
pub fn is_working_file(inside: &Path) -> bool {
    let is_chart = inside.starts_with(CHARTS_FOLDER)
        && inside.extension().is_some_and(|ending| ending == "json");
    FIXED_FILES.iter().any(|file| inside == Path::new(file))
        || inside.starts_with(PRIVATE_FOLDER)
        || inside.starts_with(SONGS_FOLDER)
        || is_chart
}

/// Makes the project's [`PRIVATE_FOLDER`], hidden from git, and returns it.
///
/// The project's folder must exist: one that has gone is not started again unasked.
pub fn make_private_folder(project: &Path) -> std::io::Result<PathBuf> {
    let private = project.join(PRIVATE_FOLDER);
    match std::fs::create_dir(&private) {
        Ok(()) => crate::files::sync_folder(project),
        Err(_) if private.is_dir() => {}
        Err(error) => return Err(error),
    }
    let ignore = private.join(".gitignore");
    if !ignore.metadata().is_ok_and(|file| file.len() > 0) {
        // On a full disk the history can still be read, and the next call tries again.
        let _ = std::fs::write(ignore, "*\n");
    }
    Ok(private)
}

/// The names of the folders in `Musics/` that hold a song, sorted.
fn song_folders(project: &Path) -> Result<Vec<String>, Error> {
    let songs = project.join(SONGS_FOLDER);
    if !songs.is_dir() {
        return Ok(Vec::new());
    }
    let mut names = Vec::new();
    for entry in std::fs::read_dir(&songs).map_err(Error::io(&songs))? {
        let entry = entry.map_err(Error::io(&songs))?;
        if entry.path().join(SONG_FILE).exists() {
            let unusable =
                |_| Error::unsupported(&entry.path(), "has a name that is not Unicode; rename it");
            names.push(entry.file_name().into_string().map_err(unusable)?);
        }
    }
    names.sort();
    Ok(names)
}

/// The charts that have a file in `Charts/`, sorted.
fn chart_files(project: &Path) -> Vec<RowFile> {
    let names = std::fs::read_dir(project.join(CHARTS_FOLDER))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name());
    let mut numbers: Vec<u32> = names
        .filter_map(|name| name.to_str()?.strip_suffix(".json")?.parse().ok())
        .filter(|number| *number > 0)
        .collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers.into_iter().map(|number| RowFile::Notes(ChartId(number))).collect()
}

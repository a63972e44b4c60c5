//! Finding audio after a project or its songs have moved.

use std::path::{Path, PathBuf};

use super::AUDIO_FOLDER;
use crate::model::{Item, Song};

/// Tries `stored` as it is and relative to `folder`, then its file name there and in `audio/`.
pub fn find_audio(stored: &Path, folder: &Path) -> Option<PathBuf> {
    let slashed = stored.to_string_lossy().replace('\\', "/");
    let name = slashed.rsplit('/').next().unwrap_or_default();
    let places = [
        folder.join(stored),
        folder.join(&slashed),
        folder.join(name),
        folder.join(AUDIO_FOLDER).join(name),
    ];
    let found = places.into_iter().find(|place| place.is_file())?;
    std::path::absolute(found).ok()
}

/// `item` with its audio path replaced, if it is a song and `new_path` gives another.
pub fn relinked(item: &Item, new_path: impl FnOnce(&Path) -> Option<PathBuf>) -> Option<Item> {
    let Item::Song(song) = item else { return None };
    let path = new_path(&song.path).filter(|path| *path != song.path)?;
    Some(Song { path, ..Song::clone(song) }.into())
}

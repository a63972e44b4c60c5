//! Finding audio after a project or its songs have moved.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::AUDIO_FOLDER;
use crate::model::Item;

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

/// `item` with the files that it refers to replaced, if `new_path` gives another for any.
pub fn relinked(item: &Item, mut new_path: impl FnMut(&Path) -> Option<PathBuf>) -> Option<Item> {
    let mut changed =
        Some(item).filter(|item| matches!(item, Item::Song(_) | Item::Settings(_)))?.clone();
    let paths = match &mut changed {
        Item::Song(song) => vec![&mut Arc::make_mut(song).path],
        Item::Settings(settings) => Arc::make_mut(settings).files_mut(),
        _ => return None,
    };
    for path in paths {
        *path = new_path(path).unwrap_or(path.clone());
    }
    Some(changed).filter(|changed| changed != item)
}

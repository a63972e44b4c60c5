//! Finding a project's files after it, or they, have been moved or copied.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::{AUDIO_FOLDER, holds_project};
use crate::files::resolved;
use crate::model::{Item, Project};

/// Tries `stored` as it is and relative to `folder`, then its last parts there and in `audio/`.
pub fn find_audio(stored: &Path, folder: &Path) -> Option<PathBuf> {
    let found = as_stored(stored, folder).or_else(|| Some(search(stored, folder)?.path))?;
    std::path::absolute(found).ok()
}

/// `path` with the other kind of slash understood too.
fn slashed(path: &Path) -> PathBuf {
    path.to_str().map_or_else(|| path.to_owned(), |text| text.replace('\\', "/").into())
}

fn as_stored(stored: &Path, folder: &Path) -> Option<PathBuf> {
    [folder.join(stored), folder.join(slashed(stored))].into_iter().find(|place| place.is_file())
}

struct Match {
    path: PathBuf,
    /// How many of the last parts of the stored path it shares.
    parts: usize,
}

/// The file in or beside `folder` that ends most like `stored`.
fn search(stored: &Path, folder: &Path) -> Option<Match> {
    let stored = slashed(stored);
    let is_name = |part: &Component<'_>| matches!(part, Component::Normal(_));
    let mut names: Vec<_> = stored.components().rev().take_while(is_name).collect();
    names.reverse();
    (1..=names.len()).rev().find_map(|parts| {
        let ending: PathBuf = names[names.len() - parts..].iter().collect();
        // Songs beside a project move with it. A bare name there could be anyone's file.
        let beside = if parts > 1 { folder.parent().map(Path::to_owned) } else { None };
        let homes = [Some(folder.to_owned()), Some(folder.join(AUDIO_FOLDER)), beside];
        let path = homes
            .into_iter()
            .flatten()
            .map(|home| home.join(&ending))
            .find(|place| place.is_file())?;
        Some(Match { path, parts })
    })
}

/// If `stored` lies in another project, the file at the same place in this one.
fn own_twin(stored: &Path, folder: &Path) -> Option<PathBuf> {
    let home = stored.ancestors().skip(1).find(|home| home.is_absolute() && holds_project(home))?;
    let twin = folder.join(stored.strip_prefix(home).ok()?);
    (twin.is_file() && !resolved(stored).starts_with(resolved(folder))).then_some(twin)
}

/// The files of other projects that `project` uses, and that opening it would take for its own.
pub(super) fn borrowed_files(project: &Project, folder: &Path) -> BTreeSet<PathBuf> {
    let files: BTreeSet<&Path> = project.files().collect();
    let looks_like_another = |path: &Path| {
        !path.is_file() && search(path, folder).is_some_and(|found| files.contains(&*found.path))
    };
    let is_borrowed = |path: &&Path| own_twin(path, folder).is_some() || looks_like_another(path);
    files.iter().copied().filter(is_borrowed).map(Path::to_owned).collect()
}

/// Where each of the `stored` files of the project in `folder` is now. Missing ones are left out.
///
/// A copied project still names its original's files, so its own come first, except for a path
/// that `is_borrowed` says is meant as it stands.
pub fn locate_files<'a>(
    stored: impl IntoIterator<Item = &'a Path>,
    folder: &Path,
    is_borrowed: impl Fn(&Path) -> bool,
) -> HashMap<PathBuf, PathBuf> {
    let mut located = HashMap::new();
    let mut guesses = Vec::new();
    for path in stored.into_iter().collect::<BTreeSet<_>>() {
        let own = if is_borrowed(path) { None } else { own_twin(path, folder) };
        match own.or_else(|| as_stored(path, folder)) {
            Some(found) => _ = located.insert(path.to_owned(), found),
            None => guesses.extend(search(path, folder).map(|found| (path, found))),
        }
    }
    // Many songs are called song.ogg. A file goes only to the paths with the best claim to it.
    let taken: HashSet<PathBuf> = located.values().cloned().collect();
    let mut best_claims: HashMap<&Path, usize> = HashMap::new();
    for (_, found) in &guesses {
        let best = best_claims.entry(&found.path).or_default();
        *best = found.parts.max(*best);
    }
    for (path, found) in &guesses {
        let outbid = taken.contains(&found.path) || best_claims[found.path.as_path()] > found.parts;
        // A project that has moved twice can name one file by two old paths.
        if !outbid || (found.parts > 1 && !is_borrowed(path)) {
            located.insert(path.to_path_buf(), found.path.clone());
        }
    }
    located
}

/// `item` with the files that it refers to replaced, if `new_path` gives another for any.
pub fn relinked(item: &Item, mut new_path: impl FnMut(&Path) -> Option<PathBuf>) -> Option<Item> {
    let mut changed = Some(item).filter(|item| !item.files().is_empty())?.clone();
    let paths = match &mut changed {
        Item::Song(song) => vec![&mut Arc::make_mut(song).path],
        Item::Settings(settings) => Arc::make_mut(settings).files_mut(),
        Item::SongInfo(info) => Arc::make_mut(info).files_mut(),
        _ => return None,
    };
    for path in paths {
        *path = new_path(path).unwrap_or(path.clone());
    }
    Some(changed).filter(|changed| changed != item)
}

/// Replaces each file of `project` for which `new_path` gives another.
pub fn relink(project: &mut Project, mut new_path: impl FnMut(&Path) -> Option<PathBuf>) {
    let changed: Vec<_> = project
        .items()
        .filter_map(|(id, item)| Some((id, relinked(item, &mut new_path)?)))
        .collect();
    for (id, item) in changed {
        project.set(id, Some(item));
    }
}

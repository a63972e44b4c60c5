//! Reading the steps that were made in PDJE, which can take long.

use std::path::Path;

use beatloom_formats::model::Project;
use beatloom_formats::pdje;

use crate::Failure;
use crate::editor::{Earlier, Node, OPENING, Tree};

/// The root, if PDJE's steps have yet to be put above it.
pub fn root_without_past(tree: &Tree) -> Option<Node> {
    tree.nodes.values().next().filter(|root| root.label == OPENING).cloned()
}

/// PDJE's deepest repositories are those in `Musics/`.
const SONG_DEPTH: usize = 2;

fn has_repository(folder: &Path, depth: usize) -> bool {
    let mut inside = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    inside.any(|path| path.join(".git").exists() || (depth > 1 && has_repository(&path, depth - 1)))
}

pub fn read_earlier(
    folder: &Path,
    root: Node,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Option<Earlier>, Failure> {
    // Asked first, since the root takes as much memory again as the open project's indexes.
    if !has_repository(folder, SONG_DEPTH) {
        return Ok(None);
    }
    let mut opened = Project::default();
    root.edit.apply(&mut opened);
    let past = pdje::read_past(folder, &opened, root.time.into(), progress)?;
    Ok(past.map(|past| Earlier::new(past, root)))
}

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

pub fn read_earlier(
    folder: &Path,
    root: Node,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Option<Earlier>, Failure> {
    let mut opened = Project::default();
    root.edit.apply(&mut opened);
    let past = pdje::read_past(folder, &opened, root.time.into(), progress)?;
    Ok(past.map(|past| Earlier::new(past, root)))
}

//! A project's stored history, with the steps that went to the recovery folder in its place.

use beatloom_formats::model::Project;

use super::graft::{graft, share_a_step};
use super::journal::Stored;
use super::recovery::{Claim, Stranded};
use crate::editor::{NodeId, OPENING, OutsideChange, Tree};

pub(super) struct JoinedHistory {
    pub tree: Tree,
    /// Steps that the files may hold in place of the tree's saved one, oldest first.
    pub later_saves: Vec<NodeId>,
    /// The journals whose steps were taken in.
    pub absorbed: Vec<Claim>,
}

impl JoinedHistory {
    /// `files` is what the project's working files hold.
    pub fn of(stored: Option<Stored>, stranded: Vec<Stranded>, files: &Project) -> Self {
        let mut later_saves = Vec::from_iter(stored.as_ref().and_then(|stored| stored.saving));
        let mut joined = stored.map(|stored| stored.tree);
        let mut absorbed = Vec::new();
        for Stranded { tree: other, claim } in stranded {
            // Another project may have had this folder's name. Its work stays on the start screen.
            let is_related = joined.as_ref().is_some_and(|tree| share_a_step(tree, &other));
            if !is_related && !is_saved_as(&other, files) {
                continue;
            }
            absorbed.push(claim);
            match &mut joined {
                None => joined = Some(other),
                // The project was only looked at.
                Some(_) if other.nodes.len() == 1 => {}
                Some(tree) => {
                    let grafted = graft(tree, &other);
                    tree.head = grafted.head;
                    later_saves.push(grafted.saved);
                }
            }
        }
        let tree = joined.unwrap_or_else(|| Tree::starting_with(files, OPENING));
        Self { tree, later_saves, absorbed }
    }
}

fn is_saved_as(tree: &Tree, files: &Project) -> bool {
    let rows = OutsideChange::rows_of(files.clone());
    OutsideChange::between(&tree.project_at(tree.saved), &rows).is_empty()
}

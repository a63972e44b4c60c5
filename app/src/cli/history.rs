use std::path::PathBuf;

use beatloom_formats::pdje;
use serde_json::{Value, json};

use crate::editor::{Node, OPENING, Tree};
use crate::{Failure, storage};

#[derive(clap::Args)]
pub struct Arguments {
    project: PathBuf,
    /// Print {"head": id, "saved": id, "nodes": [{id, parent, label, name, time}]}
    #[arg(long)]
    json: bool,
}

/// With the steps made in PDJE, where the window has not stored them yet.
fn with_past(tree: Tree, project: &std::path::Path) -> Tree {
    let Some((folder, root)) = pdje::project_folder(project).zip(storage::root_without_past(&tree))
    else {
        return tree;
    };
    let earlier = storage::read_earlier(&folder, root, &mut |_| true).unwrap_or_else(|failure| {
        super::warn(vec![failure.to_string()]);
        None
    });
    earlier.and_then(|earlier| earlier.above(&tree, tree.highest_item())).unwrap_or(tree)
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let stored = pdje::project_folder(&arguments.project)
        .map(|folder| storage::read_tree(&folder))
        .transpose()?
        .flatten();
    let tree = match stored {
        Some(tree) => tree,
        None => Tree::starting_with(&pdje::open(&arguments.project)?, OPENING),
    };
    let tree = with_past(tree, &arguments.project);
    if arguments.json {
        let as_json = |node: &Node| {
            let parent = node.parent.map(|parent| parent.0);
            let time = format!("{:.3}", node.time);
            json!({ "id": node.id.0, "parent": parent, "label": node.label, "name": node.name, "time": time })
        };
        let nodes: Value = tree.nodes.values().map(as_json).collect();
        return super::print([format!(
            "{:#}",
            json!({ "head": tree.head.0, "saved": tree.saved.0, "nodes": nodes })
        )]);
    }
    super::print(tree.nodes.values().map(|node| {
        let time = node.time.to_zoned(jiff::tz::TimeZone::system()).strftime("%Y-%m-%d %H:%M:%S");
        let marks = [
            node.name.as_ref().map(|name| format!("checkpoint \"{name}\"")),
            node.parent
                .filter(|parent| parent.0 + 1 != node.id.0)
                .map(|parent| format!("after {parent}")),
            (node.id == tree.saved).then(|| "saved".to_owned()),
            (node.id == tree.head).then(|| "head".to_owned()),
        ];
        let marks: String = marks.into_iter().flatten().map(|mark| format!("  [{mark}]")).collect();
        format!("{:>6}  {time}  {}{marks}", node.id.0, node.label)
    }))
}

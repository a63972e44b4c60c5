use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::pdje;
use serde_json::{Value, json};

use crate::editor::{Node, Tree};
use crate::storage::{Catalogue, PathKind, Places};
use crate::{Failure, storage};

#[derive(clap::Args)]
pub struct Arguments {
    /// A project, a chart file, a song folder or a pack
    path: PathBuf,
    /// Print {"head": id, "saved": id, "nodes": [{id, parent, label, name, time}]}. For a pack, an array of those, each with its "file"
    #[arg(long)]
    json: bool,
}

/// With the steps made in PDJE, where the window has not stored them yet.
fn with_past(tree: Tree, project: &Path) -> Tree {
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
    let catalogue = || Catalogue::read(&Places::of_user());
    let tree = match PathKind::of(&arguments.path) {
        PathKind::Pack => return print_pack(arguments, &catalogue()),
        PathKind::Chart(file) => {
            storage::document_tree(&file, &catalogue(), &AudioCache::default())?
        }
        PathKind::Project | PathKind::Other => {
            with_past(storage::project_tree(&arguments.path)?, &arguments.path)
        }
    };
    if arguments.json {
        super::print([format!("{:#}", as_json(&tree))])
    } else {
        super::print(lines(&tree))
    }
}

fn print_pack(arguments: &Arguments, catalogue: &Catalogue) -> Result<(), Failure> {
    let cache = AudioCache::default();
    let mut list = Vec::new();
    for song in super::songs_at(&arguments.path).unwrap_or_default() {
        match storage::document_tree(song.main(), catalogue, &cache) {
            Ok(tree) if arguments.json => {
                let mut entry = as_json(&tree);
                entry["file"] = song.main().to_string_lossy().into();
                list.push(entry);
            }
            Ok(tree) => {
                super::print([song.main().display().to_string()].into_iter().chain(lines(&tree)))?
            }
            Err(failure) => super::warn([failure]),
        }
    }
    if arguments.json { super::print([format!("{:#}", Value::from(list))]) } else { Ok(()) }
}

fn as_json(tree: &Tree) -> Value {
    let of_node = |node: &Node| {
        let parent = node.parent.map(|parent| parent.0);
        let time = format!("{:.3}", node.time);
        json!({ "id": node.id.0, "parent": parent, "label": node.label, "name": node.name, "time": time })
    };
    let nodes: Value = tree.nodes.values().map(of_node).collect();
    json!({ "head": tree.head.0, "saved": tree.saved.0, "nodes": nodes })
}

fn lines(tree: &Tree) -> impl Iterator<Item = String> {
    tree.nodes.values().map(|node| {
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
    })
}

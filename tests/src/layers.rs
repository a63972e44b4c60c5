//! The layers of `app` and `engine`, as docs/architecture.md draws them.

use std::path::{Path, PathBuf};

/// From the bottom. A module may use only those before it.
const LAYERS: [&str; 27] = [
    "platform",
    "extensions",
    "failure",
    "jobs",
    "preparation",
    "songs",
    "library",
    "listening",
    "shipping",
    "storage",
    "demo",
    "session",
    "ui::commands",
    "ui::theme",
    "ui::scene",
    "ui::intent",
    "ui::widgets",
    "ui::manual",
    "ui::tools",
    "ui::dialogs",
    "ui::timeline",
    "ui::field",
    "ui::playtest",
    "ui::panels",
    "ui::workspace",
    "ui::app",
    "cli",
];

const ENGINE_LAYERS: [&str; 18] = [
    "error",
    "system_library",
    "simd",
    "envelope",
    "sinc",
    "svf",
    "plan",
    "source",
    "effects",
    "synth",
    "sampler",
    "deck",
    "voice",
    "analysis",
    "limiter",
    "renderer",
    "playback",
    "export",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

fn layer_of(layers: &[&str], path: &str) -> Option<usize> {
    layers.iter().position(|layer| format!("{path}::").starts_with(&format!("{layer}::")))
}

/// Every path in `text` that begins with `crate` or `super`, from the crate's root.
fn used_paths(module: &[&str], text: &str) -> Vec<String> {
    let mut paths = Vec::new();
    for (at, _) in text.match_indices("crate::").chain(text.match_indices("super::")) {
        if text[..at].ends_with("::") {
            continue;
        }
        let is_path = |letter: char| letter.is_alphanumeric() || "_:".contains(letter);
        let rest = &text[at..];
        let (written, after) = rest.split_at(rest.find(|letter| !is_path(letter)).unwrap());
        let mut base = module.to_vec();
        for part in written.split("::").filter(|part| !part.is_empty()) {
            match part {
                "crate" => base.clear(),
                "super" => _ = base.pop(),
                _ => base.push(part),
            }
        }
        let group = after.strip_prefix('{').map_or("", |group| &group[..group.find('}').unwrap()]);
        for member in group.split(',').map(str::trim) {
            paths.push([&base[..], &[member]].concat().join("::"));
        }
    }
    paths
}

#[test]
fn paths_are_found_however_they_are_written() {
    let text = "use super::super::panels::Tab; use crate::{cli, songs::X};";
    let layers = used_paths(&["ui", "tools", "lane"], text)
        .into_iter()
        .map(|path| LAYERS[layer_of(&LAYERS, &path).unwrap()]);
    assert_eq!(layers.collect::<Vec<_>>(), ["cli", "songs", "ui::panels"]);
}

#[test]
fn no_layer_uses_one_above_it_and_only_the_window_uses_egui() {
    check_layers("../app/src", &LAYERS);
    check_layers("../engine/src", &ENGINE_LAYERS);
}

fn check_layers(folder: &str, layers: &[&str]) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    for file in sources(&root) {
        let name = file.strip_prefix(&root).unwrap().with_extension("");
        let module: Vec<_> =
            name.iter().map(|part| part.to_str().unwrap()).filter(|part| *part != "mod").collect();
        if matches!(module[..], ["lib" | "main" | "ui"]) {
            continue;
        }
        let own = layer_of(layers, &module.join("::"))
            .unwrap_or_else(|| panic!("{name:?} is in no layer"));
        let text = std::fs::read_to_string(&file).unwrap();
        for path in used_paths(&module, &text) {
            assert!(
                layer_of(layers, &path) <= Some(own),
                "{name:?} uses {path}, which is above it"
            );
        }
        assert!(module[0] == "ui" || !text.contains("egui::"), "{name:?} uses egui");
    }
}

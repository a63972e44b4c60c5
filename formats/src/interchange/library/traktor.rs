//! Traktor's NML, as a collection or an exported playlist.

use std::collections::HashMap;
use std::path::PathBuf;

use roxmltree::Node;

use super::grid::{self, Anchor};
use super::{Library, Playlist, Track, cue, folder_path, number_of, positive, text_of, tidy_cues};
use crate::interchange::xml::children;
use crate::model::{Bpm, CueKind, Key, Seconds};

pub(super) const GRID_MARKER: &str = "4";
pub(super) const NO_NAME: &str = "n.n.";

pub(super) fn read(root: Node<'_, '_>) -> Library {
    let mut library = Library::default();
    let mut places: HashMap<String, usize> = HashMap::new();
    for entry in children(root, "COLLECTION").flat_map(|all| children(all, "ENTRY")) {
        let Some(location) = children(entry, "LOCATION").next() else { continue };
        let key = ["VOLUME", "DIR", "FILE"]
            .map(|part| location.attribute(part).unwrap_or_default())
            .concat();
        library.tracks.push(track(entry, path_of(&key)));
        places.insert(key, library.tracks.len() - 1);
    }
    for list in root.descendants().filter(|node| node.has_tag_name("PLAYLIST")) {
        let keys = list.descendants().filter(|node| node.has_tag_name("PRIMARYKEY"));
        // A playlist that was exported alone has only the paths.
        let place_of = |key: &str| {
            *places.entry(key.to_owned()).or_insert_with(|| {
                library.tracks.push(Track { path: path_of(key), ..Track::default() });
                library.tracks.len() - 1
            })
        };
        let tracks = keys.filter_map(|key| key.attribute("KEY")).map(place_of).collect();
        let named = list.ancestors().find(|node| node.has_tag_name("NODE"));
        let name = named.map(|node| folder_path(node, "NAME")).unwrap_or_default();
        library.playlists.push(Playlist { name, tracks });
    }
    library
}

/// A key begins with a volume: a drive on Windows, and on macOS a name under `/Volumes`.
fn path_of(key: &str) -> PathBuf {
    let (volume, rest) = key.split_at(key.find("/:").unwrap_or(0));
    let rest = rest.replace("/:", "/");
    if volume.ends_with(':') {
        format!("{volume}{rest}").into()
    } else if volume.is_empty() || rest.starts_with("/Users/") {
        rest.into()
    } else {
        format!("/Volumes/{volume}{rest}").into()
    }
}

fn track(entry: Node<'_, '_>, path: PathBuf) -> Track {
    let child = |name| children(entry, name).next();
    let place = |cue: Node<'_, '_>| Some(Seconds(number_of(cue, "START")? / 1e3));
    let is_grid = |cue: &Node<'_, '_>| cue.attribute("TYPE") == Some(GRID_MARKER);
    let anchor = |cue| {
        let tempo = children(cue, "GRID").next().or(child("TEMPO"))?;
        Some(Anchor { place: place(cue)?, bpm: Bpm(number_of(tempo, "BPM")?), beats_into_bar: 0.0 })
    };
    let marked = |mark: Node<'_, '_>| {
        let kind =
            match (mark.attribute("TYPE"), positive(number_of(mark, "LEN").map(|ms| ms / 1e3))) {
                (Some("1"), _) => CueKind::MixIn,
                (Some("2"), _) => CueKind::MixOut,
                (Some("5"), Some(length)) => CueKind::Loop(Seconds(length)),
                _ => CueKind::Plain,
            };
        Some(cue(place(mark)?, text_of(mark, "NAME").filter(|name| name != NO_NAME), kind))
    };
    let length = child("INFO")
        .and_then(|info| number_of(info, "PLAYTIME_FLOAT").or(number_of(info, "PLAYTIME")));
    let numbered_key = child("MUSICAL_KEY")
        .and_then(|key| key.attribute("VALUE")?.parse::<u8>().ok())
        .filter(|value| *value < 24)
        .map(|value| Key { tonic: value % 12, minor: value >= 12 });
    Track {
        path,
        title: text_of(entry, "TITLE"),
        artist: text_of(entry, "ARTIST"),
        grid: grid::through(children(entry, "CUE_V2").filter(is_grid).filter_map(anchor).collect()),
        key: numbered_key.or_else(|| Key::named(child("INFO")?.attribute("KEY")?)),
        cues: tidy_cues(children(entry, "CUE_V2").filter(|cue| !is_grid(cue)).filter_map(marked)),
        length: positive(length).map(Seconds),
        bpm: positive(child("TEMPO").and_then(|tempo| number_of(tempo, "BPM"))).map(Bpm),
    }
}

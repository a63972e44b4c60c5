//! rekordbox's XML export.

use std::collections::HashMap;

use roxmltree::Node;

use super::grid::{self, Anchor};
use super::{
    Library, Playlist, Track, cue, folder_path, local_path, number_of, positive, text_of, tidy_cues,
};
use crate::interchange::xml::children;
use crate::model::{Bpm, CueKind, Key, Seconds};

pub(super) fn read(root: Node<'_, '_>) -> Library {
    let mut library = Library::default();
    // A playlist names its songs by their ids or by their locations.
    let mut places: HashMap<&str, usize> = HashMap::new();
    let mut streamed = 0;
    for node in children(root, "COLLECTION").flat_map(|all| children(all, "TRACK")) {
        let Some(track) = track(node) else {
            streamed += 1;
            continue;
        };
        for key in ["TrackID", "Location"].into_iter().filter_map(|name| node.attribute(name)) {
            places.insert(key, library.tracks.len());
        }
        library.tracks.push(track);
    }
    let mut unknown = 0;
    let is_playlist =
        |node: &Node<'_, '_>| node.has_tag_name("NODE") && node.attribute("Type") == Some("1");
    for node in root.descendants().filter(is_playlist) {
        let keys = || children(node, "TRACK").filter_map(|entry| entry.attribute("Key"));
        let tracks: Vec<usize> = keys().filter_map(|key| places.get(key).copied()).collect();
        unknown += keys().count() - tracks.len();
        library.playlists.push(Playlist { name: folder_path(node, "Name"), tracks });
    }
    library.count_left_out(streamed, "Songs that have no file");
    library.count_left_out(unknown, "Playlist entries that the collection lacks");
    library
}

fn track(node: Node<'_, '_>) -> Option<Track> {
    let anchor = |tempo| {
        Some(Anchor {
            place: Seconds(number_of(tempo, "Inizio")?),
            bpm: Bpm(number_of(tempo, "Bpm")?),
            beats_into_bar: number_of(tempo, "Battito").map_or(0.0, |count| count - 1.0),
        })
    };
    let cue = |mark: Node<'_, '_>| {
        let start = number_of(mark, "Start")?;
        let length = positive(number_of(mark, "End").map(|end| end - start));
        let kind = match (mark.attribute("Type"), length) {
            (Some("1"), _) => CueKind::MixIn,
            (Some("2"), _) => CueKind::MixOut,
            (_, Some(length)) => CueKind::Loop(Seconds((length * 1e6).round() / 1e6)),
            _ => CueKind::Plain,
        };
        Some(cue(Seconds(start), text_of(mark, "Name"), kind))
    };
    Some(Track {
        path: local_path(&text_of(node, "Location")?)?,
        title: text_of(node, "Name"),
        artist: text_of(node, "Artist"),
        grid: grid::through(children(node, "TEMPO").filter_map(anchor).collect()),
        key: node.attribute("Tonality").and_then(Key::named),
        cues: tidy_cues(children(node, "POSITION_MARK").filter_map(cue)),
        length: positive(number_of(node, "TotalTime")).map(Seconds),
        bpm: positive(number_of(node, "AverageBpm")).map(Bpm),
    })
}

//! Numbered entries such as `File1=song.mp3`.

use std::collections::BTreeMap;

use super::{Library, Track, local_path, positive};
use crate::model::Seconds;

pub(super) fn read(text: &str) -> Library {
    let mut entries: BTreeMap<u64, BTreeMap<String, &str>> = BTreeMap::new();
    for (key, value) in text.split(['\n', '\r']).filter_map(|line| line.split_once('=')) {
        let key = key.trim();
        let name = key.trim_end_matches(|letter: char| letter.is_ascii_digit());
        if let Ok(number) = key[name.len()..].parse() {
            entries.entry(number).or_default().insert(name.to_lowercase(), value.trim());
        }
    }
    let mut library = Library::default();
    let mut addresses = 0;
    for entry in entries.values() {
        let Some(file) = entry.get("file").filter(|file| !file.is_empty()) else { continue };
        let length = positive(entry.get("length").and_then(|text| text.parse().ok())).map(Seconds);
        match local_path(file.trim_matches('"')) {
            Some(path) => library.tracks.push(Track { path, length, ..Track::default() }),
            None => addresses += 1,
        }
    }
    library.count_left_out(addresses, "Web addresses, which are skipped");
    library
}

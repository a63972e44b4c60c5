//! One path a line.

use super::{Library, Track, local_path};

pub(super) fn read(text: &str) -> Library {
    let mut library = Library::default();
    let mut addresses = 0;
    let lines = text.split(['\n', '\r']).map(|line| line.trim_start_matches('\u{FEFF}').trim());
    for line in lines.filter(|line| !line.is_empty() && !line.starts_with('#')) {
        match local_path(line.trim_matches('"')) {
            Some(path) => library.tracks.push(Track { path, ..Track::default() }),
            None => addresses += 1,
        }
    }
    library.count_left_out(addresses, "Web addresses, which are skipped");
    library
}

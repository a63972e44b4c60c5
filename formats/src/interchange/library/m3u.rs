//! One path a line.

use super::{Library, Track, local_path, positive};
use crate::model::Seconds;

pub(super) fn read(text: &str) -> Library {
    let mut library = Library::default();
    let mut addresses = 0;
    let lines = text.split(['\n', '\r']).map(|line| line.trim_start_matches('\u{FEFF}').trim());
    let mut length = None;
    for line in lines.filter(|line| !line.is_empty()) {
        if let Some(info) = line.strip_prefix("#EXTINF:") {
            length = positive(info.split(',').next().and_then(|text| text.trim().parse().ok()));
        }
        if line.starts_with('#') {
            continue;
        }
        let length = length.take().map(Seconds);
        match local_path(line.trim_matches('"')) {
            Some(path) => library.tracks.push(Track { path, length, ..Track::default() }),
            None => addresses += 1,
        }
    }
    library.count_left_out(addresses, "Web addresses, which are skipped");
    library
}

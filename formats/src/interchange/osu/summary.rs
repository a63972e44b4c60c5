//! What a song list shows of a map, read without its notes.

use super::map::{DIFFICULTY, Map, number};
use super::points::grid_events;
use super::read::{other_mode, points_of};
use super::{MOST_KEYS, fields};
use crate::interchange::listing::{Summary, tempo_range};
use crate::model::{NoteBeat, Seconds, Timing};

/// The notes are nearly all of a map.
fn split_at_notes(text: &str) -> (Map, &str) {
    let (head, notes) = text.split_once("[HitObjects]").unwrap_or((text, ""));
    (Map::parse(head), notes)
}

/// What the difficulties of one song have in common.
#[derive(PartialEq)]
pub(in crate::interchange) struct SongKey {
    /// In small letters.
    pub audio: String,
    pub title: String,
}

/// `None` for a map of another mode. `text` may end after the song's details.
pub(in crate::interchange) fn song_key(text: &str) -> Option<SongKey> {
    let (map, _) = split_at_notes(text);
    let [title, _] = fields::names(&map, "Title");
    let key = SongKey { audio: fields::music(&map).to_lowercase().replace('\\', "/"), title };
    other_mode(&map).is_none().then_some(key)
}

pub(in crate::interchange) fn summary(text: &str) -> Summary {
    let (map, notes) = split_at_notes(text);
    let [title, plain_title] = fields::names(&map, "Title");
    let [artist, plain_artist] = fields::names(&map, "Artist");
    let keys = number(map.value(DIFFICULTY, "CircleSize")).unwrap_or(0.0).round() as usize;
    let last_ms = notes.rsplit(['\n', '\r']).find_map(|line| number(line.split(',').nth(2)?));
    let points = points_of(&map);
    let timing = Timing::new(NoteBeat::ZERO, Seconds(0.0), grid_events(&points));
    let has_tempo = points.iter().any(|point| point.sets_tempo());
    Summary {
        title,
        artist,
        romanised: format!("{plain_title} {plain_artist}"),
        tempo: if has_tempo { tempo_range(&timing) } else { None },
        charts: vec![fields::read_chart(&map, keys.min(MOST_KEYS))],
        length: Seconds(last_ms.unwrap_or(0.0).max(0.0) / 1000.0),
        ..Summary::default()
    }
}

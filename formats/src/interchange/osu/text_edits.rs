//! Changes that are made to a map's text, with no project in between.

use super::map::{EDITOR, EVENTS, METADATA, Map, OBJECTS, POINTS};
use super::objects::has_end_field;
use crate::model::Milliseconds;
use crate::text::shifted_number;

/// `line` with the times in these of its fields `by` later. A sample may follow a time.
fn with_later_fields(line: &str, is_a_time: impl Fn(usize) -> bool, by: Milliseconds) -> String {
    let mut fields = Vec::new();
    for (place, field) in line.split(',').enumerate() {
        let (time, rest) = field.split_at(field.find(':').unwrap_or(field.len()));
        match shifted_number(time, by.0) {
            Some(time) if is_a_time(place) => fields.push(time + rest),
            _ => fields.push(field.to_owned()),
        }
    }
    fields.join(",")
}

/// With the notes, the timing, the breaks and the bookmarks `by` later. The preview, videos and
/// the storyboard stay with the audio.
pub(in crate::interchange) fn shifted(text: &str, by: Milliseconds) -> String {
    let mut map = Map::parse(text);
    map.change_entries(POINTS, |line| with_later_fields(line, |place| place == 0, by));
    map.change_entries(OBJECTS, |line| {
        with_later_fields(line, |place| place == 2 || (place == 5 && has_end_field(line)), by)
    });
    map.change_entries(EVENTS, |line| {
        let is_a_break = matches!(line.split(',').next(), Some("2" | "Break"));
        with_later_fields(line, |place| is_a_break && place > 0, by)
    });
    map.change_entries(EDITOR, |line| match line.split_once(':') {
        Some((key, times)) if key.trim() == "Bookmarks" => {
            format!("{key}:{}", with_later_fields(times, |_| true, by))
        }
        _ => line.to_owned(),
    });
    map.to_string()
}

/// With a value of the song set. `name` is osu!'s word for it or StepMania's. `None` if a map has
/// no such value.
pub(in crate::interchange) fn with_tag(text: &str, name: &str, value: &str) -> Option<String> {
    let mut map = Map::parse(text);
    let key = match name.to_ascii_uppercase().as_str() {
        "TITLE" | "TITLEUNICODE" => "TitleUnicode",
        "ARTIST" | "ARTISTUNICODE" => "ArtistUnicode",
        "TITLETRANSLIT" => "Title",
        "ARTISTTRANSLIT" => "Artist",
        "CREDIT" | "CREATOR" => "Creator",
        "SOURCE" => "Source",
        "TAGS" => "Tags",
        _ => return None,
    };
    // The plain key is the romanised name, and the game shows it by default.
    if let Some(plain) = key.strip_suffix("Unicode")
        && (value.is_ascii() || map.value(METADATA, plain).is_empty())
    {
        map.set_value(METADATA, plain, value);
    }
    map.set_value(METADATA, key, value);
    Some(map.to_string())
}

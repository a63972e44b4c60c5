//! Changes that are made to a simfile's text, with no project in between.

use super::simfile::Simfile;
use super::tags::number_text;
use super::timing::TIMING_TAGS;
use crate::model::Milliseconds;
use crate::text::shifted_number;

/// Tags that hold the charts, beside those of the timing.
const STRUCTURAL: [&str; 5] = ["VERSION", "NOTEDATA", "NOTES", "NOTES2", "FREEZES"];

/// With every note `by` later against the audio.
pub(in crate::interchange) fn shifted(text: &str, by: Milliseconds) -> String {
    let change = -by.0 / 1000.0;
    let mut file = Simfile::parse(text, "");
    if file.song.number("OFFSET").is_none() {
        file.song.set_raw("OFFSET", &number_text(0.0));
    }
    for block in [&mut file.song].into_iter().chain(&mut file.charts) {
        if let Some(offset) = shifted_number(&block.text("OFFSET"), change) {
            block.set_raw("OFFSET", &offset);
        }
    }
    file.to_string()
}

/// With one of the song's tags set. `None` if `name` is no tag that can be set as text.
pub(in crate::interchange) fn with_tag(text: &str, name: &str, value: &str) -> Option<String> {
    let name = name.to_ascii_uppercase();
    if STRUCTURAL.iter().chain(&TIMING_TAGS).any(|own| *own == name) {
        return None;
    }
    let mut file = Simfile::parse(text, "");
    match name.as_str() {
        // The colon between its two tempos is no text.
        "DISPLAYBPM" if value.split(':').all(|bpm| bpm.trim().parse::<f64>().is_ok()) => {
            file.song.set_raw(&name, value)
        }
        _ => file.song.set_text(&name, value),
    }
    Some(file.to_string())
}

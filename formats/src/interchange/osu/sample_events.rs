//! The samples that a map or its storyboard plays by itself.

use super::map::{EVENTS, Map, number};
use crate::model::Seconds;

pub(in crate::interchange) struct SampleEvent {
    /// In the game's time.
    pub time: Seconds,
    pub name: String,
    pub volume_percent: f64,
}

/// From `Sample,time,layer,"file",volume`.
fn read(line: &str, lateness_ms: f64) -> Option<SampleEvent> {
    let mut fields = line.splitn(4, ',');
    fields.next().filter(|kind| ["5", "Sample"].contains(kind))?;
    let time_ms = number(fields.next()?)? + lateness_ms;
    let rest = fields.nth(1)?.trim();
    let (name, volume) = match rest.strip_prefix('"') {
        Some(quoted) => quoted.split_once('"')?,
        None => rest.split_once(',').unwrap_or((rest, "")),
    };
    Some(SampleEvent {
        time: Seconds(time_ms / 1000.0),
        name: name.to_owned(),
        volume_percent: number(volume.trim_start_matches([',', ' '])).unwrap_or(100.0),
    })
}

pub(in crate::interchange) fn sample_events(text: &str) -> Vec<SampleEvent> {
    // A storyboard can be megabytes of pictures' movements.
    if !text.contains("Sample,") && !text.contains("\n5,") {
        return Vec::new();
    }
    let map = Map::parse(text);
    let lateness_ms = map.lateness_ms();
    map.entries(EVENTS).filter_map(|(_, line)| read(line, lateness_ms)).collect()
}

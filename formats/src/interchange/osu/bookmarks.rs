//! Bookmarks, which are the project's markers.
//!
//! Each difficulty has its own, and a project has one list. So a map keeps those of its own that
//! still have a marker, and gains the markers that no map had.

use super::SAME_MS;
use super::map::{EDITOR, Map, number};
use crate::limits;
use crate::model::Seconds;

const KEY: &str = "Bookmarks";

fn entries(map: &Map) -> impl Iterator<Item = &str> {
    map.value(EDITOR, KEY).split(',').filter(|entry| !entry.trim().is_empty())
}

/// As they are written.
pub(super) fn times_ms(map: &Map) -> impl Iterator<Item = f64> {
    entries(map).filter_map(number)
}

/// Whether a marker can be at this time on the timeline.
pub(super) fn fits_the_timeline(time: Seconds) -> bool {
    (0.0..limits::TIMELINE.0).contains(&time.0)
}

/// Times in a map's milliseconds, in order.
pub(super) struct Times(Vec<f64>);

impl Times {
    pub fn new(times_ms: impl Iterator<Item = f64>) -> Self {
        let mut times: Vec<f64> = times_ms.collect();
        times.sort_by(f64::total_cmp);
        Self(times)
    }

    fn has(&self, time_ms: f64) -> bool {
        let first = self.0.partition_point(|own| *own < time_ms - SAME_MS);
        self.0.get(first).is_some_and(|own| *own <= time_ms + SAME_MS)
    }
}

/// What a map's bookmarks are written from.
pub(super) struct Bookmarks<'a> {
    pub markers: Times,
    /// The bookmarks of all the imported maps, where they are now.
    pub imported: Times,
    /// How far the grid has moved since, and the bookmarks with it.
    pub shift_ms: f64,
    /// Whether the import made a marker of a bookmark that is now at this time.
    pub became_a_marker: &'a dyn Fn(f64) -> bool,
}

impl Bookmarks<'_> {
    pub fn write(&self, map: &mut Map) {
        let mut kept: Vec<(f64, String)> = Vec::new();
        for entry in entries(map) {
            let time = number(entry).map(|time| time + self.shift_ms);
            match time.filter(|time| (self.became_a_marker)(*time)) {
                Some(time) if !self.markers.has(time) => {}
                Some(time) if self.shift_ms != 0.0 => kept.push((time, whole(time))),
                _ => kept.push((time.unwrap_or(f64::MIN), entry.to_owned())),
            }
        }
        for time in self.markers.0.iter().filter(|time| !self.imported.has(**time)) {
            if kept.iter().all(|(other, _)| other.round() != time.round()) {
                let place = kept.iter().position(|(other, _)| other > time).unwrap_or(kept.len());
                kept.insert(place, (*time, whole(*time)));
            }
        }
        let texts: Vec<String> = kept.into_iter().map(|(_, text)| text).collect();
        if entries(map).eq(&texts) {
            return;
        }
        if texts.is_empty() {
            map.replace_entries(EDITOR, |line| line.starts_with(KEY), Vec::new());
        } else {
            map.set_value(EDITOR, KEY, &texts.join(","));
        }
    }
}

fn whole(time_ms: f64) -> String {
    (time_ms.round() + 0.0).to_string()
}

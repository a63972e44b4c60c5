//! A chart as the game will get it, for whatever has to agree with the game to the millisecond.

use std::collections::HashMap;
use std::path::Path;

use super::fields::{self, DRAIN_RATE, OVERALL_DIFFICULTY, SOURCE, TAGS};
use super::map::{DIFFICULTY, METADATA, Map, number};
use super::write::{own_source, source_of};
use super::write_map::{WrittenNote, write_map};
use crate::interchange::delivery::Delivery;
use crate::interchange::family::Family;
use crate::interchange::{AudioDelays, ExportOptions, Exported, Target};
use crate::model::{ChartView, Id, Kind, Milliseconds, Seconds};

/// The map that saving a chart would write.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WrittenMap {
    pub text: String,
    /// The notes that have a line in it.
    pub notes: HashMap<Id, WrittenNote>,
    pub(crate) has_a_preview: bool,
    pub(crate) has_a_background: bool,
    zero: Seconds,
}

impl WrittenMap {
    /// `None` if the chart has more rails than the game has keys. Nothing is written to a disk.
    pub fn of(chart: ChartView<'_>, audio_delays: Option<AudioDelays<'_>>) -> Option<Self> {
        let project = chart.project();
        let has_audio = project.mix().any(|(_, row)| row.kind() == Kind::Load);
        let target = Target { path: Path::new("map.osu"), has_audio, now: "" };
        let options = ExportOptions { audio_delays, in_place: true, ..ExportOptions::default() };
        let out = &mut Exported::default();
        let delivery =
            Delivery::of_audio(project, Family::Osu, fields::audio_name, target, options, out);
        let source = own_source(project, &chart.details(), &project.charts());
        let written = write_map(chart, source, &delivery, out).ok()?;
        Some(Self {
            text: written.map.to_string(),
            has_a_preview: fields::preview(&written.map).is_some(),
            has_a_background: !fields::background(&written.map).is_empty(),
            notes: written.notes,
            zero: written.zero,
        })
    }

    /// The map's time at `time` on the timeline.
    pub fn map_time(&self, time: Seconds) -> Milliseconds {
        Milliseconds((time.0 - self.zero.0) * 1000.0)
    }

    /// The timeline's time at the map's `time`.
    pub fn timeline_time(&self, time: Milliseconds) -> Seconds {
        Seconds(self.zero.0 + time.0 / 1000.0)
    }
}

/// The values that a chart's map gets: those that were set, or else those of its file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MapSettings {
    pub overall_difficulty: f64,
    pub drain_rate: f64,
    pub tags: String,
    pub source_title: String,
}

impl MapSettings {
    /// Those of this chart.
    pub fn of(chart: ChartView<'_>) -> Self {
        let (project, details) = (chart.project(), chart.details());
        let info = project.song_info();
        let of_song = info.source.as_ref().and_then(|source| project.source_file(&source.file));
        let of_song = of_song.map(|file| &**file).filter(|file| Family::of(file) == Family::Osu);
        let file = source_of(project, &details).or(of_song);
        let map = file.map_or_else(Map::blank, |file| Map::parse_head(&file.text));
        // What the game takes where a map says nothing.
        let level = |key: &str| number(map.value(DIFFICULTY, key)).unwrap_or(5.0);
        let text = |key: &str| map.value(METADATA, key).to_owned();
        Self {
            overall_difficulty: details.overall_difficulty.unwrap_or(level(OVERALL_DIFFICULTY)),
            drain_rate: details.drain_rate.unwrap_or(level(DRAIN_RATE)),
            tags: info.tags.unwrap_or(text(TAGS)),
            source_title: info.source_title.unwrap_or(text(SOURCE)),
        }
    }
}

//! What osu! would make of a chart: its map, its star rating and its ranking problems.

use std::path::Path;

use beatloom_engine::AudioCache;
use beatloom_formats::check::{Problem, ranking};
use beatloom_formats::interchange::WrittenMap;
use beatloom_formats::model::{ChartView, Game};

/// Past this many notes, writing the map after each edit would take seconds.
pub const MOST_STUDIED: usize = 100_000;

pub struct MapStudy {
    pub written: WrittenMap,
    pub problems: Vec<Problem>,
}

impl MapStudy {
    /// `None` for a chart that is no map.
    pub fn of(chart: ChartView<'_>, cache: &AudioCache) -> Option<Self> {
        if chart.details().game != Some(Game::Keys) || chart.note_count() > MOST_STUDIED {
            return None;
        }
        let delays = |audio: &Path| Some(cache.info(audio).ok()?.game_delays);
        let written = WrittenMap::of(chart, Some(&delays))?;
        Some(Self { problems: ranking(chart, &written), written })
    }

    /// With no mods. `None` for a map that the game would not rate, such as one that lasts a day.
    pub fn stars(&self) -> Option<f64> {
        let map = rosu_pp::Beatmap::from_bytes(self.written.text.as_bytes()).ok()?;
        map.check_suspicion().ok()?;
        Some(rosu_pp::Difficulty::new().calculate(&map).stars())
    }
}

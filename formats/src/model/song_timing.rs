//! A chart's timing over one song of a set.

use serde::{Deserialize, Serialize};

use super::{Beat, ChartId, Seconds, SongName, UnknownKeys};

/// A beat of a chart, and the time at which its notes are hit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TimingPoint {
    pub beat: Beat,
    #[serde(rename = "seconds")]
    pub time: Seconds,
    /// The pause before `time`.
    #[serde(default, rename = "delay_seconds", skip_serializing_if = "is_zero")]
    pub delay: Seconds,
    /// The pause after it.
    #[serde(default, rename = "stop_seconds", skip_serializing_if = "is_zero")]
    pub stop: Seconds,
}

fn is_zero(time: &Seconds) -> bool {
    time.0 == 0.0
}

/// How a chart scrolls over a song: its stops, delays, warps and tempos, none of which is heard.
///
/// A change to the set writes the chart's timing from these, wherever the song then is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SongTiming {
    pub title: String,
    #[serde(default)]
    pub composer: String,
    pub chart: ChartId,
    /// By beat, with times in the song's file. The tempo is steady from one to the next, and beats
    /// that take no time are a warp. A multiple of the bar's length is a bar line.
    pub points: Vec<TimingPoint>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl SongTiming {
    /// `points` must be two or more, in order.
    pub fn new(song: &SongName, chart: ChartId, points: Vec<TimingPoint>) -> Self {
        let SongName { title, composer } = song.clone();
        Self { title, composer, chart, points, unknown: UnknownKeys::new() }
    }

    /// The song that it is for.
    pub fn song(&self) -> SongName {
        SongName::new(&self.title, &self.composer)
    }

    pub(crate) fn validate(&self) -> Result<(), String> {
        let is_sane = |point: &TimingPoint| {
            let pauses = [point.delay, point.stop];
            point.time.0.abs() < crate::limits::TIMELINE.0
                && pauses.iter().all(|pause| (0.0..crate::limits::TIMELINE.0).contains(&pause.0))
        };
        if self.points.len() < 2 || !self.points.iter().all(is_sane) {
            return Err(
                "points must be two or more, with no pause below 0 or time over 24 hours".into()
            );
        }
        for pair in self.points.windows(2) {
            if pair[1].beat <= pair[0].beat || pair[1].time.0 < pair[0].time.0 - 1e-3 {
                return Err(format!("the point on beat {} is out of order", pair[1].beat));
            }
        }
        Ok(())
    }
}

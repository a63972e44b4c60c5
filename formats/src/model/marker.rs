//! Named places on the timeline.

use serde::{Deserialize, Serialize};

use super::{Beat, Seconds, TempoMap};

/// What a marker stays on when the tempo changes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Pin {
    #[serde(rename = "beat")]
    Beat(Beat),
    #[serde(rename = "seconds")]
    Time(Seconds),
}

/// A named place on the timeline.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Marker {
    #[serde(default)]
    pub label: String,
    #[serde(flatten)]
    pub pin: Pin,
}

impl Marker {
    /// Its time, whichever way it is pinned.
    pub fn seconds(&self, tempo: &TempoMap) -> Seconds {
        match self.pin {
            Pin::Beat(beat) => tempo.seconds(beat),
            Pin::Time(time) => time,
        }
    }

    /// Its beat, whichever way it is pinned.
    pub fn beat(&self, tempo: &TempoMap) -> Beat {
        match self.pin {
            Pin::Beat(beat) => beat,
            Pin::Time(time) => tempo.beat_near(time, Seconds(5e-7)),
        }
    }

    /// At `beat`, pinned the way it was.
    pub fn moved_to(&self, beat: Beat, tempo: &TempoMap) -> Self {
        let pin = if let Pin::Beat(_) = self.pin {
            Pin::Beat(beat)
        } else {
            Pin::Time(tempo.seconds(beat))
        };
        Self { pin, ..self.clone() }
    }
}

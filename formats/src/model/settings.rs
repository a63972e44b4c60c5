//! What PDJE's files have no place for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{
    Analyses, Chart, ChartId, Decibels, DeckId, Kit, Meter, NoteType, Seconds, SetSettings,
    SongAnalysis, SongName, Tone,
};

/// Whether rows mean what PDJE's description says, or what its 0.9 runtime does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Dialect {
    #[default]
    #[serde(rename = "documented")]
    Documented,
    #[serde(rename = "pdje-0.9")]
    Pdje09,
}

impl Dialect {
    /// In the order in which to offer them.
    pub const ALL: [Self; 2] = [Self::Documented, Self::Pdje09];

    /// As the command line spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Documented => "documented",
            Self::Pdje09 => "pdje-0.9",
        }
    }
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = Self::ALL.into_iter().find(|dialect| dialect.name() == text);
        known.ok_or_else(|| "the dialects are documented and pdje-0.9".to_owned())
    }
}

/// How a song is brought to another tempo with its pitch kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Stretch {
    /// In the spectrum. Best for held notes and voices.
    Smooth,
    /// By splicing between transients, which stay as they are. Best for drums.
    #[default]
    Beats,
}

impl Stretch {
    /// In the order in which to offer them.
    pub const ALL: [Self; 2] = [Self::Smooth, Self::Beats];

    /// As the command line spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Smooth => "smooth",
            Self::Beats => "beats",
        }
    }
}

impl FromStr for Stretch {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::ALL
            .into_iter()
            .find(|mode| mode.name() == text)
            .ok_or("the modes are smooth and beats")
    }
}

/// The MIDI file that is shown as a piano roll, and that anchors are saved for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BoundMidi {
    #[serde(with = "crate::files::path_text")]
    pub path: PathBuf,
    #[serde(rename = "duration_seconds")]
    pub duration: Seconds,
}

/// What the sum of the decks goes through, in the preview, an export and a baked push alike.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Master {
    #[serde(rename = "gain_db")]
    pub gain: Decibels,
    /// The true peak that the limiter holds the mix under.
    #[serde(rename = "ceiling_db")]
    pub ceiling: Decibels,
}

impl Master {
    /// The least and the most gain, in dB.
    pub const GAIN_RANGE: (f64, f64) = (-70.0, 40.0);
}

/// The mixer strip of one deck lane.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Lane {
    #[serde(skip_serializing_if = "String::is_empty")]
    pub name: String,
    pub mute: bool,
    pub solo: bool,
    #[serde(rename = "gain_db")]
    pub gain: Decibels,
    /// From -1, left only, to 1, right only.
    pub pan: f64,
    #[serde(flatten)]
    unknown: super::UnknownKeys,
}

impl Lane {
    /// More lanes than anyone mixes on.
    pub const MOST: usize = 256;
    /// The lane that patterns sound on.
    pub const PATTERNS: usize = Self::MOST;

    /// Its own name, or else the usual one of the lane at `index`.
    pub fn label(&self, index: usize) -> String {
        if self.name.is_empty() { Self::name(index) } else { self.name.clone() }
    }

    /// The least and the most, in dB.
    pub const GAIN_RANGE: (f64, f64) = (-60.0, 12.0);

    /// `Deck A`, `Deck B`, and numbers after `Deck Z`.
    pub fn name(index: usize) -> String {
        match ('A'..='Z').nth(index) {
            Some(letter) => format!("Deck {letter}"),
            None if index == Self::PATTERNS => "Patterns".to_owned(),
            None => format!("Deck {}", index + 1),
        }
    }
}

/// What a project has once, and PDJE has no place for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Settings {
    pub dialect: Dialect,
    pub stretch: Stretch,
    /// The clips that do not follow `stretch`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub clip_stretch: BTreeMap<DeckId, Stretch>,
    #[serde(skip_serializing_if = "Kit::is_default")]
    pub kit: Arc<Kit>,
    pub lanes: Vec<Lane>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub master: Option<Master>,
    /// The lane that each clip was put on. Other clips take the first lane with room.
    pub clip_lanes: BTreeMap<DeckId, usize>,
    #[serde(skip_serializing_if = "SetSettings::is_default")]
    pub set: SetSettings,
    #[serde(skip_serializing_if = "Analyses::is_empty")]
    pub analyses: Analyses,
    pub meter: Meter,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub midi: Option<BoundMidi>,
    pub charts: Vec<Chart>,
    pub note_types: Vec<NoteType>,
    #[serde(flatten)]
    unknown: super::UnknownKeys,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            dialect: Dialect::default(),
            stretch: Stretch::default(),
            clip_stretch: BTreeMap::new(),
            kit: Arc::default(),
            lanes: Vec::new(),
            master: None,
            clip_lanes: BTreeMap::new(),
            set: SetSettings::default(),
            analyses: Analyses::default(),
            meter: Meter::default(),
            midi: None,
            charts: vec![Chart::default()],
            note_types: NoteType::usual(),
            unknown: super::UnknownKeys::new(),
        }
    }
}

impl Settings {
    /// The entry of a chart, made if there is none.
    pub fn chart_mut(&mut self, id: ChartId) -> &mut Chart {
        let index = self.charts.iter().position(|chart| chart.id == id).unwrap_or_else(|| {
            self.charts.push(Self::unlisted_chart(id));
            self.charts.len() - 1
        });
        &mut self.charts[index]
    }

    pub(super) fn unlisted_chart(id: ChartId) -> Chart {
        if id == ChartId::default() {
            Chart::default()
        } else {
            Chart::new(id, format!("Chart {}", id.0), 0)
        }
    }

    /// `None` for a song that has not been analysed.
    pub fn analysis(&self, song: &SongName) -> Option<&SongAnalysis> {
        self.analyses.get(song)
    }

    /// Returns what was known before.
    pub fn set_analysis(
        &mut self,
        song: &SongName,
        analysis: Option<SongAnalysis>,
    ) -> Option<SongAnalysis> {
        self.analyses.set(song, analysis)
    }

    /// The MIDI file, the samples and the charts' own audio.
    pub(crate) fn files(&self) -> Vec<&Path> {
        let samples = self.kit.0.iter().filter_map(|slot| match &slot.tone {
            Tone::Sampler(path) => Some(path.as_path()),
            _ => None,
        });
        let audio =
            self.charts.iter().flat_map(|chart| &chart.audio).map(|own| own.file.path.as_path());
        samples.chain(self.midi.as_ref().map(|bound| bound.path.as_path())).chain(audio).collect()
    }

    pub(crate) fn files_mut(&mut self) -> Vec<&mut PathBuf> {
        let samples =
            Arc::make_mut(&mut self.kit).0.iter_mut().filter_map(|slot| match &mut slot.tone {
                Tone::Sampler(path) if !path.as_os_str().is_empty() => Some(path),
                _ => None,
            });
        let audio =
            self.charts.iter_mut().flat_map(|chart| &mut chart.audio).map(|own| &mut own.file.path);
        samples.chain(self.midi.as_mut().map(|bound| &mut bound.path)).chain(audio).collect()
    }

    /// The clip's own mode, or else the project's.
    pub fn stretch_of(&self, deck: DeckId) -> Stretch {
        self.clip_stretch.get(&deck).copied().unwrap_or(self.stretch)
    }

    /// The default for a lane that nothing is set on.
    pub fn lane(&self, index: usize) -> Lane {
        self.lanes.get(index).cloned().unwrap_or_default()
    }

    /// Lanes at the end that are as the default are not kept.
    pub fn set_lane(&mut self, index: usize, lane: Lane) {
        self.lanes.resize(self.lanes.len().max(index + 1), Lane::default());
        self.lanes[index] = lane;
        while self.lanes.last() == Some(&Lane::default()) {
            self.lanes.pop();
        }
    }

    /// The left and right gain of a lane. Mute wins over solo.
    pub fn lane_gains(&self, index: usize) -> [f64; 2] {
        let lane = self.lane(index);
        if lane.mute || (!lane.solo && self.lanes.iter().any(|other| other.solo)) {
            return [0.0; 2];
        }
        let gain = Decibels(lane.gain.0.min(Lane::GAIN_RANGE.1)).gain();
        let pan = lane.pan.clamp(-1.0, 1.0);
        [gain * (1.0 - pan.max(0.0)), gain * (1.0 + pan.min(0.0))]
    }
}

//! What surrounds the notes: charts, rails, note types and bars.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::{Beat, Game, Note, OwnAudio, RailId, Slot, UnknownKeys};

/// A chart's place in the list. The default id is the chart that PDJE sees, in `Notes/`.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct ChartId(pub u32);

/// Names one chart for as long as it lasts, whatever its place or its name.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct ChartKey(pub u32);

impl ChartKey {
    /// Of a chart that was stored without one, until its project gives it one.
    const MISSING: Self = Self(u32::MAX);

    /// For a new chart. It is random, since a deleted chart or another branch may have any other.
    pub fn fresh() -> Self {
        Self(fastrand::u32(1 << 24..u32::MAX))
    }

    fn missing() -> Self {
        Self::MISSING
    }
}

/// Whether each of `charts` has a key of its own.
pub(super) fn have_keys(charts: &[Chart]) -> bool {
    let mut seen = HashSet::new();
    charts.iter().all(|chart| chart.key != ChartKey::MISSING && seen.insert(chart.key))
}

/// Gives a chart that has no key, or an earlier chart's, the first free one from its id on.
pub(crate) fn give_keys(charts: &mut [Chart]) {
    let mut taken: HashSet<ChartKey> = charts.iter().map(|chart| chart.key).collect();
    let mut seen = HashSet::from([ChartKey::MISSING]);
    taken.insert(ChartKey::MISSING);
    for chart in charts {
        if !seen.insert(chart.key) {
            chart.key = ChartKey(chart.id.0);
            while !taken.insert(chart.key) {
                chart.key.0 = chart.key.0.wrapping_add(1);
            }
        }
    }
}

/// One difficulty over the mix.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Chart {
    pub id: ChartId,
    /// No two charts of a project have the same.
    #[serde(default = "ChartKey::missing")]
    pub key: ChartKey,
    pub name: String,
    /// Whether the user typed the name. Otherwise it may follow the slot and the level.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub named_by_user: bool,
    /// Top to bottom. They are shown even when they hold no note.
    #[serde(default)]
    pub rails: Vec<Rail>,
    /// Without one, an export goes by the number of rails.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub game: Option<Game>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slot: Option<Slot>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<u32>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub author: String,
    /// Whether it has timing events of its own, in place of those that the charts share.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub own_timing: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<ChartSource>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub audio: Option<OwnAudio>,
    /// Whether its keysounds and sample events are its music, and so are part of a render.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_keysounded: bool,
    /// How strictly osu! judges it, from 0 to 10. With `None`, its file's value holds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub overall_difficulty: Option<f64>,
    /// How much health a miss costs in osu!, from 0 to 10. With `None`, its file's value holds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub drain_rate: Option<f64>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

/// Where an imported chart stood.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChartSource {
    /// The key of a [`SourceFile`](super::SourceFile).
    pub file: String,
    /// Its place among that file's charts, from 0.
    pub index: usize,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl ChartSource {
    pub(crate) fn new(file: &str, index: usize) -> Self {
        Self { file: file.to_owned(), index, unknown: UnknownKeys::new() }
    }
}

impl Chart {
    /// With `rails` rails, numbered from 1.
    pub fn new(id: ChartId, name: impl Into<String>, rails: u64) -> Self {
        Self {
            id,
            key: ChartKey(id.0),
            name: name.into(),
            named_by_user: false,
            rails: (1..=rails).map(RailId).map(Rail::new).collect(),
            game: None,
            slot: None,
            level: None,
            author: String::new(),
            own_timing: false,
            source: None,
            audio: None,
            is_keysounded: false,
            overall_difficulty: None,
            drain_rate: None,
            unknown: UnknownKeys::new(),
        }
    }

    /// What a chart is called until it is given a name, such as `Hard 9 (pump-single)`.
    pub fn usual_name(&self) -> Option<String> {
        let level = self.level.map(|level| format!(" {level}")).unwrap_or_default();
        let game = match &self.game {
            Some(Game::Steps(steps)) if steps != "dance-single" => format!(" ({steps})"),
            _ => String::new(),
        };
        Some(format!("{}{level}{game}", self.slot?.name()))
    }

    /// Format version 1 had only the name to hold a slot, a level and a game.
    pub(crate) fn upgrade_from_version_1(&mut self) {
        self.slot = self.name.split(' ').next().and_then(Slot::named);
        self.level = if self.slot.is_some() {
            self.name.split(' ').find_map(|word| word.parse().ok())
        } else {
            None
        };
        let named =
            Game::steps_types().find(|(steps, _)| self.name.contains(&format!("({steps})")));
        self.game = named.map(|(steps, _)| Game::Steps(steps.to_owned()));
    }
}

impl Default for Chart {
    fn default() -> Self {
        Self::new(ChartId::default(), "Main", 4)
    }
}

/// One column of a chart.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rail {
    pub id: RailId,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl Rail {
    /// With no name of its own.
    pub fn new(id: RailId) -> Self {
        Self::named(id, String::new())
    }

    pub(crate) fn named(id: RailId, name: String) -> Self {
        Self { id, name, unknown: UnknownKeys::new() }
    }

    /// Its name, or else `Rail 3`.
    pub fn label(&self) -> String {
        if self.name.is_empty() { format!("Rail {}", self.id) } else { self.name.clone() }
    }
}

/// An entry in the palette that notes are drawn from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NoteType {
    pub name: String,
    /// Red, green and blue. Without one, a note is coloured by its subdivision.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub colour: Option<[u8; 3]>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl NoteType {
    /// Without a colour, its notes have that of their subdivision.
    pub fn new(name: impl Into<String>, colour: Option<[u8; 3]>) -> Self {
        Self { name: name.into(), colour, unknown: UnknownKeys::new() }
    }

    pub(super) fn usual() -> Vec<Self> {
        let coloured = [
            (Note::ROLL, [70, 200, 130]),
            (Note::MINE, [150, 150, 160]),
            (Note::LIFT, [90, 210, 220]),
        ];
        let plain = [Note::TAP, Note::HOLD].map(|name| Self::new(name, None));
        plain
            .into_iter()
            .chain(coloured.map(|(name, colour)| Self::new(name, Some(colour))))
            .collect()
    }
}

/// A time signature. A beat of the timeline is a quarter note.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Meter {
    pub beats: u8,
    pub unit: u8,
}

impl Default for Meter {
    fn default() -> Self {
        Self { beats: 4, unit: 4 }
    }
}

impl Meter {
    /// The length of a bar, in quarter notes.
    pub fn bar(self) -> Beat {
        Beat::new(4 * i64::from(self.beats.max(1)), self.unit.max(1).into())
    }

    /// Where bar `index`, counted from 0, begins.
    pub fn bar_start(self, index: i64) -> Beat {
        self.bar() * Beat::new(index, 1)
    }

    /// The bar, counted from 0, that holds `beat`.
    pub fn bar_at(self, beat: Beat) -> i64 {
        (beat / self.bar()).floor()
    }
}

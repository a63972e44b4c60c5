//! What is remembered about the user rather than about a project.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use beatloom_engine::playback::AudioSettings;
use beatloom_formats::files::{path_text, write_atomically};
use beatloom_formats::model::{Game, Milliseconds};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Judgement, Workspace};
use crate::Failure;
use crate::editor::set::OwnStyle;

const FORMAT_VERSION: u32 = 1;
const MOST_RECENT: usize = 10;
const ANY_GAME: &str = "any";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    format_version: u32,
    pub light: bool,
    pub scale: f32,
    #[serde(serialize_with = "write_paths", deserialize_with = "read_paths")]
    pub recent: Vec<PathBuf>,
    /// Those of `recent` that are packs.
    #[serde(serialize_with = "write_paths", deserialize_with = "read_paths")]
    pub packs: Vec<PathBuf>,
    /// The root database used last.
    #[serde(serialize_with = "write_root", deserialize_with = "read_root")]
    pub root: Option<PathBuf>,
    pub audio_device: Option<String>,
    pub buffer_frames: u32,
    #[serde(rename = "output_offset_ms")]
    pub output_offset: Milliseconds,
    /// Lines a beat.
    pub snap: u32,
    pub follow: bool,
    pub auto_advance: bool,
    /// Whether a tempo edit leaves notes at their times, rather than on their beats.
    pub keep_note_times: bool,
    pub beat_tick: bool,
    pub note_tick: bool,
    /// Whether the Chart workspace plays the notes' hitsounds and keysounds.
    pub hitsounds: bool,
    pub scroll_lane: bool,
    pub spectrogram: bool,
    pub hear_midi: bool,
    pub ramp_tempo: bool,
    /// Whether a clip that is moved or trimmed takes its joins, its tempo and its notes along.
    pub ride: bool,
    pub clip_snap: ClipSnap,
    /// Whether the ruler counts minutes, and not bars.
    pub ruler_minutes: bool,
    pub join_styles: Vec<OwnStyle>,
    /// Whether slow playback lowers the pitch, and so keeps the attacks sharp.
    pub drop_pitch: bool,
    /// Whether the timeline shows rails that hold no notes.
    pub empty_rails: bool,
    pub field: FieldView,
    /// Whether notes fall downwards, for each game that has been charted.
    directions: BTreeMap<String, bool>,
    /// The game that `field` has the direction of.
    #[serde(skip)]
    game_in_view: Option<String>,
    pub feet: bool,
    /// The names of the keys, by the number of rails.
    pub playtest_keys: BTreeMap<String, Vec<String>>,
    /// With `None`, a playtest is judged as the chart's game would.
    pub judgement: Option<Judgement>,
    pub overall_difficulty: f64,
    /// Where each of the recent projects was left, by its folder.
    workspaces: BTreeMap<String, Workspace>,
    pub layout: Layout,
    pub window: WindowSize,
    /// The folder that was last chosen in each dialog, by its title.
    folders: BTreeMap<String, String>,
    /// Shortcuts by command id, where they differ from the default.
    pub keys: BTreeMap<String, Vec<String>>,
    #[serde(flatten)]
    unknown: serde_json::Map<String, serde_json::Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ClipSnap {
    Grid,
    Bar,
    Phrase,
}

/// What the distance between two notes of the field shows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Spacing {
    Beat,
    Time,
    /// Beats times the scroll speed, as in the game.
    Played,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FieldView {
    /// Whether notes fall to a line at the bottom.
    pub downwards: bool,
    pub spacing: Spacing,
    pub points_a_beat: f32,
    /// How far the receptors are from the edge where notes leave, as a share of the height.
    pub receptors: f32,
}

impl FieldView {
    pub fn put_receptors(&mut self, share: f32) {
        self.receptors = share.clamp(0.08, 0.9);
    }

    pub fn zoom(&mut self, factor: f32) {
        self.points_a_beat = (self.points_a_beat * factor).clamp(12.0, 3000.0);
    }
}

impl Default for FieldView {
    fn default() -> Self {
        Self { downwards: false, spacing: Spacing::Beat, points_a_beat: 112.0, receptors: 0.35 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "(f32, bool)", into = "(f32, bool)")]
pub struct PanelState {
    /// In points.
    pub size: f32,
    pub is_shown: bool,
}

impl From<(f32, bool)> for PanelState {
    fn from((size, is_shown): (f32, bool)) -> Self {
        Self { size, is_shown }
    }
}

impl From<PanelState> for (f32, bool) {
    fn from(panel: PanelState) -> Self {
        (panel.size, panel.is_shown)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layout {
    pub left: PanelState,
    pub right: PanelState,
    pub bottom: PanelState,
    /// The height of the timeline above the patterns' grid.
    pub over_patterns: f32,
}

impl Default for Layout {
    fn default() -> Self {
        let shown = |size| PanelState { size, is_shown: true };
        Self { left: shown(196.0), right: shown(244.0), bottom: shown(178.0), over_patterns: 162.0 }
    }
}

/// In the desktop's points, whatever the interface's scale. A maximised window keeps its old size.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct WindowSize {
    pub width: f32,
    pub height: f32,
    pub is_maximised: bool,
}

impl WindowSize {
    pub const LEAST: [f32; 2] = [640.0, 360.0];
}

impl Default for WindowSize {
    fn default() -> Self {
        Self { width: 1280.0, height: 720.0, is_maximised: false }
    }
}

impl Default for Preferences {
    fn default() -> Self {
        let audio = AudioSettings::default();
        Self {
            format_version: FORMAT_VERSION,
            light: false,
            scale: 1.0,
            recent: Vec::new(),
            packs: Vec::new(),
            root: None,
            audio_device: audio.device,
            buffer_frames: audio.buffer_frames,
            output_offset: audio.offset,
            snap: 4,
            follow: true,
            auto_advance: false,
            keep_note_times: false,
            beat_tick: false,
            note_tick: false,
            hitsounds: true,
            scroll_lane: false,
            spectrogram: false,
            hear_midi: true,
            ramp_tempo: true,
            ride: true,
            clip_snap: ClipSnap::Grid,
            ruler_minutes: false,
            join_styles: Vec::new(),
            drop_pitch: false,
            empty_rails: false,
            field: FieldView::default(),
            directions: BTreeMap::new(),
            game_in_view: None,
            feet: true,
            playtest_keys: BTreeMap::new(),
            judgement: None,
            overall_difficulty: 8.0,
            workspaces: BTreeMap::new(),
            layout: Layout::default(),
            window: WindowSize::default(),
            folders: BTreeMap::new(),
            keys: BTreeMap::new(),
            unknown: serde_json::Map::new(),
        }
    }
}

impl Preferences {
    pub const SNAPS: [u32; 14] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 192];
    pub const FINEST_SNAP: u32 = 9600;

    /// The defaults where there is no usable file. Nothing in it is worth refusing to start for.
    pub fn load(path: &Path) -> Self {
        let read = std::fs::read(path).ok().map(|text| serde_json::from_slice::<Self>(&text));
        if let Some(Err(_)) = read {
            // It may hold someone's keys and one slip, and is about to be written over.
            let _ = std::fs::copy(path, path.with_added_extension("damaged"));
        }
        let mut loaded = read.and_then(Result::ok).unwrap_or_default();
        loaded.snap = loaded.snap.clamp(1, Self::FINEST_SNAP);
        loaded.scale = loaded.scale.clamp(0.5, 3.0);
        loaded.window.width = loaded.window.width.clamp(WindowSize::LEAST[0], 8192.0);
        loaded.window.height = loaded.window.height.clamp(WindowSize::LEAST[1], 8192.0);
        loaded.field.zoom(1.0);
        loaded.field.put_receptors(loaded.field.receptors);
        loaded.overall_difficulty = loaded.overall_difficulty.clamp(0.0, 10.0);
        // An earlier release had one direction for every game.
        if loaded.directions.is_empty() && loaded.field.downwards {
            loaded.directions.insert(ANY_GAME.to_owned(), true);
        }
        loaded.buffer_frames = loaded.buffer_frames.clamp(32, 16_384);
        loaded
    }

    pub fn save(&self, path: &Path) -> Result<(), Failure> {
        Ok(write_atomically(path, &serde_json::to_vec_pretty(self)?)?)
    }

    pub fn audio(&self) -> AudioSettings {
        AudioSettings {
            device: self.audio_device.clone(),
            buffer_frames: self.buffer_frames,
            offset: self.output_offset,
        }
    }

    /// Turns the field the way that it was last for `game`, or else notes the way that it is now.
    pub fn follow_game(&mut self, game: Option<&Game>) {
        let name = match game {
            Some(Game::Steps(steps)) => steps.split('-').next().unwrap_or_default(),
            Some(_) => "keys",
            None => "dance",
        };
        if self.game_in_view.replace(name.to_owned()).as_deref() != Some(name) {
            let known = self.directions.get(name).or(self.directions.get(ANY_GAME));
            self.field.downwards = known.copied().unwrap_or(name == "keys");
        }
        self.directions.insert(name.to_owned(), self.field.downwards);
    }

    pub fn remember(&mut self, project: &Path) {
        self.recent.retain(|known| known != project);
        self.recent.insert(0, project.to_owned());
        for forgotten in self.recent.drain(MOST_RECENT.min(self.recent.len())..) {
            self.workspaces.remove(&*path_text::write(&forgotten));
        }
        self.packs.retain(|pack| self.recent.contains(pack));
    }

    pub fn remember_pack(&mut self, pack: &Path) {
        self.remember(pack);
        if !self.packs.iter().any(|known| known == pack) {
            self.packs.push(pack.to_owned());
        }
    }

    pub fn folder_of(&self, dialog: &str) -> Option<PathBuf> {
        self.folders.get(dialog).map(|text| path_text::read(text))
    }

    /// The dialog opens next where `chosen` lies.
    pub fn remember_folder(&mut self, dialog: &str, chosen: &Path) {
        if let Some(folder) = chosen.parent().filter(|folder| folder.is_absolute()) {
            self.folders.insert(dialog.to_owned(), path_text::write(folder).into_owned());
        }
    }

    pub fn workspace_of(&self, project: &Path) -> Option<Workspace> {
        self.workspaces.get(&*path_text::write(project)).copied()
    }

    pub fn remember_workspace(&mut self, project: &Path, workspace: Workspace) {
        self.workspaces.insert(path_text::write(project).to_string(), workspace);
    }
}

fn write_paths<S: Serializer>(paths: &[PathBuf], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(paths.iter().map(|path| path_text::write(path)))
}

fn read_paths<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<PathBuf>, D::Error> {
    Ok(Vec::<String>::deserialize(deserializer)?.iter().map(|text| path_text::read(text)).collect())
}

fn write_root<S: Serializer>(root: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    root.as_deref().map(path_text::write).serialize(serializer)
}

fn read_root<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<PathBuf>, D::Error> {
    Ok(Option::<String>::deserialize(deserializer)?.as_deref().map(path_text::read))
}

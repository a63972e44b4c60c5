//! What a game says of the song that the charts are for, and the files that they came in.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{NoteBeat, Seconds, UnknownKeys};
use crate::files::path_text;

/// A picture, sample or other file that a chart refers to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Asset {
    /// As the chart names it, relative to its own folder.
    pub name: String,
    /// Where it is now.
    #[serde(with = "path_text")]
    pub path: PathBuf,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl Asset {
    /// The file at `path`, which charts call `name`.
    pub fn new(name: impl Into<String>, path: PathBuf) -> Self {
        Self { name: name.into(), path, unknown: UnknownKeys::new() }
    }
}

/// The song as a game lists it. A project has one, whatever number of songs it mixes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SongInfo {
    pub title: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub title_romanised: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub subtitle: String,
    pub artist: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub artist_romanised: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub genre: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub credit: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub banner: Option<Asset>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub background: Option<Asset>,
    /// The small picture that stands for the chart's author.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cd_title: Option<Asset>,
    /// The tempo that StepMania's song list shows: `150`, `90:180`, `*`, or empty for the real one.
    /// With `None`, an export keeps or works out its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub display_bpm: Option<String>,
    /// The words that osu!'s search finds it by. With `None`, its file's hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tags: Option<String>,
    /// The game, film or series that the song is from. With `None`, its file's holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_title: Option<String>,
    /// Where the song list starts to play: in the file of a lone song, or else on the timeline.
    #[serde(rename = "preview_seconds", skip_serializing_if = "Option::is_none")]
    pub preview: Option<Seconds>,
    #[serde(rename = "preview_length_seconds", skip_serializing_if = "Option::is_none")]
    pub preview_length: Option<Seconds>,
    /// Where the charts' first bar begins. The bars before it hold the audio that comes earlier.
    pub origin: NoteBeat,
    /// The samples, videos and further pictures that go along with an export.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assets: Vec<Asset>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) source: Option<SongSource>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

/// How the song was imported, which is what lets an export give the same offset back.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct SongSource {
    /// The key of the [`SourceFile`] that the song's values were read from.
    pub file: String,
    /// The name of the audio file that was taken, which need not be the one that the chart gave.
    pub audio: String,
    /// How much later than here that file's game was taken to play the audio.
    #[serde(rename = "game_delay_seconds")]
    pub game_delay: Seconds,
    /// The game's time at the origin. It stands in for a clip where there was no audio.
    #[serde(rename = "origin_seconds")]
    pub origin_time: Seconds,
    /// Whether it came from an `.osz`, which holds all the maps of a set.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_whole_set: bool,
    /// Whether the file's CD title was read, so that having none now means that it was removed.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub had_a_cd_title: bool,
    /// Whether its bookmarks became markers, so that one with no marker now has been removed.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub had_bookmarks: bool,
    #[serde(flatten)]
    pub unknown: UnknownKeys,
}

impl SongInfo {
    /// The pictures and the other assets.
    pub fn all_assets(&self) -> impl Iterator<Item = &Asset> {
        self.banner.iter().chain(&self.background).chain(&self.cd_title).chain(&self.assets)
    }

    /// How much later than here the game that the chart came from plays `audio`.
    pub fn game_delay(&self, audio: &std::path::Path) -> Seconds {
        let name = audio.file_name().unwrap_or_default().to_string_lossy();
        self.source
            .as_ref()
            .filter(|source| source.audio == name)
            .map(|source| source.game_delay)
            .unwrap_or_default()
    }

    pub(crate) fn files_mut(&mut self) -> Vec<&mut PathBuf> {
        let pictures = self.banner.iter_mut().chain(&mut self.background).chain(&mut self.cd_title);
        pictures.chain(&mut self.assets).map(|asset| &mut asset.path).collect()
    }

    /// The texts that an import also gives PDJE's key-value store, each with its key there.
    pub fn key_values(&self) -> [(&'static str, &str); 5] {
        [
            ("title", &self.title),
            ("subtitle", &self.subtitle),
            ("artist", &self.artist),
            ("genre", &self.genre),
            ("credit", &self.credit),
        ]
    }
}

/// A chart file as it was imported. An export writes the edits into it, and leaves the rest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceFile {
    /// A digest of the name and the text, by which charts refer to it.
    pub key: String,
    /// Its file name.
    pub name: String,
    pub(crate) text: String,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl SourceFile {
    pub(crate) fn new(name: String, text: String) -> Self {
        use md5::{Digest, Md5};
        let digest =
            Md5::new().chain_update(&name).chain_update([0]).chain_update(&text).finalize();
        Self { key: format!("{digest:x}"), name, text, unknown: UnknownKeys::new() }
    }
}

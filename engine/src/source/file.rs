//! What is learnt about an audio file once, when it is first opened.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom_formats::files::FileVersion;
use beatloom_formats::interchange::GameDelays;
use beatloom_formats::model::{Bpm, Frames, Seconds};

use super::faults::missing_or;
use super::layout::{Layout, Outline};
use super::part::{Clock, Part};
use super::tags::Tags;
use super::{chunks, mp4, ogg};
use crate::Error;

/// A day of radio has fewer songs than this.
const MOST_PARTS: usize = 1000;

/// What an audio file says of itself.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct AudioInfo {
    /// As the file states it, or else as its packets add up.
    pub length: Option<Seconds>,
    /// From its tags.
    pub title: Option<String>,
    /// From its tags.
    pub artist: Option<String>,
    /// From its tags.
    pub bpm: Option<Bpm>,
    /// As the tag spells it.
    pub key: Option<String>,
    /// How differently the games' decoders place its start.
    pub game_delays: GameDelays,
}

pub(super) struct AudioFile {
    /// Differs for each path and each version of its content.
    pub id: u64,
    pub path: PathBuf,
    pub version: FileVersion,
    pub info: AudioInfo,
    /// One after another, and never none. Only chained and joined files have more than one.
    pub parts: Vec<Arc<Part>>,
    /// Why the rest of the file cannot be played.
    pub lost: Option<String>,
}

/// A decoder that panics on a damaged file must not take the editor down with it.
pub(super) fn guarded<T>(path: &Path, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error::audio(path, "is too damaged to decode")))
}

fn outline(path: &Path) -> Result<Outline, Error> {
    let mut file = File::open(path).map_err(|error| missing_or(path, error))?;
    let length = file.metadata().map_err(|error| missing_or(path, error))?.len();
    if let Some(outline) = chunks::mended(&mut file, length) {
        return Ok(outline);
    }
    let layouts = match ogg::links(&mut file, length) {
        Some(links) => links.into_iter().map(Layout::of).collect(),
        None => vec![mp4::uncut(&mut file, length).unwrap_or_else(|| Layout::of(0..length))],
    };
    Ok(Outline { layouts, tags: Tags::default(), lost: None })
}

/// The picture in the file's tags, as it is stored. It is not kept, since it can be large.
pub(super) fn cover(path: &Path) -> Result<Option<Arc<[u8]>>, Error> {
    let Outline { layouts, mut tags, .. } = outline(path)?;
    if let Some(first) = layouts.first() {
        tags.take_from(super::part::open_container(path, first)?.as_mut());
    }
    Ok(tags.cover)
}

impl AudioFile {
    pub fn open(path: &Path, id: u64, version: FileVersion) -> Result<Self, Error> {
        let Outline { layouts: mut waiting, mut tags, mut lost } = outline(path)?;
        waiting.reverse();
        let mut parts: Vec<Arc<Part>> = Vec::new();

        while let Some(layout) = waiting.pop() {
            let end = parts.last().map_or(Seconds(0.0), |last| last.end());
            if parts.len() == MOST_PARTS {
                lost = Some(format!("has over {MOST_PARTS} parts, and is silent from {end}"));
                break;
            }
            let part = if parts.is_empty() {
                Ok(Part::open(path, layout, Frames(0), &mut tags)?)
            } else {
                Part::open(path, layout, end.frames(), &mut Tags::default())
            };
            let Ok(part) = part else {
                lost =
                    Some(format!("has a part at {end} that cannot be decoded, which is left out"));
                continue;
            };
            if let Clock::Mp3(index) = &part.clock {
                waiting.extend(index.rest.clone().map(Layout::of));
            }
            parts.push(Arc::new(part));
        }
        let info = AudioInfo {
            length: parts.last().map(|last| last.end()),
            title: tags.title,
            artist: tags.artist,
            bpm: tags.bpm,
            key: tags.key,
            game_delays: parts.first().map(|first| first.game_delays).unwrap_or_default(),
        };
        Ok(Self { id, path: path.to_owned(), version, info, parts, lost })
    }
}

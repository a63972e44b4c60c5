//! From audio files to songs.

use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::model::{Bpm, Frames, Seconds, Song, SongName};

use crate::Failure;

pub const AUDIO_ENDINGS: &[&str] = &[
    "wav", "flac", "mp3", "ogg", "oga", "m4a", "mp4", "aac", "aif", "aiff", "aifc", "caf", "mka",
    "opus",
];
/// Artist, album, disc: deep enough for a collection, and a bound on links that loop.
const DEEPEST_FOLDER: usize = 4;

/// The file itself, or the audio files in the folder, by name.
pub fn audio_files(path: &Path) -> Vec<PathBuf> {
    audio_files_within(path, DEEPEST_FOLDER)
}

fn audio_files_within(path: &Path, depth: usize) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(path) else { return vec![path.to_owned()] };
    let mut entries: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    entries.sort();
    let hidden = |path: &Path| {
        path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
    };
    let is_audio = |path: &Path| {
        path.extension().is_some_and(|ending| {
            AUDIO_ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
        })
    };
    let wanted = entries
        .into_iter()
        .filter(|path| !hidden(path) && if path.is_dir() { depth > 0 } else { is_audio(path) });
    wanted.flat_map(|path| audio_files_within(&path, depth.saturating_sub(1))).collect()
}

/// The song in a file, with its length if the file states one.
pub fn read_song(path: &Path, cache: &AudioCache) -> Result<(Song, Option<Seconds>), Failure> {
    let path = beatloom_formats::files::absolute(path)?;
    let info = cache.info(&path)?;
    let title = info
        .title
        .unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into_owned());
    Ok((
        Song::new(
            SongName::new(title, info.artist.unwrap_or_default()),
            path,
            info.bpm.unwrap_or(Bpm::DEFAULT),
            Frames(0),
        ),
        info.length,
    ))
}

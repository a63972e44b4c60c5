//! From audio files to analysed songs.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use beatloom_engine::AudioCache;
use beatloom_engine::analysis::analyse;
use beatloom_formats::model::{Beat, Bpm, Frames, Seconds, Song, SongAnalysis, SongName};

use crate::Failure;
use crate::editor::grid;
use crate::extensions;
use crate::jobs::{Progress, guarded};

/// Artist, album, disc: deep enough for a collection, and a bound on links that loop.
const DEEPEST_FOLDER: usize = 4;
/// Rhythm games keep each song under one of these names, in a folder with its title.
const GENERIC_NAMES: [&str; 4] = ["song", "audio", "music", "track"];

#[derive(Clone)]
pub struct FoundSong {
    pub song: Song,
    pub facts: SongAnalysis,
    pub length: Seconds,
}

pub fn has_audio_ending(path: &Path) -> bool {
    path.extension().is_some_and(|ending| {
        extensions::AUDIO.iter().any(|known| ending.eq_ignore_ascii_case(known))
    })
}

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
    let wanted = entries.into_iter().filter(|path| {
        !hidden(path) && if path.is_dir() { depth > 0 } else { has_audio_ending(path) }
    });
    wanted.flat_map(|path| audio_files_within(&path, depth.saturating_sub(1))).collect()
}

fn read_song(
    path: &Path,
    cache: &AudioCache,
    progress: &dyn Fn(f32) -> bool,
) -> Result<FoundSong, Failure> {
    let path = beatloom_formats::files::absolute(path)?;
    let info = cache.info(&path)?;
    let mut found = analyse(cache, &path, progress)?;
    let tagged_key = info.key.as_deref().and_then(beatloom_formats::model::Key::named);
    found.facts.key = tagged_key.or(found.facts.key);
    let length = found.length.seconds();
    match info.length {
        _ if found.length.0 <= 0 => {
            return Err(Failure::new(format!("{}: holds no sound", path.display())));
        }
        Some(stated) if length.0 < stated.0 * 0.98 - 0.1 => {
            return Err(Failure::new(format!(
                "{}: is cut short at {length} of {stated}",
                path.display()
            )));
        }
        _ => {}
    }
    let stem = path.file_stem().unwrap_or_default();
    let folder = path
        .parent()
        .and_then(Path::file_name)
        .filter(|_| GENERIC_NAMES.iter().any(|name| stem.eq_ignore_ascii_case(name)));
    let title = info.title.unwrap_or_else(|| folder.unwrap_or(stem).to_string_lossy().into_owned());
    let mut song = Song::new(
        SongName::new(title, info.artist.unwrap_or_default()),
        path,
        info.bpm.unwrap_or(Bpm::DEFAULT),
        Frames(0),
    );
    (song.first_beat, song.grid) = found.grid.unwrap_or((song.first_beat, song.grid));
    // Clips, bars and sets are all counted from a song's beat 0.
    if let Some(downbeat) = found.facts.first_downbeat {
        song = grid::with_zero_on(&song, Beat::snapped(grid::beats_at(&song, downbeat), 1));
    }
    Ok(FoundSong { song, facts: found.facts, length })
}

/// Reads and analyses the files on every core. The results are in the order of `files`.
pub fn read_songs(
    files: &[PathBuf],
    cache: &AudioCache,
    progress: &Progress,
) -> Vec<Result<FoundSong, Failure>> {
    let next = AtomicUsize::new(0);
    let shares = Mutex::new(vec![0.0_f32; files.len()]);
    let report = |index: usize, share: f32| {
        shares.lock().is_ok_and(|mut shares| {
            shares[index] = share;
            progress.report(shares.iter().sum::<f32>() / files.len() as f32)
        })
    };
    let work = || {
        let indexes = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|index| *index < files.len());
        indexes
            .map(|index| {
                (index, guarded(|| read_song(&files[index], cache, &|share| report(index, share))))
            })
            .collect::<Vec<_>>()
    };
    let mut results: Vec<_> = std::thread::scope(|threads| {
        let workers: Vec<_> =
            (0..std::thread::available_parallelism().map_or(1, usize::from).min(8))
                .map(|_| threads.spawn(work))
                .collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap_or_default()).collect()
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

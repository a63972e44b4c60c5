//! From audio files to analysed songs.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use beatloom_engine::analysis::analyse;
use beatloom_engine::{AudioCache, AudioInfo};
use beatloom_formats::files::is_hidden;
use beatloom_formats::model::{Beat, Bpm, Frames, Seconds, Song, SongAnalysis, SongName};
use serde::{Deserialize, Serialize};

use crate::Failure;
use crate::editor::grid;
use crate::extensions;
use crate::jobs::{Progress, guarded};
use crate::preparation::{Grid, Preparation};

/// Artist, album, disc: deep enough for a collection, and a bound on links that loop.
const DEEPEST_FOLDER: usize = 4;

#[derive(Clone)]
pub struct FoundSong {
    pub song: Song,
    pub facts: SongAnalysis,
    pub length: Seconds,
    /// The part of it that the user has set in their library.
    pub mends: Preparation,
}

/// What analysis finds in a song's sound, whatever its file is called or tagged.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Heard {
    #[serde(rename = "seconds")]
    pub length: Seconds,
    /// From the first downbeat. `None` when the song has no beat.
    pub grid: Option<Grid>,
    pub facts: SongAnalysis,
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

/// What a folder holds, by name, without what is hidden. `None` if it cannot be listed.
pub fn visible_entries(folder: &Path) -> Option<Vec<PathBuf>> {
    let visible = std::fs::read_dir(folder).ok()?.flatten().filter(|entry| !is_hidden(entry));
    let mut entries: Vec<_> = visible.map(|entry| entry.path()).collect();
    entries.sort();
    Some(entries)
}

fn audio_files_within(path: &Path, depth: usize) -> Vec<PathBuf> {
    let Some(entries) = visible_entries(path) else { return vec![path.to_owned()] };
    let wanted = entries
        .into_iter()
        .filter(|path| if path.is_dir() { depth > 0 } else { has_audio_ending(path) });
    wanted.flat_map(|path| audio_files_within(&path, depth.saturating_sub(1))).collect()
}

impl Heard {
    pub fn of(
        path: &Path,
        cache: &AudioCache,
        progress: &dyn Fn(f32) -> bool,
    ) -> Result<Self, Failure> {
        let stated = cache.info(path)?.length;
        let found = analyse(cache, path, progress)?;
        let length = found.length.seconds();
        if found.length.0 <= 0 {
            return Err(Failure::new(format!("{}: holds no sound", path.display())));
        }
        if let Some(stated) = stated.filter(|stated| length.0 < stated.0 * 0.98 - 0.1) {
            let path = path.display();
            return Err(Failure::new(format!("{path}: is cut short at {length} of {stated}")));
        }
        let grid = found.grid.map(|(first_beat, points)| {
            let mut song = Song::new(SongName::default(), PathBuf::new(), Bpm::DEFAULT, first_beat);
            song.grid = points;
            // Clips, bars and sets are all counted from a song's beat 0.
            if let Some(downbeat) = found.facts.first_downbeat {
                song = grid::with_zero_on(&song, Beat::snapped(grid::beats_at(&song, downbeat), 1));
            }
            Grid::of(&song)
        });
        Ok(Self { length, grid, facts: found.facts })
    }

    /// As the song of the file at `path`, which is absolute and has `info`.
    pub fn song(self, path: &Path, info: &AudioInfo) -> FoundSong {
        let tags = Preparation::of_tags(info).or(&Preparation::of_file_name(path));
        let bpm = tags.bpm.unwrap_or(Bpm::DEFAULT);
        let (mut song, mut facts) =
            (Song::new(SongName::default(), path.to_owned(), bpm, Frames(0)), self.facts);
        if let Some(grid) = &self.grid {
            grid.give_to(&mut song);
        }
        tags.give_to(&mut song, &mut facts);
        FoundSong { song, facts, length: self.length, mends: Preparation::default() }
    }
}

/// An analysis takes tens of megabytes, which bounds how many run at once.
pub fn worker_count() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from).min(32)
}

/// Does `work` for each of `items` on every core. The results are in the order of `items`.
///
/// `work` tells the share that it has done, and is told whether to go on.
pub fn for_each_song<Item: Sync, T: Send>(
    items: &[Item],
    progress: &Progress,
    work: impl Fn(&Item, &dyn Fn(f32) -> bool) -> Result<T, Failure> + Sync,
) -> Vec<Result<T, Failure>> {
    let next = AtomicUsize::new(0);
    let done = Mutex::new(0.0_f64);
    let work_on = |item: &Item| {
        let reported = Cell::new(0.0);
        let report = |share: f32| {
            done.lock().is_ok_and(|mut done| {
                *done += f64::from(share - reported.replace(share));
                progress.report((*done / items.len() as f64) as f32)
            })
        };
        let result = if report(0.0) {
            guarded(|| work(item, &report))
        } else {
            Err(Failure::new("cancelled"))
        };
        report(1.0);
        result
    };
    let work = || {
        let mut results = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else { return results };
            results.push((index, work_on(item)));
        }
    };
    let mut results: Vec<_> = std::thread::scope(|threads| {
        let workers: Vec<_> =
            (0..worker_count().min(items.len())).map(|_| threads.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap_or_default()).collect()
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

//! From files, folders, playlists and charts to songs that are ready for a set.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::files::absolute;
use beatloom_formats::interchange::library::{Finder, Library, Track};
use beatloom_formats::interchange::{Format, LeftBehind, detach, refuse_unread_format};
use beatloom_formats::model::{Bpm, Frames, Project, Song, SongAnalysis, SongName};

use crate::Failure;
use crate::editor::grid;
use crate::editor::ops::{Newcomer, charted_song, left_behind_text, own_audio};
use crate::jobs::Progress;
use crate::library::{SongReader, find_songs};
use crate::preparation::Preparation;
use crate::songs::{FoundSong, audio_files, visible_entries};

/// Pack, song: deep enough for a game's folder of songs.
const DEEPEST_CHART: usize = 3;

#[derive(Clone, Debug)]
pub enum Source {
    Audio(PathBuf),
    Chart(PathBuf),
    /// An entry of a playlist, and where its file has been found.
    Listed(Box<Track>, Option<PathBuf>),
}

impl Source {
    pub fn path(&self) -> &Path {
        match self {
            Self::Audio(path) | Self::Chart(path) => path,
            Self::Listed(track, found) => found.as_ref().unwrap_or(&track.path),
        }
    }
}

#[derive(Default)]
pub struct Gathered {
    /// In the order given. Those that are missing have not been heard.
    pub songs: Vec<Newcomer>,
    pub warnings: Vec<String>,
}

pub fn is_chart(path: &Path) -> bool {
    Format::of_content(path).is_some_and(Format::is_for_a_game)
}

/// The songs of a library's playlist, or all of its songs, looked for with each of `finders`.
pub fn listed_sources(
    library: &Library,
    playlist: Option<usize>,
    finders: &[Finder],
    cache: &AudioCache,
) -> Vec<Source> {
    let tracks = library.tracks_of(playlist.and_then(|place| library.playlists.get(place)));
    // The whole list is looked for, since its other songs tell whose a file is.
    let files = find_songs(library, finders, cache);
    let files: HashMap<&Path, _> =
        library.tracks.iter().map(|track| &*track.path).zip(files).collect();
    let source = |track: &Track| match files.get(&*track.path).cloned().flatten() {
        Some(path) if is_chart(&path) => Source::Chart(path),
        found => Source::Listed(Box::new(track.clone()), found),
    };
    tracks.into_iter().map(source).collect()
}

/// What `path` stands for. `playlist` chooses one of a library's.
pub fn sources_at(
    path: &Path,
    playlist: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Source>, Failure> {
    let path = &absolute(path)?;
    refuse_unread_format(path)?;
    if !Library::is_at(path) {
        std::fs::metadata(path).map_err(beatloom_formats::Error::io(path))?;
        return Ok(sources_within(path, DEEPEST_CHART));
    }
    let library = Library::read(path)?;
    let place_of = |name: &str| {
        let found = library
            .playlist(name)
            .and_then(|found| library.playlists.iter().position(|own| std::ptr::eq(own, found)));
        found.ok_or_else(|| {
            let names: Vec<_> =
                library.playlists.iter().take(40).map(|own| format!("\"{}\"", own.name)).collect();
            let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            Failure::new(format!("{} has no playlist \"{name}\"; it has {names}", path.display()))
        })
    };
    let playlist = playlist.map(place_of).transpose()?;
    warnings
        .extend(library.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
    let finder = Finder::new(path.parent().unwrap_or(path));
    Ok(listed_sources(&library, playlist, &[finder], &AudioCache::default()))
}

/// In a folder that has a chart, the chart stands for the audio beside it.
fn sources_within(path: &Path, depth: usize) -> Vec<Source> {
    let Some(entries) = visible_entries(path) else {
        return vec![if is_chart(path) {
            Source::Chart(path.to_owned())
        } else {
            Source::Audio(path.to_owned())
        }];
    };
    let of_format =
        |format| entries.iter().filter(move |path| Format::of_name(path) == Some(format)).cloned();
    let charts = [Format::Ssc, Format::Sm, Format::Osu]
        .into_iter()
        .map(|format| of_format(format).collect::<Vec<_>>());
    if let Some(charts) = charts.into_iter().find(|charts| !charts.is_empty()) {
        return charts.into_iter().map(Source::Chart).collect();
    }
    let mut sources = Vec::new();
    for entry in &entries {
        if entry.is_dir() && depth > 0 {
            sources.extend(sources_within(entry, depth - 1));
        } else if entry.is_dir() {
            sources.extend(audio_files(entry).into_iter().map(Source::Audio));
        } else if Format::of_name(entry).is_some_and(Format::is_an_archive) {
            sources.push(Source::Chart(entry.clone()));
        } else if crate::songs::has_audio_ending(entry) {
            sources.push(Source::Audio(entry.clone()));
        }
    }
    sources
}

/// Reads and analyses the songs. `unpack_into` tells where an archive's audio goes.
pub fn gather(
    sources: Vec<Source>,
    reader: SongReader<'_>,
    unpack_into: &dyn Fn(&Path) -> Option<PathBuf>,
    progress: &Progress,
) -> Gathered {
    let cache = reader.cache;
    let mut gathered = Gathered::default();
    let mut tracks: Vec<Option<Box<Track>>> = Vec::new();
    let mut left_behind = BTreeSet::new();
    for group in sources.chunk_by(are_maps_of_one_folder) {
        let mut charted_songs = Vec::new();
        for source in group {
            match source.clone() {
                Source::Audio(path) => {
                    gathered.songs.push(plain(path));
                    tracks.push(None);
                }
                Source::Listed(track, found) => {
                    gathered.songs.push(plain(found.unwrap_or_else(|| track.path.clone())));
                    tracks.push(Some(track));
                }
                Source::Chart(path) => match charted(&path, cache, unpack_into) {
                    Ok((song, left)) => {
                        let title = &song.song.name.title;
                        gathered
                            .warnings
                            .extend(left.charts.iter().map(|chart| own_audio(chart, title)));
                        left_behind.extend(left.features);
                        charted_songs.push(song);
                    }
                    Err(failure) => gathered.warnings.push(failure.to_string()),
                },
            }
        }
        gathered.songs.extend(one_for_each_song(charted_songs, &mut gathered.warnings));
        tracks.resize(gathered.songs.len(), None);
    }
    gathered.warnings.extend(left_behind_text(&left_behind));
    let mut heard = HashMap::new();
    // A game's songs are not the DJ's, so they stay out of the library.
    for (has_charts, reader) in [(false, reader), (true, SongReader::plain(cache))] {
        let songs = gathered.songs.iter().filter(|own| own.charts.is_empty() != has_charts);
        let files: BTreeSet<PathBuf> = songs.map(|newcomer| newcomer.song.path.clone()).collect();
        let files = Vec::from_iter(files);
        for (file, found) in files.iter().zip(reader.read(&files, progress)) {
            heard.entry(file.clone()).or_insert(found);
        }
    }
    let mut kept = Vec::new();
    for (mut newcomer, track) in std::mem::take(&mut gathered.songs).into_iter().zip(tracks) {
        let found = &heard[&newcomer.song.path];
        match (found, &track) {
            (Ok(found), _) => take_analysis(&mut newcomer, found, &mut gathered.warnings),
            (Err(_), Some(track)) if !newcomer.song.path.is_file() => gathered
                .warnings
                .push(format!("{} was not found; locate it in the window", track.path.display())),
            (Err(failure), _) => {
                gathered.warnings.push(failure.to_string());
                continue;
            }
        }
        if let Some(track) = track {
            take_track(&mut newcomer, &track, found.as_ref().ok(), cache, progress);
        }
        kept.push(newcomer);
    }
    Gathered { songs: kept, ..gathered }
}

/// osu! keeps each difficulty in a file of its own.
fn are_maps_of_one_folder(a: &Source, b: &Source) -> bool {
    let (Source::Chart(a), Source::Chart(b)) = (a, b) else { return false };
    a != b
        && a.parent() == b.parent()
        && [a, b].iter().all(|path| Format::of_name(path) == Some(Format::Osu))
}

/// Joins the maps that share their audio. Of one song at several rates, the usual one is taken.
fn one_for_each_song(maps: Vec<Newcomer>, warnings: &mut Vec<String>) -> Vec<Newcomer> {
    let mut songs: Vec<Newcomer> = Vec::new();
    for map in maps {
        match songs.iter_mut().find(|song| song.song.path == map.song.path) {
            Some(song) => song.charts.extend(map.charts),
            None => songs.push(map),
        }
    }
    // A rate edit has fewer maps than the song, or a longer file name.
    songs.sort_by_key(|song| (Reverse(song.charts.len()), song.song.path.as_os_str().len()));
    let mut kept: Vec<Newcomer> = Vec::new();
    for song in songs {
        if kept.iter().all(|other| other.song.name != song.song.name) {
            kept.push(song);
            continue;
        }
        for chart in song.charts.iter().flat_map(Project::charts) {
            warnings.push(own_audio(&chart.name, &song.song.name.title));
        }
    }
    kept.sort_by(|a, b| a.song.path.cmp(&b.song.path));
    kept
}

fn plain(path: PathBuf) -> Newcomer {
    let Preparation { title, artist, .. } = Preparation::of_file_name(&path);
    let name = SongName::new(title.unwrap_or_default(), artist.unwrap_or_default());
    Newcomer {
        song: Song::new(name, path, Bpm::DEFAULT, Frames(0)),
        analysis: SongAnalysis::default(),
        has_own_grid: false,
        charts: Vec::new(),
    }
}

fn charted(
    path: &Path,
    cache: &AudioCache,
    unpack_into: &dyn Fn(&Path) -> Option<PathBuf>,
) -> Result<(Newcomer, LeftBehind), Failure> {
    let mut imported =
        super::import(path, cache, |options| options.unpack_into = unpack_into(path))?;
    let left = detach(&mut imported.project);
    let song = charted_song(&imported.project).filter(|song| song.path.is_file());
    let song = song.ok_or_else(|| {
        Failure::new(format!("{}: its audio was not found, so it is left out", path.display()))
    })?;
    let charts = vec![imported.project];
    Ok((Newcomer { song, analysis: SongAnalysis::default(), has_own_grid: true, charts }, left))
}

fn take_analysis(newcomer: &mut Newcomer, found: &FoundSong, warnings: &mut Vec<String>) {
    newcomer.analysis = found.facts.clone();
    if newcomer.has_own_grid {
        return grid::trust(&mut newcomer.analysis);
    }
    newcomer.song = found.song.clone();
    if found.facts.tempos.is_empty() && found.facts.confidence == 0.0 {
        warnings
            .push(format!("No beat was found in {}; check its grid", found.song.path.display()));
    }
}

/// The DJ's own names, grid, key and cues win over analysis, and what they mended here over those.
fn take_track(
    newcomer: &mut Newcomer,
    track: &Track,
    found: Option<&FoundSong>,
    cache: &AudioCache,
    progress: &Progress,
) {
    let Newcomer { song, analysis, .. } = newcomer;
    let mut listed = Preparation::of_track(track);
    if let Some(found) = found {
        listed = listed.aligned(&song.path, analysis.body[1], cache, &|| progress.is_cancelled());
        listed = found.mends.clone().or(&listed);
    }
    listed.give_to(song, analysis);
    newcomer.has_own_grid |= listed.grid.is_some();
}

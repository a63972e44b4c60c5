//! Bringing another program's list into the library.

use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::files::absolute;
use beatloom_formats::interchange::library::{Finder, Library as List, Track};
use beatloom_formats::interchange::refuse_unread_format;
use rusqlite::{Connection, params};

use super::database::{Sql, json, now_ms};
use super::files::{BATCH, enter_shown};
use super::{Entry, EntryId, Library, crates};
use crate::Failure;
use crate::jobs::Progress;
use crate::preparation::Preparation;
use crate::songs::has_audio_ending;

/// The file of each of the list's tracks, by the first of `finders` that has it.
pub fn find_songs(list: &List, finders: &[Finder], cache: &AudioCache) -> Vec<Option<PathBuf>> {
    let tracks: Vec<&Track> = list.tracks.iter().collect();
    let mut files = vec![None; tracks.len()];
    for finder in finders {
        let found = finder.find_all(&tracks, &|path| cache.info(path).ok()?.length);
        for (file, found) in files.iter_mut().zip(found) {
            *file = file.take().or(found.and_then(|path| absolute(&path).ok()));
        }
    }
    files
}

/// A missing song keeps the path that the list gives it, for when its drive is plugged in.
fn place_of(track: &Track, list: &Path) -> PathBuf {
    let is_rooted = track.path.has_root() || track.path.to_string_lossy().get(1..3) == Some(":/");
    if is_rooted { track.path.clone() } else { list.with_file_name("").join(&track.path) }
}

fn store(db: &Connection, track: &Track, file: Option<&PathBuf>, list: &Path) -> Sql<EntryId> {
    let id = enter_shown(db, &file.cloned().unwrap_or_else(|| place_of(track, list)))?;
    let Some(old) = Entry::with_id(db, id)? else { return Ok(id) };
    let said = Preparation::of_track(track);
    // An M3U says nothing of a grid, and so takes none away.
    let mut listed = said.clone().or(&old.listed);
    if said.grid.is_some() {
        (listed.decoder_shift, listed.cues) = (None, said.cues.clone());
    }
    let is_prepared =
        said.grid.is_some() || said.cues.is_some() || said.key.is_some() || said.title.is_some();
    db.prepare_cached("UPDATE songs SET listed = ?, is_missing = ?, prepared_at = coalesce(?, prepared_at) WHERE id = ?")?
        .execute(params![json(&listed)?, file.is_none(), is_prepared.then(now_ms), id.0])?;
    Ok(id)
}

impl Library {
    /// Adds songs, folders and lists, whose paths are absolute. Returns the warnings.
    ///
    /// All are looked at first, so that a wrong one changes nothing.
    pub fn add_any(
        &self,
        paths: &[PathBuf],
        cache: &AudioCache,
        progress: &Progress,
    ) -> Result<Vec<String>, Failure> {
        let (mut folders, mut songs, mut lists) = (Vec::new(), Vec::new(), Vec::new());
        for path in paths {
            if path.metadata().map_err(beatloom_formats::Error::io(path))?.is_dir() {
                folders.push(path.clone());
            } else if List::is_at(path) {
                lists.push((path, List::read(path)?));
            } else {
                refuse_unread_format(path)?;
                cache.info(path)?;
                songs.push(path.clone());
            }
        }
        self.add(&folders, &songs)?;
        let mut warnings = Vec::new();
        for (path, list) in lists {
            let files = find_songs(&list, &[Finder::new(path.parent().unwrap_or(path))], cache);
            self.import(&list, path, &files, progress)?;
            let missing = files.iter().filter(|file| file.is_none()).count();
            let missing = (missing > 0).then(|| {
                format!("Songs that were not found, and are marked as missing: {missing}")
            });
            warnings.extend(
                list.warnings
                    .iter()
                    .chain(&missing)
                    .map(|own| format!("{}: {own}", path.display())),
            );
        }
        Ok(warnings)
    }

    /// Adds the songs of `list`, which was read from `path`, and a crate for each of its playlists.
    /// `files` are what [`find_songs`] gave. What the user has mended stays.
    ///
    /// If it is cancelled, the songs so far stay and no crate is made.
    pub fn import(
        &self,
        list: &List,
        path: &Path,
        files: &[Option<PathBuf>],
        progress: &Progress,
    ) -> Result<(), Failure> {
        let tracks: Vec<_> = list.tracks.iter().zip(files).collect();
        let mut ids: Vec<Option<EntryId>> = Vec::new();
        for batch in tracks.chunks(BATCH) {
            if !progress.report(ids.len() as f32 / tracks.len() as f32) {
                return Err(Failure::new("cancelled"));
            }
            ids.extend(self.write(|db| {
                let mut ids = Vec::new();
                for (track, file) in batch {
                    // A list for a marathon names charts.
                    let is_a_song = has_audio_ending(&track.path);
                    ids.push(is_a_song.then(|| store(db, track, file.as_ref(), path)).transpose()?);
                }
                Ok(ids)
            })?);
        }
        let songs = |places: &[usize]| -> Vec<EntryId> {
            places.iter().filter_map(|place| *ids.get(*place)?).collect()
        };
        for playlist in &list.playlists {
            self.write(|db| crates::write_listed(db, &playlist.name, &songs(&playlist.tracks)))?;
        }
        let is_a_playlist = path.extension().is_some_and(|own| {
            !["xml", "nml"].iter().any(|ending| own.eq_ignore_ascii_case(ending))
        });
        let all: Vec<EntryId> = ids.iter().flatten().copied().collect();
        if list.playlists.is_empty() && is_a_playlist && !all.is_empty() {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            self.write(|db| crates::write_listed(db, &name, &all))?;
        }
        Ok(())
    }
}

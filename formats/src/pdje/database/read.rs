//! Listing a database and taking a track out of it.

use rusqlite::Row;
use rusqlite::types::ValueRef;

use super::tempo_notes::without_helper;
use super::{Database, explain, payload};
use crate::Error;
use crate::files::path_text;
use crate::model::{Action, Bpm, Project, Song, SongName};
use crate::pdje::rows::song::read_first_beat;
use crate::pdje::{find_audio, names};

/// A song that a root holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Music {
    pub name: SongName,
    pub bpm: Bpm,
}

/// What a database holds, with names decoded.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Listing {
    pub tracks: Vec<String>,
    pub music: Vec<Music>,
}

/// A track as a project, and what could not be taken along.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pulled {
    pub project: Project,
    /// Songs and audio that could not be had.
    pub warnings: Vec<String>,
}

/// SQLite lets any column hold any type, so values are taken as they come. Column 0 is the row id.
pub(super) fn bytes<'a>(row: &'a Row<'_>, column: usize) -> &'a [u8] {
    row.get_ref(column + 1).ok().and_then(|value| value.as_bytes().ok()).unwrap_or_default()
}

pub(super) fn text(row: &Row<'_>, column: usize) -> String {
    match row.get_ref(column + 1) {
        Ok(ValueRef::Integer(number)) => number.to_string(),
        Ok(ValueRef::Real(number)) => number.to_string(),
        _ => String::from_utf8_lossy(bytes(row, column)).into_owned(),
    }
}

pub(super) fn title(row: &Row<'_>) -> String {
    names::decode(&text(row, 0))
}

pub(super) fn music(row: &Row<'_>) -> Music {
    let name = SongName::new(title(row), names::decode(&text(row, 1)));
    Music { name, bpm: Bpm(text(row, 3).trim().parse().unwrap_or(0.0)) }
}

/// What `pick` makes of the rows of `table`, which is one of our two constant names.
pub(super) fn scan<T>(
    connection: &rusqlite::Connection,
    table: &str,
    pick: impl Fn(&Row<'_>) -> Option<T>,
) -> rusqlite::Result<Vec<T>> {
    let mut statement =
        connection.prepare(&format!("SELECT rowid, * FROM {table} ORDER BY rowid"))?;
    statement.query_map([], |row| Ok(pick(row)))?.filter_map(Result::transpose).collect()
}

impl Database {
    pub(super) fn scan<T>(
        &self,
        table: &str,
        pick: impl Fn(&Row<'_>) -> Option<T>,
    ) -> Result<Vec<T>, Error> {
        if self.blank {
            Ok(Vec::new())
        } else {
            scan(&self.connection, table, pick).map_err(explain(&self.path))
        }
    }

    /// The tracks and songs that it holds.
    pub fn list(&self) -> Result<Listing, Error> {
        let mut music = self.scan("MUSIC", |row| Some(music(row)))?;
        // PDJE adds a row each time that a song is pushed.
        let mut seen = std::collections::HashSet::new();
        music.retain(|Music { name, bpm }| {
            seen.insert((name.title.clone(), name.composer.clone(), bpm.0.to_bits()))
        });
        Ok(Listing { tracks: self.scan("TRACK", |row| Some(title(row)))?, music })
    }

    /// The track as a project, with the songs that it loads.
    pub fn pull(&self, wanted: &str) -> Result<Pulled, Error> {
        let blobs = |row: &Row<'_>| {
            (title(row) == wanted).then(|| [1, 2].map(|column| bytes(row, column).to_vec()))
        };
        let Some([mix, notes]) = self.scan("TRACK", blobs)?.pop() else {
            return Err(Error::malformed(
                &self.path,
                format!("has no track \"{wanted}\"; `beatloom ls` lists them"),
            ));
        };
        let damaged = |column| self.damaged(format!("{column} of track \"{wanted}\""));
        let mut items = payload::read_mix(&mix).map_err(damaged("MixBinary"))?;
        // Early releases of PDJE stored a few zeros for a track with no chart.
        if notes.len() >= 8 || notes.iter().any(|byte| *byte != 0) {
            items.extend(payload::read_notes(&notes).map_err(damaged("NoteBinary"))?);
        }
        let mut project = Project::default();
        for item in items.into_iter().filter_map(without_helper) {
            project.add(item);
        }
        self.complete(&project)
    }

    /// `project` with the songs that it loads and does not have, as far as this root has them.
    pub fn complete(&self, lacking: &Project) -> Result<Pulled, Error> {
        let mut project = lacking.clone();
        let mut warnings = Vec::new();
        let mut loaded = Vec::new();
        for (_, row) in lacking.mix() {
            let Action::Load { song: name, bpm } = &row.action else { continue };
            let music = Music { name: name.clone(), bpm: *bpm };
            if loaded.contains(&music) || lacking.find_song(name, *bpm).is_some() {
                continue;
            }
            match self.find_song(&music)? {
                Some((song, warning)) => {
                    project.add(song);
                    warnings.extend(warning);
                }
                None => warnings.push(format!(
                    "{} has no music {name}, which the track loads",
                    self.path.display()
                )),
            }
            loaded.push(music);
        }
        Ok(Pulled { project, warnings })
    }

    /// One song, and a warning if its audio cannot be had.
    pub fn song(&self, music: &Music) -> Result<(Song, Option<String>), Error> {
        self.find_song(music)?
            .ok_or_else(|| Error::malformed(&self.path, format!("has no music {}", music.name)))
    }

    fn find_song(&self, wanted: &Music) -> Result<Option<(Song, Option<String>)>, Error> {
        let fields = |row: &Row<'_>| {
            let found = Some(music(row)).filter(|found| found.name == wanted.name)?;
            let stored = path_text::from_bytes(bytes(row, 2).to_vec());
            Some((found.bpm, stored, bytes(row, 4).to_vec(), text(row, 5)))
        };
        let rows = self.scan("MUSIC", fields)?;
        let Some((bpm, stored, grid, first_beat)) =
            rows.into_iter().max_by_key(|(bpm, ..)| *bpm == wanted.bpm)
        else {
            return Ok(None);
        };
        let name = &wanted.name;
        let first_beat = read_first_beat(&first_beat)
            .map_err(|cause| Error::malformed(&self.path, format!("music {name}: {cause}")))?;
        let is_file = stored.to_string_lossy().contains(['.', '/']);
        let found = if is_file {
            find_audio(&stored, self.root()).ok_or_else(|| {
                format!(
                    "The audio of {name} was not found at {}; locate it in the window",
                    stored.display()
                )
            })
        } else {
            self.unpack(name, stored.as_os_str().as_encoded_bytes())
        };
        let (path, warning) = match found {
            Ok(path) => (path, None),
            Err(warning) if is_file => (stored, Some(warning)),
            // A key is no file name, so the title stands in for one when a folder is searched.
            Err(warning) => (name.title.clone().into(), Some(warning)),
        };
        let grid = payload::read_grid(&grid)
            .map_err(self.damaged(format!("BpmBinary of music {name}")))?;
        Ok(Some((Song { grid, ..Song::new(name.clone(), path, bpm, first_beat) }, warning)))
    }

    pub(super) fn damaged(&self, what: String) -> impl FnOnce(capnp::Error) -> Error + '_ {
        move |error| Error::malformed(&self.path, format!("the {what} is damaged ({error})"))
    }
}

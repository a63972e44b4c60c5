//! Changing a database. Each change is one transaction.

use std::collections::BTreeMap;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row, TransactionBehavior, params};

use super::read::{bytes, music, scan, text, title};
use super::{Database, Music, TABLES, explain, payload};
use crate::model::{Arrangement, Project};
use crate::pdje::names;
use crate::pdje::rows::song::first_beat_spelled;
use crate::{Error, limits};

/// PDJE's reader refuses a longer message.
const LONGEST_MESSAGE: usize = 64 << 20;

fn size_warning(what: &str, message: &[u8]) -> Option<String> {
    let mebibytes = message.len().div_ceil(1 << 20);
    (message.len() > LONGEST_MESSAGE).then(|| {
        format!(
            "The {what} takes {mebibytes} MiB, and the runtime reads at most 64; split the track"
        )
    })
}

fn delete(
    connection: &Connection,
    table: &str,
    doomed: impl Fn(&Row<'_>) -> bool,
) -> rusqlite::Result<()> {
    // By row id, because old files hold the same name unencoded, and the tables have no keys.
    for id in
        scan(connection, table, |row| if doomed(row) { row.get::<_, i64>(0).ok() } else { None })?
    {
        connection.execute(&format!("DELETE FROM {table} WHERE rowid = ?"), [id])?;
    }
    Ok(())
}

impl Database {
    fn change<T>(
        &mut self,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T>,
    ) -> Result<T, Error> {
        let attempt = || {
            let transaction =
                self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            for (table, _, columns) in TABLES {
                transaction
                    .execute(&format!("CREATE TABLE IF NOT EXISTS {table} ( {columns} )"), [])?;
            }
            let result = work(&transaction)?;
            transaction.commit().map(|()| result)
        };
        let result = attempt().map_err(explain(&self.path))?;
        self.blank = false;
        Ok(result)
    }

    /// Fails as a write would if the database is locked, read-only or damaged. Changes nothing.
    pub fn require_writable(&mut self) -> Result<(), Error> {
        let read_only = self.connection.is_readonly(rusqlite::MAIN_DB).unwrap_or(false)
            || self.path.metadata().is_ok_and(|file| file.permissions().readonly());
        if read_only {
            return Err(Error::unsupported(
                &self.path,
                "is read-only; change its permissions or choose another root",
            ));
        }
        drop(
            self.connection
                .transaction_with_behavior(TransactionBehavior::Immediate)
                .map_err(explain(&self.path))?,
        );
        self.list().map(drop)
    }

    /// Whether PDJE can store a track under `title`.
    pub fn check_title(title: &str) -> Result<(), String> {
        match title.len() {
            0 => Err("The title is empty; give the track a name".to_owned()),
            bytes if bytes > limits::NAME_BYTES => Err(format!(
                "The title is too long: {bytes} bytes, over PDJE's limit of {}",
                limits::NAME_BYTES
            )),
            _ => Ok(()),
        }
    }

    /// Stores the project as the track `name`, and the songs that it loads with their paths as they are.
    /// Returns a warning for each other track whose music this changes.
    pub fn push(&mut self, name: &str, project: &Project) -> Result<Vec<String>, Error> {
        let songs: BTreeMap<_, _> =
            Arrangement::of(project).clips.into_iter().filter_map(|clip| clip.song).collect();
        let mut titles: Vec<_> =
            songs.values().map(|song| names::encode(&song.name.title)).collect();
        titles.sort();
        titles.dedup();
        let mix = payload::write_mix(project)
            .map_err(|error| Error::malformed(&self.path, error.to_string()))?;
        let notes = payload::write_notes(project);
        self.change(|connection| {
            delete(connection, "TRACK", |row| title(row) == name)?;
            let sizes = [size_warning("mix", &mix), size_warning("chart", &notes)];
            let mut warnings: Vec<_> = sizes.into_iter().flatten().collect();
            for song in songs.values() {
                let entry = Music { name: song.name.clone(), bpm: song.bpm() };
                let path = song.path.as_os_str().as_encoded_bytes();
                let grid = payload::write_grid(song);
                let first_beat = first_beat_spelled(song);
                let differs = |row: &Row<'_>| {
                    (path, &grid[..], &first_beat) != (bytes(row, 2), bytes(row, 4), &text(row, 5))
                };
                if !scan(connection, "MUSIC", |row| {
                    (music(row) == entry && differs(row)).then_some(())
                })?
                .is_empty()
                {
                    let loads_it = |row: &Row<'_>| {
                        text(row, 3)
                            .split(',')
                            .any(|loaded| names::decode(loaded) == song.name.title)
                    };
                    let warning = |row: &Row<'_>| {
                        format!(
                            "The track \"{}\" also loads {}, and now gets this version of it",
                            title(row),
                            song.name
                        )
                    };
                    warnings.extend(scan(connection, "TRACK", |row| {
                        loads_it(row).then(|| warning(row))
                    })?);
                }
                delete(connection, "MUSIC", |row| music(row) == entry)?;
                let title = names::encode(&song.name.title);
                let composer = names::encode(&song.name.composer);
                // The game opens these very bytes, which need not be Unicode.
                let path = ValueRef::Text(path);
                let values = params![title, composer, path, entry.bpm.0, grid, first_beat];
                connection.execute("INSERT INTO MUSIC VALUES (?, ?, ?, ?, ?, ?)", values)?;
            }
            let values = params![names::encode(name), mix, notes, titles.join(",")];
            connection.execute("INSERT INTO TRACK VALUES (?, ?, ?, ?)", values)?;
            Ok(warnings)
        })
    }

    /// Every track of that title. Its songs stay.
    pub fn delete_track(&mut self, name: &str) -> Result<(), Error> {
        self.change(|connection| delete(connection, "TRACK", |row| title(row) == name))
    }

    /// Removes the entry. Its audio file stays.
    pub fn delete_music(&mut self, entry: &Music) -> Result<(), Error> {
        self.change(|connection| delete(connection, "MUSIC", |row| music(row) == *entry))
    }
}

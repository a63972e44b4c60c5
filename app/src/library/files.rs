//! Keeping the library's songs in step with their files, which are only ever read.

use std::collections::{HashMap, HashSet};
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use beatloom_engine::AudioCache;
use beatloom_formats::files::{FileId, is_hidden, spelled_as_on_disk};
use rusqlite::{Connection, OptionalExtension, params};

use super::database::{Sql, json, now_ms, path_in, stored};
use super::{Entry, EntryId, Library, State, crates};
use crate::Failure;
use crate::preparation::Preparation;
use crate::songs::has_audio_ending;

const DEEPEST_FOLDER: usize = 12;
/// Another window waits for no more than this many rows.
pub(super) const BATCH: usize = 1000;
/// A file that is younger may still be being copied.
const SETTLED_AFTER: Duration = Duration::from_secs(4);

/// Differs once the file has been written to, even by a tagger that puts its time back.
fn stamp_of(metadata: &Metadata) -> String {
    let modified =
        metadata.modified().ok().and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
    #[cfg(unix)]
    let touched = {
        use std::os::unix::fs::MetadataExt;
        format!(" {}.{}", metadata.ctime(), metadata.ctime_nsec())
    };
    #[cfg(not(unix))]
    let touched = "";
    format!("{} {}{touched}", metadata.len(), modified.unwrap_or_default().as_nanos())
}

/// A file as it is now.
pub(super) struct Identity {
    stamp: String,
    pub fingerprint: String,
}

/// The folders that a scan looked in, for telling when another is due.
#[derive(Default)]
pub struct Watched {
    times: HashMap<PathBuf, Option<SystemTime>>,
    has_young_files: bool,
}

fn modified(folder: &Path) -> Option<SystemTime> {
    folder.metadata().and_then(|metadata| metadata.modified()).ok()
}

impl Watched {
    fn watch(&mut self, folder: &Path) {
        if !self.times.contains_key(folder) {
            self.times.insert(folder.to_owned(), modified(folder));
        }
    }

    pub fn has_changed(&self) -> bool {
        self.has_young_files || self.times.iter().any(|(folder, time)| modified(folder) != *time)
    }

    fn list_songs(&mut self, root: &Path, goes_on: &dyn Fn() -> bool) -> Vec<PathBuf> {
        let mut songs = Vec::new();
        let mut seen = HashSet::new();
        let mut waiting = vec![(root.to_owned(), 0)];
        while let Some((folder, depth)) = waiting.pop()
            && goes_on()
        {
            self.watch(&folder);
            // A link may lead back up.
            if !seen.insert(folder.canonicalize().unwrap_or(folder.clone())) {
                continue;
            }
            for entry in std::fs::read_dir(&folder).into_iter().flatten().flatten() {
                let path = entry.path();
                let is_a_folder = entry
                    .file_type()
                    .is_ok_and(|kind| kind.is_dir() || (kind.is_symlink() && path.is_dir()));
                if is_hidden(&entry) {
                    continue;
                } else if is_a_folder && depth < DEEPEST_FOLDER {
                    waiting.push((path, depth + 1));
                } else if !is_a_folder && has_audio_ending(&path) {
                    songs.push(path);
                }
            }
        }
        songs.sort();
        songs
    }
}

/// The song at `path`, which is added if it is new.
pub(super) fn enter(db: &Connection, path: &Path) -> Sql<EntryId> {
    let path = stored(&spelled_as_on_disk(path));
    let mut find = db.prepare_cached("SELECT id FROM songs WHERE path = ? AND NOT is_replaced")?;
    if let Some(id) = find.query_row([&path], |row| row.get(0)).optional()? {
        return Ok(EntryId(id));
    }
    db.prepare_cached("INSERT INTO songs (path, added) VALUES (?, ?)")?
        .execute(params![path, now_ms()])?;
    Ok(EntryId(db.last_insert_rowid()))
}

/// The same for a song that the user asks for, even one that they once removed.
pub(super) fn enter_shown(db: &Connection, path: &Path) -> Sql<EntryId> {
    let id = enter(db, path)?;
    if db
        .prepare_cached("UPDATE songs SET is_hidden = 0 WHERE id = ? AND is_hidden")?
        .execute([id.0])?
        > 0
    {
        crates::mark_changed(db)?;
    }
    Ok(id)
}

/// `old` is missing, and `new` has its sound: it has been moved. The two become one.
fn merge(db: &Connection, old: &Entry, new: &Entry) -> Sql<()> {
    let (mends, listed) = (new.mends.clone().or(&old.mends), new.listed.clone().or(&old.listed));
    db.execute(
        "UPDATE songs AS new SET mends = ?3, listed = ?4, added = old.added, \
         is_hidden = old.is_hidden AND new.is_hidden, prepared_at = coalesce(new.prepared_at, old.prepared_at), \
         used_at = coalesce(new.used_at, old.used_at), used_in = coalesce(new.used_in, old.used_in) \
         FROM songs AS old WHERE old.id = ?1 AND new.id = ?2",
        params![old.id.0, new.id.0, json(&mends)?, json(&listed)?],
    )?;
    db.execute("UPDATE OR IGNORE crate_songs SET song = ?2 WHERE song = ?1", [old.id.0, new.id.0])?;
    db.execute("DELETE FROM songs WHERE id = ?", [old.id.0])?;
    crates::mark_changed(db)
}

/// Gives song `id` the identity and the tags that its file has. Returns the song that is at its path.
fn attach(
    db: &Connection,
    mut id: EntryId,
    path: &Path,
    file: &Identity,
    tags: &Preparation,
) -> Sql<EntryId> {
    // Nothing that the user made for one song may pass to another that takes its file's name.
    let was_replaced = db.execute(
        "UPDATE songs SET is_replaced = 1, is_missing = 1 WHERE id = ?1 AND fingerprint != ?2 AND \
         (mends != '{}' OR listed != '{}' OR used_at NOT NULL OR id IN (SELECT song FROM crate_songs WHERE song = ?1))",
        params![id.0, file.fingerprint],
    )?;
    if was_replaced > 0 {
        mark_missing(db, id)?;
        id = enter(db, path)?;
    }
    db.execute(
        "UPDATE songs SET stamp = ?2, fingerprint = ?3, tags = ?4, is_missing = 0, fault = NULL WHERE id = ?1",
        params![id.0, file.stamp, file.fingerprint, json(tags)?],
    )?;
    for twin in Entry::all(
        db,
        "fingerprint = ? AND id != ? ORDER BY prepared_at DESC",
        params![file.fingerprint, id.0],
    )? {
        let Some(own) = Entry::with_id(db, id)? else { break };
        if twin.state == State::Missing || !twin.path.is_file() {
            merge(db, &twin, &own)?;
        } else if own.prepared_at.is_none() && twin.prepared_at.is_some() {
            db.execute(
                "UPDATE songs SET mends = ?, listed = ?, prepared_at = ? WHERE id = ?",
                params![
                    json(&twin.mends.without_names())?,
                    json(&twin.listed.without_names())?,
                    twin.prepared_at,
                    id.0
                ],
            )?;
        }
    }
    Ok(id)
}

fn mark_missing(db: &Connection, id: EntryId) -> Sql<()> {
    db.execute("UPDATE songs SET is_missing = 1 WHERE id = ?", [id.0])?;
    let has_its_sound =
        "fingerprint = (SELECT fingerprint FROM songs WHERE id = ?) AND NOT is_missing";
    // A move to another drive is a copy, and then the original goes.
    let copy = Entry::all(db, has_its_sound, [id.0])?.into_iter().find(|copy| copy.path.is_file());
    match Entry::with_id(db, id)?.zip(copy) {
        Some((old, copy)) => merge(db, &old, &copy),
        None => Ok(()),
    }
}

impl Library {
    /// Reads the whole file, unless it is known and unchanged. With `remembers` it is known after.
    pub(super) fn identity(
        &self,
        path: &Path,
        cache: &AudioCache,
        remembers: bool,
    ) -> Result<Identity, Failure> {
        let stamp = stamp_of(&path.metadata().map_err(beatloom_formats::Error::io(path))?);
        let known = self.read(|db| {
            let mut find = db.prepare_cached(
                "SELECT fingerprint FROM fingerprints WHERE path = ? AND stamp = ?",
            )?;
            find.query_row([&stored(path), &stamp], |row| row.get(0)).optional()
        })?;
        if let Some(fingerprint) = known {
            return Ok(Identity { stamp, fingerprint });
        }
        let fingerprint = format!("{:032x}", cache.fingerprint(path)?);
        if remembers {
            let row = [&stored(path), &stamp, &fingerprint];
            self.write(|db| db.execute("REPLACE INTO fingerprints VALUES (?, ?, ?)", row))?;
        }
        Ok(Identity { stamp, fingerprint })
    }

    /// Adds the file if it is new, and brings its song up to date with it.
    pub(super) fn take_in(
        &self,
        path: &Path,
        cache: &AudioCache,
        shows: bool,
    ) -> Result<(EntryId, Identity), Failure> {
        let tags = Preparation::of_tags(&cache.info(path)?);
        let file = self.identity(path, cache, true)?;
        let id = self.write(|db| {
            let id = if shows { enter_shown(db, path)? } else { enter(db, path)? };
            attach(db, id, path, &file, &tags)
        })?;
        Ok((id, file))
    }

    /// Notes why the song cannot be played, until its file changes.
    pub(super) fn note_fault(&self, entry: &Entry, fault: &Failure) -> Result<(), Failure> {
        let stamp = entry.path.metadata().ok().map(|metadata| stamp_of(&metadata));
        self.write(|db| match &stamp {
            None => mark_missing(db, entry.id),
            Some(stamp) => {
                let values = params![stamp, fault.to_string(), entry.id.0];
                db.execute("UPDATE songs SET stamp = ?, fault = ? WHERE id = ?", values).map(drop)
            }
        })
    }

    /// Both must be absolute. The folders' songs come with the next [`scan`](Self::scan).
    pub fn add(&self, folders: &[PathBuf], songs: &[PathBuf]) -> Result<(), Failure> {
        self.write(|db| {
            for folder in folders {
                db.execute(
                    "INSERT OR IGNORE INTO folders VALUES (?)",
                    [stored(&spelled_as_on_disk(folder))],
                )?;
            }
            songs.iter().try_for_each(|song| enter_shown(db, song).map(drop))
        })
    }

    /// Its songs stay.
    pub fn forget_folder(&self, folder: &Path) -> Result<(), Failure> {
        self.write(|db| {
            db.execute("DELETE FROM folders WHERE path = ?", [stored(folder)]).map(drop)
        })
    }

    /// What the user set is kept, for when a song is added again.
    pub fn set_hidden(&self, songs: &[EntryId], is_hidden: bool) -> Result<(), Failure> {
        self.write(|db| {
            let mut hide = db.prepare_cached("UPDATE songs SET is_hidden = ? WHERE id = ?")?;
            songs.iter().try_for_each(|id| hide.execute(params![is_hidden, id.0]).map(drop))?;
            crates::mark_changed(db)
        })
    }

    /// Finds the files that are new, changed, gone or back. It opens none of them.
    pub fn scan(&self, goes_on: &dyn Fn() -> bool) -> Result<Watched, Failure> {
        let mut watched = Watched::default();
        let (folders, known) = self.read(|db| {
            let mut folders = db.prepare_cached("SELECT path FROM folders")?;
            let folders = folders.query_map([], |row| path_in(row, 0))?.collect::<Sql<Vec<_>>>()?;
            let mut songs = db.prepare_cached(
                "SELECT path, id, stamp, is_missing FROM songs WHERE NOT is_replaced",
            )?;
            let song = |row: &rusqlite::Row<'_>| {
                Ok((
                    path_in(row, 0)?,
                    Known { id: EntryId(row.get(1)?), stamp: row.get(2)?, is_missing: row.get(3)? },
                ))
            };
            let known = songs.query_map([], song)?.collect::<Sql<HashMap<_, _>>>()?;
            Ok((folders, known))
        })?;
        let mut changes = Vec::new();
        // Where capitals do not count, a song whose capitals were changed still has its old path.
        let small = |path: &Path| path.to_string_lossy().to_lowercase();
        let mut by_small_letters = None;
        for folder in folders {
            for path in watched.list_songs(&spelled_as_on_disk(&folder), goes_on) {
                if known.contains_key(&path) {
                    continue;
                }
                let twins: &HashMap<_, _> = by_small_letters.get_or_insert_with(|| {
                    known.iter().map(|song| (small(song.0), song)).collect()
                });
                changes.push(match twins.get(&small(&path)) {
                    Some((old, song)) if FileId::of(old) == FileId::of(&path) => {
                        Change::Respelled(song.id, path)
                    }
                    _ => Change::New(path),
                });
            }
        }
        watched.has_young_files = !changes.is_empty();
        for (path, song) in known.iter().take_while(|_| goes_on()) {
            if let Some(folder) = path.parent() {
                watched.watch(folder);
            }
            let metadata = path.metadata().ok().filter(Metadata::is_file);
            let age = metadata.as_ref().and_then(|file| file.modified().ok()?.elapsed().ok());
            watched.has_young_files |= age.is_some_and(|age| age < SETTLED_AFTER);
            changes.extend(match metadata.as_ref().map(stamp_of) {
                None if !song.is_missing => Some(Change::Gone(song.id)),
                Some(stamp)
                    if song.is_missing || song.stamp.as_ref().is_some_and(|old| *old != stamp) =>
                {
                    Some(Change::There(song.id, stamp))
                }
                _ => None,
            });
        }
        for batch in changes.chunks(BATCH).take_while(|_| goes_on()) {
            self.write(|db| batch.iter().try_for_each(|change| change.store(db)))?;
        }
        Ok(watched)
    }
}

struct Known {
    id: EntryId,
    stamp: Option<String>,
    is_missing: bool,
}

enum Change {
    New(PathBuf),
    Respelled(EntryId, PathBuf),
    Gone(EntryId),
    /// With its file's stamp. If that is another than it had, the file is read again.
    There(EntryId, String),
}

impl Change {
    fn store(&self, db: &Connection) -> Sql<()> {
        match self {
            Self::New(path) => enter(db, path).map(drop),
            Self::Respelled(id, path) => {
                let update = "UPDATE OR IGNORE songs SET path = ? WHERE id = ?";
                db.execute(update, params![stored(path), id.0]).map(drop)
            }
            Self::Gone(id) => mark_missing(db, *id),
            Self::There(id, stamp) => {
                let update = "UPDATE songs SET is_missing = 0, stamp = iif(stamp = ?2, stamp, NULL) WHERE id = ?1";
                db.prepare_cached(update)?.execute(params![id.0, stamp]).map(drop)
            }
        }
    }
}

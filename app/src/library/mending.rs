//! Storing what the user sets for a song, and where they used it.

use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use rusqlite::params;

use super::database::{json, now_ms, stored};
use super::files::enter;
use super::{Entry, EntryId, Library};
use crate::Failure;
use crate::preparation::Preparation;

impl Library {
    /// Gives the song the mends that `change` makes of it.
    ///
    /// Other files with the same sound get them too, but for the names.
    pub fn mend(&self, id: EntryId, change: impl Fn(&Entry) -> Preparation) -> Result<(), Failure> {
        let done = self.write(|db| {
            let Some(entry) = Entry::with_id(db, id)? else { return Ok(None) };
            let new = change(&entry);
            let with_its_sound =
                "id = ?1 OR fingerprint = (SELECT fingerprint FROM songs WHERE id = ?1)";
            for twin in Entry::all(db, with_its_sound, [id.0])? {
                let Preparation { title, artist, .. } =
                    if twin.id == id { new.clone() } else { twin.mends };
                let mends = json(&Preparation { title, artist, ..new.clone() })?;
                db.execute(
                    "UPDATE songs SET mends = ?, prepared_at = ? WHERE id = ?",
                    params![mends, now_ms(), twin.id.0],
                )?;
            }
            Ok(Some(()))
        })?;
        done.ok_or_else(|| Failure::new("That song is no longer in the library"))
    }

    /// The same for a mend that was made in a project. The file joins the library if it is new.
    pub fn mend_file(
        &self,
        path: &Path,
        mend: &Preparation,
        cache: &AudioCache,
    ) -> Result<(), Failure> {
        let id = if path.is_file() {
            self.take_in(path, cache, true)?.0
        } else {
            self.write(|db| enter(db, path))?
        };
        self.mend(id, |entry| mend.clone().or(&entry.mends))
    }

    /// The song that has the sound of the file at `path`, by preference the one at that path.
    pub fn entry_of(&self, path: &Path, cache: &AudioCache) -> Result<Option<Entry>, Failure> {
        self.entry_with(path, &self.identity(path, cache, true)?.fingerprint)
    }

    pub(super) fn entry_with(
        &self,
        path: &Path,
        fingerprint: &str,
    ) -> Result<Option<Entry>, Failure> {
        self.read(|db| {
            let is_it = "fingerprint = ?1 OR (path = ?2 AND NOT is_replaced AND fingerprint IS NULL) \
                         ORDER BY path = ?2 DESC, is_missing DESC, prepared_at DESC";
            Entry::first(db, is_it, [fingerprint, &stored(path)])
        })
    }

    /// Notes that a set with these files was saved now.
    pub fn mark_used(&self, files: &[PathBuf], set: &str) -> Result<(), Failure> {
        self.write(|db| {
            for file in files {
                let id = enter(db, file)?;
                db.execute(
                    "UPDATE songs SET used_at = ?, used_in = ? WHERE id = ?",
                    params![now_ms(), set, id.0],
                )?;
            }
            Ok(())
        })
    }
}

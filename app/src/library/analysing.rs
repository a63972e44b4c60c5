//! Analysing each sound once, and keeping its waveform.

use std::path::Path;
use std::sync::Arc;

use beatloom_engine::{AudioCache, Peaks};
use rusqlite::{OptionalExtension, params};

use super::database::{json, json_in};
use super::energy::energy;
use super::{Entry, EntryId, Library, State};
use crate::Failure;
use crate::jobs::Progress;
use crate::preparation::Preparation;
use crate::songs::{Heard, for_each_song};

const KEEP_WAVEFORM: &str = "REPLACE INTO waveforms VALUES (?, ?)";

impl Library {
    pub(super) fn stored_analysis(&self, fingerprint: &str) -> Result<Option<Heard>, Failure> {
        let find = "SELECT heard FROM analyses WHERE fingerprint = ?";
        Ok(self
            .read(|db| db.query_row(find, [fingerprint], |row| json_in(row, 0)).optional())?
            .flatten())
    }

    /// The analysis of the file at `path`, which has this fingerprint. It is made if it is not stored.
    pub(super) fn analysis(
        &self,
        path: &Path,
        fingerprint: &str,
        cache: &AudioCache,
        progress: &dyn Fn(f32) -> bool,
    ) -> Result<Heard, Failure> {
        if let Some(heard) = self.stored_analysis(fingerprint)? {
            return Ok(heard);
        }
        let heard = Heard::of(path, cache, &|share| progress(0.8 * share))?;
        let peaks = Peaks::measure(cache, path, &|| !progress(0.9))?;
        let (grid, key) = (heard.grid.clone(), heard.facts.key);
        let summary = Preparation {
            grid,
            key,
            beats_a_bar: Some(heard.facts.beats_a_bar()),
            length: Some(heard.length),
            ..Preparation::default()
        };
        let (energy, outline) = (energy(&heard, &peaks), peaks.outline_bytes());
        let kept = self.write(|db| {
            let row = params![fingerprint, json(&summary)?, energy, json(&heard)?];
            db.execute("INSERT OR IGNORE INTO analyses VALUES (?, ?, ?, ?)", row)?;
            db.execute(KEEP_WAVEFORM, params![fingerprint, outline])
        });
        // A full disk costs only the time to analyse it again.
        if let Err(failure) = kept {
            self.tell(failure.to_string());
        }
        Ok(heard)
    }

    /// Moves the grid that a list gave song `id` onto its sound, if that is still to be done.
    pub(super) fn align(
        &self,
        id: EntryId,
        heard: &Heard,
        cache: &AudioCache,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Option<Entry>, Failure> {
        let entry = self.read(|db| Entry::with_id(db, id))?;
        let Some(Entry { listed, path, .. }) =
            entry.as_ref().filter(|own| own.listed.needs_aligning(&own.path))
        else {
            return Ok(entry);
        };
        let aligned = listed.clone().aligned(path, heard.facts.body[1], cache, cancelled);
        self.write(|db| {
            let update = "UPDATE songs SET listed = ? WHERE id = ? AND listed = ?";
            db.execute(update, params![json(&aligned)?, id.0, json(listed)?])?;
            Entry::with_id(db, id)
        })
    }

    /// Reads the song's file, and with `analyses` analyses it. A fault of the file's is noted with it.
    pub(super) fn work_on(
        &self,
        entry: &Entry,
        analyses: bool,
        cache: &AudioCache,
        progress: &dyn Fn(f32) -> bool,
    ) -> Result<(), Failure> {
        let done = self.take_in(&entry.path, cache, false).and_then(|(id, file)| {
            if analyses {
                let heard = self.analysis(&entry.path, &file.fingerprint, cache, progress)?;
                self.align(id, &heard, cache, &|| !progress(1.0))?;
            }
            Ok(())
        });
        match done {
            Err(fault) if progress(1.0) => self.note_fault(entry, &fault),
            other => other,
        }
    }

    /// Reads and analyses every song that waits for it, on every core.
    pub fn analyse_all(&self, cache: &AudioCache, progress: &Progress) -> Result<(), Failure> {
        let snapshot = self.snapshot()?;
        let waits = |entry: &&Arc<Entry>| matches!(entry.state, State::Unread | State::Unanalysed);
        let waiting: Vec<_> = snapshot.entries.values().filter(waits).collect();
        for_each_song(&waiting, progress, |entry, progress| {
            self.work_on(entry, true, cache, progress)
        })
        .into_iter()
        .collect()
    }

    /// The waveform of any audio file, at [`Peaks::OUTLINE_BIN`]. It is decoded only the first time.
    pub fn outline(
        &self,
        path: &Path,
        cache: &AudioCache,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Peaks, Failure> {
        let fingerprint = self.identity(path, cache, true).ok().map(|file| file.fingerprint);
        let find = "SELECT outline FROM waveforms WHERE fingerprint = ?";
        let stored =
            self.read(|db| db.query_row(find, [&fingerprint], |row| row.get::<_, Vec<u8>>(0)));
        if let Some(peaks) = stored.ok().and_then(|bytes| Peaks::from_outline_bytes(&bytes)) {
            return Ok(peaks);
        }
        let peaks = Peaks::measure(cache, path, cancelled)?;
        let outline = peaks.outline_bytes();
        if let Some(fingerprint) = fingerprint {
            // The waveform is drawn whether or not it can be kept.
            let _ = self.write(|db| db.execute(KEEP_WAVEFORM, params![fingerprint, outline]));
        }
        Ok(Peaks::from_outline_bytes(&outline).unwrap_or(peaks))
    }
}

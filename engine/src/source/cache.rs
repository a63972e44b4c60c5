//! Decoded audio, shared between decks and bounded in size.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use beatloom_formats::files::FileVersion;
use beatloom_formats::model::{Frames, Seconds};

use super::faults::missing_or;
use super::file::{AudioFile, AudioInfo, guarded};
use super::packets::Packets;
use crate::{Error, Frame};

pub(super) const CHUNK: usize = 8192;
/// 64 MiB, or nearly three minutes of sound.
const MOST_CHUNKS: usize = (64 << 20) / (CHUNK * size_of::<Frame>());
/// 2 MiB, which covers the furthest that a deck looks ahead.
const MOST_CHUNKS_OF_A_PASS: usize = 32;
const MOST_FILES: usize = 256;
const UNKNOWN_SAMPLE_LENGTH: Seconds = Seconds(30.0);
const EMPTY_FILE_BYTES: u64 = 100;

/// A file's id and the number of a chunk in it.
type Key = (u64, i64);

#[derive(Default)]
struct Shelves {
    files: HashMap<PathBuf, Arc<AudioFile>>,
    last_id: u64,
    warned: HashSet<u64>,
    warnings: Vec<String>,
    /// Of the samples that have been opened. There can be far more of them than `files` holds.
    sample_lengths: HashMap<PathBuf, Frames>,
    failures_told: HashSet<String>,
}

struct Chunk {
    last_use: u64,
    frames: Arc<[Frame]>,
}

struct Chunks {
    by_key: HashMap<Key, Chunk>,
    by_last_use: BTreeMap<u64, Key>,
    clock: u64,
    most: usize,
}

impl Chunks {
    fn at_most(most: usize) -> Arc<Mutex<Self>> {
        Arc::new(Mutex::new(Self {
            by_key: HashMap::new(),
            by_last_use: BTreeMap::new(),
            clock: 0,
            most,
        }))
    }

    fn keep(&mut self, key: Key, frames: Arc<[Frame]>) {
        self.clock += 1;
        if let Some(earlier) = self.by_key.insert(key, Chunk { last_use: self.clock, frames }) {
            self.by_last_use.remove(&earlier.last_use);
        }
        self.by_last_use.insert(self.clock, key);
        if self.by_key.len() > self.most
            && let Some((_, oldest)) = self.by_last_use.pop_first()
        {
            self.by_key.remove(&oldest);
        }
    }
}

/// A handle: clones share one cache. Its locks are never held during I/O or decoding.
#[derive(Clone)]
pub struct AudioCache {
    shelves: Arc<Mutex<Shelves>>,
    chunks: Arc<Mutex<Chunks>>,
}

impl Default for AudioCache {
    fn default() -> Self {
        Self { shelves: Arc::default(), chunks: Chunks::at_most(MOST_CHUNKS) }
    }
}

impl AudioCache {
    /// For going through a song once. It shares what is known of the files, and keeps so little
    /// sound that this stays in the processor's cache and pushes nothing out of ours.
    pub(crate) fn for_one_pass(&self) -> Self {
        Self { shelves: self.shelves.clone(), chunks: Chunks::at_most(MOST_CHUNKS_OF_A_PASS) }
    }
    /// Opens the file, which also shows whether it can be decoded.
    pub fn info(&self, path: &Path) -> Result<AudioInfo, Error> {
        Ok(self.file(path)?.info.clone())
    }

    /// The picture in the file's tags, in whatever format it has there.
    pub fn cover(&self, path: &Path) -> Result<Option<Arc<[u8]>>, Error> {
        guarded(path, || super::file::cover(path))
    }

    /// A digest of the file's sound as it is coded, which new tags and a new name leave the same.
    /// It reads the whole file, and decodes none of it.
    pub fn fingerprint(&self, path: &Path) -> Result<u128, Error> {
        let file = self.file(path)?;
        guarded(path, || {
            let mut digest = xxhash_rust::xxh3::Xxh3::new();
            for part in &file.parts {
                digest.update(&part.rate.to_le_bytes());
                let mut packets = Packets::open(part.clone())?;
                while let Some((_, packet)) = packets.next()? {
                    digest.update(&packet.data);
                }
            }
            Ok(digest.digest128())
        })
    }

    /// Damage met since the last call, once for each file.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.shelves().warnings)
    }

    /// A sample that cannot be played has none, and gives a warning.
    pub(crate) fn sample_length(&self, path: &Path) -> Frames {
        if let Some(length) = self.shelves().sample_lengths.get(path) {
            return *length;
        }
        match self.file(path) {
            Ok(file) => {
                let length = file.info.length.unwrap_or(UNKNOWN_SAMPLE_LENGTH).frames();
                self.shelves().sample_lengths.insert(path.to_owned(), length);
                length
            }
            // Mappers silence a hitsound with a file that has a header and no sound.
            Err(_) if path.metadata().is_ok_and(|file| file.len() <= EMPTY_FILE_BYTES) => Frames(0),
            Err(error) => {
                self.warn_once(&error);
                Frames(0)
            }
        }
    }

    pub(crate) fn warn_once(&self, error: &Error) {
        let mut shelves = self.shelves();
        if shelves.failures_told.insert(error.to_string()) {
            shelves.warnings.push(error.to_string());
        }
    }

    fn shelves(&self) -> MutexGuard<'_, Shelves> {
        self.shelves.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn chunks(&self) -> MutexGuard<'_, Chunks> {
        self.chunks.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn new_id(&self) -> u64 {
        let mut shelves = self.shelves();
        shelves.last_id += 1;
        shelves.last_id
    }

    pub(super) fn file(&self, path: &Path) -> Result<Arc<AudioFile>, Error> {
        let metadata = path.metadata().map_err(|error| missing_or(path, error))?;
        if !metadata.is_file() || metadata.len() == 0 {
            return Err(Error::audio(
                path,
                if metadata.is_file() { "is empty" } else { "is not a file" },
            ));
        }
        let version = FileVersion::from(&metadata);
        if let Some(file) = self.shelves().files.get(path).filter(|file| file.version == version) {
            return Ok(file.clone());
        }
        let id = self.new_id();
        let file = Arc::new(guarded(path, || AudioFile::open(path, id, version))?);
        if let Some(lost) = &file.lost {
            self.warn(&file, lost.clone());
        }
        let mut shelves = self.shelves();
        if let Some((known, length)) = shelves.sample_lengths.get_mut(path).zip(file.info.length) {
            *known = length.frames();
        }
        let files = &mut shelves.files;
        if files.len() >= MOST_FILES {
            files.retain(|_, file| Arc::strong_count(file) > 1);
        }
        files.insert(path.to_owned(), file.clone());
        Ok(file)
    }

    pub(super) fn chunk(&self, key: Key) -> Option<Arc<[Frame]>> {
        let mut chunks = self.chunks();
        let frames = chunks.by_key.get(&key)?.frames.clone();
        chunks.keep(key, frames.clone());
        Some(frames)
    }

    pub(super) fn keep(&self, key: Key, chunk: Arc<[Frame]>) {
        self.chunks().keep(key, chunk);
    }

    pub(super) fn warn(&self, file: &AudioFile, what: String) {
        // A file that was rewritten under its reader only seems damaged.
        if self.shelves().warned.contains(&file.id)
            || FileVersion::of(&file.path) != Some(file.version)
        {
            return;
        }
        let mut shelves = self.shelves();
        if shelves.warned.insert(file.id) {
            shelves.warnings.push(format!("{} {what}", file.path.display()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_chunk_makes_room() {
        let cache = AudioCache::default();
        let chunk = Arc::<[Frame]>::from([]);
        for number in 0..MOST_CHUNKS as i64 + 1 {
            cache.keep((1, number), chunk.clone());
            cache.chunk((1, 0));
        }
        assert_eq!(cache.chunks().by_key.len(), MOST_CHUNKS);
        assert!(cache.chunk((1, 0)).is_some() && cache.chunk((1, 1)).is_none());
    }
}

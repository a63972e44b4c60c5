//! Decoded audio, shared between decks and bounded in size.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use super::file::{AudioFile, AudioInfo, guarded, missing_or};
use crate::{Error, Frame};

pub(super) const CHUNK: usize = 8192;
/// 64 MiB, or nearly three minutes of sound.
const MOST_CHUNKS: usize = (64 << 20) / (CHUNK * size_of::<Frame>());
const MOST_FILES: usize = 256;

/// A file's id and the number of a chunk in it.
type Key = (u64, i64);
type Version = (u64, Option<SystemTime>);

#[derive(Default)]
struct Shelves {
    files: HashMap<PathBuf, (Version, Arc<AudioFile>)>,
    chunks: HashMap<Key, (u64, Arc<[Frame]>)>,
    by_last_use: BTreeMap<u64, Key>,
    clock: u64,
    warned: HashSet<u64>,
    warnings: Vec<String>,
}

impl Shelves {
    fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }
}

/// A handle: clones share one cache. Its lock is never held during I/O or decoding.
#[derive(Clone, Default)]
pub struct AudioCache(Arc<Mutex<Shelves>>);

impl AudioCache {
    /// Opens the file, which also shows whether it can be decoded.
    pub fn info(&self, path: &Path) -> Result<AudioInfo, Error> {
        Ok(self.file(path)?.info.clone())
    }

    /// The picture in the file's tags, in whatever format it has there.
    pub fn cover(&self, path: &Path) -> Result<Option<Arc<[u8]>>, Error> {
        guarded(path, || super::file::cover(path))
    }

    /// Damage met since the last call, once for each file.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.shelves().warnings)
    }

    fn shelves(&self) -> MutexGuard<'_, Shelves> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn file(&self, path: &Path) -> Result<Arc<AudioFile>, Error> {
        let metadata = path.metadata().map_err(|error| missing_or(path, error))?;
        if !metadata.is_file() || metadata.len() == 0 {
            return Err(Error::audio(
                path,
                if metadata.is_file() { "is empty" } else { "is not a file" },
            ));
        }
        let version = (metadata.len(), metadata.modified().ok());
        if let Some((_, file)) =
            self.shelves().files.get(path).filter(|(known, _)| *known == version)
        {
            return Ok(file.clone());
        }
        let id = self.shelves().tick();
        let file = Arc::new(guarded(path, || AudioFile::open(path, id))?);
        file.lost.iter().for_each(|lost| self.warn(&file, lost.clone()));
        let files = &mut self.shelves().files;
        if files.len() >= MOST_FILES {
            files.retain(|_, (_, file)| Arc::strong_count(file) > 1);
        }
        files.insert(path.to_owned(), (version, file.clone()));
        Ok(file)
    }

    pub(super) fn chunk(&self, key: Key) -> Option<Arc<[Frame]>> {
        let chunk = self.shelves().chunks.get(&key)?.1.clone();
        self.keep(key, chunk.clone());
        Some(chunk)
    }

    pub(super) fn keep(&self, key: Key, chunk: Arc<[Frame]>) {
        let mut shelves = self.shelves();
        let now = shelves.tick();
        if let Some((used, _)) = shelves.chunks.insert(key, (now, chunk)) {
            shelves.by_last_use.remove(&used);
        }
        shelves.by_last_use.insert(now, key);
        if shelves.chunks.len() > MOST_CHUNKS
            && let Some((_, oldest)) = shelves.by_last_use.pop_first()
        {
            shelves.chunks.remove(&oldest);
        }
    }

    pub(super) fn warn(&self, file: &AudioFile, what: String) {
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
        let (cache, chunk) = (AudioCache::default(), Arc::<[Frame]>::from([]));
        for number in 0..MOST_CHUNKS as i64 + 1 {
            cache.keep((1, number), chunk.clone());
            cache.chunk((1, 0));
        }
        assert_eq!(cache.shelves().chunks.len(), MOST_CHUNKS);
        assert!(cache.chunk((1, 0)).is_some() && cache.chunk((1, 1)).is_none());
    }
}

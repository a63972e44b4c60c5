//! Reading audio files as songs, with what the library knows of them.

use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::files::absolute;

use super::{Entry, Library};
use crate::Failure;
use crate::jobs::Progress;
use crate::songs::{FoundSong, Heard, for_each_song};

#[derive(Clone, Copy)]
pub struct SongReader<'a> {
    pub cache: &'a AudioCache,
    library: Option<&'a Library>,
    /// Whether what is read joins the library.
    adds: bool,
}

impl<'a> SongReader<'a> {
    /// Goes by the files alone.
    pub fn plain(cache: &'a AudioCache) -> Self {
        Self { cache, library: None, adds: false }
    }

    /// Leaves the library as it is.
    pub fn consulting(library: &'a Library, cache: &'a AudioCache) -> Self {
        Self { cache, library: Some(library).filter(|library| library.exists()), adds: false }
    }

    pub fn adding_to(library: &'a Library, cache: &'a AudioCache) -> Self {
        Self { cache, library: Some(library), adds: true }
    }

    /// On every core. The results are in the order of `files`.
    pub fn read(self, files: &[PathBuf], progress: &Progress) -> Vec<Result<FoundSong, Failure>> {
        for_each_song(files, progress, |path, progress| self.read_one(&absolute(path)?, progress))
    }

    fn read_one(self, path: &Path, progress: &dyn Fn(f32) -> bool) -> Result<FoundSong, Failure> {
        let info = self.cache.info(path)?;
        let (heard, entry) = match self
            .library
            .map(|library| (library, library.identity(path, self.cache, self.adds)))
        {
            Some((library, Ok(file))) => {
                self.through(library, path, &file.fingerprint, progress)?
            }
            other => {
                // A song can be used whatever is wrong with the library.
                if let Some((library, Err(failure))) = other {
                    library.tell(failure.to_string());
                }
                (Heard::of(path, self.cache, progress)?, None)
            }
        };
        let mut found = heard.song(path, &info);
        if let Some(entry) = entry {
            let listed =
                entry.listed.aligned(path, found.facts.body[1], self.cache, &|| !progress(1.0));
            let mut prepared = entry.mends.clone().or(&listed);
            found.mends = entry.mends;
            // A copy has the sound of the song, and names of its own.
            if entry.path != path && entry.path.is_file() {
                (prepared, found.mends) = (prepared.without_names(), found.mends.without_names());
            }
            prepared.give_to(&mut found.song, &mut found.facts);
            found.facts.prepared_at = entry.prepared_at;
        }
        Ok(found)
    }

    fn through(
        self,
        library: &Library,
        path: &Path,
        fingerprint: &str,
        progress: &dyn Fn(f32) -> bool,
    ) -> Result<(Heard, Option<Entry>), Failure> {
        if !self.adds {
            let stored = library.stored_analysis(fingerprint)?;
            let heard = stored.map_or_else(|| Heard::of(path, self.cache, progress), Ok)?;
            return Ok((heard, library.entry_with(path, fingerprint)?));
        }
        let heard = library.analysis(path, fingerprint, self.cache, progress)?;
        let added = library.take_in(path, self.cache, true);
        let entry =
            added.and_then(|(id, _)| library.align(id, &heard, self.cache, &|| !progress(1.0)));
        Ok((heard, entry.map_err(|failure| library.tell(failure.to_string())).ok().flatten()))
    }
}

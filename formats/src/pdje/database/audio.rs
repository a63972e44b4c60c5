//! The audio of a root: taking it out of PDJE's store, and clearing away what no track uses.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use md5::{Digest, Md5};

use super::read::{bytes, music};
use super::{Database, Music, payload, store};
use crate::Error;
use crate::files::{absolute, write_atomically};
use crate::model::{Action, Item, SongName};
use crate::pdje::AUDIO_FOLDER;

const STORE: &str = "rocksdb.db";

impl Database {
    /// The composer of a song that is a whole rendered mix.
    pub const BAKED_MIX: &str = "Baked mix";
    /// The composer of a song that is a project's rendered patterns.
    pub const BAKED_PATTERNS: &str = "Patterns";

    /// Has songs that are inside `rocksdb.db` written to `folder` as they are asked for.
    #[must_use]
    pub fn unpacking_into(mut self, folder: &Path) -> Self {
        self.unpacked = Some(folder.to_owned());
        self
    }

    /// The file that the song under `key` has been written to, or else a warning.
    pub(super) fn unpack(&self, name: &SongName, key: &[u8]) -> Result<PathBuf, String> {
        let store = self.root().join(STORE);
        let failed = |cause: String| {
            format!("The audio of {name} is inside {}, but {cause}", store.display())
        };
        let folder = self.unpacked.as_ref().ok_or_else(|| failed("it was not asked for".into()))?;
        let content = store::get(&store, key).map_err(|error| failed(error.to_string()))?;
        let file = absolute(&folder.join(file_name(&name.title, &content)));
        let written = file.and_then(|file| write_atomically(&file, &content).map(|()| file));
        written.map_err(|error| failed(format!("it cannot be written to {error}")))
    }

    /// The files that pushes have put in the audio folder, and that no track or song needs now.
    pub fn unused_audio(&self) -> Result<Vec<PathBuf>, Error> {
        let idle = self.idle_bakes()?;
        let named = |row: &rusqlite::Row<'_>| {
            if idle.contains(&music(row)) {
                return None;
            }
            let path = String::from_utf8_lossy(bytes(row, 2));
            path.rsplit(['/', '\\']).next().map(str::to_owned)
        };
        let needed: HashSet<String> = self.scan("MUSIC", named)?.into_iter().collect();
        let entries = std::fs::read_dir(self.root().join(AUDIO_FOLDER)).into_iter().flatten();
        let is_unused = |entry: &std::fs::DirEntry| {
            entry.file_name().to_str().is_some_and(|name| is_ours(name) && !needed.contains(name))
        };
        let mut files: Vec<_> =
            entries.flatten().filter(is_unused).map(|entry| entry.path()).collect();
        files.sort();
        Ok(files)
    }

    /// Deletes those of `files` that are still unused, and the baked songs that no track loads.
    pub fn delete_unused_audio(&mut self, files: &[PathBuf]) -> Result<(), Error> {
        let unused = self.unused_audio()?;
        // Rows first, so that none is left that names a missing file.
        self.idle_bakes()?.iter().try_for_each(|entry| self.delete_music(entry))?;
        let mut doomed = unused.iter().filter(|file| files.contains(file));
        doomed.try_for_each(|file| std::fs::remove_file(file).map_err(Error::io(file)))
    }

    fn idle_bakes(&self) -> Result<Vec<Music>, Error> {
        let mut idle = self.list()?.music;
        idle.retain(|entry| {
            [Self::BAKED_MIX, Self::BAKED_PATTERNS].contains(&&*entry.name.composer)
        });
        for mix in self.scan("TRACK", |row| Some(bytes(row, 1).to_vec()))? {
            let items =
                payload::read_mix(&mix).map_err(self.damaged("MixBinary of a track".into()))?;
            for item in items {
                if let Item::Mix(row) = item
                    && let Action::Load { song, bpm } = &row.action
                {
                    idle.retain(|entry| (&entry.name, entry.bpm) != (song, *bpm));
                }
            }
        }
        Ok(idle)
    }
}

/// A push names a file by its content.
fn is_ours(name: &str) -> bool {
    let Some((stem, "flac" | "wav")) = name.split_once('.') else { return false };
    stem.len() == 32 && stem.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// The store keeps no name, so one is made that two different songs cannot share.
fn file_name(title: &str, content: &[u8]) -> String {
    let ending = match content {
        [b'R', b'I', b'F', b'F', ..] => "wav",
        [b'f', b'L', b'a', b'C', ..] => "flac",
        // The only other kind that PDJE plays.
        _ => "mp3",
    };
    let plain = |letter: char| if letter.is_alphanumeric() { letter } else { '-' };
    let stem: String = title.chars().take(40).map(plain).collect();
    let digest = format!("{:x}", Md5::digest(content));
    format!("{stem}-{}.{ending}", &digest[..12])
}

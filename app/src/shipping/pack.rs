//! A pack as a whole: its `Pack.ini`, and its zip.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use beatloom_engine::export::Progress;
use beatloom_formats::Error;
use beatloom_formats::files::{NameFault, resolved, write_atomically};
use beatloom_formats::interchange::document::ChartFile;
use beatloom_formats::interchange::write_archive_with_progress;
use beatloom_formats::model::Milliseconds;

use super::{Guard, Staging, Stopped, Written};
use crate::Failure;

/// Mods and videos lie in folders of their own. This is also a bound on links that loop.
const DEEPEST_IN_A_SONG: usize = 8;
const SYNC_KEY: &str = "SyncOffset";

/// The two conventions for a StepMania song's offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PackSync {
    /// The notes are 9 ms early, as In The Groove's cabinets needed.
    Itg,
    Null,
}

impl PackSync {
    /// How much later the notes of a song must be made to change to this convention.
    pub fn shift_from_the_other(self) -> Milliseconds {
        Milliseconds(if self == Self::Null { 9.0 } else { -9.0 })
    }

    /// As `Pack.ini` spells it.
    pub fn name(self) -> &'static str {
        if self == Self::Null { "NULL" } else { "ITG" }
    }

    fn file_in(pack: &Path) -> PathBuf {
        let mut entries = entries_of(pack).into_iter();
        let is_it = |path: &PathBuf| {
            path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("pack.ini"))
        };
        entries.find(is_it).unwrap_or_else(|| pack.join("Pack.ini"))
    }

    /// What the pack's `Pack.ini` tells ITGmania.
    pub fn of_pack(pack: &Path) -> Option<Self> {
        let text = beatloom_formats::guess_text(&std::fs::read(Self::file_in(pack)).ok()?);
        let value = text.lines().find_map(|line| value_of(line, SYNC_KEY))?;
        [Self::Itg, Self::Null].into_iter().find(|sync| sync.name().eq_ignore_ascii_case(value))
    }

    /// Sets it in `Pack.ini`, which is made if there is none. The file's other lines stay.
    pub fn mark_pack(self, pack: &Path) -> Result<OldPackIni, Error> {
        let path = Self::file_in(pack);
        let old = if path.exists() { ChartFile::read(&path)? } else { ChartFile::empty(&path) };
        let text = beatloom_formats::guess_text(&old.bytes);
        let mut lines: Vec<&str> = text.lines().collect();
        let setting = format!("{SYNC_KEY}={}", self.name());
        let group = lines.iter().position(|line| line.trim() == "[Group]").unwrap_or_else(|| {
            lines.push("[Group]");
            lines.len() - 1
        });
        match lines.iter().position(|line| value_of(line, SYNC_KEY).is_some()) {
            Some(place) => lines[place] = &setting,
            None => lines.insert(group + 1, &setting),
        }
        // The game passes over a file that has no version.
        if lines.iter().all(|line| value_of(line, "Version").is_none()) {
            lines.insert(group + 1, "Version=1");
        }
        let written = old.with_text(&(lines.join("\n") + "\n")).bytes;
        write_atomically(&path, &written)?;
        Ok(OldPackIni { old, written })
    }
}

/// A `Pack.ini` as it was before it was marked.
pub struct OldPackIni {
    /// Empty if there was none.
    old: ChartFile,
    written: Vec<u8>,
}

impl OldPackIni {
    pub fn restore(self) -> Result<(), Failure> {
        let path = &self.old.path;
        if ChartFile::read(path)?.bytes != self.written {
            return Err(Failure::new(format!(
                "{} has been changed since, and stays",
                path.display()
            )));
        }
        if self.old.bytes.is_empty() {
            Ok(std::fs::remove_file(path).map_err(Error::io(path))?)
        } else {
            Ok(write_atomically(path, &self.old.bytes)?)
        }
    }
}

fn value_of<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    let (own, value) = line.split_once('=')?;
    (own.trim() == key).then(|| value.trim())
}

fn entries_of(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries.map(|entry| entry.path()).collect()
}

/// What systems and editors leave in a folder, and no player wants.
fn is_litter(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.starts_with('.')
        || ["thumbs.db", "desktop.ini", "__macosx"].contains(&name.as_str())
        || [".old", ".bak", ".zip"].iter().any(|ending| name.ends_with(ending))
}

#[derive(Default)]
struct Contents {
    files: BTreeSet<PathBuf>,
    litter: BTreeSet<PathBuf>,
}

impl Contents {
    fn add(&mut self, folder: &Path, depth: usize) {
        for path in entries_of(folder) {
            if is_litter(&path) {
                self.litter.insert(path);
            } else if path.is_file() {
                self.files.insert(path);
            } else if depth > 0 {
                self.add(&path, depth - 1);
            }
        }
    }
}

/// Zips the `songs`, which are folders in `pack`, with the pack's own banner and other files.
pub fn zip_pack(
    pack: &Path,
    songs: &[PathBuf],
    target: &Path,
    guard: &Guard,
    progress: Progress<'_>,
) -> Result<Written, Stopped> {
    let mut contents = Contents::default();
    let mut holders = BTreeSet::new();
    for song in songs {
        contents.add(song, if song == pack { 0 } else { DEEPEST_IN_A_SONG });
        holders.extend(song.ancestors().skip(1).take_while(|folder| folder.starts_with(pack)));
    }
    for holder in holders {
        contents.add(holder, 0);
    }
    // Unzipped into the game's Songs folder, it must make the pack's own.
    let top = pack.parent().unwrap_or(pack);
    let real_target = resolved(target);
    let mut entries = Vec::new();
    for file in contents.files.into_iter().filter(|file| *file != real_target) {
        entries.push((file.strip_prefix(top).unwrap_or(&file).to_owned(), file));
    }
    let staging = Staging::new(vec![target.to_owned()], guard)?;
    if !write_archive_with_progress(staging.file(0), &entries, progress)? {
        return Err(Failure::new("cancelled").into());
    }
    let files = staging.finish()?;
    let mut warnings = unfit_for_windows(entries.iter().map(|(name, _)| name.as_path()));
    for path in contents.litter.iter().filter(|path| **path != real_target) {
        warnings.push(format!("Left out: {}", path.strip_prefix(pack).unwrap_or(path).display()));
    }
    Ok(Written { files, warnings })
}

/// Most players unzip a pack on Windows. Returns a warning for each name that will not arrive.
fn unfit_for_windows<'a>(names: impl Iterator<Item = &'a Path>) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut seen = HashMap::new();
    for name in names {
        let shown = name.display();
        if let Some(fault) = NameFault::of(name) {
            warnings.push(format!("Rename {shown}: {fault}"));
        } else if let Some(twin) = seen.insert(shown.to_string().to_lowercase(), name) {
            warnings.push(format!("Rename {shown}: Windows takes it for {}", twin.display()));
        }
    }
    warnings
}

#[test]
fn names_that_windows_cannot_unzip_are_named() {
    let names = ["BG.png", "song.ogg", "Why?.sm", "bg.png"].map(Path::new);
    assert_eq!(
        unfit_for_windows(names.into_iter()),
        [
            "Rename Why?.sm: Windows does not allow '?' in a name",
            "Rename bg.png: Windows takes it for BG.png"
        ]
    );
}

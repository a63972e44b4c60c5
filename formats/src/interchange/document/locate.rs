//! Which chart files belong to one song, and which songs a folder holds.

use std::path::{Path, PathBuf};

use super::ChartFile;
use crate::interchange::assets::Folder;
use crate::interchange::family::is_a_map;
use crate::interchange::listing::Summary;
use crate::interchange::osu::{self, SongKey};
use crate::interchange::unread::has_an_unread_extension;
use crate::interchange::{Format, head_of, stepmania};
use crate::{Error, files, text};

/// Songs, pack, song: deep enough for a game's whole collection.
const DEEPEST: usize = 3;

/// The chart files of one song, which all lie in one folder.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SongFiles {
    /// One simfile, or the maps over one audio file. Never empty.
    charts: Vec<PathBuf>,
    twin: Option<PathBuf>,
}

impl SongFiles {
    /// Just this file, whatever lies beside it. It need not exist.
    pub fn alone(file: &Path) -> Self {
        Self { charts: vec![file.to_owned()], twin: None }
    }

    /// The song that the simfile or map at `file` is part of.
    pub fn containing(file: &Path) -> Result<Self, Error> {
        let file = files::absolute(file)?;
        let alone = Self::alone(&file);
        let mut songs = Self::in_folder(alone.folder()).into_iter();
        Ok(songs.find(|song| song.paths().any(|path| *path == file)).unwrap_or(alone))
    }

    /// The songs right in `folder`. Of one song at several rates, the usual one comes first.
    pub fn in_folder(folder: &Path) -> Vec<Self> {
        Self::among(&Entries::of(folder).files, folder)
    }

    /// The songs of a song folder, a pack or a folder of packs.
    pub fn under(folder: &Path) -> Vec<Self> {
        let entries = Entries::of(folder);
        let mut songs = Self::among(&entries.files, folder);
        let below: Vec<Self> =
            entries.folders.iter().flat_map(|inner| Self::down_to(inner, DEEPEST - 1)).collect();
        // A song's folder may hold a backup, and a pack a stray chart.
        let is_a_backup = below.iter().all(|song| song.folder() == below[0].folder());
        if songs.is_empty() || !is_a_backup {
            songs.extend(below);
        }
        songs
    }

    fn down_to(folder: &Path, depth: usize) -> Vec<Self> {
        let entries = Entries::of(folder);
        let songs = Self::among(&entries.files, folder);
        if !songs.is_empty() || depth == 0 {
            return songs;
        }
        entries.folders.iter().flat_map(|inner| Self::down_to(inner, depth - 1)).collect()
    }

    fn among(files: &[PathBuf], folder: &Path) -> Vec<Self> {
        let of_format = |format| -> Vec<&Path> {
            let paths = files.iter().map(PathBuf::as_path);
            paths.filter(|path| Format::of_name(path) == Some(format)).collect()
        };
        let mut songs = Self::simfiles(&of_format(Format::Ssc), of_format(Format::Sm));
        songs.extend(Self::map_sets(&of_format(Format::Osu), folder));
        if songs.is_empty() {
            // So that a change to the whole pack names the song that it has to leave out.
            songs.extend(
                files
                    .iter()
                    .find(|file| has_an_unread_extension(file))
                    .map(|file| Self::alone(file)),
            );
        }
        songs
    }

    fn simfiles(modern: &[&Path], mut old: Vec<&Path>) -> Vec<Self> {
        let is_a_pair = modern.len() == 1 && old.len() == 1;
        let mut songs = Vec::new();
        for ssc in modern {
            let stem = ssc.file_stem().unwrap_or_default();
            let is_twin = |sm: &&Path| {
                sm.file_stem().is_some_and(|own| own.eq_ignore_ascii_case(stem))
                    || (is_a_pair && have_one_audio(ssc, sm))
            };
            let twin = old.iter().position(is_twin).map(|place| old.remove(place).to_owned());
            songs.push(Self { twin, ..Self::alone(ssc) });
        }
        songs.extend(old.into_iter().map(Self::alone));
        songs
    }

    fn map_sets(maps: &[&Path], folder: &Path) -> Vec<Self> {
        let mut contents = Folder::new(folder);
        let mut sets: Vec<(SongKey, Vec<PathBuf>)> = Vec::new();
        let mut broken = Vec::new();
        for path in maps {
            let head = text::decode_any(&head_of(path).unwrap_or_default()).0;
            let Some(mut key) = osu::song_key(&head) else {
                if !is_a_map(&head) {
                    broken.push(Self::alone(path));
                }
                continue;
            };
            // Half of all maps name `audio.mp3`, so only a file that is there ties them together.
            if contents.find(&key.audio).is_some() {
                key.title.clear();
            }
            match sets.iter_mut().find(|(own, _)| *own == key) {
                Some((_, set)) => set.push(path.to_path_buf()),
                None => sets.push((key, vec![path.to_path_buf()])),
            }
        }
        sets.sort_by_key(|(key, set)| osu::rate_edit_rank(&key.audio, set.len()));
        let mut songs = Vec::new();
        for (_, mut charts) in sets {
            // The easiest is nearly always the shortest.
            charts.sort_by_cached_key(|path| path.metadata().map(|file| file.len()).ok());
            songs.push(Self { charts, twin: None });
        }
        songs.extend(broken);
        songs
    }

    /// The simfile that the game loads, or the first map.
    pub fn main(&self) -> &Path {
        &self.charts[0]
    }

    /// An `.sm` beside the `.ssc`, which only older games load.
    pub fn twin(&self) -> Option<&Path> {
        self.twin.as_deref()
    }

    /// The song's folder.
    pub fn folder(&self) -> &Path {
        self.main().parent().unwrap_or(self.main())
    }

    /// Every file, the twin last.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.charts.iter().chain(&self.twin)
    }

    /// In the order of [`paths`](Self::paths).
    pub fn read(&self) -> Result<Vec<ChartFile>, Error> {
        self.paths().map(|path| ChartFile::read(path)).collect()
    }

    /// Whether its maps are over an audio file of this name.
    pub fn plays(&self, audio: &Path) -> bool {
        let named = ChartFile::read(self.main()).map(|map| osu::audio_name(&map.text()));
        named
            .is_ok_and(|named| audio.file_name().is_some_and(|own| own.eq_ignore_ascii_case(named)))
    }

    /// Much quicker than opening it.
    pub fn summary(&self) -> Result<Summary, Error> {
        let mut all = ChartFile::read(self.main())?.summary();
        for path in &self.charts[1..] {
            let other = ChartFile::read(path)?.summary();
            all.charts.extend(other.charts);
            all.length.0 = all.length.0.max(other.length.0);
        }
        Ok(all)
    }
}

fn have_one_audio(a: &Path, b: &Path) -> bool {
    let audio = |path| ChartFile::read(path).map(|file| stepmania::audio_name(&file.text()));
    match (audio(a), audio(b)) {
        (Ok(a), Ok(b)) => a.eq_ignore_ascii_case(&b),
        _ => false,
    }
}

/// By name, without what systems and zip programs leave behind.
#[derive(Default)]
struct Entries {
    files: Vec<PathBuf>,
    folders: Vec<PathBuf>,
}

impl Entries {
    fn of(folder: &Path) -> Self {
        let mut entries = Self::default();
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            if files::is_hidden(&entry) || entry.file_name() == "__MACOSX" {
                continue;
            }
            let is_file = entry.file_type().is_ok_and(|kind| kind.is_file());
            if !is_file && entry.path().is_dir() {
                entries.folders.push(entry.path());
            } else {
                entries.files.push(entry.path());
            }
        }
        entries.files.sort();
        entries.folders.sort();
        entries
    }
}

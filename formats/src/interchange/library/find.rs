//! Finding the songs of a list that was made on another computer.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet, VecDeque};
use std::ffi::OsStr;
use std::fs::DirEntry;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::Track;
use crate::files::is_hidden;
use crate::model::Seconds;

/// A list in a home folder must not start a search of the whole disk.
const MOST_ENTRIES: usize = 200_000;
const DEEPEST: usize = 6;
const AS_STORED: usize = usize::MAX;
/// Lists round or cut a length to whole seconds.
const SAME_LENGTH: Seconds = Seconds(1.5);
/// Without their numbers.
const COMMON_NAMES: [&str; 12] = [
    "",
    "audio",
    "audiotrack",
    "interlude",
    "intro",
    "music",
    "outro",
    "skit",
    "song",
    "track",
    "unknown",
    "untitled",
];

/// Looks for files in one folder and below it, which it reads at most once.
pub struct Finder {
    folder: PathBuf,
    /// By their names in small letters, the shallowest first.
    files: OnceCell<HashMap<String, Vec<PathBuf>>>,
}

impl Finder {
    /// Reads nothing yet.
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), files: OnceCell::new() }
    }

    /// `stored` itself, or else the file below the folder that is surely the same.
    pub fn find(&self, stored: &Path) -> Option<PathBuf> {
        let track = Track { path: stored.to_owned(), ..Track::default() };
        self.find_all(&[&track], &|_| None).pop().flatten()
    }

    /// The file of each of a list's tracks. One is never given another song of its file's name.
    ///
    /// A file that is not where the list says is looked for by the last parts of its path. Its name
    /// alone is enough only if nothing speaks against that, or if `length_of` confirms it.
    pub fn find_all(
        &self,
        tracks: &[&Track],
        length_of: &dyn Fn(&Path) -> Option<Seconds>,
    ) -> Vec<Option<PathBuf>> {
        let matches: Vec<_> = tracks.iter().map(|track| self.best_match(&track.path)).collect();
        // For each file, the paths that are most like it, and how alike that is.
        let mut claims: HashMap<&Path, (usize, HashSet<&Path>)> = HashMap::new();
        for (track, found) in tracks.iter().zip(&matches) {
            let Some(found) = found else { continue };
            let (best, claimants) = claims.entry(&found.path).or_default();
            if found.parts > *best {
                (*best, *claimants) = (found.parts, HashSet::new());
            }
            claimants.extend((found.parts == *best).then_some(track.path.as_path()));
        }
        let keeps_its_folders = matches.iter().flatten().any(|found| found.parts > 1);
        let mut files = Vec::new();
        for (track, found) in tracks.iter().zip(&matches) {
            let is_sure = |found: &&Match| {
                let (best, claimants) = &claims[found.path.as_path()];
                let has_its_length = || {
                    let lengths = track.length.zip(length_of(&found.path));
                    lengths.map(|(stated, real)| (stated.0 - real.0).abs() < SAME_LENGTH.0)
                };
                let is_beside_the_list = found.path.parent() == Some(&self.folder);
                match found.parts {
                    AS_STORED => true,
                    parts if parts < *best || claimants.len() > 1 => false,
                    1 if track.path.iter().nth(1).is_some() => {
                        (is_beside_the_list || !is_a_common_name(&track.path))
                            && (!keeps_its_folders || has_its_length() == Some(true))
                    }
                    _ => true,
                }
            };
            files.push(found.as_ref().filter(is_sure).map(|found| found.path.clone()));
        }
        files
    }

    /// `None` also if two files are as like it as each other.
    fn best_match(&self, stored: &Path) -> Option<Match> {
        let spellings = spellings(stored);
        let places = spellings.iter().flat_map(|path| mounted_places(&self.folder.join(path)));
        if let Some(path) = places.into_iter().find(|place| place.is_file()) {
            return Some(Match { path, parts: AS_STORED });
        }
        let files = self.files.get_or_init(|| files_below(&self.folder));
        for spelling in &spellings {
            let wanted = parts_from_the_end(spelling);
            let shared = |path: &Path| {
                parts_from_the_end(path).iter().zip(&wanted).take_while(|(a, b)| a == b).count()
            };
            let Some(named_so) = wanted.first().and_then(|name| files.get(name)) else { continue };
            let parts = named_so.iter().map(|path| shared(path)).max()?;
            let mut best = named_so.iter().filter(|path| shared(path) == parts);
            return match (best.next(), best.next()) {
                (Some(only), None) => Some(Match { path: only.clone(), parts }),
                _ => None,
            };
        }
        let path = crate::pdje::find_audio(stored, &self.folder)?;
        Some(Match { path, parts: 2 })
    }
}

struct Match {
    path: PathBuf,
    /// How many of the last parts of the stored path it shares.
    parts: usize,
}

/// As it stands, percent-decoded as VLC writes it, and with its accents composed and decomposed.
fn spellings(stored: &Path) -> Vec<PathBuf> {
    let mut spellings = vec![stored.to_owned()];
    if let Some(text) = stored.to_str() {
        let decoded = percent_encoding::percent_decode_str(text).decode_utf8_lossy();
        for text in [text, &decoded] {
            let forms = [text.to_owned(), text.nfc().collect(), text.nfd().collect()];
            for form in forms.map(PathBuf::from) {
                spellings.extend((!spellings.contains(&form)).then_some(form));
            }
        }
    }
    spellings
}

/// `path`, and for one on a drive of macOS's also where Linux mounts that drive.
fn mounted_places(path: &Path) -> Vec<PathBuf> {
    let mut places = vec![path.to_owned()];
    if let Ok(on_a_drive) = path.strip_prefix("/Volumes") {
        let user = std::env::var("USER").unwrap_or_default();
        let homes = [format!("/media/{user}"), format!("/run/media/{user}"), "/mnt".to_owned()];
        places.extend(homes.map(|home| Path::new(&home).join(on_a_drive)));
    }
    places
}

/// Whether any album might have a file of this name.
fn is_a_common_name(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let word: String = stem.chars().filter(|letter| letter.is_alphabetic()).collect();
    COMMON_NAMES.contains(&word.as_str())
}

fn spelled_alike(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase().nfc().collect()
}

fn parts_from_the_end(path: &Path) -> Vec<String> {
    path.iter().rev().map(spelled_alike).collect()
}

fn files_below(folder: &Path) -> HashMap<String, Vec<PathBuf>> {
    let mut files: HashMap<String, Vec<PathBuf>> = HashMap::new();
    let mut waiting = VecDeque::from([(folder.to_owned(), 0)]);
    let mut seen = 0;
    while seen < MOST_ENTRIES
        && let Some((folder, depth)) = waiting.pop_front()
    {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by_cached_key(DirEntry::path);
        seen += entries.len();
        for entry in entries {
            let path = entry.path();
            let name = spelled_alike(path.file_name().unwrap_or_default());
            if !path.is_dir() {
                files.entry(name).or_default().push(path);
            } else if depth < DEEPEST && !is_hidden(&entry) {
                waiting.push_back((path, depth + 1));
            }
        }
    }
    files
}

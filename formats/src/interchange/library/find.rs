//! Finding the songs of a list that was made on another computer.

use std::cell::OnceCell;
use std::collections::{HashMap, VecDeque};
use std::path::{Path, PathBuf};

/// A list in a home folder must not start a search of the whole disk.
const MOST_ENTRIES: usize = 200_000;
const DEEPEST: usize = 6;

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

    /// `stored` itself, or else the file below the folder whose path ends most like it.
    pub fn find(&self, stored: &Path) -> Option<PathBuf> {
        let as_stored = self.folder.join(stored);
        if as_stored.is_file() {
            return Some(as_stored);
        }
        let wanted = parts_from_the_end(stored);
        let shared = |path: &&PathBuf| {
            parts_from_the_end(path).iter().zip(&wanted).take_while(|(a, b)| a == b).count()
        };
        let named_so = self.files.get_or_init(|| files_below(&self.folder)).get(wanted.first()?);
        let best = named_so.and_then(|paths| paths.iter().rev().max_by_key(shared));
        best.cloned().or_else(|| crate::pdje::find_audio(stored, &self.folder))
    }
}

fn parts_from_the_end(path: &Path) -> Vec<String> {
    path.iter().rev().map(|part| part.to_string_lossy().to_lowercase()).collect()
}

fn files_below(folder: &Path) -> HashMap<String, Vec<PathBuf>> {
    let mut files: HashMap<String, Vec<PathBuf>> = HashMap::new();
    let mut waiting = VecDeque::from([(folder.to_owned(), 0)]);
    let mut seen = 0;
    while let Some((folder, depth)) = waiting.pop_front().filter(|_| seen < MOST_ENTRIES) {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.sort();
        seen += paths.len();
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
            if !path.is_dir() {
                files.entry(name).or_default().push(path);
            } else if depth < DEEPEST && !name.starts_with('.') {
                waiting.push_back((path, depth + 1));
            }
        }
    }
    files
}

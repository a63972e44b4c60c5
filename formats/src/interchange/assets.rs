//! The pictures, samples and videos in a chart's folder.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Component, Path, PathBuf};

use crate::model::{Asset, Project};

/// A chart that names a folder brings at most this many of its files, from this deep.
const MOST_IN_A_FOLDER: usize = 2000;
const DEEPEST: usize = 4;

/// In the order in which the games try them.
pub(super) const SAMPLE_ENDINGS: [&str; 3] = [".wav", ".mp3", ".ogg"];

/// `name` without its ending, if that is a sample's.
pub(super) fn sample_stem(name: &str) -> &str {
    match name.rfind('.').map(|dot| name.split_at(dot)) {
        Some((stem, ending))
            if SAMPLE_ENDINGS.iter().any(|own| own.eq_ignore_ascii_case(ending)) =>
        {
            stem
        }
        _ => name,
    }
}

/// `name` as a path under a chart's folder, or `None` if it would lead out of that.
pub(super) fn inside(name: &str) -> Option<PathBuf> {
    let slashed = name.replace('\\', "/");
    let parts = Path::new(&slashed).components().filter(|part| *part != Component::CurDir);
    let path: PathBuf = parts
        .map(|part| matches!(part, Component::Normal(_)).then_some(part))
        .collect::<Option<_>>()?;
    // On Windows a later part such as `C:` takes the place of all before it.
    let is_inside = matches!(path.components().next(), Some(Component::Normal(_)));
    is_inside.then_some(path)
}

/// Charts are made on Windows, where neither the case of a name nor the kind of slash matters.
pub(super) struct Folder {
    path: PathBuf,
    /// The entries of each folder that has been looked in, by their names in small letters.
    listings: HashMap<PathBuf, BTreeMap<String, PathBuf>>,
    found: BTreeMap<PathBuf, String>,
}

impl Folder {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), listings: HashMap::new(), found: BTreeMap::new() }
    }

    fn listing(&mut self, folder: &Path) -> &BTreeMap<String, PathBuf> {
        self.listings.entry(folder.to_owned()).or_insert_with(|| {
            let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
            entries
                .map(|entry| (entry.file_name().to_string_lossy().to_lowercase(), entry.path()))
                .collect()
        })
    }

    /// The file or folder that a chart means by `name`.
    pub fn find(&mut self, name: &str) -> Option<PathBuf> {
        let mut place = self.path.clone();
        for part in name.split(['/', '\\']).filter(|part| !["", "."].contains(part)) {
            place = match part {
                ".." => place.parent()?.to_owned(),
                _ if place.join(part).exists() => place.join(part),
                _ => self.listing(&place).get(&part.to_lowercase())?.clone(),
            };
        }
        Some(place).filter(|place| *place != self.path)
    }

    /// The files right in the folder whose names, in small letters, pass `wanted`.
    pub fn files_where(&mut self, wanted: impl Fn(&str) -> bool) -> Vec<PathBuf> {
        let listing = self.listing(&self.path.clone());
        listing
            .iter()
            .filter(|(name, path)| wanted(name) && path.is_file())
            .map(|(_, path)| path.clone())
            .collect()
    }

    /// The file called `name`, whether or not it is there.
    pub fn asset(&mut self, name: &str) -> Option<Asset> {
        let path = self.find(name).unwrap_or_else(|| self.path.join(name));
        (!name.is_empty()).then(|| Asset::new(name, path))
    }

    /// Notes the file called `name`, or the files in that folder, if there is one.
    pub fn bring(&mut self, name: &str) {
        if let Some(path) = inside(name).and_then(|_| self.find(name)) {
            let mut room = MOST_IN_A_FOLDER;
            self.bring_path(path, DEEPEST, &mut room);
        }
    }

    /// The same for a name that may be a sample's, whose file the games take in any format.
    pub fn bring_in_any_format(&mut self, name: &str) {
        let stem = sample_stem(name);
        if stem.len() == name.len() || self.find(name).is_some() {
            return self.bring(name);
        }
        for ending in SAMPLE_ENDINGS {
            self.bring(&format!("{stem}{ending}"));
        }
    }

    pub fn bring_where(&mut self, wanted: impl Fn(&str) -> bool) {
        for path in self.files_where(wanted) {
            self.bring_file(path);
        }
    }

    pub fn bring_file(&mut self, path: PathBuf) {
        let parts = path.strip_prefix(&self.path).into_iter().flatten();
        let name = parts.map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
        self.found.insert(path, name);
    }

    fn bring_path(&mut self, path: PathBuf, depth: usize, room: &mut usize) {
        if path.is_file() && *room > 0 {
            *room -= 1;
            self.bring_file(path);
        } else if depth > 0 && *room > 0 {
            for entry in self.listing(&path).clone().into_values() {
                self.bring_path(entry, depth - 1, room);
            }
        }
    }

    /// What has been brought, but for the files at `known`.
    pub fn into_assets(self, known: &[&Path]) -> Vec<Asset> {
        let others = self.found.into_iter().filter(|(path, _)| !known.contains(&path.as_path()));
        others.map(|(path, name)| Asset::new(name, path)).collect()
    }
}

/// Charts are made on Windows, where neither the case of a name nor the kind of slash matters.
pub(super) fn spelled_alike(name: &str) -> String {
    name.to_lowercase().replace('\\', "/")
}

/// What a sample is known by, since the games take its file in any format.
pub(super) fn sample_key(name: &str) -> String {
    spelled_alike(sample_stem(name))
}

/// The [keys](sample_key) of the files that the notes on the timeline play.
pub(super) fn keysounds(project: &Project) -> BTreeSet<String> {
    let notes = project.items().filter_map(|(_, item)| item.as_note());
    notes.filter_map(|note| note.keysound()).map(|name| sample_key(&name)).collect()
}

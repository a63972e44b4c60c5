//! The pictures that lie beside the song's audio.

use std::path::{Path, PathBuf};

use crate::extensions::PICTURES;
use crate::jobs::Latest;
use crate::ui::scene::Scene;

#[derive(Default)]
pub(super) struct NearbyPictures(Latest<PathBuf, Vec<PathBuf>>);

fn pictures_in(folder: &Path) -> Vec<PathBuf> {
    let files = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_a_picture = |file: &PathBuf| {
        file.extension()
            .is_some_and(|own| PICTURES.iter().any(|known| own.eq_ignore_ascii_case(known)))
    };
    let mut pictures: Vec<PathBuf> = files.filter(is_a_picture).collect();
    pictures.sort();
    pictures
}

impl NearbyPictures {
    /// Those whose names hold one of `words` come first.
    pub fn list(&mut self, scene: Scene<'_>, words: &[&str]) -> Vec<PathBuf> {
        let song = scene.project().songs().next();
        let Some(folder) = song.and_then(|(_, song)| song.path.parent()) else { return Vec::new() };
        self.0.ask(folder.to_owned(), &scene.services.wake, || {
            let folder = folder.to_owned();
            move || pictures_in(&folder)
        });
        let mut pictures = self.0.answer().cloned().unwrap_or_default();
        pictures.sort_by_key(|file| {
            let stem = file.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
            !words.iter().any(|word| stem.contains(word))
        });
        pictures
    }
}

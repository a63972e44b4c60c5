//! Pointing songs at their audio again: one file, or all that a folder holds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::check::Problem;
use beatloom_formats::model::{Id, Song};
use egui::Ui;

use super::done;
use crate::Failure;
use crate::editor::ops;
use crate::songs::audio_files;
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::{Intent, Outbox, TaskKind};
use crate::ui::widgets::{PathField, Pick, heading, hint};

pub struct LocateAudio {
    folder: PathField,
    files: BTreeMap<Id, PathField>,
}

impl Default for LocateAudio {
    fn default() -> Self {
        Self { folder: PathField::new(Pick::Folder, None), files: BTreeMap::new() }
    }
}

/// The file in `files` with the song's file name, or else with its stem or its title.
fn best_match(song: &Song, files: &[PathBuf]) -> Option<PathBuf> {
    let stored = PathBuf::from(song.path.to_string_lossy().replace('\\', "/"));
    let lower =
        |name: Option<&std::ffi::OsStr>| name.unwrap_or_default().to_string_lossy().to_lowercase();
    let by_name = files.iter().find(|file| lower(file.file_name()) == lower(stored.file_name()));
    by_name
        .or_else(|| {
            files.iter().find(|file| {
                [lower(stored.file_stem()), song.name.title.to_lowercase()]
                    .contains(&lower(file.file_stem()))
            })
        })
        .cloned()
}

fn relink(
    songs: Vec<(Id, Song)>,
    place: &Path,
    cache: &AudioCache,
) -> Result<Vec<Intent>, Failure> {
    let files = audio_files(&beatloom_formats::files::absolute(place)?);
    let is_file = !place.is_dir();
    let found: Vec<_> = songs
        .iter()
        .filter_map(|(id, song)| {
            Some((
                *id,
                if is_file && songs.len() == 1 {
                    files.first().cloned()
                } else {
                    best_match(song, &files)
                }?,
            ))
        })
        .collect();
    let locate = |(song, path): (Id, PathBuf)| {
        cache.info(&path).map(|info| ops::Located { song, path, delays: info.game_delays })
    };
    let found = found.into_iter().map(locate).collect::<Result<Vec<_>, _>>()?;
    let said = Intent::Say(format!(
        "Found {} of {} in {}",
        found.len(),
        ops::counted(songs.len(), "song"),
        place.display()
    ));
    Ok(vec![ops::relink(found).into(), said])
}

impl Dialog for LocateAudio {
    fn title(&self) -> &str {
        "Locate audio"
    }

    fn width(&self) -> f32 {
        540.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let problems = scene
            .session
            .findings
            .report
            .problems
            .iter()
            .filter(|problem| problem.rule == Problem::MISSING_AUDIO);
        let missing: Vec<Id> = problems.filter_map(|problem| problem.item).collect();
        let songs: Vec<_> = scene
            .project()
            .songs()
            .filter(|(id, _)| missing.contains(id) || scene.selected() == Some(*id))
            .map(|(id, song)| (id, Song::clone(song)))
            .collect();
        let mut search = |songs: Vec<(Id, Song)>, places: Vec<PathBuf>| {
            let cache = around.services.cache.clone();
            out.0.extend(places.into_iter().next().map(|place| {
                Intent::task("Locating audio", TaskKind::ForProject, move |_| {
                    relink(songs, &place, &cache)
                })
            }));
        };
        if missing.is_empty() {
            hint(
                ui,
                "Every song's audio is in place. To give a song another file, select it in the Songs tab first.",
            );
        } else {
            heading(ui, "Search a folder for all of them");
            search(songs.clone(), self.folder.show(ui, "Folder to search", around.services));
        }
        for (id, song) in songs {
            ui.separator();
            ui.label(song.name.to_string());
            ui.add(
                egui::Label::new(
                    egui::RichText::new(song.path.display().to_string()).small().weak(),
                )
                .truncate(),
            );
            let field = self
                .files
                .entry(id)
                .or_insert_with(|| PathField::new(Pick::Files(crate::extensions::AUDIO), None));
            let places = ui
                .push_id(id, |ui| {
                    field.show(ui, &format!("File of {}", song.name.title), around.services)
                })
                .inner;
            search(vec![(id, song)], places);
        }
        hint(ui, "Press Enter after typing a path.");
        done(ui);
    }
}

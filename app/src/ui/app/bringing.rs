//! Files that are dropped, chosen or named on the command line: each does the right thing.

use std::path::{Path, PathBuf};

use beatloom_formats::interchange::Format;
use beatloom_formats::model::{Beat, Bpm, Project};
use beatloom_formats::pdje::{self, Database};

use super::App;
use crate::Failure;
use crate::editor::{Op, ops};
use crate::songs::{FoundSong, audio_files, read_songs};
use crate::ui::dialogs::{DatabaseBrowser, ImportDialog, Question};
use crate::ui::intent::{Intent, TaskKind};

impl App {
    pub(super) fn bring(&mut self, paths: Vec<PathBuf>, target: Option<(usize, Beat)>) {
        let (services, has_project) = (self.services.clone(), self.workspace.is_some());
        self.out.send(Intent::task("Reading files", TaskKind::ForProject, move |progress| {
            let is_project = |path: &&PathBuf| {
                pdje::project_folder(path).is_some() || crate::storage::has_history(path)
            };
            if let Some(path) = paths.iter().find(is_project) {
                return Ok(vec![Intent::Open(path.clone())]);
            }
            if let Some(root) = paths.iter().find(|path| {
                Database::file(path).ends_with("sqlite.db") && Database::file(path).is_file()
            }) {
                return Ok(vec![Intent::show(DatabaseBrowser::new(Some(root)))]);
            }
            if let Some((path, format)) =
                paths.iter().find_map(|path| Some((path, Format::of_content(path)?)))
            {
                return Ok(vec![ImportDialog::begin(
                    path.clone(),
                    format,
                    has_project,
                    &services,
                )?]);
            }
            let files: Vec<_> = paths.iter().flat_map(|path| audio_files(path)).collect();
            let (mut songs, mut skipped) = (Vec::new(), Vec::new());
            for result in read_songs(&files, &services.cache, progress) {
                result
                    .map(|song| songs.push(song))
                    .unwrap_or_else(|failure| skipped.push(failure.to_string()));
            }
            if progress.is_cancelled() {
                return Err(Failure::new("cancelled"));
            }
            if songs.is_empty() {
                let nothing = || {
                    format!(
                        "{} holds no project and no songs",
                        paths.first().map_or(Path::new("").display(), |path| path.display())
                    )
                };
                return Err(Failure::new(if skipped.is_empty() {
                    nothing()
                } else {
                    skipped.join("\n")
                }));
            }
            let new_project = (!has_project).then(|| {
                services.switch_to(Project::with_tempo(Bpm::DEFAULT), "New project", Vec::new())
            });
            // A lone song in a new project is there to be played.
            let target =
                target.or((!has_project).then_some((0, Beat::ZERO))).filter(|_| songs.len() == 1);
            let report = (!skipped.is_empty())
                .then(|| Intent::show(Question::report("Some files were skipped", skipped)));
            Ok(new_project.into_iter().chain([add(songs, target).into()]).chain(report).collect())
        }));
    }
}

fn add(songs: Vec<FoundSong>, target: Option<(usize, Beat)>) -> Op {
    match (target, &songs[..]) {
        (Some((lane, beat)), [only]) => ops::add_song_as_clip(
            only.song.clone(),
            Some(only.facts.clone()),
            lane,
            beat,
            Some(only.length),
        ),
        _ => {
            ops::add_songs(songs.into_iter().map(|found| (found.song, Some(found.facts))).collect())
        }
    }
}

//! Files that are dropped, chosen or named on the command line: each does the right thing.

use std::path::{Path, PathBuf};

use beatloom_formats::model::{Beat, Bpm, Project, Seconds, Song};
use beatloom_formats::pdje::{self, Database};

use super::App;
use crate::Failure;
use crate::editor::{Op, ops};
use crate::songs::{audio_files, read_song};
use crate::ui::dialogs::{DatabaseBrowser, Question};
use crate::ui::intent::{Intent, TaskKind};

impl App {
    pub(super) fn bring(&mut self, paths: Vec<PathBuf>, target: Option<(usize, Beat)>) {
        let (services, has_project) = (self.services.clone(), self.workspace.is_some());
        self.out.send(Intent::task("Reading files", TaskKind::ForProject, move |progress| {
            if let Some(path) = paths.iter().find(|path| pdje::project_folder(path).is_some()) {
                return Ok(vec![Intent::Open(path.clone())]);
            }
            if let Some(root) = paths.iter().find(|path| {
                Database::file(path).ends_with("sqlite.db") && Database::file(path).is_file()
            }) {
                return Ok(vec![Intent::show(DatabaseBrowser::new(Some(root)))]);
            }
            let files: Vec<_> = paths.iter().flat_map(|path| audio_files(path)).collect();
            let (mut songs, mut skipped) = (Vec::new(), Vec::new());
            for (index, file) in files.iter().enumerate() {
                if !progress.report(index as f32 / files.len() as f32) {
                    return Err(Failure::new("cancelled"));
                }
                match read_song(file, &services.cache) {
                    Ok(song) => songs.push(song),
                    Err(failure) => skipped.push(failure.to_string()),
                }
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

fn add(songs: Vec<(Song, Option<Seconds>)>, target: Option<(usize, Beat)>) -> Op {
    match (target, &songs[..]) {
        (Some((lane, beat)), [(song, length)]) => {
            ops::add_song_as_clip(song.clone(), lane, beat, *length)
        }
        _ => ops::add_songs(songs.into_iter().map(|(song, _)| song).collect()),
    }
}

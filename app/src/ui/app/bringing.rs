//! Files that are dropped, chosen or named on the command line: each does the right thing.

use std::path::{Path, PathBuf};

use beatloom_formats::interchange::Format;
use beatloom_formats::interchange::library::Library;
use beatloom_formats::model::{Beat, Bpm, Project};
use beatloom_formats::pdje::{self, Database};

use super::App;
use crate::Failure;
use crate::editor::ops::Spot;
use crate::editor::{Op, ops};
use crate::jobs::Progress;
use crate::session::{Services, Workspace};
use crate::shipping::{is_chart, sources_at};
use crate::songs::{FoundSong, audio_files};
use crate::storage::PathKind;
use crate::ui::commands::{Command, ViewCommand};
use crate::ui::dialogs::{
    DatabaseBrowser, ImportDialog, Joining, PathDialog, PlaylistDialog, Question,
};
use crate::ui::intent::{Intent, Purpose, TaskKind};
use crate::ui::widgets::{Pick, natural_sort_key};

fn is_project(path: &Path) -> bool {
    pdje::project_folder(path).is_some() || crate::storage::has_history(path)
}

impl App {
    pub(super) fn choose_for_set(&mut self, spot: Spot) {
        let text =
            "Choose songs, simfiles, maps or a playlist, or type the path of a folder of them.";
        let chosen = move |paths| Some(Intent::BringToSet(paths, spot));
        self.out.send(Intent::show(PathDialog::new(
            "Add to the set",
            text,
            "Add",
            Pick::Files(&[]),
            None,
            chosen,
        )));
    }

    pub(super) fn bring_to_set(&mut self, paths: Vec<PathBuf>, spot: Spot) {
        let services = self.services.clone();
        let mut joining = Joining::into_project(self.open.as_ref().map(|open| &open.session));
        self.out.send(Intent::task("Reading files", TaskKind::ForProject, move |_| {
            let is_for_no_set = |path: &PathBuf| {
                is_project(path)
                    || Format::of_content(path).is_some_and(|format| !format.is_for_a_game())
            };
            if paths.iter().any(is_for_no_set) {
                return Ok(vec![Intent::Bring(
                    paths.into_iter().filter(is_for_no_set).collect(),
                    None,
                )]);
            }
            if let [path] = &paths[..]
                && Library::is_at(path)
            {
                return Ok(vec![Intent::show(PlaylistDialog::read(path, spot)?)]);
            }
            joining.spot = Some(spot);
            for path in &paths {
                let mut sources = sources_at(path, None, &mut joining.warnings)?;
                if path.is_dir() {
                    sources.sort_by_cached_key(|source| natural_sort_key(source.path()));
                }
                joining.sources.extend(sources);
            }
            Ok(vec![joining.task(services)])
        }));
    }
    pub(super) fn bring(
        &mut self,
        paths: Vec<PathBuf>,
        target: Option<(usize, Beat)>,
        purpose: Purpose,
    ) {
        let services = self.services.clone();
        let has_project = self.open.is_some();
        // A chart that is dropped on a project may be meant for it. No other work takes one in unasked.
        let opens_charts = self.open.as_ref().is_none_or(|open| {
            let is_blank =
                open.session.home().is_none() && ops::is_blank(open.session.editor.project());
            is_blank || (purpose == Purpose::Any && open.session.document.is_some())
        });
        // The field has no deck to drop a song on.
        let needs_a_song = self.open.as_ref().is_some_and(|open| {
            open.session.is_charting() && open.session.editor.arrangement().clips.is_empty()
        });
        self.out.send(Intent::task("Reading files", TaskKind::ForProject, move |progress| {
            let mut paths = paths;
            if let [path] = &mut paths[..]
                && purpose != Purpose::Songs
            {
                match PathKind::of(path) {
                    PathKind::Chart(_) if !opens_charts && path.is_file() => {}
                    PathKind::Chart(file) if !opens_charts => *path = file,
                    PathKind::Chart(_) | PathKind::Pack => {
                        return Ok(vec![Intent::Open(path.clone())]);
                    }
                    PathKind::Project | PathKind::Other => {}
                }
            }
            if let Some(intent) = other_than_songs(&paths, has_project, &services)? {
                return Ok(vec![intent]);
            }
            let Songs { found: songs, skipped } = Songs::at(&paths, &services, progress)?;
            let new_project = (!has_project).then(|| {
                services.switch_to(Project::with_tempo(Bpm::DEFAULT), "New project", Vec::new())
            });
            // A lone song in a new project is there to be played.
            let target = if songs.len() == 1 {
                target.or((!has_project || needs_a_song).then_some((0, Beat::ZERO)))
            } else {
                None
            };
            let report = (!skipped.is_empty())
                .then(|| Intent::show(Question::report("Some files were skipped", skipped)));
            let job = match &songs[..] {
                [_] if purpose == Purpose::Charting => Some(go_to(Workspace::Chart).into()),
                [only] if !has_project => Some(Intent::show(which_job(&only.song.name.title))),
                _ => None,
            };
            Ok(new_project
                .into_iter()
                .chain([add(songs, target).into()])
                .chain(job)
                .chain(report)
                .collect())
        }));
    }
}

/// What to do if there is a project, a game, a playlist or a chart among the paths.
fn other_than_songs(
    paths: &[PathBuf],
    has_project: bool,
    services: &Services,
) -> Result<Option<Intent>, Failure> {
    if let [path] = paths {
        beatloom_formats::interchange::refuse_unread_format(path)?;
    }
    let is_a_game =
        |path: &Path| Database::file(path).ends_with("sqlite.db") && Database::file(path).is_file();
    let first = |is_wanted: &dyn Fn(&Path) -> bool| paths.iter().find(|path| is_wanted(path));
    Ok(if let Some(project) = first(&is_project) {
        Some(Intent::Open(project.clone()))
    } else if let Some(root) = first(&is_a_game) {
        Some(Intent::show(DatabaseBrowser::new(Some(root))))
    } else if let Some(playlist) = first(&Library::is_at) {
        Some(Intent::show(PlaylistDialog::read(playlist, Spot::End)?))
    } else if paths.iter().filter(|path| is_chart(path)).count() > 1 {
        Some(Intent::BringToSet(paths.to_vec(), Spot::End))
    } else if let Some((path, format)) =
        paths.iter().find_map(|path| Some((path, Format::of_content(path)?)))
    {
        Some(ImportDialog::begin(path.clone(), format, has_project, services)?)
    } else {
        None
    })
}

struct Songs {
    /// At least one.
    found: Vec<FoundSong>,
    /// Why each of the others could not be read.
    skipped: Vec<String>,
}

impl Songs {
    fn at(paths: &[PathBuf], services: &Services, progress: &Progress) -> Result<Self, Failure> {
        let mut files = Vec::new();
        for path in paths {
            let mut inside = audio_files(path);
            inside.sort_by_cached_key(|file| natural_sort_key(file));
            files.extend(inside);
        }
        let mut songs = Self { found: Vec::new(), skipped: Vec::new() };
        for result in services.song_reader().read(&files, progress) {
            match result {
                Ok(song) => songs.found.push(song),
                Err(failure) => songs.skipped.push(failure.to_string()),
            }
        }
        if progress.is_cancelled() {
            Err(Failure::new("cancelled"))
        } else if !songs.found.is_empty() {
            Ok(songs)
        } else if songs.skipped.is_empty() {
            let path = paths.first().map_or(Path::new(""), PathBuf::as_path);
            Err(Failure::new(format!("{} holds no project and no songs", path.display())))
        } else {
            Err(Failure::new(songs.skipped.join("\n")))
        }
    }
}

fn go_to(workspace: Workspace) -> Command {
    Command::View(ViewCommand::Workspace(workspace))
}

fn which_job(title: &str) -> Question {
    let text = format!(
        "\"{title}\" is on the timeline. You can change the workspace on the top bar at any time."
    );
    Question::new("What is this song for?", text)
        .answer("A chart", go_to(Workspace::Chart))
        .answer("A mix", go_to(Workspace::Mix))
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

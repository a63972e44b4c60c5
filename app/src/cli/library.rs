use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::files::absolute;
use serde::Serialize;

use crate::Failure;
use crate::editor::ops::counted;
use crate::library::{Library, Query, State};
use crate::storage::Places;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Add songs, folders, playlists, rekordbox XML or Traktor NML, and analyse what is new
    Add {
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
    /// Print the songs as JSON
    Ls {
        /// Words of the title or artist in any order, a key such as 8A, and tempos such as 120-128
        query: Vec<String>,
    },
}

#[derive(Serialize)]
struct Listed {
    path: String,
    title: String,
    artist: String,
    bpm: Option<f64>,
    camelot: Option<String>,
    first_beat_seconds: Option<f64>,
    seconds: Option<f64>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let library = Library::at(Places::of_user().library());
    let done = match &arguments.action {
        Action::Add { paths } => add(&library, paths),
        Action::Ls { query } => list(&library, query.join(" ")),
    };
    super::warn(library.take_notices());
    done
}

fn add(library: &Library, paths: &[PathBuf]) -> Result<(), Failure> {
    let paths: Vec<PathBuf> = paths.iter().map(|path| absolute(path)).collect::<Result<_, _>>()?;
    let (cache, before) = (AudioCache::default(), library.snapshot()?);
    let mut warnings = super::with_job_progress("Analysing", |progress| {
        let warnings = library.add_any(&paths, &cache, progress)?;
        library.scan(&|| true)?;
        library.analyse_all(&cache, progress).map(|()| warnings)
    })?;
    let after = library.snapshot()?;
    let is_asked_for = |file: &Path| paths.iter().any(|path| file.starts_with(path));
    for entry in after.entries.values().filter(|entry| is_asked_for(&entry.path)) {
        if let State::Unplayable(fault) = &entry.state {
            warnings.push(fault.clone());
        }
    }
    super::warn(warnings);
    let new = after.entries.len().saturating_sub(before.entries.len());
    super::remark(format!(
        "The library has {}, {new} of them new.",
        counted(after.entries.len(), "song")
    ));
    Ok(())
}

fn list(library: &Library, search: String) -> Result<(), Failure> {
    let snapshot = library.snapshot()?;
    let found = Query { search, ..Query::default() }.run(&snapshot);
    let mut songs = Vec::new();
    for entry in found.iter().filter_map(|id| snapshot.entries.get(id)) {
        songs.push(Listed {
            path: entry.path.to_string_lossy().into_owned(),
            title: entry.title().to_owned(),
            artist: entry.artist().to_owned(),
            bpm: entry.bpm().map(|bpm| bpm.0),
            camelot: entry.known.key.map(|key| key.camelot()),
            first_beat_seconds: entry.known.grid.as_ref().map(|grid| grid.first_beat().seconds().0),
            seconds: entry.known.length.map(|length| length.0),
        });
    }
    super::print_json_list(&songs)
}

use std::path::PathBuf;

use beatloom_engine::AudioCache;
use beatloom_formats::interchange::document::SongFiles;
use beatloom_formats::model::Milliseconds;

use crate::Failure;
use crate::editor::ops::counted;
use crate::storage::{Batch, BatchChange, Places};

/// An hour, which is more than any song is out of sync.
const MOST: Milliseconds = Milliseconds(3_600_000.0);

#[derive(clap::Args)]
pub struct Arguments {
    /// Chart files, song folders or packs
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How much later the notes are to be. 9 turns ITG sync into null sync, and -9 the reverse
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = milliseconds)]
    ms: f64,
}

fn milliseconds(text: &str) -> Result<f64, String> {
    let number = text.parse::<f64>().ok().filter(|number| number.abs() <= MOST.0);
    number.ok_or_else(|| format!("write a number of milliseconds, within the limit of {}", MOST.0))
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut files = Vec::new();
    for path in &arguments.paths {
        std::fs::metadata(path).map_err(beatloom_formats::Error::io(path))?;
        let Some(songs) = super::songs_at(path) else {
            return Err(Failure::new(format!(
                "{} is no chart file, song folder or pack",
                path.display()
            )));
        };
        files.extend(songs.iter().flat_map(SongFiles::paths).cloned());
    }
    let change = BatchChange::Shift(Milliseconds(arguments.ms));
    let (places, cache) = (Places::of_user(), AudioCache::default());
    let outcome = super::with_job_progress("Shifting", |progress| {
        Batch::new(&places, &cache, progress).apply(&files, &change)
    });
    let changed: Vec<&PathBuf> = outcome.changed.iter().flat_map(|song| &song.files).collect();
    super::print(changed.iter().map(|file| format!("Shifted {}", file.display())))?;
    for file in changed
        .iter()
        .filter(|file| arguments.paths.iter().any(|path| path.file_name() == file.file_name()))
    {
        let song = SongFiles::containing(file)?;
        for other in song.paths().filter(|other| !changed.contains(other)) {
            super::warn([format!(
                "{} is part of the same song, and was not shifted",
                other.display()
            )]);
        }
    }
    super::warn(outcome.warnings);
    if outcome.failures.is_empty() {
        return Ok(());
    }
    let causes: Vec<String> = outcome.failures.iter().map(Failure::to_string).collect();
    Err(Failure::new(format!(
        "{} shifted, and {} not:\n{}",
        counted(outcome.changed.len(), "song"),
        causes.len(),
        causes.join("\n")
    )))
}

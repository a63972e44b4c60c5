use std::path::PathBuf;

use beatloom_engine::AudioCache;
use beatloom_formats::files::PendingFolder;
use beatloom_formats::pdje;

use crate::{Failure, shipping};

#[derive(clap::Args)]
pub struct Arguments {
    /// A .sm, .ssc, .osu, MIDI, anchor or Jokosher file, known by its content
    file: PathBuf,
    /// A new or empty folder
    #[arg(short, long, value_name = "PROJECT")]
    output: PathBuf,
    /// Where an anchor file's MIDI is now
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let imported = shipping::import(&arguments.file, &AudioCache::default(), |options| {
        options.midi_file.clone_from(&arguments.midi)
    })?;
    pdje::create(&imported.project, PendingFolder::create(&arguments.output)?)?;
    super::warn(imported.warnings);
    Ok(())
}

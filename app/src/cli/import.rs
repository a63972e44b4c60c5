use std::path::PathBuf;

use beatloom_engine::AudioCache;
use beatloom_formats::files::PendingFolder;
use beatloom_formats::interchange::Format;
use beatloom_formats::interchange::library::Library;
use beatloom_formats::pdje;

use crate::editor::Relocation;
use crate::{Failure, shipping};

#[derive(clap::Args)]
pub struct Arguments {
    /// A .sm, .ssc, .osu, .osz, MIDI, anchor, Jokosher or playlist file, known by its content
    file: PathBuf,
    /// A new or empty folder
    #[arg(short, long, value_name = "PROJECT")]
    output: PathBuf,
    /// Where an anchor file's MIDI is now
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    if Library::is_at(&arguments.file) {
        return super::set::run(&super::set::Arguments::of_library(
            &arguments.file,
            &arguments.output,
        ));
    }
    let create = || PendingFolder::create(&arguments.output);
    // An archive is unpacked into the project. Otherwise nothing is made until the file has been read.
    let early = Format::of_content(&arguments.file)
        .is_some_and(Format::is_an_archive)
        .then(create)
        .transpose()?;
    let mut imported = shipping::import(&arguments.file, &AudioCache::default(), |options| {
        options.midi_file.clone_from(&arguments.midi);
        options.unpack_into =
            early.as_ref().map(|folder| folder.scratch().join(pdje::AUDIO_FOLDER));
    })?;
    let folder = early.map_or_else(create, Ok)?;
    let moved =
        Relocation::Folder { from: folder.scratch().to_owned(), to: folder.target().to_owned() };
    pdje::relink(&mut imported.project, |path| moved.new_path(path));
    pdje::create(&imported.project, folder)?;
    super::warn(imported.warnings);
    Ok(())
}

use std::path::PathBuf;

use beatloom_formats::files::PendingFolder;
use beatloom_formats::pdje::{self, AUDIO_FOLDER};

use crate::{Failure, demo};

#[derive(clap::Args)]
pub struct Arguments {
    /// A new or empty folder
    dir: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let folder = PendingFolder::create(&arguments.dir)?;
    demo::write_songs(&folder.scratch().join(AUDIO_FOLDER))?;
    Ok(pdje::create(&demo::project(&folder.target().join(AUDIO_FOLDER)), folder)?)
}

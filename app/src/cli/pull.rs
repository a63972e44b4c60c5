use std::path::PathBuf;

use beatloom_formats::files::PendingFolder;
use beatloom_formats::pdje::{self, Database};

use crate::Failure;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folder that holds sqlite.db
    root: PathBuf,
    #[arg(long, allow_hyphen_values = true)]
    title: String,
    /// A new or empty folder
    #[arg(short, long, value_name = "PROJECT")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let database = Database::open(&arguments.root)?;
    let pending = PendingFolder::create(&arguments.output)?;
    let audio = pending.scratch().join(pdje::AUDIO_FOLDER);
    let mut pulled = database.unpacking_into(&audio).pull(&arguments.title)?;
    pdje::relink(&mut pulled.project, |path| {
        Some(pending.target().join(path.strip_prefix(pending.scratch()).ok()?))
    });
    pdje::create(&pulled.project, pending)?;
    super::warn(pulled.warnings);
    Ok(())
}

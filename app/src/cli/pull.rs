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
    let pulled = Database::open(&arguments.root)?.pull(&arguments.title)?;
    pdje::create(&pulled.project, PendingFolder::create(&arguments.output)?)?;
    super::warn(pulled.warnings);
    Ok(())
}

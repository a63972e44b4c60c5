use std::path::PathBuf;

use beatloom_engine::AudioCache;
use beatloom_formats::interchange::Format;

use super::Source;
use crate::{Failure, shipping};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// A .ssc, .sm, .osu, .mid, .anchors.json or .jokosher file
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    if Format::of_name(&arguments.output).is_none() {
        let endings = Format::ALL.map(|format| format.endings()[0]).join(", ");
        super::bad_usage(format!(
            "{} must end in one of {endings}; `render` writes audio",
            arguments.output.display()
        ));
    }
    let project = arguments.source.open()?;
    let guard = super::guard(&project, &arguments.source.project);
    super::warn(super::with_progress("Exporting", |progress| {
        shipping::export(&project, &arguments.output, &guard, &AudioCache::default(), progress)
    })?);
    Ok(())
}

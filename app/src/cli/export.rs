use std::path::PathBuf;

use beatloom_engine::AudioCache;
use beatloom_formats::interchange::Format;
use beatloom_formats::interchange::library::ListFormat;

use super::Source;
use crate::{Failure, shipping};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,
    /// A .ssc, .sm, .osz, .osu, .mid, .anchors.json or .jokosher file, or for the set a .m3u8, .xml (rekordbox) or .nml (Traktor)
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Give a chart the rendered mix as its audio, even if the project is one untouched song
    #[arg(long)]
    rendered: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    if Format::of_name(&arguments.output).is_none()
        && ListFormat::of_name(&arguments.output).is_none()
    {
        let endings = Format::listed_endings();
        super::bad_usage(format!(
            "{} must end in one of {endings}, .m3u8, .xml, .nml; `render` writes audio",
            arguments.output.display()
        ));
    }
    let (project, chart) = arguments.source.open()?;
    let options = shipping::ChartOptions {
        path: arguments.output.clone(),
        rendered: arguments.rendered,
        vorbis: false,
    };
    let guard = super::guard(&project, &arguments.source.project);
    super::warn(
        super::with_progress("Exporting", |progress| {
            shipping::export(
                project.chart(chart),
                &options,
                &guard,
                &AudioCache::default(),
                progress,
            )
        })?
        .warnings,
    );
    Ok(())
}

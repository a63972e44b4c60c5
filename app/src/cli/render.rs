use std::path::PathBuf;

use beatloom_engine::AudioCache;
use beatloom_engine::export::{self, Destination, SampleFormat};
use beatloom_formats::model::{Beat, Dialect, Frames};
use beatloom_formats::{limits, pdje};

use crate::{Failure, shipping};

#[derive(clap::Args)]
pub struct Arguments {
    project: PathBuf,
    /// A .wav or .flac file
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Where to start, such as 16, 16.5 or 33/2 [default: 0]
    #[arg(long, value_name = "BEAT")]
    from: Option<Beat>,
    /// Where to stop [default: the last UNLOAD]
    #[arg(long, value_name = "BEAT")]
    to: Option<Beat>,
    /// [default: f32 for WAV, s24 for FLAC]
    #[arg(long, value_name = "f32|s24|s16")]
    format: Option<SampleFormat>,
    /// In place of the project's setting
    #[arg(long, value_name = "documented|pdje-0.9")]
    dialect: Option<Dialect>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let to = Destination::new(&arguments.output, arguments.format)
        .unwrap_or_else(|error| super::bad_usage(error));
    let from = arguments.from.unwrap_or_default();
    if from < Beat::ZERO || arguments.to.is_some_and(|to| to <= from) {
        super::bad_usage("--from must be 0 or more, and --to after it");
    }
    let mut project = pdje::open(&arguments.project)?;
    let mut settings = project.settings().clone();
    settings.dialect = arguments.dialect.unwrap_or(settings.dialect);
    project.add(settings);

    let cache = AudioCache::default();
    let (plan, problems) = shipping::sound_plan(&project, &cache)?;
    problems.iter().filter(|problem| !problem.file.starts_with("Notes")).for_each(super::remark);
    let frame = |beat| project.master_tempo().seconds(beat).frames();
    let frames = frame(from)..arguments.to.map_or(plan.length(), frame);
    if frames.end > limits::TIMELINE.frames() {
        return Err(Failure::new("--to is over the limit of 24 hours for a timeline"));
    }
    if frames.start >= frames.end.max(Frames(1)) {
        return Err(Failure::new(format!(
            "--from {from} is not before the end of the mix at {}",
            frames.end.seconds()
        )));
    }
    let report = super::with_progress("Rendering", |progress| {
        export::mix(plan, &cache, frames, to, progress)
    })?;
    super::warn(cache.take_warnings().into_iter().chain(report.warning()));
    Ok(())
}

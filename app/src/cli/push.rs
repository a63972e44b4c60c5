use std::path::PathBuf;

use beatloom_engine::AudioCache;

use crate::Failure;
use crate::shipping::{self, PushOptions};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: super::Source,
    /// The folder that holds, or will hold, sqlite.db
    root: PathBuf,
    #[arg(long, allow_hyphen_values = true)]
    title: String,
    /// Push the rendered mix as one song, so that the game plays exactly the preview
    #[arg(long)]
    bake: bool,
    /// Start the baked audio 91 ms early, which cancels the PDJE 0.9 runtime's delay
    #[arg(long, requires = "bake")]
    cancel_delay: bool,
    /// Store audio paths under this folder name, in place of the absolute path of ROOT/audio
    #[arg(long, value_name = "PREFIX")]
    audio_prefix: Option<String>,
}

pub fn run(
    Arguments { source, root, title, bake, cancel_delay, audio_prefix }: Arguments,
) -> Result<(), Failure> {
    let (project, chart) = source.open()?;
    let options = PushOptions { root, title, bake, cancel_delay, audio_prefix };
    super::warn(super::with_progress("Pushing", |progress| {
        shipping::push(project.chart(chart), &options, &AudioCache::default(), progress)
    })?);
    if !bake {
        super::remark(
            "With --bake the game plays the rendered mix, and only its delay and its long-note ends differ.",
        );
    }
    Ok(())
}

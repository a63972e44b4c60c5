use std::path::PathBuf;

use beatloom_engine::AudioCache;

use crate::Failure;
use crate::shipping::{self, PushOptions, UnusedAudio};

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
    /// Push the mix rows, even if they could crash the runtime
    #[arg(long, conflicts_with = "bake")]
    rows: bool,
    /// Start the baked audio 91 ms early, which cancels the PDJE 0.9 runtime's delay
    #[arg(long, requires = "bake")]
    cancel_delay: bool,
    /// Store audio paths under this folder name, in place of the absolute path of ROOT/audio
    #[arg(long, value_name = "PREFIX")]
    audio_prefix: Option<String>,
    /// Afterwards, delete the audio that pushes have left in ROOT and that no track uses
    #[arg(long)]
    delete_unused: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { source, root, title, bake, rows, cancel_delay, audio_prefix, delete_unused } =
        arguments;
    let (project, chart) = source.open()?;
    let bake = bake || project.chart(chart).details().is_keysounded;
    let risk = if bake || rows { None } else { shipping::crash_risk(project.chart(chart)) };
    let options =
        PushOptions { root, title, bake: bake || risk.is_some(), cancel_delay, audio_prefix };
    super::warn(super::with_progress("Pushing", |progress| {
        shipping::push(project.chart(chart), &options, &AudioCache::default(), progress)
    })?);
    if let Some(risk) = risk {
        super::remark(format!(
            "The mix was baked, since {risk} can crash the runtime. --rows pushes the rows anyway."
        ));
    } else if !bake {
        super::remark("With --bake --cancel-delay the game plays what you heard.");
    }
    match UnusedAudio::find(&options.root, project.files()) {
        Ok(Some(unused)) if delete_unused => {
            unused.delete()?;
            super::remark(format!("Deleted {unused}."));
        }
        Ok(Some(unused)) => {
            super::remark(format!("The root has {unused}; --delete-unused clears that."))
        }
        Err(failure) if delete_unused => return Err(failure),
        // The push has succeeded, and another track's damage is not its fault.
        Ok(None) | Err(_) => {}
    }
    Ok(())
}

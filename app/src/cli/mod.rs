//! The command line. Exit 0 is success, 1 bad input and 2 bad usage.

mod analyze;
mod check;
mod clips;
mod collect;
mod demo;
mod draft;
mod export;
mod history;
mod hits;
mod import;
mod library;
mod ls;
mod notes;
mod pull;
mod push;
mod render;
mod set;
mod shift;
mod stats;

use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use beatloom_engine::AudioCache;
use beatloom_formats::interchange::document::SongFiles;
use beatloom_formats::model::{ChartId, Project};
use beatloom_formats::pdje;
use clap::{CommandFactory, Parser, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};

use crate::jobs::Progress;
use crate::shipping::{Guard, Replacing};
use crate::storage::PathKind;
use crate::{Failure, platform, storage};

/// One timeline for a DJ mix and the rhythm-game chart played over it.
#[derive(Parser)]
#[command(name = "beatloom", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    /// A project, chart file, song folder, pack or song to open in the window
    path: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Write the demo project
    Demo(demo::Arguments),
    /// List the problems of a project, chart file, song folder or pack; exit 1 if any is an error
    Check(check::Arguments),
    /// Print the notes as JSON, with their times in seconds
    Notes(notes::Arguments),
    /// Render the mix to WAV, FLAC, MP3 or Ogg Vorbis, 48 kHz stereo
    Render(render::Arguments),
    /// Write the track and its music to a root database, replacing that title
    Push(push::Arguments),
    /// Make a project of a track in a root database
    Pull(pull::Arguments),
    /// List the tracks and music in a root database
    Ls(ls::Arguments),
    /// Make a project of another program's file
    Import(import::Arguments),
    /// Write a project as another program's file
    Export(export::Arguments),
    /// Find a song's tempo, first beat, key and loudness
    Analyze(analyze::Arguments),
    /// Print the history tree, unsaved edits included
    History(history::Arguments),
    /// Copy every file that a project or its history uses into its folder
    Collect(collect::Arguments),
    /// Build a mixed set of songs, or a marathon of charts
    Set(set::Arguments),
    /// Print the clips as JSON, with their times in seconds
    Clips(clips::Arguments),
    /// Print what the placed patterns play as JSON, with times in seconds
    Hits(hits::Arguments),
    /// Make every note of chart files, song folders or packs later against its audio, in place
    Shift(shift::Arguments),
    /// Print each chart's counts, stream breakdown and footing as JSON
    Stats(stats::Arguments),
    /// Write a chart file with one more chart, drafted from the music or from a harder chart
    Draft(draft::Arguments),
    /// Add to your library of songs, or search it
    Library(library::Arguments),
}

/// A project, and which of its charts to use.
#[derive(clap::Args)]
struct Source {
    project: PathBuf,
    /// The chart of this name, in place of the first
    #[arg(long, value_name = "NAME")]
    chart: Option<String>,
}

impl Source {
    fn open(&self) -> Result<(Project, ChartId), Failure> {
        let project = pdje::open(&self.project)?;
        let Some(name) = &self.chart else { return Ok((project, ChartId::default())) };
        let chart = chart_named(&project, name, &self.project)?;
        Ok((project, chart))
    }
}

/// `path` is what the project was read from.
fn chart_named(project: &Project, name: &str, path: &Path) -> Result<ChartId, Failure> {
    let charts = project.charts();
    charts.iter().find(|chart| chart.name == name).map(|chart| chart.id).ok_or_else(|| {
        let names: Vec<_> = charts.iter().map(|chart| format!("\"{}\"", chart.name)).collect();
        Failure::new(format!(
            "{} has no chart \"{name}\"; it has {}",
            path.display(),
            names.join(", ")
        ))
    })
}

/// A project, or a chart file read as one. An archive's audio is unpacked into `unpacked`.
fn project_or_charts(
    path: &Path,
    cache: &AudioCache,
    unpacked: Option<&Path>,
) -> Result<Project, Failure> {
    let file = match PathKind::of(path) {
        PathKind::Project => return Ok(pdje::open(path)?),
        PathKind::Chart(file) if path.is_dir() => file,
        _ if path.is_dir() => {
            return Err(Failure::new(format!(
                "{} is no project and no song's folder",
                path.display()
            )));
        }
        _ => path.to_owned(),
    };
    Ok(crate::shipping::import(&file, cache, |options| {
        options.unpack_into = unpacked.map(Path::to_owned)
    })?
    .project)
}

/// The songs of a song folder or a pack, or a chart file by itself. `None` for anything else.
fn songs_at(path: &Path) -> Option<Vec<SongFiles>> {
    match PathKind::of(path) {
        PathKind::Chart(_) if !path.is_dir() => Some(vec![SongFiles::alone(path)]),
        PathKind::Chart(_) | PathKind::Pack => Some(SongFiles::under(path)),
        PathKind::Project | PathKind::Other => None,
    }
}

/// Protects the files that `project`, which was opened from `path`, or its history uses.
fn guard(project: &Project, path: &Path) -> Guard {
    let folder = pdje::project_folder(path).unwrap_or_else(|| path.to_owned());
    Guard {
        sources: project
            .files()
            .map(Path::to_owned)
            .chain(storage::files_of_history(&folder))
            .collect(),
        replacing: Replacing::Any,
        copies_folder: Some(storage::Places::replaced_in(&folder)),
        project_folder: Some(folder),
        written: Vec::new(),
    }
}

pub fn run() -> ExitCode {
    let arguments = Arguments::try_parse();
    // A window that is attached to a terminal would be closed with it.
    if !arguments.as_ref().is_ok_and(|arguments| arguments.command.is_none()) {
        platform::attach_console();
    }
    let arguments = arguments.unwrap_or_else(|error| error.exit());
    let result = match arguments.command {
        None => crate::ui::run(arguments.path),
        Some(Command::Demo(arguments)) => demo::run(&arguments),
        Some(Command::Check(arguments)) => check::run(&arguments),
        Some(Command::Notes(arguments)) => notes::run(&arguments),
        Some(Command::Render(arguments)) => render::run(&arguments),
        Some(Command::Push(arguments)) => push::run(arguments),
        Some(Command::Pull(arguments)) => pull::run(&arguments),
        Some(Command::Ls(arguments)) => ls::run(&arguments),
        Some(Command::Import(arguments)) => import::run(&arguments),
        Some(Command::Export(arguments)) => export::run(&arguments),
        Some(Command::Analyze(arguments)) => analyze::run(&arguments),
        Some(Command::History(arguments)) => history::run(&arguments),
        Some(Command::Collect(arguments)) => collect::run(&arguments),
        Some(Command::Set(arguments)) => set::run(&arguments),
        Some(Command::Clips(arguments)) => clips::run(&arguments),
        Some(Command::Hits(arguments)) => hits::run(&arguments),
        Some(Command::Shift(arguments)) => shift::run(&arguments),
        Some(Command::Stats(arguments)) => stats::run(&arguments),
        Some(Command::Draft(arguments)) => draft::run(&arguments),
        Some(Command::Library(arguments)) => library::run(&arguments),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            remark(format_args!("beatloom: {failure}"));
            ExitCode::FAILURE
        }
    }
}

/// Ends the process as clap does, for misuse that clap cannot see.
fn bad_usage(message: impl Display) -> ! {
    Arguments::command().error(clap::error::ErrorKind::ValueValidation, message).exit()
}

/// Prints results. A reader that stops early, such as `head`, is no failure.
fn print(lines: impl IntoIterator<Item = impl Display>) -> Result<(), Failure> {
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    match lines.into_iter().try_for_each(|line| writeln!(out, "{line}")).and_then(|()| out.flush())
    {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// One entry a line.
fn print_json_list(entries: &[impl serde::Serialize]) -> Result<(), Failure> {
    let lines: Vec<_> = entries.iter().map(serde_json::to_string).collect::<Result<_, _>>()?;
    print([format!("[\n{}\n]", lines.join(",\n"))])
}

fn remark(line: impl Display) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{line}");
}

fn warn(warnings: impl IntoIterator<Item = impl Display>) {
    for warning in warnings {
        remark(format_args!("warning: {warning}"));
    }
}

/// Runs `work` with a progress bar, which is drawn only on a terminal.
fn with_progress<T>(label: &'static str, work: impl FnOnce(&mut dyn FnMut(f32) -> bool) -> T) -> T {
    const STEPS: u16 = 1000;
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent} %")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(STEPS.into()).with_style(style).with_message(label);
    let result = work(&mut |share| {
        bar.set_position((share * f32::from(STEPS)) as u64);
        true
    });
    bar.finish_and_clear();
    result
}

/// The same for work that reports from several threads.
fn with_job_progress<T>(label: &'static str, work: impl FnOnce(&Progress) -> T) -> T {
    let progress = Progress::default();
    let (running, stopped) = std::sync::mpsc::channel::<()>();
    std::thread::scope(|threads| {
        let watched = &progress;
        threads.spawn(move || {
            with_progress(label, |show| {
                let wait = || stopped.recv_timeout(std::time::Duration::from_millis(100));
                while wait() == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                    show(watched.share());
                }
            })
        });
        let _running = running;
        work(&progress)
    })
}

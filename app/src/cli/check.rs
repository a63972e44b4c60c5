use std::path::PathBuf;

use beatloom_engine::AudioCache;
use beatloom_formats::check::Problem;
use beatloom_formats::interchange::SampleScore;
use beatloom_formats::interchange::document::SongFiles;
use beatloom_formats::on_all_cores;
use serde_json::{Value, json};

use crate::editor::ops::counted;
use crate::shipping::{MapStudy, SongProblem};
use crate::{Failure, shipping};

#[derive(clap::Args)]
pub struct Arguments {
    /// A project, a chart file, a song folder or a pack
    path: PathBuf,
    /// The chart of this name, in place of a project's first or all of a file's
    #[arg(long, value_name = "NAME")]
    chart: Option<String>,
    /// Print an array of {severity, rule, file, row, beat, message}
    #[arg(long)]
    json: bool,
}

/// One problem in both forms.
struct Entry {
    is_error: bool,
    line: String,
    json: Value,
}

impl From<&Problem> for Entry {
    fn from(problem: &Problem) -> Self {
        let json = json!({
            "severity": problem.severity.name(), "rule": problem.rule, "file": problem.file,
            "row": problem.row, "beat": problem.beat.map(|beat| beat.as_f64()), "message": problem.message,
        });
        Self { is_error: problem.is_error(), line: problem.to_string(), json }
    }
}

impl From<&SongProblem> for Entry {
    fn from(problem: &SongProblem) -> Self {
        let json = json!({
            "severity": problem.severity.name(), "rule": problem.rule, "file": problem.file.to_string_lossy(),
            "chart": problem.chart, "row": null, "beat": problem.beat, "message": problem.message,
        });
        Self { is_error: problem.is_error(), line: problem.to_string(), json }
    }
}

fn of_songs(songs: &[SongFiles], arguments: &Arguments) -> Result<Vec<Entry>, Failure> {
    let has_the_chart = |song: &SongFiles, name: &String| {
        song.summary().is_ok_and(|summary| summary.charts.iter().any(|chart| chart.name == *name))
    };
    if let Some(name) = &arguments.chart
        && !songs.iter().any(|song| has_the_chart(song, name))
    {
        return Err(Failure::new(format!("{} has no chart \"{name}\"", arguments.path.display())));
    }
    let cache = AudioCache::default();
    let mut problems = on_all_cores(songs, 1, |share| {
        share.iter().flat_map(|song| shipping::check_song(song, &cache)).collect()
    });
    if arguments.chart.is_some() {
        problems.retain(|problem| problem.chart.is_none() || problem.chart == arguments.chart);
    }
    Ok(problems.iter().map(Entry::from).collect())
}

fn of_project(arguments: &Arguments) -> Result<Vec<Entry>, Failure> {
    let source = super::Source { project: arguments.path.clone(), chart: arguments.chart.clone() };
    let (project, chart) = source.open()?;
    let (chart, cache) = (project.chart(chart), AudioCache::default());
    let mut problems = shipping::problems(chart, &cache);
    problems.extend(Problem::of_missing_samples(&SampleScore::of(chart)));
    problems.extend(MapStudy::of(chart, &cache).into_iter().flat_map(|study| study.problems));
    Ok(problems.iter().map(Entry::from).collect())
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let entries = match super::songs_at(&arguments.path) {
        Some(songs) => of_songs(&songs, arguments)?,
        None => of_project(arguments)?,
    };
    if arguments.json {
        let list: Vec<&Value> = entries.iter().map(|entry| &entry.json).collect();
        super::print([serde_json::to_string_pretty(&list)?])?;
    } else if entries.is_empty() {
        super::print(["No problems."])?;
    } else {
        super::print(entries.iter().map(|entry| &entry.line))?;
    }
    match entries.iter().filter(|entry| entry.is_error).count() {
        0 => Ok(()),
        errors => Err(Failure::new(format!(
            "{} has {}",
            arguments.path.display(),
            counted(errors, "error")
        ))),
    }
}

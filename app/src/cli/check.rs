use beatloom_engine::AudioCache;
use beatloom_formats::check::Problem;
use serde_json::json;

use crate::editor::ops::counted;
use crate::{Failure, shipping};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: super::Source,
    /// Print an array of {severity, rule, file, row, beat, message}
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (project, chart) = arguments.source.open()?;
    let problems = shipping::problems(project.chart(chart), &AudioCache::default());
    let as_json = |problem: &Problem| {
        json!({
            "severity": problem.severity.name(), "rule": problem.rule, "file": problem.file,
            "row": problem.row, "beat": problem.beat.map(|beat| beat.as_f64()), "message": problem.message,
        })
    };
    match problems.len() {
        _ if arguments.json => super::print([serde_json::to_string_pretty(
            &problems.iter().map(as_json).collect::<Vec<_>>(),
        )?])?,
        0 => super::print(["No problems."])?,
        _ => super::print(&problems)?,
    }
    match problems.iter().filter(|problem| problem.is_error()).count() {
        0 => Ok(()),
        errors => Err(Failure::new(format!(
            "{} has {}",
            arguments.source.project.display(),
            counted(errors, "error")
        ))),
    }
}

use beatloom_formats::check;
use serde::Serialize;

use crate::{Failure, shipping};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: super::Source,
}

#[derive(Serialize)]
struct TimedNote<'a> {
    note_type: &'a str,
    note_detail: u16,
    rail_id: u64,
    start: f64,
    end: Option<f64>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (project, chart) = arguments.source.open()?;
    let chart = project.chart(chart);
    let problems = check::check_chart(chart, &|_| Ok(()));
    shipping::refuse_errors(problems.iter().filter(|problem| problem.spoils_note_times()))?;
    if let Some(problem) = problems.iter().find(|problem| problem.rule == "bpm-prefix") {
        super::remark(problem);
    }
    let tempo = chart.note_tempo();
    let notes = chart.notes().filter(|(_, note)| !note.is_tempo()).map(|(_, note)| TimedNote {
        note_type: &note.kind,
        note_detail: note.detail,
        rail_id: note.rail.0,
        start: tempo.seconds(note.span.start).0,
        end: note.span.end.map(|end| tempo.seconds(end).0),
    });
    super::print_json_list(&notes.collect::<Vec<_>>())
}

use std::path::PathBuf;

use beatloom_formats::model::Arrangement;
use beatloom_formats::{check, pdje};
use serde::Serialize;

use crate::{Failure, shipping};

#[derive(clap::Args)]
pub struct Arguments {
    project: PathBuf,
}

#[derive(Serialize)]
struct TimedClip<'a> {
    title: &'a str,
    composer: &'a str,
    start: f64,
    end: f64,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let project = pdje::open(&arguments.project)?;
    let problems = check::check_chart(project.first_chart(), &|_| Ok(()));
    shipping::refuse_errors(problems.iter().filter(|problem| problem.spoils_note_times()))?;
    let arrangement = Arrangement::of(&project);
    let clips = arrangement.clips.iter().map(|clip| TimedClip {
        title: &clip.name.title,
        composer: &clip.name.composer,
        start: arrangement.tempo.seconds(clip.start).0,
        end: arrangement.tempo.seconds(clip.end).0,
    });
    super::print_json_list(&clips.collect::<Vec<_>>())
}

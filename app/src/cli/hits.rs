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
struct Listed {
    time: f64,
    slot: u8,
    pitch: u8,
    velocity: u8,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let project = pdje::open(&arguments.project)?;
    shipping::refuse_errors(
        check::check(&project, &|_| Ok(())).iter().filter(|problem| problem.spoils_note_times()),
    )?;
    let arrangement = Arrangement::of(&project);
    let mut hits = Vec::new();
    for (_, placement) in &arrangement.placements {
        let played = arrangement.sequence(*placement).hits().map_err(Failure::new)?;
        hits.extend(played.iter().map(|hit| Listed {
            time: hit.time.0,
            slot: hit.slot,
            pitch: hit.pitch,
            velocity: hit.velocity,
        }));
    }
    hits.sort_by(|a, b| a.time.total_cmp(&b.time));
    super::print_json_list(&hits)
}

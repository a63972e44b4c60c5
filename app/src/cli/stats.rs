use std::path::PathBuf;

use beatloom_engine::AudioCache;
use serde::Serialize;

use crate::Failure;
use crate::editor::feet::{Footing, TechCounts, steps_type};
use crate::session::Counts;

#[derive(clap::Args)]
pub struct Arguments {
    /// A project or a chart file
    path: PathBuf,
}

#[derive(Serialize)]
struct Stats {
    name: String,
    game: Option<String>,
    notes: usize,
    peak_nps: f64,
    breakdown: String,
    tech: Option<TechCounts>,
    feet: Option<String>,
    /// No game's rating is worked out.
    stars: Option<f64>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let project = super::project_or_charts(&arguments.path, &AudioCache::default(), None)?;
    let mut all = Vec::new();
    for details in project.charts() {
        let chart = project.chart(details.id);
        let footing = Footing::of(chart);
        let Counts { notes, stream, tech, .. } = Counts::of(chart, footing.as_ref(), |_| true);
        all.push(Stats {
            name: details.name,
            game: steps_type(chart),
            notes,
            peak_nps: stream.peak,
            breakdown: stream.breakdown,
            tech,
            feet: footing.map(|footing| footing.letters()),
            stars: None,
        });
    }
    super::print_json_list(&all)
}

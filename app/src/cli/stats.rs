use std::path::PathBuf;

use beatloom_engine::AudioCache;
use serde::Serialize;

use crate::Failure;
use crate::editor::feet::{Footing, TechCounts, steps_type};
use crate::session::Counts;
use crate::shipping::MapStudy;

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
    /// osu!'s rating of a map.
    stars: Option<f64>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let cache = AudioCache::default();
    let project = super::project_or_charts(&arguments.path, &cache, None)?;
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
            stars: MapStudy::of(chart, &cache).and_then(|study| study.stars()),
        });
    }
    super::print_json_list(&all)
}

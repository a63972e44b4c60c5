//! Prints the figures of `docs/performance.md`. An argument picks the groups whose names hold it.

mod data;
mod editing;
mod library;
mod sound;
mod steps;
mod window;

use std::path::Path;
use std::time::Instant;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;
type Group = fn(&Path) -> Outcome;

fn main() -> Outcome {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let groups: [(&str, Group); 11] = [
        ("live", sound::live),
        ("stretch", sound::stretch),
        ("blocks", sound::blocks),
        ("voices", sound::voices),
        ("edits", editing::edits),
        ("steps", steps::costs),
        ("history", editing::history),
        ("patterns", editing::patterns),
        ("window", window::frames),
        ("library", library::large),
        ("tenfold", tenfold),
    ];
    let folder = tempfile::tempdir()?;
    data::write_songs(folder.path())?;
    // The last group takes gigabytes, so it runs only when it is named.
    let picked =
        |name: &str| if wanted.is_empty() { name != "tenfold" } else { name.contains(&wanted) };
    groups
        .into_iter()
        .filter(|(name, _)| picked(name))
        .try_for_each(|(_, group)| group(folder.path()))
}

fn tenfold(folder: &Path) -> Outcome {
    editing::edits_at(folder, 1_000_000)?;
    editing::history_of(folder, 500_000)?;
    window::frames_at(folder, 260, 1_000_000)
}

/// The result, and the milliseconds that it took.
fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let began = Instant::now();
    (work(), began.elapsed().as_secs_f64() * 1e3)
}

fn percentile(values: &mut [f64], percent: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * percent / 100.0).round() as usize]
}

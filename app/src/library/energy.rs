//! A rough figure for how much a song drives a room.

use beatloom_engine::Peaks;
use beatloom_formats::model::FilePosition;

use crate::preparation::Grid;
use crate::songs::Heard;

/// How far `value` is from `low` to `high`, from 0 to 1.
fn share(value: f64, low: f64, high: f64) -> f64 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

/// From 1 to 10, by the loudness, the treble, the density of attacks and the tempo of its body.
pub(super) fn energy(heard: &Heard, peaks: &Peaks) -> f64 {
    let step = Peaks::OUTLINE_BIN.0;
    let [from, to] = heard.facts.body.map(|time| time.frames().0);
    let (from, to) = if from < to { (from, to) } else { (0, peaks.length().0) };
    let (mut whole, mut treble, mut rises, mut before) = (1.0, 0.0, 0.0, 0.0);
    for start in (from..to).step_by(step as usize) {
        let peak = peaks.between(FilePosition(start as f64), FilePosition((start + step) as f64));
        let upper = f64::from(peak.mid) + f64::from(peak.high);
        whole += f64::from(peak.all);
        treble += f64::from(peak.high);
        rises += (upper - before).max(0.0);
        before = upper;
    }
    let loudness = heard.facts.lufs.map_or(0.0, |lufs| share(lufs.0, -22.0, -6.0));
    let pace = heard.grid.as_ref().and_then(Grid::bpm).map_or(0.0, |bpm| share(bpm.0, 70.0, 160.0));
    let (brightness, activity) =
        (share(treble / whole, 0.05, 0.55), share(rises / whole, 0.02, 0.14));
    1.0 + 9.0 * (0.4 * loudness + 0.2 * brightness + 0.2 * activity + 0.2 * pace)
}

//! From a stroke or a recorded move to a few segments.

use beatloom_formats::model::Beat;

use super::segment::{Form, Segment, bend_for, bent};

/// Points land on lines this fine.
const DIVISION: u32 = 16;
/// A sharper bend does not fit the eight points of one row, so a corner is cheaper.
const GENTLE_BENDS: std::ops::RangeInclusive<f64> = 0.25..=0.75;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub beats: f64,
    pub level: f64,
}

/// Segments that pass within `tolerance` of every sample. The samples are in order of time.
pub fn thinned(samples: &[Sample], tolerance: f64) -> Vec<Segment> {
    let Some((first, last)) = samples.first().zip(samples.last()) else { return Vec::new() };
    // The level on each line. The first and the last are exact, since the line is joined to them.
    let [start, end] =
        [first, last].map(|sample| (sample.beats * f64::from(DIVISION)).round() as i64);
    let level_on = |line: i64| {
        let beats = line as f64 / f64::from(DIVISION);
        let next = samples
            .partition_point(|sample| sample.beats <= beats)
            .clamp(1, samples.len().max(2) - 1);
        let [before, after] = [next - 1, next].map(|index| samples[index.min(samples.len() - 1)]);
        let share =
            ((beats - before.beats) / (after.beats - before.beats).max(1e-9)).clamp(0.0, 1.0);
        before.level + (after.level - before.level) * share
    };
    let levels: Vec<f64> = [first.level]
        .into_iter()
        .chain((start + 1..end).map(level_on))
        .chain([last.level])
        .collect();
    let beat = |index: usize| Beat::new(start + index as i64, DIVISION.into());
    let mut segments = Vec::new();
    let mut waiting = Vec::from([(0, levels.len() - 1)]);
    while let Some((from, to)) = waiting.pop() {
        match fit(&levels[from..=to], tolerance) {
            Ok(bend) => segments.push(Segment::new(
                beat(from)..beat(to),
                levels[from],
                levels[to],
                Form::Bent(bend),
            )),
            Err(corner) => waiting.extend([(from + corner, to), (from, from + corner)]),
        }
    }
    segments
}

/// The bend of one segment through `levels`, or else the index that is furthest from a straight one.
fn fit(levels: &[f64], tolerance: f64) -> Result<f64, usize> {
    let last = levels.len() - 1;
    let rise = levels[last] - levels[0];
    let error = |bend: f64, index: usize| {
        (levels[0] + rise * bent(bend, index as f64 / last as f64) - levels[index]).abs()
    };
    let through_the_middle = (rise != 0.0)
        .then(|| bend_for((last / 2) as f64 / last as f64, (levels[last / 2] - levels[0]) / rise));
    let mut bends =
        [0.5].into_iter().chain(through_the_middle.filter(|bend| GENTLE_BENDS.contains(bend)));
    let fitting = bends.find(|bend| (1..last).all(|index| error(*bend, index) <= tolerance));
    fitting.ok_or_else(|| {
        (1..last).max_by(|a, b| error(0.5, *a).total_cmp(&error(0.5, *b))).unwrap_or(1)
    })
}

#[test]
fn a_shaky_ramp_and_a_rest_become_two_segments() {
    let sample = |step: i32| Sample {
        beats: f64::from(step) / 50.0,
        level: f64::from(step.min(200)) / 200.0 + 0.002 * f64::from(step % 2),
    };
    let segments = thinned(&(0..=400).map(sample).collect::<Vec<_>>(), 0.01);
    assert_eq!(
        segments.iter().map(|segment| segment.beats.end).collect::<Vec<_>>(),
        [4, 8].map(Beat::whole)
    );
}

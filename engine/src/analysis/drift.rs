//! Following music that was not played to a click.

use beatloom_formats::model::{Beat, Bpm, GridPoint};

use super::onsets::FLUX_RATE;
use super::search::at;
use super::slips::{local_tempos, lost_stretches};
use super::steady::Part;

/// A beat may be this share longer or shorter than the part's.
const MOST_GIVE: f64 = 0.1;
/// A beat 3 % off its length costs as much as an ordinary onset brings.
const STIFFNESS: f64 = 1000.0;
/// Beats to each side that a beat's time is evened out with. One drum's error is no change of tempo.
const EVENED_OVER: usize = 4;
/// Free beats always fit a little better, so they must fit this many times as well.
const WORTH_FOLLOWING: f64 = 1.35;
const MOST_RETRIES: usize = 2;
/// Well under the 15 ms that a listener would notice, since the tracked beats have their own error.
const TOLERANCE_SECONDS: f64 = 0.006;

/// The times of the beats, if the music does not keep to `steady`.
pub(super) fn follow(flux: &[f32], parts: &[Part], steady: &[f64]) -> Option<Vec<f64>> {
    let of_its_part = |time: f64| parts.iter().find(|part| part.seconds.contains(&time));
    let mut tracked = evened(&track(flux, |time| of_its_part(time).map(Part::period)));
    if tracked.len() <= 4 * EVENED_OVER
        || fit(flux, &tracked) <= WORTH_FOLLOWING * fit(flux, steady).max(0.0)
    {
        return None;
    }
    // Far from its part's tempo the chain lets go of the beat, so it is led by the tempo there.
    for _ in 0..MOST_RETRIES {
        let tempos = local_tempos(flux, &tracked);
        if lost_stretches(&tempos, false).is_empty() {
            break;
        }
        let nearest = |time: f64| {
            let passed =
                tempos.partition_point(|own| own.seconds.start.midpoint(own.seconds.end) < time);
            let [before, after] = [passed.saturating_sub(1), passed.min(tempos.len() - 1)];
            Some(tempos[before].period.midpoint(tempos[after].period))
        };
        let again = evened(&track(flux, nearest));
        if fit(flux, &again) <= fit(flux, &tracked) {
            break;
        }
        tracked = again;
    }
    Some(tracked)
}

/// The chain of beats that gathers the most onsets at the least cost in unevenness (Ellis, 2007).
///
/// `period_at` gives the seconds of a beat at a time, or `None` for no change.
fn track(flux: &[f32], period_at: impl Fn(f64) -> Option<f64>) -> Vec<f64> {
    let usual = (flux.iter().map(|value| f64::from(*value).powi(2)).sum::<f64>()
        / flux.len() as f64)
        .sqrt();
    let mut totals: Vec<f64> = Vec::with_capacity(flux.len());
    let mut previous: Vec<Option<usize>> = Vec::with_capacity(flux.len());
    let mut period = 0.0;
    for (index, value) in flux.iter().enumerate() {
        period = period_at(index as f64 / FLUX_RATE).map_or(period, |seconds| seconds * FLUX_RATE);
        let lengths = ((period * (1.0 - MOST_GIVE)) as usize).max(1)
            ..=((period * (1.0 + MOST_GIVE)) as usize).min(index);
        let from = |length: usize| {
            (
                index - length,
                totals[index - length] - STIFFNESS * (length as f64 / period - 1.0).powi(2),
            )
        };
        let best = if index as f64 >= period {
            lengths.map(from).max_by(|a, b| a.1.total_cmp(&b.1))
        } else {
            None
        };
        previous.push(best.map(|(before, _)| before));
        totals.push(f64::from(*value) / usual + best.map_or(0.0, |(_, total)| total));
    }
    let last = (flux.len().saturating_sub(period as usize)..flux.len())
        .max_by(|a, b| totals[*a].total_cmp(&totals[*b]));
    let mut beats: Vec<f64> = std::iter::successors(last, |index| previous[*index])
        .map(|index| index as f64 / FLUX_RATE)
        .collect();
    beats.reverse();
    beats
}

fn evened(beats: &[f64]) -> Vec<f64> {
    let even = |index: usize| {
        let reach = EVENED_OVER.min(index).min(beats.len() - 1 - index);
        beats[index - reach..=index + reach].iter().sum::<f64>() / (2 * reach + 1) as f64
    };
    (0..beats.len()).map(even).collect()
}

/// How much more flux there is on the sixteenths than anywhere, which a slip to the off-beat does not raise.
fn fit(flux: &[f32], beats: &[f64]) -> f64 {
    let anywhere = flux.iter().map(|value| f64::from(*value)).sum::<f64>() / flux.len() as f64;
    let sixteenths = || {
        beats.windows(2).flat_map(|pair| {
            [0.0, 0.25, 0.5, 0.75].map(|share| pair[0] + share * (pair[1] - pair[0]))
        })
    };
    let on_lines = |off: i32| {
        sixteenths().map(|time| at(flux, time * FLUX_RATE + f64::from(off))).sum::<f64>()
            / (4 * beats.len()) as f64
    };
    (-3..=3).map(on_lines).fold(0.0, f64::max) - anywhere
}

/// As few tempos as keep each of `beats` on its time.
pub(super) fn grid(beats: &[f64]) -> Vec<GridPoint> {
    let period = |from: usize, to: usize| (beats[to] - beats[from]) / (to - from) as f64;
    let holds = |from: usize, to: usize| {
        (from..to).all(|beat| {
            (beats[from] + (beat - from) as f64 * period(from, to) - beats[beat]).abs()
                <= TOLERANCE_SECONDS
        })
    };
    let mut grid = Vec::new();
    let mut from = 0;
    while let Some(to) = (from + 1..beats.len()).take_while(|to| holds(from, *to)).last() {
        grid.push(GridPoint::new(
            Beat::new(from as i64, 1),
            Bpm((6e5 / period(from, to)).round() / 1e4),
        ));
        from = to;
    }
    grid
}

//! Which beat begins the bar, and which bars begin phrases. Bars are taken to have four beats.
//!
//! Chords change, and instruments come and go, at the start of a bar.

use super::onsets::Onsets;
use super::search::{certainty, log_mean};
use super::tones::Tones;

pub(super) const BEATS_A_BAR: usize = 4;
/// Change is measured over half a bar and a bar to each side. The longer varies less, so has more power.
const HARMONY_POWERS: [(f64, f64); 2] = [(2.0, 1.0), (4.0, 2.0)];
const TIMBRE_POWERS: [(f64, f64); 2] = [(2.0, 0.5), (4.0, 1.5)];
/// Less change than this is the noise of a loop that only repeats.
const FAINT: f64 = 2e-3;
/// Music that comes out of silence mostly does so on a downbeat, though that alone makes nobody sure.
const OPENING_BONUS: f64 = 0.35;
const DOUBTFUL_LEAD: f64 = 0.5;

/// What a phrase of each length costs, in spreads of the change from bar to bar.
fn phrase_cost(bars: usize) -> f64 {
    match bars {
        8 => 0.0,
        4 => 2.0,
        _ => 4.0,
    }
}

pub(super) struct Downbeat {
    /// The beats before it.
    pub pickup: usize,
    /// The beats from it to the next best.
    pub rival: usize,
    pub certainty: f64,
}

pub(super) fn downbeat(beats: &[f64], onsets: &Onsets, tones: &Tones) -> Downbeat {
    let evidence = |place: usize| {
        let mean = |change: &dyn Fn(f64, f64) -> Option<f64>| {
            let in_each_bar = beats.windows(2).skip(place).step_by(BEATS_A_BAR);
            log_mean(in_each_bar.filter_map(|pair| change(pair[0], pair[1] - pair[0])), FAINT)
        };
        let harmony = HARMONY_POWERS.map(|(reach, power)| {
            power * mean(&|time, period| tones.harmony.turn(time, reach * period))
        });
        let timbre = TIMBRE_POWERS.map(|(reach, power)| {
            power * mean(&|time, period| onsets.timbre.step(time, reach * period))
        });
        let bonus =
            if place == 0 && opens_out_of_silence(beats, onsets) { OPENING_BONUS } else { 0.0 };
        harmony.into_iter().chain(timbre).sum::<f64>() + bonus
    };
    let scores: [f64; BEATS_A_BAR] = std::array::from_fn(evidence);
    let mut places: [usize; BEATS_A_BAR] = std::array::from_fn(|place| place);
    places.sort_by(|a, b| scores[*b].total_cmp(&scores[*a]));
    let [pickup, second, ..] = places;
    Downbeat {
        pickup,
        rival: (second + BEATS_A_BAR - pickup) % BEATS_A_BAR,
        certainty: certainty(scores[pickup] - scores[second], DOUBTFUL_LEAD),
    }
}

fn opens_out_of_silence(beats: &[f64], onsets: &Onsets) -> bool {
    let [first, second, ..] = *beats else { return false };
    let level =
        |from, to| onsets.timbre.mean(from, to).map_or(0.0, |bands| bands.iter().sum::<f64>());
    level(0.0, first - 0.03) < 0.1 * level(first, second)
}

/// Those of `bars` at which phrases begin: where the music changes most, mostly eight bars apart.
pub(super) fn phrases(bars: &[f64], onsets: &Onsets, tones: &Tones) -> Vec<f64> {
    const SHORTEST: usize = 4;
    const LONGEST: usize = 12;
    let changes = |change: &dyn Fn(f64, f64) -> f64| {
        standardised(
            bars.windows(2).map(|pair| change(pair[0], 2.0 * (pair[1] - pair[0]))).collect(),
        )
    };
    let timbre = changes(&|time, reach| onsets.timbre.step(time, reach).unwrap_or(0.0).sqrt());
    let harmony = changes(&|time, reach| tones.harmony.turn(time, 2.0 * reach).unwrap_or(0.0));
    // For each bar, the best total with a phrase starting there, and the start of the phrase before.
    let mut totals: Vec<f64> = Vec::new();
    let mut previous: Vec<Option<usize>> = Vec::new();
    for bar in 0..timbre.len() {
        let after = (bar.saturating_sub(LONGEST)..bar.saturating_sub(SHORTEST - 1))
            .map(|before| (Some(before), totals[before] - phrase_cost(bar - before)));
        // The file may begin in the middle of a phrase.
        let as_the_first = (bar < 8).then_some((None, if bar == 0 { 0.0 } else { -1.0 }));
        let (before, total) =
            after.chain(as_the_first).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        totals.push(total + timbre[bar].max(0.0) + 0.5 * harmony[bar].max(0.0));
        previous.push(before);
    }
    let last = (totals.len().saturating_sub(8)..totals.len())
        .max_by(|a, b| totals[*a].total_cmp(&totals[*b]));
    let mut starts: Vec<f64> =
        std::iter::successors(last, |bar| previous[*bar]).map(|bar| bars[bar]).collect();
    starts.reverse();
    starts
}

fn standardised(values: Vec<f64>) -> Vec<f64> {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let spread = (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
    values.into_iter().map(|value| (value - mean) / (spread + FAINT)).collect()
}

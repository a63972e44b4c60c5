//! Whether a bar has three beats or four, which beat begins it, and which bars begin phrases.
//!
//! Chords change, and instruments come and go, at the start of a bar.

use super::onsets::Onsets;
use super::search::{certainty, log_mean};
use super::tones::Tones;

/// Change is measured over half a bar and a bar to each side, in bars. The longer varies less, so has more power.
const HARMONY_POWERS: [(f64, f64); 2] = [(0.5, 1.0), (1.0, 2.0)];
const TIMBRE_POWERS: [(f64, f64); 2] = [(0.5, 0.5), (1.0, 1.5)];
/// Less change than this is the noise of a loop that only repeats.
const FAINT: f64 = 2e-3;
/// Music that comes out of silence mostly does so on a downbeat, though that alone makes nobody sure.
const OPENING_BONUS: f64 = 0.35;
const DOUBTFUL_LEAD: f64 = 0.5;
/// Most music is in four, so three must be this far ahead.
const LEAD_OF_THREE: f64 = 0.3;
/// What repeating counts for, beside changing on one beat of the bar.
const REPETITION_WEIGHT: f64 = 2.0;
/// Four bars of either kind, twice over.
const FEWEST_BEATS_TO_COUNT: usize = 24;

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

/// Three or four: the count by which the music repeats, and on one beat of which it changes.
pub(super) fn beats_a_bar(beats: &[f64], onsets: &Onsets, tones: &Tones) -> usize {
    if beats.len() < FEWEST_BEATS_TO_COUNT {
        return 4;
    }
    let support = |count: usize| {
        accent(beats, count, onsets, tones) - REPETITION_WEIGHT * unlikeness(beats, count, onsets)
    };
    if support(3) - support(4) > LEAD_OF_THREE { 3 } else { 4 }
}

/// How much more the music changes on one beat of `count` than on the average one.
fn accent(beats: &[f64], count: usize, onsets: &Onsets, tones: &Tones) -> f64 {
    let mut scores = vec![0.0; count];
    for (place, score) in scores.iter_mut().enumerate() {
        // The same reaches for either count, so that their scores can be compared.
        for reach in [1.0, 2.0] {
            let of_place = Place { beats, place, count };
            *score += of_place.mean(|time, beat| tones.harmony.turn(time, reach * beat))
                + 0.5 * of_place.mean(|time, beat| onsets.timbre.step(time, reach * beat));
        }
    }
    scores.iter().copied().fold(f64::MIN, f64::max) - scores.iter().sum::<f64>() / count as f64
}

/// How far each eighth sounds from the same one a bar and two bars later, as a logarithm.
fn unlikeness(beats: &[f64], count: usize, onsets: &Onsets) -> f64 {
    let mut eighths = Vec::new();
    for pair in beats.windows(2) {
        let middle = pair[0].midpoint(pair[1]);
        for (from, to) in [(pair[0], middle), (middle, pair[1])] {
            eighths.push(onsets.timbre.mean(from, to).unwrap_or_default());
        }
    }
    let after = |bars: usize| {
        let pairs = eighths.iter().zip(&eighths[2 * bars * count..]);
        let squares = pairs.flat_map(|(own, later)| own.iter().zip(later));
        log_mean(squares.map(|(own, later)| (own - later).powi(2)), FAINT * FAINT)
    };
    after(1).midpoint(after(2))
}

/// Beat `place` of each bar of `count`.
struct Place<'a> {
    beats: &'a [f64],
    place: usize,
    count: usize,
}

impl Place<'_> {
    /// `change` is given the time of a beat and its length.
    fn mean(&self, change: impl Fn(f64, f64) -> Option<f64>) -> f64 {
        let in_each_bar = self.beats.windows(2).skip(self.place).step_by(self.count);
        log_mean(in_each_bar.filter_map(|pair| change(pair[0], pair[1] - pair[0])), FAINT)
    }
}

pub(super) fn downbeat(beats: &[f64], count: usize, onsets: &Onsets, tones: &Tones) -> Downbeat {
    let mut scores = vec![0.0; count];
    for (place, score) in scores.iter_mut().enumerate() {
        let of_place = Place { beats, place, count };
        for (bars, power) in HARMONY_POWERS {
            let reach = bars * count as f64;
            *score += power * of_place.mean(|time, beat| tones.harmony.turn(time, reach * beat));
        }
        for (bars, power) in TIMBRE_POWERS {
            let reach = bars * count as f64;
            *score += power * of_place.mean(|time, beat| onsets.timbre.step(time, reach * beat));
        }
    }
    if opens_out_of_silence(beats, onsets) {
        scores[0] += OPENING_BONUS;
    }
    let mut places: Vec<usize> = (0..count).collect();
    places.sort_by(|a, b| scores[*b].total_cmp(&scores[*a]));
    let (pickup, second) = (places[0], places[1]);
    Downbeat {
        pickup,
        rival: (second + count - pickup) % count,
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

//! The key, from how much each of the twelve pitch classes sounds.

use std::f64::consts::TAU;

use beatloom_formats::model::Key;

use super::tones::FINE_STEPS;

/// How much each degree sounds in major and in minor dance music, after Faraldo and others (2016).
const PROFILES: [[f64; 12]; 2] = [
    [1.0, 0.29, 0.5, 0.4, 0.6, 0.56, 0.32, 0.8, 0.31, 0.45, 0.42, 0.39],
    [1.0, 0.31, 0.44, 0.58, 0.33, 0.49, 0.29, 0.78, 0.43, 0.29, 0.53, 0.32],
];
/// The pitch classes of a tone's first five partials. The third makes a key sound a fifth too high.
const PARTIALS: [usize; 5] = [0, 0, 7, 0, 4];
/// Each partial is taken to be this much of the one before.
const PARTIAL_DECAY: f64 = 0.5;
/// With the pitch classes more even than this, the sound is noise or drums.
const LEAST_CONTRAST: f64 = 0.1;

/// Folds the fine steps into semitones, by the tuning that most of them agree on.
fn pitch_classes(pitches: &[f64; FINE_STEPS]) -> [f64; 12] {
    let semitones = |step: usize| (step * 12) as f64 / FINE_STEPS as f64;
    let pull = |along: fn(f64) -> f64| {
        pitches
            .iter()
            .enumerate()
            .map(|(step, weight)| weight * along(TAU * semitones(step)))
            .sum::<f64>()
    };
    let tuning = pull(f64::sin).atan2(pull(f64::cos)) / TAU;
    let mut classes = [0.0; 12];
    for (step, weight) in pitches.iter().enumerate() {
        classes[(semitones(step) - tuning + 12.0).round() as usize % 12] += weight;
    }
    classes
}

/// What music in `key` sounds like, with its overtones.
fn expected(key: Key) -> [f64; 12] {
    let mut classes = [0.0; 12];
    for (degree, weight) in PROFILES[usize::from(key.minor)].into_iter().enumerate() {
        for (order, interval) in (0..).zip(PARTIALS) {
            classes[(usize::from(key.tonic) + degree + interval) % 12] +=
                weight * PARTIAL_DECAY.powi(order);
        }
    }
    classes
}

fn mean(values: &[f64; 12]) -> f64 {
    values.iter().sum::<f64>() / 12.0
}

fn spread(values: &[f64; 12]) -> f64 {
    mean(&values.map(|value| (value - mean(values)).powi(2))).sqrt()
}

pub(super) fn find(pitches: &[f64; FINE_STEPS]) -> Option<Key> {
    let heard = pitch_classes(pitches);
    let likeness = |key: &Key| {
        let expected = expected(*key);
        heard.iter().zip(expected).map(|(heard, own)| heard * (own - mean(&expected))).sum::<f64>()
            / spread(&expected)
    };
    let keys = (0..24).map(|index| Key { tonic: index % 12, minor: index >= 12 });
    let has_a_key = spread(&heard) > LEAST_CONTRAST * mean(&heard);
    if has_a_key { keys.max_by(|a, b| likeness(a).total_cmp(&likeness(b))) } else { None }
}

//! Where between evenly spaced lines the beat is.
//!
//! Bass and hats are as often between the beats as on them. Snares, kicks' clicks, chords and voices
//! begin on the beat, so the middle register and changes of harmony decide.

use super::onsets::{ATTACK_RATE, FLUX_RATE, Onsets};
use super::search::{around, at, best, certainty, log_mean};
use super::tones::Tones;

/// Places that are tried in a beat: about one for each value of flux.
const PLACES: usize = 96;
/// The evidence is multiplied, each kind to its power. The bass only settles a near tie.
const MIDDLE_POWER: f64 = 0.5;
const BASS_POWER: f64 = 0.1;
const HARMONY_POWER: f64 = 1.0;
/// Harmony is compared over half a bar to each side.
const HARMONY_BEATS: f64 = 2.0;
/// Keeps a register with nothing in it from deciding by its noise.
const FAINT: f64 = 1e-3;
/// A beat is doubtful when another place has 85 % of its evidence.
const DOUBTFUL_LEAD: f64 = 0.16;

#[derive(Default)]
pub(super) struct Phase {
    /// The share of a beat by which the beat is later than the lines.
    pub share: f64,
    /// The same for the next best place.
    pub rival: f64,
    /// How sure it is that the lines themselves are on the beat.
    pub certainty: f64,
}

fn evidence(lines: &[f64], share: f64, onsets: &Onsets, tones: &Tones) -> f64 {
    let place = |pair: &[f64]| pair[0] + share * (pair[1] - pair[0]);
    let rise = |values: &[f32]| {
        // A little to each side, since the registers do not peak at quite the same time.
        let near = |time: f64| {
            (-1..=2).map(|off| at(values, time * FLUX_RATE + f64::from(off))).fold(0.0, f64::max)
        };
        log_mean(lines.windows(2).map(place).map(near), FAINT)
    };
    // The same lines for every share: those whose surroundings are in the file wherever the beat is.
    let inner = lines
        .get(HARMONY_BEATS as usize + 1..lines.len().saturating_sub(HARMONY_BEATS as usize + 1));
    let changes = inner
        .unwrap_or_default()
        .windows(2)
        .filter_map(|pair| tones.voices.step(place(pair), HARMONY_BEATS * (pair[1] - pair[0])));
    let [bass, middle, _] = &onsets.registers;
    MIDDLE_POWER * (rise(middle) + rise(&onsets.middle_flux))
        + BASS_POWER * rise(bass)
        + HARMONY_POWER * log_mean(changes, FAINT)
}

pub(super) fn choose(lines: &[f64], onsets: &Onsets, tones: &Tones) -> Phase {
    if lines.len() < 2 {
        return Phase::default();
    }
    let share = |place: usize| place as f64 / PLACES as f64;
    let scores: Vec<f64> =
        (0..PLACES).map(|place| evidence(lines, share(place), onsets, tones)).collect();
    let best_of = |is_wanted: &dyn Fn(usize) -> bool| {
        (0..PLACES)
            .filter(|place| is_wanted(*place))
            .max_by(|a, b| scores[*a].total_cmp(&scores[*b]))
            .unwrap_or(0)
    };
    let is_another = |place: usize| (PLACES / 8..=PLACES - PLACES / 8).contains(&place);
    let rival = best_of(&is_another);
    let own = best_of(&|place| !is_another(place));
    Phase {
        share: share(best_of(&|_| true)),
        rival: share(rival),
        certainty: certainty(scores[own] - scores[rival], DOUBTFUL_LEAD),
    }
}

/// The seconds by which to move `beats`, which are right within 20 ms, onto the sharpest edges.
pub(super) fn to_the_attacks(beats: &[f64], onsets: &Onsets) -> f64 {
    best(around(0.0, 0.02, 60), |by| {
        beats.iter().map(|time| at(&onsets.attacks, (time + by) * ATTACK_RATE)).sum()
    })
}

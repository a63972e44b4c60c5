//! A song as a song list shows it.

use std::ops::RangeInclusive;

use crate::model::{Bpm, Chart, Seconds, Timing, TimingKind};

/// A tempo that is over sooner is a trick, and no speed to choose a modifier by.
const SHORTEST_LISTED: Seconds = Seconds(2.0);
/// A slower one only holds the arrows still.
const SLOWEST_LISTED: Bpm = Bpm(20.0);
/// A step of a ramp or a drift is within this share of the one before.
const GENTLE_CHANGE: f64 = 0.1;

/// What can be told of a song without reading its notes or its audio.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    pub title: String,
    pub subtitle: String,
    pub artist: String,
    /// The romanised title and artist, to search in.
    pub romanised: String,
    /// The slowest and the fastest.
    pub tempo: Option<RangeInclusive<Bpm>>,
    /// Their details. A simfile's have no rails here.
    pub charts: Vec<Chart>,
    /// Up to the last note.
    pub length: Seconds,
}

/// The tempos that the music has, without those of stutters and warps.
pub(super) fn tempo_range(timing: &Timing) -> Option<RangeInclusive<Bpm>> {
    let tempos: Vec<_> = timing.of_kind(TimingKind::Tempo).collect();
    let mut listed: Vec<f64> = Vec::new();
    for (place, event) in tempos.iter().enumerate() {
        let bpm = event.cadence.amount();
        let beats =
            tempos.get(place + 1).map_or(f64::MAX, |next| (next.beat - event.beat).as_f64());
        let is_gentle = beats >= 1.0
            && listed.last().is_some_and(|before| (bpm / before - 1.0).abs() < GENTLE_CHANGE);
        if bpm >= SLOWEST_LISTED.0 && (beats / bpm * 60.0 >= SHORTEST_LISTED.0 || is_gentle) {
            listed.push(bpm);
        }
    }
    listed.sort_by(f64::total_cmp);
    Some(Bpm(*listed.first()?)..=Bpm(*listed.last()?))
}

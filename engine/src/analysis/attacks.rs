//! The moments at which a song's sounds begin, for putting beats and notes on.

use std::path::Path;

use beatloom_formats::model::{FilePosition, Seconds};

use super::onsets::{ATTACK_RATE, FLUX_RATE, Listener};
use crate::source::Reader;
use crate::{AudioCache, Error};

/// A peak is the highest of the spectra this far to each side: 32 ms.
const REACH: usize = 6;
/// A weaker rise than this share of the song's strong ones is not heard as a new sound.
const FAINTEST: f32 = 0.06;
/// The spectrum tells the time only to within its window.
const BLUR: Seconds = Seconds(0.012);

/// A part of the spectrum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    /// Up to 280 Hz: kicks and bass.
    Low,
    /// Snares, voices and melody.
    Middle,
    /// From 3200 Hz: hats and cymbals.
    High,
}

/// The start of a sound.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Attack {
    /// Where it begins.
    pub place: FilePosition,
    /// How much the amplitude rises in its register.
    pub strength: f32,
}

/// All of a song's attacks.
pub struct Attacks([Vec<Attack>; 3]);

impl Attacks {
    /// Decodes the whole file, without pushing anything out of the cache.
    pub fn measure(
        cache: &AudioCache,
        path: &Path,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Self, Error> {
        let mut listener = Listener::new();
        Reader::open(cache, path)?.read_through(cancelled, |frames| {
            let mono: Vec<f32> = frames.iter().map(|[left, right]| (left + right) / 2.0).collect();
            listener.feed(&mono);
        })?;
        let onsets = listener.finish();
        Ok(Self(onsets.registers.each_ref().map(|rises| peaks(rises, &onsets.attacks))))
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.0.iter().map(|attacks| size_of_val(attacks.as_slice())).sum()
    }

    /// The strongest between two places, in either order.
    pub fn strongest(
        &self,
        register: Register,
        a: FilePosition,
        b: FilePosition,
    ) -> Option<Attack> {
        let attacks = &self.0[register as usize];
        let first = attacks.partition_point(|attack| attack.place.0 < a.0.min(b.0));
        let inside = attacks[first..].iter().take_while(|attack| attack.place.0 < a.0.max(b.0));
        inside.max_by(|one, other| one.strength.total_cmp(&other.strength)).copied()
    }
}

fn peaks(rises: &[f32], edges: &[f32]) -> Vec<Attack> {
    let is_peak = |index: &usize| {
        let before = &rises[index.saturating_sub(REACH)..*index];
        let after = &rises[*index..(index + REACH + 1).min(rises.len())];
        let rise = rises[*index];
        rise > 1e-3
            && before.iter().all(|other| *other < rise)
            && after.iter().all(|other| *other <= rise)
    };
    let attack = |index: usize| Attack {
        place: sharpest_edge(Seconds(index as f64 / FLUX_RATE), edges),
        strength: rises[index],
    };
    let mut attacks: Vec<_> = (0..rises.len()).filter(is_peak).map(attack).collect();
    let mut strengths: Vec<_> = attacks.iter().map(|attack| attack.strength).collect();
    strengths.sort_by(f32::total_cmp);
    let strong = strengths.get(strengths.len() * 19 / 20).copied().unwrap_or_default();
    attacks.retain(|attack| attack.strength >= FAINTEST * strong);
    attacks
}

fn sharpest_edge(near: Seconds, edges: &[f32]) -> FilePosition {
    let first = ((near.0 - BLUR.0) * ATTACK_RATE) as usize;
    let end = (((near.0 + BLUR.0) * ATTACK_RATE) as usize).min(edges.len());
    let sharpest = (first..end).max_by(|a, b| edges[*a].total_cmp(&edges[*b]));
    FilePosition(sharpest.map_or(near, |index| Seconds(index as f64 / ATTACK_RATE)).exact_frames())
}

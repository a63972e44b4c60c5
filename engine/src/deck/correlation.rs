//! Finding where a sound is most like a model.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use crate::simd;

const LANES: usize = 16;
/// Enough sums side by side to keep the adders busy.
const VECTORS: usize = 5;
const PLACES_AT_ONCE: usize = LANES * VECTORS;

#[derive(Debug, PartialEq)]
pub(super) struct Match {
    pub place: usize,
    /// The correlation, divided by the level at that place.
    pub likeness: f32,
}

/// The first of the best places in `search`. The model's length must be a multiple of 16.
pub(super) fn best_match(model: &[f32], search: &[f32]) -> Match {
    let places = (search.len() + 1).saturating_sub(model.len());
    let mut scores = if places > LANES {
        many_products(model, search, places)
    } else {
        few_products(model, search)
    };
    let energies = energies(search, model.len());
    dispatch!(simd::level(), _ => {
        for (score, energy) in scores.iter_mut().zip(energies) {
            *score /= (energy + 1e-9).sqrt();
        }
    });
    let mut best = Match { place: 0, likeness: f32::MIN };
    for (place, likeness) in scores.into_iter().enumerate() {
        if likeness > best.likeness {
            best = Match { place, likeness };
        }
    }
    best
}

fn few_products(model: &[f32], search: &[f32]) -> Vec<f32> {
    let mut products = Vec::with_capacity(LANES);
    dispatch!(simd::level(), simd => {
        for window in search.windows(model.len()) {
            products.push(simd::products(simd, model, window).iter().sum());
        }
    });
    products
}

/// With a place in each lane, so that no sum has to be taken across a vector.
fn many_products(model: &[f32], search: &[f32], places: usize) -> Vec<f32> {
    let mut products = vec![0.0; places.next_multiple_of(PLACES_AT_ONCE)];
    let mut padded = search.to_vec();
    padded.resize(products.len() + model.len(), 0.0);
    dispatch!(simd::level(), simd => {
        for (group, out) in products.as_chunks_mut::<PLACES_AT_ONCE>().0.iter_mut().enumerate() {
            let mut sums = [f32x16::splat(simd, 0.0); VECTORS];
            for (weight, near) in model.iter().zip(padded[group * PLACES_AT_ONCE..].array_windows::<PLACES_AT_ONCE>()) {
                for (sum, samples) in sums.iter_mut().zip(near.as_chunks::<LANES>().0) {
                    *sum = f32x16::from_slice(simd, samples).mul_add_precise(*weight, *sum);
                }
            }
            for (sum, out) in sums.iter().zip(out.as_chunks_mut::<LANES>().0) {
                sum.store_slice(out);
            }
        }
    });
    products.truncate(places);
    products
}

/// Of each window of `length` samples. The running sum is wide, so that silence after sound is 0.
fn energies(samples: &[f32], length: usize) -> Vec<f32> {
    let Some((first, later)) = samples.split_at_checked(length) else { return Vec::new() };
    let square = |sample: &f32| f64::from(*sample).powi(2);
    let mut lanes = [0.0; 8];
    for group in first.as_chunks::<8>().0 {
        for (lane, sample) in lanes.iter_mut().zip(group) {
            *lane += square(sample);
        }
    }
    let mut sum: f64 = lanes.iter().sum();
    let mut energies = Vec::with_capacity(later.len() + 1);
    energies.push(sum as f32);
    energies.extend(samples.iter().zip(later).map(|(leaving, coming)| {
        sum += square(coming) - square(leaving);
        (sum as f32).max(0.0)
    }));
    energies
}

#[test]
fn a_quiet_copy_beats_a_loud_stranger_in_a_short_search_and_a_long_one() {
    let chirp = |at: usize| ((at * at) as f32 * 0.05).sin();
    let model: Vec<f32> = (0..32).map(chirp).collect();
    for (length, place) in [(40, 5), (300, 131), (300, 268)] {
        let mut search: Vec<f32> = (1000..1000 + length).map(chirp).collect();
        for (sample, own) in search[place..][..32].iter_mut().zip(&model) {
            *sample = own * 0.1;
        }
        let found = best_match(&model, &search);
        let level = model.iter().map(|sample| sample * sample).sum::<f32>().sqrt();
        assert!(found.place == place && (found.likeness - level).abs() < 1e-3, "{found:?}");
    }
}

//! Hitsounds for a map that has none of its own. The game would take them from its skin.

use std::f32::consts::TAU;
use std::sync::OnceLock;

use beatloom_formats::model::{Hitsound, SampleSet};

use crate::{Frame, RATE};

const PEAK: f32 = 0.3;
/// A sound ends when it has fallen for this many of its decay times, which is by 60 dB.
const DECAYS: f32 = 7.0;

/// A tone and some noise, which die away together.
struct Recipe {
    hertz: f32,
    noise_share: f32,
    decay_seconds: f32,
}

fn recipe(set: SampleSet, hitsound: Hitsound) -> Recipe {
    let Recipe { hertz, noise_share, decay_seconds } = match hitsound {
        Hitsound::Normal => Recipe { hertz: 900.0, noise_share: 0.3, decay_seconds: 0.008 },
        Hitsound::Whistle => Recipe { hertz: 2350.0, noise_share: 0.05, decay_seconds: 0.04 },
        Hitsound::Finish => Recipe { hertz: 5200.0, noise_share: 0.85, decay_seconds: 0.12 },
        Hitsound::Clap => Recipe { hertz: 1300.0, noise_share: 0.8, decay_seconds: 0.022 },
    };
    match set {
        SampleSet::Normal => Recipe { hertz, noise_share, decay_seconds },
        SampleSet::Soft => {
            Recipe { hertz: hertz * 0.7, noise_share: noise_share * 0.5, decay_seconds }
        }
        SampleSet::Drum => Recipe {
            hertz: hertz * 0.12,
            noise_share: noise_share * 0.3,
            decay_seconds: decay_seconds.clamp(0.03, 0.07),
        },
    }
}

fn synthesise(recipe: &Recipe) -> Vec<Frame> {
    let mut state = 1_u32;
    let mut frames = Vec::new();
    for frame in 0..(DECAYS * recipe.decay_seconds * RATE as f32) as usize {
        let time = frame as f32 / RATE as f32;
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let noise = state as i32 as f32 / i32::MAX as f32;
        let tone = (TAU * recipe.hertz * time).sin();
        let sound = tone + (noise - tone) * recipe.noise_share;
        frames.push([sound * PEAK * (-time / recipe.decay_seconds).exp(); 2]);
    }
    frames
}

pub(super) fn frames(set: SampleSet, hitsound: Hitsound) -> &'static [Frame] {
    const COUNT: usize = SampleSet::ALL.len() * Hitsound::ALL.len();
    static MADE: [OnceLock<Vec<Frame>>; COUNT] = [const { OnceLock::new() }; COUNT];
    let place = set as usize * Hitsound::ALL.len() + hitsound as usize;
    MADE[place].get_or_init(|| synthesise(&recipe(set, hitsound)))
}

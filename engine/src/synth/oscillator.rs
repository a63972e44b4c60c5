//! The raw sound of each kind of instrument, with a pitch of its own on each side.

use std::sync::Arc;

use beatloom_formats::model::{Drum, Tone, Wave};

use crate::svf::Svf;
use crate::{Frame, RATE};

/// The pitch at which a sample plays at its own speed, and noise drums have their usual colour.
const MIDDLE_C_HZ: f64 = 261.625_565_300_598_6;

enum Shape {
    Wave(Wave),
    Drum(Drum, Svf),
    Sample(Arc<[Frame]>),
}

pub(super) struct Oscillator {
    shape: Shape,
    /// Cycles, or frames of the sample.
    phases: [f64; 2],
    noise: u32,
}

/// What is held for one control step.
pub(super) struct Setting {
    pub hertz: [f64; 2],
    pub noise: f32,
    pub width: f32,
    /// Seconds since the hit.
    pub age: f64,
}

/// Rounds off a step at phase 0 over the two frames around it, which removes most aliases.
fn smoothing(phase: f32, step: f32) -> f32 {
    match phase {
        _ if phase < step => -(phase / step - 1.0).powi(2),
        _ if phase > 1.0 - step => ((phase - 1.0) / step + 1.0).powi(2),
        _ => 0.0,
    }
}

fn saw(phase: f32, step: f32) -> f32 {
    2.0 * phase - 1.0 - smoothing(phase, step)
}

/// One cycle for a phase from 0 to 1, within -100 dB.
fn sine(phase: f32) -> f32 {
    let turn = 0.5 - phase;
    let x = (0.25 - (turn.abs() - 0.25).abs()).copysign(turn) * std::f32::consts::TAU;
    [-72.0, -42.0, -20.0, -6.0]
        .into_iter()
        .fold(1.0, |sum, divisor: f32| 1.0 + sum * x * x * divisor.recip())
        * x
}

/// Cubic interpolation, with silence outside the sample.
fn between(sample: &[Frame], side: usize, position: f64) -> f32 {
    let index = position as usize;
    let t = (position - position as usize as f64) as f32;
    let [a, b, c, d] = [0, 1, 2, 3]
        .map(|step| sample.get((index + step).wrapping_sub(1)).map_or(0.0, |frame| frame[side]));
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}

impl Oscillator {
    /// `None` for a chord, and for a sampler with no file.
    pub fn new(tone: &Tone, sample: Option<Arc<[Frame]>>, seed: u32) -> Option<Self> {
        let shape = match tone {
            Tone::Synth(wave) => Shape::Wave(*wave),
            Tone::Drum(drum) => Shape::Drum(*drum, Svf::default()),
            Tone::Sampler(_) => Shape::Sample(sample?),
            Tone::Chord(_) => return None,
        };
        Some(Self { shape, phases: [0.0; 2], noise: seed })
    }

    pub fn fill(&mut self, setting: &Setting, out: &mut [Frame]) {
        let steps = setting.hertz.map(|hertz| (hertz / RATE).min(0.45));
        let phases = &mut self.phases;
        let mut hiss = || {
            let [left, other] = [(); 2].map(|()| {
                self.noise = self.noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                self.noise as i32 as f32 / i32::MAX as f32
            });
            [left, left + setting.width * (other - left)]
        };
        match &mut self.shape {
            Shape::Wave(Wave::Saw) => {
                cycle(phases, steps, out, |phase, step| 0.6 * saw(phase, step))
            }
            Shape::Wave(Wave::Square) => cycle(phases, steps, out, |phase, step| {
                0.5 * (saw(phase, step) - saw(phase + if phase < 0.5 { 0.5 } else { -0.5 }, step))
            }),
            Shape::Wave(Wave::Sine) | Shape::Drum(Drum::Skin, _) => {
                cycle(phases, steps, out, |phase, _| 0.8 * sine(phase))
            }
            Shape::Drum(drum, colour) => {
                // The share of a pitched body, and the noise's corner at middle C and its level.
                let (body, corner, level) = match drum {
                    Drum::Snare => (0.6 * (-30.0 * setting.age).exp(), 2200.0, 0.55),
                    // Three quick claps lead into the last.
                    Drum::Clap if setting.age < 0.03 => {
                        (0.0, 1200.0, 2.2 * (-250.0 * (setting.age % 0.01)).exp())
                    }
                    Drum::Clap => (0.0, 1200.0, 2.2),
                    _ => (0.0, 7500.0, 0.8),
                };
                cycle(phases, steps, out, |phase, _| body as f32 * sine(phase));
                colour.retune(corner * setting.hertz[0] / MIDDLE_C_HZ, 0.9);
                for frame in out.iter_mut() {
                    let bands = colour.tick(hiss().map(f64::from));
                    let band = if *drum == Drum::Clap { bands.band } else { bands.high };
                    *frame = [0, 1].map(|side| frame[side] + (level * band[side]) as f32);
                }
            }
            Shape::Sample(sample) => {
                for frame in out.iter_mut() {
                    *frame = [0, 1].map(|side| between(sample, side, phases[side]));
                    *phases = [0, 1].map(|side| phases[side] + setting.hertz[side] / MIDDLE_C_HZ);
                }
            }
        }
        if setting.noise > 0.0 {
            for frame in out.iter_mut() {
                let hiss = hiss();
                *frame = [0, 1]
                    .map(|side| frame[side] + setting.noise * (0.7 * hiss[side] - frame[side]));
            }
        }
    }
}

fn cycle(
    phases: &mut [f64; 2],
    steps: [f64; 2],
    out: &mut [Frame],
    wave: impl Fn(f32, f32) -> f32,
) {
    for frame in out {
        *frame = [0, 1].map(|side| wave(phases[side] as f32, steps[side] as f32));
        *phases = [0, 1]
            .map(|side| phases[side] + steps[side])
            .map(|phase| if phase >= 1.0 { phase - 1.0 } else { phase });
    }
}

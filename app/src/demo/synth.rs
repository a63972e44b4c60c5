//! The demo's instruments. Each is a mono sound as an iterator.

use std::f64::consts::{PI, TAU};

use beatloom_engine::Frame;
use beatloom_formats::model::{SAMPLE_RATE, Seconds};

const RATE: f64 = SAMPLE_RATE as f64;
const RELEASE_SECONDS: f64 = 0.03;

fn frames(seconds: f64) -> usize {
    Seconds(seconds).frames().0 as usize
}

fn hertz(pitch: f64) -> f64 {
    440.0 * ((pitch - 69.0) / 12.0).exp2()
}

/// `voice` at each frame's time, with a soft start and a release after `seconds`.
fn sound(
    seconds: f64,
    attack: f64,
    mut voice: impl FnMut(f64) -> f64,
) -> impl Iterator<Item = f64> {
    (0..frames(seconds + RELEASE_SECONDS)).map(|frame| frame as f64 / RATE).map(move |time| {
        voice(time) * (time / attack).min(1.0) * (1.0 - (time - seconds).max(0.0) / RELEASE_SECONDS)
    })
}

fn noise(seed: u32) -> impl FnMut() -> f64 {
    let mut state = seed.wrapping_mul(0x9E37_79B9) | 1;
    move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        f64::from(state) / f64::from(u32::MAX) * 2.0 - 1.0
    }
}

/// A sawtooth with its corner rounded off, which keeps aliasing down.
fn saw(hertz: f64, time: f64) -> f64 {
    let phase = (hertz * time + 0.5).fract();
    let width = hertz / RATE;
    let rounding = |distance: f64| (1.0 - distance / width).max(0.0).powi(2);
    2.0 * phase - 1.0 + rounding(phase) - rounding(1.0 - phase)
}

/// Takes a sample and a cutoff, and gives the low, band and high outputs.
fn filter(damping: f64) -> impl FnMut(f64, f64) -> [f64; 3] {
    let mut band_state = 0.0;
    let mut low_state = 0.0;
    move |input, cutoff| {
        let gain = PI * cutoff / RATE;
        let high =
            (input - (gain + damping) * band_state - low_state) / (1.0 + gain * (gain + damping));
        let band = gain * high + band_state;
        let low = gain * band + low_state;
        band_state = gain * high + band;
        low_state = gain * band + low;
        [low, band, high]
    }
}

pub(super) fn kick() -> impl Iterator<Item = f64> {
    sound(0.26, 0.0004, |time| {
        let turns =
            48.0 * time + 3.4 * (1.0 - (-time * 38.0).exp()) + 0.9 * (1.0 - (-time * 500.0).exp());
        (1.5 * (TAU * turns).sin() * (-time * 11.0).exp()).tanh()
    })
}

pub(super) fn clap() -> impl Iterator<Item = f64> {
    let mut noise = noise(7);
    let mut filter = filter(0.9);
    sound(0.22, 0.0004, move |time| {
        let bursts = if time < 0.022 {
            (-(time % 0.011) * 220.0).exp()
        } else {
            (-(time - 0.022) * 22.0).exp()
        };
        2.0 * filter(noise(), 1700.0)[1] * bursts
            + 0.3 * (TAU * 190.0 * time).sin() * (-time * 40.0).exp()
    })
}

pub(super) fn hat(decay: f64, seed: u32) -> impl Iterator<Item = f64> {
    let mut noise = noise(seed);
    let mut filter = filter(1.0);
    sound(4.0 * decay, 0.0003, move |time| filter(noise(), 8500.0)[2] * (-time / decay).exp())
}

pub(super) fn bass(pitch: u8, seconds: f64) -> impl Iterator<Item = f64> {
    let hertz = hertz(pitch.into());
    let mut filter = filter(0.8);
    sound(seconds, 0.003, move |time| {
        0.6 * filter(saw(hertz, time), 220.0 + 1100.0 * (-time * 20.0).exp())[0]
            - 0.5 * (TAU * hertz * time + PI).sin()
    })
}

pub(super) fn pad(pitch: f64, seconds: f64) -> impl Iterator<Item = f64> {
    let hertz = hertz(pitch);
    let mut filter = filter(1.2);
    sound(seconds, 0.006, move |time| {
        filter(saw(hertz, time), 900.0 + 2600.0 / (1.0 + time * 12.0))[0]
    })
}

/// A bell-like tone by frequency modulation.
pub(super) fn pluck(pitch: u8, seconds: f64) -> impl Iterator<Item = f64> {
    let hertz = hertz(pitch.into());
    sound(seconds, 0.002, move |time| {
        let phase = TAU * hertz * time;
        (phase + (0.35 + 1.5 * (-time * 14.0).exp()) * (2.0 * phase).sin()).sin()
            * (-time * 3.5).exp()
    })
}

pub(super) struct Bus(Vec<Frame>);

impl Bus {
    pub fn new(seconds: f64) -> Self {
        Self(vec![[0.0; 2]; frames(seconds)])
    }

    pub fn play(&mut self, time: f64, level: f64, pan: f64, sound: impl Iterator<Item = f64>) {
        let gains = [level * (1.0 - pan.max(0.0)), level * (1.0 + pan.min(0.0))];
        for (frame, sample) in self.0.iter_mut().skip(frames(time)).zip(sound) {
            *frame = [0, 1].map(|side| frame[side] + (sample * gains[side]) as f32);
        }
    }

    /// Dips after each of `times`, which makes room for the kick.
    pub fn duck(&mut self, times: &[f64]) {
        let down = frames(0.005) as f32;
        let up = frames(0.2) as f32;
        for time in times {
            for (since, frame) in
                self.0.iter_mut().skip(frames(*time)).take(up as usize).enumerate()
            {
                let depth = 0.6 * (since as f32 / down).min(1.0) * (1.0 - since as f32 / up);
                *frame = frame.map(|sample| sample * (1.0 - depth));
            }
        }
    }

    /// An echo that bounces between the sides.
    pub fn echo(&mut self, seconds: f64) {
        let delay = frames(seconds);
        for index in delay..self.0.len() {
            let [left, right] = self.0[index - delay];
            self.0[index][0] += 0.45 * right;
            self.0[index][1] += 0.2 * left;
        }
    }

    pub fn mixed(buses: &[Self; 3]) -> Vec<Frame> {
        let sum = |index: usize, side: usize| buses.iter().map(|bus| bus.0[index][side]).sum();
        (0..buses[0].0.len()).map(|index| [sum(index, 0), sum(index, 1)]).collect()
    }
}

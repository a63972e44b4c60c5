//! The flanger and the phaser.

use std::f64::consts::{PI, TAU};

use beatloom_formats::model::Bpm;

use super::{Moment, Processor, hertz, mix, oscillator};
use crate::svf::flushed;
use crate::{Frame, RATE};

const LINE: usize = 32;

pub(super) struct Flanger {
    hertz: f64,
    lines: [[f64; LINE]; 2],
    last: [f64; 2],
}

impl Flanger {
    const FEEDBACK: f64 = 0.8;
    const CENTRE_FRAMES: f64 = 10.0;
    /// The left side sweeps this much faster, which spreads the effect.
    const DETUNE_HZ: f64 = 0.1;

    pub fn new(bpm: Bpm) -> Self {
        Self { hertz: hertz(bpm), lines: [[0.0; LINE]; 2], last: [0.0; 2] }
    }
}

impl Processor for Flanger {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        let sweeps = oscillator(self.hertz + Self::DETUNE_HZ, moment.elapsed)
            .zip(oscillator(self.hertz, moment.elapsed));
        for (((frame, amount), (left, right)), at) in
            frames.iter_mut().zip(moment.curve).zip(sweeps).zip(moment.elapsed as usize..)
        {
            let wet = [(0, left.0), (1, right.0)].map(|(side, sweep)| {
                let line = &mut self.lines[side];
                let input = f64::from(frame[side]);
                line[at % LINE] = Self::FEEDBACK * self.last[side] - input;
                let delay = Self::CENTRE_FRAMES * (1.0 + sweep);
                let back = |frames: usize| line[(at + LINE - frames) % LINE];
                let near = back(delay as usize);
                let far = back(delay as usize + 1);
                self.last[side] = flushed(near + (far - near) * delay.fract());
                ((input + self.last[side]) / 2.0) as f32
            });
            *frame = mix(*frame, wet, *amount);
        }
    }

    fn memory(&self) -> i64 {
        1536
    }
}

const STAGES: usize = 6;

pub(super) struct Phaser {
    hertz: f64,
    /// For each side, the last two inputs of each all-pass and then the last two outputs.
    history: [[[f64; 2]; STAGES + 1]; 2],
}

impl Phaser {
    const FEEDBACK: f64 = 0.3;
    const WIDTH_HZ: f64 = 4500.0;
    const LOWEST_HZ: f64 = 500.0;
    const HALF_RANGE_HZ: f64 = 2250.0;

    pub fn new(bpm: Bpm) -> Self {
        Self { hertz: hertz(bpm), history: [[[0.0; 2]; STAGES + 1]; 2] }
    }
}

impl Processor for Phaser {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        let radius = (-PI * Self::WIDTH_HZ / RATE).exp();
        let sweeps = oscillator(self.hertz, moment.elapsed);
        for ((frame, amount), (sin, cos)) in frames.iter_mut().zip(moment.curve).zip(sweeps) {
            let wet = [(0, sin), (1, cos)].map(|(side, sweep)| {
                let pole = Self::LOWEST_HZ + Self::HALF_RANGE_HZ * (1.0 - sweep);
                let first = -2.0 * radius * (TAU * pole / RATE).cos();
                let second = radius * radius;
                let history = &mut self.history[side];
                let mut signal = f64::from(frame[side]) + Self::FEEDBACK * history[STAGES][0];
                for stage in 0..STAGES {
                    let ([x1, x2], [y1, y2]) = (history[stage], history[stage + 1]);
                    history[stage] = [signal, x1];
                    signal = second * (signal - y2) + first * (x1 - y1) + x2;
                }
                history[STAGES] = [signal, history[STAGES][0]];
                signal as f32
            });
            *frame = mix(*frame, wet, amount / 2.0);
        }
        for value in self.history.as_flattened_mut().as_flattened_mut().iter_mut() {
            *value = flushed(*value);
        }
    }

    fn memory(&self) -> i64 {
        2048
    }
}

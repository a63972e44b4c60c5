//! A twelfth-order Butterworth filter, as six state-variable sections.
//!
//! A vector holds both sides of two sections. The last three sections work one control step behind
//! the first three, which lets the two halves run side by side.

use std::f64::consts::PI;
use std::ops::Range;

use beatloom_formats::model::Pass;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x4};

use super::CONTROL_STEP;
use crate::svf::{flushed, warp};
use crate::{Frame, RATE, simd};

const PAIRS: usize = 3;
/// Left and right of the front half, and then of the back half.
type Lanes = [f64; 4];
const FRONT: Range<usize> = 0..2;
const BACK: Range<usize> = 2..4;

#[derive(Clone, Copy, Default)]
struct State {
    band: [Lanes; PAIRS],
    low: [Lanes; PAIRS],
}

impl State {
    fn restore(&mut self, lanes: Range<usize>, earlier: &Self) {
        let own = self.band.iter_mut().chain(&mut self.low);
        for (own, earlier) in own.zip(earlier.band.iter().chain(&earlier.low)) {
            own[lanes.clone()].copy_from_slice(&earlier[lanes.clone()]);
        }
    }
}

pub(super) struct Cascade {
    pass: Pass,
    dampings: [Lanes; PAIRS],
    state: State,
    /// The latest cutoff, and its [`warp`].
    cutoff: f64,
    tuning: f64,
    pub memory: i64,
}

/// Most damped first, so that the resonant sections get a signal that is already filtered.
fn damping(section: usize) -> f64 {
    2.0 * (PI * (2 * section + 1) as f64 / 24.0).cos()
}

impl Cascade {
    pub fn new(pass: Pass, lowest_hertz: f64) -> Self {
        let slowest_decay = PI * lowest_hertz.clamp(1.0, 1000.0) * damping(2 * PAIRS - 1);
        Self {
            pass,
            dampings: std::array::from_fn(|pair| {
                [pair, pair, pair + PAIRS, pair + PAIRS].map(damping)
            }),
            state: State::default(),
            cutoff: f64::NAN,
            tuning: 0.0,
            memory: (10.0 / slowest_decay * RATE) as i64,
        }
    }

    /// `cutoff_of` is asked once for each control step, with its place among the frames.
    pub fn filter(&mut self, frames: &mut [Frame], cutoff_of: impl Fn(Range<usize>) -> f64) {
        let length = frames.len();
        let mut pipe = [[0.0; 4]; CONTROL_STEP];
        let mut back = 0..0;
        dispatch!(simd::level(), simd => loop {
            let front = back.end..length.min(back.end + CONTROL_STEP);
            let back_tuning = self.tuning;
            if !front.is_empty() {
                self.tune(cutoff_of(front.clone()));
            } else if back.is_empty() {
                break;
            }
            for lanes in &mut pipe {
                lanes.copy_within(FRONT, BACK.start);
            }
            for (lanes, frame) in pipe.iter_mut().zip(&frames[front.clone()]) {
                lanes[0] = frame[0].into();
                lanes[1] = frame[1].into();
            }
            let tunings = [self.tuning, self.tuning, back_tuning, back_tuning];
            let (both, rest) = pipe[..front.len().max(back.len())].split_at_mut(front.len().min(back.len()));
            self.run(simd, tunings, both);
            if !rest.is_empty() {
                let before = self.state;
                self.run(simd, tunings, rest);
                self.state.restore(if front.len() < back.len() { FRONT } else { BACK }, &before);
            }
            for (frame, lanes) in frames[back].iter_mut().zip(&pipe) {
                *frame = [lanes[2] as f32, lanes[3] as f32];
            }
            back = front;
        });
        for value in self.state.band.iter_mut().chain(&mut self.state.low).flatten() {
            *value = flushed(*value);
        }
    }

    fn tune(&mut self, cutoff: f64) {
        if cutoff != self.cutoff {
            self.cutoff = cutoff;
            self.tuning = warp(cutoff);
        }
    }

    /// The arithmetic of [`Svf::tick`](crate::svf::Svf::tick), for each section in turn.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, tunings: Lanes, pipe: &mut [Lanes]) {
        let gain = f64x4::simd_from(simd, tunings);
        let one = f64x4::splat(simd, 1.0);
        let [mut feedback, mut scale, mut band_state, mut low_state] = [[one; PAIRS]; 4];
        for pair in 0..PAIRS {
            feedback[pair] = gain + f64x4::simd_from(simd, self.dampings[pair]);
            scale[pair] = one / (one + gain * feedback[pair]);
            band_state[pair] = f64x4::simd_from(simd, self.state.band[pair]);
            low_state[pair] = f64x4::simd_from(simd, self.state.low[pair]);
        }
        let is_low = self.pass == Pass::Low;
        for lanes in pipe {
            let mut signal = f64x4::simd_from(simd, *lanes);
            for pair in 0..PAIRS {
                let high =
                    (signal - band_state[pair] * feedback[pair] - low_state[pair]) * scale[pair];
                let band = high * gain + band_state[pair];
                let low = band * gain + low_state[pair];
                band_state[pair] = high * gain + band;
                low_state[pair] = band * gain + low;
                signal = if is_low { low } else { high };
            }
            *lanes = *signal;
        }
        for pair in 0..PAIRS {
            self.state.band[pair] = *band_state[pair];
            self.state.low[pair] = *low_state[pair];
        }
    }
}

#[test]
fn it_gives_the_samples_of_six_plain_sections_for_any_length() {
    use crate::svf::Svf;

    for pass in [Pass::Low, Pass::High] {
        let mut cascade = Cascade::new(pass, 500.0);
        let mut sections = [Svf::default(); 6];
        for length in [256, 1, 16, 17, 0, 100, 256] {
            let cutoff_at = |frame: usize| 500.0 + 300.0 * (frame / CONTROL_STEP) as f64;
            let mut frames: Vec<Frame> =
                (0..length).map(|at| [(at as f32).sin(), (at as f32 * 0.1).cos()]).collect();
            let plain = |(at, frame): (usize, &Frame)| {
                let mut signal = frame.map(f64::from);
                for (index, section) in sections.iter_mut().enumerate() {
                    section.tune(warp(cutoff_at(at)), damping(index));
                    let out = section.tick(signal);
                    signal = if pass == Pass::Low { out.low } else { out.high };
                }
                signal.map(|sample| sample as f32)
            };
            let expected: Vec<Frame> = frames.iter().enumerate().map(plain).collect();
            cascade.filter(&mut frames, |step| cutoff_at(step.start));
            assert_eq!(frames, expected, "{length} frames");
        }
    }
}

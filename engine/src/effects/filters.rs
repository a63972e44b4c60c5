//! EQ, the steep filter and its oscillating form.

use std::f64::consts::{PI, TAU};

use beatloom_formats::model::{Band, Bpm, CurveShape, Decibels, Hertz, Pass};
use fearless_simd::{Simd, SimdFrom, dispatch, f64x2};

use super::cascade::Cascade;
use super::{CONTROL_STEP, Moment, Processor, hertz, mix};
use crate::svf::{OnePole, Svf, warp};
use crate::{BLOCK, Frame, RATE, SILENCE, simd};

/// The frames in steps, each with the curve's value in its middle.
fn steps<'a>(
    moment: &Moment<'a>,
    frames: &'a mut [Frame],
) -> impl Iterator<Item = (&'a mut [Frame], f64)> {
    let values =
        moment.curve.chunks(CONTROL_STEP).map(|values| f64::from(values[values.len() / 2]));
    frames.chunks_mut(CONTROL_STEP).zip(values)
}

#[inline(always)]
fn widen<S: Simd>(simd: S, [left, right]: Frame) -> f64x2<S> {
    f64x2::simd_from(simd, [f64::from(left), f64::from(right)])
}

#[inline(always)]
fn narrow<S: Simd>(pair: f64x2<S>) -> Frame {
    [pair[0] as f32, pair[1] as f32]
}

/// EQ HIGH and LOW: a third-order crossover with a gain on one side.
#[derive(Clone, Copy)]
pub(super) struct Shelf {
    /// The latest level, and its factor.
    level: Decibels,
    gain: f64,
    band: Band,
    split: Svf,
    low_pole: OnePole,
    high_pole: OnePole,
}

impl Shelf {
    pub fn new(band: Band) -> Self {
        let hertz = if band == Band::High { 4000.0 } else { 250.0 };
        Self {
            level: Decibels(0.0),
            gain: 1.0,
            band,
            split: Svf::new(hertz, 1.0),
            low_pole: OnePole::new(hertz),
            high_pole: OnePole::new(hertz),
        }
    }
}

impl Processor for Shelf {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        dispatch!(simd::level(), simd => {
            // A copy, which can stay in registers.
            let mut own = *self;
            for (frames, decibels) in steps(moment, frames) {
                if decibels != own.level.0 {
                    own.level = Decibels(decibels);
                    own.gain = own.level.gain();
                }
                let low_gain = if own.band == Band::High { 1.0 } else { own.gain };
                let high_gain = if own.band == Band::High { own.gain } else { 1.0 };
                for frame in frames {
                    let split = own.split.tick_wide(widen(simd, *frame));
                    let low = own.low_pole.tick(split.low);
                    let high = split.high - own.high_pole.tick(split.high);
                    *frame = narrow(low * low_gain + high * high_gain);
                }
            }
            *self = own;
        });
        self.split.flush();
        self.low_pole.flush();
        self.high_pole.flush();
    }

    fn memory(&self) -> i64 {
        1024
    }
}

/// EQ MID.
pub(super) struct Bell(Svf);

impl Bell {
    const CENTRE_HZ: f64 = 2125.0;
    const WIDTH_HZ: f64 = 1875.0;

    pub fn new() -> Self {
        Self(Svf::default())
    }
}

impl Processor for Bell {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        let narrowest = PI * Self::WIDTH_HZ / (RATE * (TAU * Self::CENTRE_HZ / RATE).sin());
        let tuning = warp(Self::CENTRE_HZ);
        for (frames, decibels) in steps(moment, frames) {
            let widened = narrowest * Decibels(decibels.abs()).gain();
            let (zeros, poles) =
                if decibels >= 0.0 { (widened, narrowest) } else { (narrowest, widened) };
            self.0.tune(tuning, poles);
            dispatch!(simd::level(), simd => {
                for frame in frames {
                    let out = self.0.tick_wide(widen(simd, *frame));
                    *frame = narrow(out.high + out.band * zeros + out.low);
                }
            });
        }
        self.0.flush();
    }

    fn memory(&self) -> i64 {
        // A deep cut is heavily damped, and its slow pole takes this long.
        8192
    }
}

pub(super) struct Filter(Cascade);

impl Filter {
    pub fn new<'a>(pass: Pass, curves: impl Iterator<Item = &'a CurveShape>) -> Self {
        let values = curves.flat_map(|curve| (0..=56).map(|step| curve.at(f64::from(step) / 56.0)));
        Self(Cascade::new(pass, values.fold(f64::MAX, f64::min)))
    }
}

impl Processor for Filter {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        self.0.filter(frames, |step| moment.curve[step.start + step.len() / 2].into());
    }

    fn memory(&self) -> i64 {
        self.0.memory
    }
}

/// OSC_FILTER.
pub(super) struct Wobble {
    cascade: Cascade,
    bpm: Bpm,
    base: Hertz,
    half_range: Hertz,
}

impl Wobble {
    pub fn new(pass: Pass, bpm: Bpm, base: Hertz, half_range: Hertz) -> Self {
        Self { cascade: Cascade::new(pass, base.0), bpm, base, half_range }
    }
}

impl Processor for Wobble {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        let wet = &mut [SILENCE; BLOCK][..frames.len()];
        wet.copy_from_slice(frames);
        self.cascade.filter(wet, |step| {
            let middle = moment.elapsed as f64 + (step.start + step.end) as f64 / 2.0;
            let turns = hertz(self.bpm) * middle / RATE;
            self.base.0 + self.half_range.0 * (1.0 + (TAU * turns).cos())
        });
        for ((frame, wet), amount) in frames.iter_mut().zip(wet).zip(moment.curve) {
            *frame = mix(*frame, *wet, *amount);
        }
    }

    fn memory(&self) -> i64 {
        self.cascade.memory
    }
}

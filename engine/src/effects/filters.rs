//! EQ, the steep filter and its oscillating form.

use std::f64::consts::{PI, TAU};

use beatloom_formats::model::{Band, Bpm, CurveShape, Decibels, Hertz, Pass};
use fearless_simd::{Simd, SimdFrom, dispatch, f64x2};

use super::svf::{OnePole, Svf, warp};
use super::{CONTROL_STEP, Moment, Processor, hertz, mix};
use crate::{Frame, RATE, simd};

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
pub(super) struct Shelf {
    band: Band,
    split: Svf,
    low_pole: OnePole,
    high_pole: OnePole,
}

impl Shelf {
    pub fn new(band: Band) -> Self {
        let hertz = if band == Band::High { 4000.0 } else { 250.0 };
        Self {
            band,
            split: Svf::new(hertz, 1.0),
            low_pole: OnePole::new(hertz),
            high_pole: OnePole::new(hertz),
        }
    }
}

impl Processor for Shelf {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        for (frames, decibels) in steps(moment, frames) {
            let gain = Decibels(decibels).gain();
            let (low_gain, high_gain) =
                if self.band == Band::High { (1.0, gain) } else { (gain, 1.0) };
            dispatch!(simd::level(), simd => {
                for frame in frames {
                    let split = self.split.tick_wide(widen(simd, *frame));
                    let low = self.low_pole.tick(split.low);
                    let high = split.high - self.high_pole.tick(split.high);
                    *frame = narrow(low * low_gain + high * high_gain);
                }
            });
        }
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

/// A twelfth-order Butterworth filter.
struct Cascade {
    pass: Pass,
    sections: [Svf; 6],
    dampings: [f64; 6],
    cutoff: f64,
    memory: i64,
}

impl Cascade {
    fn new(pass: Pass, lowest_hertz: f64) -> Self {
        // Most damped first, so that the resonant sections get a signal that is already filtered.
        let dampings =
            std::array::from_fn(|section| 2.0 * (PI * (2 * section + 1) as f64 / 24.0).cos());
        let slowest_decay = PI * lowest_hertz.clamp(1.0, 1000.0) * dampings[5];
        let memory = (10.0 / slowest_decay * RATE) as i64;
        Self { pass, sections: [Svf::default(); 6], dampings, cutoff: f64::NAN, memory }
    }

    fn filter(&mut self, cutoff: f64, frames: &mut [Frame]) {
        if cutoff != self.cutoff {
            let tuning = warp(cutoff);
            self.sections
                .iter_mut()
                .zip(self.dampings)
                .for_each(|(section, damping)| section.tune(tuning, damping));
            self.cutoff = cutoff;
        }
        let low = self.pass == Pass::Low;
        dispatch!(simd::level(), simd => {
            for frame in frames {
                let mut signal = widen(simd, *frame);
                for section in &mut self.sections {
                    let out = section.tick_wide(signal);
                    signal = if low { out.low } else { out.high };
                }
                *frame = narrow(signal);
            }
        });
    }

    fn flush(&mut self) {
        self.sections.iter_mut().for_each(Svf::flush);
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
        for (frames, cutoff) in steps(moment, frames) {
            self.0.filter(cutoff, frames);
        }
        self.0.flush();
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
        let mut elapsed = moment.elapsed as f64;
        for (frames, amounts) in
            frames.chunks_mut(CONTROL_STEP).zip(moment.curve.chunks(CONTROL_STEP))
        {
            let turns = hertz(self.bpm) * (elapsed + frames.len() as f64 / 2.0) / RATE;
            let wet = &mut [[0.0; 2]; CONTROL_STEP][..frames.len()];
            wet.copy_from_slice(frames);
            self.cascade.filter(self.base.0 + self.half_range.0 * (1.0 + (TAU * turns).cos()), wet);
            for ((frame, wet), amount) in frames.iter_mut().zip(wet).zip(amounts) {
                *frame = mix(*frame, *wet, *amount);
            }
            elapsed += frames.len() as f64;
        }
        self.cascade.flush();
    }

    fn memory(&self) -> i64 {
        self.cascade.memory
    }
}

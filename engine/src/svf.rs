//! The state-variable filter, which stays stable however fast it is retuned.

use std::f64::consts::PI;

use fearless_simd::{Simd, SimdFrom, f64x2};

use crate::RATE;

pub(crate) type Pair = [f64; 2];

/// The bilinear transform's gain for a cutoff.
pub(crate) fn warp(hertz: f64) -> f64 {
    (PI * hertz.clamp(1.0, 23_990.0) / RATE).tan()
}

pub(crate) struct Outputs<T = Pair> {
    pub low: T,
    pub band: T,
    pub high: T,
}

/// A second-order stereo section.
#[derive(Clone, Copy, Default)]
pub(crate) struct Svf {
    gain: f64,
    feedback: f64,
    scale: f64,
    band_state: Pair,
    low_state: Pair,
}

impl Svf {
    /// `damping` is 1/Q.
    pub fn new(hertz: f64, damping: f64) -> Self {
        let mut section = Self::default();
        section.tune(warp(hertz), damping);
        section
    }

    /// Also clears what is on its way to being denormal.
    pub fn retune(&mut self, hertz: f64, damping: f64) {
        self.tune(warp(hertz), damping);
        self.flush();
    }

    pub fn tune(&mut self, gain: f64, damping: f64) {
        self.gain = gain;
        self.feedback = gain + damping;
        self.scale = 1.0 / (1.0 + gain * self.feedback);
    }

    #[inline]
    pub fn tick(&mut self, input: Pair) -> Outputs {
        let mut out = Outputs { low: [0.0; 2], band: [0.0; 2], high: [0.0; 2] };
        for (side, input) in input.into_iter().enumerate() {
            let high =
                (input - self.feedback * self.band_state[side] - self.low_state[side]) * self.scale;
            let band = self.gain * high + self.band_state[side];
            let low = self.gain * band + self.low_state[side];
            self.band_state[side] = self.gain * high + band;
            self.low_state[side] = self.gain * band + low;
            (out.low[side], out.band[side], out.high[side]) = (low, band, high);
        }
        out
    }

    /// [`tick`](Self::tick) with both sides in one vector.
    #[inline(always)]
    pub fn tick_wide<S: Simd>(&mut self, input: f64x2<S>) -> Outputs<f64x2<S>> {
        let band_state = f64x2::simd_from(input.simd, self.band_state);
        let low_state = f64x2::simd_from(input.simd, self.low_state);
        let high = (input - band_state * self.feedback - low_state) * self.scale;
        let band = high * self.gain + band_state;
        let low = band * self.gain + low_state;
        self.band_state = *(high * self.gain + band);
        self.low_state = *(band * self.gain + low);
        Outputs { low, band, high }
    }

    pub fn flush(&mut self) {
        self.band_state = self.band_state.map(flushed);
        self.low_state = self.low_state.map(flushed);
    }
}

/// A first-order stereo low-pass.
#[derive(Clone, Copy)]
pub(crate) struct OnePole {
    gain: f64,
    state: Pair,
}

impl OnePole {
    pub fn new(hertz: f64) -> Self {
        let gain = warp(hertz);
        Self { gain: gain / (1.0 + gain), state: [0.0; 2] }
    }

    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, input: f64x2<S>) -> f64x2<S> {
        let state = f64x2::simd_from(input.simd, self.state);
        let step = (input - state) * self.gain;
        let low = step + state;
        self.state = *(low + step);
        low
    }

    pub fn flush(&mut self) {
        self.state = self.state.map(flushed);
    }
}

/// Zero for a value on its way to being denormal, which would slow everything down.
pub(crate) fn flushed(value: f64) -> f64 {
    if value.abs() < 1e-20 { 0.0 } else { value }
}

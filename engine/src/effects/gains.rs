//! Effects with no memory: each output frame depends on one input frame.

use beatloom_formats::model::{Bpm, Hertz};

use super::{Moment, Processor, hertz, mix, oscillator};
use crate::{Frame, RATE};

pub(super) struct Volume;

impl Processor for Volume {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        for (frame, gain) in frames.iter_mut().zip(moment.curve) {
            *frame = frame.map(|sample| sample * gain);
        }
    }
}

pub(super) struct Distortion;

impl Processor for Distortion {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        for (frame, drive) in frames.iter_mut().zip(moment.curve) {
            let gain = (2.0 * std::f32::consts::LN_10 * drive).exp();
            *frame =
                frame.map(|sample| (sample * gain).clamp(-1.0, 1.0)).map(|u| u - u * u * u / 3.0);
        }
    }
}

pub(super) struct Robot(pub Hertz);

impl Processor for Robot {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        let carrier = oscillator(self.0.0, moment.elapsed);
        for ((frame, amount), (sin, _)) in frames.iter_mut().zip(moment.curve).zip(carrier) {
            *frame = mix(*frame, frame.map(|sample| sample * sin as f32), *amount);
        }
    }
}

pub(super) struct Panner {
    pub bpm: Bpm,
    pub width: f64,
}

impl Processor for Panner {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        let swing =
            oscillator(hertz(self.bpm), moment.elapsed).map(|(sin, _)| (self.width * sin) as f32);
        for ((frame, amount), swing) in frames.iter_mut().zip(moment.curve).zip(swing) {
            let panned = [frame[0] * (1.0 - swing.max(0.0)), frame[1] * (1.0 + swing.min(0.0))];
            *frame = mix(*frame, panned, *amount);
        }
    }
}

pub(super) struct Trance {
    pub bpm: Bpm,
    /// The share of each cycle for which the gate is open.
    pub open: f64,
}

impl Trance {
    /// The gate's edges take 2 ms, centred on the step, so that it chops without clicking.
    const EDGE_FRAMES: f64 = 96.0;
}

impl Processor for Trance {
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]) {
        let period = RATE / hertz(self.bpm);
        // The gate averaged over an edge's length, from the time it has been open so far.
        let open_until = |frame: f64| {
            let cycles = frame / period;
            if frame < 0.0 {
                frame
            } else {
                (cycles.floor() * self.open + cycles.fract().min(self.open)) * period
            }
        };
        let half = Self::EDGE_FRAMES.min(period / 4.0) / 2.0;
        for ((frame, amount), at) in frames.iter_mut().zip(moment.curve).zip(moment.elapsed..) {
            let gate = (open_until(at as f64 + half) - open_until(at as f64 - half)) / (2.0 * half);
            *frame = mix(*frame, frame.map(|sample| sample * gate as f32), *amount);
        }
    }
}

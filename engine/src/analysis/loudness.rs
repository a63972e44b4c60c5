//! Loudness by EBU R 128.

use beatloom_formats::model::{Contour, Decibels, Frames, Power, SAMPLE_RATE, Seconds};
use ebur128::{EbuR128, Mode};

use crate::Frame;

/// A passage this far below the whole song is its intro or its fade.
const BODY_RANGE: f64 = 6.0;

pub(crate) struct Loudness {
    /// `None` only if the meter refused our fixed format.
    meter: Option<EbuR128>,
    /// The momentary loudness after each piece that was fed.
    moments: Vec<(Frames, f64)>,
}

impl Loudness {
    pub fn new(true_peak: bool) -> Self {
        let mode = Mode::I | if true_peak { Mode::TRUE_PEAK } else { Mode::SAMPLE_PEAK };
        Self { meter: EbuR128::new(2, SAMPLE_RATE, mode).ok(), moments: Vec::new() }
    }

    pub fn feed(&mut self, frames: &[Frame]) {
        let end = Frames(self.moments.last().map_or(0, |(end, _)| end.0) + frames.len() as i64);
        let level = self.meter.as_mut().and_then(|meter| {
            meter
                .add_frames_f32(frames.as_flattened())
                .and_then(|()| meter.loudness_momentary())
                .ok()
        });
        self.moments.push((end, level.unwrap_or(f64::MIN)));
    }

    pub fn integrated(&self) -> Option<Decibels> {
        self.meter
            .as_ref()?
            .loudness_global()
            .ok()
            .filter(|lufs| lufs.is_finite())
            .map(|lufs| Decibels((lufs * 100.0).round() / 100.0))
    }

    /// Between samples too, if that was asked for.
    pub fn peak(&self) -> f64 {
        let of = |meter: &EbuR128, side| {
            meter.true_peak(side).or_else(|_| meter.sample_peak(side)).unwrap_or(0.0)
        };
        self.meter.as_ref().map_or(0.0, |meter| of(meter, 0).max(of(meter, 1)))
    }

    /// The last moment that is not lost under the rest of the song.
    pub fn end(&self) -> Option<Seconds> {
        const AUDIBLE_RANGE: f64 = 30.0;
        let floor = self.integrated()?.0 - AUDIBLE_RANGE;
        self.moments.iter().rfind(|(_, level)| *level > floor).map(|(at, _)| at.seconds())
    }

    /// `bass` is that band's power in each second.
    pub fn contour(&self, bass: &[f64]) -> Contour {
        /// A reading is of the 400 ms before it.
        const LAG: f64 = 0.2;
        let mut readings = vec![Vec::new(); bass.len()];
        for (end, lufs) in &self.moments {
            if let Some(second) = readings.get_mut((end.seconds().0 - LAG) as usize) {
                second.push(10_f64.powf(lufs / 10.0));
            }
        }
        let power = |(readings, bass): (&Vec<f64>, &f64)| {
            let whole = readings.iter().sum::<f64>() / readings.len().max(1) as f64;
            let bass = bass.min(0.97 * whole);
            Power { bass, rest: whole - bass }
        };
        Contour::new(&readings.iter().zip(bass).map(power).collect::<Vec<_>>())
    }

    pub fn body(&self) -> [Seconds; 2] {
        let floor = self.integrated().map_or(f64::MAX, |lufs| lufs.0 - BODY_RANGE);
        // Two seconds that are mostly loud, so that one stray hit does not count.
        let loud = || {
            self.moments
                .windows(12)
                .filter(|span| span.iter().filter(|(_, level)| *level > floor).count() > 8)
        };
        [loud().next().and_then(<[_]>::first), loud().next_back().and_then(<[_]>::last)]
            .map(|moment| moment.map(|(at, _)| at.seconds()).unwrap_or_default())
    }
}

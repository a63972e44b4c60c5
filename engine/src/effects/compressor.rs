//! The compressor.

use beatloom_formats::model::{self, Decibels, Dialect, Milliseconds};

use super::{Moment, Processor};
use crate::svf::flushed;
use crate::{Frame, RATE};

pub(super) struct Compressor {
    settings: model::Compressor,
    /// Time constants, in frames.
    attack: f64,
    release: f64,
    levels: [f64; 2],
}

impl Compressor {
    pub fn new(settings: model::Compressor, dialect: Dialect) -> Self {
        let frames = |time: Milliseconds| match dialect {
            Dialect::Documented => time.0 / 1000.0 * RATE,
            Dialect::Pdje09 => time.0.trunc() * RATE,
        };
        Self {
            settings,
            attack: frames(settings.attack),
            release: frames(settings.release),
            levels: [0.0; 2],
        }
    }

    fn gain(&self, level: f64) -> f64 {
        let over = Decibels::from_gain(level).0 - self.settings.threshold.0;
        let knee = self.settings.knee.0;
        let reduced = match over {
            _ if over <= -knee / 2.0 => return 1.0,
            _ if over < knee / 2.0 => (over + knee / 2.0).powi(2) / (2.0 * knee),
            _ => over,
        };
        Decibels(-self.settings.strength * reduced).gain()
    }
}

impl Processor for Compressor {
    fn process(&mut self, _: &Moment<'_>, frames: &mut [Frame]) {
        let [attack, release] =
            [self.attack, self.release].map(|frames| (-1.0 / frames.abs()).exp());
        for frame in frames {
            for (side, sample) in frame.iter_mut().enumerate() {
                let input = f64::from(sample.abs());
                let level = self.levels[side];
                self.levels[side] =
                    input + (level - input) * if input > level { attack } else { release };
                *sample *= self.gain(self.levels[side]) as f32;
            }
        }
        self.levels = self.levels.map(flushed);
    }

    fn memory(&self) -> i64 {
        (9.0 * self.attack.max(self.release)) as i64
    }
}

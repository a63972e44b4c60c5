//! From floats to integers, counting what clips.

use beatloom_formats::model::Frames;

use super::{Report, SampleFormat};

pub(super) struct Quantiser {
    format: SampleFormat,
    integers: Vec<i32>,
    samples_done: i64,
    /// A fixed seed, so that two exports are the same.
    noise: u32,
    pub report: Report,
}

impl Quantiser {
    pub fn new(format: SampleFormat) -> Self {
        Self {
            format,
            integers: Vec::new(),
            samples_done: 0,
            noise: 0x9E37_79B9,
            report: Report::default(),
        }
    }

    /// `None` for a float format, which takes the samples as they are.
    pub fn convert(&mut self, samples: &[f32]) -> Option<&[i32]> {
        self.report.peak =
            samples.iter().fold(self.report.peak, |peak, sample| peak.max(sample.abs()));
        if self.format == SampleFormat::F32 {
            return None;
        }
        let full = 1_i32 << (self.format.bits() - 1);
        self.integers.clear();
        for (index, sample) in samples.iter().enumerate() {
            if sample.abs() > 1.0 {
                self.report.clipped_samples += 1;
                self.report
                    .first_clip
                    .get_or_insert(Frames((self.samples_done + index as i64) / 2).seconds());
            }
            let mut scaled = f64::from(*sample) * f64::from(full);
            // A sample that fits exactly gets no dither, so silence and 16-bit songs pass untouched.
            if self.format == SampleFormat::S16 && scaled != f64::from(scaled as i32) {
                scaled += self.triangular();
            }
            self.integers.push(((scaled + 0.5_f64.copysign(scaled)) as i32).clamp(-full, full - 1));
        }
        self.samples_done += samples.len() as i64;
        Some(&self.integers)
    }

    /// Noise between -1 and 1 steps: the sum of the halves of a xorshift number.
    fn triangular(&mut self) -> f64 {
        self.noise ^= self.noise << 13;
        self.noise ^= self.noise >> 17;
        self.noise ^= self.noise << 5;
        (f64::from(self.noise >> 16) - f64::from(self.noise & 0xFFFF)) / 65_536.0
    }
}

//! The key, from how much each of the twelve pitch classes sounds.

use beatloom_formats::model::Key;

use super::spectra::Spectra;
use crate::RATE;

const WINDOW: usize = 16_384;
const RANGE_HZ: (f64, f64) = (62.0, 2100.0);
/// Krumhansl and Kessler's ratings of how well each degree fits a major and a minor key.
const PROFILES: [[f64; 12]; 2] = [
    [6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88],
    [6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17],
];
/// With the pitch classes more even than this, the sound is noise or drums.
const LEAST_CONTRAST: f64 = 0.12;

pub(super) struct Chroma {
    spectra: Spectra,
    classes: [f64; 12],
}

impl Chroma {
    pub fn new() -> Self {
        Self { spectra: Spectra::new(WINDOW, WINDOW), classes: [0.0; 12] }
    }

    pub fn feed(&mut self, samples: &[f32]) {
        let bin_hz = RATE / WINDOW as f64;
        self.spectra.feed(samples.iter().copied(), |powers| {
            for bin in (RANGE_HZ.0 / bin_hz) as usize..(RANGE_HZ.1 / bin_hz) as usize {
                // Only peaks that stand well above their surroundings are tones.
                let around = [4, 5, 6]
                    .into_iter()
                    .map(|away| powers[bin - away] + powers[bin + away])
                    .sum::<f32>()
                    / 6.0;
                if powers[bin] > powers[bin - 1]
                    && powers[bin] >= powers[bin + 1]
                    && powers[bin] > (5.0 * around).max(1e-9)
                {
                    let [before, at, after] =
                        [bin - 1, bin, bin + 1].map(|bin| f64::from(powers[bin].max(1e-20)).ln());
                    let hertz = (bin as f64
                        + (before - after) / (2.0 * (before - 2.0 * at + after)))
                        * bin_hz;
                    let pitch = 69.0 + 12.0 * (hertz / 440.0).log2();
                    self.classes[pitch.round() as usize % 12] += f64::from(powers[bin].sqrt());
                }
            }
        });
    }

    pub fn key(&self) -> Option<Key> {
        let centred = |values: &[f64; 12]| {
            let mean = values.iter().sum::<f64>() / 12.0;
            let spread =
                (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 12.0).sqrt();
            (values.map(|value| (value - mean) / spread), spread / mean)
        };
        let (heard, contrast) = centred(&self.classes);
        let fit = |key: &Key| {
            let (profile, _) = centred(&PROFILES[usize::from(key.minor)]);
            (0..12)
                .map(|degree| profile[degree] * heard[(degree + usize::from(key.tonic)) % 12])
                .sum::<f64>()
        };
        let keys = (0..24).map(|index| Key { tonic: index % 12, minor: index >= 12 });
        keys.filter(|_| contrast > LEAST_CONTRAST).max_by(|a, b| fit(a).total_cmp(&fit(b)))
    }
}

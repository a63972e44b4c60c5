//! Which pitches sound when.

use super::series::Series;
use super::spectra::Spectra;
use crate::RATE;

/// Pitch is told below 3500 Hz, so a quarter of the samples will do.
const THINNING: usize = 4;
/// 170 ms parts the semitones from 100 Hz up, and is shorter than a beat.
const WINDOW: usize = 2048;
const HOP: usize = 512;
const BIN_HZ: f64 = RATE / (THINNING * WINDOW) as f64;
const RANGE_HZ: std::ops::Range<f64> = 55.0..3500.0;
/// A peak with this many times the power around it is a tone, or for the key a clear one.
const TONE: f32 = 2.0;
const CLEAR_TONE: f32 = 5.0;
/// Steps of the octave in which the tuning is found: five cents each.
pub(super) const FINE_STEPS: usize = 240;

pub(super) struct Tones {
    /// The amplitude of each pitch class.
    pub harmony: Series<12>,
    /// Its root, in which a quiet voice that moves counts for more.
    pub voices: Series<12>,
    /// How much each fine step of the octave sounds in the whole song, from C.
    pub pitches: [f64; FINE_STEPS],
}

pub(super) struct Listener {
    spectra: Spectra,
    /// Fewer than [`THINNING`] samples, from the last feed.
    left_over: Vec<f32>,
    tones: Tones,
}

impl Listener {
    pub fn new() -> Self {
        let rate = RATE / (THINNING * HOP) as f64;
        let tones = Tones {
            harmony: Series::new(rate),
            voices: Series::new(rate),
            pitches: [0.0; FINE_STEPS],
        };
        Self { spectra: Spectra::new(WINDOW, HOP), left_over: Vec::new(), tones }
    }

    pub fn feed(&mut self, samples: &[f32]) {
        self.left_over.extend(samples);
        let (groups, _) = self.left_over.as_chunks::<THINNING>();
        let thinned = groups.iter().map(|group| group.iter().sum::<f32>() / THINNING as f32);
        self.spectra.feed(thinned, |powers| self.tones.hear(powers));
        self.left_over.drain(..groups.len() * THINNING);
    }

    pub fn finish(self) -> Tones {
        self.tones
    }
}

impl Tones {
    fn hear(&mut self, powers: &[f32]) {
        let mut classes = [0.0; 12];
        for bin in (RANGE_HZ.start / BIN_HZ) as usize..(RANGE_HZ.end / BIN_HZ) as usize {
            let power = powers[bin];
            if power <= powers[bin - 1] || power < powers[bin + 1] || power < 1e-9 {
                continue;
            }
            let around =
                (3..=5).map(|away| powers[bin - away] + powers[bin + away]).sum::<f32>() / 6.0;
            if power <= TONE * around {
                continue;
            }
            // The top of the parabola through the three levels.
            let [before, at, after] =
                [bin - 1, bin, bin + 1].map(|bin| powers[bin].max(1e-20).ln());
            let hertz = (bin as f32 + (before - after) / (2.0 * (before - 2.0 * at + after)))
                * BIN_HZ as f32;
            let pitch = 69.0 + 12.0 * (hertz / 440.0).log2();
            classes[pitch.round() as usize % 12] += power.sqrt();
            if power > CLEAR_TONE * around {
                // The root of the amplitude, or a loud bass would name the key alone.
                self.pitches[(pitch * (FINE_STEPS / 12) as f32).round() as usize % FINE_STEPS] +=
                    f64::from(power.sqrt().sqrt());
            }
        }
        self.harmony.push(classes);
        self.voices.push(classes.map(f32::sqrt));
    }
}

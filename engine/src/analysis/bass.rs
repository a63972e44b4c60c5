//! The power below 250 Hz, second by second.

use beatloom_formats::model::SAMPLE_RATE;

/// So low a band needs few samples, and this many are averaged into one.
const DECIMATION: usize = 16;
const RATE: usize = SAMPLE_RATE as usize / DECIMATION;
/// One-pole filters at 60 Hz, under which a loudness meter hears little, and twice at 380 Hz.
const RUMBLE: f32 = 0.118;
const BASS: f32 = 0.55;

#[derive(Default)]
pub(super) struct Listener {
    states: [f32; 3],
    count: usize,
    seconds: Vec<f64>,
}

impl Listener {
    pub fn feed(&mut self, mono: &[f32]) {
        for samples in mono.chunks_exact(DECIMATION) {
            let [rumble, first, second] = &mut self.states;
            let sample = samples.iter().sum::<f32>() / DECIMATION as f32 + 1e-12;
            *rumble += RUMBLE * (sample - *rumble);
            *first += BASS * (sample - *rumble - *first);
            *second += BASS * (*first - *second);
            self.seconds.resize(self.count / RATE + 1, 0.0);
            // A meter adds the powers of both channels.
            self.seconds[self.count / RATE] += 2.0 * f64::from(*second).powi(2) / RATE as f64;
            self.count += 1;
        }
    }

    pub fn finish(self) -> Vec<f64> {
        self.seconds
    }
}

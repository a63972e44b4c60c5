//! A mix's peaks and power, from which its loudness under any limiter setting follows with no new render.

use beatloom_formats::model::{Decibels, Master};

use super::gain::GainComputer;
use super::true_peak::{REACH, chunk_peak};
use super::{CHUNK, Levels};
use crate::{Frame, SILENCE};

/// 100 ms, a quarter of a gating block.
const CHUNKS_A_STEP: usize = 75;
/// The two stages of the K-weighting at 48 kHz, from ITU-R BS.1770: b0, b1, b2, a1 and a2.
const K_WEIGHTING: [[f64; 5]; 2] = [
    [
        1.535_124_859_586_97,
        -2.691_696_189_406_38,
        1.198_392_810_852_85,
        -1.690_659_293_182_41,
        0.732_480_774_215_85,
    ],
    [1.0, -2.0, 1.0, -1.990_047_454_833_98, 0.990_072_250_366_21],
];

#[derive(Clone, Copy)]
struct Chunk {
    peak: f32,
    /// The K-weighted mean square, summed over both sides.
    power: f32,
}

/// What one pass over a mix has found. It takes 22 MB an hour.
pub struct Survey {
    chunks: Vec<Chunk>,
    /// The frames that are not in a chunk yet, after [`REACH`] that are.
    waiting: Vec<Frame>,
    /// Of each stage, for each side.
    states: [[[f64; 2]; 2]; 2],
}

impl Survey {
    pub(crate) fn new() -> Self {
        Self { chunks: Vec::new(), waiting: vec![SILENCE; REACH], states: Default::default() }
    }

    pub(crate) fn feed(&mut self, frames: &[Frame]) {
        self.waiting.extend_from_slice(frames);
        let count = self.waiting.len().saturating_sub(2 * REACH) / CHUNK;
        for start in (0..count).map(|number| REACH + number * CHUNK) {
            let mut power = 0.0;
            for frame in &self.waiting[start..start + CHUNK] {
                // The offset keeps the filters away from denormal numbers in silence.
                let mut signal = frame.map(|sample| f64::from(sample) + 1e-18);
                for ([b0, b1, b2, a1, a2], states) in K_WEIGHTING.into_iter().zip(&mut self.states)
                {
                    for (input, state) in signal.iter_mut().zip(states) {
                        let output = b0 * *input + state[0];
                        *state = [b1 * *input - a1 * output + state[1], b2 * *input - a2 * output];
                        *input = output;
                    }
                }
                power += signal[0] * signal[0] + signal[1] * signal[1];
            }
            self.chunks.push(Chunk {
                peak: chunk_peak(&self.waiting, start, 0.0),
                power: (power / CHUNK as f64) as f32,
            });
        }
        self.waiting.drain(..count * CHUNK);
    }

    /// The integrated loudness in LUFS that the mix has through `master`. `None` for silence.
    pub fn loudness(&self, master: Master) -> Option<Decibels> {
        let levels = Levels::of(master);
        let mut computer = GainComputer::new();
        let mut steps = vec![0.0; self.chunks.len() / CHUNKS_A_STEP];
        let mut from = 1.0;
        for (number, ahead) in self.chunks.iter().enumerate() {
            let to = computer.next(levels.ceiling / (ahead.peak * levels.gain));
            let gain = f64::from(levels.gain * (std::mem::replace(&mut from, to) + to) / 2.0);
            let Some(heard) = number.checked_sub(3) else { continue };
            if let Some(step) = steps.get_mut(heard / CHUNKS_A_STEP) {
                *step += f64::from(self.chunks[heard].power) * gain * gain / CHUNKS_A_STEP as f64;
            }
        }
        let blocks: Vec<f64> =
            steps.windows(4).map(|block| block.iter().sum::<f64>() / 4.0).collect();
        let mean_over = |gate: f64| {
            let loud = || blocks.iter().filter(move |power| **power > gate);
            Some(loud().sum::<f64>() / loud().count() as f64).filter(|mean| mean.is_finite())
        };
        let absolute_gate = 10_f64.powf((-70.0 + 0.691) / 10.0);
        let power = mean_over((mean_over(absolute_gate)? / 10.0).max(absolute_gate))?;
        Some(Decibels(10.0 * power.log10() - 0.691))
    }

    /// The master that comes nearest to `lufs`, taking at most `most_reduction` off the highest peak.
    pub fn master_for(
        &self,
        lufs: Decibels,
        ceiling: Decibels,
        most_reduction: Decibels,
    ) -> Option<Master> {
        let with_gain = |gain: f64| Master { gain: Decibels(gain), ceiling };
        let peak = Decibels::from_gain(
            self.chunks.iter().map(|chunk| chunk.peak).fold(0.0, f32::max).into(),
        );
        let untouched = (ceiling.0 - peak.0 - 0.1).min(Master::GAIN_RANGE.1);
        let own = self.loudness(with_gain(untouched))?.0 - untouched;
        let mut too_little = lufs.0 - own;
        let mut enough = (untouched + most_reduction.0).min(Master::GAIN_RANGE.1);
        if too_little <= untouched {
            enough = too_little;
        }
        while enough - too_little > 0.02 {
            let gain = (too_little + enough) / 2.0;
            *if self.loudness(with_gain(gain))? < lufs { &mut too_little } else { &mut enough } =
                gain;
        }
        Some(with_gain((enough * 100.0).round() / 100.0))
    }
}

//! A signal's spectrum at even steps.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

/// Spectrum `n` is centred on sample `n * hop`.
pub(super) struct Spectra {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    hop: usize,
    waiting: Vec<f32>,
    input: Vec<f32>,
    output: Vec<Complex32>,
    scratch: Vec<Complex32>,
    powers: Vec<f32>,
}

impl Spectra {
    pub fn new(size: usize, hop: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        // A Hann window, scaled so that a full-scale sine has a power of 1.
        let window = (0..size)
            .map(|index| (1.0 - (TAU * index as f32 / size as f32).cos()) * 2.0 / size as f32)
            .collect();
        let input = fft.make_input_vec();
        let output = fft.make_output_vec();
        let scratch = fft.make_scratch_vec();
        Self {
            fft,
            window,
            hop,
            waiting: vec![0.0; size / 2],
            input,
            output,
            scratch,
            powers: Vec::new(),
        }
    }

    /// Takes more samples, and gives the power in each bin of every spectrum that they complete.
    pub fn feed(&mut self, samples: impl IntoIterator<Item = f32>, mut take: impl FnMut(&[f32])) {
        self.waiting.extend(samples);
        let mut at = 0;
        while let Some(samples) = self.waiting.get(at..at + self.window.len()) {
            for ((input, sample), weight) in self.input.iter_mut().zip(samples).zip(&self.window) {
                *input = sample * weight;
            }
            // It fails only on buffers of the wrong size, and these were made by the transform.
            let _ =
                self.fft.process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch);
            self.powers.clear();
            self.powers.extend(self.output.iter().map(Complex32::norm_sqr));
            take(&self.powers);
            at += self.hop;
        }
        self.waiting.drain(..at);
    }
}

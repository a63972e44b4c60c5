//! From the mixer's blocks to whatever the device asks for.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use beatloom_formats::model::SAMPLE_RATE;
use cpal::{FromSample, Sample};

use super::DeviceFormat;
use super::mixer::Mixer;
use crate::sinc::Kernel;
use crate::{BLOCK, Frame, SILENCE};

/// What a [`Backend`](super::Backend) calls from its audio callback.
pub struct Output {
    mixer: Mixer,
    format: DeviceFormat,
    /// `None` when the device runs at 48 kHz.
    kernel: Option<Kernel>,
    /// Mixed frames not used up yet. It never grows past its first capacity.
    frames: Vec<Frame>,
    /// The place of the next output frame in `frames`, times the device's rate.
    place: u64,
}

impl Output {
    pub(super) fn new(mixer: Mixer, format: DeviceFormat) -> Self {
        let kernel =
            (format.rate != SAMPLE_RATE).then(|| Kernel::for_rates(SAMPLE_RATE, format.rate));
        // Detected here, so that the callback never waits for it.
        crate::simd::level();
        let mut frames = Vec::with_capacity(2 * BLOCK + kernel.as_ref().map_or(0, Kernel::taps));
        frames.resize(kernel.as_ref().map_or(0, Kernel::lead), SILENCE);
        Self { mixer, format, kernel, frames, place: 0 }
    }

    /// Fills interleaved `samples`, the first of which will be heard after `latency`.
    pub fn fill<T: Sample + FromSample<f32>>(&mut self, samples: &mut [T], latency: Duration) {
        let channels = usize::from(self.format.channels.max(1));
        for slots in samples.chunks_mut(channels) {
            let [left, right] =
                self.next_frame().map(|sample| sample.clamp(-1.0, 1.0 - f32::EPSILON));
            slots.fill(T::EQUILIBRIUM);
            match slots {
                [first, second, ..] => {
                    (*first, *second) = (T::from_sample(left), T::from_sample(right))
                }
                [only] => *only = T::from_sample((left + right) / 2.0),
                [] => {}
            }
        }
        self.mixer.shared.callbacks.fetch_add(1, Relaxed);
        if let Some((take, clock)) = self.mixer.now {
            let used = self.index() + self.kernel.as_ref().map_or(0, Kernel::lead);
            let waiting = self.frames.len() as i64 - used as i64;
            let length = Duration::from_secs_f64(
                (samples.len() / channels) as f64 / f64::from(self.format.rate),
            );
            self.mixer.shared.will_be_heard(take, clock - waiting, latency + length);
        }
    }

    fn index(&self) -> usize {
        (self.place / u64::from(self.format.rate)) as usize
    }

    fn next_frame(&mut self) -> Frame {
        let rate = u64::from(self.format.rate);
        while self.index() + self.kernel.as_ref().map_or(1, Kernel::taps) > self.frames.len() {
            let used = self.index().min(self.frames.len());
            self.frames.drain(..used);
            self.place -= used as u64 * rate;
            let mut block = [SILENCE; BLOCK];
            self.mixer.render(&mut block);
            self.frames.extend_from_slice(&block);
        }
        let frame = match &self.kernel {
            Some(kernel) => {
                let mut frame = [SILENCE];
                kernel.read(&self.frames, self.place as f64 / rate as f64, 0.0, &mut frame);
                frame[0]
            }
            None => self.frames[self.index()],
        };
        self.place += u64::from(SAMPLE_RATE);
        frame
    }
}

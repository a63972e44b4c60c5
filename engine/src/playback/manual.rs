//! A device that is stepped by hand, for tests and measurements.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cpal::{FromSample, Sample};

use super::{AudioSettings, Backend, DeviceFormat, DeviceInfo, Opening, Output};
use crate::{Frame, SILENCE};

const NAME: &str = "Manual device";

struct State {
    format: DeviceFormat,
    plugged_in: bool,
    invalidated: Arc<AtomicBool>,
    stream: Option<(Output, Arc<AtomicBool>)>,
}

/// A handle: one clone goes to the player, and another pulls the sound.
#[derive(Clone)]
pub struct ManualDevice(Arc<Mutex<State>>);

impl Default for ManualDevice {
    fn default() -> Self {
        Self::new(DeviceFormat { rate: 48_000, channels: 2, buffer_frames: 512 })
    }
}

impl ManualDevice {
    /// One that is plugged in.
    pub fn new(format: DeviceFormat) -> Self {
        Self(Arc::new(Mutex::new(State {
            format,
            plugged_in: true,
            invalidated: Arc::default(),
            stream: None,
        })))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs the audio callback once.
    pub fn fill<T: Sample + FromSample<f32>>(&self, samples: &mut [T]) {
        match &mut self.state().stream {
            Some((output, _)) => output.fill(samples, Duration::ZERO),
            None => samples.fill(T::EQUILIBRIUM),
        }
    }

    /// Runs the callback of a stereo device once.
    pub fn pull(&self, frames: usize) -> Vec<Frame> {
        let mut out = vec![SILENCE; frames];
        self.fill(out.as_flattened_mut());
        out
    }

    /// Ends the stream as a system does when its default device changes.
    pub fn invalidate(&self) {
        let mut state = self.state();
        state.stream = None;
        state.invalidated.store(true, Ordering::Relaxed);
    }

    /// Unplugging it ends an open stream, as a real one's loss would.
    pub fn set_plugged_in(&self, plugged_in: bool) {
        let mut state = self.state();
        state.plugged_in = plugged_in;
        if let Some((_, lost)) = state.stream.take_if(|_| !plugged_in) {
            lost.store(true, Ordering::Relaxed);
        }
    }
}

impl Backend for ManualDevice {
    fn devices(&mut self) -> Vec<DeviceInfo> {
        let info = DeviceInfo { id: "manual".to_owned(), name: NAME.to_owned() };
        Vec::from_iter(self.state().plugged_in.then_some(info))
    }

    fn open(
        &mut self,
        _: &AudioSettings,
        opening: &mut Opening,
    ) -> Result<(String, Box<dyn Any>), String> {
        let mut state = self.state();
        if !state.plugged_in {
            return Err("No audio device was found".to_owned());
        }
        state.invalidated = opening.invalidated.clone();
        state.stream = Some((opening.output(state.format), opening.lost.clone()));
        Ok((NAME.to_owned(), Box::new(())))
    }

    fn is_paced(&self) -> bool {
        false
    }
}

//! Keeping a stream open: noticing its loss, and getting it back.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use beatloom_formats::model::SAMPLE_RATE;

use super::mixer::{Batch, MixerLink};
use super::shared::Shared;
use super::{AudioSettings, Backend, DeviceState, Opening};

/// A stream that has not called back for this long is gone, whatever it has reported.
const LONGEST_QUIET: Duration = Duration::from_secs(3);
const LOST: &str = "The audio device was lost";

struct Open {
    _stream: Box<dyn Any>,
    link: MixerLink,
    lost: Arc<AtomicBool>,
    invalidated: Arc<AtomicBool>,
    /// The most that one callback takes, in frames at 48 kHz.
    burst: i64,
    /// The callback count, and when it last rose.
    alive: (u64, Instant),
}

pub(super) struct Connection {
    backend: Box<dyn Backend>,
    settings: AudioSettings,
    shared: Arc<Shared>,
    open: Option<Open>,
    state: Option<DeviceState>,
    reported: bool,
}

impl Connection {
    pub fn new(backend: Box<dyn Backend>, settings: AudioSettings, shared: Arc<Shared>) -> Self {
        Self { backend, settings, shared, open: None, state: None, reported: true }
    }

    pub fn backend(&mut self) -> &mut dyn Backend {
        self.backend.as_mut()
    }

    /// Returns whether the stream had to be closed for the new settings.
    pub fn configure(&mut self, settings: AudioSettings) -> bool {
        let same = settings.device == self.settings.device
            && settings.buffer_frames == self.settings.buffer_frames;
        self.settings = settings;
        if !same {
            self.close();
        }
        !same
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// Why there is no sound, if there is none.
    pub fn failure(&self) -> Option<&str> {
        match &self.state {
            Some(DeviceState::Silent(reason)) => Some(reason),
            _ => None,
        }
    }

    pub fn close(&mut self) {
        self.open = None;
    }

    pub fn ensure_open(&mut self) {
        if self.open.is_some() {
            return;
        }
        let mut opening = Opening {
            shared: self.shared.clone(),
            made: None,
            lost: Arc::default(),
            invalidated: Arc::default(),
        };
        let state = match (self.backend.open(&self.settings, &mut opening), opening.made) {
            (Ok((name, stream)), Some((link, format))) => {
                // A sound server may ask for two buffers at once.
                let burst = 2 * i64::from(format.buffer_frames) * i64::from(SAMPLE_RATE)
                    / i64::from(format.rate);
                let alive = (self.shared.callbacks.load(Relaxed), Instant::now());
                self.open = Some(Open {
                    _stream: stream,
                    link,
                    lost: opening.lost,
                    invalidated: opening.invalidated,
                    burst,
                    alive,
                });
                DeviceState::Ready { name, format }
            }
            // Until it is back, the reason stays that it was lost.
            _ if self.failure() == Some(LOST) => return,
            (result, _) => DeviceState::Silent(result.err().unwrap_or_else(|| LOST.to_owned())),
        };
        self.set_state(state);
    }

    /// Returns whether the stream was closed because the system wants a new one.
    pub fn close_if_invalidated(&mut self) -> bool {
        self.open.take_if(|open| open.invalidated.load(Relaxed)).is_some()
    }

    /// Frees what the mixer is done with, and closes a stream that has died.
    pub fn tend(&mut self) {
        let Some(open) = &mut self.open else { return };
        while open.link.spent.pop().is_ok() {}
        let callbacks = self.shared.callbacks.load(Relaxed);
        if callbacks != open.alive.0 || !self.backend.is_paced() {
            open.alive = (callbacks, Instant::now());
        }
        if open.lost.load(Relaxed) || open.alive.1.elapsed() > LONGEST_QUIET {
            self.close();
            self.set_state(DeviceState::Silent(LOST.to_owned()));
        }
    }

    fn set_state(&mut self, state: DeviceState) {
        self.reported &= self.state.as_ref() == Some(&state);
        self.state = Some(state);
    }

    /// The state, if it has changed since the last call.
    pub fn take_state_change(&mut self) -> Option<DeviceState> {
        if self.reported || self.state.is_none() {
            return None;
        }
        self.reported = true;
        self.state.clone()
    }

    pub fn burst(&self) -> i64 {
        self.open.as_ref().map_or(0, |open| open.burst)
    }

    /// Whether the mixer can take a batch now.
    pub fn has_room(&self) -> bool {
        self.open.as_ref().is_none_or(|open| !open.link.batches.is_full())
    }

    pub fn send(&mut self, batch: Batch) {
        if let Some(open) = &mut self.open {
            // The feeder does no work without room, so this cannot fail.
            let _ = open.link.batches.push(batch);
        }
    }
}

//! What playback needs from a sound system.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use beatloom_formats::model::Milliseconds;

use super::mixer::{Mixer, MixerLink};
use super::shared::Shared;
use super::{DeviceFormat, Microphone, Output};

/// The output that the user has chosen.
#[derive(Clone, Debug, PartialEq)]
pub struct AudioSettings {
    /// A [`DeviceInfo::id`], or `None` for the system's default.
    pub device: Option<String>,
    /// What to ask the device for. Fewer answer sooner.
    pub buffer_frames: u32,
    /// How much later than the device says its sound is heard, as with Bluetooth.
    pub offset: Milliseconds,
}

impl Default for AudioSettings {
    fn default() -> Self {
        Self { device: None, buffer_frames: 1024, offset: Milliseconds(0.0) }
    }
}

/// An output that can be chosen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DeviceInfo {
    /// For [`AudioSettings::device`].
    pub id: String,
    /// For the user.
    pub name: String,
}

/// Whether there is an output.
#[derive(Clone, Debug, PartialEq)]
pub enum DeviceState {
    /// A device is open.
    Ready {
        /// For the user.
        name: String,
        /// What it takes.
        format: DeviceFormat,
    },
    /// Why there is no sound. The device is tried again every few seconds.
    Silent(String),
}

/// The player's side of a stream that is being opened.
pub struct Opening {
    pub(super) shared: Arc<Shared>,
    pub(super) made: Option<(MixerLink, DeviceFormat)>,
    /// The backend sets this when the stream has failed for good.
    pub lost: Arc<AtomicBool>,
    /// And this when only the stream has ended, as when the default device changes.
    pub invalidated: Arc<AtomicBool>,
}

impl Opening {
    /// The sound for a stream of this format. If called again, the last one counts.
    pub fn output(&mut self, format: DeviceFormat) -> Output {
        let format = DeviceFormat { rate: format.rate.max(1000), ..format };
        let (mixer, link) = Mixer::new(self.shared.clone());
        self.made = Some((link, format));
        Output::new(mixer, format)
    }
}

/// A sound system. It is used only from the player's own thread, so it may block.
pub trait Backend: Send {
    /// The outputs that are connected now.
    fn devices(&mut self) -> Vec<DeviceInfo>;

    /// Starts a stream. Returns the device's name and a value that stops the stream when dropped.
    fn open(
        &mut self,
        settings: &AudioSettings,
        opening: &mut Opening,
    ) -> Result<(String, Box<dyn Any>), String>;

    /// `None` for a sound system that cannot record.
    fn microphone(&self) -> Option<Microphone> {
        None
    }

    /// Whether the stream calls back by itself, so that a long quiet means it is gone.
    fn is_paced(&self) -> bool {
        true
    }
}

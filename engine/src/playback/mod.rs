//! Playing a plan on a device, and changing it as it plays.
//!
//! A feeder thread renders each clip half a second ahead into a ring of its own. The device's
//! callback only sums the rings, so it never decodes, allocates or waits. An edit does not wait for
//! that half second: the clips it changed are rendered again from the present, and cross over.

mod connection;
mod device;
mod feeder;
mod format;
mod manual;
mod mixer;
mod output;
mod piano;
mod recording;
mod schedule;
mod shared;
mod system;
mod ticks;
mod track;

use std::ops::Range;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use beatloom_formats::model::{Beat, Frames, Milliseconds};

pub use device::{AudioSettings, Backend, DeviceInfo, DeviceState, Opening};
pub use format::DeviceFormat;
pub use manual::ManualDevice;
pub use output::Output;
pub use recording::{Input, Microphone, Recording};
pub use shared::{Levels, METERED_LANES};
pub use system::SystemAudio;
pub use ticks::Ticks;

use self::feeder::{Feeder, FeederCommand};
use self::schedule::Schedule;
use self::shared::{Shared, Take};
use crate::{AudioCache, Plan};

/// What the feeder thread reports.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// Playback paused at this beat, because there is no device to play on.
    Halted {
        /// Where it stopped.
        beat: f64,
        /// For the user.
        reason: String,
    },
    /// The output was opened, changed or lost.
    Device(DeviceState),
    /// The answer to [`Player::list_devices`].
    Devices(Vec<DeviceInfo>),
    /// A file is missing or damaged. The rest plays on.
    Warning(String),
}

/// The schedule of the take that is playing, for turning the device's clock into a beat.
#[derive(Clone, Default)]
struct Published(Arc<Mutex<Option<(Take, Schedule)>>>);

impl Published {
    fn lock(&self) -> MutexGuard<'_, Option<(Take, Schedule)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The transport. No method waits for a disk, a decoder or the device.
pub struct Player {
    commands: Sender<FeederCommand>,
    events: Receiver<(Take, Event)>,
    shared: Arc<Shared>,
    published: Published,
    take: Take,
    /// The beat that playback was started at, while it is playing.
    started_at: Option<f64>,
    offset: Milliseconds,
}

impl Player {
    /// `wake` is called from another thread whenever there is a new event.
    pub fn new(
        backend: Box<dyn Backend>,
        cache: &AudioCache,
        settings: AudioSettings,
        wake: Box<dyn Fn() + Send>,
    ) -> Self {
        let ((commands, inbox), (outbox, events)) = (mpsc::channel(), mpsc::channel());
        let shared = Arc::<Shared>::default();
        let published = Published::default();
        let offset = settings.offset;
        let links = (shared.clone(), published.clone(), cache.clone());
        std::thread::spawn(move || {
            let tell = Box::new(move |take, event| {
                if outbox.send((take, event)).is_ok() {
                    wake();
                }
            });
            Feeder::new(backend, settings, links, tell).run(&inbox);
        });
        Self {
            commands,
            events,
            shared,
            published,
            take: Take::default(),
            started_at: None,
            offset,
        }
    }

    fn send(&self, command: FeederCommand) {
        // The feeder ends only after this sender is dropped.
        let _ = self.commands.send(command);
    }

    /// Takes effect at once. Clips that did not change play on undisturbed.
    pub fn set_plan(&self, plan: Arc<Plan>) {
        self.send(FeederCommand::Plan(plan));
    }

    /// `None` plays straight on.
    pub fn set_loop(&self, beats: Option<Range<Beat>>) {
        self.send(FeederCommand::Loop(beats));
    }

    /// Replaces the ticks that are added to the mix.
    pub fn set_ticks(&self, ticks: Ticks) {
        self.send(FeederCommand::Ticks(Box::new(ticks)));
    }

    /// Changes the device, its buffer or the offset.
    pub fn configure(&mut self, settings: AudioSettings) {
        self.offset = settings.offset;
        self.send(FeederCommand::Configure(settings));
    }

    /// Asks for an [`Event::Devices`].
    pub fn list_devices(&self) {
        self.send(FeederCommand::ListDevices);
    }

    /// Starts playing at `beat`, or jumps there.
    pub fn play(&mut self, beat: f64) {
        self.take = self.take.next();
        self.started_at = Some(beat);
        self.send(FeederCommand::Play { take: self.take, beat, grain: false });
    }

    /// Sounds a moment at `beat`, and leaves playback paused.
    pub fn scrub(&mut self, beat: f64) {
        self.take = self.take.next();
        self.started_at = None;
        self.send(FeederCommand::Play { take: self.take, beat, grain: true });
    }

    /// Returns the beat that was being heard, if it was playing.
    pub fn pause(&mut self) -> Option<f64> {
        let beat = self.position();
        self.started_at = None;
        self.send(FeederCommand::Pause);
        beat
    }

    /// From a call to play until a pause or a halt.
    pub fn is_playing(&self) -> bool {
        self.started_at.is_some()
    }

    /// The beat that is reaching the ears now, by the device's clock. `None` while paused.
    pub fn position(&self) -> Option<f64> {
        let started_at = self.started_at?;
        let published = self.published.lock();
        let heard =
            published.as_ref().filter(|(take, _)| *take == self.take).and_then(|(_, schedule)| {
                Some(schedule.beat_at(self.shared.heard(self.take, self.offset)?))
            });
        Some(heard.unwrap_or(started_at))
    }

    /// Never waits.
    pub fn next_event(&mut self) -> Option<Event> {
        let (take, event) = self.events.try_recv().ok()?;
        if take == self.take && matches!(event, Event::Halted { .. }) {
            self.started_at = None;
        }
        Some(event)
    }

    /// The peaks since the last call.
    pub fn take_levels(&self) -> Levels {
        self.shared.take_levels()
    }

    /// How much sound has come too late to be played, and was replaced by silence.
    pub fn dropped(&self) -> Frames {
        self.shared.dropped()
    }

    /// Waits until the feeder has acted on every call so far and is fully ahead.
    /// For driving a [`ManualDevice`]; an interface has no need of it.
    pub fn settle(&self) {
        let (done, wait) = mpsc::channel::<()>();
        self.send(FeederCommand::Settle(done));
        // The answer is that the sender is dropped.
        let _ = wait.recv();
    }
}

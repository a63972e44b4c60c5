//! What the audio callback tells the other threads, in atomics.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicI64, AtomicU32, AtomicU64};
use std::time::{Duration, Instant};

use beatloom_formats::model::{Frames, Milliseconds};

use crate::limiter::Levels as MasterLevels;
use crate::{BLOCK, Frame, RATE};

/// Lanes past these are heard, but have no meter.
pub const METERED_LANES: usize = 32;

/// Numbers each start of playback. A take's clock counts frames from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Take(u16);

impl Take {
    pub fn next(self) -> Self {
        Self(self.0.wrapping_add(1))
    }
}

/// A 48-bit number and the take that it belongs to, read and written as one.
#[derive(Default)]
struct Stamped(AtomicI64);

impl Stamped {
    fn set(&self, take: Take, value: i64) {
        self.0.store(value << 16 | i64::from(take.0), Release);
    }

    fn get(&self, take: Take) -> Option<i64> {
        let packed = self.0.load(Acquire);
        (packed as u16 == take.0).then_some(packed >> 16)
    }
}

/// The highest samples of the left and right channel, where full scale is 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// Before the protection from clipping.
    pub master: Frame,
    /// By lane.
    pub lanes: [Frame; METERED_LANES],
}

#[derive(Default)]
pub(super) struct Meter([AtomicU32; 2]);

impl Meter {
    pub fn feed(&self, frames: &[Frame]) {
        for (side, meter) in self.0.iter().enumerate() {
            let peak = frames.iter().fold(0.0_f32, |peak, frame| peak.max(frame[side].abs()));
            // The bits of positive floats sort as the floats do.
            meter.fetch_max(peak.to_bits(), Relaxed);
        }
    }

    fn take(&self) -> Frame {
        self.0.each_ref().map(|meter| f32::from_bits(meter.swap(0, Relaxed)))
    }
}

pub(super) struct Shared {
    epoch: Instant,
    /// The first frame of the take that is not mixed yet.
    clock: Stamped,
    /// When frame 0 of the take left the speakers, in frames after `epoch`.
    origin: Stamped,
    pub callbacks: AtomicU64,
    dropped: AtomicI64,
    /// The bits of the master's gain and of its ceiling, or 0 without one.
    master_levels: AtomicU64,
    pub master: Meter,
    pub lanes: [Meter; METERED_LANES],
}

impl Default for Shared {
    fn default() -> Self {
        let (clock, origin, callbacks, dropped, master, lanes) = Default::default();
        Self {
            epoch: Instant::now(),
            clock,
            origin,
            callbacks,
            dropped,
            master_levels: AtomicU64::new(0),
            master,
            lanes,
        }
    }
}

fn frames(time: Duration) -> i64 {
    (time.as_secs_f64() * RATE) as i64
}

impl Shared {
    pub fn clock(&self, take: Take) -> Option<i64> {
        self.clock.get(take)
    }

    pub fn set_clock(&self, take: Take, clock: i64) {
        self.clock.set(take, clock);
    }

    pub fn set_master(&self, levels: Option<MasterLevels>) {
        let bits = |levels: MasterLevels| {
            u64::from(levels.gain.to_bits()) << 32 | u64::from(levels.ceiling.to_bits())
        };
        self.master_levels.store(levels.map_or(0, bits), Relaxed);
    }

    pub fn master_levels(&self) -> Option<MasterLevels> {
        let bits = self.master_levels.load(Relaxed);
        (bits != 0).then(|| MasterLevels {
            gain: f32::from_bits((bits >> 32) as u32),
            ceiling: f32::from_bits(bits as u32),
        })
    }

    /// Notes that frame `clock` of the take will be heard `after` now.
    pub fn will_be_heard(&self, take: Take, clock: i64, after: Duration) {
        self.origin.set(take, frames(self.epoch.elapsed() + after) - clock);
    }

    /// The frame of the take that is being heard, allowing for a delay the device does not report.
    pub fn heard(&self, take: Take, offset: Milliseconds) -> Option<i64> {
        let by_device =
            (frames(self.epoch.elapsed()) - self.origin.get(take)?).min(self.clock(take)?);
        let look_ahead = self.master_levels().map_or(0, |_| BLOCK as i64);
        Some((by_device - look_ahead - (offset.0 / 1000.0 * RATE) as i64).max(0))
    }

    pub fn count_dropped(&self, frames: usize) {
        self.dropped.fetch_add(frames as i64, Relaxed);
    }

    pub fn dropped(&self) -> Frames {
        Frames(self.dropped.load(Relaxed))
    }

    pub fn take_levels(&self) -> Levels {
        Levels { master: self.master.take(), lanes: self.lanes.each_ref().map(Meter::take) }
    }
}

//! The audio callback's half of playback. Nothing here allocates, frees, locks or waits.

use std::sync::Arc;

use rtrb::{Consumer, Producer, RingBuffer};

use super::shared::{Shared, Take};
use crate::envelope::Envelope;
use crate::limiter::Limiter;
use crate::{BLOCK, Block, Frame, SILENCE, add, overlap};

pub(super) const MOST_CHANNELS: usize = 1024;
const MOST_BATCHES: usize = 64;
/// The limiter lets go by a factor of e in 100 ms.
const RELEASE: f32 = 1.0 / 4800.0;

/// One sound, rendered ahead.
pub(super) struct Channel {
    pub id: u64,
    pub lane: Option<usize>,
    pub frames: Consumer<Frame>,
    /// The take's clock from the next frame in the ring to the sound's end.
    pub clocks: std::ops::Range<i64>,
    /// Whether it comes in mid-sound, and so fades in over its first block.
    pub entering: bool,
}

/// Changes that take effect together, between two blocks.
#[derive(Default)]
pub(super) struct Batch {
    /// Fades out every channel before the rest is applied.
    pub clear: bool,
    /// Sets the clock to 0.
    pub begin: Option<Take>,
    pub remove: Vec<u64>,
    pub add: Vec<Channel>,
}

/// Memory on its way back to the feeder, to be freed there.
#[expect(dead_code, reason = "the values are only carried and dropped")]
pub(super) enum Spent {
    Batch(Batch),
    Channel(Channel),
}

/// The feeder's ends of the mixer's rings.
pub(super) struct MixerLink {
    pub batches: Producer<Batch>,
    pub spent: Consumer<Spent>,
}

pub(super) struct Mixer {
    batches: Consumer<Batch>,
    spent: Producer<Spent>,
    channels: Vec<Channel>,
    pub shared: Arc<Shared>,
    /// The take that is playing, and its first frame not mixed yet.
    pub now: Option<(Take, i64)>,
    limiter_gain: f32,
    master: Limiter,
    /// Ticks go round the master, and wait as long as it does.
    late_ticks: Block,
}

/// One block of the mix, and of what is only there to help the ear.
struct Buses {
    mix: Block,
    ticks: Block,
}

impl Mixer {
    pub fn new(shared: Arc<Shared>) -> (Self, MixerLink) {
        let (send_batches, batches) = RingBuffer::new(MOST_BATCHES);
        let (spent, take_spent) = RingBuffer::new(4 * MOST_CHANNELS);
        let channels = Vec::with_capacity(MOST_CHANNELS);
        let mixer = Self {
            batches,
            spent,
            channels,
            shared,
            now: None,
            limiter_gain: 1.0,
            master: Limiter::new(),
            late_ticks: [SILENCE; BLOCK],
        };
        (mixer, MixerLink { batches: send_batches, spent: take_spent })
    }

    pub fn render(&mut self, out: &mut Block) {
        let mut buses = Buses { mix: [SILENCE; BLOCK], ticks: [SILENCE; BLOCK] };
        self.sum(&mut buses);
        *out = buses.mix;
        match self.shared.master_levels() {
            Some(levels) => {
                self.master.process(levels, out);
                std::mem::swap(&mut self.late_ticks, &mut buses.ticks);
            }
            None => self.master = Limiter::new(),
        }
        add(out, &buses.ticks);
        self.shared.master.feed(out);
        self.limit(out);
    }

    fn sum(&mut self, out: &mut Buses) {
        // A batch is taken only when all that it can retire fits in the ring back.
        while self.spent.slots() > 2 * MOST_CHANNELS
            && let Ok(batch) = self.batches.pop()
        {
            self.apply(batch, out);
        }
        let clock = self.clock();
        let mut index = 0;
        while let Some(channel) = self.channels.get_mut(index) {
            channel.mix(clock, false, &self.shared, out);
            if channel.clocks.end <= clock + BLOCK as i64 && !self.spent.is_full() {
                self.retire(index);
            } else {
                index += 1;
            }
        }
        if let Some((take, clock)) = &mut self.now {
            *clock += BLOCK as i64;
            self.shared.set_clock(*take, *clock);
        }
    }

    fn clock(&self) -> i64 {
        self.now.map_or(0, |(_, clock)| clock)
    }

    fn apply(&mut self, mut batch: Batch, out: &mut Buses) {
        let clock = self.clock();
        for index in (0..self.channels.len()).rev() {
            let channel = &mut self.channels[index];
            if batch.clear || batch.remove.contains(&channel.id) {
                if !channel.entering {
                    channel.mix(clock, true, &self.shared, out);
                }
                self.retire(index);
            }
        }
        if batch.clear {
            self.now = batch.begin.map(|take| (take, 0));
        }
        let room = (MOST_CHANNELS - self.channels.len()).min(batch.add.len());
        self.channels.extend(batch.add.drain(..room));
        self.send_back(Spent::Batch(batch));
    }

    fn retire(&mut self, index: usize) {
        let channel = self.channels.remove(index);
        self.send_back(Spent::Channel(channel));
    }

    fn send_back(&mut self, spent: Spent) {
        // Room was checked. If that were ever wrong, a leak is better than a free on this thread.
        std::mem::forget(self.spent.push(spent));
    }

    /// Turns down at once what would clip, and is exactly transparent otherwise.
    fn limit(&mut self, block: &mut Block) {
        for frame in block {
            let recovered = (self.limiter_gain + (1.001 - self.limiter_gain) * RELEASE).min(1.0);
            self.limiter_gain = recovered.min(1.0 / frame[0].abs().max(frame[1].abs()));
            *frame = frame.map(|sample| sample * self.limiter_gain);
        }
    }
}

impl Channel {
    /// Adds the block at `clock` to `out`.
    fn mix(&mut self, clock: i64, leaving: bool, shared: &Shared, out: &mut Buses) {
        let block = clock..clock + BLOCK as i64;
        // Frames whose time has passed are skipped, so a late channel comes back in time.
        let late = ((clock - self.clocks.start).max(0) as usize).min(self.frames.slots());
        if let Ok(passed) = self.frames.read_chunk(late) {
            passed.commit_all();
            self.clocks.start += late as i64;
        }
        let entering = std::mem::take(&mut self.entering) || late > 0;
        let Some(due) = overlap(&self.clocks, &block) else { return };
        let offset = (due.start - clock) as usize;
        let wanted = (due.end - due.start) as usize;
        let ready = if self.clocks.start < clock { 0 } else { wanted.min(self.frames.slots()) };
        shared.count_dropped(wanted - ready);
        let Ok(chunk) = self.frames.read_chunk(ready) else { return };
        let mut frames = [SILENCE; BLOCK];
        for (slot, frame) in frames[offset..].iter_mut().zip(chunk) {
            *slot = frame;
        }
        self.clocks.start += ready as i64;

        let edge =
            |fades: bool, otherwise: i64| if fades { block.clone() } else { otherwise..otherwise };
        Envelope { rise: edge(entering && !leaving, block.start), fall: edge(leaving, block.end) }
            .apply(clock, &mut frames);
        if let Some(meter) = self.lane.and_then(|lane| shared.lanes.get(lane)) {
            meter.feed(&frames);
        }
        add(if self.lane.is_some() { &mut out.mix } else { &mut out.ticks }, &frames);
    }
}

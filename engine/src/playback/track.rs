//! The feeder's side of one mixer channel.

use std::collections::HashMap;

use beatloom_formats::files::FileVersions;
use beatloom_formats::model::DeckId;
use rtrb::{Producer, RingBuffer};

use super::mixer::Channel;
use super::schedule::{Entry, Sound};

use crate::deck::Tape;
use crate::voice::Voice;
use crate::{AudioCache, BLOCK, Error, Frame, SILENCE};

/// How much of the past an echo is given after a seek.
const SEEK_HISTORY: i64 = 20 * 48_000;
/// How much is given when it would have to be rendered first, and an edit is waiting to be heard.
const HURRIED_HISTORY: i64 = 9600;
const TAPE_FRAMES: i64 = SEEK_HISTORY + 2 * 48_000;

/// The dry sound of each deck that is playing. It outlives the tracks that read it.
pub(super) struct Tapes {
    pub cache: AudioCache,
    pub by_deck: HashMap<DeckId, Tape>,
    /// Of the tapes' files, from before they were read.
    versions: FileVersions,
}

impl Tapes {
    pub fn new(cache: AudioCache) -> Self {
        Self { cache, by_deck: HashMap::new(), versions: FileVersions::default() }
    }

    /// Drops the tapes whose files have changed, gone or come back, and returns their decks.
    pub fn drop_outdated(&mut self) -> Vec<DeckId> {
        self.versions.retain(|file| self.by_deck.values().any(|tape| tape.reads(file)));
        let changed = self.versions.take_changed();
        let outdated =
            self.by_deck.extract_if(|_, tape| changed.iter().any(|file| tape.reads(file)));
        outdated.map(|(deck, _)| deck).collect()
    }
}

pub(super) struct Track {
    pub id: u64,
    pub entry: Entry,
    /// `None` for ticks, and for a clip whose file has failed.
    voice: Option<Voice>,
    ring: Producer<Frame>,
    /// The clock of the next frame to render.
    filled: i64,
}

impl Track {
    /// Renders from `now` or from the entry's start, whichever is later, once it is started.
    pub fn new(id: u64, entry: Entry, now: i64, capacity: i64) -> (Self, Channel) {
        let clocks = entry.clocks.start.max(now)..entry.clocks.end;
        let (ring, frames) = RingBuffer::new(capacity.min(clocks.end - clocks.start) as usize);
        let lane = match &entry.sound {
            Sound::Clip(clip) => Some(clip.lane),
            Sound::Ticks(_) => None,
        };
        let filled = clocks.start;
        let entering = entry.clocks.start < now;
        (
            Self { id, entry, voice: None, ring, filled },
            Channel { id, lane, frames, clocks, entering },
        )
    }

    pub fn deck(&self) -> Option<DeckId> {
        match &self.entry.sound {
            Sound::Clip(clip) => Some(clip.deck),
            Sound::Ticks(_) => None,
        }
    }

    /// Brings the clip's effects up to the first frame. On an error the track stays silent.
    pub fn start(&mut self, tapes: &mut Tapes, hurried: bool) -> Result<(), Error> {
        let Sound::Clip(clip) = &self.entry.sound else { return Ok(()) };
        for file in clip.source.files() {
            tapes.versions.watch(file);
        }
        let tape = tapes
            .by_deck
            .entry(clip.deck)
            .or_insert_with(|| Tape::new(&tapes.cache, clip.source.clone(), TAPE_FRAMES));
        tape.follow(&clip.source);
        let position = self.filled + self.entry.offset;
        let earliest = match tape.held() {
            _ if !hurried => position - SEEK_HISTORY,
            held if held.contains(&position) => held.start,
            _ => position - HURRIED_HISTORY,
        };
        self.voice = Some(Voice::new(clip.clone(), tape, position, earliest)?);
        Ok(())
    }

    /// Renders up to the clock `until`, as far as the ring has room.
    pub fn fill(&mut self, until: i64, tapes: &mut Tapes) -> Result<(), Error> {
        // A loop's next pass moves the tape, so this one finishes its cross-over first.
        let end = self.entry.clocks.end;
        let until = if until + 2 * BLOCK as i64 >= end { end } else { until };
        let mut tape = self.deck().and_then(|deck| tapes.by_deck.get_mut(&deck));
        while let count @ 1.. =
            ((until - self.filled).max(0) as usize).min(BLOCK).min(self.ring.slots())
        {
            let frames = &mut [SILENCE; BLOCK][..count];
            match (&self.entry.sound, &mut self.voice, &mut tape) {
                (Sound::Ticks(metronome), ..) => {
                    metronome.render(self.filled + self.entry.offset, frames)
                }
                (_, Some(voice), Some(tape)) => {
                    voice.render(tape, frames).inspect_err(|_| self.voice = None)?
                }
                _ => {}
            }
            self.entry.envelope.apply(self.filled, frames);
            if let Ok(chunk) = self.ring.write_chunk_uninit(count) {
                chunk.fill_from_iter(frames.iter().copied());
            }
            self.filled += count as i64;
        }
        Ok(())
    }
}

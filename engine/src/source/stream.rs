//! Decoded frames at the file's own rate, each at its exact position.

use std::sync::Arc;

use beatloom_formats::model::Seconds;

use super::decoder::Decoder;
use super::file::{AudioFile, guarded};
use super::packets::Packets;
use super::part::{Clock, Part};
use super::places::LONGEST_GAP;
use super::{AudioCache, downmix};
use crate::{Error, Frame, SILENCE, overlap};

/// Decoded and dropped after a seek: an MP3 packet can draw on the ten before it.
const RUN_UP: i64 = 16_384;
/// No packet is longer, so one that starts this far before the run-up need not be decoded.
const LONGEST_PACKET: i64 = 65_536;
/// Decoding through a gap this short is quicker than seeking.
const NEAR: i64 = 48_000;

pub(super) struct Stream {
    file: Arc<AudioFile>,
    part: Arc<Part>,
    cache: AudioCache,
    packets: Packets,
    decoder: Decoder,
    interleaved: Vec<f32>,
    frames: Vec<Frame>,
    /// The position of `frames[0]`.
    start: i64,
    /// Frames before this are the run-up of a seek, and may be wrong.
    valid_from: i64,
    /// Whether a packet has been placed since the last seek.
    placed: bool,
    ended: bool,
}

impl Stream {
    pub fn open(file: Arc<AudioFile>, part: Arc<Part>, cache: AudioCache) -> Result<Self, Error> {
        let packets = guarded(&file.path, || Packets::open(part.clone()))?;
        let decoder = part.decoder()?;
        let interleaved = Vec::new();
        let frames = Vec::new();
        Ok(Self {
            file,
            part,
            cache,
            packets,
            decoder,
            interleaved,
            frames,
            start: 0,
            valid_from: 0,
            placed: false,
            ended: false,
        })
    }

    /// The length in frames, once the end has been reached.
    pub fn length(&self) -> Option<i64> {
        (self.ended && self.placed).then(|| self.end())
    }

    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// Fills `out` from frame `from` on, with silence outside the file.
    pub fn read(&mut self, from: i64, out: &mut [Frame]) -> Result<(), Error> {
        let wanted = from.max(0)..from + out.len() as i64;
        let file = self.file.clone();
        guarded(&file.path, || {
            if wanted.start < self.valid_from || (wanted.start > self.end() + NEAR && !self.ended) {
                self.seek(wanted.start)?;
            }
            self.forget_before(wanted.start);
            while self.end() < wanted.end && !self.ended {
                self.decode_next()?;
            }
            Ok(())
        })?;
        let held = overlap(&wanted, &(self.start..self.end()));
        if held != Some(from..wanted.end) {
            out.fill(SILENCE);
        }
        if let Some(held) = held {
            let frames =
                &self.frames[(held.start - self.start) as usize..(held.end - self.start) as usize];
            out[(held.start - from) as usize..][..frames.len()].copy_from_slice(frames);
        }
        Ok(())
    }

    fn end(&self) -> i64 {
        self.start + self.frames.len() as i64
    }

    fn forget_before(&mut self, frame: i64) {
        let count = (frame - self.start).clamp(0, self.frames.len() as i64);
        self.frames.drain(..count as usize);
        self.start += count;
        self.valid_from = frame;
    }

    fn seek(&mut self, frame: i64) -> Result<(), Error> {
        self.packets.seek(frame - RUN_UP)?;
        self.decoder.reset();
        self.frames.clear();
        self.start = frame;
        self.valid_from = frame;
        self.placed = false;
        self.ended = false;
        Ok(())
    }

    fn decode_next(&mut self) -> Result<(), Error> {
        let Some((stamp, packet)) = self.packets.next()? else {
            self.ended = true;
            let reached = self.seconds(self.end());
            let stated = self.part.end();
            if self.placed && reached.0 + 1.0 < stated.0 {
                self.cache.warn(
                    &self.file,
                    format!("is cut short at {reached} of {stated}; the rest is silent"),
                );
            }
            return Ok(());
        };
        if stamp < self.valid_from - RUN_UP - LONGEST_PACKET {
            return Ok(());
        }
        // A packet that fails leaves a gap, which the next one's timestamp measures.
        let decoded = self.decoder.decode(&packet, &mut self.interleaved);
        let Some(decoded) = decoded else { return Ok(()) };
        self.place(stamp);
        downmix::to_stereo(&mut self.interleaved, &decoded.channels, &mut self.frames);
        if let Clock::Counted(places) = &self.part.clock {
            self.frames.truncate((places.end() - self.start).max(0) as usize);
        }
        Ok(())
    }

    /// Makes the next frames start at `stamp`.
    fn place(&mut self, stamp: i64) {
        if !std::mem::replace(&mut self.placed, true) && stamp <= self.start {
            self.start = stamp;
        }
        let gap = stamp - self.end();
        let is_exact = matches!(self.part.clock, Clock::Counted(_));
        if is_exact && gap < 0 {
            self.frames.truncate((stamp - self.start).max(0) as usize);
            self.start = self.start.min(stamp);
        }
        // Some containers round their timestamps, to milliseconds for one.
        let slack = if is_exact { 0.0 } else { 2.0 * self.part.frames_per_tick };
        if gap as f64 > slack && gap < LONGEST_GAP {
            if stamp > self.valid_from && self.end() > 0 && stamp < self.part.frames {
                let warning = format!(
                    "is damaged at {}; silence takes the place of what was lost",
                    self.seconds(self.end())
                );
                self.cache.warn(&self.file, warning);
            }
            self.frames.resize(self.frames.len() + gap as usize, SILENCE);
        }
    }

    fn seconds(&self, frame: i64) -> Seconds {
        Seconds(self.part.start.seconds().0 + self.part.seconds(frame).0)
    }
}

//! Where each packet's sound belongs, counted from the packets' own lengths.
//!
//! Timestamps are rounded, uneven or start late in ordinary files, so they only show large losses.

use std::hash::{DefaultHasher, Hasher};

use symphonia::core::packet::Packet;

/// A longer jump in the timestamps is a damaged timestamp rather than lost sound.
pub(super) const LONGEST_GAP: i64 = 1 << 22;
/// Muxers are out by up to a packet. A larger jump is lost sound.
const UNEVEN: f64 = 2304.0;
/// How many packets either side of its timestamp a packet is looked for after a seek.
const SEARCH: usize = 64;

struct Place {
    ticks: i64,
    frame: i64,
    /// Tells neighbours apart, since a timestamp can come out differently after a seek.
    mark: u32,
}

pub(super) struct Places {
    places: Vec<Place>,
    frames_per_tick: f64,
    next_frame: i64,
    /// Frames at the end that are the encoder's padding.
    padding: i64,
}

fn mark(packet: &Packet) -> u32 {
    let mut hasher = DefaultHasher::new();
    hasher.write(&packet.data[..packet.data.len().min(64)]);
    hasher.finish() as u32
}

impl Places {
    pub fn starting_at(frame: i64, frames_per_tick: f64) -> Self {
        Self { places: Vec::new(), frames_per_tick, next_frame: frame, padding: 0 }
    }

    /// `frames` is the packet's whole length, before any trimming.
    pub fn push(&mut self, packet: &Packet, frames: i64) {
        let ticks = packet.pts.get();
        if let Some(last) = self.places.last() {
            let stated = ticks.saturating_sub(last.ticks) as f64 * self.frames_per_tick;
            let lost = stated - (self.next_frame - last.frame) as f64;
            if lost > UNEVEN && lost < LONGEST_GAP as f64 {
                self.next_frame += lost.round() as i64;
            }
        }
        self.places.push(Place { ticks, frame: self.next_frame, mark: mark(packet) });
        self.next_frame += frames;
        let trimmed =
            (packet.trim_end.get() as f64 * self.frames_per_tick).min(frames as f64) as i64;
        self.padding = if trimmed > 0 { self.padding + trimmed } else { 0 };
    }

    pub fn end(&self) -> i64 {
        (self.next_frame - self.padding).max(0)
    }

    /// The timestamp of a packet that starts at or before `frame`.
    pub fn ticks_before(&self, frame: i64) -> i64 {
        let index = self.places.partition_point(|place| place.frame <= frame).saturating_sub(1);
        self.places.get(index).map_or(0, |place| place.ticks)
    }

    /// The packet's first frame. `next` is the number of the packet that is expected, and moves on.
    pub fn find(&self, packet: &Packet, next: &mut Option<usize>) -> Option<i64> {
        let mark = mark(packet);
        let is_it = |index: &usize| self.places.get(*index).is_some_and(|place| place.mark == mark);
        let ticks = packet.pts.get();
        let found = next.filter(is_it).or_else(|| {
            let near = self.places.partition_point(|place| place.ticks < ticks);
            let around = (near.saturating_sub(SEARCH)..near + SEARCH).filter(is_it);
            around.min_by_key(|index| self.places[*index].ticks.abs_diff(ticks))
        });
        *next = found.map(|index| index + 1);
        found.map(|index| self.places[index].frame)
    }
}

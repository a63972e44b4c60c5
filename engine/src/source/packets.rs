//! A part's packets, each with the frame at which it starts.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use symphonia::core::formats::{FormatReader, SeekMode, SeekTo};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::faults::{missing_or, next_in};
use super::part::{Clock, Part, open_container};
use crate::Error;

pub(super) struct Packets {
    part: Arc<Part>,
    from: Origin,
}

enum Origin {
    /// `next` is the number of the packet to come, where that is known.
    Container {
        container: Box<dyn FormatReader>,
        next: Option<usize>,
    },
    Mp3 {
        bytes: BufReader<File>,
        position: u64,
        next: usize,
    },
}

impl Origin {
    fn start_of(part: &Part) -> Result<Self, Error> {
        Ok(if let Clock::Mp3(_) = part.clock {
            let bytes = File::open(&part.path).map_err(|error| missing_or(&part.path, error))?;
            Self::Mp3 { bytes: BufReader::new(bytes), position: 0, next: 0 }
        } else {
            Self::Container { container: open_container(&part.path, &part.layout)?, next: Some(0) }
        })
    }
}

impl Packets {
    pub fn open(part: Arc<Part>) -> Result<Self, Error> {
        Ok(Self { from: Origin::start_of(&part)?, part })
    }

    /// Goes to a packet at or before `frame`, or to the start if the container cannot.
    pub fn seek(&mut self, frame: i64) -> Result<(), Error> {
        let part = &self.part;
        let raw = frame + part.delay;
        match (&mut self.from, &part.clock) {
            (Origin::Mp3 { next, .. }, Clock::Mp3(index)) => {
                *next = (raw.max(0) / index.frames_per_packet) as usize
            }
            (Origin::Container { container, next }, clock) => {
                let ts = Timestamp::new(match clock {
                    Clock::Counted(places) => places.ticks_before(frame),
                    _ => (raw as f64 / part.frames_per_tick) as i64,
                });
                let to = SeekTo::Timestamp { ts, track_id: part.track };
                *next = None;
                let has_landed = frame > 0
                    && part.can_seek()
                    && container
                        .seek(SeekMode::Accurate, to)
                        .is_ok_and(|landed| landed.actual_ts <= ts);
                if !has_landed {
                    self.from = Origin::start_of(part)?;
                }
            }
            (Origin::Mp3 { .. }, _) => {}
        }
        Ok(())
    }

    /// The next packet that can be read, with the frame of the music at which its sound starts.
    pub fn next(&mut self) -> Result<Option<(i64, Packet)>, Error> {
        let part = &self.part;
        match (&mut self.from, &part.clock) {
            (Origin::Container { container, next }, clock) => {
                while let Some(mut packet) = next_in(container.as_mut(), &part.path, part.track)? {
                    let start = if let Clock::Counted(places) = clock {
                        // An uneven timestamp shows as a trim in mid-stream. The real end is known.
                        packet.trim_end = Duration::ZERO;
                        places.find(&packet, next)
                    } else {
                        Some(part.frames_at(packet.pts.get()) - part.delay)
                    };
                    if let Some(start) = start {
                        return Ok(Some((
                            start + part.frames_at(packet.trim_start.get() as i64),
                            packet,
                        )));
                    }
                }
                Ok(None)
            }
            (Origin::Mp3 { bytes, position, next }, Clock::Mp3(index)) => {
                let mut rest = index.slots.iter().enumerate().skip(*next);
                let Some((number, slot)) = rest.find_map(|(number, slot)| Some((number, (*slot)?)))
                else {
                    return Ok(None);
                };
                let mut data = vec![0; slot.bytes as usize];
                let placed = if *position == slot.offset {
                    Ok(0)
                } else {
                    bytes.seek(SeekFrom::Start(slot.offset))
                };
                placed
                    .and_then(|_| bytes.read_exact(&mut data))
                    .map_err(|error| Error::audio(&part.path, error))?;
                (*position, *next) = (slot.offset + slot.bytes, number + 1);
                let start = number as i64 * index.frames_per_packet;
                let length = Duration::new(index.frames_per_packet as u64);
                Ok(Some((
                    start - part.delay,
                    Packet::new(part.track, Timestamp::new(start), length, data),
                )))
            }
            (Origin::Mp3 { .. }, _) => Ok(None),
        }
    }
}

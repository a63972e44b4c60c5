//! A file's packets, each with the frame at which it starts.

use std::fs::File;
use std::io::{BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::sync::Arc;

use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::file::{AudioFile, missing_or, open_container};
use crate::Error;

/// After this many faults in a row the rest of a file is taken to be lost.
const MOST_FAULTS: usize = 1000;

pub(super) struct Packets {
    file: Arc<AudioFile>,
    from: Origin,
}

enum Origin {
    Container(Box<dyn FormatReader>),
    Mp3 { bytes: BufReader<File>, position: u64, next: usize },
}

impl Packets {
    pub fn open(file: Arc<AudioFile>) -> Result<Self, Error> {
        let from = if file.mp3.is_some() {
            let bytes = File::open(&file.path).map_err(|error| missing_or(&file.path, error))?;
            Origin::Mp3 { bytes: BufReader::new(bytes), position: 0, next: 0 }
        } else {
            Origin::Container(open_container(&file.path)?)
        };
        Ok(Self { file, from })
    }

    /// Goes to a packet at or before `frame`, or to the start if the container cannot.
    pub fn seek(&mut self, frame: i64) -> Result<(), Error> {
        let (file, raw) = (&self.file, frame + self.file.delay);
        match (&mut self.from, &file.mp3) {
            (Origin::Mp3 { next, .. }, Some(index)) => {
                *next = (raw.max(0) / index.frames_per_packet) as usize
            }
            (Origin::Container(container), _) => {
                let ts = Timestamp::new((raw as f64 / file.frames_per_tick) as i64);
                let to = SeekTo::Timestamp { ts, track_id: file.track };
                if frame <= 0
                    || !container
                        .seek(SeekMode::Accurate, to)
                        .is_ok_and(|landed| landed.actual_ts <= ts)
                {
                    *container = open_container(&file.path)?;
                }
            }
            (Origin::Mp3 { .. }, None) => {}
        }
        Ok(())
    }

    /// The next packet that can be read, with the frame of the music at which its sound starts.
    pub fn next(&mut self) -> Result<Option<(i64, Packet)>, Error> {
        let file = &self.file;
        let packet = match (&mut self.from, &file.mp3) {
            (Origin::Container(container), _) => next_in(container.as_mut(), file)?,
            (Origin::Mp3 { bytes, position, next }, Some(index)) => {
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
                    .map_err(|error| Error::audio(&file.path, error))?;
                (*position, *next) = (slot.offset + slot.bytes, number + 1);
                let start = Timestamp::new(number as i64 * index.frames_per_packet);
                Some(Packet::new(
                    file.track,
                    start,
                    Duration::new(index.frames_per_packet as u64),
                    data,
                ))
            }
            (Origin::Mp3 { .. }, None) => None,
        };
        Ok(packet.map(|packet| {
            let ticks = packet.pts.get() as f64 + packet.trim_start.get() as f64;
            ((ticks * file.frames_per_tick).clamp(-1e15, 1e15).round() as i64 - file.delay, packet)
        }))
    }
}

fn next_in(container: &mut dyn FormatReader, file: &AudioFile) -> Result<Option<Packet>, Error> {
    let mut faults = 0;
    while faults < MOST_FAULTS {
        match container.next_packet() {
            Ok(Some(packet)) if packet.track_id != file.track => {}
            Ok(packet) => return Ok(packet),
            Err(Fault::DecodeError(_)) => faults += 1,
            Err(Fault::IoError(error))
                if error.raw_os_error().is_some() && error.kind() != ErrorKind::InvalidInput =>
            {
                return Err(Error::audio(&file.path, error));
            }
            Err(_) => break,
        }
    }
    Ok(None)
}

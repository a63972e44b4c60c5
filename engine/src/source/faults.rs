//! What becomes of a file that cannot be opened, and of a packet that cannot be read.

use std::io::ErrorKind;
use std::path::Path;

use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::FormatReader;
use symphonia::core::packet::Packet;

use crate::Error;

/// After this many faults in a row the rest of a file is taken to be lost.
const MOST_FAULTS: usize = 1000;

/// Why there is no decoder for a file's audio. Each follows the file's name.
#[derive(Debug, thiserror::Error)]
pub(super) enum Undecodable {
    #[error("is {0}, which cannot be decoded; convert it to FLAC")]
    Codec(&'static str),
    #[error("holds audio that cannot be decoded ({0}); convert it to FLAC")]
    Other(#[source] Fault),
    #[error("is Opus, which needs libopus; {advice}")]
    NoLibopus { advice: String },
    #[error("is Opus with a damaged header")]
    OpusHeader,
}

pub(super) fn missing_or(path: &Path, error: std::io::Error) -> Error {
    match error.kind() {
        ErrorKind::NotFound => Error::audio(
            path,
            "the audio file was not found; locate it or put it in the project's audio folder",
        ),
        _ => Error::audio(path, error),
    }
}

pub(super) fn next_in(
    container: &mut dyn FormatReader,
    path: &Path,
    track: u32,
) -> Result<Option<Packet>, Error> {
    let mut faults = 0;
    while faults < MOST_FAULTS {
        match container.next_packet() {
            Ok(Some(packet)) if packet.track_id != track => {}
            Ok(packet) => return Ok(packet),
            Err(Fault::DecodeError(_)) => faults += 1,
            Err(Fault::IoError(error))
                if error.raw_os_error().is_some() && error.kind() != ErrorKind::InvalidInput =>
            {
                return Err(Error::audio(path, error));
            }
            Err(_) => break,
        }
    }
    Ok(None)
}

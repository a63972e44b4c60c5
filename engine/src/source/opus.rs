//! Opus, through the reference decoder, which is loaded when it is needed.
#![expect(unsafe_code, reason = "libopus is a C library")]

use std::ffi::{c_int, c_void};

use beatloom_formats::model::{Decibels, SAMPLE_RATE};
use libloading::Library;

use super::faults::Undecodable;
use crate::system_library::OPUS;

/// 120 ms.
const LONGEST_PACKET: usize = 5760;

/// The stream's `OpusHead`.
pub(super) struct Head {
    pub channels: usize,
    /// Frames before the music.
    pub pre_skip: i64,
    gain: f32,
    streams: u8,
    coupled: u8,
    /// For each channel in WAV's order, the decoded channel that it is.
    mapping: Vec<u8>,
}

impl Head {
    pub fn parse(bytes: &[u8]) -> Result<Self, Undecodable> {
        let bytes = bytes.strip_prefix(b"OpusHead").unwrap_or(bytes);
        let &[
            version,
            channels @ 1..=255,
            skip_a,
            skip_b,
            _,
            _,
            _,
            _,
            gain_a,
            gain_b,
            family,
            ref table @ ..,
        ] = bytes
        else {
            return Err(Undecodable::OpusHeader);
        };
        // MP4 has the same fields as version 0, with the high byte first.
        let number = if version == 0 { u16::from_be_bytes } else { u16::from_le_bytes };
        let (streams, coupled, mapping) = match (family, table) {
            (0, _) => (1, channels - 1, &[0, 1][..]),
            (_, [streams, coupled, mapping @ ..]) => (*streams, *coupled, mapping),
            _ => return Err(Undecodable::OpusHeader),
        };
        let mapping = mapping.get(..channels.into()).ok_or(Undecodable::OpusHeader)?;
        let order: &[usize] = match (family, channels) {
            (1, 3) => &[0, 2, 1],
            (1, 5) => &[0, 2, 1, 3, 4],
            (1, 6) => &[0, 2, 1, 5, 3, 4],
            (1, 7) => &[0, 2, 1, 6, 5, 3, 4],
            (1, 8) => &[0, 2, 1, 7, 5, 6, 3, 4],
            _ => &[],
        };
        let in_order = |channel: usize| mapping[order.get(channel).copied().unwrap_or(channel)];
        Ok(Self {
            channels: channels.into(),
            pre_skip: number([skip_a, skip_b]).into(),
            gain: Decibels(f64::from(number([gain_a, gain_b]) as i16) / 256.0).gain() as f32,
            streams,
            coupled,
            mapping: (0..mapping.len()).map(in_order).collect(),
        })
    }
}

/// The frames in a packet, from its first two bytes (RFC 6716, section 3.1).
pub(super) fn packet_frames(packet: &[u8]) -> i64 {
    let Some(&contents) = packet.first() else { return 0 };
    let configuration = usize::from(contents >> 3);
    let each = match configuration {
        0..12 => [480, 960, 1920, 2880][configuration % 4],
        12..16 => [480, 960][configuration % 2],
        _ => [120, 240, 480, 960][configuration % 4],
    };
    let count = match contents & 3 {
        0 => 1,
        1 | 2 => 2,
        _ => packet.get(1).map_or(0, |count| count & 63),
    };
    each * i64::from(count)
}

type State = *mut c_void;
type Create = unsafe extern "C" fn(i32, c_int, c_int, c_int, *const u8, *mut c_int) -> State;

pub(super) struct Opus {
    head: Head,
    state: State,
    decode: unsafe extern "C" fn(State, *const u8, i32, *mut f32, c_int, c_int) -> c_int,
    control: unsafe extern "C" fn(State, c_int, ...) -> c_int,
    destroy: unsafe extern "C" fn(State),
    /// The functions above are valid for as long as this is held.
    _library: Library,
}

// SAFETY: the state is plain memory that only its one owner uses.
unsafe impl Send for Opus {}

impl Opus {
    pub fn new(head: Head) -> Result<Self, Undecodable> {
        let missing = || Undecodable::NoLibopus { advice: OPUS.advice() };
        let library = OPUS.load().ok_or_else(missing)?;
        // SAFETY: each type is that of the function in opus_multistream.h, and the mapping has an
        // entry for each channel. The library checks the entries themselves.
        unsafe {
            let create: Create =
                *library.get(b"opus_multistream_decoder_create").map_err(|_| missing())?;
            let decode = *library.get(b"opus_multistream_decode_float").map_err(|_| missing())?;
            let destroy =
                *library.get(b"opus_multistream_decoder_destroy").map_err(|_| missing())?;
            let control = *library.get(b"opus_multistream_decoder_ctl").map_err(|_| missing())?;
            let state = create(
                SAMPLE_RATE as i32,
                head.channels as c_int,
                head.streams.into(),
                head.coupled.into(),
                head.mapping.as_ptr(),
                std::ptr::null_mut(),
            );
            if state.is_null() {
                Err(Undecodable::OpusHeader)
            } else {
                Ok(Self { head, state, decode, control, destroy, _library: library })
            }
        }
    }

    pub fn reset(&mut self) {
        const RESET_STATE: c_int = 4028;
        // SAFETY: the state is live, and this request takes no argument.
        unsafe { (self.control)(self.state, RESET_STATE) };
    }

    /// Fills `out` with interleaved samples. Returns the number of channels, unless it fails.
    pub fn decode(&mut self, packet: &[u8], out: &mut Vec<f32>) -> Option<usize> {
        let length = i32::try_from(packet.len()).ok().filter(|length| *length > 0)?;
        out.resize(LONGEST_PACKET * self.head.channels, 0.0);
        // SAFETY: the state is live, and both buffers are as long as it is told.
        let frames = unsafe {
            (self.decode)(
                self.state,
                packet.as_ptr(),
                length,
                out.as_mut_ptr(),
                LONGEST_PACKET as c_int,
                0,
            )
        };
        out.truncate(usize::try_from(frames).ok()? * self.head.channels);
        for sample in out.iter_mut() {
            *sample *= self.head.gain;
        }
        Some(self.head.channels)
    }
}

impl Drop for Opus {
    fn drop(&mut self) {
        // SAFETY: the state is live, and is not used again.
        unsafe { (self.destroy)(self.state) }
    }
}

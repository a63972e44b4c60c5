//! Where each packet of an MP3 lies.
//!
//! MP3 packets carry no time, so a demuxer that skips damage plays all that follows early. The
//! index leaves a hole for each lost packet. It also makes a seek instant and the length exact.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::ops::Range;
use std::path::Path;

/// The header bits that stay the same through a file: sync, version, layer and sample rate.
const CONSTANT_BITS: u32 = 0xFFFE_0C00;
const KBPS: [[u64; 14]; 2] = [
    [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
    [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
];

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub offset: u64,
    pub bytes: u64,
}

pub(super) struct Index {
    /// `None` for a packet that was lost.
    pub slots: Vec<Option<Slot>>,
    pub frames_per_packet: i64,
    /// Whether it begins with the silent `Info` packet of a constant-bitrate file.
    pub has_info_packet: bool,
    /// The bytes from where another rate or number of channels begins, in files that were joined.
    pub rest: Option<Range<u64>>,
}

/// The size and frame count of the Layer III packet that `header` begins.
fn packet_size(header: u32) -> Option<(u64, i64)> {
    if header & 0xFFE6_0000 != 0xFFE2_0000 {
        return None;
    }
    let halvings = [Some(2), None, Some(1), Some(0)][(header >> 19 & 3) as usize]?;
    let rate = *[44_100, 48_000, 32_000].get((header >> 10 & 3) as usize)? >> halvings;
    let kbps =
        *KBPS[usize::from(halvings == 0)].get(((header >> 12 & 15) as usize).checked_sub(1)?)?;
    let frames: u64 = if halvings == 0 { 1152 } else { 576 };
    Some((frames * kbps * 125 / rate + u64::from(header >> 9 & 1), frames as i64))
}

fn is_mono(header: u32) -> bool {
    header >> 6 & 3 == 3
}

struct Scanner {
    file: BufReader<File>,
    position: u64,
    length: u64,
}

impl Scanner {
    fn bytes<const N: usize>(&mut self, at: u64) -> io::Result<[u8; N]> {
        let mut raw = [0; N];
        if at + N as u64 <= self.length {
            self.file.seek_relative(at as i64 - self.position as i64)?;
            self.file.read_exact(&mut raw)?;
            self.position = at + N as u64;
        }
        Ok(raw)
    }

    fn header(&mut self, at: u64) -> io::Result<u32> {
        self.bytes(at).map(u32::from_be_bytes)
    }

    /// Whether `count` more packets like `header` follow one another from `at`.
    fn continues(&mut self, mut at: u64, header: u32, count: usize) -> io::Result<bool> {
        for _ in 0..count {
            let next = self.header(at)?;
            match packet_size(next) {
                Some((bytes, _)) if (next ^ header) & CONSTANT_BITS == 0 => at += bytes,
                _ => return Ok(at == self.length),
            }
        }
        Ok(true)
    }

    /// The size of the ID3v2 tag at `at`, if one is there.
    fn tag_size(&mut self, at: u64) -> io::Result<Option<u64>> {
        let [b'I', b'D', b'3', 2..=4, _, _, size @ ..] = self.bytes::<10>(at)? else {
            return Ok(None);
        };
        Ok(Some(10 + size.iter().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7F))))
    }
}

impl Index {
    /// `stated_frames` is the length that the file's own tag gives, delay and padding included.
    pub fn scan(path: &Path, within: Range<u64>, stated_frames: Option<i64>) -> io::Result<Self> {
        let file = File::open(path)?;
        let length = file.metadata()?.len().min(within.end);
        let mut scanner =
            Scanner { file: BufReader::with_capacity(1 << 16, file), position: 0, length };
        // Each packet, with the number of unreadable bytes before it.
        let mut found: Vec<(Slot, u64)> = Vec::new();
        let mut at = within.start;
        let mut skipped = 0;
        let mut first = None;
        let mut frames_per_packet = 1152;
        let mut rest = None;
        // Where the last packet ended, so that the next file keeps its tags.
        let mut last_end = at;
        let mut has_info_packet = false;
        while at + 4 <= length {
            let header = scanner.header(at)?;
            let like = |other: u32| {
                (header ^ other) & CONSTANT_BITS == 0 && is_mono(header) == is_mono(other)
            };
            let like_first = first.is_none_or(like);
            if !like_first
                && let Some((bytes, _)) = packet_size(header)
                && scanner.continues(at + bytes, header, 8)?
                && like(scanner.header(at + bytes)?)
            {
                rest = Some(last_end..length);
                break;
            }
            if let Some((bytes, frames)) =
                packet_size(header).filter(|(bytes, _)| like_first && at + bytes <= length)
            {
                let in_step = first.is_some() && skipped == 0;
                if in_step || scanner.continues(at + bytes, header, 2)? {
                    let start = scanner.bytes::<40>(at)?;
                    let is_tag =
                        || start.windows(4).any(|word| matches!(word, b"Xing" | b"Info" | b"VBRI"));
                    has_info_packet |=
                        first.is_none() && start.windows(4).any(|word| word == b"Info");
                    if first.is_some() || !is_tag() {
                        found.push((Slot { offset: at, bytes }, first.map_or(0, |_| skipped)));
                    }
                    at += bytes;
                    skipped = 0;
                    first = Some(header);
                    frames_per_packet = frames;
                    last_end = at;
                    continue;
                }
            }
            match scanner.tag_size(at)? {
                Some(bytes) => at += bytes,
                None => (at, skipped) = (at + 1, skipped + 1),
            }
        }
        let stated_packets = stated_frames.map(|frames| frames / frames_per_packet);
        Ok(Self {
            slots: with_holes(&found, stated_packets),
            frames_per_packet,
            has_info_packet,
            rest,
        })
    }

    pub fn frames(&self) -> i64 {
        self.slots.len() as i64 * self.frames_per_packet
    }
}

/// Guesses each gap's packets from the size of its neighbours, scaled to the stated total.
fn with_holes(found: &[(Slot, u64)], stated_packets: Option<i64>) -> Vec<Option<Slot>> {
    let guess = |index: usize| {
        let near = &found[index.saturating_sub(4)..found.len().min(index + 4)];
        (found[index].1 * near.len() as u64) as f64
            / near.iter().map(|(slot, _)| slot.bytes).sum::<u64>() as f64
    };
    let guessed: f64 = (0..found.len()).map(guess).sum();
    let scale = stated_packets.map(|stated| (stated - found.len() as i64) as f64 / guessed);
    // A file that is also cut short states more than its gaps could hold.
    let scale = scale.filter(|scale| (0.0..=10.0).contains(scale)).unwrap_or(1.0);
    let mut slots = Vec::with_capacity(found.len());
    let mut lost = 0.0;
    for (index, (slot, _)) in found.iter().enumerate() {
        lost += guess(index) * scale;
        slots.resize(index + lost.round() as usize, None);
        slots.push(Some(*slot));
    }
    slots
}

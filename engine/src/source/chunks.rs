//! WAV, RF64 and AIFF. Their sizes are often wrong, so the demuxer gets a header that is made here.

use std::fs::File;
use std::io::{Cursor, Read, Seek, SeekFrom};
use std::ops::Range;

use id3::TagLike;

use super::layout::{Layout, Outline, Piece, bytes_at};
use super::tags::Tags;

const MOST_CHUNKS: usize = 4096;
const LARGEST_TAG: u64 = 16 << 20;
const MP3_IN_WAV: [u8; 2] = [0x55, 0];

fn read(file: &mut File, range: Range<u64>) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(range.start)).ok()?;
    file.take((range.end - range.start).min(LARGEST_TAG)).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

fn is_name(name: [u8; 4]) -> bool {
    name.iter().all(|letter| letter.is_ascii_alphanumeric() || b" _(".contains(letter))
}

/// Nothing for a file of another kind, or one with no format or no sound.
pub(super) fn mended(file: &mut File, length: u64) -> Option<Outline> {
    let form: [u8; 4] = bytes_at(file, 8)?;
    let is_aiff = match (&bytes_at(file, 0)?, &form) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => false,
        (b"FORM", b"AIFF" | b"AIFC") => true,
        _ => return None,
    };
    let number = if is_aiff { u32::from_be_bytes } else { u32::from_le_bytes };
    let mut format = None;
    let mut sound = None;
    let mut wide_size = None;
    let mut tags = Tags::default();
    let mut at = 12;
    for _ in 0..MOST_CHUNKS {
        let Some((name, size)) = bytes_at::<4>(file, at).zip(bytes_at(file, at + 4)) else { break };
        let start = at + 8;
        let mut size = u64::from(number(size));
        let body = start..length.min(start + size).max(start);
        match &name {
            b"ds64" => wide_size = bytes_at(file, start + 8).map(u64::from_le_bytes),
            b"fmt " | b"COMM" => format = read(file, body),
            b"data" | b"SSND" if sound.is_none() => {
                let stated = Some(size).filter(|size| *size < u32::MAX.into()).or(wide_size);
                size = sound_size(file, start..length, stated);
                sound = Some(start..start.checked_add(size)?);
            }
            _ => tags.take_chunk(name, || read(file, body)),
        }
        at = (start + size).min(length);
        // Not every writer pads a chunk to an even length.
        at += u64::from(size % 2 == 1 && !bytes_at(file, at).is_some_and(is_name));
    }
    let (format, sound) = format.zip(sound)?;
    let in_file = sound.start..sound.end.min(length);
    let stated = sound.end - sound.start;
    let present = in_file.end.saturating_sub(in_file.start);
    // The demuxer refuses an AIFF that is shorter than it says.
    let size = if is_aiff { present } else { stated };
    let lost =
        (size < stated).then(|| format!("is cut short at {} % of its sound", 100 * size / stated));
    let layout = if !is_aiff && format.starts_with(&MP3_IN_WAV) {
        Layout::of(in_file)
    } else {
        Layout::new([Piece::Made(header(form, format, size)), Piece::File(in_file)])
    };
    Some(Outline { layouts: vec![layout], tags, lost })
}

/// The stated size, unless the recorder never came back to write it. A cut file keeps what it states.
fn sound_size(file: &mut File, rest: Range<u64>, stated: Option<u64>) -> u64 {
    // Programs that write to a pipe state one of a few sizes near 2 GiB.
    const PLACEHOLDERS: Range<u64> = 0x7F00_0000..0x8000_0100;
    let available = rest.end.saturating_sub(rest.start);
    match stated {
        Some(size) if size > available && PLACEHOLDERS.contains(&size) => available,
        Some(size) if size > available && size - available < 4096 => available,
        Some(size @ 0..=8) if !bytes_at(file, rest.start + size).is_some_and(is_name) => available,
        Some(size) => size,
        None => available,
    }
}

/// Up to the first byte of the sound chunk's content.
fn header(form: [u8; 4], mut format: Vec<u8>, sound_size: u64) -> Vec<u8> {
    let is_wave = form == *b"WAVE";
    // The demuxer takes the largest size to mean "to the end".
    let number = |size: u64| {
        let size = u32::try_from(size).unwrap_or(u32::MAX);
        if is_wave { size.to_le_bytes() } else { size.to_be_bytes() }
    };
    let [outer, format_name, sound_name] =
        if is_wave { [b"RIFF", b"fmt ", b"data"] } else { [b"FORM", b"COMM", b"SSND"] };
    let format_size = number(format.len() as u64);
    format.resize(format.len().next_multiple_of(2), 0);
    let whole = number(sound_size.saturating_add(format.len() as u64 + 20));
    [&outer[..], &whole, &form, format_name, &format_size, &format, sound_name, &number(sound_size)]
        .concat()
}

impl Tags {
    fn take_chunk(&mut self, name: [u8; 4], content: impl FnOnce() -> Option<Vec<u8>>) {
        let text = |bytes: Vec<u8>| beatloom_formats::guess_text(&bytes);
        match &name {
            b"NAME" | b"INAM" => self.set_title(&content().map(text).unwrap_or_default()),
            b"AUTH" | b"IART" => self.set_artist(&content().map(text).unwrap_or_default()),
            b"LIST" => self.take_list(&content().unwrap_or_default()),
            b"id3 " | b"ID3 " => {
                let Ok(tag) = id3::Tag::read_from2(Cursor::new(content().unwrap_or_default()))
                else {
                    return;
                };
                let frame =
                    |id| tag.get(id).and_then(|frame| frame.content().text()).unwrap_or_default();
                self.set_title(frame("TIT2"));
                self.set_artist(frame("TPE1"));
                self.set_bpm(frame("TBPM"));
                self.set_key(frame("TKEY"));
                for picture in tag.pictures() {
                    self.set_cover(&picture.data);
                }
            }
            _ => {}
        }
    }

    fn take_list(&mut self, list: &[u8]) {
        let mut rest = list.strip_prefix(b"INFO").unwrap_or_default();
        while let Some((&[a, b, c, d, size @ ..], after)) = rest.split_first_chunk::<8>() {
            let size = (u32::from_le_bytes(size) as usize).min(after.len());
            if a == b'I' {
                let text = after[..size].split(|byte| *byte == 0).next();
                self.take_chunk([a, b, c, d], || text.map(<[u8]>::to_vec));
            }
            rest = after.get(size.next_multiple_of(2)..).unwrap_or_default();
        }
    }
}

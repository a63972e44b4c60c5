//! The links of a chained Ogg file, each of which is a whole stream with a format of its own.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::ops::Range;

const HEADER: usize = 27;
const BEGINS_STREAM: u8 = 2;

/// Nothing for a file of another kind.
pub(super) fn links(file: &mut File, length: u64) -> Option<Vec<Range<u64>>> {
    file.rewind().ok()?;
    let mut file = BufReader::with_capacity(1 << 16, file);
    let mut starts = vec![0];
    let mut at = 0;
    let mut has_sound = false;
    let mut header = [0; HEADER];
    let mut lacing = [0; 255];
    while file.read_exact(&mut header).is_ok() {
        if !header.starts_with(b"OggS\0") {
            if at == 0 {
                return None;
            }
            file.seek_relative(1 - HEADER as i64).ok()?;
            at += 1;
            continue;
        }
        // Streams that run side by side all begin before any of them goes on.
        let begins = header[5] & BEGINS_STREAM != 0;
        starts.extend((begins && has_sound).then_some(at));
        has_sound = !begins;
        let lacing = &mut lacing[..usize::from(header[HEADER - 1])];
        if file.read_exact(lacing).is_err() {
            break;
        }
        let body: u32 = lacing.iter().copied().map(u32::from).sum();
        file.seek_relative(body.into()).ok()?;
        at += (HEADER + lacing.len()) as u64 + u64::from(body);
    }
    let ends = starts.iter().skip(1).copied().chain([length]);
    Some(starts.iter().zip(ends).map(|(start, end)| *start..end).collect())
}

//! What Symphonia does not do for an MP4: apply its edit list, and play one that is cut short.

use std::fs::File;

use std::ops::Range;
use std::path::Path;

use super::layout::{Layout, Piece, bytes_at as bytes};

/// The file with its last box ending where the file does, if it is an MP4 whose box does not.
pub(super) fn uncut(file: &mut File, length: u64) -> Option<Layout> {
    bytes(file, 4).filter(|name| name == b"ftyp")?;
    let mut at = 0_u64;
    loop {
        let (field, size) = match u32::from_be_bytes(bytes(file, at)?) {
            1 => (at + 8..at + 16, u64::from_be_bytes(bytes(file, at + 8)?)),
            size => (at..at + 4, size.into()),
        };
        if size > length - at {
            let unused = 8 - (field.end - field.start) as usize;
            let size = (length - at).to_be_bytes()[unused..].to_vec();
            return Some(Layout::new([
                Piece::File(0..field.start),
                Piece::Made(size),
                Piece::File(field.end..length),
            ]));
        }
        at += Some(size).filter(|size| *size >= 8)?;
    }
}

/// The tick of the first sound track at which playback should start.
pub(super) fn edit_start(path: &Path) -> Option<i64> {
    let mut file = File::open(path).ok()?;
    let whole = 0..file.metadata().ok()?.len();
    let movie = find(&mut file, whole, &[b"moov"])?;
    let mut rest = movie.clone();
    let list = loop {
        let track = find(&mut file, rest, &[b"trak"])?;
        let handler = find(&mut file, track.clone(), &[b"mdia", b"hdlr"])?;
        if bytes(&mut file, handler.start + 8)? == *b"soun" {
            break find(&mut file, track, &[b"edts", b"elst"])?;
        }
        rest = track.end..movie.end;
    };
    let wide = bytes(&mut file, list.start)? == [1];
    let mut start_of = |entry: u64| {
        if wide {
            bytes(&mut file, entry + 8).map(i64::from_be_bytes)
        } else {
            bytes(&mut file, entry + 4).map(|raw| i32::from_be_bytes(raw).into())
        }
    };
    // An entry that starts at -1 is a pause, not a place in the track.
    (list.start + 8..list.end)
        .step_by(if wide { 20 } else { 12 })
        .take(4)
        .find_map(|entry| start_of(entry).filter(|start| *start >= 0))
}

/// The content of the first box along `names`, each inside the one before.
fn find(file: &mut File, within: Range<u64>, names: &[&[u8; 4]]) -> Option<Range<u64>> {
    let Some((name, inner)) = names.split_first() else { return Some(within) };
    let mut at = within.start;
    while at < within.end {
        let (header, size) = match u32::from_be_bytes(bytes(file, at)?) {
            0 => (8, within.end - at),
            1 => (16, u64::from_be_bytes(bytes(file, at + 8)?)),
            size => (8, size.into()),
        };
        let end = at.checked_add(size).filter(|end| size >= header && *end <= within.end)?;
        if bytes(file, at + 4)? == **name {
            return find(file, at + header..end, inner);
        }
        at = end;
    }
    None
}

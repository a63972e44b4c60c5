//! The bytes that a demuxer is given: ranges of a file, with mended headers between them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use symphonia::core::io::MediaSource;

use super::tags::Tags;

/// What shows of a file without its demuxer.
pub(super) struct Outline {
    /// What to give the demuxer, for each part.
    pub layouts: Vec<Layout>,
    pub tags: Tags,
    /// What is missing, where the demuxer cannot be told.
    pub lost: Option<String>,
}

pub(super) enum Piece {
    Made(Vec<u8>),
    File(Range<u64>),
}

impl Piece {
    fn length(&self) -> u64 {
        match self {
            Self::Made(bytes) => bytes.len() as u64,
            Self::File(range) => range.end.saturating_sub(range.start),
        }
    }
}

#[derive(Clone)]
pub(super) struct Layout(Arc<[Piece]>);

impl Layout {
    pub fn new(pieces: impl Into<Arc<[Piece]>>) -> Self {
        Self(pieces.into())
    }

    pub fn of(range: Range<u64>) -> Self {
        Self::new([Piece::File(range)])
    }

    /// The last range of the file, which is where the sound is.
    pub fn last_range(&self) -> Range<u64> {
        match self.0.last() {
            Some(Piece::File(range)) => range.clone(),
            _ => 0..0,
        }
    }

    pub fn open(&self, path: &Path) -> io::Result<impl MediaSource + use<>> {
        Ok(Source { file: File::open(path)?, layout: self.clone(), position: 0 })
    }

    fn length(&self) -> u64 {
        self.0.iter().map(Piece::length).sum()
    }
}

struct Source {
    file: File,
    layout: Layout,
    position: u64,
}

impl Read for Source {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let mut offset = self.position;
        for piece in self.layout.0.iter() {
            if offset >= piece.length() {
                offset -= piece.length();
                continue;
            }
            let count = match piece {
                Piece::Made(bytes) => (&bytes[offset as usize..]).read(out)?,
                Piece::File(range) => {
                    self.file.seek(SeekFrom::Start(range.start + offset))?;
                    (&self.file).take(piece.length() - offset).read(out)?
                }
            };
            self.position += count as u64;
            return Ok(count);
        }
        Ok(0)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
            SeekFrom::End(by) => self.layout.length().checked_add_signed(by),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl MediaSource for Source {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.layout.length())
    }
}

/// The `N` bytes at `at`, if the file has them.
pub(super) fn bytes_at<const N: usize>(file: &mut File, at: u64) -> Option<[u8; N]> {
    let mut raw = [0; N];
    file.seek(SeekFrom::Start(at)).and_then(|_| file.read_exact(&mut raw)).ok().map(|()| raw)
}

//! One file at 48 kHz, read through the cache.

use std::path::Path;
use std::sync::Arc;

use beatloom_formats::limits;
use beatloom_formats::model::{Frames, SAMPLE_RATE};

use super::AudioCache;
use super::cache::CHUNK;
use super::file::AudioFile;
use super::resampler::Resampler;
use super::stream::Stream;
use crate::{Error, Frame, SILENCE};

struct OpenPart {
    number: usize,
    stream: Stream,
    resampler: Option<Resampler>,
}

pub(crate) struct Reader {
    cache: AudioCache,
    file: Arc<AudioFile>,
    /// Of one part, opened at the first chunk that the cache does not have.
    open: Option<OpenPart>,
    current: Option<(i64, Arc<[Frame]>)>,
}

impl Reader {
    pub fn open(cache: &AudioCache, path: &Path) -> Result<Self, Error> {
        Ok(Self { cache: cache.clone(), file: cache.file(path)?, open: None, current: None })
    }

    /// Fills `out` from frame `from` on, with silence outside the file.
    pub fn read(&mut self, mut from: i64, mut out: &mut [Frame]) -> Result<(), Error> {
        while !out.is_empty() {
            let number = from.div_euclid(CHUNK as i64);
            let skip = from.rem_euclid(CHUNK as i64) as usize;
            let (part, rest) = out.split_at_mut(out.len().min(CHUNK - skip));
            match number {
                ..0 => part.fill(SILENCE),
                _ => part.copy_from_slice(&self.chunk(number)?[skip..][..part.len()]),
            }
            from += part.len() as i64;
            out = rest;
        }
        Ok(())
    }

    fn chunk(&mut self, number: i64) -> Result<&[Frame], Error> {
        let key = (self.file.id, number);
        let held = self.current.take().filter(|(held, _)| *held == number).map(|(_, chunk)| chunk);
        let chunk = match held.or_else(|| self.cache.chunk(key)) {
            Some(chunk) => chunk,
            None => {
                let chunk = self.decode(number)?;
                self.cache.keep(key, Arc::clone(&chunk));
                chunk
            }
        };
        Ok(&self.current.insert((number, chunk)).1)
    }

    /// One chunk, past the cache.
    fn decode(&mut self, number: i64) -> Result<Arc<[Frame]>, Error> {
        let from = number * CHUNK as i64;
        let mut chunk: Arc<[Frame]> = std::iter::repeat_n(SILENCE, CHUNK).collect();
        let frames = Arc::make_mut(&mut chunk);
        let file = self.file.clone();
        let place = |start: Frames| (start.0 - from).clamp(0, CHUNK as i64) as usize;
        for (index, part) in file.parts.iter().enumerate() {
            let end = file.parts.get(index + 1).map_or(CHUNK, |next| place(next.start));
            let own = place(part.start)..end;
            if !own.is_empty() {
                self.decode_part(index, from + own.start as i64 - part.start.0, &mut frames[own])?;
            }
        }
        Ok(chunk)
    }

    /// `from` is counted from the part's start.
    fn decode_part(&mut self, number: usize, from: i64, out: &mut [Frame]) -> Result<(), Error> {
        let part = &self.file.parts[number];
        self.open.take_if(|open| open.number != number);
        let OpenPart { stream, resampler, .. } = match &mut self.open {
            Some(open) => open,
            closed => closed.insert(OpenPart {
                number,
                stream: Stream::open(self.file.clone(), part.clone(), self.cache.clone())?,
                resampler: (part.rate != SAMPLE_RATE).then(|| Resampler::from_rate(part.rate)),
            }),
        };
        match resampler {
            Some(resampler) => resampler.read(from, out, |first, input| stream.read(first, input)),
            None => stream.read(from, out),
        }
    }

    /// Hands the whole file to `take` in order, past the cache, and returns its length.
    /// The last piece is padded with silence.
    pub fn read_through(
        mut self,
        cancelled: &dyn Fn() -> bool,
        mut take: impl FnMut(&[Frame]),
    ) -> Result<Frames, Error> {
        let mut number = 0;
        loop {
            let decoded = number * CHUNK as i64;
            match self.length() {
                Some(length) if decoded >= length => return Ok(Frames(length)),
                _ if decoded > limits::TIMELINE.frames().0 => {
                    return Err(Error::audio(&self.file.path, "is over the limit of 24 hours"));
                }
                _ if cancelled() => return Err(Error::Cancelled),
                _ => take(&self.decode(number)?),
            }
            number += 1;
        }
    }

    /// The file's length at 48 kHz, once decoding has reached its end.
    fn length(&self) -> Option<i64> {
        let is_last = |open: &&OpenPart| open.number + 1 == self.file.parts.len();
        let open = self.open.as_ref().filter(is_last).filter(|open| open.stream.has_ended())?;
        let part = &self.file.parts[open.number];
        Some(
            part.start.0
                + open.stream.length().unwrap_or(0) * i64::from(SAMPLE_RATE) / i64::from(part.rate),
        )
    }
}

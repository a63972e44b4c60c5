//! One file at 48 kHz, read through the cache.

use std::path::Path;
use std::sync::Arc;

use beatloom_formats::limits;
use beatloom_formats::model::{Frames, SAMPLE_RATE};

use super::AudioCache;
use super::cache::CHUNK;
use super::file::AudioFile;
use super::stream::Stream;
use crate::sinc::Kernel;
use crate::{Error, Frame, SILENCE};

pub(crate) struct Reader {
    cache: AudioCache,
    file: Arc<AudioFile>,
    /// Opened at the first chunk that the cache does not have.
    stream: Option<(Stream, Option<Kernel>)>,
    current: Option<(i64, Arc<[Frame]>)>,
}

impl Reader {
    pub fn open(cache: &AudioCache, path: &Path) -> Result<Self, Error> {
        Ok(Self { cache: cache.clone(), file: cache.file(path)?, stream: None, current: None })
    }

    /// Fills `out` from frame `from` on, with silence outside the file.
    pub fn read(&mut self, mut from: i64, mut out: &mut [Frame]) -> Result<(), Error> {
        while !out.is_empty() {
            let (number, skip) =
                (from.div_euclid(CHUNK as i64), from.rem_euclid(CHUNK as i64) as usize);
            let (part, rest) = out.split_at_mut(out.len().min(CHUNK - skip));
            match number {
                ..0 => part.fill(SILENCE),
                _ => part.copy_from_slice(&self.chunk(number)?[skip..][..part.len()]),
            }
            (from, out) = (from + part.len() as i64, rest);
        }
        Ok(())
    }

    fn chunk(&mut self, number: i64) -> Result<&[Frame], Error> {
        let key = (self.file.id, number);
        let held = self.current.take().filter(|(held, _)| *held == number).map(|(_, chunk)| chunk);
        let chunk = match held.or_else(|| self.cache.chunk(key)) {
            Some(chunk) => chunk,
            None => {
                let chunk = Arc::from(self.decode(number)?);
                self.cache.keep(key, Arc::clone(&chunk));
                chunk
            }
        };
        Ok(&self.current.insert((number, chunk)).1)
    }

    /// One chunk, past the cache.
    fn decode(&mut self, number: i64) -> Result<Vec<Frame>, Error> {
        let rate = self.file.rate;
        let (stream, kernel) = match &mut self.stream {
            Some(open) => open,
            closed => {
                let kernel = (rate != SAMPLE_RATE).then(|| Kernel::for_rates(rate, SAMPLE_RATE));
                closed.insert((Stream::open(self.file.clone(), self.cache.clone())?, kernel))
            }
        };
        let from = number * CHUNK as i64;
        let mut frames = vec![SILENCE; CHUNK];
        let Some(kernel) = kernel else {
            return stream.read(from, &mut frames).map(|()| frames);
        };
        // In whole numbers, so that a position hours into a file is as exact as the first.
        let (own, ours) = (i64::from(rate), i64::from(SAMPLE_RATE));
        let (first, fraction) = (from * own / ours, (from * own % ours) as f64 / ours as f64);
        let step = own as f64 / ours as f64;
        let mut input = vec![SILENCE; (CHUNK as f64 * step) as usize + kernel.taps() + 2];
        stream.read(first - kernel.lead() as i64, &mut input)?;
        kernel.read(&input, fraction, step, &mut frames);
        Ok(frames)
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
        let (stream, _) = self.stream.as_ref().filter(|(stream, _)| stream.has_ended())?;
        Some(stream.length().unwrap_or(0) * i64::from(SAMPLE_RATE) / i64::from(self.file.rate))
    }
}

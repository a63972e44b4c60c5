//! The sound of a chart's samples.
//!
//! A frame depends only on the strikes around it, so starting anywhere gives the samples of playing
//! through. Files are read as they sound, so thousands of them cost nothing up front.

mod plain;

use std::iter::Peekable;
use std::vec::IntoIter;

use beatloom_formats::interchange::Sample;
use beatloom_formats::model::Frames;

use crate::envelope::{Envelope, FADE};
use crate::plan::{Samples, SamplesPlan, Strike};
use crate::source::Reader;
use crate::{AudioCache, BLOCK, Block, Error, Frame, SILENCE};

enum Sound {
    File(Box<Reader>),
    Plain(&'static [Frame]),
}

struct Voice {
    sound: Sound,
    start: i64,
    end: i64,
    /// For one that is cut off.
    fade: Option<Envelope>,
    gain: f32,
}

fn length_of(sample: &Sample, cache: &AudioCache) -> i64 {
    match sample {
        Sample::File(path) => cache.sample_length(path).0,
        Sample::Plain(set, hitsound) => plain::frames(*set, *hitsound).len() as i64,
    }
}

impl Voice {
    /// `None` if it is over by `from`, or cannot be played.
    fn new(strike: &Strike, from: i64, cache: &AudioCache) -> Option<Self> {
        let cut = strike.cut.saturating_add(FADE);
        if cut <= from {
            return None;
        }
        let end = cut.min(strike.start + length_of(&strike.sample, cache));
        if end <= from.max(strike.start) {
            return None;
        }
        let sound = match &strike.sample {
            Sample::File(path) => Sound::File(Box::new(Reader::open(cache, path).ok()?)),
            Sample::Plain(set, hitsound) => Sound::Plain(plain::frames(*set, *hitsound)),
        };
        let rise = strike.start..strike.start;
        let fade = (end == cut).then_some(Envelope { rise, fall: strike.cut..cut });
        Some(Self { sound, start: strike.start, end, fade, gain: strike.gain })
    }

    fn add_to(&mut self, block_start: i64, sum: &mut Block) -> Result<(), Error> {
        let mut own = [SILENCE; BLOCK];
        let from = block_start - self.start;
        match &mut self.sound {
            Sound::File(reader) => reader.read(from, &mut own)?,
            Sound::Plain(frames) => {
                for (place, frame) in (from..).zip(&mut own) {
                    let known = usize::try_from(place).ok().and_then(|place| frames.get(place));
                    *frame = known.copied().unwrap_or(SILENCE);
                }
            }
        }
        if let Some(fade) = &self.fade {
            fade.apply(block_start, &mut own);
        }
        for (sum, own) in sum.as_flattened_mut().iter_mut().zip(own.as_flattened()) {
            *sum += own * self.gain;
        }
        Ok(())
    }
}

pub(crate) struct Sampler {
    cache: AudioCache,
    waiting: Peekable<IntoIter<Strike>>,
    voices: Vec<Voice>,
}

impl Sampler {
    pub fn new(plan: &SamplesPlan, cache: &AudioCache) -> Self {
        Self {
            cache: cache.clone(),
            waiting: plan.strikes().into_iter().peekable(),
            voices: Vec::new(),
        }
    }

    /// Blocks are asked for in order. A sample that fails is silent, and the others go on.
    pub fn render(&mut self, start: i64) -> Block {
        while let Some(strike) = self.waiting.next_if(|strike| strike.start < start + BLOCK as i64)
        {
            self.voices.extend(Voice::new(&strike, start, &self.cache));
        }
        let mut sum = [SILENCE; BLOCK];
        self.voices.retain_mut(|voice| {
            voice.end > start
                && voice
                    .add_to(start, &mut sum)
                    .map_err(|error| self.cache.warn_once(&error))
                    .is_ok()
        });
        sum
    }
}

impl Samples {
    /// When the last has rung out. It opens each file that `cache` does not know yet.
    pub fn end(&self, cache: &AudioCache) -> Frames {
        let hits = self.score().hits.iter();
        let ends = hits.map(|hit| hit.time.frames().0 + length_of(&hit.sample, cache));
        Frames(ends.max().unwrap_or(0).clamp(0, beatloom_formats::limits::TIMELINE.frames().0))
    }
}

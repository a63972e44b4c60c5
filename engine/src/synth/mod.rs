//! The sound of a placed pattern, before the pattern's effects.
//!
//! A voice depends only on its hit, so starting anywhere gives the samples of playing through.

mod oscillator;
mod voice;

use std::collections::{HashMap, VecDeque};
use std::iter::Peekable;
use std::sync::Arc;

use beatloom_formats::model::{Hit, Sequence, Tone, Turns};

use self::voice::{LONGEST, Voice};
use crate::source::Reader;
use crate::{AudioCache, BLOCK, Block, Error, Frame, SILENCE, block_start};

/// Past this many at once, the oldest fades out.
const MOST_VOICES: usize = 64;
/// How far a hit can lie outside its turn, in steps.
const EARLIEST: f64 = 1.0;
const LATEST: f64 = 10.0;

pub(crate) struct Synth {
    sequence: Arc<Sequence>,
    cache: AudioCache,
    turns: Peekable<Turns>,
    /// By time.
    waiting: VecDeque<Hit>,
    /// Oldest first.
    voices: Vec<Voice>,
    samples: HashMap<u8, Arc<[Frame]>>,
}

impl Synth {
    /// Ready to give the block at `start`.
    pub fn new(sequence: &Arc<Sequence>, cache: &AudioCache, start: i64) -> Result<Self, Error> {
        let (waiting, voices, samples) = Default::default();
        let mut synth = Self {
            sequence: sequence.clone(),
            cache: cache.clone(),
            turns: sequence.turns().peekable(),
            waiting,
            voices,
            samples,
        };
        while synth
            .turns
            .next_if(|turn| {
                turn.time.end.exact_frames() + LATEST * step_frames(turn) < (start - LONGEST) as f64
            })
            .is_some()
        {}
        synth.strike_until(start)?;
        synth.voices.retain(|voice| voice.frames.end > start);
        for voice in &mut synth.voices {
            for block in (block_start(voice.frames.start)..start).step_by(BLOCK) {
                voice.add_to(block, &mut [SILENCE; BLOCK]);
            }
        }
        Ok(synth)
    }

    pub fn render(&mut self, start: i64) -> Result<Block, Error> {
        self.voices.retain(|voice| voice.frames.end > start);
        self.strike_until(start + BLOCK as i64)?;
        let mut sum = [SILENCE; BLOCK];
        for voice in self.voices.iter_mut() {
            voice.add_to(start, &mut sum);
        }
        Ok(sum)
    }

    /// Gives a voice to each hit that begins before `until`.
    fn strike_until(&mut self, until: i64) -> Result<(), Error> {
        while let Some(turn) = self.turns.next_if(|turn| {
            turn.time.start.exact_frames() - EARLIEST * step_frames(turn) < until as f64
        }) {
            self.waiting.extend(self.sequence.hits_of(&turn));
            self.waiting.make_contiguous().sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
        }
        while let Some(hit) = self.waiting.pop_front_if(|hit| hit.time.frames().0 < until) {
            let at = hit.time.frames().0;
            let sample = self.sample(hit.slot)?;
            // Those that have ended may still have sound to give in this block.
            self.voices.retain(|voice| voice.frames.end > block_start(at));
            let tone = &self.sequence.kit.slot(hit.slot).tone;
            let Some(voice) = Voice::new(hit, tone, sample) else { continue };
            if let Some(oldest) = self
                .voices
                .iter_mut()
                .rev()
                .filter(|voice| voice.is_held_at(at))
                .nth(MOST_VOICES - 1)
            {
                oldest.fade_from(at);
            }
            self.voices.push(voice);
        }
        Ok(())
    }

    fn sample(&mut self, slot: u8) -> Result<Option<Arc<[Frame]>>, Error> {
        let path = match &self.sequence.kit.slot(slot).tone {
            Tone::Sampler(path) if !path.as_os_str().is_empty() => path,
            _ => return Ok(None),
        };
        if !self.samples.contains_key(&slot) {
            let length = self
                .cache
                .info(path)?
                .length
                .map_or(LONGEST, |length| length.frames().0.min(LONGEST));
            let mut frames = vec![SILENCE; length as usize];
            Reader::open(&self.cache, path)?.read(0, &mut frames)?;
            self.samples.insert(slot, frames.into());
        }
        Ok(self.samples.get(&slot).cloned())
    }
}

fn step_frames(turn: &beatloom_formats::model::Turn) -> f64 {
    (turn.time.end.exact_frames() - turn.time.start.exact_frames())
        / f64::from(turn.pattern.length_steps)
}

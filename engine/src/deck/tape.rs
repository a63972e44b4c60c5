//! A clip's dry sound, with the recent past kept.
//!
//! Because the past is kept, an edited effect can be run again over the very samples that the old
//! one heard, without touching the decoder or restarting the stretcher.

use std::collections::VecDeque;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::head::Head;
use super::{splice, stretch};
use crate::plan::{Mode, Source};
use crate::sampler::Sampler;
use crate::source::Reader;
use crate::synth::Synth;
use crate::{AudioCache, BLOCK, Block, Error, SILENCE, add};

/// Playing through a gap this short is quicker than starting the stretcher again.
const NEAR: i64 = 32 * BLOCK as i64;

pub(crate) struct Tape {
    cache: AudioCache,
    source: Source,
    synth: Option<Synth>,
    sampler: Option<Sampler>,
    reader: Option<Reader>,
    /// The runs that are playing, by their index in the route.
    heads: Vec<(usize, Head)>,
    blocks: VecDeque<Block>,
    /// The frame after the last block.
    end: i64,
    most_blocks: usize,
}

impl Tape {
    pub fn new(cache: &AudioCache, source: Source, frames_kept: i64) -> Self {
        Self {
            cache: cache.clone(),
            source,
            synth: None,
            sampler: None,
            reader: None,
            heads: Vec::new(),
            blocks: VecDeque::new(),
            end: 0,
            most_blocks: frames_kept as usize / BLOCK + 1,
        }
    }

    pub fn reads(&self, file: &Path) -> bool {
        self.source.files().contains(&file)
    }

    /// The frames that can be had without any work.
    pub fn held(&self) -> Range<i64> {
        self.end - (self.blocks.len() * BLOCK) as i64..self.end
    }

    /// Goes on along another route, without a restart if the two agree so far.
    pub fn follow(&mut self, source: &Source) {
        let agrees = match (source, &self.source) {
            (Source::Song(new), Source::Song(old)) => {
                let splices = old.runs.iter().any(|run| run.mode == Mode::Splice);
                let look_ahead = if splices { splice::LOOK_AHEAD } else { stretch::LOOK_AHEAD };
                Arc::ptr_eq(new, old) || new.agrees_until(old, self.end + look_ahead)
            }
            (new, old) => new == old,
        };
        if !agrees {
            self.restart(0);
            self.reader = None;
        }
        self.source = source.clone();
    }

    fn restart(&mut self, at: i64) {
        self.heads.clear();
        self.synth = None;
        self.sampler = None;
        self.blocks.clear();
        self.end = at;
    }

    /// The block that begins at `start`, a multiple of the block size.
    pub fn block(&mut self, start: i64) -> Result<&Block, Error> {
        if self.blocks.is_empty() || !(self.held().start..self.end + NEAR).contains(&start) {
            self.restart(start);
        }
        while self.end <= start {
            let block = self.render().inspect_err(|_| self.restart(start))?;
            if self.blocks.len() == self.most_blocks {
                self.blocks.pop_front();
            }
            self.blocks.reserve_exact(self.most_blocks - self.blocks.len());
            self.blocks.push_back(block);
            self.end += BLOCK as i64;
        }
        Ok(&self.blocks[(start - self.held().start) as usize / BLOCK])
    }

    fn render(&mut self) -> Result<Block, Error> {
        let start = self.end;
        let route = match (&self.source, &mut self.synth) {
            (Source::Song(route), _) => route,
            (Source::Samples(plan), _) => {
                let sampler = self.sampler.get_or_insert_with(|| Sampler::new(plan, &self.cache));
                return Ok(sampler.render(start));
            }
            (_, Some(synth)) => return synth.render(start),
            (Source::Pattern(sequence), silent) => {
                return silent.insert(Synth::new(sequence, &self.cache, start)?).render(start);
            }
        };
        let runs = &route.runs;
        let first = runs.partition_point(|run| run.frames.end <= start);
        let sounding =
            first..runs.partition_point(|run| run.envelope.rise.start < start + BLOCK as i64);
        self.heads.retain(|(index, _)| sounding.contains(index));
        let reader = match &mut self.reader {
            Some(reader) => reader,
            closed => closed.insert(Reader::open(&self.cache, &route.path)?),
        };
        for index in sounding {
            if self.heads.iter().all(|(playing, _)| *playing != index) {
                self.heads.push((index, Head::new(&runs[index], start, reader)?));
            }
        }
        let mut sum = [SILENCE; BLOCK];
        let mut play = |(index, head): &mut (usize, Head), out: &mut Block| {
            head.render(&runs[*index], start, reader, out)
                .map(|()| runs[*index].envelope.apply(start, out))
        };
        if let Some((first, others)) = self.heads.split_first_mut() {
            play(first, &mut sum)?;
            for other in others {
                let mut part = [SILENCE; BLOCK];
                play(other, &mut part)?;
                add(&mut sum, &part);
            }
        }
        Ok(sum)
    }
}

//! A whole mix as a stream.

use std::sync::Arc;

use beatloom_formats::model::Frames;

use crate::deck::Tape;
use crate::limiter::LookAhead;
use crate::voice::Voice;
use crate::{AudioCache, Error, Frame, Plan, SILENCE, add, overlap};

/// Renders a plan from any position. It holds only the clips that are sounding.
pub struct Renderer {
    decks: Decks,
    master: LookAhead,
}

impl Renderer {
    /// Its first frame will be `from`.
    pub fn new(plan: Arc<Plan>, cache: &AudioCache, from: Frames) -> Self {
        let (master, start) = LookAhead::new(plan.master, from.0);
        Self { decks: Decks::new(plan, cache, Frames(start)), master }
    }

    /// Writes the next frames to `out`: the plain sum of the decks, through the master if the plan has one.
    pub fn render(&mut self, out: &mut [Frame]) -> Result<(), Error> {
        self.master.render(out, |frames| self.decks.render(frames))
    }
}

struct Decks {
    plan: Arc<Plan>,
    cache: AudioCache,
    position: i64,
    voices: Vec<(Voice, Tape)>,
    /// The first clip that has not begun.
    next: usize,
    scratch: Vec<Frame>,
}

impl Decks {
    fn new(plan: Arc<Plan>, cache: &AudioCache, from: Frames) -> Self {
        Self {
            plan,
            cache: cache.clone(),
            position: from.0,
            voices: Vec::new(),
            next: 0,
            scratch: Vec::new(),
        }
    }

    fn render(&mut self, out: &mut [Frame]) -> Result<(), Error> {
        let span = self.position..self.position + out.len() as i64;
        self.voices.retain(|(voice, _)| voice.clip().frames.end > span.start);
        while let Some(clip) =
            self.plan.clips.get(self.next).filter(|clip| clip.frames.start < span.end)
        {
            if clip.gains != [0.0; 2]
                && let Some(frames) = overlap(&clip.frames, &span)
            {
                let mut tape = Tape::new(&self.cache, clip.source.clone(), 0);
                self.voices
                    .push((Voice::new(clip.clone(), &mut tape, frames.start, i64::MIN)?, tape));
            }
            self.next += 1;
        }
        out.fill(SILENCE);
        for (voice, tape) in &mut self.voices {
            let Some(frames) = overlap(&voice.clip().frames, &span) else { continue };
            self.scratch.resize((frames.end - frames.start) as usize, SILENCE);
            voice.render(tape, &mut self.scratch)?;
            add(&mut out[(frames.start - span.start) as usize..], &self.scratch);
        }
        self.position = span.end;
        Ok(())
    }
}

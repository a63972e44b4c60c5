//! Rendering each clip on a thread of its own.
//!
//! The clips are summed in the plan's order, so the samples are those of a [`Renderer`](crate::Renderer).

use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::Scope;

use beatloom_formats::model::Frames;

use super::STEP;
use crate::deck::Tape;
use crate::limiter::LookAhead;
use crate::plan::ClipPlan;
use crate::voice::Voice;
use crate::{AudioCache, Error, Frame, Plan, SILENCE, add, overlap};

/// Frames handed over at a time. Fewer would spend the time in waking threads.
const BATCH: i64 = 8 * STEP as i64;
const BATCHES_AHEAD: usize = 4;

struct Worker {
    frames: Range<i64>,
    batches: Receiver<Result<Vec<Frame>, Error>>,
    batch: Vec<Frame>,
    used: usize,
}

/// The plan's frames in order, through its master.
pub(super) struct Mixdown<'scope, 'env> {
    workers: Workers<'scope, 'env>,
    master: LookAhead,
}

impl<'scope, 'env> Mixdown<'scope, 'env> {
    pub fn new(
        threads: &'scope Scope<'scope, 'env>,
        plan: &Plan,
        cache: &AudioCache,
        frames: &Range<Frames>,
    ) -> Self {
        let (master, start) = LookAhead::new(plan.master, frames.start.0);
        Self {
            workers: Workers::new(threads, plan, cache, start..frames.end.0 + master.reach()),
            master,
        }
    }

    pub fn render(&mut self, out: &mut [Frame]) -> Result<(), Error> {
        self.master.render(out, |frames| self.workers.render(frames))
    }
}

struct Workers<'scope, 'env> {
    threads: &'scope Scope<'scope, 'env>,
    cache: AudioCache,
    /// Each clip that has not begun with its frames, the latest first.
    waiting: Vec<(Range<i64>, Arc<ClipPlan>)>,
    working: Vec<Worker>,
    position: i64,
}

impl<'scope, 'env> Workers<'scope, 'env> {
    pub fn new(
        threads: &'scope Scope<'scope, 'env>,
        plan: &Plan,
        cache: &AudioCache,
        frames: Range<i64>,
    ) -> Self {
        let audible = plan.clips.iter().rev().filter(|clip| clip.gains != [0.0; 2]);
        let waiting = audible
            .filter_map(|clip| Some((overlap(&clip.frames, &frames)?, clip.clone())))
            .collect();
        Self { threads, cache: cache.clone(), waiting, working: Vec::new(), position: frames.start }
    }

    pub fn render(&mut self, out: &mut [Frame]) -> Result<(), Error> {
        let span = self.position..self.position + out.len() as i64;
        self.working.retain(|worker| worker.frames.end > span.start);
        while let Some((frames, clip)) = self.waiting.pop_if(|(frames, _)| frames.start < span.end)
        {
            self.start(frames, clip);
        }
        out.fill(SILENCE);
        for worker in &mut self.working {
            let Some(frames) = overlap(&worker.frames, &span) else { continue };
            let mut rest =
                &mut out[(frames.start - span.start) as usize..(frames.end - span.start) as usize];
            while !rest.is_empty() {
                if worker.used == worker.batch.len() {
                    // A worker stops early only by a panic, which the scope then passes on.
                    (worker.batch, worker.used) =
                        (worker.batches.recv().map_err(|_| Error::Cancelled)??, 0);
                }
                let count = rest.len().min(worker.batch.len() - worker.used);
                add(rest, &worker.batch[worker.used..][..count]);
                (rest, worker.used) = (&mut rest[count..], worker.used + count);
            }
        }
        self.position = span.end;
        Ok(())
    }

    fn start(&mut self, frames: Range<i64>, clip: Arc<ClipPlan>) {
        let ((sender, batches), cache, own) =
            (sync_channel(BATCHES_AHEAD), self.cache.clone(), frames.clone());
        self.threads.spawn(move || {
            let mut tape = Tape::new(&cache, clip.source.clone(), 0);
            let work = || {
                let mut voice = Voice::new(clip, &mut tape, own.start, i64::MIN)?;
                for at in own.clone().step_by(BATCH as usize) {
                    let mut batch = vec![SILENCE; BATCH.min(own.end - at) as usize];
                    voice.render(&mut tape, &mut batch)?;
                    sender.send(Ok(batch)).map_err(|_| Error::Cancelled)?;
                }
                Ok(())
            };
            // If the export has stopped, nobody is left to tell.
            work().unwrap_or_else(|error| _ = sender.send(Err(error)));
        });
        self.working.push(Worker { frames, batches, batch: Vec::new(), used: 0 });
    }
}

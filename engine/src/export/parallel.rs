//! Rendering each clip on a thread of its own.
//!
//! Cores that the sounding clips leave idle render later ones, each from its start, so no clip has
//! a seam. The clips are summed in the plan's order, so the samples are those of a [`Renderer`](crate::Renderer).

use std::ops::Range;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{Scope, ScopedJoinHandle};

use beatloom_formats::model::Frames;

use super::batches::{BATCH, Batches};
use crate::deck::Tape;
use crate::limiter::LookAhead;
use crate::plan::{ClipPlan, Source};
use crate::voice::Voice;
use crate::{AudioCache, Error, Frame, Plan, SILENCE, add, overlap};

type Delivery = Result<Vec<Frame>, Error>;

/// The part of one clip that the export needs.
struct Job {
    number: usize,
    clip: Arc<ClipPlan>,
    frames: Range<i64>,
}

impl Job {
    fn render(
        self,
        cache: &AudioCache,
        batches: &Batches,
        out: &Sender<Delivery>,
    ) -> Result<(), Error> {
        let cache = match self.clip.source {
            Source::Song(_) => cache.for_one_pass(),
            Source::Pattern(_) | Source::Samples(_) => cache.clone(),
        };
        let mut tape = Tape::new(&cache, self.clip.source.clone(), 0);
        let mut voice = Voice::new(self.clip, &mut tape, self.frames.start, i64::MIN)?;
        for at in self.frames.clone().step_by(BATCH) {
            let mut batch = batches.take(self.number).ok_or(Error::Cancelled)?;
            batch.resize(BATCH.min((self.frames.end - at) as usize), SILENCE);
            voice.render(&mut tape, &mut batch)?;
            out.send(Ok(batch)).map_err(|_| Error::Cancelled)?;
        }
        Ok(())
    }
}

/// The receiving end of a job.
struct Worker {
    number: usize,
    frames: Range<i64>,
    deliveries: Receiver<Delivery>,
    batch: Option<Vec<Frame>>,
    used: usize,
}

impl Worker {
    /// Adds its next frames to `sum`.
    fn add_to(&mut self, mut sum: &mut [Frame], batches: &Batches) -> Result<(), Error> {
        while !sum.is_empty() {
            let batch = match self.batch.take() {
                Some(batch) => batch,
                // A job stops early only by a panic, which the scope then passes on.
                None => self.deliveries.recv().map_err(|_| Error::Cancelled)??,
            };
            let count = sum.len().min(batch.len() - self.used);
            add(sum, &batch[self.used..][..count]);
            sum = &mut sum[count..];
            self.used = (self.used + count) % batch.len();
            if self.used == 0 {
                batches.give_back(self.number, batch)
            } else {
                self.batch = Some(batch)
            }
        }
        Ok(())
    }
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
    cores: usize,
    cache: AudioCache,
    batches: Arc<Batches>,
    /// The latest first.
    waiting: Vec<Job>,
    running: Vec<ScopedJoinHandle<'scope, ()>>,
    /// In the plan's order.
    begun: Vec<Worker>,
    position: i64,
}

impl<'scope, 'env> Workers<'scope, 'env> {
    fn new(
        threads: &'scope Scope<'scope, 'env>,
        plan: &Plan,
        cache: &AudioCache,
        frames: Range<i64>,
    ) -> Self {
        let audible = plan.clips.iter().enumerate().filter(|(_, clip)| clip.gains != [0.0; 2]);
        let jobs = audible.filter_map(|(number, clip)| {
            Some(Job { number, frames: overlap(&clip.frames, &frames)?, clip: clip.clone() })
        });
        Self {
            threads,
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            cache: cache.clone(),
            batches: Arc::default(),
            waiting: jobs.rev().collect(),
            running: Vec::new(),
            begun: Vec::new(),
            position: frames.start,
        }
    }

    fn render(&mut self, out: &mut [Frame]) -> Result<(), Error> {
        let span = self.position..self.position + out.len() as i64;
        self.begun.retain(|worker| worker.frames.end > span.start);
        self.running.retain(|thread| !thread.is_finished());
        while let Some(job) = self.next_job(span.end) {
            self.start(job);
        }
        out.fill(SILENCE);
        for worker in self.begun.iter_mut().take_while(|worker| worker.frames.start < span.end) {
            let Some(frames) = overlap(&worker.frames, &span) else { continue };
            let part = (frames.start - span.start) as usize..(frames.end - span.start) as usize;
            worker.add_to(&mut out[part], &self.batches)?;
        }
        self.position = span.end;
        Ok(())
    }

    /// One that sounds before `due`, or that a core is free for.
    fn next_job(&mut self, due: i64) -> Option<Job> {
        let is_wanted = self.running.len() < self.cores;
        self.waiting.pop_if(|job| job.frames.start < due || (is_wanted && self.batches.has_room()))
    }

    fn start(&mut self, job: Job) {
        let (out, deliveries) = channel();
        self.begun.push(Worker {
            number: job.number,
            frames: job.frames.clone(),
            deliveries,
            batch: None,
            used: 0,
        });
        let cache = self.cache.clone();
        let batches = self.batches.clone();
        self.running.push(self.threads.spawn(move || {
            if let Err(error) = job.render(&cache, &batches, &out) {
                // If the export has stopped, nobody is left to tell.
                let _ = out.send(Err(error));
            }
        }));
    }
}

impl Drop for Workers<'_, '_> {
    fn drop(&mut self) {
        self.batches.close();
    }
}

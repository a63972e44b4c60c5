//! What should sound at each frame of a take's clock, through loops and tempo edits.

use std::ops::Range;
use std::sync::Arc;

use beatloom_formats::model::{Beat, Frames};

use super::ticks::{Metronome, Ticks};
use crate::envelope::{ATTACK, Envelope, FADE};
use crate::plan::ClipPlan;
use crate::{Plan, overlap};

const FOR_EVER: i64 = 1 << 46;
/// 80 ms: enough to know a drum or a word by.
const GRAIN: i64 = 3840;
const SHORTEST_LOOP: i64 = 2048;
/// Passes are kept this long after they end, since what is heard lags what is mixed.
const LAG: i64 = 96_000;

#[derive(Clone, PartialEq)]
pub(super) enum Sound {
    Clip(Arc<ClipPlan>),
    Ticks(Metronome),
}

/// One sound during one pass. While an entry stays equal, what was rendered for it holds.
#[derive(Clone, PartialEq)]
pub(super) struct Entry {
    /// The timeline's frame minus the clock.
    pub offset: i64,
    pub clocks: Range<i64>,
    pub envelope: Envelope,
    pub sound: Sound,
}

/// A stretch of the clock over which the timeline runs straight on.
#[derive(Clone, Debug)]
struct Pass {
    clocks: Range<i64>,
    offset: i64,
}

#[derive(Clone)]
pub(super) struct Schedule {
    plan: Arc<Plan>,
    /// Never empty.
    passes: Vec<Pass>,
    grain: bool,
}

impl Schedule {
    pub fn new(plan: Arc<Plan>, beat: f64, grain: bool) -> Self {
        let clocks = 0..if grain { GRAIN } else { FOR_EVER };
        let offset = plan.tempo.seconds_at(beat).frames().0;
        Self { plan, passes: vec![Pass { clocks, offset }], grain }
    }

    pub fn is_grain(&self) -> bool {
        self.grain
    }

    pub fn has_ended(&self, now: i64) -> bool {
        self.grain && now > GRAIN
    }

    fn pass_index(&self, clock: i64) -> usize {
        self.passes.partition_point(|pass| pass.clocks.start <= clock).saturating_sub(1)
    }

    pub fn beat_at(&self, clock: i64) -> f64 {
        self.plan
            .tempo
            .beats_at(Frames(clock + self.passes[self.pass_index(clock)].offset).seconds())
    }

    /// Takes a new plan. If its tempo moves the present beat in time, playback stays on the beat.
    pub fn set_plan(&mut self, plan: &Arc<Plan>, now: i64) {
        if plan.tempo != self.plan.tempo {
            let index = self.pass_index(now);
            let position = plan.tempo.seconds_at(self.beat_at(now)).frames().0;
            self.passes[index].offset = position - now;
        }
        self.plan = plan.clone();
    }

    /// Lays out the passes from `now` to `horizon`.
    pub fn extend(&mut self, looped: Option<&Range<Beat>>, now: i64, horizon: i64) {
        if self.grain {
            return;
        }
        self.passes.truncate(self.pass_index(now) + 1);
        self.passes.drain(..self.pass_index(now - LAG));
        let frame = |beat| self.plan.tempo.seconds(beat).frames().0;
        let looped = looped.map(|beats| {
            frame(beats.start)..frame(beats.end).max(frame(beats.start) + SHORTEST_LOOP)
        });
        while let Some(last) = self.passes.last_mut() {
            let turn = looped.as_ref().map(|frames| (frames.end - last.offset, frames.start));
            let Some((end, from)) = turn.filter(|(end, _)| *end > now) else {
                last.clocks.end = FOR_EVER;
                break;
            };
            last.clocks.end = end;
            if end - FADE > horizon {
                break;
            }
            self.passes.push(Pass { clocks: end..FOR_EVER, offset: from - end });
        }
    }

    /// What sounds during `clocks`, earlier passes first.
    pub fn entries(&self, clocks: &Range<i64>, ticks: Option<&Arc<Ticks>>) -> Vec<Entry> {
        let mut entries = Vec::new();
        for Pass { clocks: Range { start, end }, offset } in self.passes.iter().cloned() {
            // Passes cross over before the seam, so that the loop's first drum is heard whole.
            let rise = if start > 0 {
                start - FADE..start
            } else {
                0..if self.grain { FADE } else { ATTACK }
            };
            let envelope = Envelope { rise, fall: end - FADE..end };
            let audible = self.plan.clips.iter().filter(|clip| clip.gains != [0.0; 2]);
            let clips = audible.map(|clip| {
                (clip.frames.start - offset..clip.frames.end - offset, Sound::Clip(clip.clone()))
            });
            let ticks = if self.grain { None } else { ticks };
            let ticks = ticks
                .map(|ticks| (envelope.extent(), Sound::Ticks(Metronome::new(ticks, &self.plan))));
            for (own, sound) in clips.chain(ticks) {
                if let Some(own) =
                    overlap(&own, &envelope.extent()).filter(|own| overlap(own, clocks).is_some())
                {
                    entries.push(Entry { offset, clocks: own, envelope: envelope.clone(), sound });
                }
            }
        }
        entries
    }
}

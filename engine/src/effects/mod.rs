//! The effects, and the chain that runs a clip's rows through them.

mod cascade;
mod chain;
mod compressor;
mod filters;
mod gains;
mod repeats;

mod sweeps;

use std::f64::consts::TAU;
use std::ops::Range;

use beatloom_formats::model::{Action, Band, Bpm, Dialect, Effect};

pub(crate) use chain::Chain;

use crate::envelope::Envelope;
use crate::plan::{EffectPlan, Piece, Process};
use crate::{BLOCK, Frame, RATE};

/// Frames between recomputing a curve or a filter's tuning: a third of a millisecond.
const CONTROL_STEP: usize = 16;

/// A stretch of a row.
struct Moment<'a> {
    /// Frames from the row's start to the first frame.
    elapsed: i64,
    /// The curve's clamped value at each frame.
    curve: &'a [f32],
}

/// One row's effect. Time comes from the [`Moment`], so only its memory depends on the past.
trait Processor {
    /// Replaces `frames` with the effect's output.
    fn process(&mut self, moment: &Moment<'_>, frames: &mut [Frame]);

    /// How many frames of input still shape the output, down to about -80 dB.
    fn memory(&self) -> i64 {
        0
    }

    /// Frames of the row whose input is heard however long ago they passed.
    fn captured(&self) -> Range<i64> {
        0..0
    }
}

fn processor(plan: &EffectPlan) -> Box<dyn Processor> {
    let effect = match plan.process {
        Process::Curved(effect) => effect,
        Process::Compressor(settings) => {
            return Box::new(compressor::Compressor::new(settings, plan.dialect));
        }
    };
    let length = plan.row.end - plan.row.start;
    match effect {
        Effect::Eq(Band::Mid) => Box::new(filters::Bell::new()),
        Effect::Eq(band) => Box::new(filters::Shelf::new(band)),
        Effect::Filter(pass) => {
            Box::new(filters::Filter::new(pass, plan.pieces.iter().map(|piece| &piece.shape)))
        }
        Effect::OscFilter { pass, bpm, base, half_range } => {
            Box::new(filters::Wobble::new(pass, bpm, base, half_range))
        }
        Effect::Echo { bpm, feedback } => {
            Box::new(repeats::Echo::new(bpm, feedback, plan.dialect, length))
        }
        Effect::Roll { bpm } => Box::new(repeats::Roll::new(bpm, length)),
        Effect::Flanger { bpm } => Box::new(sweeps::Flanger::new(bpm)),
        Effect::Phaser { bpm } => Box::new(sweeps::Phaser::new(bpm)),
        Effect::Robot { carrier } => Box::new(gains::Robot(carrier)),
        Effect::Distortion => Box::new(gains::Distortion),
        Effect::Panner { bpm, width } => Box::new(gains::Panner { bpm, width }),
        Effect::Trance { bpm, open } => Box::new(gains::Trance { bpm, open }),
        Effect::Volume(_) => Box::new(gains::Volume),
    }
}

/// An effect at one setting, on its own.
pub(crate) struct Held {
    processor: Box<dyn Processor>,
    curve: [f32; BLOCK],
}

impl Held {
    pub fn new(action: &Action, frames: i64) -> Option<Self> {
        let kind = action.kind();
        let dialect = Dialect::Documented;
        let envelope = Envelope { rise: 0..0, fall: frames..frames };
        let process = Process::of(&action.clamped())?;
        let pieces = action
            .curve()
            .map(|curve| Piece { frames: 0..frames, shape: curve.shape(dialect) })
            .into_iter()
            .collect();
        let amount = action
            .curve()
            .zip(kind.info().curve)
            .map_or(0.0, |(curve, parameter)| parameter.clamp(curve.points()[0]));
        let plan = EffectPlan {
            kind,
            process,
            dialect,
            row: 0..frames,
            pieces,
            envelope,
            stage: (kind, 0),
        };
        Some(Self { processor: processor(&plan), curve: [amount as f32; BLOCK] })
    }

    pub fn memory(&self) -> i64 {
        self.processor.memory()
    }

    /// At most a block.
    pub fn process(&mut self, elapsed: i64, frames: &mut [Frame]) {
        self.processor.process(&Moment { elapsed, curve: &self.curve[..frames.len()] }, frames);
    }
}

fn hertz(bpm: Bpm) -> f64 {
    bpm.0 / 60.0
}

/// The sine and cosine of an oscillator at each frame from `elapsed` on.
fn oscillator(hertz: f64, elapsed: i64) -> impl Iterator<Item = (f64, f64)> {
    let (step_sin, step_cos) = (TAU * hertz / RATE).sin_cos();
    let first = (TAU * (hertz * elapsed as f64 / RATE).fract()).sin_cos();
    std::iter::successors(Some(first), move |(sin, cos)| {
        Some((sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin))
    })
}

#[inline(always)]
fn mix(dry: Frame, wet: Frame, amount: f32) -> Frame {
    let side = |side: usize| amount * wet[side] + (1.0 - amount) * dry[side];
    [side(0), side(1)]
}

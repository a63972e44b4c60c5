//! A clip's effect rows in frames, with their order and their fades.

use std::collections::HashSet;
use std::ops::Range;

use beatloom_formats::model::{Action, Compressor, CurveShape, Dialect, Effect, Kind, Unit};

use crate::envelope::{Envelope, FADE};
use crate::overlap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Process {
    Curved(Effect, CurveShape),
    Compressor(Compressor),
}

impl Process {
    pub fn of(action: Action, dialect: Dialect) -> Option<Self> {
        match action {
            Action::Effect(effect, curve) => Some(Self::Curved(effect, curve.shape(dialect))),
            Action::Compressor(compressor) => Some(Self::Compressor(compressor)),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct EffectPlan {
    pub kind: Kind,
    pub process: Process,
    pub dialect: Dialect,
    /// The whole row, which the curve spans, even where it reaches outside the clip.
    pub row: Range<i64>,
    /// How much of the effect is heard in place of its input.
    pub envelope: Envelope,
    /// Stages run in series, in this order. Abutting rows of one type share a stage, and cross
    /// over side by side so that no dry sound gets between them.
    pub stage: (Kind, usize),
}

/// `rows` are by start.
pub(super) fn plan<'a>(
    rows: impl Iterator<Item = (Range<i64>, &'a Action)>,
    clip_frames: &Range<i64>,
    dialect: Dialect,
    speed: f64,
) -> Vec<EffectPlan> {
    let mut effects: Vec<EffectPlan> = Vec::new();
    for (frames, action) in rows {
        let Some(process) = Process::of(at_speed(action, speed, dialect), dialect) else {
            continue;
        };
        if let Some(Range { start, end }) = overlap(&frames, clip_frames) {
            let (kind, envelope) = (action.kind(), Envelope { rise: start..start, fall: end..end });
            effects.push(EffectPlan {
                kind,
                process,
                dialect,
                row: frames,
                envelope,
                stage: (kind, effects.len()),
            });
        }
    }
    add_fades(&mut effects, clip_frames);
    effects
}

/// Clamped, and with its rate following a change of listening speed.
fn at_speed(action: &Action, speed: f64, dialect: Dialect) -> Action {
    let (kind, mut action) = (action.kind(), action.clamped());
    let factor =
        if (kind, dialect) == (Kind::Echo, Dialect::Pdje09) { speed.recip() } else { speed };
    for (value, parameter) in action.values_mut().into_iter().zip(kind.info().parameters) {
        *value *= if parameter.unit == Unit::Rate { factor } else { 1.0 };
    }
    action
}

fn add_fades(effects: &mut [EffectPlan], clip: &Range<i64>) {
    let extents: Vec<_> = effects.iter().map(|effect| effect.envelope.extent()).collect();
    let (starts, ends): (HashSet<i64>, HashSet<i64>) =
        extents.iter().map(|extent| (extent.start, extent.end)).unzip();
    // Rows that have begun and that no row has taken over from yet.
    let mut open: Vec<usize> = Vec::new();
    for (index, Range { start, end }) in extents.iter().cloned().enumerate() {
        let fade = FADE.min((end - start) / 2);
        open.retain(|earlier| extents[*earlier].end >= start);
        let kind = effects[index].kind;
        let abutting = open.iter().enumerate().filter(|(_, earlier)| {
            extents[**earlier].end == start && effects[**earlier].kind.same_type(kind)
        });
        let before = abutting
            .min_by_key(|(_, earlier)| effects[**earlier].kind != kind)
            .map(|(place, _)| place);
        let rise = match before.map(|place| open.remove(place)) {
            Some(before) => {
                effects[before].envelope.fall = start..start + fade;
                effects[index].stage = effects[before].stage;
                start..start + fade
            }
            None if start == clip.start => start..start,
            // After a row of another type: fully in before that one starts to leave.
            None if ends.contains(&start) => start..start + fade / 2,
            None => start..start + fade,
        };
        let fall = match end {
            _ if end == clip.end => end..end,
            _ if starts.contains(&end) => end + FADE / 2..end + FADE,
            _ => end - fade..end,
        };
        effects[index].envelope = Envelope { rise, fall };
        open.push(index);
    }
}

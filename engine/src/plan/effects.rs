//! A clip's effect rows in frames, with their order and their fades.

use std::collections::HashSet;
use std::ops::Range;

use beatloom_formats::model::{Action, Compressor, CurveShape, Dialect, Effect, Kind, Unit};

use crate::envelope::{Envelope, FADE};
use crate::overlap;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Process {
    Curved(Effect),
    Compressor(Compressor),
}

impl Process {
    pub fn of(action: &Action) -> Option<Self> {
        match action {
            Action::Effect(effect, _) => Some(Self::Curved(*effect)),
            Action::Compressor(compressor) => Some(Self::Compressor(*compressor)),
            _ => None,
        }
    }
}

/// One row's curve.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Piece {
    pub frames: Range<i64>,
    pub shape: CurveShape,
}

/// One effect for as long as it runs on, which may be over several rows that adjoin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct EffectPlan {
    pub kind: Kind,
    pub process: Process,
    pub dialect: Dialect,
    /// All of its rows, even where they reach outside the clip.
    pub row: Range<i64>,
    /// In order, with no gap. Empty for a compressor.
    pub pieces: Vec<Piece>,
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
    // The effects that a later row may still carry on.
    let mut open: Vec<usize> = Vec::new();
    for (frames, action) in rows {
        let Some((process, heard)) =
            Process::of(&at_speed(action, speed, dialect)).zip(overlap(&frames, clip_frames))
        else {
            continue;
        };
        let piece = action
            .curve()
            .map(|curve| Piece { frames: frames.clone(), shape: curve.shape(dialect) });
        let fall = heard.end..heard.end;
        open.retain(|index| effects[*index].row.end >= frames.start);
        // That runtime starts each row afresh.
        let goes_on = |effect: &EffectPlan| {
            dialect == Dialect::Documented
                && effect.row.end == frames.start
                && effect.process == process
        };
        if let Some(index) = open.iter().copied().find(|index| goes_on(&effects[*index])) {
            let effect = &mut effects[index];
            effect.row.end = frames.end;
            effect.envelope.fall = fall;
            effect.pieces.extend(piece);
            continue;
        }
        let kind = action.kind();
        open.push(effects.len());
        effects.push(EffectPlan {
            kind,
            process,
            dialect,
            row: frames,
            pieces: piece.into_iter().collect(),
            envelope: Envelope { rise: heard.start..heard.start, fall },
            stage: (kind, effects.len()),
        });
    }
    add_fades(&mut effects, clip_frames);
    effects
}

/// Clamped, and with its rate following a change of listening speed.
fn at_speed(action: &Action, speed: f64, dialect: Dialect) -> Action {
    let kind = action.kind();
    let mut action = action.clamped();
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

//! Ways from one clip into the next, written as ordinary rows.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use beatloom_formats::model::{
    Action, Arrangement, Band, Beat, Bpm, Clip, Curve, DeckId, Effect, GainStage, Interpolation,
    Kind, MixRow, Move, POINTS, Pass, Span,
};

use super::set_tempo;
use crate::editor::Refusal;
use crate::editor::{Draft, Op};

const FADER: Effect = Effect::Volume(GainStage::Fader);
const BASS_CUT_DB: f64 = -30.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    Crossfade,
    BassSwap,
    FilterSweep,
    EchoOut,
    Roll,
    SpinBack,
    Cut,
}

impl Transition {
    pub const ALL: [Self; 7] = [
        Self::Crossfade,
        Self::BassSwap,
        Self::FilterSweep,
        Self::EchoOut,
        Self::Roll,
        Self::SpinBack,
        Self::Cut,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Crossfade => "Equal-power crossfade",
            Self::BassSwap => "Bass swap",
            Self::FilterSweep => "Filter sweep",
            Self::EchoOut => "Echo out",
            Self::Roll => "Roll out",
            Self::SpinBack => "Spin-back",
            Self::Cut => "Cut over",
        }
    }
}

/// The outgoing and the incoming clip of the overlap of `deck`'s that is nearest to `near`.
pub fn overlap_of(arrangement: &Arrangement, deck: DeckId, near: Beat) -> Option<(&Clip, &Clip)> {
    let own = arrangement.clip(deck)?;
    let others = arrangement
        .clips
        .iter()
        .filter(|other| other.deck != deck && other.start < own.end && own.start < other.end);
    let pairs = others.map(|other| {
        if (other.start, other.end) < (own.start, own.end) { (other, own) } else { (own, other) }
    });
    pairs.min_by_key(|(outgoing, incoming)| {
        (incoming.start - near).max(near - outgoing.end.min(incoming.end))
    })
}

fn curve(value: impl Fn(f64) -> f64) -> Curve {
    let point = |index: usize| (value(index as f64 / (POINTS - 1) as f64) * 1e3).round() / 1e3;
    Curve::new(Interpolation::Linear, std::array::from_fn(point))
}

/// Replaces the effects on the overlap. With `ramp` the tempo goes over to the incoming song's.
pub fn add_transition(deck: DeckId, near: Beat, kind: Transition, ramp: bool) -> Op {
    Op::new(move |draft| {
        let arrangement = Arrangement::of(draft.project());
        let (outgoing, incoming) =
            overlap_of(&arrangement, deck, near).ok_or(Refusal::NoOverlap)?;
        let overlap = incoming.start..outgoing.end.min(incoming.end);
        for (id, row) in outgoing.rows.iter().chain(&incoming.rows) {
            let inside = overlap.contains(&row.span.start)
                && (row.span.last() <= overlap.end || row.deck == outgoing.deck);
            if inside && !matches!(row.kind(), Kind::Cue | Kind::Volume(GainStage::Trim)) {
                draft.remove(*id);
            }
        }
        if let Some((_, song)) = incoming.song.as_ref().filter(|_| ramp) {
            ramp_tempo(
                draft,
                &overlap,
                arrangement.tempo.bpm_at(overlap.start.as_f64() - 1e-6),
                song.bpm(),
            )?;
        }
        let bpm = draft.project().master_tempo().bpm_at(overlap.end.as_f64() - 1e-6);
        for (leaving, beats, action) in rows(kind, &overlap, outgoing.end, bpm, draft)
            .into_iter()
            .filter(|(_, beats, action)| !beats.is_empty() || *action == Action::Pause)
        {
            let span =
                Span { start: beats.start, end: action.kind().has_length().then_some(beats.end) };
            draft.add(MixRow::new(
                if leaving { outgoing.deck } else { incoming.deck },
                span,
                action,
            ));
        }
        draft.select([incoming.load]);
        Ok(format!("{} into \"{}\"", kind.name(), incoming.name.title))
    })
}

/// In steps of at most a third of a BPM, and at most one a beat.
fn ramp_tempo(draft: &mut Draft, overlap: &Range<Beat>, from: Bpm, to: Bpm) -> Result<(), Refusal> {
    let old = draft.project().clone();
    old.mix()
        .filter(|(_, row)| {
            row.kind() == Kind::Tempo
                && row.span.start > overlap.start
                && row.span.start <= overlap.end
        })
        .for_each(|(id, _)| draft.remove(id));
    let beats = (overlap.end - overlap.start).floor().max(1);
    let steps = (((to.0 - from.0).abs() * 3.0).ceil() as i64).min(beats);
    for step in 1..=steps {
        let bpm = if step == steps {
            to
        } else {
            Bpm(((from.0 + (to.0 - from.0) * step as f64 / steps as f64) * 100.0).round() / 100.0)
        };
        set_tempo((overlap.start + Beat::new(step * beats / steps, 1)).min(overlap.end), bpm)
            .run(draft)?;
    }
    Ok(())
}

/// Each row with whether it is for the outgoing clip, which ends at `edge`.
fn rows(
    kind: Transition,
    overlap: &Range<Beat>,
    edge: Beat,
    bpm: Bpm,
    draft: &Draft,
) -> Vec<(bool, Range<Beat>, Action)> {
    let (start, end) = (overlap.start, overlap.end);
    let middle = start
        + Some(Beat::new(((end - start) / Beat::whole(2)).floor(), 1))
            .filter(|half| *half > Beat::ZERO)
            .unwrap_or((end - start) / Beat::whole(2));
    let last = |beats: i32| (end - Beat::whole(beats)).max(start);
    let leave = |beats, effect, curve| (true, beats, Action::Effect(effect, curve));
    let enter = |beats, effect, curve| (false, beats, Action::Effect(effect, curve));
    let fade_out = |beats| leave(beats, FADER, curve(|progress| (FRAC_PI_2 * progress).cos()));
    let fade_in = |beats| enter(beats, FADER, curve(|progress| (FRAC_PI_2 * progress).sin()));
    let wait = |until| enter(start..until, FADER, Curve::flat(0.0));
    let sweep =
        |from: f64, to: f64| curve(move |progress| (from * (to / from).powf(progress)).round());
    let mut rows = match kind {
        Transition::Crossfade => vec![fade_out(start..end), fade_in(start..end)],
        Transition::BassSwap => {
            let cut = || (Effect::Eq(Band::Low), Curve::flat(BASS_CUT_DB));
            vec![
                fade_out(start..end),
                fade_in(start..end),
                enter(start..middle, cut().0, cut().1),
                leave(middle..end, cut().0, cut().1),
            ]
        }
        Transition::FilterSweep => vec![
            leave(start..end, Effect::Filter(Pass::High), sweep(20.0, 1500.0)),
            enter(start..end, Effect::Filter(Pass::Low), sweep(400.0, 20_000.0)),
            fade_out(start..end),
            fade_in(start..end),
        ],
        // An effect has no tail, so the deck pauses and the row goes on with only its echoes.
        Transition::EchoOut => {
            let mut echo = Kind::Echo.default_action(bpm, draft.project().settings().dialect);
            echo.curve_mut().into_iter().for_each(|curve| *curve = Curve::flat(0.8));
            let from = (middle - Beat::whole(1)).max(start);
            vec![
                (true, from..end, echo),
                (true, middle..middle, Action::Pause),
                fade_out(middle..end),
                wait(middle),
            ]
        }
        Transition::Roll => {
            let roll = |beats, rate: f64| {
                leave(beats, Effect::Roll { bpm: Bpm(bpm.0 * rate) }, Curve::flat(1.0))
            };
            vec![
                roll(last(4)..last(2), 2.0),
                roll(last(2)..last(1), 4.0),
                roll(last(1)..end, 8.0),
                fade_out(last(4)..end),
                wait(last(4)),
                fade_in(last(4)..end),
            ]
        }
        Transition::SpinBack => vec![
            (true, last(2)..end, Action::Move(Move::Spin { speed: -3.0 })),
            fade_out(last(2)..end),
            wait(last(2)),
            fade_in(last(2)..end),
        ],
        Transition::Cut => vec![leave(middle..end, FADER, Curve::flat(0.0)), wait(middle)],
    };
    // Held to the clip's edge, or the song would come back when the fade's row ends.
    rows.push(leave(end..edge, FADER, Curve::flat(0.0)));
    rows
}

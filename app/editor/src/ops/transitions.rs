//! A transition on any two clips that overlap.

use beatloom_formats::model::{
    Action, Arrangement, Beat, Clip, Curve, DeckId, Effect, GainStage, Kind, MixRow, Span,
};

use super::set::Rework;
use crate::set::{Join, Pace, Side, Transition};
use crate::{Draft, Op, Refusal};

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

/// Replaces the effects on the overlap. With `ramp` the tempo goes over to the incoming song's.
pub fn add_transition(deck: DeckId, near: Beat, style: Transition, ramp: bool) -> Op {
    Op::new(move |draft| {
        let arrangement = Arrangement::of(draft.project());
        let (outgoing, incoming) =
            overlap_of(&arrangement, deck, near).ok_or(Refusal::NoOverlap)?;
        let order = arrangement.running_order();
        if order
            .windows(2)
            .any(|pair| [pair[0].deck, pair[1].deck] == [outgoing.deck, incoming.deck])
        {
            let mut rework = Rework::begin(draft);
            let old_ramp =
                rework.exits.remove(&outgoing.deck).and_then(|join| join.ramp).filter(|_| !ramp);
            rework.exits.insert(
                outgoing.deck,
                Join { ramp: old_ramp, ..Join::new(Some(style), outgoing.end - incoming.start) },
            );
            if ramp && incoming.song.is_some() && !draft.project().settings().set.one_tempo {
                rework.paces.insert(incoming.deck, Pace::Own);
            }
            rework.finish(draft);
        } else {
            write_over_layer(draft, outgoing, incoming, style);
        }
        draft.select([incoming.load]);
        Ok(format!("{} into \"{}\"", style.name(), incoming.name.title))
    })
}

/// For two clips that mostly play together, and so are no join of the set.
fn write_over_layer(draft: &mut Draft, outgoing: &Clip, incoming: &Clip, style: Transition) {
    let overlap = incoming.start..outgoing.end.min(incoming.end);
    for (id, row) in outgoing.rows.iter().chain(&incoming.rows) {
        let inside = overlap.contains(&row.span.start)
            && (row.span.last() <= overlap.end || row.deck == outgoing.deck);
        if inside && !matches!(row.kind(), Kind::Cue | Kind::Volume(GainStage::Trim)) {
            draft.remove(*id);
        }
    }
    let bpm = draft.project().master_tempo().bpm_at(overlap.end.as_f64() - 1e-6);
    for row in style.rows(overlap.end - overlap.start, bpm, draft.project().settings().dialect) {
        let deck = if row.side == Side::Outgoing { outgoing.deck } else { incoming.deck };
        draft.add(MixRow::new(deck, row.span.shifted(overlap.start), row.action));
    }
    // Held to the clip's edge, or the song would come back when the fade's row ends.
    if overlap.end < outgoing.end {
        let silence = Action::Effect(Effect::Volume(GainStage::Fader), Curve::flat(0.0));
        draft.add(MixRow::new(outgoing.deck, Span::between(overlap.end, outgoing.end), silence));
    }
}

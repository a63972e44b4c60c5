//! A transition on any two clips that overlap.

use beatloom_formats::model::{
    Action, Arrangement, Beat, Clip, Curve, DeckId, Effect, GainStage, MixRow, Span,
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

/// Replaces the transition on the overlap. With `ramp` the tempo goes over to the incoming song's.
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
            let length = outgoing.end - incoming.start;
            let old =
                rework.exits.remove(&outgoing.deck).unwrap_or_else(|| Join::new(None, length));
            let kept_ramp = if ramp { None } else { old.ramp.clone() };
            rework
                .exits
                .insert(outgoing.deck, Join { ramp: kept_ramp, ..old.restyled(style, length) });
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
    let bpm = draft.project().master_tempo().bpm_at(overlap.end.as_f64() - 1e-6);
    let written = style.rows(overlap.end - overlap.start, bpm, draft.project().settings().dialect);
    for (side, clip) in [(Side::Outgoing, outgoing), (Side::Incoming, incoming)] {
        for (id, row) in &clip.rows {
            let is_inside = overlap.contains(&row.span.start)
                && (row.span.last() <= overlap.end || side == Side::Outgoing);
            let is_replaced =
                written.iter().any(|new| (new.side, new.action.kind()) == (side, row.kind()));
            let is_of_a_style = |style: Transition| {
                let rows = style.rows(
                    overlap.end - overlap.start,
                    bpm,
                    draft.project().settings().dialect,
                );
                rows.iter().any(|own| {
                    own.side == side
                        && own.span.shifted(overlap.start) == row.span
                        && own.action == row.action
                })
            };
            if is_inside && Transition::ALL.into_iter().any(is_of_a_style) {
                draft.remove(*id);
            } else if is_inside && is_replaced {
                draft.remove_unasked(*id);
            }
        }
    }
    for row in written {
        let deck = if row.side == Side::Outgoing { outgoing.deck } else { incoming.deck };
        draft.add(MixRow::new(deck, row.span.shifted(overlap.start), row.action));
    }
    // Held to the clip's edge, or the song would come back when the fade's row ends.
    if overlap.end < outgoing.end {
        let silence = Action::Effect(Effect::Volume(GainStage::Fader), Curve::flat(0.0));
        draft.add(MixRow::new(outgoing.deck, Span::between(overlap.end, outgoing.end), silence));
    }
}

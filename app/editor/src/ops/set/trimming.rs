//! Moving a clip's edge, with the join that lies on it.

use std::collections::BTreeMap;

use beatloom_formats::model::{Beat, DeckId};

use super::rework::{Rework, remainder};
use crate::ops::decks::tidy_decks;
use crate::ops::extent::{earliest_start, set_extent};
use crate::set::Join;
use crate::wording::beat_name;
use crate::{Draft, Op, Refusal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Start,
    End,
}

/// Trims a clip, and cuts its rows to fit. A join on that edge goes with it.
pub fn resize_clip(deck: DeckId, edge: Edge, to: Beat) -> Op {
    Op::new(move |draft| {
        let trim = |draft: &mut Draft| resize_alone(deck, edge, to).run(draft);
        Rework::around(draft, trim, |rework, draft, _| trimming(rework, draft, deck, edge))
    })
}

/// Trims a clip while the other songs stay, so that its join gets longer or shorter.
pub fn stretch_join(deck: DeckId, edge: Edge, to: Beat) -> Op {
    Op::new(move |draft| {
        let mut rework = Rework::begin(draft);
        resize_alone(deck, edge, to).run(draft)?;
        draft.refresh();
        let order: Vec<DeckId> =
            draft.arrangement.running_order().iter().map(|clip| clip.deck).collect();
        if order != std::mem::take(&mut rework.order) {
            return Err(Refusal::Invalid("The songs have no room for so long a join".to_owned()));
        }
        rework.finish(draft);
        Ok("Change the length of a join".to_owned())
    })
}

fn resize_alone(deck: DeckId, edge: Edge, to: Beat) -> Op {
    Op::new(move |draft| {
        let arrangement = draft.arrangement.clone();
        let clip = arrangement.clip(deck).ok_or(Refusal::Gone("clip"))?;
        let (start, end) = match edge {
            Edge::Start => (to.max(earliest_start(&arrangement, clip)), clip.end),
            Edge::End => (clip.start, to),
        };
        if start >= end {
            return Err(Refusal::NoLength("A clip"));
        }
        set_extent(draft, clip, start, end);
        tidy_decks(draft, &BTreeMap::from([(deck, clip.lane)]));
        let (verb, beat) = if edge == Edge::Start { ("start", start) } else { ("end", end) };
        Ok(format!(
            "Trim \"{}\" to {verb} at {}",
            clip.name.title,
            beat_name(&arrangement.bars, beat)
        ))
    })
}

/// After `deck`'s clip was trimmed at `edge`: its join keeps its length, and the songs their beats.
fn trimming(rework: &mut Rework, draft: &mut Draft, deck: DeckId, edge: Edge) {
    let Some((place, now)) = rework.old.place_of(deck).zip(draft.arrangement.clip(deck)) else {
        return;
    };
    let was = &rework.old.entries[place].clip;
    let (outgoing, grown) = match edge {
        Edge::Start => {
            (place.checked_sub(1).map(|before| rework.order[before]), was.start - now.start)
        }
        Edge::End => (Some(deck), now.end - was.end),
    };
    let bar = draft.project().settings().meter.bar();
    let is_split = |join: &Join| join.length == Beat::ZERO && !join.has_rows();
    let Some(join) = outgoing
        .and_then(|outgoing| rework.exits.get_mut(&outgoing))
        .filter(|join| join.length >= Beat::ZERO)
    else {
        return;
    };
    if !is_split(join) {
        // The rest moves by whole bars, and the join takes what is left over.
        let length =
            join.length + remainder(grown + bar / Beat::whole(2), bar) - bar / Beat::whole(2);
        join.length = if length > Beat::ZERO { length } else { length + bar };
    }
    rework.close_up(draft);
}

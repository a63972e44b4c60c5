//! The join that is being worked on.

use std::ops::Range;

use beatloom_formats::model::{Beat, DeckId, MixBeat};

use super::Session;
use crate::editor::ops::{self, JoinPoints};

/// How much is looped before and after a join.
const MARGIN: Beat = Beat::whole(8);

#[derive(Default)]
pub struct JoinWork {
    /// The clip whose join the loop follows, and the range that it last had.
    pub looped: Option<(DeckId, Range<MixBeat>)>,
    /// The places that Try another steps through, with the one that it began from last.
    tries: Vec<JoinPoints>,
    tried_deck: DeckId,
}

impl Session {
    /// The clip whose join is looping, or that is selected, or else whose join is nearest to the cursor.
    pub fn join_in_hand(&self) -> Option<DeckId> {
        let joined = || self.editor.set().entries.iter().skip(1).map(|entry| &entry.clip);
        let cursor = self.transport.cursor.0;
        let looped = self.join_work.looped.as_ref().map(|(deck, _)| *deck);
        let selected = || joined().find(|clip| self.editor.selection().contains(&clip.load));
        let nearest = || joined().min_by_key(|clip| (clip.start - cursor).max(cursor - clip.start));
        looped.or_else(|| Some(selected().or_else(nearest)?.deck))
    }

    pub fn loop_around_join(&self, deck: DeckId) -> Option<Range<MixBeat>> {
        let ([outgoing, incoming], _) = self.editor.set().pair_into(deck)?;
        let start = (incoming.start.min(outgoing.end) - MARGIN).max(Beat::ZERO);
        Some(MixBeat(start)..MixBeat(incoming.start.max(outgoing.end) + MARGIN + MARGIN))
    }

    /// The next best points, with their place among how many. The last are those that it began from.
    pub fn next_join_points(&mut self, deck: DeckId) -> Option<(JoinPoints, usize, usize)> {
        let now = JoinPoints::of(self.editor.set().pair_into(deck)?.0);
        let work = &mut self.join_work;
        if work.tried_deck != deck || !work.tries.contains(&now) {
            work.tries = ops::ranked_points(self.editor.project(), self.editor.set(), deck);
            work.tries.push(now);
            work.tried_deck = deck;
        }
        let count = Some(work.tries.len()).filter(|count| *count > 1)?;
        let next = (work.tries.iter().position(|points| *points == now)? + 1) % count;
        Some((work.tries[next], next + 1, count))
    }
}

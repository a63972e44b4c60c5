//! One change to a set, from taking its joins out to putting everything back.

mod ending;
mod laying;

use std::collections::BTreeMap;

use beatloom_formats::model::{Beat, Clip, DeckId, Project};

use crate::ops::decks::tidy_decks;
use crate::riding::Carry;
use crate::set::{Join, Pace, Recipe, Set, Side, closing_fade_of, steady_room, suited_join};
use crate::{Draft, Refusal, Snapshot};

/// Between [`begin`](Self::begin) and [`finish`](Self::finish), the draft's clips have no join rows.
pub struct Rework {
    pub(super) before: Snapshot,
    pub old: Set,
    /// The order that [`close_up`](Self::close_up) lays the clips in.
    pub order: Vec<DeckId>,
    /// By the outgoing clip.
    pub exits: BTreeMap<DeckId, Join>,
    pub paces: BTreeMap<DeckId, Pace>,
    pub(super) carries: BTreeMap<DeckId, Carry>,
    /// The lane that a clip should have, if not the one that it had.
    pub lanes: BTreeMap<DeckId, usize>,
    /// For two songs that have no join yet.
    pub recipe: Recipe,
    /// Not for a set whose ramps a stop has turned into nonsense.
    pub(super) names_tempo_steps: bool,
    /// Whether the first song has been given another start, which goes where the set began.
    pub(super) starts_anew: bool,
    /// How far each of these voices moves along its song, whose clip has been cut anew.
    pub(super) voice_shifts: BTreeMap<DeckId, Beat>,
    rides: bool,
}

impl Rework {
    pub fn begin(draft: &mut Draft) -> Self {
        draft.settle();
        draft.refresh();
        let old = Set::of(draft.project(), &draft.arrangement);
        let joins =
            || old.entries.iter().filter_map(|entry| Some((entry.clip.deck, entry.exit.clone()?)));
        let bar = draft.project().settings().meter.bar();
        let recipe_of = |join: Join| {
            let bars = (join.auto_length.unwrap_or(join.shaped_for) / bar).floor().max(1);
            let style = join.auto_length.is_none().then_some(join.style?);
            Some(Recipe { style, bars, length: None })
        };
        let rework = Self {
            before: draft.snapshot(),
            order: old.entries.iter().map(|entry| entry.clip.deck).collect(),
            exits: joins().collect(),
            paces: old.entries.iter().map(|entry| (entry.clip.deck, entry.pace.clone())).collect(),
            carries: BTreeMap::new(),
            lanes: BTreeMap::new(),
            names_tempo_steps: true,
            starts_anew: false,
            voice_shifts: BTreeMap::new(),
            recipe: joins().rev().find_map(|(_, join)| recipe_of(join)).unwrap_or_default(),
            // Operations that run inside this one do only their own part.
            rides: std::mem::replace(&mut draft.rides, false),
            old,
        };
        for id in rework.exits.values().flat_map(Join::row_ids) {
            draft.remove(id);
        }
        if let Some(fade) = rework.old.entries.last().and_then(|last| closing_fade_of(&last.clip)) {
            draft.remove(fade);
        }
        draft.refresh();
        rework
    }

    /// Runs `change` inside a rework, or alone if riding is off.
    pub fn around<T>(
        draft: &mut Draft,
        change: impl FnOnce(&mut Draft) -> Result<T, Refusal>,
        then: impl FnOnce(&mut Self, &mut Draft, &T),
    ) -> Result<T, Refusal> {
        if !draft.rides || draft.arrangement.clips.is_empty() {
            return change(draft);
        }
        let mut rework = Self::begin(draft);
        let outcome = change(draft)?;
        draft.refresh();
        then(&mut rework, draft, &outcome);
        rework.finish(draft);
        Ok(outcome)
    }

    pub fn carry(&mut self, deck: DeckId) -> &mut Carry {
        self.carries.entry(deck).or_default()
    }

    /// Has [`close_up`](Self::close_up) work out the lengths of the clip's joins again.
    pub fn refit_joins_of(&mut self, deck: DeckId) {
        for (outgoing, join) in &mut self.exits {
            if join.length > Beat::ZERO && (*outgoing == deck || join.into == Some(deck)) {
                join.into = None;
            }
        }
    }

    /// The clips that were laid over `deck`'s.
    pub fn layers_of(&self, deck: DeckId) -> Vec<&Clip> {
        // A voice goes with the song that has come in last, since it is what is being announced.
        let host_of = |layer: &Clip| match layer.own_time {
            Some(_) => self.old.entries.iter().rfind(|entry| entry.clip.start <= layer.start),
            None => self.old.entries.iter().find(|entry| layer.is_layer_of(&entry.clip)),
        };
        let layers = self
            .before
            .arrangement
            .clips
            .iter()
            .filter(|clip| self.old.place_of(clip.deck).is_none());
        layers.filter(|layer| host_of(layer).is_some_and(|host| host.clip.deck == deck)).collect()
    }

    /// Moves one clip with its rows.
    pub(super) fn shift_alone(&mut self, draft: &mut Draft, clip: &Clip, by: Beat) {
        let by = by.max(-clip.start);
        for id in clip.rows.iter().map(|(id, _)| *id).chain([clip.load, clip.unload]) {
            let moved = draft
                .project()
                .get(id)
                .and_then(|row| Some(row.with_span(row.span()?.shifted(by))));
            draft.set(id, moved);
        }
        let carry = self.carry(clip.deck);
        carry.shift = carry.shift + by;
    }

    /// Moves a clip with its layers.
    fn shift(&mut self, draft: &mut Draft, deck: DeckId, by: Beat) {
        let carry = self.carry(deck).clone();
        let layers = self.layers_of(deck).into_iter().map(|layer| {
            let along = self.voice_shifts.get(&layer.deck).copied().unwrap_or_default();
            (layer.deck, carry.apply(layer.start) - layer.start + along + by)
        });
        let moves: Vec<_> = layers.chain([(deck, by)]).collect();
        let arrangement = draft.arrangement.clone();
        for (deck, by) in moves {
            if let Some(clip) = arrangement.clip(deck) {
                self.shift_alone(draft, clip, by);
            }
        }
    }

    /// Lays the clips of `order` one after another, each overlapping by the length of its join.
    pub fn close_up(&mut self, draft: &mut Draft) {
        draft.refresh();
        let arrangement = draft.arrangement.clone();
        let bar = draft.project().settings().meter.bar();
        let clips: Vec<&Clip> =
            self.order.iter().filter_map(|deck| arrangement.clip(*deck)).collect();
        let Some(first) = clips.first() else { return };
        let unused = clips.last().and_then(|last| self.exits.remove(&last.deck));
        let mut unused = unused.map(|join| Join { into: None, ..join });
        let mut start = self.first_start(first, bar);
        let mut entered = Beat::ZERO;
        for (index, clip) in clips.iter().enumerate() {
            self.shift(draft, clip.deck, start - clip.start);
            let Some(next) = clips.get(index + 1) else { break };
            let old = self.exits.remove(&clip.deck).or_else(|| unused.take());
            let old = self.suited(old, [clip, next], draft.project(), bar);
            let join = self.fitted_join(old, clip, next, entered, bar);
            start = start + (clip.end - clip.start) - join.length;
            entered = join.length.max(Beat::ZERO);
            self.exits.insert(clip.deck, join);
        }
        draft.refresh();
    }

    /// `old`, or a new join, with its style chosen again if it is automatic and the pair is new.
    fn suited(&self, old: Option<Join>, pair: [&Clip; 2], project: &Project, bar: Beat) -> Join {
        let before = self.old.join_into(pair[1].deck).map(|(before, _)| before.clip.load);
        let is_the_same_pair = before == Some(pair[0].load)
            && self
                .before
                .arrangement
                .clip(pair[1].deck)
                .is_some_and(|old| old.load == pair[1].load);
        let join = old.unwrap_or_else(|| self.recipe.join(bar));
        match join.auto_length {
            Some(wanted) if !is_the_same_pair && join.edited.is_empty() => {
                let (style, length) = suited_join(project, pair, wanted);
                Join { auto_length: Some(wanted), ..join.restyled(style, length) }
            }
            _ => join,
        }
    }

    /// A song that has become the first starts in the bar where the set did, with its bars on the timeline's.
    fn first_start(&self, first: &Clip, bar: Beat) -> Beat {
        let bars = &self.before.arrangement.bars;
        let line = match self.old.entries.first().map(|entry| &entry.clip) {
            Some(old)
                if old.deck == first.deck && first.start >= Beat::ZERO && !self.starts_anew =>
            {
                return first.start;
            }
            // The bars before a chart's first hold only the start of its song's file.
            Some(old) if old.start >= bars.start(0) => bars.start(bars.bar_at(old.start)),
            _ => Beat::ZERO,
        };
        line + remainder(first.song_beat(first.start), bar)
    }

    /// `join` as it can be between these two. `entered` is taken by the join before.
    fn fitted_join(
        &self,
        mut join: Join,
        outgoing: &Clip,
        incoming: &Clip,
        entered: Beat,
        bar: Beat,
    ) -> Join {
        let length_of = |clip: &Clip| clip.end - clip.start;
        let is_as_long = |clip: &Clip| {
            self.before.arrangement.clip(clip.deck).map(length_of) == Some(length_of(clip))
        };
        let shorter = length_of(outgoing).min(length_of(incoming));
        let room = (shorter * Beat::new(3, 4)).min(length_of(outgoing) - entered);
        if join.into == Some(incoming.deck) {
            if join.length > room && !(is_as_long(outgoing) && is_as_long(incoming)) {
                join.length = (room - remainder(room - join.length, bar)).max(Beat::ZERO);
            }
            return join;
        }
        if join.length <= Beat::ZERO {
            join = if join.has_rows() {
                Join { length: join.shaped_for, ..join }
            } else if outgoing.name == incoming.name {
                Join::new(None, Beat::ZERO)
            } else {
                self.recipe.join(bar)
            };
        }
        // One that the user has just asked for may be longer than one that only comes about.
        let was_asked = self
            .old
            .join_into(incoming.deck)
            .is_some_and(|(before, _)| before.clip.deck == outgoing.deck);
        let room = if was_asked { room } else { room.min(shorter / Beat::whole(2)) };
        let room = room
            .min(steady_room(outgoing, Side::Outgoing))
            .min(steady_room(incoming, Side::Incoming));
        let in_step = outgoing.song_beat(outgoing.end) - incoming.song_beat(incoming.start);
        let longest = room.min(join.length + bar / Beat::whole(2));
        let length = longest - remainder(longest - in_step, bar);
        if length <= Beat::ZERO || join.length == Beat::ZERO {
            join = Join::new(None, Beat::ZERO);
        }
        Join {
            into: Some(incoming.deck),
            length: length.clamp(Beat::ZERO, join.length + bar),
            ..join
        }
    }

    /// Writes the tempo and the joins for the clips as they lie now, and lets the rest ride.
    pub fn finish(mut self, draft: &mut Draft) {
        draft.refresh();
        let arrangement = draft.arrangement.clone();
        laying::lay(&mut self, draft, &arrangement);
        ending::fade_out_if_cut_short(&self, draft);
        self.name_losses(draft);
        let lane_of = |clip: &Clip| {
            let old = self.before.arrangement.clip(clip.deck).map_or(clip.lane, |old| old.lane);
            self.lanes.get(&clip.deck).copied().unwrap_or(old)
        };
        tidy_decks(
            draft,
            &arrangement.clips.iter().map(|clip| (clip.deck, lane_of(clip))).collect(),
        );
        if self.rides {
            draft.ride_from(&self.before, Some(&self.carries));
        }
        draft.rides = self.rides;
        draft.mark_settled();
    }

    /// Names the rows and tempo steps that were made by hand, and that the new joins have no place for.
    fn name_losses(&self, draft: &mut Draft) {
        let tempos: Vec<_> = draft.project().master_tempo().steps().map(|(_, bpm)| bpm).collect();
        for entry in &self.old.entries {
            let mut by_hand = Vec::new();
            if let Pace::Set(steps) = &entry.pace
                && !entry.clip.song.as_ref().is_some_and(|(_, song)| song.has_stand_in_tempos())
            {
                by_hand.extend(steps.0.values().skip(1));
            }
            for owned in entry.exit.iter().flat_map(|join| &join.by_hand) {
                if draft
                    .project()
                    .mix_row(owned.id)
                    .is_none_or(|row| row.kind() != owned.row.action.kind())
                {
                    let name = owned.row.action.kind().name();
                    draft.side_effects.removed_one(format!("the {name} that was shaped by hand"));
                }
            }
            if let Some(ramp) = entry.exit.as_ref().and_then(|join| join.ramp.as_ref())
                && self.names_tempo_steps
            {
                by_hand.extend(ramp.steps_by_hand());
            }
            let lost = by_hand.iter().filter(|bpm| !tempos.contains(bpm)).count();
            draft.side_effects.removed("tempo change", lost);
        }
    }
}

/// From 0 up to `divisor`.
pub(super) fn remainder(beat: Beat, divisor: Beat) -> Beat {
    beat - divisor * Beat::new((beat / divisor).floor(), 1)
}

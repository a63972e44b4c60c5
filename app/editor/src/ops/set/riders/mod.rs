//! Notes, markers, placed patterns and timing events go where their song goes.

mod territory;
mod timing;

use std::collections::BTreeMap;
use std::sync::Arc;

use beatloom_formats::model::{
    Beat, ChartId, Id, Item, Note, NoteBeat, ParkedItem, Pin, Project, SongName, Span,
};

use self::territory::Territory;
use super::note_clock::{Clocks, Piece};
use super::rework::{Carry, Rework};
use crate::Draft;
use crate::ops::counted;

struct Ride<'a> {
    rework: &'a Rework,
    old: Vec<Territory<'a>>,
    new: Vec<Territory<'a>>,
    clocks: Clocks,
    /// Copies and parked items, which go only where their rail is free. In mix beats.
    waiting: Vec<(Item, Option<Id>)>,
    set_aside: Vec<ParkedItem>,
}

pub(super) fn ride(rework: &Rework, draft: &mut Draft) {
    let arrangement = draft.arrangement.clone();
    let mut ride = Ride {
        rework,
        old: Territory::all(&rework.old_arrangement),
        new: Territory::all(&arrangement),
        clocks: Clocks::default(),
        waiting: Vec::new(),
        set_aside: Vec::new(),
    };
    ride.clocks = Clocks::carried(&rework.before, draft, &ride.pieces());
    for (id, item) in rework.before.items() {
        // What the operation itself has changed is where the user wants it.
        if is_rider(item) && draft.project().get(id) == Some(item) {
            ride.carry_along(draft, id, item);
        }
    }
    let notes_set_aside =
        ride.set_aside.iter().filter(|parked| parked.item.as_note().is_some()).count();
    ride.keep_spares(draft);
    ride.call_spares(draft.project());
    ride.place_waiting(draft);
    ride.free_the_borders(draft);
    ride.keep_spares(draft);
    ride.restate_timing(draft);
    ride.keep_origin_first(draft);
    draft.notes_rode = true;
    if notes_set_aside > 0 && draft.remark.is_none() {
        let notes = counted(notes_set_aside, "note");
        draft.remark = Some(format!("Kept for when that part of the song plays again: {notes}"));
    }
}

fn is_rider(item: &Item) -> bool {
    match item {
        Item::Note(note) | Item::Unjudged(note) => !note.is_tempo(),
        other => matches!(other, Item::Marker(_) | Item::Placement(_) | Item::Timing(_)),
    }
}

/// The chart whose clock counts the item's beats, if not the mix's.
fn chart_of(item: &Item) -> Option<ChartId> {
    match item {
        Item::Timing(event) => Some(event.chart.unwrap_or_default()),
        _ => item.as_note().map(|note| note.chart),
    }
}

fn span_of(item: &Item) -> Span {
    match item {
        Item::Timing(event) => Span::point(event.beat.0),
        _ => item.span().unwrap_or_default(),
    }
}

fn with_beats(item: &Item, new_beat: impl Fn(Beat) -> Beat) -> Item {
    let Span { start, end } = span_of(item);
    match item {
        Item::Timing(_) => item.starting_on(new_beat(start)),
        _ => item.with_span(Span { start: new_beat(start), end: end.map(&new_beat) }),
    }
}

impl Ride<'_> {
    fn carry_of(&self, territory: &Territory<'_>) -> Carry {
        self.rework.carries.get(&territory.clip.deck).cloned().unwrap_or_default()
    }

    fn successor(&self, old: &Territory<'_>) -> Option<&Territory<'_>> {
        self.new.iter().find(|new| new.clip.load == old.clip.load)
    }

    fn predecessor(&self, new: &Territory<'_>) -> Option<&Territory<'_>> {
        self.old.iter().find(|old| old.clip.load == new.clip.load)
    }

    /// The stretches of the old timeline that the new one is made of, in order.
    fn pieces(&self) -> Vec<Piece> {
        let first_start =
            |all: &[Territory<'_>]| all.first().map_or(Beat::ZERO, |first| first.beats.start);
        let lead_in = Beat::ZERO..first_start(&self.old).min(first_start(&self.new));
        let mut pieces = vec![Piece { old: lead_in, shift: Beat::ZERO }];
        for new in &self.new {
            let Some(old) = self.predecessor(new) else { continue };
            let carry = self.carry_of(old);
            let repeat = carry.repeat.clone().unwrap_or(old.beats.end..old.beats.end);
            let twice = [
                (old.beats.start..repeat.end, Beat::ZERO),
                (repeat.start..old.beats.end, repeat.end - repeat.start),
            ];
            for (beats, later) in twice.into_iter().filter(|_| carry.factor == Beat::whole(1)) {
                let shift = carry.shift + later;
                let start = beats.start.max(old.beats.start).max(new.beats.start - shift);
                pieces.push(Piece {
                    old: start..beats.end.min(old.beats.end).min(new.beats.end - shift),
                    shift,
                });
            }
        }
        pieces.retain(|piece| !piece.old.is_empty());
        pieces
    }

    /// `item` of the old project, counted in its mix beats.
    fn in_old_mix(&self, item: &Item) -> Item {
        match (item, chart_of(item)) {
            (Item::Marker(marker), _) => {
                item.starting_on(marker.beat(&self.rework.old_arrangement.tempo))
            }
            (_, Some(chart)) if self.clocks.differs(chart) => {
                with_beats(item, |beat| self.clocks.to_old_mix(chart, beat))
            }
            _ => item.clone(),
        }
    }

    /// `item`, which is counted in mix beats, as the new project holds it.
    fn as_stored(&self, item: Item) -> Item {
        match chart_of(&item).filter(|chart| self.clocks.differs(*chart)) {
            Some(chart) => with_beats(&item, |beat| self.clocks.to_new_note(chart, beat)),
            None => item,
        }
    }

    fn carry_along(&mut self, draft: &mut Draft, id: Id, stored: &Item) {
        let item = self.in_old_mix(stored);
        let at = span_of(&item).start;
        let Some(old) = self
            .old
            .get(self.old.partition_point(|old| old.beats.end <= at))
            .filter(|old| old.beats.contains(&at))
        else {
            return;
        };
        let carry = self.carry_of(old);
        let moved = |start: Beat| with_beats(&item, |beat| start + (beat - at) * carry.factor);
        let fits = |place: &Beat| {
            let is_on_its_sound = |new: &Territory<'_>| new.is_heard(*place) || !old.is_heard(at);
            self.successor(old)
                .is_some_and(|new| new.room_for(&item).contains(place) && is_on_its_sound(new))
        };
        let place = Some(carry.apply(at)).filter(fits);
        let copy = carry.again(at).filter(|place| fits(place) && !matches!(item, Item::Marker(_)));
        match (place, stored) {
            (Some(place), Item::Marker(marker)) if matches!(marker.pin, Pin::Time(_)) => {
                let tempo = &draft.arrangement.tempo;
                let has_moved = place != at
                    || tempo.seconds(at) != self.rework.old_arrangement.tempo.seconds(at);
                draft.put(
                    id,
                    if has_moved { marker.moved_to(place, tempo).into() } else { stored.clone() },
                );
            }
            (Some(place), _)
                if place == at && carry == Carry::default() && self.clocks.all_agree() => {}
            (Some(place), _) => draft.put(id, self.as_stored(moved(place))),
            (None, _) => {
                let song = &self.successor(old).unwrap_or(old).clip.name;
                let beat = old.song_beat(at) * carry.factor + carry.song_offset;
                self.set_aside.push(ParkedItem::new(song.clone(), beat, &moved(Beat::ZERO)));
                draft.remove(id);
            }
        }
        self.waiting.extend(copy.map(|place| (moved(place), None)));
    }

    /// Stores what has been set aside, for songs that are still in the library, and nothing twice.
    fn keep_spares(&mut self, draft: &mut Draft) {
        let mut known: BTreeMap<(SongName, Beat), Vec<Item>> = BTreeMap::new();
        for (_, parked) in draft.project().parked_items().filter(|_| !self.set_aside.is_empty()) {
            known.entry((parked.song.clone(), parked.beat)).or_default().push(parked.item.clone());
        }
        for parked in std::mem::take(&mut self.set_aside) {
            let there = known.entry((parked.song.clone(), parked.beat)).or_default();
            if !there.contains(&parked.item) {
                there.push(parked.item.clone());
                draft.add(parked);
            }
        }
    }

    /// Finds the parked items whose beats are played now and were not before.
    fn call_spares(&mut self, project: &Project) {
        let mut waiting = Vec::new();
        for (id, parked) in project.parked_items() {
            for new in self.new.iter().filter(|new| new.clip.name == parked.song) {
                let played_before = |old: &Territory<'_>| {
                    let carry = self.carry_of(old);
                    let old_beat = (parked.beat - carry.song_offset) / carry.factor;
                    !old.places_of(old_beat, &old.room_for(&parked.item)).is_empty()
                };
                let was_there = self.rework.before.get(id).is_some()
                    && self.predecessor(new).is_some_and(played_before);
                let places = new.places_of(parked.beat, &new.room_for(&parked.item));
                waiting.extend(
                    places
                        .into_iter()
                        .filter(|_| !was_there)
                        .map(|place| (parked.item.starting_on(place), Some(id))),
                );
            }
        }
        self.waiting.extend(waiting);
    }

    fn place_waiting(&mut self, draft: &mut Draft) {
        for (item, parked) in std::mem::take(&mut self.waiting) {
            let item = self.as_stored(item);
            let is_free = match &item {
                Item::Note(note) => !collides(draft.project(), None, note),
                Item::Placement(placed) => draft.project().pattern(placed.pattern).is_some(),
                _ => true,
            };
            if is_free {
                draft.add(item);
                parked.into_iter().for_each(|id| draft.remove(id));
            }
        }
    }

    /// A long note that reaches into the next song's chart gives way to it.
    fn free_the_borders(&mut self, draft: &mut Draft) {
        let project = draft.project().clone();
        for chart in project.charts().into_iter().map(|chart| chart.id) {
            for territory in &self.new[..self.new.len().saturating_sub(1)] {
                let border = NoteBeat(self.clocks.to_new_note(chart, territory.beats.end));
                for (id, note) in project
                    .chart(chart)
                    .notes_touching(border, border)
                    .filter(|(_, note)| note.start() < border)
                {
                    let collided_before = self
                        .rework
                        .before
                        .note(id)
                        .is_some_and(|old| collides(&self.rework.before, Some(id), old));
                    if collides(&project, Some(id), note) && !collided_before {
                        let item = with_beats(&Item::Note(note.clone()), |beat| {
                            self.clocks.to_new_mix(chart, beat)
                        });
                        let beat = territory.song_beat(span_of(&item).start);
                        self.set_aside.push(ParkedItem::new(
                            territory.clip.name.clone(),
                            beat,
                            &item,
                        ));
                        draft.remove(id);
                    }
                }
            }
        }
    }
}

fn collides(project: &Project, own: Option<Id>, note: &Note) -> bool {
    let mut near = project.chart(note.chart).notes_touching(note.start(), note.last());
    near.any(|(id, other)| Some(id) != own && other.rail == note.rail && !other.is_tempo())
}

/// Changes or, where `change` gives nothing, removes each parked.
pub fn change_parked(draft: &mut Draft, change: impl Fn(&Arc<ParkedItem>) -> Option<ParkedItem>) {
    for (id, parked) in draft.project().clone().parked_items() {
        draft.set(id, change(parked).map(Item::from));
    }
}

//! Notes, markers, placed patterns and timing events go where their song goes.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use beatloom_formats::model::{
    Arrangement, Beat, Cadence, CadenceKind, ChartId, Clip, Id, Item, Note, NoteBeat, Passage, Pin,
    Project, SongName, Span, Spare, TimingEvent,
};

use super::note_clock::{Clocks, Piece};
use super::rework::{Carry, Rework};
use crate::editor::Draft;
use crate::editor::ops::counted;
use crate::editor::set::middle_of;

/// The stretch of the timeline whose notes are one song's: from the middle of one join to the next.
struct Territory<'a> {
    clip: &'a Clip,
    passages: Vec<Passage>,
    beats: Range<Beat>,
}

impl<'a> Territory<'a> {
    fn all(arrangement: &'a Arrangement) -> Vec<Self> {
        let order = arrangement.running_order();
        let mut start = order.first().map_or(Beat::ZERO, |first| first.start);
        let territory = |(index, clip): (usize, &&'a Clip)| {
            let handover =
                |next: &&Clip| next.start + middle_of((clip.end - next.start).max(Beat::ZERO));
            let end = order.get(index + 1).map_or(Beat::whole(i32::MAX), handover).max(start);
            Self { clip, passages: clip.passages(), beats: std::mem::replace(&mut start, end)..end }
        };
        order.iter().enumerate().map(territory).collect()
    }

    fn is_heard(&self, beat: Beat) -> bool {
        (self.clip.start..self.clip.end).contains(&beat)
    }

    fn song_beat(&self, beat: Beat) -> Beat {
        let passage = self
            .passages
            .iter()
            .rfind(|passage| passage.beats.start <= beat)
            .or(self.passages.first());
        beat - passage.map_or(self.clip.start, |passage| passage.zero)
    }

    /// Each place within `beats` where the clip plays `song_beat`.
    fn places_of(&self, song_beat: Beat, beats: &Range<Beat>) -> Vec<Beat> {
        let place = |passage: &Passage| {
            Some(passage.zero + song_beat).filter(|place| passage.beats.contains(place))
        };
        self.passages.iter().filter_map(place).filter(|place| beats.contains(place)).collect()
    }

    /// Where `item` may lie. Only a chart is cut off in the middle of a join.
    fn room_for(&self, item: &Item) -> Range<Beat> {
        match item {
            Item::Marker(_) | Item::Placement(_) => {
                self.clip.start..self.clip.end.max(self.beats.end)
            }
            _ => self.beats.clone(),
        }
    }
}

struct Ride<'a> {
    rework: &'a Rework,
    old: Vec<Territory<'a>>,
    new: Vec<Territory<'a>>,
    clocks: Clocks,
    /// Copies and spares, which go only where their rail is free. In mix beats.
    waiting: Vec<(Item, Option<Id>)>,
    set_aside: Vec<Spare>,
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
        ride.set_aside.iter().filter(|spare| spare.item.as_note().is_some()).count();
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
                self.set_aside.push(Spare::new(song.clone(), beat, &moved(Beat::ZERO)));
                draft.remove(id);
            }
        }
        self.waiting.extend(copy.map(|place| (moved(place), None)));
    }

    /// Stores what has been set aside, for songs that are still in the library, and nothing twice.
    fn keep_spares(&mut self, draft: &mut Draft) {
        let mut known: BTreeMap<(SongName, Beat), Vec<Item>> = BTreeMap::new();
        for (_, spare) in draft.project().spares().filter(|_| !self.set_aside.is_empty()) {
            known.entry((spare.song.clone(), spare.beat)).or_default().push(spare.item.clone());
        }
        for spare in std::mem::take(&mut self.set_aside) {
            let there = known.entry((spare.song.clone(), spare.beat)).or_default();
            if !there.contains(&spare.item) {
                there.push(spare.item.clone());
                draft.add(spare);
            }
        }
    }

    /// Finds the spares whose beats are played now and were not before.
    fn call_spares(&mut self, project: &Project) {
        let mut waiting = Vec::new();
        for (id, spare) in project.spares() {
            for new in self.new.iter().filter(|new| new.clip.name == spare.song) {
                let played_before = |old: &Territory<'_>| {
                    let carry = self.carry_of(old);
                    let old_beat = (spare.beat - carry.song_offset) / carry.factor;
                    !old.places_of(old_beat, &old.room_for(&spare.item)).is_empty()
                };
                let was_there = self.rework.before.get(id).is_some()
                    && self.predecessor(new).is_some_and(played_before);
                let places = new.places_of(spare.beat, &new.room_for(&spare.item));
                waiting.extend(
                    places
                        .into_iter()
                        .filter(|_| !was_there)
                        .map(|place| (spare.item.starting_on(place), Some(id))),
                );
            }
        }
        self.waiting.extend(waiting);
    }

    fn place_waiting(&mut self, draft: &mut Draft) {
        for (item, spare) in std::mem::take(&mut self.waiting) {
            let item = self.as_stored(item);
            let is_free = match &item {
                Item::Note(note) => !collides(draft.project(), None, note),
                Item::Placement(placed) => draft.project().pattern(placed.pattern).is_some(),
                _ => true,
            };
            if is_free {
                draft.add(item);
                spare.into_iter().for_each(|id| draft.remove(id));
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
                        self.set_aside.push(Spare::new(territory.clip.name.clone(), beat, &item));
                        draft.remove(id);
                    }
                }
            }
        }
    }

    /// Each song's chart begins with its own scroll speed and signature, whatever came before.
    fn restate_timing(&self, draft: &mut Draft) {
        let lasts = |event: &TimingEvent| {
            matches!(event.cadence, Cadence::Scroll(_) | Cadence::Signature(_))
        };
        let mut spares: HashMap<&SongName, Vec<TimingEvent>> = HashMap::new();
        let project = draft.project().clone();
        for (_, spare) in project.spares() {
            if let Item::Timing(event) = &spare.item.starting_on(spare.beat) {
                spares.entry(&spare.song).or_default().push(TimingEvent::clone(event));
            }
        }
        let stored = project.timing_events().map(|(_, event)| &**event);
        let tracks: BTreeSet<_> = stored
            .chain(spares.values().flatten())
            .filter(|event| lasts(event))
            .map(|event| (event.chart, event.cadence.kind()))
            .collect();
        for (owner, kind) in tracks {
            let chart = owner.unwrap_or_default();
            let usual = if kind == CadenceKind::Scroll {
                Cadence::Scroll(1.0)
            } else {
                Cadence::Signature(project.settings().meter)
            };
            let is_of_track =
                |event: &&TimingEvent| event.chart == owner && event.cadence.kind() == kind;
            let in_force = |project: &Project, beat: Beat| {
                latest(project.timing_events().map(|(_, event)| &**event).filter(is_of_track), beat)
            };
            // One that was stated for a border is not needed where the song's own events say the same.
            let borders: Vec<Beat> = self
                .old
                .iter()
                .skip(1)
                .map(|old| self.clocks.to_old_note(chart, old.beats.start))
                .collect();
            for (id, event) in project.timing_events().filter(|(_, event)| is_of_track(&&***event))
            {
                let was_on_a_border = matches!(self.rework.before.get(id), Some(Item::Timing(old)) if borders.contains(&old.beat.0));
                if was_on_a_border
                    && in_force(draft.project(), event.beat.0.previous_line(1 << 16))
                        == Some(event.cadence)
                {
                    draft.remove(id);
                }
            }
            for new in &self.new {
                let start = self.clocks.to_new_note(chart, new.beats.start);
                let skipped = spares.get(&new.clip.name).into_iter().flatten().filter(is_of_track);
                let as_before = |old: &Territory<'_>| {
                    let beat =
                        old.places_of(new.song_beat(new.beats.start), &old.beats).first().copied();
                    in_force(
                        &self.rework.before,
                        self.clocks.to_old_note(chart, beat.unwrap_or(old.beats.start)),
                    )
                };
                let wanted = match self.predecessor(new) {
                    Some(old)
                        if old.song_beat(old.beats.start) <= new.song_beat(new.beats.start) =>
                    {
                        as_before(old)
                    }
                    old => {
                        latest(skipped, new.song_beat(new.beats.start)).or(old.and_then(as_before))
                    }
                };
                let has_its_own = draft
                    .project()
                    .timing_events()
                    .any(|(_, event)| is_of_track(&&**event) && event.beat.0 == start);
                if !has_its_own
                    && in_force(draft.project(), start).unwrap_or(usual) != wanted.unwrap_or(usual)
                {
                    let mut event = TimingEvent::new(NoteBeat(start), wanted.unwrap_or(usual));
                    event.chart = owner;
                    draft.add(event);
                }
            }
        }
    }

    /// The charts' first bar goes with the first song, and no note may come before it.
    fn keep_origin_first(&self, draft: &mut Draft) {
        let origin = draft.project().origin();
        let moved = match (self.old.first(), self.new.first()) {
            _ if origin != self.rework.before.origin() => return,
            (Some(old), Some(new))
                if old.clip.load == new.clip.load && origin.0 > old.clip.start =>
            {
                self.carry_of(old).apply(origin.0)
            }
            (Some(old), Some(new)) if old.clip.load == new.clip.load => {
                if new.clip.start < origin.0 { Beat::ZERO } else { origin.0 }
            }
            _ => Beat::ZERO,
        };
        let wanted = NoteBeat(moved.max(Beat::ZERO));
        if wanted != origin {
            let mut info = draft.project().song_info();
            info.origin = wanted;
            draft.change_project(|project| project.set_song_info(info));
        }
    }
}

fn latest<'a>(events: impl Iterator<Item = &'a TimingEvent>, beat: Beat) -> Option<Cadence> {
    events
        .filter(|event| event.beat.0 <= beat)
        .max_by_key(|event| event.beat)
        .map(|event| event.cadence)
}

fn collides(project: &Project, own: Option<Id>, note: &Note) -> bool {
    let mut near = project.chart(note.chart).notes_touching(note.start(), note.last());
    near.any(|(id, other)| Some(id) != own && other.rail == note.rail && !other.is_tempo())
}

/// Changes or, where `change` gives nothing, removes each spare.
pub fn change_spares(draft: &mut Draft, change: impl Fn(&Arc<Spare>) -> Option<Spare>) {
    for (id, spare) in draft.project().clone().spares() {
        draft.set(id, change(spare).map(Item::from));
    }
}

//! Notes, markers, placed patterns and timing go where their song goes.
//!
//! A change to a set uses this, and so does a comparison of two states whose songs lie differently.

mod carry;
mod clock;
mod comparing;
mod parking;
mod restating;
mod song_timings;
mod territory;

use std::collections::{BTreeMap, BTreeSet, HashSet};

use beatloom_formats::model::{
    Arrangement, Beat, ChartId, DeckId, Id, Item, NoteBeat, Pin, Project,
};

pub use self::carry::{Carry, Recount, SongGrid};
pub use self::clock::Skips;
use self::clock::{Clocks, Rider};
pub use self::comparing::{carried_over, lie_alike, on_the_clock_of, pair_clips};
pub use self::song_timings::{store_curve, stored_curve};
use self::territory::{Territory, border_slack};
use crate::Snapshot;

/// Whether it is one of the things that ride, wherever it is now.
pub fn is_rider(item: &Item) -> bool {
    matches!(
        item,
        Item::Note(_)
            | Item::Unjudged(_)
            | Item::Marker(_)
            | Item::Placement(_)
            | Item::Timing(_)
            | Item::Spare(_)
            | Item::SongTiming(_)
    )
}

/// What has become of one old territory.
struct Move {
    /// Places in the lists of territories.
    old: usize,
    new: Option<usize>,
    /// Without one, each beat of the song is looked for in the new clip.
    carry: Option<Carry>,
    recount: Recount,
    /// Whether what lies over it is to stay on its beats.
    stays: bool,
}

struct Ride<'a> {
    before: &'a Snapshot,
    after: &'a Arrangement,
    old: Vec<Territory<'a>>,
    new: Vec<Territory<'a>>,
    /// One for each old territory.
    moves: Vec<Move>,
    old_clocks: Clocks,
}

/// Moves the riders of `project` from the mix of `before` to its own, which is `after`.
///
/// `carries` tell how each clip has moved. Without them, that is read from the two mixes.
/// Returns the notes that have been parked.
pub fn ride(
    before: &Snapshot,
    project: &mut Project,
    after: &Arrangement,
    carries: Option<&BTreeMap<DeckId, Carry>>,
) -> Vec<Id> {
    Ride::new(before, after, carries).run(project)
}

impl<'a> Ride<'a> {
    fn new(
        before: &'a Snapshot,
        after: &'a Arrangement,
        carries: Option<&BTreeMap<DeckId, Carry>>,
    ) -> Self {
        let old = Territory::all(&before.arrangement);
        let new = Territory::all(after);
        let pairs = pair_clips(&before.arrangement, after);
        let mut moves = Vec::new();
        for (index, territory) in old.iter().enumerate() {
            let load = match carries {
                Some(_) => Some(territory.clip.load),
                None => pairs
                    .iter()
                    .find(|[old, _]| old.load == territory.clip.load)
                    .map(|[_, new]| new.load),
            };
            let successor = new.iter().position(|new| Some(new.clip.load) == load);
            let carry = carries
                .map(|carries| carries.get(&territory.clip.deck).cloned().unwrap_or_default());
            let mut carry = carry.filter(|carry| !carry.by_song);
            let recount = match territory.song().zip(successor.and_then(|place| new[place].song()))
            {
                Some((old, new)) if carry.is_none() => Recount::guessed(old, new),
                Some((old, new)) => Recount::between(old, new),
                None => Recount::NONE,
            };
            if matches!(recount, Recount::ByTime(_)) {
                carry = None;
            }
            moves.push(Move { old: index, new: successor, carry, recount, stays: false });
        }
        Self { before, after, old, new, moves, old_clocks: Clocks::of(&before.project) }
    }

    fn run(self, project: &mut Project) -> Vec<Id> {
        // What the operation itself has changed is where the user wants it.
        let changed: HashSet<Id> = project.changed_since(&self.before.project).collect();
        self.move_origin(project);
        self.recount_parked(project, &changed);
        let retimed =
            if self.has_moved(project) { self.charts_to_retime(project) } else { BTreeSet::new() };
        self.retime(project, &retimed);

        let clocks = Clocks::of(project);
        let mut copies = Vec::new();
        let is_still: Vec<bool> = self.moves.iter().map(|step| self.is_still(step)).collect();
        // Most notes lie over songs that have not moved, and a drag comes here for each frame.
        let stays_put = |item: &Item| {
            let Item::Note(note) = item else { return false };
            retimed.is_empty()
                && !self.old_clocks.differs_for(item)
                && self.move_at(note.span.start).is_none_or(|step| is_still[step.old])
        };
        for (id, item) in self.before.project.items() {
            if stays_put(item) || changed.contains(&id) || !self.rides_by_itself(item, &retimed) {
                continue;
            }
            let rider = self.inside_its_border(self.old_clocks.to_mix(item));
            let Some(step) = self.move_at(rider.start()).filter(|step| !step.stays) else {
                continue;
            };
            let keeps_its_clock = retimed.is_empty() && !matches!(item, Item::Marker(_));
            if !(is_still[step.old] && keeps_its_clock) {
                copies.extend(self.carry_along(project, &clocks, step, id, rider));
            }
        }
        for copy in copies {
            parking::place(project, &clocks, None, copy);
        }
        self.unpark(project, &clocks, &retimed);
        self.park_colliding_holds(project, &clocks);
        self.restate_timing(project, &clocks);
        parking::drop_twins(project, &self.before.project);
        self.newly_parked_notes(project)
    }

    fn inside_its_border(&self, rider: Rider) -> Rider {
        if !self.old_clocks.differs_for(&rider.item) {
            return rider;
        }
        let start = rider.start();
        let next = self.old.get(self.old.partition_point(|old| old.beats.start <= start));
        match next.map(|next| next.beats.start).filter(|border| *border - start < border_slack()) {
            Some(border) => rider.with_beats(|beat| beat.max(border)),
            None => rider,
        }
    }

    fn is_still(&self, step: &Move) -> bool {
        step.new.is_some_and(|new| self.new[new].lies_like(&self.old[step.old]))
            && step.carry.as_ref().is_none_or(|carry| *carry == Carry::default())
            && step.recount.is_none()
    }

    /// Whether the charts' timing has to be written again.
    fn has_moved(&self, project: &Project) -> bool {
        if self.after.tempo != self.before.arrangement.tempo || self.old.len() != self.new.len() {
            return !self.new.is_empty();
        }
        // The timing of a song that is alone is all there, however its clip is trimmed.
        if let ([old], [new], [step]) = (&self.old[..], &self.new[..], &self.moves[..])
            && project.song_timings().next().is_none()
            && step.new.is_some()
        {
            let zeros = |territory: &Territory<'_>| {
                Vec::from_iter(territory.passages.iter().map(|own| own.zero))
            };
            return zeros(old) != zeros(new) || !step.recount.is_none();
        }
        !self.moves.iter().all(|step| self.is_still(step))
    }

    /// BPM notes are written anew, and so are the events that they stand for.
    fn rides_by_itself(&self, item: &Item, retimed: &BTreeSet<ChartId>) -> bool {
        match item {
            Item::Note(note) | Item::Unjudged(note) => !note.is_tempo(),
            Item::Timing(event) => {
                !event.cadence.moves_time()
                    || !retimed.contains(&self.old_clocks.chart_for(event.chart))
            }
            _ => matches!(item, Item::Marker(_) | Item::Placement(_)),
        }
    }

    fn move_at(&self, beat: Beat) -> Option<&Move> {
        let place = self.old.partition_point(|old| old.beats.end <= beat);
        self.old.get(place).filter(|old| old.beats.contains(&beat)).map(|_| &self.moves[place])
    }

    fn move_into(&self, new: usize) -> Option<&Move> {
        self.moves.iter().find(|step| step.new == Some(new))
    }

    /// Where the sound of `beat` is now, and then where it is played again.
    fn destinations(&self, step: &Move, beat: Beat) -> Vec<Beat> {
        let Some(new) = step.new.map(|new| &self.new[new]) else { return Vec::new() };
        if let Some(carry) = &step.carry {
            return [carry.apply(beat)].into_iter().chain(carry.again(beat)).collect();
        }
        let old = &self.old[step.old];
        let song_beat = old.song_beat(beat);
        let recounted = step.recount.apply(song_beat);
        if !old.is_heard(beat) {
            return Vec::from_iter(new.passages.last().map(|last| last.zero + recounted));
        }
        // In a loop each round goes to the same round, and the last also to any further ones.
        let round = old.places_of(song_beat).take_while(|place| *place < beat).count();
        let is_last = old.places_of(song_beat).count() == round + 1;
        new.places_of(recounted).skip(round).take(if is_last { usize::MAX } else { 1 }).collect()
    }

    /// Moves or parks the item. Returns its copies for a part that is now played twice.
    fn carry_along(
        &self,
        project: &mut Project,
        clocks: &Clocks,
        step: &Move,
        id: Id,
        mut rider: Rider,
    ) -> Vec<Rider> {
        let old = &self.old[step.old];
        let at = rider.start();
        let song_beat = old.song_beat(at);
        if matches!(step.recount, Recount::ByTime(_)) && !self.old_clocks.differs_for(&rider.item) {
            rider.start_depth = Skips::of(&old.grid.tempo).depth(song_beat);
        }
        let moved_to = |start: Beat| {
            if step.recount.is_none() {
                return rider.with_beats(|beat| beat + (start - at));
            }
            let first = step.recount.apply(song_beat);
            rider.with_beats(|beat| start + step.recount.apply(song_beat + beat - at) - first)
        };
        let fits = |place: &Beat| {
            step.new.map(|new| &self.new[new]).is_some_and(|new| {
                new.room_for(&rider.item).contains(place)
                    && (new.is_heard(*place) || !old.is_heard(at))
            })
        };
        let mut places = self.destinations(step, at).into_iter();
        let place = places.next().filter(fits);
        let stored = match (place, self.before.project.get(id)) {
            (Some(place), Some(Item::Marker(marker))) if matches!(marker.pin, Pin::Time(_)) => {
                let has_moved =
                    self.after.tempo.seconds(place) != self.before.arrangement.tempo.seconds(at);
                Some(if has_moved {
                    marker.moved_to(place, &self.after.tempo).into()
                } else {
                    Item::Marker(marker.clone())
                })
            }
            (Some(place), _) => clocks.to_stored(moved_to(place)),
            (None, _) => None,
        };
        let item = stored.unwrap_or_else(|| {
            let song = &step.new.map_or(old, |new| &self.new[new]).clip.name;
            parking::parked(song, step.recount.apply(song_beat), &moved_to(Beat::ZERO)).into()
        });
        if project.get(id) != Some(&item) {
            project.set(id, Some(item));
        }
        if matches!(rider.item, Item::Marker(_)) {
            return Vec::new();
        }
        places.filter(fits).map(moved_to).collect()
    }

    /// The charts' first bar goes with the first song, and no note may come before it.
    fn move_origin(&self, project: &mut Project) {
        let origin = project.origin();
        if origin != self.before.project.origin()
            || self.moves.first().is_some_and(|step| step.stays)
        {
            return;
        }
        let moved = match self.moves.first().filter(|step| step.new == Some(0)) {
            Some(step) if origin.0 > self.old[0].clip.start => match &step.carry {
                Some(carry) => carry.apply(origin.0),
                None => {
                    let song_beat = step.recount.apply(self.old[0].song_beat(origin.0));
                    self.new[0].passages.first().map_or(origin.0, |first| first.zero + song_beat)
                }
            },
            Some(_) if self.new[0].clip.start >= origin.0 => origin.0,
            _ => Beat::ZERO,
        };
        let wanted = NoteBeat(moved.max(Beat::ZERO));
        if wanted != origin {
            let mut info = project.song_info();
            info.origin = wanted;
            project.set_song_info(info);
        }
    }
}

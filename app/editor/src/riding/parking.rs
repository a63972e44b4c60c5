//! What lies over a part of a song that is no longer played waits with the song, under its own id.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use beatloom_formats::model::{
    Beat, ChartId, Id, Item, Note, NoteBeat, ParkedItem, Project, SongName, SongTiming,
};

use super::clock::{Clocks, Rider, span_of};
use super::{Move, Recount, Ride, Skips, store_curve, stored_curve};
use crate::timing_curve::TimingCurve;

pub(super) fn parked(song: &SongName, beat: Beat, rider: &Rider) -> ParkedItem {
    let mut parked = ParkedItem::new(song.clone(), beat, &rider.item);
    parked.before_warp_end = rider.start_depth;
    parked
}

fn rider_of(parked: &ParkedItem, start: Beat) -> Rider {
    Rider {
        item: parked.item.starting_on(start),
        start_depth: parked.before_warp_end,
        end_depth: None,
    }
}

fn collides(project: &Project, own: Option<Id>, note: &Note) -> bool {
    let mut near = project.chart(note.chart).notes_touching(note.start(), note.last());
    near.any(|(id, other)| Some(id) != own && other.rail == note.rail && !other.is_tempo())
}

/// Puts the rider on the timeline if there is room for it, under `id` or a new one.
pub(super) fn place(project: &mut Project, clocks: &Clocks, id: Option<Id>, rider: Rider) -> bool {
    let Some(item) = clocks.to_stored(rider) else { return false };
    let has_room = match &item {
        Item::Note(note) => !collides(project, None, note),
        Item::Placement(placed) => project.pattern(placed.pattern).is_some(),
        _ => true,
    };
    match id {
        _ if !has_room => {}
        Some(id) => project.set(id, Some(item)),
        None => _ = project.add(item),
    }
    has_room
}

/// A loop that is taken out parks each of its notes twice.
pub(super) fn drop_twins(project: &mut Project, before: &Project) {
    let is_new = |id: Id, item: &Arc<ParkedItem>| !matches!(before.get(id), Some(Item::Spare(old)) if Arc::ptr_eq(old, item));
    let all = project.clone();
    let (new, old): (Vec<_>, Vec<_>) = all.parked_items().partition(|(id, item)| is_new(*id, item));
    if new.is_empty() {
        return;
    }
    let mut known = BTreeMap::<(&SongName, Beat), Vec<&ParkedItem>>::new();
    for (id, parked) in old.into_iter().chain(new) {
        let there = known.entry((&parked.song, parked.beat)).or_default();
        if there.contains(&&**parked) {
            project.set(id, None);
        } else {
            there.push(parked);
        }
    }
}

impl Ride<'_> {
    /// Keeps what was parked already with its song and on its sound, where the song has changed.
    pub(super) fn recount_parked(&self, project: &mut Project, changed: &HashSet<Id>) {
        for (song_id, old) in self.before.project.songs().filter(|(id, _)| changed.contains(id)) {
            let Some(new) = project.song(song_id).cloned() else { continue };
            let is_its =
                |step: &&Move| self.old[step.old].clip.name == old.name && step.new.is_some();
            let recount = self
                .moves
                .iter()
                .find(is_its)
                .map_or_else(|| Recount::between(old, &new), |step| step.recount.clone());
            let skips = Skips::of(&old.tempo());
            let by_time = matches!(recount, Recount::ByTime(_));
            for (id, item) in self.before.project.parked_items() {
                if item.song != old.name || changed.contains(&id) {
                    continue;
                }
                let mut rider = rider_of(item, item.beat).with_beats(|beat| recount.apply(beat));
                if by_time {
                    rider.start_depth = skips.depth(item.beat);
                }
                let recounted = parked(&new.name, rider.start(), &rider);
                if recounted != **item {
                    project.set(id, Some(recounted.into()));
                }
            }
            for (id, timing) in self.before.project.song_timings() {
                if timing.song() == old.name && new.name != old.name && !changed.contains(&id) {
                    project.set(
                        id,
                        Some(
                            SongTiming::new(&new.name, timing.chart, timing.points.clone()).into(),
                        ),
                    );
                }
            }
            // The tricks that were in the grid of a song that is not played are its charts' timing.
            let is_played = self.old.iter().any(|territory| territory.clip.name == old.name);
            if by_time && old.has_stand_in_tempos() && !is_played {
                for chart in project.charts() {
                    if stored_curve(project, &new.name, chart.id).is_none() {
                        store_curve(project, &new, chart.id, &TimingCurve::of_grid(old));
                    }
                }
            }
        }
    }

    /// Brings back what is parked on beats that are played now and were not before.
    pub(super) fn unpark(
        &self,
        project: &mut Project,
        clocks: &Clocks,
        retimed: &BTreeSet<ChartId>,
    ) {
        let mut playing = BTreeMap::<&SongName, Vec<usize>>::new();
        for (index, new) in self.new.iter().enumerate() {
            playing.entry(&new.clip.name).or_default().push(index);
        }
        for (id, parked) in project.clone().parked_items() {
            if !self.rides_by_itself(&parked.item, retimed) {
                continue;
            }
            let mut free_id = Some(id);
            for index in playing.get(&parked.song).into_iter().flatten() {
                let new = &self.new[*index];
                let room = new.room_for(&parked.item);
                if self.was_left_parked(id, *index) {
                    continue;
                }
                for start in new.places_of(parked.beat).filter(|place| room.contains(place)) {
                    if place(project, clocks, free_id, rider_of(parked, start)) {
                        free_id = None;
                    }
                }
            }
        }
    }

    /// Whether its beat was played already, in what is now territory `new`. Then it had no room,
    /// and the author has gone on without it.
    fn was_left_parked(&self, id: Id, new: usize) -> bool {
        let (Some(Item::Spare(parked)), Some(step)) =
            (self.before.project.get(id), self.move_into(new))
        else {
            return false;
        };
        let old = &self.old[step.old];
        let room = old.room_for(&parked.item);
        let is_a_hold = span_of(&parked.item).end.is_some() && !self.is_still(step);
        step.stays || (!is_a_hold && old.places_of(parked.beat).any(|place| room.contains(&place)))
    }

    /// A long note that reaches into the next song's chart gives way to it.
    pub(super) fn park_colliding_holds(&self, project: &mut Project, clocks: &Clocks) {
        let laid = project.clone();
        let before = &self.before.project;
        for chart in laid.charts() {
            for territory in &self.new[..self.new.len().saturating_sub(1)] {
                let border = NoteBeat(clocks.to_note(chart.id, territory.beats.end));
                for (id, note) in laid.chart(chart.id).notes_touching(border, border) {
                    let collided_before =
                        before.note(id).is_some_and(|old| collides(before, Some(id), old));
                    if note.start() < border && collides(&laid, Some(id), note) && !collided_before
                    {
                        let rider = clocks.to_mix(&Item::Note(note.clone()));
                        let beat = territory.song_beat(rider.start());
                        project.set(id, Some(parked(&territory.clip.name, beat, &rider).into()));
                    }
                }
            }
        }
    }

    pub(super) fn newly_parked_notes(&self, project: &Project) -> Vec<Id> {
        let was_a_note =
            |id: Id| self.before.project.get(id).is_some_and(|item| item.as_note().is_some());
        project.parked_items().map(|(id, _)| id).filter(|id| was_a_note(*id)).collect()
    }
}

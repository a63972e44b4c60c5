//! Laying the riders of one state over the mix of another, so that the two can be compared.

use beatloom_formats::model::{Arrangement, Beat, Clip, Id, Item, Project};

use super::clock::{Clocks, span_of};
use super::territory::Territory;
use super::{Ride, is_rider};
use crate::Snapshot;
use crate::timing_curve::SAME_MOMENT;

/// Each clip of `old` that `new` has too, with its like there.
pub fn pair_clips<'a>(old: &'a Arrangement, new: &'a Arrangement) -> Vec<[&'a Clip; 2]> {
    let mut unpaired: Vec<&Clip> = new.clips.iter().collect();
    let mut partners: Vec<Option<&Clip>> = vec![None; old.clips.len()];
    // A song that was taken out and put back, or added on two branches, has another LOAD row.
    let clues: [fn(&Clip, &Clip) -> bool; 3] = [
        |old, new| old.load == new.load,
        |old, new| old.name == new.name && old.deck == new.deck,
        |old, new| old.name == new.name,
    ];
    for is_it in clues {
        for (clip, partner) in
            old.clips.iter().zip(&mut partners).filter(|(_, partner)| partner.is_none())
        {
            let place = unpaired.iter().position(|other| is_it(clip, other));
            *partner = place.map(|place| unpaired.remove(place));
        }
    }
    old.clips.iter().zip(partners).filter_map(|(clip, partner)| Some([clip, partner?])).collect()
}

/// Whether the same beats of the same songs lie in the same places, so that nothing has ridden.
pub fn lie_alike(old: &Snapshot, new: &Snapshot) -> bool {
    let [before, after] = [old, new].map(|state| Territory::all(&state.arrangement));
    let song_of = |territory: &Territory<'_>| territory.clip.song.as_ref().map(|(id, _)| *id);
    let is_alike = |(old, new): (&Territory<'_>, &Territory<'_>)| {
        old.lies_like(new) && (song_of(old) == song_of(new) || old.clip.name == new.clip.name)
    };
    // Only timing that is stored with its songs follows a master tempo that was changed by hand.
    let follows_the_tempo = new.project.song_timings().next().is_some();
    before.len() == after.len()
        && before.iter().zip(&after).all(is_alike)
        && (!follows_the_tempo || old.arrangement.tempo == new.arrangement.tempo)
}

/// `old` with the mix and the songs of `new`, and its riders where they would then be.
///
/// Riding can be turned off. Where most notes of a song have stayed as it moved, the others stay too.
/// Both must number their charts alike.
pub fn carried_over(old: &Snapshot, new: &Snapshot) -> Snapshot {
    if lie_alike(old, new) {
        return old.clone();
    }
    if let Some((was, is)) = old.arrangement.lone_song().zip(new.arrangement.lone_song())
        && was.song_id == is.song_id
        && !was.song.sounds_like(&is.song)
    {
        return counted_from_the_origin_of(old, new);
    }
    let mut project = old.project.clone();
    project.reserve(new.project.highest_id());
    let is_of_the_mix = |item: &Item| matches!(item, Item::Mix(_) | Item::Join(_));
    for id in new.project.changed_since(&old.project) {
        match new.project.get(id) {
            Some(item) if is_of_the_mix(item) || matches!(item, Item::Song(_)) => {
                project.set(id, Some(item.clone()))
            }
            _ if old.project.get(id).is_some_and(is_of_the_mix) => project.set(id, None),
            _ => {}
        }
    }
    let mut ride = Ride::new(old, &new.arrangement, None);
    if !ride.find_what_stayed(&new.project) {
        return old.clone();
    }
    ride.run(&mut project);
    Snapshot::new(project, old.chart)
}

/// The grid of a song that is alone is its charts' timing, and notes keep their bars when it changes.
fn counted_from_the_origin_of(old: &Snapshot, new: &Snapshot) -> Snapshot {
    let later = new.project.origin() - old.project.origin();
    if later == Beat::ZERO {
        return old.clone();
    }
    let mut project = old.project.clone();
    for (id, item) in old.project.items() {
        if is_rider(item) && (item.span().is_some() || matches!(item, Item::Timing(_))) {
            project.set(id, Some(item.starting_on(span_of(item).start + later)));
        }
    }
    Snapshot { project, ..old.clone() }
}

impl Ride<'_> {
    /// Marks the territories whose riders are on their old beats in `later`, although their sound
    /// is not. Returns whether anything has ridden, or might have.
    fn find_what_stayed(&mut self, later: &Project) -> bool {
        let mut votes = vec![0_i64; self.moves.len()];
        let later_clocks = Clocks::of(later);
        for (id, item) in self.before.project.items() {
            let is_placed =
                item.span().is_some() && item.as_note().is_none_or(|note| !note.is_tempo());
            if !is_placed || !is_rider(item) {
                continue;
            }
            let Some(now) = later.get(id) else { continue };
            let at = self.old_clocks.to_mix(item).start();
            let Some(step) = self.move_at(at) else { continue };
            if self.destinations(step, at).first() != Some(&at) {
                let has_stayed =
                    now.span() == item.span() && later_clocks.to_mix(now).start() == at;
                votes[step.old] += if has_stayed { 1 } else { -1 };
            }
        }
        for (step, votes) in self.moves.iter_mut().zip(&votes) {
            step.stays = *votes > 0;
        }
        votes.iter().any(|votes| *votes < 0) || votes.iter().all(|votes| *votes == 0)
    }
}

/// `old` with the tempos, stops and warps that the charts of `new` have, over the same mix.
///
/// Notes keep their beats, unless most of those that `new` still has have kept their sound.
pub fn on_the_clock_of(old: &Snapshot, new: &Snapshot) -> Snapshot {
    let moves_time = |item: &Item| match item {
        Item::Timing(event) => event.cadence.moves_time(),
        _ => item.as_note().is_some_and(|note| note.is_tempo()),
    };
    let mut project = old.project.clone();
    for id in new.project.changed_since(&old.project) {
        if old.project.get(id).into_iter().chain(new.project.get(id)).any(moves_time) {
            project.set(id, new.project.get(id).cloned());
        }
    }
    let [old_clocks, new_clocks] = [old, new].map(|state| Clocks::of(&state.project));
    for chart in old.project.charts() {
        let [then, now] = [old, new].map(|state| state.project.chart(chart.id));
        let [old_tempo, new_tempo] = [then, now].map(|chart| chart.note_tempo());
        if old_tempo == new_tempo {
            continue;
        }
        let notes =
            || then.notes().chain(then.unjudged_notes()).filter(|(_, note)| !note.is_tempo());
        let vote = |(id, note): (Id, &std::sync::Arc<beatloom_formats::model::Note>)| {
            let start = new.project.note(id).map_or(note.span.start, |now| now.span.start);
            let late = new_tempo.seconds(start).0 - old_tempo.seconds(note.span.start).0;
            match (new.project.note(id), start == note.span.start, late.abs() < 2.0 * SAME_MOMENT.0)
            {
                (Some(_), false, true) => 1,
                (Some(_), true, false) => -1,
                _ => 0,
            }
        };
        if notes().map(vote).sum::<i64>() < 0 {
            continue;
        }
        for (id, item) in notes().filter_map(|(id, _)| Some((id, old.project.get(id)?))) {
            if let Some(moved) = new_clocks.to_stored(old_clocks.to_mix(item))
                && span_of(&moved) != span_of(item)
            {
                project.set(id, Some(moved));
            }
        }
    }
    Snapshot::new(project, old.chart)
}

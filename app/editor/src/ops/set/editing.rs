//! Changing the order of a set, its joins and its tempo.

use std::collections::BTreeSet;

use beatloom_formats::model::{Beat, Bpm, Clip, DeckId, Id, MixRow};

use super::layers::{rehome_layers, take_out};
use super::recutting::recut_the_ends;
use super::rework::{Rework, remainder};
use super::straightening::straighten;
use crate::set::{
    Candidate, Join, OwnStyle, OwnedRow, Pace, Recipe, Set, Side, Steps, Transition, auto_order,
    heard_key, suited_join,
};
use crate::{Draft, Op, Refusal};

const GONE: Refusal = Refusal::Gone("song of the set");

/// For a change that lays the whole set again, which stops in a song's grid would break.
pub(super) fn begin(draft: &mut Draft) -> Rework {
    if draft.arrangement.clips.len() > 1 {
        straighten(draft, &[]);
    }
    Rework::begin(draft)
}

/// An operation on the entry at a place in the set, after which the set is closed up.
pub(super) fn on_entry(
    deck: DeckId,
    change: impl FnOnce(&mut Rework, &mut Draft, usize, &Clip) -> Result<String, Refusal>
    + Send
    + 'static,
) -> Op {
    Op::new(move |draft| {
        let mut rework = begin(draft);
        let place = rework.old.place_of(deck).ok_or(GONE)?;
        let clip = rework.old.entries[place].clip.clone();
        let label = change(&mut rework, draft, place, &clip)?;
        recut_the_ends(&rework, draft);
        rework.close_up(draft);
        rehome_layers(&mut rework, draft);
        rework.finish(draft);
        Ok(label)
    })
}

/// The same for the join that leads into `deck`'s clip. `change` is also given both clips.
fn on_join(
    deck: DeckId,
    change: impl FnOnce(&mut Join, [&Clip; 2], Beat) -> String + Send + 'static,
) -> Op {
    on_entry(deck, |rework, draft, place, incoming| {
        let outgoing = &rework.old.entries[place.checked_sub(1).ok_or(Refusal::NoSongBefore)?].clip;
        let join = rework.exits.get_mut(&outgoing.deck).ok_or(GONE)?;
        Ok(change(join, [outgoing, incoming], draft.project().settings().meter.bar()))
    })
}

pub(super) fn require_unlocked(draft: &Draft, clip: &Clip) -> Result<(), Refusal> {
    if draft.project().settings().set.locked.contains(&clip.deck) {
        return Err(Refusal::Locked(clip.name.title.clone()));
    }
    Ok(())
}

/// Makes `deck`'s song the one at `to`, counted from 0. Locked songs stay at their places.
pub fn move_in_set(deck: DeckId, to: usize) -> Op {
    on_entry(deck, move |rework, draft, place, clip| {
        require_unlocked(draft, clip)?;
        let locked = &draft.project().settings().set.locked;
        let places: Vec<usize> = (0..rework.order.len())
            .filter(|place| !locked.contains(&rework.order[*place]))
            .collect();
        let mut free: Vec<DeckId> = places
            .iter()
            .map(|place| rework.order[*place])
            .filter(|other| *other != deck)
            .collect();
        let among_free =
            places.partition_point(|free| if to > place { *free < to } else { *free <= to });
        let among_free =
            if to > place { among_free } else { among_free.saturating_sub(1) }.min(free.len());
        free.insert(among_free, deck);
        for (place, deck) in places.iter().zip(free) {
            rework.order[*place] = deck;
        }
        Ok(format!("Move \"{}\" to place {}", clip.name.title, places[among_free] + 1))
    })
}

/// The song stays in the project, and its notes come back with it.
pub fn remove_from_set(deck: DeckId) -> Op {
    on_entry(deck, |rework, draft, place, clip| {
        require_unlocked(draft, clip)?;
        take_out(rework, draft, clip);
        rework.order.remove(place);
        Ok(format!("Remove \"{}\" from the set", clip.name.title))
    })
}

pub fn lock_in_set(deck: DeckId, locked: bool) -> Op {
    Op::new(move |draft| {
        let title = draft.arrangement.clip(deck).ok_or(GONE)?.name.title.clone();
        draft.change_settings(|settings| {
            settings.set.locked.remove(&deck);
            settings.set.locked.extend(locked.then_some(deck));
        });
        Ok(format!("{} \"{title}\"", if locked { "Lock" } else { "Unlock" }))
    })
}

pub fn order_set() -> Op {
    Op::labelled("Order the set by key and tempo", |draft| {
        let mut rework = begin(draft);
        let project = draft.project();
        let candidate = |entry: &crate::set::Entry| Candidate {
            bpm: entry.clip.song.as_ref().map_or(entry.bpm(), |(_, song)| song.bpm()),
            key: heard_key(project, &entry.clip),
            is_locked: project.settings().set.locked.contains(&entry.clip.deck),
        };
        let candidates: Vec<_> = rework.old.entries.iter().map(candidate).collect();
        rework.order =
            auto_order(&candidates).into_iter().map(|index| rework.order[index]).collect();
        recut_the_ends(&rework, draft);
        rework.close_up(draft);
        rework.finish(draft);
    })
}

/// Writes the join afresh. Two songs that did not overlap now do.
pub fn set_join_style(deck: DeckId, style: Transition) -> Op {
    on_join(deck, move |join, [_, incoming], bar| {
        let arrives_alike =
            join.style.map(|old| old.settled_by(join.length)).unwrap_or(join.length)
                == style.settled_by(join.length);
        *join = if join.length > Beat::ZERO {
            let ramp =
                join.ramp.take().filter(|ramp| arrives_alike || !ramp.steps_by_hand().is_empty());
            Join { into: join.into, ramp, ..join.restyled(style, join.length) }
        } else if join.shaped_for > Beat::ZERO {
            join.restyled(style, join.shaped_for)
        } else {
            join.restyled(style, bar * Beat::new(Recipe::default().bars, 1))
        };
        format!("{} into \"{}\"", style.name(), incoming.name.title)
    })
}

/// Chooses the join's style and length for its two songs, now and whenever one of them changes.
pub fn set_join_auto(deck: DeckId) -> Op {
    on_entry(deck, |rework, draft, place, incoming| {
        let outgoing = &rework.old.entries[place.checked_sub(1).ok_or(Refusal::NoSongBefore)?].clip;
        let join = rework.exits.get_mut(&outgoing.deck).ok_or(GONE)?;
        let usual = draft.project().settings().meter.bar_start(Recipe::default().bars);
        let wanted =
            join.auto_length.unwrap_or(if join.length > Beat::ZERO { join.length } else { usual });
        let (style, length) = suited_join(draft.project(), [outgoing, incoming], wanted);
        *join = Join { auto_length: Some(wanted), ..join.restyled(style, length) };
        Ok(format!("Auto join into \"{}\"", incoming.name.title))
    })
}

/// Gives the join the rows of a saved style, which keep their shape from then on.
pub fn set_join_own_style(deck: DeckId, style: OwnStyle) -> Op {
    on_entry(deck, move |rework, draft, place, incoming| {
        let outgoing = &rework.old.entries[place.checked_sub(1).ok_or(Refusal::NoSongBefore)?].clip;
        let bpm = draft.arrangement.tempo.bpm_at(outgoing.end.as_f64());
        if style.length <= Beat::ZERO {
            return Err(Refusal::NoLength("A style"));
        }
        let mut join = Join::new(Some(style.based_on()), style.length);
        join.own_style = Some(style.name.clone());
        let of_its_base = style.based_on().rows(style.length, bpm, Default::default());
        join.edited = of_its_base.iter().map(|row| row.control()).collect();
        for row in style.rows(bpm) {
            // This only takes an id. The row is laid with the other joins'.
            let deck = if row.side == Side::Outgoing { outgoing.deck } else { incoming.deck };
            let id = draft.add(MixRow::new(deck, row.span, row.action.clone()));
            draft.remove(id);
            join.edited.insert(row.control());
            join.by_hand.push(OwnedRow { id, row, neighbour: None });
        }
        rework.exits.insert(outgoing.deck, join);
        Ok(format!("{} into \"{}\"", style.name, incoming.name.title))
    })
}

/// Makes the join as near to `length` as keeps the bars of both songs together.
pub fn set_join_length(deck: DeckId, length: Beat) -> Op {
    on_join(deck, move |join, [_, incoming], _| {
        if join.length <= Beat::ZERO && !join.has_rows() {
            join.style = Some(Transition::Crossfade);
        }
        if length > Beat::ZERO {
            join.into = None;
            join.length = length;
            join.auto_length = join.auto_length.and(Some(length));
        } else {
            *join = Join { into: join.into, ..Join::new(None, Beat::ZERO) };
        }
        format!("Change the length of the join into \"{}\"", incoming.name.title)
    })
}

pub fn close_gap(deck: DeckId) -> Op {
    on_join(deck, |join, [_, incoming], _| {
        join.into = None;
        format!("Close the gap before \"{}\"", incoming.name.title)
    })
}

/// Moves `deck`'s song, and those after it, onto the bars of the song before.
pub fn line_up_beats(deck: DeckId) -> Op {
    on_join(deck, |join, [outgoing, incoming], bar| {
        let early =
            remainder(incoming.song_beat(outgoing.end) - outgoing.song_beat(outgoing.end), bar);
        let is_nearer_later = early * Beat::whole(2) <= bar && join.length > early;
        join.length = join.length - early + if is_nearer_later { Beat::ZERO } else { bar };
        format!("Line up the beats of \"{}\"", incoming.name.title)
    })
}

pub fn take_own_tempo(deck: DeckId) -> Op {
    on_entry(deck, move |rework, draft, _, clip| {
        clip.song.as_ref().ok_or(Refusal::Gone("song"))?;
        rework.paces.insert(deck, Pace::Own);
        draft.change_settings(|settings| settings.set.one_tempo = false);
        Ok(format!("Play \"{}\" at its own tempo", clip.name.title))
    })
}

/// Plays every song at `tempo`, or without one each at its own.
pub fn set_one_tempo(tempo: Option<Bpm>) -> Op {
    Op::new(move |draft| {
        if tempo.is_some_and(|bpm| !bpm.is_valid()) {
            return Err(Refusal::NoTempo);
        }
        if tempo.is_some() {
            straighten(draft, &[]);
        }
        let mut rework = begin(draft);
        for entry in
            rework.old.entries.iter().filter(|entry| tempo.is_some() || entry.clip.song.is_some())
        {
            rework.paces.insert(
                entry.clip.deck,
                tempo.map_or(Pace::Own, |bpm| Pace::Set(Steps::steady(bpm))),
            );
        }
        for join in rework.exits.values_mut() {
            join.ramp = None;
        }
        draft.change_settings(|settings| settings.set.one_tempo = tempo.is_some());
        rework.finish(draft);
        Ok(tempo.map_or("Play each song at its own tempo".to_owned(), |bpm| {
            format!("Play the set at {} BPM", bpm.0)
        }))
    })
}

/// Runs `delete`, and closes the set up where it has taken out a song that was joined to another.
pub fn deleting(
    draft: &mut Draft,
    loads: &BTreeSet<Id>,
    asked: &BTreeSet<Id>,
    delete: impl FnOnce(&mut Draft) -> Result<String, Refusal>,
) -> Result<String, Refusal> {
    let arrangement = draft.arrangement.clone();
    let set =
        if loads.is_empty() { Set::default() } else { Set::of(draft.project(), &arrangement) };
    let goes = |clip: &Clip| loads.contains(&clip.load);
    let leaves_a_layer = |clip: &Clip| {
        arrangement
            .clips
            .iter()
            .any(|other| !goes(other) && other.own_time.is_none() && clip.is_layer_of(other))
    };
    let going = || set.entries.iter().filter(|entry| goes(&entry.clip));
    let is_joined = |deck| {
        let exit = set.place_of(deck).and_then(|place| set.entries[place].exit.as_ref());
        exit.into_iter()
            .chain(set.join_into(deck).map(|(_, join)| join))
            .any(|join| join.length >= Beat::ZERO)
    };
    for clip in arrangement.clips.iter().filter(|clip| goes(clip)) {
        for id in set.rows_by_hand(clip) {
            if !asked.contains(&id)
                && let Some(row) = draft.project().get(id).cloned()
            {
                draft.side_effects.removed_item(&row);
            }
        }
    }
    // Where a stem as long as the song stays, so does the song's place.
    if going().count() == 0
        || going().count() == set.entries.len()
        || going().any(|entry| leaves_a_layer(&entry.clip))
    {
        return delete(draft);
    }
    let closes_up = going().any(|entry| is_joined(entry.clip.deck));
    Rework::around(draft, delete, |rework, draft, _| {
        rework.order.retain(|deck| draft.arrangement.clip(*deck).is_some());
        if closes_up {
            recut_the_ends(rework, draft);
            rework.close_up(draft);
            rehome_layers(rework, draft);
        }
    })
}

//! Making clips and joins as another state has them. What rides on the clips goes along.

use std::collections::{BTreeMap, BTreeSet};

use beatloom_formats::model::{Action, Beat, Clip, DeckId, Id, Item, MixRow, Song};

use super::merge::put_or_add;
use crate::compare::{Alignment, Entry, JoinChange, Snapshot, is_edge_of};
use crate::ops::decks::{ClipSettings, free_deck, tidy_decks};
use crate::ops::extent::set_extent;
use crate::ops::set::{Rework, rehome_layers};
use crate::ops::{Shift, delete, move_selected};
use crate::set::{Join, Pace, Set};
use crate::{Draft, Refusal};

/// The clip of the present that is `clip` of `state`, and how much later its song is heard.
fn partner(draft: &Draft, state: &Snapshot, clip: &Clip) -> Option<(Clip, Beat)> {
    let present = draft.snapshot();
    let alignment = Alignment::between(state, &present);
    alignment.pair_on(clip.deck).map(|pair| (pair.to.clone(), pair.shift))
}

/// Gives the project the very rows and joins that `wanted` has, and the grids that they were made for.
pub(super) fn replace_mix(draft: &mut Draft, wanted: &Snapshot) {
    draft.refresh();
    let before = draft.snapshot();
    let set = Set::of(&before.project, &before.arrangement);
    let staying = Alignment::between(&before, wanted);
    for clip in before.arrangement.clips.iter().filter(|clip| staying.pair_on(clip.deck).is_none())
    {
        for row in set.rows_by_hand(clip).into_iter().filter_map(|id| before.project.get(id)) {
            draft.side_effects.removed_item(row);
        }
    }
    let mut loads = BTreeMap::new();
    for clip in &wanted.arrangement.clips {
        loads.extend(song_for(draft, clip, wanted, true).map(|load| (clip.load, load)));
    }
    let is_of_the_mix = |item: &Item| matches!(item, Item::Mix(_) | Item::Join(_));
    let mut new = Vec::new();
    for id in wanted
        .project
        .changed_since(&before.project)
        .chain(loads.keys().copied())
        .collect::<BTreeSet<Id>>()
    {
        if before.project.get(id).is_some_and(is_of_the_mix) {
            draft.remove(id);
        }
        match (wanted.project.get(id), loads.remove(&id)) {
            (Some(Item::Mix(row)), Some(action)) => {
                new.push(Entry { id, item: MixRow { action, ..MixRow::clone(row) }.into() })
            }
            (Some(item), _) if is_of_the_mix(item) => new.push(Entry { id, item: item.clone() }),
            _ => {}
        }
    }
    for entry in new {
        put_or_add(draft, entry);
    }
    let theirs = wanted.project.settings();
    draft.change_settings(|settings| {
        settings.clip_lanes.clone_from(&theirs.clip_lanes);
        settings.clip_stretch.clone_from(&theirs.clip_stretch);
        settings.set.clone_from(&theirs.set);
    });
    if draft.rides && !draft.project().shares_mix(&before.project) {
        draft.ride_from(&before, None);
    }
    draft.mark_settled();
}

pub(super) fn take_join(
    draft: &mut Draft,
    change: &JoinChange,
    wanted: &Join,
    frame: &Snapshot,
) -> Result<(), Refusal> {
    draft.refresh();
    let [outgoing, incoming] =
        [&change.outgoing, &change.incoming].map(|clip| partner(draft, frame, clip));
    let ((outgoing, _), (incoming, _)) = outgoing.zip(incoming).ok_or(Refusal::Gone("join"))?;
    let mut rework = Rework::begin(draft);
    let (before, _) = rework.old.join_into(incoming.deck).ok_or(Refusal::Gone("join"))?;
    if before.clip.deck != outgoing.deck {
        return Err(Refusal::Gone("join"));
    }
    rework.exits.insert(outgoing.deck, Join { into: Some(incoming.deck), ..wanted.clone() });
    rework.close_up(draft);
    rework.finish(draft);
    Ok(())
}

pub(super) fn remove_clip(draft: &mut Draft, clip: &Clip, state: &Snapshot) -> Result<(), Refusal> {
    draft.refresh();
    let Some((own, _)) = partner(draft, state, clip) else { return Ok(()) };
    delete([own.load].into()).run(draft).map(drop)
}

/// The clip gets the edges and the place that it has in `state`, and `with_rows` its effects too.
pub(super) fn take_clip(
    draft: &mut Draft,
    wanted: &Clip,
    state: &Snapshot,
    with_rows: bool,
) -> Result<(), Refusal> {
    draft.refresh();
    let set = Set::of(&state.project, &state.arrangement);
    let own = partner(draft, state, wanted);
    let joins = |set: &Set, deck: DeckId| {
        let exit = set.place_of(deck).and_then(|place| set.entries[place].exit.as_ref());
        Vec::from_iter(
            exit.into_iter()
                .chain(set.join_into(deck).map(|(_, join)| join))
                .map(|join| join.length),
        )
    };
    let then = joins(&set, wanted.deck);
    let now =
        own.as_ref().map(|(own, _)| joins(&Set::of(draft.project(), &draft.arrangement), own.deck));
    let is_joined = |lengths: &[Beat]| {
        !lengths.is_empty() && lengths.iter().all(|length| *length >= Beat::ZERO)
    };
    if is_joined(&then)
        && now.as_deref().is_none_or(is_joined)
        && !draft.arrangement.clips.is_empty()
    {
        return take_into_the_set(draft, wanted, state, &set, with_rows);
    }
    if let Some((own, shift)) = own.filter(|(_, shift)| *shift != Beat::ZERO) {
        draft.select([own.load]);
        move_selected(Shift { beats: -shift, ..Shift::default() }).run(draft)?;
    }
    let write = |draft: &mut Draft| Ok(write_clip(draft, wanted, state, with_rows, |_| false));
    let deck = Rework::around(draft, write, |rework, _, deck| {
        rework.lanes.insert(*deck, wanted.lane);
        rework.carry(*deck).by_song = true;
    })?;
    tidy_decks(draft, &BTreeMap::from([(deck, wanted.lane)]));
    Ok(())
}

/// Puts the song after the one that it followed, with the joins that it had, and closes the set up.
fn take_into_the_set(
    draft: &mut Draft,
    wanted: &Clip,
    state: &Snapshot,
    set: &Set,
    with_rows: bool,
) -> Result<(), Refusal> {
    let place = set.place_of(wanted.deck).ok_or(Refusal::Gone("song of the set"))?;
    let deck_now =
        |place: usize| Some(partner(draft, state, &set.entries.get(place)?.clip)?.0.deck);
    let decks: Vec<Option<DeckId>> = (0..set.entries.len()).map(deck_now).collect();
    let mut rework = Rework::begin(draft);
    let deck = write_clip(draft, wanted, state, with_rows, |id| set.is_of_a_join(id));
    draft.refresh();

    let old_place = rework.order.iter().position(|other| *other == deck);
    rework.order.retain(|other| *other != deck);
    let place_now = |deck: &DeckId| rework.order.iter().position(|other| other == deck);
    let after =
        decks[..place].iter().rev().flatten().find_map(place_now).map_or(0, |before| before + 1);
    let before =
        decks[place + 1..].iter().flatten().find_map(place_now).unwrap_or(rework.order.len());
    let new_place = old_place.filter(|old| (after..=before).contains(old)).unwrap_or(after);
    rework.order.insert(new_place, deck);
    if old_place != Some(new_place) {
        let previous = new_place.checked_sub(1).map(|before| rework.order[before]);
        let next = rework.order.get(new_place + 1).copied();
        let entry = place.checked_sub(1).filter(|before| decks[*before] == previous);
        let exit = if decks.get(place + 1).copied().flatten() == next { Some(place) } else { None };
        for (old, outgoing, incoming) in [(entry, previous, Some(deck)), (exit, Some(deck), next)] {
            if let (Some(join), Some(outgoing), Some(_)) =
                (old.and_then(|old| set.entries[old].exit.clone()), outgoing, incoming)
            {
                rework.exits.insert(outgoing, Join { into: incoming, ..join });
            }
        }
    }
    let shift = draft.arrangement.clip(deck).map_or(Beat::ZERO, |own| own.start - wanted.start);
    let pace = match &set.entries[place].pace {
        Pace::Own => Pace::Own,
        Pace::Set(steps) => Pace::Set(steps.moved(|beat| beat + shift)),
    };
    rework.paces.insert(deck, pace);
    rework.carry(deck).by_song = true;
    rework.lanes.insert(deck, wanted.lane);
    rework.close_up(draft);
    rehome_layers(&mut rework, draft);
    rework.finish(draft);
    Ok(())
}

/// Writes the clip over the sound that it has now, or where it was if it is gone. Returns its deck.
fn write_clip(
    draft: &mut Draft,
    wanted: &Clip,
    state: &Snapshot,
    with_rows: bool,
    is_left_out: impl Fn(Id) -> bool,
) -> DeckId {
    draft.refresh();
    let own = partner(draft, state, wanted);
    let shift = own.as_ref().map_or(Beat::ZERO, |(_, shift)| (*shift).max(-wanted.start));
    let deck = own.as_ref().map_or_else(|| free_deck(draft), |(own, _)| own.deck);
    let is_taken = |clip: &Clip, row: &MixRow| with_rows || own.is_none() || is_edge_of(clip, row);
    let mut edges = BTreeMap::new();
    if let Some((own, _)) = &own {
        if !with_rows {
            set_extent(draft, own, wanted.start + shift, wanted.end + shift);
            draft.refresh();
        }
        let rows = draft.arrangement.clip(deck).cloned().unwrap_or_else(|| own.clone());
        for (id, _) in rows.rows.iter().filter(|(_, row)| is_taken(&rows, row)) {
            draft.remove(*id);
        }
        edges.extend([(wanted.load, own.load), (wanted.unload, own.unload)]);
        for id in edges.values() {
            draft.remove(*id);
        }
    } else {
        ClipSettings::of(state.project.settings(), wanted.deck).give_to(draft, deck);
    }
    let load = song_for(draft, wanted, state, false);
    for id in [wanted.load, wanted.unload].into_iter().chain(wanted.rows.iter().map(|(id, _)| *id))
    {
        let Some(row) =
            state.project.mix_row(id).filter(|row| is_taken(wanted, row) && !is_left_out(id))
        else {
            continue;
        };
        let action = match &load {
            Some(load) if id == wanted.load => load.clone(),
            _ => row.action.clone(),
        };
        let row = MixRow { deck, action, span: row.span.shifted(shift), ..MixRow::clone(row) };
        let own = put_or_add(
            draft,
            Entry { id: edges.get(&id).copied().unwrap_or(id), item: row.into() },
        );
        if id == wanted.load {
            draft.select([own]);
        }
    }
    deck
}

/// A LOAD of the clip's song as the library has it now, or `with_its_grid` of then. A song that is
/// gone is brought back, with its analysis.
fn song_for(
    draft: &mut Draft,
    clip: &Clip,
    state: &Snapshot,
    with_its_grid: bool,
) -> Option<Action> {
    let (id, song) = clip.song.as_ref()?;
    let project = draft.project().clone();
    let known =
        project.song(*id).map(|song| (*id, song)).or(project.find_song(&song.name, song.bpm()));
    let own = match known {
        Some((own_id, own))
            if with_its_grid
                && (own.first_beat, own.tempo()) != (song.first_beat, song.tempo()) =>
        {
            let regridded =
                Song { first_beat: song.first_beat, grid: song.grid.clone(), ..Song::clone(own) };
            draft.put(own_id, regridded.clone());
            draft.remark(format!("\"{}\" has its grid of then too", own.name.title));
            regridded
        }
        Some((_, own)) => Song::clone(own),
        None => {
            put_or_add(draft, Entry { id: *id, item: Item::Song(song.clone()) });
            let analysis = state.project.settings().analysis(&song.name).cloned();
            draft.change_settings(|settings| _ = settings.set_analysis(&song.name, analysis));
            Song::clone(song)
        }
    };
    Some(Action::Load { bpm: own.bpm(), song: own.name })
}

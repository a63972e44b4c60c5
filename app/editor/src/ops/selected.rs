//! Moving and deleting whatever is selected.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use beatloom_formats::model::{
    Arrangement, Beat, Clip, Id, Item, Kind, MixRow, Note, Pin, Project, RailId, Span,
};

use super::counted;
use super::decks::tidy_decks;
use super::set::{Rework, deleting};
use super::timing_selection::{delete_events, first_selected_event, move_selected_events};
use crate::wording::{beat_name, item_name};
use crate::{Draft, Op, Refusal};

/// A clip is selected by its LOAD row.
pub(super) fn clips_among<'a>(
    arrangement: &'a Arrangement,
    ids: &'a BTreeSet<Id>,
) -> impl Iterator<Item = &'a Clip> {
    arrangement.clips.iter().filter(|clip| ids.contains(&clip.load))
}

/// `ids` and every row of the clips among them.
pub(super) fn with_clip_rows(arrangement: &Arrangement, ids: &BTreeSet<Id>) -> BTreeSet<Id> {
    let rows = clips_among(arrangement, ids)
        .flat_map(|clip| clip.rows.iter().map(|(id, _)| *id).chain([clip.unload]));
    rows.chain(ids.iter().copied()).collect()
}

/// What to call `ids` in a label: `12 notes`, `Low-pass`, `"Night Loom"`.
pub fn describe(project: &Project, ids: &BTreeSet<Id>) -> String {
    let noun = |id: &Id| match project.get(*id) {
        Some(Item::Note(_) | Item::Unjudged(_)) => "note",
        Some(Item::Mix(row)) if row.kind() == Kind::Load => "clip",
        Some(Item::Song(_)) => "song",
        Some(Item::Marker(_)) => "marker",
        Some(Item::Placement(_)) => "placement",
        Some(Item::Pattern(_)) => "pattern",
        Some(Item::Value(_)) => "key",
        Some(Item::Timing(_)) => "timing event",
        _ => "row",
    };
    let Some(first) = ids.first() else { return "nothing".to_owned() };
    match project.get(*first) {
        Some(item) if ids.len() == 1 => item_name(item),
        _ if ids.iter().all(|id| noun(id) == noun(first)) => counted(ids.len(), noun(first)),
        _ => counted(ids.len(), "item"),
    }
}

/// The tempo at beat 0 can be changed, but a project cannot do without it.
fn is_first_tempo(project: &Project, id: Id) -> bool {
    let at_zero = || project.mix().take_while(|(_, row)| row.span.start <= Beat::ZERO);
    let first =
        || at_zero().find(|(_, row)| row.kind() == Kind::Tempo && row.span.start == Beat::ZERO);
    project.mix_row(id).is_some_and(|row| row.kind() == Kind::Tempo)
        && first().is_some_and(|(first, _)| first == id)
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shift {
    pub beats: Beat,
    /// Places in the list of rails.
    pub rails: isize,
    pub lanes: isize,
}

/// Moves the selection as far along `shift` as it can go as a whole. A clip takes its rows along.
pub fn move_selected(shift: Shift) -> Op {
    Op::new(move |draft| {
        let before = draft.arrangement.clone();
        let selection = draft.selection.clone();
        if clips_among(&before, &selection).next().is_none() {
            return with_holds(draft, &selection, move_alone(shift));
        }
        let label = format!("Move {}", describe(draft.project(), &selection));
        let carry_along = |rework: &mut Rework, draft: &mut Draft, _: &String| {
            for (old, new) in clips_among(&before, &selection)
                .filter_map(|old| Some((old, draft.arrangement.clip(old.deck)?)))
            {
                rework.carry(old.deck).shift = new.start - old.start;
                rework.lanes.insert(old.deck, new.lane);
            }
        };
        Rework::around(draft, |draft| move_alone(shift).run(draft), carry_along)?;
        let starts =
            selection.iter().filter_map(|id| Some(draft.project().mix_row(*id)?.span.start));
        Ok(format!("{label} to {}", beat_name(&before.bars, starts.min().unwrap_or_default())))
    })
}

/// Notes alone need no look at the mix.
fn with_holds(draft: &mut Draft, ids: &BTreeSet<Id>, op: Op) -> Result<String, Refusal> {
    let has_rows = ids.iter().any(|id| draft.project().mix_row(*id).is_some());
    if has_rows { super::keeping_holds(op) } else { op }.run(draft)
}

fn place_among(rails: &[RailId], note: &Note) -> Option<usize> {
    if note.is_tempo() { None } else { rails.iter().position(|rail| *rail == note.rail) }
}

/// As much of `shift` as keeps every item after beat 0, on a rail, and inside a clip that stays.
fn within_room(
    mut shift: Shift,
    items: &[(Id, &Item, Span)],
    rails: &[RailId],
    arrangement: &Arrangement,
    moving: &BTreeSet<Id>,
) -> Shift {
    for (_, item, span) in items {
        shift.beats = shift.beats.max(-span.start.max(Beat::ZERO));
        if let Some(place) = item.as_note().and_then(|note| place_among(rails, note)) {
            shift.rails = shift.rails.clamp(-(place as isize), (rails.len() - 1 - place) as isize);
        }
        if let Item::Mix(row) = item
            && !matches!(row.kind(), Kind::Tempo | Kind::Load | Kind::Unload)
            && let Some(clip) =
                arrangement.clip(row.deck).filter(|clip| !moving.contains(&clip.load))
        {
            let earliest = (clip.start - span.start).min(Beat::ZERO);
            shift.beats = shift.beats.clamp(earliest, (clip.end - span.last()).max(Beat::ZERO));
        }
    }
    shift
}

fn move_alone(shift: Shift) -> Op {
    Op::new(move |draft| {
        let project = draft.project().clone();
        let arrangement = draft.arrangement.clone();
        let selection = draft.selection.clone();
        let moving = with_clip_rows(&arrangement, &selection);
        let items = moving.iter().filter(|id| !is_first_tempo(&project, **id));
        let items: Vec<_> = items
            .filter_map(|id| project.get(*id).and_then(|item| Some((*id, item, item.span()?))))
            .collect();
        let rails: Vec<_> = draft.chart().rails().iter().map(|rail| rail.id).collect();
        let earliest = first_selected_event(draft).map(|beat| -beat.0.max(Beat::ZERO));
        let shift = Shift { beats: shift.beats.max(earliest.unwrap_or(shift.beats)), ..shift };
        let Shift { beats, rails: by_rails, .. } =
            within_room(shift, &items, &rails, &arrangement, &moving);
        for (id, item, span) in &items {
            let mut moved = item.with_span(span.shifted(beats));
            match &mut moved {
                Item::Note(note) | Item::Unjudged(note) => {
                    if let Some(rail) = place_among(&rails, note)
                        .and_then(|place| rails.get(place.checked_add_signed(by_rails)?))
                    {
                        Arc::make_mut(note).rail = *rail;
                    }
                }
                Item::Mix(row) if row.kind() == Kind::Tempo => {
                    let in_the_way = |(other, step): (Id, &Arc<MixRow>)| {
                        step.kind() == Kind::Tempo
                            && step.span.start == row.span.start
                            && (!moving.contains(&other) || is_first_tempo(&project, other))
                    };
                    if project.mix().any(in_the_way) {
                        return Err(Refusal::TempoInTheWay);
                    }
                }
                _ => {}
            }
            draft.put(*id, moved);
        }
        for (id, marker) in project.markers().filter(|(id, _)| selection.contains(id)) {
            if matches!(marker.pin, Pin::Time(_)) && beats != Beat::ZERO {
                let to = (marker.beat(&arrangement.tempo) + beats).max(Beat::ZERO);
                draft.put(id, marker.moved_to(to, &arrangement.tempo));
            }
        }
        let lanes: BTreeMap<_, _> = clips_among(&arrangement, &selection)
            .map(|clip| (clip.deck, clip.lane.saturating_add_signed(shift.lanes)))
            .collect();
        if !lanes.is_empty() && (beats != Beat::ZERO || shift.lanes != 0) {
            tidy_decks(draft, &lanes);
        }
        let label = format!("Move {}", describe(draft.project(), &selection));
        move_selected_events(draft, beats)?;
        Ok(label)
    })
}

/// Deletes `ids`. A clip goes with its rows, and a song with its clips. A set closes up.
pub fn delete(ids: BTreeSet<Id>) -> Op {
    Op::new(move |draft| {
        let goes = |clip: &&Clip| {
            ids.contains(&clip.load)
                || clip.song.as_ref().is_some_and(|(song, _)| ids.contains(song))
        };
        let loads = draft.arrangement.clips.iter().filter(goes).map(|clip| clip.load).collect();
        for clip in draft
            .arrangement
            .clone()
            .clips
            .iter()
            .filter(|clip| goes(clip) && !ids.contains(&clip.load))
        {
            draft.side_effects.removed_one(format!("the clip of \"{}\"", clip.name.title));
        }
        let names: Vec<_> =
            ids.iter().filter_map(|id| Some(draft.project().song(*id)?.name.clone())).collect();
        let label = deleting(draft, &loads, &ids, |draft| {
            with_holds(draft, &ids, delete_alone(ids.clone()))
        })?;
        let project = draft.project().clone();
        for (id, _) in project.parked_items().filter(|(_, parked)| names.contains(&parked.song)) {
            draft.remove_unasked(id);
        }
        for (id, _) in project.song_timings().filter(|(_, timing)| names.contains(&timing.song())) {
            draft.remove(id);
        }
        Ok(label)
    })
}

fn delete_alone(ids: BTreeSet<Id>) -> Op {
    Op::new(move |draft| {
        let project = draft.project().clone();
        let arrangement = draft.arrangement.clone();
        let of_songs = arrangement
            .clips
            .iter()
            .filter(|clip| clip.song.as_ref().is_some_and(|(song, _)| ids.contains(song)));
        let with_clips: BTreeSet<Id> =
            of_songs.map(|clip| clip.load).chain(ids.iter().copied()).collect();
        let mut doomed = with_clip_rows(&arrangement, &with_clips);
        doomed.retain(|id| !is_first_tempo(&project, *id));
        doomed.retain(|id| !matches!(project.get(*id), Some(Item::Timing(_))));
        let had_events = delete_events(draft, &ids)?;
        if doomed.is_empty() && !had_events && !ids.is_empty() {
            return Err(Refusal::FirstTempo);
        }
        for id in doomed.iter() {
            draft.remove(*id);
        }
        for (_, song) in project.songs().filter(|(id, _)| doomed.contains(id)) {
            draft.change_settings(|settings| _ = settings.set_analysis(&song.name, None));
        }
        if clips_among(&arrangement, &with_clips).next().is_some() {
            tidy_decks(draft, &BTreeMap::new());
        }
        Ok(format!("Delete {}", describe(&project, &ids)))
    })
}

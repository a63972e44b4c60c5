//! Notes.

use beatloom_formats::interchange::{is_in_a_fake_range, tag_entries};
use beatloom_formats::model::{Beat, ChartView, Foot, Id, Note, Span};

use super::{Edge, counted, resize};
use crate::wording::FROM_THE_EDIT;
use crate::{Op, Refusal};

pub fn add_note(note: Note) -> Op {
    Op::new(move |draft| {
        if !note.is_tempo() && draft.chart().note_at(note.rail, note.start()).is_some() {
            return Err(Refusal::NoteInTheWay);
        }

        let id = draft.add_note(note);
        draft.select([id]);
        Ok(FROM_THE_EDIT.to_owned())
    })
}

/// The long note that is being held where `note` starts.
fn held_under(chart: ChartView<'_>, note: &Note) -> Option<(Id, Span)> {
    let mut here = chart.notes_touching(note.start(), note.start());
    let held = here.find(|(_, other)| other.rail == note.rail && other.start() < note.start());
    held.map(|(id, held)| (id, held.span))
}

/// Adds `note` so that nothing on its rail overlaps: a long note ends a line of `snap` before the next.
pub fn put_note(mut note: Note, snap: u32) -> Op {
    Op::new(move |draft| {
        if draft.arrangement.timing.warps().contains(note.start()) {
            return Err(Refusal::InsideAWarp);
        }
        if note.kind == Note::ROLL && note.span.end.is_none() {
            note.span.end = Some(note.span.start.next_line(snap));
        }
        if tag_entries(draft.chart()).is_some_and(|tags| is_in_a_fake_range(&tags, note.start())) {
            note.set_in_a_fake_range(true);
        }
        if let Some((id, _)) = held_under(draft.chart(), &note) {
            resize(id, Edge::End, note.span.start.previous_line(snap)).run(draft)?;
        }
        let is_covered = |other: &Note| {
            other.rail == note.rail && other.start() > note.start() && !other.is_tempo()
        };
        let covered = draft
            .chart()
            .notes_touching(note.start(), note.last())
            .find(|(_, other)| is_covered(other));
        let limit: Option<Beat> = covered.map(|(_, other)| other.span.start.previous_line(snap));
        if let Some(limit) = limit {
            note.span.end = Some(limit).filter(|end| *end > note.span.start);
            if note.span.end.is_none() && has_a_length(&note.kind) {
                note.kind = Note::TAP.to_owned();
            }
        }
        add_note(note).run(draft)
    })
}

/// What a digit does: removes the note that starts there, ends a long one there, or places `note`.
pub fn toggle_note(note: Note, snap: u32) -> Op {
    Op::new(move |draft| {
        let start = note.start();
        let is_there = |other: &Note| other.rail == note.rail && other.start() == start;
        let unjudged = || draft.chart().unjudged_notes().find(|(_, other)| is_there(other));
        let there = draft.chart().note_at(note.rail, start).or_else(|| Some(unjudged()?.0));
        if let Some(id) = there {
            draft.remove(id);
            return Ok(FROM_THE_EDIT.to_owned());
        }
        match held_under(draft.chart(), &note).filter(|(_, held)| held.last() > start.0) {
            Some((id, _)) => resize(id, Edge::End, start.0).run(draft),
            None => put_note(note, snap).run(draft),
        }
    })
}

/// Adds and selects them all, as one step.
pub fn add_notes(notes: Vec<Note>) -> Op {
    Op::labelled(format!("Add {}", counted(notes.len(), "suggested note")), move |draft| {
        let ids: Vec<_> = notes.into_iter().map(|note| draft.add_note(note)).collect();
        draft.select(ids);
    })
}

/// Changes the field called `what` in every selected note.
pub fn change_notes(what: &'static str, change: impl Fn(&mut Note) + Send + 'static) -> Op {
    Op::new(move |draft| {
        let mut count = 0;
        for id in draft.selection.clone().iter() {
            if let Some(mut note) = draft.project().note(*id).map(|note| Note::clone(note)) {
                change(&mut note);
                draft.put(*id, note);
                count += 1;
            }
        }
        Ok(format!("Set the {what} of {}", counted(count, "note")))
    })
}

/// Whether a note of this type is nothing without an end.
pub fn has_a_length(kind: &str) -> bool {
    [Note::HOLD, Note::ROLL].contains(&kind)
}

/// Whether the games give a note of this type no end.
pub fn has_no_length(kind: &str) -> bool {
    [Note::MINE, Note::LIFT, Note::FAKE].contains(&kind)
}

/// A tap that becomes long lasts a beat, or until a line of `snap` before the next note on its rail.
pub fn set_note_type(kind: String, snap: u32) -> Op {
    Op::new(move |draft| {
        let warps = draft.arrangement.timing.warps();
        let tags = tag_entries(draft.chart()).unwrap_or_default();
        let (mut count, mut cramped) = (0, 0);
        for id in draft.selection.clone().iter() {
            let Some(note) = draft.project().get(*id).and_then(|item| item.as_note()) else {
                continue;
            };
            if note.is_tempo() || warps.contains(note.start()) {
                continue;
            }
            let mut note = Note { kind: kind.clone(), ..Note::clone(note) };
            note.set_in_a_fake_range(is_in_a_fake_range(&tags, note.start()));
            if kind == Note::TAP || has_no_length(&kind) {
                note.span.end = None;
            } else if has_a_length(&kind) && note.span.end.is_none() {
                note.span.end = room_for_a_hold(draft.chart(), &note, snap);
                if note.span.end.is_none() {
                    cramped += 1;
                    continue;
                }
            }
            draft.put_note(*id, note);
            count += 1;
        }
        if cramped > 0 {
            draft.remark(format!(
                "No room for a length, so left as they were: {}",
                counted(cramped, "note")
            ));
        }
        Ok(format!("Set the type of {}", counted(count, "note")))
    })
}

fn room_for_a_hold(chart: ChartView<'_>, note: &Note, snap: u32) -> Option<Beat> {
    let usual = note.start() + Beat::whole(1);
    let is_next =
        |other: &Note| other.rail == note.rail && other.start() > note.start() && !other.is_tempo();
    let next = chart.notes_touching(note.start(), usual).find(|(_, other)| is_next(other));
    let Some((_, next)) = next else { return Some(usual.0) };
    let ends = [snap, 4, 8].map(|division| next.span.start.previous_line(division));
    ends.into_iter().find(|end| *end > note.span.start)
}

/// With `None`, the footing is free again to choose for the selected notes.
pub fn fix_foot(foot: Option<Foot>) -> Op {
    change_notes("foot", move |note| note.set_foot(foot))
}

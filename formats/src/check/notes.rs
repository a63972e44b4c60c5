//! Rules about the chart.

use std::collections::HashMap;

use super::ranking::released_before;
use super::{Problem, Subject};
use crate::model::{Id, Note, RailId, Span};

pub(super) fn collisions(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    // For each rail: the latest note, and the one that is held longest.
    let mut rails: HashMap<RailId, (Span, (Id, &Note))> = HashMap::new();
    for (id, note) in subject.notes.iter().copied().filter(|(_, note)| !note.is_tempo()) {
        let rail = note.rail;
        let span = note.span;
        let Some((latest, (held_id, held))) = rails.get_mut(&rail) else {
            rails.insert(rail, (span, (id, note)));
            continue;
        };
        if latest.start == span.start {
            let message = format!("Rail {rail} has a duplicate note on this beat; delete one");
            found.push(
                Problem::warning("duplicate-note", id, message)
                    .fixed_by("Delete", subject.removing(id)),
            );
        } else if span.start < held.span.last() {
            let message = format!(
                "The note overlaps the long note from beat {} on rail {rail}; move one",
                held.span.start
            );
            let shorter = subject.replacing(*held_id, released_before(held, span.start));
            let problem = Problem::warning(Problem::OVERLAPPING_NOTES, id, message);
            found.push(problem.fixed_by("Shorten the long note", shorter));
        }
        *latest = span;
        if span.last() > held.span.last() {
            (*held_id, *held) = (id, note);
        }
    }
}

pub(super) fn after_the_end(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let arrangement = &subject.arrangement;
    if arrangement.clips.is_empty() {
        return;
    }
    let end = arrangement.length();
    let late =
        |note: &Note| arrangement.note_tempo.seconds(note.span.last()).frames() > end.frames();
    for (id, _) in subject.notes.iter().copied().filter(|(_, note)| !note.is_tempo() && late(note))
    {
        let message =
            format!("The note is after the end of the mix at {end}; move it or lengthen a clip");
        found.push(
            Problem::warning("note-after-end", id, message)
                .fixed_by("Delete", subject.removing(id)),
        );
    }
}

pub(super) fn tempo_lookalikes(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, note) in subject.notes.iter().copied() {
        if note.kind.starts_with(Note::TEMPO) && !note.is_tempo() {
            let message = format!(
                "The type \"{}\" is an ordinary note; only a type of exactly BPM changes the tempo",
                note.kind
            );
            found.push(Problem::warning("bpm-prefix", id, message));
        }
    }
}

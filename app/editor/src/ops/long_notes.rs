//! Changing many notes' lengths at once, and putting notes back on the grid.

use std::collections::{BTreeMap, HashMap};

use beatloom_formats::model::{Beat, Id, Note, NoteBeat, RailId, Snaps, Span, TimingEvent};

use super::timing::change_timing;
use super::timing_selection::selectable_events;
use super::{counted, has_a_length};
use crate::{Draft, Op, Refusal};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LengthChange {
    /// Taps become long too.
    Set(Beat),
    Add(Beat),
    Scale(Beat),
    /// Each note is held until the next on its rail.
    Extend,
    /// What was free is held, and what was held is free.
    Invert,
    /// Long notes that are shorter than this become taps.
    TapsBelow(Beat),
}

/// Whether an operation on the selection, or with none on the whole chart, is for this item.
pub(super) fn is_wanted(draft: &Draft, id: Id) -> bool {
    draft.selection.is_empty() || draft.selection.contains(&id)
}

fn with_span(note: &Note, start: Beat, end: Beat) -> Note {
    let end = (end > start).then_some(end);
    let kind = match end {
        Some(_) if has_a_length(&note.kind) => &note.kind,
        Some(_) => Note::HOLD,
        None => Note::TAP,
    };
    Note { kind: kind.to_owned(), span: Span { start, end }, ..note.clone() }
}

/// `limit` is as far as it may reach, if a note follows it. `None` leaves it as it is.
fn changed(note: &Note, change: LengthChange, limit: Option<Beat>) -> Option<Note> {
    let (start, length) = (note.span.start, note.span.length());
    let is_long = length > Beat::ZERO;
    let (start, end) = match change {
        LengthChange::Set(length) => (start, start + length),
        LengthChange::Add(more) if is_long => (start, start + length + more),
        LengthChange::Scale(factor) if is_long => (start, start + length * factor),
        LengthChange::Extend => (start, limit?.max(note.span.last())),
        LengthChange::Invert if limit? > note.span.last() => (note.span.last(), limit?),
        LengthChange::Invert => (start, start),
        LengthChange::TapsBelow(least) if is_long && length < least => (start, start),
        _ => return None,
    };
    // One that is nearer to the next than the gap already is not made shorter by that.
    let limit = limit.map(|limit| limit.max(note.span.last()));
    Some(with_span(note, start, end.min(limit.unwrap_or(end))))
}

/// For the selected notes, or with none for all. A note stops `gap` before the next on its rail.
pub fn change_lengths(change: LengthChange, gap: Beat) -> Op {
    Op::new(move |draft| {
        let project = draft.project().clone();
        let mut next_start: HashMap<RailId, Beat> = HashMap::new();
        let mut count = 0;
        for (id, note) in project.chart(draft.chart().id()).notes().rev() {
            if note.is_tempo() {
                continue;
            }
            let limit = next_start.insert(note.rail, note.span.start).map(|next| next - gap);
            let can_be_long = note.kind == Note::TAP || has_a_length(&note.kind);
            if can_be_long
                && is_wanted(draft, id)
                && let Some(new) = changed(note, change, limit).filter(|new| new.span != note.span)
            {
                next_start.insert(note.rail, new.span.start);
                draft.put(id, new);
                count += 1;
            }
        }
        if count == 0 {
            return Err(Refusal::NoNoteChanges);
        }
        let notes = counted(count, "note");
        Ok(match change {
            LengthChange::Extend => format!("Extend {notes}"),
            LengthChange::Invert => format!("Invert {notes}"),
            LengthChange::TapsBelow(_) => format!("Make taps of {notes}"),
            _ => format!("Change the length of {notes}"),
        })
    })
}

/// Moves the selection, or with none every note, to the nearest line of `division`. Without one,
/// what is on any of osu!'s lines stays, and the rest goes to the line that was likely meant.
pub fn resnap(division: Option<u32>) -> Op {
    Op::new(move |draft| {
        let snaps = Snaps::of(&draft.arrangement.timing);
        let line = |beat: NoteBeat| match division {
            Some(division) => snaps.nearest(beat, division),
            None => snaps.meant(beat),
        };
        let project = draft.project().clone();
        let chart = project.chart(draft.chart().id());
        let (mut count, mut blocked) = (0, 0);
        for (id, note) in chart.notes().filter(|(_, note)| !note.is_tempo()) {
            let start = line(note.start());
            let end = note.span.end.map(|end| line(NoteBeat(end)).0);
            // A hold that is shorter than the lines are apart keeps its length.
            let end = end.map(|end| if end > start.0 { end } else { start.0 + note.span.length() });
            let span = Span { start: start.0, end };
            if !is_wanted(draft, id) || span == note.span {
                continue;
            }
            if draft.chart().note_at(note.rail, start).is_some_and(|other| other != id) {
                blocked += 1;
            } else {
                draft.put(id, Note { span, ..Note::clone(note) });
                count += 1;
            }
        }
        // Only those that are selected, since speeds are often a millisecond apart on purpose.
        let mut moves = BTreeMap::new();
        for (_, event) in selectable_events(chart).filter(|(id, _)| draft.selection.contains(id)) {
            if !event.cadence.moves_time() && line(event.beat) != event.beat {
                moves.insert((event.beat, event.cadence.kind()), line(event.beat));
            }
        }
        count += moves.len();
        if blocked > 0 {
            draft.remark(format!(
                "Left where they were, since another is on their line: {}",
                counted(blocked, "note")
            ));
        } else if count == 0 {
            return Err(Refusal::AlreadySnapped);
        }
        let noun = if moves.is_empty() { "note" } else { "item" };
        if !moves.is_empty() {
            let new_beat = move |event: &TimingEvent| {
                Some(moves.get(&(event.beat, event.cadence.kind())).copied().unwrap_or(event.beat))
            };
            let snap = change_timing(String::new(), None, move |timing| {
                *timing = timing.moved(new_beat);
                Ok(())
            });
            snap.run(draft)?;
        }
        Ok(format!("Resnap {}", counted(count, noun)))
    })
}

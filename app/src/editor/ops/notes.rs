//! Notes.

use beatloom_formats::model::Note;

use super::counted;
use crate::editor::Op;
use crate::editor::Refusal;

pub fn add_note(note: Note) -> Op {
    Op::new(move |draft| {
        if !note.is_tempo() && draft.chart().note_at(note.rail, note.start()).is_some() {
            return Err(Refusal::NoteInTheWay);
        }
        let label = if note.span.end.is_some() { "Add a long note" } else { "Add a note" };
        let id = draft.add_note(note);
        draft.select([id]);
        Ok(label.to_owned())
    })
}

/// Places `note`, or removes the one that starts there.
pub fn toggle_note(note: Note) -> Op {
    Op::new(move |draft| match draft.chart().note_at(note.rail, note.start()) {
        Some(id) => {
            draft.remove(id);
            Ok("Delete a note".to_owned())
        }
        None => add_note(note).run(draft),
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

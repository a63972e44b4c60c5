//! Notes and rails.

use beatloom_formats::model::{Beat, Note, RailId, Span};

use super::counted;
use crate::editor::Op;

pub fn add_note(note: Note) -> Op {
    Op::new(move |draft| {
        if !note.is_tempo() && draft.project().note_at(note.rail, note.span.start).is_some() {
            return Err("There is a note there already".to_owned());
        }
        let label = if note.span.end.is_some() { "Add a long note" } else { "Add a note" };
        let id = draft.add(note);
        draft.select([id]);
        Ok(label.to_owned())
    })
}

/// Places a tap, or removes the note that starts there.
pub fn toggle_note(rail: RailId, beat: Beat) -> Op {
    Op::new(move |draft| match draft.project().note_at(rail, beat) {
        Some(id) => {
            draft.remove(id);
            Ok("Delete a note".to_owned())
        }
        None => add_note(Note::new(rail, Span::point(beat))).run(draft),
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

pub fn add_rail() -> Op {
    Op::labelled("Add a rail", |draft| {
        let rails = draft.project().rails();
        let after_last = rails.iter().max().map_or(Some(1), |last| last.0.checked_add(1));
        let free =
            after_last.map(RailId).or_else(|| (1..).map(RailId).find(|rail| !rails.contains(rail)));
        draft.change_settings(|settings| settings.rails.extend(free));
    })
}

/// Removes the rail with its notes.
pub fn remove_rail(rail: RailId) -> Op {
    Op::labelled(format!("Remove rail {rail}"), move |draft| {
        let project = draft.project().clone();
        project
            .notes()
            .filter(|(_, note)| note.rail == rail && !note.is_tempo())
            .for_each(|(id, _)| draft.remove(id));
        draft.change_settings(|settings| settings.rails.retain(|kept| *kept != rail));
    })
}

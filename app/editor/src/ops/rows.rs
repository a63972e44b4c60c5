//! Effects, deck moves and tempo steps.

use beatloom_formats::model::{
    Action, Beat, Bpm, DeckId, FilePosition, Id, Item, Kind, Lane, MixRow, Move, Note, Span,
};

use super::Edge;
use crate::Op;
use crate::Refusal;

/// Adds a row with its defaults, inside its clip. Without an end it gets its usual length.
pub fn add_row(deck: DeckId, kind: Kind, span: Span) -> Op {
    Op::new(move |draft| {
        let arrangement = draft.arrangement.clone();
        let clip = arrangement.clip(deck).ok_or(Refusal::NothingSelected("a clip"))?;
        let start =
            if (clip.start..clip.end).contains(&span.start) { span.start } else { clip.start };
        let end = kind.default_length().map(|length| {
            span.end.filter(|end| *end > start).unwrap_or(start + length).min(clip.end)
        });
        let mut action = kind.default_action(
            arrangement.tempo.bpm_at(start.as_f64()),
            draft.project().settings().dialect,
        );
        if let Action::Cue(position) | Action::Move(Move::Scratch { from: position, .. }) =
            &mut action
            && let Some((_, song)) = &clip.song
        {
            // A bar back in the song, which keeps the beat and is plain to hear.
            let back = song.tempo().seconds_at(((start - clip.start).as_f64() - 4.0).max(0.0));
            *position = FilePosition((song.first_beat.0 + back.frames().0).max(0) as f64);
        }
        let id = draft.add(MixRow::new(deck, Span { start, end }, action));
        super::lanes::hold_fade(draft, clip, id);
        draft.select([id]);
        Ok(format!("{} on {}", kind.name(), Lane::name(clip.lane)))
    })
}

/// Sets the master tempo from `beat` on, adding a step there if there is none.
pub fn set_tempo(beat: Beat, bpm: Bpm) -> Op {
    Op::new(move |draft| {
        if !bpm.is_valid() {
            return Err(Refusal::NoTempo);
        }
        let existing = draft
            .project()
            .mix()
            .filter(|(_, row)| row.kind() == Kind::Tempo && row.span.start == beat)
            .last();
        let id = match existing.map(|(id, row)| (id, MixRow::clone(row))) {
            Some((id, row)) => {
                draft.put(id, MixRow { action: Action::Tempo(bpm), ..row });
                id
            }
            None => {
                let deck =
                    draft.arrangement.clips.first().map(|clip| clip.deck).unwrap_or_default();
                draft.add(MixRow::new(deck, Span::point(beat), Action::Tempo(bpm)))
            }
        };
        draft.select([id]);
        Ok(format!("Tempo {} BPM", bpm.0))
    })
}

/// Moves one edge of a row or note. A long note that shrinks to nothing becomes a tap.
pub fn resize(id: Id, edge: Edge, to: Beat) -> Op {
    Op::new(move |draft| match draft.project().mix_row(id) {
        Some(_) => super::keeping_holds(resize_alone(id, edge, to)).run(draft),
        None => resize_alone(id, edge, to).run(draft),
    })
}

fn resize_alone(id: Id, edge: Edge, to: Beat) -> Op {
    Op::new(move |draft| {
        let item = draft.project().get(id).cloned().ok_or(Refusal::Gone("row"))?;
        let span = item.span().ok_or(Refusal::NothingSelected("something that has a length"))?;
        let clip = draft.project().mix_row(id).and_then(|row| draft.arrangement.clip(row.deck));
        let to = clip.map_or(to.max(Beat::ZERO), |clip| to.clamp(clip.start, clip.end));
        let (start, end) = match edge {
            Edge::Start => (to.min(span.last()), span.last()),
            Edge::End => (span.start, to.max(span.start)),
        };
        let span = Span { start, end: Some(end).filter(|end| *end > start) };
        match item {
            Item::Mix(_) | Item::Placement(_) if span.end.is_none() => {
                Err(Refusal::NoLength("That"))
            }
            Item::Note(note) => {
                let usual = [Note::TAP, Note::HOLD].contains(&note.kind.as_str());
                let kind = if usual { Note::new(note.rail, span).kind } else { note.kind.clone() };
                draft.put(id, Note { span, kind, ..Note::clone(&note) });
                Ok(format!("Resize {}", super::describe(draft.project(), &[id].into())))
            }
            _ => {
                draft.put(id, item.with_span(span));
                Ok(format!("Resize {}", super::describe(draft.project(), &[id].into())))
            }
        }
    })
}

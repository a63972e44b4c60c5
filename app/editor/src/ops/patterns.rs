//! Patterns, their placements and their instruments.

use std::ops::Range;
use std::sync::Arc;

use beatloom_formats::model::{
    Beat, Id, Instrument, Note, NoteBeat, Pattern, PatternId, Placement, Project, STEP_TICKS,
    Seconds, Span, StepNote, Tone,
};

use super::counted;
use crate::wording::FROM_THE_EDIT;
use crate::{Op, Refusal};

/// A stamped note lands on the simplest fraction this near to its hit: half a frame.
const TOLERANCE: Seconds = Seconds(1e-5);

/// An id that no pattern has, and that no placement or chain still names.
pub fn free_pattern_id(project: &Project) -> PatternId {
    let own = project.patterns().flat_map(|(_, pattern)| {
        pattern.chain.map(|chain| chain.next()).into_iter().chain([pattern.id])
    });
    let used: std::collections::HashSet<_> =
        own.chain(project.placements().map(|(_, placement)| placement.pattern)).collect();
    (1..).map(PatternId).find(|id| !used.contains(id)).unwrap_or_default()
}

/// Adds `pattern`, and places it if `beats` are given.
pub fn add_pattern(pattern: Pattern, beats: Option<Range<Beat>>) -> Op {
    Op::new(move |draft| {
        let label = format!("Add \"{}\"", pattern.name);
        let id = pattern.id;
        pattern.validate().map_err(Refusal::Invalid)?;
        draft.add(pattern);
        beats.map(|beats| place_pattern(id, beats).run(draft)).transpose()?;
        Ok(label)
    })
}

pub fn place_pattern(pattern: PatternId, beats: Range<Beat>) -> Op {
    Op::new(move |draft| {
        let name = draft.project().pattern(pattern).ok_or(Refusal::NoPattern)?.1.name.clone();
        if beats.is_empty() {
            return Err(Refusal::NoLength("A placement"));
        }
        // Twice in one place would look like once, and double every hit.
        if draft.project().placements().any(|(_, old)| {
            old.pattern == pattern && old.start < beats.end && beats.start < old.end
        }) {
            return Err(Refusal::PlacedAlready(name));
        }
        let id = draft.add(Placement { pattern, start: beats.start, end: beats.end });
        draft.select([id]);
        Ok(format!("Place \"{name}\""))
    })
}

/// The label gets the pattern's name, unless `what` is [`FROM_THE_EDIT`]. A value out of range
/// refuses the change.
pub fn change_pattern(
    what: &'static str,
    id: PatternId,
    change: impl FnOnce(&mut Pattern) + Send + 'static,
) -> Op {
    Op::new(move |draft| {
        let (item, old) = draft.project().pattern(id).ok_or(Refusal::Gone("pattern"))?;
        let mut pattern = Pattern::clone(old);
        change(&mut pattern);
        pattern.validate().map_err(Refusal::Invalid)?;
        let label = match what {
            FROM_THE_EDIT => what.to_owned(),
            _ => format!("{what} in \"{}\"", pattern.name),
        };
        draft.put(item, pattern);
        Ok(label)
    })
}

/// Removes a slot's notes on a step, or only the one at `pitch`.
pub fn clear_step(id: PatternId, slot: u8, step: u8, pitch: Option<u8>) -> Op {
    change_pattern(FROM_THE_EDIT, id, move |pattern| {
        pattern.notes.retain(|note| {
            (note.slot, note.step) != (slot, step) || pitch.is_some_and(|pitch| pitch != note.pitch)
        })
    })
}

/// Adds a note that was played `steps` into the pattern, on the pattern's quantise grid.
pub fn record_hit(id: PatternId, steps: f64, slot: u8, pitch: u8) -> Op {
    change_pattern(FROM_THE_EDIT, id, move |pattern| {
        let grid = f64::from(pattern.quantise_ticks);
        let ticks = ((steps * f64::from(STEP_TICKS) / grid).round() * grid) as i32;
        let step = (ticks + STEP_TICKS / 2).div_euclid(STEP_TICKS);
        let mut note =
            StepNote::new(step.rem_euclid(pattern.length_steps.into()) as u8, slot, pitch);
        note.micro_ticks = (ticks - step * STEP_TICKS) as i8;
        pattern.notes.retain(|old| (old.step, old.slot, old.pitch) != (note.step, slot, pitch));
        pattern.notes.push(note);
    })
}

/// With its placements, and the chains that lead to it.
pub fn delete_pattern(id: PatternId) -> Op {
    Op::new(move |draft| {
        let project = draft.project().clone();
        let (item, pattern) = project.pattern(id).ok_or(Refusal::Gone("pattern"))?;
        for (other, chained) in project
            .patterns()
            .filter(|(_, other)| other.chain.is_some_and(|chain| chain.next() == id))
        {
            let mut unchained = Pattern::clone(chained);
            unchained.chain = None;
            draft.side_effects.removed_one(format!("the chain from \"{}\"", chained.name));
            draft.put(other, unchained);
        }
        for (placed, _) in project.placements().filter(|(_, placement)| placement.pattern == id) {
            draft.remove_unasked(placed);
        }
        draft.remove(item);
        Ok(format!("Delete \"{}\"", pattern.name))
    })
}

/// A slot that becomes a chord is unlinked from every chord.
pub fn set_instrument(slot: u8, instrument: Instrument) -> Op {
    Op::new(move |draft| {
        let mut kit = draft.project().settings().kit.clone();
        let label = format!("Adjust {}", instrument.name);
        let slots = &mut Arc::make_mut(&mut kit).0;
        *slots.get_mut(usize::from(slot)).ok_or(Refusal::Gone("slot"))? = instrument;
        let chords = slots.each_ref().map(|instrument| matches!(instrument.tone, Tone::Chord(_)));
        for instrument in slots {
            if let Tone::Chord(chord) = &mut instrument.tone {
                chord.links.retain(|link| chords.get(usize::from(*link)) == Some(&false));
            }
        }
        kit.validate().map_err(Refusal::Invalid)?;
        draft.change_settings(|settings| settings.kit = kit);
        Ok(label)
    })
}

/// Writes what the placements play as notes of the chart in view, for each slot that has a rail.
pub fn stamp(placements: Vec<Id>) -> Op {
    Op::new(move |draft| {
        let arrangement = draft.arrangement.clone();
        let mut added = Vec::new();
        let beat = |time| arrangement.note_tempo.beat_near(time, TOLERANCE);
        let mut mapped = false;
        for (_, placement) in
            arrangement.placements.iter().filter(|(id, _)| placements.contains(id))
        {
            for hit in arrangement.sequence(*placement).hits().map_err(Refusal::Invalid)? {
                let Some(rail) = arrangement.kit.slot(hit.written_slot).rail else { continue };
                let start = beat(hit.time);
                let end = beat(hit.end);
                mapped = true;
                if draft.chart().note_at(rail, NoteBeat(start)).is_none() {
                    // Only what is held for a beat or more is worth holding in a game.
                    let span =
                        Span { start, end: Some(end).filter(|end| *end - start >= Beat::whole(1)) };
                    added.push(draft.add_note(Note::new(rail, span)));
                }
            }
        }
        if added.is_empty() {
            return Err(if mapped { Refusal::StampedAlready } else { Refusal::NoSlotHasARail });
        }
        let label = format!("Stamp {}", counted(added.len(), "note"));
        draft.select(added);
        Ok(label)
    })
}

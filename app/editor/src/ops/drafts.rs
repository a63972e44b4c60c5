//! Accepting what was drafted.

use std::collections::BTreeSet;

use beatloom_formats::model::{Id, Note, Slot};

use super::{add_chart, change_chart, counted};
use crate::drafting::slot_of_level;
use crate::{Op, Refusal};

/// Puts `notes` in the place of those `replaced`, and selects them.
pub fn replace_notes(replaced: BTreeSet<Id>, notes: Vec<Note>) -> Op {
    Op::new(move |draft| {
        if notes.len() < replaced.len() {
            return Err(Refusal::NoRoomToRewrite);
        }
        let label = format!("Rewrite {}", counted(notes.len(), "note"));
        for id in replaced {
            draft.remove(id);
        }
        super::add_notes(notes).run(draft)?;
        Ok(label)
    })
}

/// Makes the chart in view one of `level`, in the slot for that or else a free one beside it.
pub fn give_level(level: u32) -> Op {
    Op::new(move |draft| {
        let own = draft.chart().details();
        let others = draft.project().charts();
        let rivals = || others.iter().filter(|other| other.id != own.id && other.game == own.game);
        let keeps_the_order = |slot: &Slot| {
            rivals().all(|other| match (other.slot, other.level) {
                (Some(Slot::Edit) | None, _) => true,
                (Some(theirs), Some(their_level)) if their_level != level => {
                    theirs.cmp(slot) == their_level.cmp(&level)
                }
                (Some(theirs), _) => theirs != *slot,
            })
        };
        let free = Slot::ALL.into_iter().filter(|slot| *slot != Slot::Edit).filter(keeps_the_order);
        let usual = slot_of_level(level) as usize;
        let slot = free.min_by_key(|slot| (*slot as usize).abs_diff(usual)).unwrap_or(Slot::Edit);
        let change = change_chart("level", move |chart| {
            (chart.slot, chart.level) = (Some(slot), Some(level))
        });
        change.run(draft)
    })
}

/// Adds a chart of `level` with `notes`, and the game and timing of the one in view.
pub fn add_drafted_chart(level: u32, notes: Vec<Note>) -> Op {
    let op = Op::new(move |draft| {
        add_chart(false).run(draft)?;
        give_level(level).run(draft)?;
        let count = counted(notes.len(), "note");
        for note in notes {
            draft.add_note(note);
        }
        Ok(format!("Draft \"{}\" with {count}", draft.chart().details().name))
    });
    op.without_place()
}

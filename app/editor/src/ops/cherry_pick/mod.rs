//! Making a change from elsewhere in the history to the present project, as a new step.

mod conflict_check;
mod differences;
mod first_chart;
mod layout;
mod merge;
mod restore;
mod shared_timing;
mod timing;

use std::ops::Range;
use std::sync::Arc;

pub use restore::{Scope, restore};

use self::merge::CherryPick;
use self::shared_timing::NewerCharts;
use super::counted;
use crate::compare::{
    Differences, FirstCharts, NumberedAlike, Patch, Retiming, Verdict, is_timing,
};
use crate::set::stored_joins;
use crate::wording::{TAKE, TAKE_OUT, UNDO_ALONE};
use crate::{Draft, Editor, Op, Refusal, Steps};

/// Which of two states the project is to become more like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Older,
    Newer,
}

impl Direction {
    /// Steps that are in force can be undone, and the others taken.
    pub fn for_steps(editor: &Editor, steps: Steps) -> Self {
        if editor.tree().is_in_force(steps.to) { Self::Older } else { Self::Newer }
    }

    /// The older and the newer of something, as the one that is given up and the one that is wanted.
    fn sides<T>(self, [old, new]: [T; 2]) -> [T; 2] {
        if self == Self::Older { [new, old] } else { [old, new] }
    }

    /// A patch that leads to the newer state, turned to lead this way.
    fn orient(self, patch: Patch) -> Patch {
        if self == Self::Older { patch.reversed() } else { patch }
    }

    fn orient_charts(self, charts: FirstCharts) -> FirstCharts {
        if self == Self::Older { charts.reversed() } else { charts }
    }
}

/// Refuses if `run` finds nothing to do.
fn fetching(run: impl FnOnce(&mut Draft) -> Result<String, Refusal> + Send + 'static) -> Op {
    let op = Op::new(|draft| {
        let before = draft.project().clone();
        let label = run(draft)?;
        let has_changed = draft.project().changed_since(&before).next().is_some();
        if has_changed { Ok(label) } else { Err(Refusal::AlreadySo) }
    });
    op.without_place()
}

/// Undoes `steps` alone, or takes them from another branch. `title` is what they are called.
pub fn take_steps(editor: &Editor, steps: Steps, title: &str) -> Op {
    let newer = editor.project_at(steps.to);
    let older = editor.tree().walked(newer.clone(), steps.to, steps.from);
    let (label, from, to) = match Direction::for_steps(editor, steps) {
        Direction::Older => (format!("{UNDO_ALONE}{title}"), newer, older),
        Direction::Newer => (format!("{TAKE}{title}"), older, newer),
    };
    fetching(move |draft| {
        let present = draft.snapshot();
        let NumberedAlike { old: mut from, new: mut to, first_charts } =
            NumberedAlike::new(present.at_another_step(from), present.at_another_step(to));
        // A step of an earlier release tells of a join only by its rows.
        let highest = present.project.highest_id();
        if !from.project.shares_mix(&to.project) {
            for state in [&mut from, &mut to] {
                state.project.reserve(highest);
                stored_joins::store_all(&mut state.project, &state.arrangement);
            }
        }
        let retiming = Retiming::between(&from, &to);
        let is_retimed = retiming.is_some();
        if let Some(retiming) = retiming {
            timing::take(draft, &Vec::from_iter(&retiming.differences), Direction::Newer, &to)?;
            from = retiming.result;
        }
        let mut patch = Patch::of(&from.edit_to(&to), &from.project, &to.project);
        for side in [&mut patch.old, &mut patch.new] {
            side.retain(|entry| !(is_retimed && is_timing(&entry.item)));
        }
        CherryPick {
            from: &from,
            to: &to,
            frame: &from,
            patch,
            is_whole: true,
            newer_charts: NewerCharts::Follow,
        }
        .fit(draft)?;
        if let Some(charts) = first_charts {
            first_chart::take(draft, charts, [&from, &to])?;
        }
        Ok(label)
    })
}

/// Makes the differences at `places` in the list, which are of one group, as the one side has them.
pub fn take_differences(
    differences: Arc<Differences>,
    places: Range<usize>,
    direction: Direction,
) -> Op {
    fetching(move |draft| {
        let taken = differences.list.get(places).unwrap_or_default();
        differences::take(
            draft,
            &differences,
            &Vec::from_iter(taken),
            direction,
            NewerCharts::Follow,
        )?;
        let what = match taken {
            [] => String::new(),
            [only] => differences.title(only),
            [first, ..] => format!(
                "{} in {}",
                counted(taken.len(), "change"),
                differences.heading(first.group)
            ),
        };
        let going = if direction == Direction::Older { Verdict::Added } else { Verdict::Removed };
        let verb = if taken.iter().all(|own| own.verdict() == going) { TAKE_OUT } else { TAKE };
        Ok(format!("{verb}{what}"))
    })
}

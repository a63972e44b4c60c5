//! Making a change from elsewhere in the history to the present project, as a new step.

mod clip;
mod conflict;
mod conflict_check;
mod first_chart;
mod merge;
mod shared_timing;
mod timing;

use std::ops::Range;
use std::sync::Arc;

pub use conflict::{Conflict, explain_conflicts};

use self::merge::CherryPick;
use super::counted;
use crate::compare::{
    Differences, FirstCharts, NumberedAlike, Patch, Retiming, Subject, Verdict, is_timing,
};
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
        let NumberedAlike { old: mut from, new: to, first_charts } =
            NumberedAlike::new(present.at_another_step(from), present.at_another_step(to));
        let retiming = Retiming::between(&from, &to);
        let is_retimed = retiming.is_some();
        if let Some(retiming) = retiming {
            timing::take(draft, &retiming.differences, Direction::Newer, &to)?;
            from = retiming.result;
        }
        let mut patch = Patch::of(&from.edit_to(&to), &from.project, &to.project);
        for side in [&mut patch.old, &mut patch.new] {
            side.retain(|entry| !(is_retimed && is_timing(&entry.item)));
        }
        CherryPick { from: &from, to: &to, frame: &from, patch, is_whole: true }.fit(draft)?;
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
        let (from, to) = match direction {
            Direction::Older => (&differences.new, &differences.old),
            Direction::Newer => (&differences.old, &differences.new),
        };
        // A clip is taken with all its rows, and is the first of its group.
        if let Some(Subject::Clip(change)) = taken.first().map(|first| &first.subject) {
            clip::take(draft, change, direction, from, to)?;
        } else {
            timing::take(draft, taken, direction, &differences.new)?;
            let mut patch = Patch::default();
            let others = taken.iter().filter(|own| !matches!(own.subject, Subject::TimingEvent(_)));
            others.for_each(|difference| patch.append(difference.patch.clone()));
            let patch = direction.orient(patch);
            CherryPick { from, to, frame: &differences.new, patch, is_whole: false }.fit(draft)?;
            for difference in taken {
                if let Subject::FirstChart(charts) = difference.subject {
                    first_chart::take(draft, direction.orient_charts(charts), [from, to])?;
                }
            }
        }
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

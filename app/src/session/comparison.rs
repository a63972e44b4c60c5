//! Two steps set against each other, and the step under the pointer.

use std::sync::Arc;

use super::Session;
use crate::editor::compare::{Differences, Marks, Snapshot};
use crate::editor::ops::Direction;
use crate::editor::{Editor, NodeId, Place, Steps};
use crate::jobs::{Latest, Wake};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Compared {
    /// This step, and wherever the head is.
    WithPresent(NodeId),
    /// The project before these steps, and after them.
    Steps(Steps),
}

impl Compared {
    fn sides(self, editor: &Editor) -> Steps {
        match self {
            Self::WithPresent(node) => Steps { from: node, to: editor.tree().head },
            Self::Steps(steps) => steps,
        }
    }

    /// Towards the side that the present is not like.
    fn direction(self, editor: &Editor) -> Direction {
        match self {
            Self::WithPresent(_) => Direction::Older,
            Self::Steps(steps) => Direction::for_steps(editor, steps),
        }
    }

    fn exists_in(self, editor: &Editor) -> bool {
        let Steps { from, to } = self.sides(editor);
        [from, to].iter().all(|node| editor.tree().nodes.contains_key(node))
    }
}

/// How the two sides differ, as a list and as marks on the present project.
pub struct Diff {
    pub compared: Compared,
    pub differences: Arc<Differences>,
    pub marks: Marks,
    /// Which way a difference is taken.
    pub direction: Direction,
}

/// A diff that follows the project from another thread.
#[derive(Default)]
struct LiveDiff(Latest<(Compared, u64), Diff>);

impl LiveDiff {
    fn follow(&mut self, compared: Compared, editor: &Editor, wake: &Wake) -> bool {
        let prepare = || {
            let tree = editor.tree().clone();
            let present = editor.snapshot();
            let sides = compared.sides(editor);
            let direction = compared.direction(editor);
            move || {
                let new = tree.walked(present.project.clone(), tree.head, sides.to);
                let old = tree.walked(new.clone(), sides.to, sides.from);
                let differences = Differences::between(
                    present.at_another_step(old),
                    present.at_another_step(new),
                );
                let marks = Marks::of(&differences, &present);
                Diff { compared, differences: Arc::new(differences), marks, direction }
            }
        };
        !editor.in_gesture() && self.0.ask((compared, editor.revision()), wake, prepare)
    }
}

pub struct Comparison {
    pub compared: Compared,
    /// Side B, which can be heard in place of the present.
    pub node: NodeId,
    pub other: Snapshot,
    pub hearing_other: bool,
    diff: LiveDiff,
}

impl Comparison {
    pub fn new(editor: &Editor, compared: Compared) -> Self {
        let node = match compared.direction(editor) {
            Direction::Older => compared.sides(editor).from,
            Direction::Newer => compared.sides(editor).to,
        };
        let other = editor.snapshot().at_another_step(editor.project_at(node));
        Self { compared, node, other, hearing_other: false, diff: LiveDiff::default() }
    }
}

/// What is shown of the history without being asked for.
#[derive(Default)]
pub struct HoverDiff {
    /// The steps of the row under the pointer.
    pub pointed: Option<Steps>,
    diff: LiveDiff,
}

impl Session {
    /// The diff that is listed: the one that was asked for, or else the hover_diff.
    pub fn listed_diff(&self) -> Option<&Diff> {
        match &self.comparison {
            Some(comparison) => comparison.diff.0.answer(),
            None => self.hover_diff.diff.0.answer(),
        }
    }

    /// What the views draw over the project.
    pub fn marks(&self) -> Option<&Marks> {
        self.pointed_marks().or(self.listed_diff().map(|diff| &diff.marks))
    }

    pub fn pointed_marks(&self) -> Option<&Marks> {
        self.hover_diff.pointed?;
        Some(&self.hover_diff.diff.0.answer()?.marks)
    }

    /// Where the steps under the pointer changed something.
    pub fn pointed_place(&self) -> Option<Place> {
        self.pointed_marks()?.place
    }

    pub fn is_comparing_in_background(&self) -> bool {
        let compared = self.comparison.iter().map(|comparison| &comparison.diff);
        !self.editor.in_gesture()
            && compared.chain([&self.hover_diff.diff]).any(|diff| diff.0.is_busy())
    }

    /// Returns whether there is something new to draw.
    pub fn update_diffs(&mut self, wake: &Wake) -> bool {
        let editor = &self.editor;
        self.comparison.take_if(|comparison| !comparison.compared.exists_in(editor));
        let mut has_news = false;
        if let Some(comparison) = &mut self.comparison {
            has_news |= comparison.diff.follow(comparison.compared, editor, wake);
        }
        let shows_head = self.shows_history && self.comparison.is_none();
        let head = if shows_head { editor.tree().step(editor.tree().head) } else { None };
        let hovered = self.hover_diff.pointed.or(head).map(Compared::Steps);
        match hovered.filter(|compared| compared.exists_in(editor)) {
            Some(compared) => has_news |= self.hover_diff.diff.follow(compared, editor, wake),
            None => has_news |= std::mem::take(&mut self.hover_diff.diff).0.answer().is_some(),
        }
        has_news
    }
}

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
pub struct Contrast {
    pub compared: Compared,
    pub differences: Arc<Differences>,
    pub marks: Marks,
    /// Which way a difference is taken.
    pub direction: Direction,
}

/// A contrast that follows the project from another thread.
#[derive(Default)]
struct LiveContrast(Latest<(Compared, u64), Contrast>);

impl LiveContrast {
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
                Contrast { compared, differences: Arc::new(differences), marks, direction }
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
    contrast: LiveContrast,
}

impl Comparison {
    pub fn new(editor: &Editor, compared: Compared) -> Self {
        let node = match compared.direction(editor) {
            Direction::Older => compared.sides(editor).from,
            Direction::Newer => compared.sides(editor).to,
        };
        let other = editor.snapshot().at_another_step(editor.project_at(node));
        Self { compared, node, other, hearing_other: false, contrast: LiveContrast::default() }
    }
}

/// What is shown of the history without being asked for.
#[derive(Default)]
pub struct Glimpse {
    /// The steps of the row under the pointer.
    pub pointed: Option<Steps>,
    contrast: LiveContrast,
}

impl Session {
    /// The contrast that is listed: the one that was asked for, or else the glimpse.
    pub fn listed_contrast(&self) -> Option<&Contrast> {
        match &self.comparison {
            Some(comparison) => comparison.contrast.0.answer(),
            None => self.glimpse.contrast.0.answer(),
        }
    }

    /// What the views draw over the project.
    pub fn marks(&self) -> Option<&Marks> {
        self.pointed_marks().or(self.listed_contrast().map(|contrast| &contrast.marks))
    }

    pub fn pointed_marks(&self) -> Option<&Marks> {
        self.glimpse.pointed?;
        Some(&self.glimpse.contrast.0.answer()?.marks)
    }

    /// Where the steps under the pointer changed something.
    pub fn pointed_place(&self) -> Option<Place> {
        self.pointed_marks()?.place
    }

    pub fn is_comparing_in_background(&self) -> bool {
        let compared = self.comparison.iter().map(|comparison| &comparison.contrast);
        !self.editor.in_gesture()
            && compared.chain([&self.glimpse.contrast]).any(|contrast| contrast.0.is_busy())
    }

    /// Returns whether there is something new to draw.
    pub fn update_contrasts(&mut self, wake: &Wake) -> bool {
        let editor = &self.editor;
        self.comparison.take_if(|comparison| !comparison.compared.exists_in(editor));
        let mut has_news = false;
        if let Some(comparison) = &mut self.comparison {
            has_news |= comparison.contrast.follow(comparison.compared, editor, wake);
        }
        let shows_head = self.shows_history && self.comparison.is_none();
        let head = editor.tree().step(editor.tree().head).filter(|_| shows_head);
        let glimpsed = self.glimpse.pointed.or(head).map(Compared::Steps);
        match glimpsed.filter(|compared| compared.exists_in(editor)) {
            Some(compared) => has_news |= self.glimpse.contrast.follow(compared, editor, wake),
            None => has_news |= std::mem::take(&mut self.glimpse.contrast).0.answer().is_some(),
        }
        has_news
    }
}

//! What can be done with a row of the history.

use egui::{Button, Ui};

use super::filters::PARTS;
use crate::editor::ops::{self, Direction, Scope};
use crate::editor::wording::capitalised;
use crate::editor::{NodeId, Steps};
use crate::session::Compared;
use crate::ui::dialogs::{Question, Rename};
use crate::ui::intent::{HistoryIntent, Intent, Outbox};
use crate::ui::scene::Scene;

/// `steps` are those that the row stands for, and `node` is their last.
pub(super) fn show(
    ui: &mut Ui,
    scene: Scene<'_>,
    node: NodeId,
    steps: Option<Steps>,
    title: &str,
    out: &mut Outbox,
) {
    let editor = &scene.session.editor;
    if let Some(steps) = steps {
        let these =
            if editor.tree().step(node) == Some(steps) { "this step" } else { "these steps" };
        let text = match Direction::for_steps(editor, steps) {
            Direction::Older => format!("Undo {these} alone"),
            Direction::Newer => format!("Take {these}"),
        };
        if ui.button(text).on_hover_text("As a new step, which keeps everything else").clicked() {
            out.send(ops::take_steps(editor, steps, title));
        }
        if ui.button("Show what it changed").clicked() {
            out.send(HistoryIntent::Compare(Compared::Steps(steps)));
        }
    }
    if ui.button("Compare with this step").clicked() {
        out.send(HistoryIntent::Compare(Compared::WithPresent(node)));
    }
    ui.menu_button("Restore only", |ui| restoring(ui, scene, node, title, out));
    if ui.button("Name as a checkpoint…").clicked() {
        out.send(Intent::show(Rename::step(editor.tree(), node)));
    }
    ui.separator();
    let side_branches = "Every branch that leads to neither the present step, the saved one nor a checkpoint is removed for good.";
    pruning(ui, "Forget the side branches", side_branches, None, out);
    let past = "The history then starts at this step, or as near to it as keeps the present and the saved one. Earlier steps, their branches and their checkpoints are removed for good.";
    pruning(ui, "Forget what came before", past, Some(node), out);
}

fn restoring(ui: &mut Ui, scene: Scene<'_>, node: NodeId, title: &str, out: &mut Outbox) {
    let range = scene
        .session
        .transport
        .range
        .as_ref()
        .map(|range| Scope::Beats(range.start.0..range.end.0));
    for scope in PARTS.map(Scope::Part).into_iter().chain(range.clone()) {
        if ui.button(capitalised(&scope.name())).clicked() {
            out.send(ops::restore(scene.session.editor.project_at(node), scope, title));
        }
    }
    if range.is_none() {
        ui.add_enabled(false, Button::new("A range of beats"))
            .on_disabled_hover_text("Drag a range along the top of the ruler first");
    }
}

fn pruning(ui: &mut Ui, title: &str, text: &str, start: Option<NodeId>, out: &mut Outbox) {
    if ui.button(format!("{title}…")).clicked() {
        let question = Question::new(format!("{title}?"), text);
        out.send(Intent::show(question.answer("Forget", HistoryIntent::Prune(start)).or("Cancel")));
    }
}

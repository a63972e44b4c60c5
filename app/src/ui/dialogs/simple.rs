//! Dialogs that ask one thing.

use std::path::{Path, PathBuf};

use egui::{TextEdit, Ui};

use super::{confirm, enter, free_enter};
use crate::editor::ops::counted;
use crate::editor::{NodeId, Tree};
use crate::session::Session;
use crate::storage::KEPT_DAYS;
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::{Departure, HistoryIntent, Intent, Outbox};
use crate::ui::widgets::{PathField, Pick, from_right, primary};

/// A text and some buttons. The first is the one that Enter presses.
pub struct Question {
    title: String,
    text: String,
    answers: Vec<(&'static str, Option<Intent>)>,
}

impl Question {
    pub fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { title: title.into(), text: text.into(), answers: Vec::new() }
    }

    pub fn notice(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self::new(title, text).or("OK")
    }

    pub fn report(title: impl Into<String>, lines: Vec<String>) -> Self {
        const MOST_LINES: usize = 200;
        let bullet = if lines.len() > 1 { "•  " } else { "" };
        let more =
            (lines.len() > MOST_LINES).then(|| format!("and {} more", lines.len() - MOST_LINES));
        Self::notice(
            title,
            lines
                .iter()
                .take(MOST_LINES)
                .map(|line| format!("{bullet}{line}"))
                .chain(more)
                .collect::<Vec<_>>()
                .join("\n"),
        )
    }

    /// Says that something is done, and reports its warnings if there are any.
    pub fn done(said: String, title: &str, warnings: Vec<String>) -> Vec<Intent> {
        [Intent::Say(said)]
            .into_iter()
            .chain((!warnings.is_empty()).then(|| Intent::show(Self::report(title, warnings))))
            .collect()
    }

    pub fn answer(mut self, label: &'static str, intent: impl Into<Intent>) -> Self {
        self.answers.push((label, Some(intent.into())));
        self
    }

    /// A button that only closes the dialog.
    pub fn or(mut self, label: &'static str) -> Self {
        self.answers.push((label, None));
        self
    }
}

/// A row of buttons from the right. Returns the index of the one that was chosen.
fn choose<'a>(ui: &mut Ui, labels: impl Iterator<Item = &'a str>) -> Option<usize> {
    ui.add_space(6.0);
    let by_key = free_enter(ui);
    let clicked = |ui: &mut Ui| {
        labels
            .enumerate()
            .filter(|(index, label)| {
                if *index == 0 { primary(ui, true, label) } else { ui.button(*label) }.clicked()
            })
            .last()
    };
    let chosen = ui
        .horizontal(|ui| from_right(ui, clicked))
        .inner
        .map(|(index, _)| index)
        .or(by_key.then_some(0));
    chosen.inspect(|_| ui.close())
}

impl Dialog for Question {
    fn title(&self) -> &str {
        &self.title
    }

    fn for_the_log(&self) -> Option<String> {
        Some(format!("{}: {}", self.title, self.text))
    }

    fn width(&self) -> f32 {
        if self.text.len() > 240 { 580.0 } else { 420.0 }
    }

    fn show(&mut self, ui: &mut Ui, _: &DialogContext<'_>, out: &mut Outbox) {
        let tallest = ui.ctx().content_rect().height() - 160.0;
        egui::ScrollArea::vertical()
            .max_height(tallest)
            .min_scrolled_height(tallest)
            .show(ui, |ui| ui.add(egui::Label::new(&self.text).selectable(true)));
        if let Some(index) = choose(ui, self.answers.iter().map(|(label, _)| *label)) {
            out.0.extend(self.answers[index].1.take());
        }
    }
}

pub struct Unsaved {
    /// What is unsaved, and what becomes of it if it stays so.
    text: String,
    departure: Option<Departure>,
}

impl Unsaved {
    pub fn new(session: &Session, departure: Departure) -> Self {
        let name = session.name();
        let steps = counted(session.editor.tree().nodes.len() - 1, "step");
        let text = match (&session.health.history, session.home()) {
            (Some(trouble), _) => format!("{name} has a history of {steps}. {trouble}"),
            (None, Some(_)) => {
                format!("{name} has edits that are not saved. They stay in its history either way.")
            }
            (None, None) => format!(
                "{name} has {steps} and was never saved. Unsaved, it stays on the start screen for {KEPT_DAYS} days."
            ),
        };
        Self { text, departure: Some(departure) }
    }
}

impl Dialog for Unsaved {
    fn title(&self) -> &str {
        "Save your changes?"
    }

    fn show(&mut self, ui: &mut Ui, _: &DialogContext<'_>, out: &mut Outbox) {
        ui.label(&self.text);
        match choose(ui, ["Save", "Cancel", "Don't save"].into_iter()) {
            Some(0) => out.0.extend(self.departure.take().map(Intent::SaveAndLeave)),
            Some(2) => out.0.extend(self.departure.take().map(Intent::LeaveUnsaved)),
            _ => {}
        }
    }
}

type Chosen = dyn FnOnce(Vec<PathBuf>) -> Option<Intent> + Send;

/// Opens the system's picker at once, and stays for a typed path where there is none.
pub struct PathDialog {
    title: &'static str,
    text: &'static str,
    verb: &'static str,
    field: PathField,
    asked: bool,
    chosen: Option<Box<Chosen>>,
}

impl PathDialog {
    pub fn new(
        title: &'static str,
        text: &'static str,
        verb: &'static str,
        pick: Pick,
        start: Option<&Path>,
        chosen: impl FnOnce(Vec<PathBuf>) -> Option<Intent> + Send + 'static,
    ) -> Self {
        Self {
            title,
            text,
            verb,
            field: PathField::new(pick, start).focused(),
            asked: false,
            chosen: Some(Box::new(chosen)),
        }
    }
}

impl Dialog for PathDialog {
    fn title(&self) -> &str {
        self.title
    }

    fn width(&self) -> f32 {
        520.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        if !std::mem::replace(&mut self.asked, true) {
            self.field.last_folder = around.preferences.folder_of(self.title);
            self.field.open_picker(self.title, around.services);
        }
        ui.weak(self.text);
        let mut paths = self.field.show(ui, "Path", around.services);
        if confirm(ui, self.verb, !self.field.paths().is_empty()) {
            paths = self.field.paths();
        }
        if let Some(first) = paths.first().cloned() {
            let title = self.title;
            out.send(Intent::prefer(move |preferences| preferences.remember_folder(title, &first)));
            out.0.extend(self.chosen.take().and_then(|chosen| chosen(paths)));
            ui.close();
        } else if self.field.cancelled {
            ui.close();
        }
    }
}

/// Asks for one name.
pub struct Rename {
    title: &'static str,
    text: String,
    hint: &'static str,
    intent: Box<dyn Fn(String) -> Intent + Send>,
}

impl Rename {
    pub fn a_crate(text: String, intent: impl Fn(String) -> Intent + Send + 'static) -> Self {
        Self { title: "Name the crate", text, hint: "Crate", intent: Box::new(intent) }
    }

    pub fn a_join_style(intent: impl Fn(String) -> Intent + Send + 'static) -> Self {
        let hint = "It is offered for the joins of every project";
        Self { title: "Name your style", text: String::new(), hint, intent: Box::new(intent) }
    }

    pub fn step(tree: &Tree, node: NodeId) -> Self {
        let text = tree.nodes.get(&node).and_then(|node| node.name.clone()).unwrap_or_default();
        Self {
            title: "Name this step",
            hint: "Leave empty for no name",
            text,
            intent: Box::new(move |name| HistoryIntent::Name(node, name).into()),
        }
    }
}

impl Dialog for Rename {
    fn title(&self) -> &str {
        self.title
    }

    fn show(&mut self, ui: &mut Ui, _: &DialogContext<'_>, out: &mut Outbox) {
        let entered = enter(ui);
        ui.add(
            TextEdit::singleline(&mut self.text).hint_text(self.hint).desired_width(f32::INFINITY),
        )
        .accessible_name("Name")
        .request_focus();
        if confirm(ui, "Set the name", true) || entered {
            out.send((self.intent)(self.text.clone()));
            ui.close();
        }
    }
}

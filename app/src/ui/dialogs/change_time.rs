//! Inserting or deleting beats.

use std::ops::Range;

use beatloom_formats::model::Beat;
use egui::{TextEdit, Ui};

use super::{confirm, enter};
use crate::editor::ops;
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::Outbox;
use crate::ui::widgets::{hint, row};

pub struct ChangeTime {
    inserting: bool,
    /// The beat that `at` is counted from.
    origin: Beat,
    at: String,
    beats: String,
    whole_project: bool,
}

impl ChangeTime {
    pub fn new(inserting: bool, range: Range<Beat>, origin: Beat) -> Self {
        Self {
            inserting,
            origin,
            at: (range.start - origin).to_string(),
            beats: (range.end - range.start).to_string(),
            whole_project: false,
        }
    }
}

impl Dialog for ChangeTime {
    fn title(&self) -> &str {
        if self.inserting { "Insert beats" } else { "Delete beats" }
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        for (name, text) in [("At beat", &mut self.at), ("Beats", &mut self.beats)] {
            row(ui, name, |ui| {
                ui.add(TextEdit::singleline(text).desired_width(100.0)).accessible_name(name)
            });
        }
        ui.radio_value(&mut self.whole_project, false, "Move only this chart's notes");
        ui.radio_value(&mut self.whole_project, true, "Move the mix and every chart");
        if around.scene.is_some_and(|scene| scene.arrangement().lone_song().is_some()) {
            hint(
                ui,
                "With one song, beats inside it move only the charts and their timing. The audio stays.",
            );
        }
        let read = |text: &str, from: Beat| {
            Some(from + text.parse::<Beat>().ok()?).filter(|beat| *beat >= Beat::ZERO)
        };
        let typed = read(&self.at, self.origin).zip(read(&self.beats, Beat::ZERO));
        let chosen = confirm(ui, if self.inserting { "Insert" } else { "Delete" }, typed.is_some())
            || enter(ui);
        if chosen && let Some((at, beats)) = typed {
            out.send(ops::change_time(
                at,
                if self.inserting { beats } else { -beats },
                self.whole_project,
            ));
            ui.close();
        }
    }
}

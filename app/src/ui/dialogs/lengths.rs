//! Choosing how long the songs of a set play.

use beatloom_formats::model::{PlannedLength, Seconds};
use egui::{TextEdit, Ui};

use super::{confirm, enter};
use crate::editor::ops;
use crate::editor::wording::{NotATime, minutes_text, parse_time};
use crate::session::Session;
use crate::ui::intent::{Dialog, DialogContext, Outbox, SessionIntent};
use crate::ui::widgets::{hint, row};

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    WholeSongs,
    Each,
    Set,
}

/// With the times as they are being typed.
pub(super) struct LengthFields {
    choice: Choice,
    each: String,
    set: String,
}

impl Default for LengthFields {
    fn default() -> Self {
        Self { choice: Choice::WholeSongs, each: "1:30".to_owned(), set: "20:00".to_owned() }
    }
}

impl LengthFields {
    pub fn length(&self) -> Result<Option<PlannedLength>, NotATime> {
        let time = |text| parse_time(text).ok().filter(|time| time.0 > 0.0).ok_or(NotATime);
        Ok(match self.choice {
            Choice::WholeSongs => None,
            Choice::Each => Some(PlannedLength::Each(time(&self.each)?)),
            Choice::Set => Some(PlannedLength::Whole(time(&self.set)?)),
        })
    }

    pub fn show(&mut self, ui: &mut Ui) {
        row(ui, "Length", |ui| {
            ui.radio_value(&mut self.choice, Choice::WholeSongs, "Whole songs");
            for (choice, label, name, text) in [
                (Choice::Each, "Each", "Length of each song", &mut self.each),
                (Choice::Set, "In all", "Length of the set", &mut self.set),
            ] {
                ui.radio_value(&mut self.choice, choice, label);
                if ui
                    .add(TextEdit::singleline(text).desired_width(52.0))
                    .accessible_name(name)
                    .changed()
                {
                    self.choice = choice;
                }
            }
        });
        if self.length().is_err() {
            ui.colored_label(ui.visuals().warn_fg_color, "Type a length such as 1:30.");
        }
    }
}

pub struct PlanLengths(LengthFields);

impl PlanLengths {
    pub fn new(session: &Session) -> Self {
        let now: Seconds = session.editor.arrangement().length();
        let fields =
            LengthFields { choice: Choice::Set, set: minutes_text(now), ..LengthFields::default() };
        Self(match session.editor.project().settings().set.length {
            Some(PlannedLength::Each(each)) => {
                LengthFields { choice: Choice::Each, each: minutes_text(each), ..fields }
            }
            Some(PlannedLength::Whole(whole)) => {
                LengthFields { set: minutes_text(whole), ..fields }
            }
            None => fields,
        })
    }
}

impl Dialog for PlanLengths {
    fn title(&self) -> &str {
        "Plan the set's length"
    }

    fn width(&self) -> f32 {
        480.0
    }

    fn show(&mut self, ui: &mut Ui, _: &DialogContext<'_>, out: &mut Outbox) {
        self.0.show(ui);
        hint(
            ui,
            "Each song is cut to its strongest part, in whole phrases. Its mix points are kept where they fit. A song with a loop in it stays as it is.",
        );
        let length = self.0.length();
        if let Some(length) = (confirm(ui, "Cut the songs", length.is_ok()) || enter(ui))
            .then(|| length.ok())
            .flatten()
        {
            out.send(SessionIntent::Rearrange(ops::plan_lengths(length)));
            ui.close();
        }
    }
}

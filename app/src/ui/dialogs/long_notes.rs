//! Changing the lengths of many notes at once.

use beatloom_formats::model::Beat;
use egui::Ui;

use super::confirm;
use crate::editor::ops::{self, LengthChange};
use crate::ui::intent::{Dialog, DialogContext, Outbox};
use crate::ui::widgets::{beat_field, hint};

struct Choice {
    name: &'static str,
    /// The name of the value that it takes, if it takes one.
    field: Option<&'static str>,
    change: fn(Beat) -> LengthChange,
    meaning: &'static str,
}

const CHOICES: [Choice; 6] = [
    Choice {
        name: "Extend to the next note",
        field: None,
        change: |_| LengthChange::Extend,
        meaning: "Each note is held until the next in its column.",
    },
    Choice {
        name: "Invert",
        field: None,
        change: |_| LengthChange::Invert,
        meaning: "A tap is held until the next note. A long note is held from its end until the next.",
    },
    Choice {
        name: "Set the length",
        field: Some("Beats"),
        change: LengthChange::Set,
        meaning: "Taps become long notes too.",
    },
    Choice {
        name: "Add to the length",
        field: Some("Beats"),
        change: LengthChange::Add,
        meaning: "A negative number shortens. Taps stay taps.",
    },
    Choice {
        name: "Scale the length",
        field: Some("Factor"),
        change: LengthChange::Scale,
        meaning: "Such as 2 or 1/2. Taps stay taps.",
    },
    Choice {
        name: "Turn short ones into taps",
        field: Some("Below"),
        change: LengthChange::TapsBelow,
        meaning: "Long notes that last fewer beats than this become taps.",
    },
];

pub struct LongNotes {
    chosen: usize,
    /// For each choice.
    values: [Beat; 6],
    gap: Beat,
    mistake: Option<String>,
}

impl LongNotes {
    pub fn new(snap: u32) -> Self {
        let step = Beat::new(1, snap.into());
        let values = [step, step, Beat::whole(1), step, Beat::whole(2), step];
        Self { chosen: 0, values, gap: step, mistake: None }
    }

    fn typed(&mut self, ui: &mut Ui, name: &str, value: Beat) -> Beat {
        let Some(typed) = beat_field(ui, name, value) else { return value };
        self.mistake = typed.clone().err();
        typed.unwrap_or(value)
    }
}

impl Dialog for LongNotes {
    fn title(&self) -> &str {
        "Long notes"
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        ui.weak(if scene.selection().is_empty() {
            "For the whole chart".to_owned()
        } else {
            format!("For the selection: {}", ops::describe(scene.project(), scene.selection()))
        });
        for (place, choice) in CHOICES.iter().enumerate() {
            ui.radio_value(&mut self.chosen, place, choice.name);
        }
        let choice = &CHOICES[self.chosen];
        hint(ui, choice.meaning);
        if let Some(name) = choice.field {
            self.values[self.chosen] = self.typed(ui, name, self.values[self.chosen]);
        }
        let change = (choice.change)(self.values[self.chosen]);
        if !matches!(change, LengthChange::TapsBelow(_)) {
            self.gap = self.typed(ui, "Gap", self.gap);
            hint(ui, "The beats that are left free before the next note in a column.");
        }
        let lacks_a_gap = (self.gap <= Beat::ZERO).then_some("The gap must be above 0");
        let mistake = self.mistake.as_deref().or(lacks_a_gap);
        if let Some(mistake) = mistake {
            ui.colored_label(scene.palette.warning, mistake);
        }
        if confirm(ui, "Change", mistake.is_none()) {
            out.send(ops::change_lengths(change, self.gap));
        }
    }
}

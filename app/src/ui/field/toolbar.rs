//! The switches above the field.

use beatloom_engine::analysis::Register;
use egui::{Button, ComboBox, Slider, Ui};

use crate::editor::ops::counted;
use crate::session::{Spacing, Suggestion};
use crate::ui::commands::{ChartCommand, Command, Toggle, ViewCommand};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::tools::SyncBy;
use crate::ui::widgets::{command_button, primary};

const SPACINGS: [(Spacing, &str); 3] =
    [(Spacing::Beat, "By beat"), (Spacing::Time, "By time"), (Spacing::Played, "As played")];
const DRAGS: [(Option<SyncBy>, &str, &str); 3] = [
    (None, "Notes", "A drag draws, moves and selects notes"),
    (Some(SyncBy::Offset), "Offset", "Drag a beat onto a sound, and the whole grid follows"),
    (
        Some(SyncBy::Tempo),
        "Fit tempo",
        "Drag a beat onto a sound, and the tempo before it is fitted",
    ),
];

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, syncing: &mut Option<SyncBy>, out: &mut Outbox) {
    ui.spacing_mut().item_spacing = egui::vec2(4.0, 4.0);
    ui.spacing_mut().button_padding.y = 1.0;
    ui.spacing_mut().interact_size.y = 19.0;
    ui.horizontal_wrapped(|ui| {
        ui.weak("Drag");
        for (by, name, meaning) in DRAGS {
            if ui
                .add(Button::new(name).selected(*syncing == by))
                .accessible_name(format!("Drag: {name}"))
                .on_hover_text(meaning)
                .clicked()
            {
                *syncing = by;
            }
        }
        ui.separator();
        let advance = if scene.preferences.auto_advance { "Advance on" } else { "Advance off" };
        command_button(ui, advance, Command::Toggle(Toggle::AutoAdvance), scene, out);
        command_button(ui, "Suggest", Command::Chart(ChartCommand::Suggest), scene, out);
        ui.separator();
        spacing(ui, scene, out);
        command_button(ui, "Downwards", Command::Toggle(Toggle::Downwards), scene, out);
        command_button(ui, "Spectrogram", Command::Toggle(Toggle::Spectrogram), scene, out);
    });
    if let Some(suggestion) = &scene.session.suggestion {
        ui.horizontal_wrapped(|ui| suggesting(ui, suggestion, out));
    }
}

fn spacing(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let current =
        SPACINGS.into_iter().find(|(spacing, _)| *spacing == scene.preferences.field.spacing);
    let list = ComboBox::from_id_salt("spacing")
        .width(86.0)
        .selected_text(current.map_or("", |(_, name)| name));
    let list = list.show_ui(ui, |ui| {
        for (spacing, name) in SPACINGS {
            if ui.selectable_label(spacing == scene.preferences.field.spacing, name).clicked() {
                out.send(Command::View(ViewCommand::Spacing(spacing)));
            }
        }
    });
    list.response.accessible_name("Spacing").on_hover_text("What the distance between notes shows");
}

fn suggesting(ui: &mut Ui, suggestion: &Suggestion, out: &mut Outbox) {
    let mut options = suggestion.options;
    ui.weak("Band");
    for register in [Register::Low, Register::Middle, Register::High] {
        ui.selectable_value(&mut options.register, register, format!("{register:?}"));
    }
    ui.separator();
    ui.weak("Density");
    ui.add(Slider::new(&mut options.density, 0.05..=1.0).show_value(false))
        .accessible_name("Density of the suggestion");
    if options != suggestion.options {
        out.send(SessionIntent::Suggest(options));
    }
    let Some(notes) = &suggestion.notes else {
        ui.weak("Listening…");
        return;
    };
    if primary(ui, !notes.is_empty(), &format!("Accept {}", counted(notes.len(), "note"))).clicked()
    {
        out.send(Command::Chart(ChartCommand::Accept));
    }
    ui.weak("Enter accepts, Esc leaves");
}

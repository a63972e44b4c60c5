//! The switches above the field.

use beatloom_engine::analysis::Register;
use egui::{Button, ComboBox, Ui};

use crate::editor::drafting::LEVELS;
use crate::editor::feet::Pad;
use crate::editor::ops::counted;
use crate::session::{DraftKind, Spacing, Suggestion};
use crate::ui::commands::{ChartCommand, Command, Toggle, ViewCommand};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::tools::SyncBy;
use crate::ui::widgets::{command_button, number, primary};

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
        command_button(
            ui,
            "Suggest",
            Command::Chart(ChartCommand::Suggest(DraftKind::Music)),
            scene,
            out,
        );
        if scene.session.studied().is_some_and(|studied| studied.footing.is_some()) {
            command_button(ui, "Feet", Command::Toggle(Toggle::Feet), scene, out);
        }
        if scene.session.has_a_map_in_view() || scene.session.findings.report.has_keysounds {
            command_button(ui, "Hitsounds", Command::Toggle(Toggle::Hitsounds), scene, out);
        }
        ui.separator();
        spacing(ui, scene, out);
        command_button(ui, "Scroll lane", Command::Toggle(Toggle::ScrollLane), scene, out);
        command_button(ui, "Downwards", Command::Toggle(Toggle::Downwards), scene, out);
        command_button(ui, "Spectrogram", Command::Toggle(Toggle::Spectrogram), scene, out);
    });
    if let Some(suggestion) = &scene.session.suggestion {
        ui.horizontal_wrapped(|ui| suggesting(ui, scene, suggestion, out));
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

fn suggesting(ui: &mut Ui, scene: Scene<'_>, suggestion: &Suggestion, out: &mut Outbox) {
    let mut options = suggestion.options;
    ui.strong(match options.kind {
        DraftKind::Music => "Draft",
        DraftKind::Stream => "Stream",
        DraftKind::Rewrite => "New arrows",
        DraftKind::Easier => "Easier chart",
    });
    if matches!(options.kind, DraftKind::Music | DraftKind::Easier) {
        let level = number(ui, "Level of the draft", options.level, LEVELS, |field| {
            field.speed(0.05).prefix("Level ")
        });
        options.level = level.unwrap_or(options.level);
    }
    if options.kind == DraftKind::Music {
        let name = |band: Option<Register>| {
            band.map_or("All sounds".to_owned(), |band| format!("{band:?}"))
        };
        let list = ComboBox::from_id_salt("band").width(86.0).selected_text(name(options.band));
        let list = list.show_ui(ui, |ui| {
            for band in [None, Some(Register::Low), Some(Register::Middle), Some(Register::High)] {
                ui.selectable_value(&mut options.band, band, name(band));
            }
        });
        list.response.accessible_name("Band").on_hover_text("The part of the spectrum to follow");
    }
    if options != suggestion.options {
        out.send(SessionIntent::Suggest(options));
    }
    if Pad::of(scene.chart()).is_some() {
        command_button(
            ui,
            "Allow crossovers",
            Command::Chart(ChartCommand::Crossovers),
            scene,
            out,
        );
    }
    command_button(ui, "Another", Command::Chart(ChartCommand::Another), scene, out);
    match scene.session.suggested().map(|suggested| suggested.notes.len()) {
        None => _ = ui.weak("Listening…"),
        Some(0) if options.kind == DraftKind::Music => _ = ui.weak("No empty bar here has sound"),
        Some(count) => {
            if primary(ui, count > 0, &format!("Accept {}", counted(count, "note"))).clicked() {
                out.send(Command::Chart(ChartCommand::Accept));
            }
            ui.weak("Enter accepts, Esc leaves");
        }
    }
}

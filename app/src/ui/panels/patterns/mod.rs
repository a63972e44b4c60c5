//! The step sequencer: a grid, and beside it the step, the instrument or the pattern.

mod controls;
mod grid;
mod instrument;
mod pattern;
mod step;

use beatloom_formats::model::Pattern;
use egui::{Button, ComboBox, ScrollArea, Ui};

use crate::editor::wording::FROM_THE_EDIT;

use crate::session::Sequencer;
use crate::ui::commands::{Command, PatternCommand as P};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{form, hint, primary};

#[derive(Clone, Copy, Debug, Default, PartialEq, Hash)]
enum Side {
    #[default]
    Step,
    Instrument,
    Pattern,
}

#[derive(Default)]
pub struct PatternsPanel {
    grid: grid::Grid,
    side: Side,
    instrument: instrument::InstrumentEditor,
}

impl PatternsPanel {
    fn tools(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let (Some(current), chosen) = (scene.session.pattern(), scene.session.sequencer) else {
            return;
        };
        ui.spacing_mut().item_spacing.x = 3.0;
        let list = ComboBox::from_id_salt("pattern")
            .width(110.0)
            .truncate()
            .selected_text(&current.name)
            .show_ui(ui, |ui| {
                for pattern in scene.arrangement().patterns.values().filter(|pattern| {
                    ui.selectable_label(pattern.id == current.id, &pattern.name).clicked()
                }) {
                    out.send(SessionIntent::Sequencer(Sequencer {
                        pattern: Some(pattern.id),
                        ..chosen
                    }));
                }
            });
        list.response.accessible_name("Current pattern");
        let buttons = [
            ("New", P::New { copy: false }, "An empty pattern"),
            ("Copy", P::New { copy: true }, "A pattern like this one"),
            ("Place", P::Place, "Put it on the timeline, over the range or from the cursor's bar"),
            ("Stamp", P::Stamp, "Write its placements as chart notes"),
            ("Pattern mode", P::Mode, "Play only this pattern, round and round"),
            (
                "Record",
                P::Record,
                "The digit keys play the slots, and are recorded while the music plays",
            ),
        ];
        for (text, command, help) in buttons {
            let command = Command::Pattern(command);
            let on = command.is_on(scene.preferences, Some(scene.session)) == Some(true);
            if ui.add(Button::new(text).selected(on)).on_hover_text(help).clicked() {
                out.send(command);
            }
        }
    }

    pub fn show_grid(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let Some(current) = scene.session.pattern() else {
            hint(ui, "Lay drums, a bass line or chords over the mix, and stamp them as a chart.");
            if primary(ui, true, "New pattern").clicked() {
                out.send(Command::Pattern(P::New { copy: false }));
            }
            return;
        };
        ui.horizontal_wrapped(|ui| self.tools(ui, scene, out));
        let mut grid = super::rest_of_panel(ui, "grid");
        self.grid.show(&mut grid, scene, current, out);
        if grid.ui_contains_pointer() && ui.input(|input| input.pointer.secondary_clicked()) {
            self.side = Side::Step;
        }
    }

    /// The chosen step, its instrument, or the pattern's own settings.
    pub fn show_editors(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let ui = &mut super::rest_of_panel(ui, "side");
        let Some(current) = scene.session.pattern() else {
            return hint(ui, "A pattern's steps, instruments and effects are edited here.");
        };
        let chosen = scene.session.sequencer;
        ui.horizontal(|ui| {
            for side in [Side::Step, Side::Instrument, Side::Pattern] {
                ui.selectable_value(&mut self.side, side, format!("{side:?}"));
            }
        });
        ScrollArea::vertical().id_salt(self.side).auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            ui.set_max_width(ui.available_width() - 10.0);
            form(ui, (current.id, chosen.slot, chosen.step), |ui| {
                let mut edited = Pattern::clone(current);
                match self.side {
                    Side::Step => step::show(ui, scene, &mut edited, out),
                    Side::Instrument => self.instrument.show(ui, scene, out),
                    Side::Pattern => pattern::show(ui, scene, &mut edited, out),
                }
                if edited != **current {
                    let what =
                        if self.side == Side::Step { FROM_THE_EDIT } else { "Adjust settings" };
                    out.amend(crate::editor::ops::change_pattern(what, current.id, |pattern| {
                        *pattern = edited
                    }));
                }
            });
        });
    }
}

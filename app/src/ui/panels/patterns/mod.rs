//! The step sequencer: a grid, and beside it the step, the instrument or the pattern.

mod controls;
mod grid;
mod instrument;
mod pattern;
mod step;

use beatloom_formats::model::Pattern;
use egui::{Button, ComboBox, ScrollArea, Ui, UiBuilder};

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
    pub fn tools(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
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

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let Some(current) = scene.session.pattern() else {
            hint(ui, "Lay drums, a bass line or chords over the mix, and stamp them as a chart.");
            if primary(ui, true, "New pattern").clicked() {
                out.send(Command::Pattern(P::New { copy: false }));
            }
            return;
        };
        let (area, chosen) = (ui.max_rect(), scene.session.sequencer);
        let (left, right) =
            area.split_left_right_at_x(area.right() - (area.width() * 0.42).min(430.0));
        let mut left = ui.new_child(
            UiBuilder::new().id_salt("grid").max_rect(left.with_max_x(left.right() - 12.0)),
        );
        self.grid.show(&mut left, scene, current, out);
        if left.ui_contains_pointer() && ui.input(|input| input.pointer.secondary_clicked()) {
            self.side = Side::Step;
        }

        let ui = &mut ui.new_child(UiBuilder::new().id_salt("side").max_rect(right));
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
                        if self.side == Side::Step { "Adjust a step" } else { "Adjust settings" };
                    out.amend(crate::editor::ops::change_pattern(what, current.id, |pattern| {
                        *pattern = edited
                    }));
                }
            });
        });
    }
}

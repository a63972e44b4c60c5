//! The palette of note types.

use beatloom_formats::model::{Note, NoteType};
use egui::{TextEdit, Ui};

use super::{done, enter};
use crate::editor::ops;
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::widgets::{Icon, from_right, hint, icon_button};

const NEW_COLOUR: [u8; 3] = [240, 120, 190];

#[derive(Default)]
pub struct NoteTypes {
    name: String,
}

impl Dialog for NoteTypes {
    fn title(&self) -> &str {
        "Note types"
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let mut types = scene.project().settings().note_types.clone();
        types.retain_mut(|kind| {
            let line = |ui: &mut Ui| {
                ui.label(&kind.name);
                from_right(ui, |ui| {
                    let removed =
                        icon_button(ui, Icon::Cross, &format!("Remove {}", kind.name), false)
                            .on_hover_text("Its notes stay")
                            .clicked();
                    let mut own = kind.colour.is_some();
                    ui.checkbox(&mut own, "Own colour")
                        .accessible_name(format!("Own colour for {}", kind.name));
                    kind.colour = own.then(|| kind.colour.unwrap_or(NEW_COLOUR));
                    if let Some(colour) = &mut kind.colour {
                        ui.color_edit_button_srgb(colour)
                            .accessible_name(format!("Colour of {}", kind.name));
                    }
                    !removed
                })
            };
            ui.horizontal(line).inner
        });
        ui.horizontal(|ui| {
            let field = ui
                .add(
                    TextEdit::singleline(&mut self.name)
                        .hint_text("A new type, such as FLICK")
                        .desired_width(240.0),
                )
                .accessible_name("New type");
            let name = self.name.trim().to_owned();
            let usable = !name.is_empty()
                && name != Note::TEMPO
                && types.iter().all(|kind| kind.name != name);
            if (ui.add_enabled(usable, egui::Button::new("Add")).clicked()
                || (field.lost_focus() && enter(ui)))
                && usable
            {
                types.push(NoteType::new(&name, Some(NEW_COLOUR)));
                out.send(SessionIntent::SetNoteType(name));
                self.name.clear();
            }
        });
        if types != scene.project().settings().note_types {
            out.amend(ops::change_settings("Change the note types", |settings| {
                settings.note_types = types
            }));
        }
        hint(
            ui,
            "A type without a colour of its own is coloured by its subdivision. What a type means is up to the game.",
        );
        done(ui);
    }
}

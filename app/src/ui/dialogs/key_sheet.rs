//! Every command's keys, which can be changed here.

use egui::{Button, Event, Key, Modifiers, ScrollArea, TextEdit, Ui, vec2};

use super::done;
use super::palette::matching;
use crate::session::Preferences;
use crate::ui::commands::{self, Entry, Shortcut};
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::{Intent, Outbox};
use crate::ui::widgets::{Icon, from_right, heading, icon_button};

const FIXED: [(&str, &str); 7] = [
    ("1 to 9, 0", "Place or remove a note on that rail"),
    ("Hold a digit and step", "Make a long note"),
    ("Shift+drag", "Select with a box"),
    ("Shift+drag a clip", "Slip the song under it"),
    ("Alt+drag", "Drag without the snap"),
    ("Ctrl+wheel", "Zoom at the pointer"),
    ("Wheel, middle drag", "Scroll"),
];

#[derive(Default)]
pub struct KeySheet {
    search: String,
    listening: Option<&'static Entry>,
    /// What the last new key displaced, or why it was refused.
    notice: Option<String>,
}

impl KeySheet {
    fn listen(&mut self, ui: &Ui, preferences: &Preferences, out: &mut Outbox) {
        let Some(entry) = self.listening else { return };
        let is_modifier = |key: Key| {
            (key.name().ends_with("Left") || key.name().ends_with("Right"))
                && !matches!(key, Key::ArrowLeft | Key::ArrowRight)
        };
        let key_of = |event: Event| match event {
            Event::Paste(_) => Some((Key::V, Modifiers::COMMAND)),
            _ => commands::key_press(&event).filter(|(key, _)| !is_modifier(*key)),
        };
        let Some((key, modifiers)) =
            ui.input_mut(|input| std::mem::take(&mut input.events)).into_iter().find_map(key_of)
        else {
            return;
        };
        let shortcut = Shortcut::new(key, modifiers);
        let digit = key.name().parse::<u8>().is_ok() && !modifiers.command && !modifiers.alt;
        self.listening = None;
        self.notice = match key {
            Key::Escape => None,
            _ if digit => Some(format!("{shortcut} enters notes, so choose another key")),
            _ if shortcut == Shortcut::new(Key::V, Modifiers::COMMAND) => {
                Some(format!("{shortcut} always pastes, so choose another key"))
            }
            _ => {
                out.send(Intent::prefer(move |preferences| {
                    commands::rebind(preferences, entry, Some(shortcut))
                }));
                let had_it = |other: &&Entry| {
                    other.id != entry.id
                        && commands::shortcuts(other, preferences).contains(&shortcut)
                };
                commands::all()
                    .iter()
                    .find(had_it)
                    .map(|other| format!("{shortcut} was taken from \"{}\"", other.label))
            }
        };
    }

    fn line(
        &mut self,
        ui: &mut Ui,
        entry: &'static Entry,
        around: &DialogContext<'_>,
        out: &mut Outbox,
    ) {
        let keys: Vec<_> = commands::shortcuts(entry, around.preferences)
            .iter()
            .map(Shortcut::to_string)
            .collect();
        let listening = self.listening.is_some_and(|waiting| waiting.id == entry.id);
        ui.label(entry.label);
        from_right(ui, |ui| {
            ui.add_space(12.0);
            if icon_button(ui, Icon::Cross, &format!("Remove the key of {}", entry.label), false)
                .clicked()
            {
                out.send(Intent::prefer(move |preferences| {
                    commands::rebind(preferences, entry, None)
                }));
            }
            let button =
                Button::new(if listening { "Press a key…".to_owned() } else { keys.join(", ") })
                    .selected(listening)
                    .min_size(vec2(150.0, 0.0));
            if ui
                .add(button)
                .accessible_name(format!("Key of {}", entry.label))
                .on_hover_text("Click, then press the new key")
                .clicked()
            {
                self.listening = Some(entry);
            }
        });
    }
}

impl Dialog for KeySheet {
    fn title(&self) -> &str {
        "Keys"
    }

    fn width(&self) -> f32 {
        540.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        self.listen(ui, around.preferences, out);
        ui.horizontal(|ui| {
            ui.add(TextEdit::singleline(&mut self.search).hint_text("Search commands"));
            if from_right(ui, |ui| {
                ui.add_enabled(
                    !around.preferences.keys.is_empty(),
                    Button::new("Restore the defaults"),
                )
            })
            .clicked()
            {
                self.notice = None;
                out.send(Intent::prefer(|preferences| preferences.keys.clear()));
            }
        });
        let height = (ui.ctx().content_rect().height() - 200.0).min(440.0);
        ScrollArea::vertical()
            .auto_shrink(false)
            .max_height(height)
            .min_scrolled_height(height)
            .show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 3.0;
                if self.search.is_empty() {
                    for (keys, meaning) in FIXED {
                        ui.horizontal(|ui| {
                            (
                                ui.label(meaning),
                                from_right(ui, |ui| (ui.add_space(12.0), ui.weak(keys))),
                            )
                        });
                    }
                }
                for menu in matching(&self.search).chunk_by(|a, b| a.menu == b.menu) {
                    ui.add_space(6.0);
                    heading(ui, menu[0].menu);
                    for entry in menu.iter() {
                        ui.horizontal(|ui| self.line(ui, entry, around, out));
                    }
                }
            });
        if let Some(notice) = &self.notice {
            ui.colored_label(ui.visuals().warn_fg_color, notice);
        }
        done(ui);
    }
}

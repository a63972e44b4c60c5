//! Finding any command by its name.

use egui::{Button, Key, Modifiers, RichText, TextEdit, Ui, vec2};

use super::enter;
use crate::ui::commands::{self, Arrows, Entry};
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::Outbox;
use crate::ui::widgets::{hint, key_text};

const SHOWN: usize = 9;

#[derive(Default)]
pub struct CommandPalette {
    search: String,
    chosen: usize,
}

/// The commands whose menu and label hold every word of `search`. Labels that begin so come first.
pub(super) fn matching(search: &str) -> Vec<&'static Entry> {
    let search = search.trim().to_lowercase();
    let holds_all = |entry: &&Entry| {
        let text = format!(
            "{} {} {} {}",
            entry.menu,
            entry.submenu,
            entry.label,
            entry.label_for(Arrows::Downwards)
        )
        .to_lowercase();
        search.split_whitespace().all(|word| text.contains(word))
    };
    let mut found: Vec<_> = commands::all().iter().filter(holds_all).collect();
    found.sort_by_key(|entry| !entry.label.to_lowercase().starts_with(&search));
    found
}

impl Dialog for CommandPalette {
    fn title(&self) -> &str {
        "Commands"
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let [down, up] = [Key::ArrowDown, Key::ArrowUp]
            .map(|key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)));
        let field = ui.add(
            TextEdit::singleline(&mut self.search)
                .hint_text("Type a command")
                .desired_width(f32::INFINITY),
        );
        field.request_focus();
        let found = matching(&self.search);
        self.chosen = if field.changed() {
            0
        } else {
            (self.chosen + down).saturating_sub(up).min(found.len().saturating_sub(1))
        };
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.set_min_height(SHOWN as f32 * 26.0);
        if found.is_empty() {
            hint(ui, "No command has those words.");
        }
        for (index, entry) in
            found.iter().enumerate().skip((self.chosen + 1).saturating_sub(SHOWN)).take(SHOWN)
        {
            let usable = entry.command.lacks(around.scene.map(|scene| scene.session)).is_none();
            let label = entry
                .label_for(Arrows::of(around.preferences, around.scene.map(|scene| scene.session)));
            let label = if usable { RichText::new(label) } else { RichText::new(label).weak() };
            let key = RichText::new(key_text(
                entry.command,
                around.preferences,
                around.scene.map(|scene| scene.session),
            ))
            .weak();
            let button = Button::selectable(
                index == self.chosen,
                (RichText::new(entry.menu).small().weak(), label),
            )
            .right_text(key)
            .min_size(vec2(ui.available_width(), 24.0));
            if ui.add(button).clicked() || (index == self.chosen && enter(ui)) {
                out.send(entry.command);
                ui.close();
            }
        }
    }
}

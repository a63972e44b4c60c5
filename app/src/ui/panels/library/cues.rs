//! The list of a song's cues, loops and mix points.

use beatloom_formats::model::{CueKind, CuePoint, Seconds};
use egui::{Button, Color32, RichText, ScrollArea, Ui};

use super::seek;
use crate::library::{Entry, LibraryEdit};
use crate::session::Browser;
use crate::ui::intent::Outbox;
use crate::ui::theme::Palette;
use crate::ui::widgets::{
    Icon, form, from_right, heading, hint, icon_button, minutes_text, text_field,
};

pub(super) fn colour_of(kind: CueKind, palette: &Palette) -> Color32 {
    match kind {
        CueKind::Plain => palette.warning,
        CueKind::Loop(_) => palette.good,
        _ => palette.accent,
    }
}

pub(super) fn show(ui: &mut Ui, browser: &mut Browser, entry: &Entry, out: &mut Outbox) {
    heading(ui, "Cues");
    if entry.cues().is_empty() {
        return hint(
            ui,
            "Move the playhead, and press C for a cue or L for a loop. A set mixes in at I and out at O.",
        );
    }
    ui.spacing_mut().item_spacing = egui::vec2(3.0, 2.0);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for (place, cue) in entry.cues().iter().enumerate() {
            form(ui, (place, cue.place.0.to_bits()), |ui| {
                _ = ui.horizontal(|ui| line(ui, browser, entry, cue, out))
            });
        }
    });
}

fn line(ui: &mut Ui, browser: &mut Browser, entry: &Entry, cue: &CuePoint, out: &mut Outbox) {
    let name = format!("{} at {}", cue.kind.name(), minutes_text(cue.place));
    let looped = match cue.kind {
        CueKind::Loop(length) => Some(cue.place..Seconds(cue.place.0 + length.0)),
        _ => None,
    };
    let is_looping = looped.is_some() && browser.hearing.looped == looped;
    let text = format!("{:>5} {:<7}", minutes_text(cue.place), cue.kind.name());
    let text = RichText::new(text)
        .monospace()
        .size(11.0)
        .color(colour_of(cue.kind, Palette::of(ui.ctx())));
    let button = ui.add(Button::new(text).selected(is_looping).frame_when_inactive(is_looping));
    if button
        .accessible_name(format!("Go to {name}"))
        .on_hover_text(cue.place.to_string())
        .clicked()
    {
        browser.hearing.looped = if is_looping { None } else { looped };
        seek(browser, cue.place, out);
    }
    from_right(ui, |ui| {
        let old = cue.clone();
        if icon_button(ui, Icon::Cross, &format!("Delete {name}"), false).clicked() {
            out.send(LibraryEdit::change_cues(entry.id, move |cues| {
                cues.retain(|own| *own != old)
            }));
        } else if let Some(text) = text_field(ui, &format!("Name of {name}"), &cue.name) {
            out.send(LibraryEdit::change_cues(entry.id, move |cues| {
                for own in cues.iter_mut().filter(|own| **own == old) {
                    own.name.clone_from(&text);
                }
            }));
        }
    });
}

//! What there is to say of a chart file. It stands in a strip, since opening and saving ask nothing.

use beatloom_formats::interchange::Format;
use egui::{Align, Frame, Label, Layout, Margin, Panel, RichText, Ui};

use crate::session::Session;
use crate::storage::Document;
use crate::ui::dialogs::Question;
use crate::ui::intent::{Intent, Outbox, SaveTarget, SessionIntent};
use crate::ui::theme::Palette;
use crate::ui::widgets::from_right;

fn strip(ui: &mut Ui, name: &'static str, text: &str, buttons: impl FnOnce(&mut Ui)) {
    let palette = Palette::of(ui.ctx());
    let frame = Frame::new()
        .fill(palette.tint(palette.warning, 0.22))
        .inner_margin(Margin::symmetric(8, 4));
    Panel::bottom(name).frame(frame).show(ui, |ui| {
        ui.horizontal(|ui| {
            from_right(ui, |ui| {
                buttons(ui);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(Label::new(RichText::new(text).color(palette.strong)).truncate());
                });
            });
        });
    });
}

pub fn document_bar(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let Some(document) = &session.document else { return };
    offer_twin(ui, document, out);
    offer_conversion(ui, session, out);
    let remarks = &session.remarks;
    let mut lines = Vec::new();
    if !remarks.unheld.is_empty() {
        let kinds = remarks.unheld.join(", ");
        lines.push(format!(
            "Saved. Kept only in the history, since the file has no place for them: {kinds}."
        ));
    }
    lines.extend(remarks.warnings.iter().cloned());
    let Some(first) = lines.first().cloned() else { return };
    let needs_ssc = Format::of_name(&document.path) == Some(Format::Sm)
        && lines.iter().any(|line| line.contains("only .ssc"));
    strip(ui, "remarks", &first, |ui| {
        if ui.button("Dismiss").clicked() {
            out.send(SessionIntent::DismissRemarks);
        }
        if !remarks.unheld.is_empty() && ui.button("Save as project…").clicked() {
            out.send(Intent::AskWhereToSave(SaveTarget::Project));
        }
        if needs_ssc && ui.button("Save as .ssc…").clicked() {
            out.send(Intent::AskWhereToSave(SaveTarget::Ssc));
        }
        if lines.len() > 1 && ui.button(format!("Show all {}", lines.len())).clicked() {
            out.send(Intent::show(Question::report(format!("About {}", document.name), lines)));
        }
    });
}

fn offer_conversion(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let Some(audio) = &session.remarks.unplayable_audio else { return };
    let name = audio.file_name().unwrap_or_default().display();
    let text = format!(
        "Saved, but the game cannot open {name}. A copy as Ogg Vorbis would have the same sync."
    );
    strip(ui, "audio", &text, |ui| {
        for (label, converts) in [("Not now", false), ("Convert and save", true)] {
            if ui.button(label).clicked() {
                out.send(Intent::ConvertAudio(converts));
            }
        }
    });
}

fn offer_twin(ui: &mut Ui, document: &Document, out: &mut Outbox) {
    if document.keeps_twin_in_step.is_some() {
        return;
    }
    let Some(twin) = document.twin.as_ref() else {
        return;
    };
    let twin = twin.file_name().unwrap_or_default().display();
    let text = format!(
        "{} is open, since the game loads that one. Should Save also write {twin}, for older games?",
        document.name
    );
    strip(ui, "twin", &text, |ui| {
        for (label, keeps) in [("Leave it alone", false), ("Keep it in step", true)] {
            if ui.button(label).clicked() {
                out.send(SessionIntent::KeepTwinInStep(keeps));
            }
        }
    });
}

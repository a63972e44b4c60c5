//! Named fields for whatever is selected.

mod bars;
mod chart;
mod mix;
mod notes;
mod project;
mod song;
mod sound;
mod voice;

use beatloom_formats::model::{Beat, Id, Item, Kind, Placement, TimingEvent};
use egui::{RichText, ScrollArea, Ui};

pub(super) use chart::chart_fields;

use crate::editor::Op;
use crate::editor::ops::{self, Edge, describe};
use crate::ui::intent::{Intent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::{beat_field, form, heading, hint, marker_label_field, row, text_field};

/// More selected items than this are not looked through on every frame.
const MOST_EXAMINED: usize = 2000;

pub fn inspector(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    heading(ui, "Inspector");
    let selection = scene.selection();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.set_max_width(ui.available_width() - 4.0);
        form(ui, (selection.first(), selection.len()), |ui| fields(ui, scene, out));
    });
}

fn fields(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let project = scene.project();
    let selection = scene.selection();
    let are_notes = || selection.iter().take(MOST_EXAMINED).all(|id| project.note(*id).is_some());
    match scene.selected().and_then(|id| Some((id, project.get(id)?))) {
        None if selection.is_empty() && scene.session.is_charting() => {
            title(ui, &scene.chart().details().name);
            form(ui, scene.chart().id(), |ui| chart_fields(ui, scene, out));
        }
        None if selection.is_empty() => project::show(ui, scene, out),
        Some((id, Item::Mix(row))) => {
            match scene.arrangement().clip(row.deck).filter(|clip| clip.load == id) {
                Some(clip) => mix::clip(ui, scene, clip, out),
                None if row.kind() == Kind::Tempo => mix::tempo(ui, scene, id, row, out),
                None => mix::row(ui, scene, id, row, out),
            }
        }
        Some((id, Item::Song(own))) => {
            title(ui, &own.name.title);
            song::show(ui, scene, id, own, out);
        }
        Some((id, Item::Marker(marker))) => {
            title(ui, "Marker");
            row(ui, "Label", |ui| marker_label_field(ui, "Label", id, marker, out));
            row(ui, "Pinned to", |ui| super::markers::pin_switch(ui, scene, id, marker, out));
        }
        Some((id, Item::Placement(placed))) => placement(ui, scene, id, **placed, out),
        Some((_, Item::Timing(event))) => timing_event(ui, event, out),
        Some((_, Item::Unreadable(row))) => {
            title(ui, "Unreadable row");
            hint(ui, &format!("{}\n\nIt is saved as it is. Mend it in the Rows table.", row.cause));
        }
        _ if are_notes() => notes::show(ui, scene, out),
        _ => {
            let count = selection.len();
            title(
                ui,
                &if count > MOST_EXAMINED {
                    format!("{count} items")
                } else {
                    describe(project, selection)
                },
            );
            hint(ui, "Select one item, or only notes, to edit fields here.");
        }
    }
}

fn timing_event(ui: &mut Ui, event: &TimingEvent, out: &mut Outbox) {
    let kind = event.cadence.kind();
    title(ui, ops::kind_name(kind));
    let value = ops::timing_value_text(event.cadence);
    let typed = row(ui, "Value", |ui| text_field(ui, "Value of the event", &value));
    match typed.map(|text| ops::parse_timing_change(kind, &text)) {
        Some(Ok(change)) => out.send(ops::set_timing_event(event.beat, change)),
        Some(Err(refusal)) => out.send(Intent::Say(refusal.to_string())),
        None => {}
    }
}

fn placement(ui: &mut Ui, scene: Scene<'_>, id: Id, placed: Placement, out: &mut Outbox) {
    let pattern = scene.project().pattern(placed.pattern);
    title(ui, pattern.map_or("Missing pattern", |(_, pattern)| &pattern.name));
    beats(ui, "Start beat", placed.start, out, mix::moved_to(placed.start));
    beats(ui, "Length", placed.end - placed.start, out, |length| {
        ops::resize(id, Edge::End, placed.start + length)
    });
    if ui.button("Stamp as chart notes").clicked() {
        out.send(ops::stamp(vec![id]));
    }
}

fn title(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).size(15.0).strong()).truncate());
}

/// A position or length. What is not a beat is explained in the status bar.
fn beats(ui: &mut Ui, name: &str, value: Beat, out: &mut Outbox, change: impl FnOnce(Beat) -> Op) {
    out.0.extend(
        beat_field(ui, name, value)
            .map(|typed| typed.map_or_else(Intent::Say, |beat| change(beat).into())),
    );
}

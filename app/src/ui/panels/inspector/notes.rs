//! One note, or the fields that several share.

use beatloom_formats::model::{Bpm, Kind, Note, NoteBeat};
use egui::{ComboBox, Ui};

use super::mix::moved_to;
use super::{MOST_EXAMINED, beats, title};
use crate::editor::ops::{self, Edge, change_notes, counted};
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::widgets::{hint, number, parameter_field, row, text_field};

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let notes: Vec<_> = scene
        .selection()
        .iter()
        .take(MOST_EXAMINED)
        .filter_map(|id| Some((*id, scene.project().note(*id)?)))
        .collect();
    let Some((id, first)) = notes.first().copied() else { return };
    let single = notes.len() == 1;
    if single && first.is_tempo() {
        title(ui, "BPM note");
        if let Some(bpm) = parameter_field(
            ui,
            Kind::Tempo.info().parameters[0],
            first.tempo().unwrap_or(Bpm::DEFAULT).0,
        ) {
            out.preview(change_notes("tempo", move |note| note.arguments[0] = bpm.to_string()));
        }
        beats(ui, "Start beat", first.span.start, out, moved_to(first.span.start));
        return hint(
            ui,
            "Changes the tempo for the notes after it, until the next tempo step. The audio does not follow.",
        );
    }
    title(ui, &if single { "Note".to_owned() } else { counted(scene.selection().len(), "note") });
    // A field in which the notes differ is shown empty.
    let shared = |field: &dyn Fn(&Note) -> String| {
        Some(field(first))
            .filter(|text| notes.iter().all(|(_, note)| field(note) == *text))
            .unwrap_or_default()
    };
    if let Some(kind) =
        row(ui, "Type", |ui| text_field(ui, "Type", &shared(&|note| note.kind.clone())))
    {
        out.send(change_notes("type", move |note| note.kind.clone_from(&kind)));
    }
    if let Some(detail) = row(ui, "Detail", |ui| {
        number(ui, "Detail", first.detail, 0..=u16::MAX, |field| field.speed(0.1))
    }) {
        out.amend(change_notes("detail", move |note| note.detail = detail));
    }
    row(ui, "Rail", |ui| {
        let rails = scene.chart().rails();
        let current = rails.iter().find(|rail| notes.iter().all(|(_, note)| note.rail == rail.id));
        let list = ComboBox::from_id_salt("rail")
            .selected_text(current.map_or("Several".to_owned(), |rail| rail.label()))
            .show_ui(ui, |ui| {
                for rail in rails
                    .iter()
                    .filter(|rail| {
                        ui.selectable_label(current == Some(*rail), rail.label()).clicked()
                    })
                    .map(|rail| rail.id)
                {
                    out.send(change_notes("rail", move |note| note.rail = rail));
                }
            });
        list.response.accessible_name("Rail");
    });
    if single {
        // A chart counts from its first bar, as its game does.
        let origin = if scene.session.is_charting() {
            scene.arrangement().timing.origin
        } else {
            NoteBeat::ZERO
        };
        beats(ui, "Start beat", first.start() - origin, out, moved_to(first.start() - origin));
        beats(ui, "Length", first.span.length(), out, |length| {
            ops::resize(id, Edge::End, first.span.start + length)
        });
    }
    for (index, name) in ["Argument 1", "Argument 2", "Argument 3"].into_iter().enumerate() {
        if let Some(text) =
            row(ui, name, |ui| text_field(ui, name, &shared(&|note| note.arguments[index].clone())))
        {
            out.send(change_notes("argument", move |note| note.arguments[index].clone_from(&text)));
        }
    }
}

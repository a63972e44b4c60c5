//! One note, or the fields that several share.

use beatloom_formats::model::{Bpm, Foot, Kind, Note, NoteBeat, RailId};
use egui::{ComboBox, Ui};

use super::mix::moved_to;
use super::{MOST_EXAMINED, beats, title};
use crate::editor::feet::Pad;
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
        return tempo_note(ui, first, out);
    }
    title(ui, &if single { "Note".to_owned() } else { counted(scene.selection().len(), "note") });
    // A field in which the notes differ is shown empty.
    let shared = |field: &dyn Fn(&Note) -> String| {
        Some(field(first))
            .filter(|text| notes.iter().all(|(_, note)| field(note) == *text))
            .unwrap_or_default()
    };
    // Only PDJE's own games read the detail, the arguments and types of any name.
    let details = scene.chart().details();
    let is_for_pdje = details.game.is_none() && details.slot.is_none();
    if is_for_pdje {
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
    } else {
        row(ui, "Type", |ui| type_list(ui, scene, &shared(&|note| note.kind.clone()), out));
    }
    if Pad::of(scene.chart()).is_some_and(|pad| pad.has_footing()) && scene.session.is_charting() {
        row(ui, "Foot", |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (foot, name) in
                [(None, "Either"), (Some(Foot::Left), "Left"), (Some(Foot::Right), "Right")]
            {
                let is_chosen = notes.iter().all(|(_, note)| note.foot() == foot);
                if ui
                    .selectable_label(is_chosen, name)
                    .accessible_name(format!("{name} foot"))
                    .clicked()
                {
                    out.send(ops::fix_foot(foot));
                }
            }
        });
    }
    let shared_rail =
        Some(first.rail).filter(|rail| notes.iter().all(|(_, note)| note.rail == *rail));
    row(ui, "Rail", |ui| rail_list(ui, scene, shared_rail, out));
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
    if !is_for_pdje {
        let sounds = notes.iter().map(|(_, note)| note.sound()).collect();
        return super::sound::show(ui, scene, sounds, out);
    }
    for (index, name) in ["Argument 1", "Argument 2", "Argument 3"].into_iter().enumerate() {
        if let Some(text) =
            row(ui, name, |ui| text_field(ui, name, &shared(&|note| note.arguments[index].clone())))
        {
            out.send(change_notes("argument", move |note| note.arguments[index].clone_from(&text)));
        }
    }
}

fn tempo_note(ui: &mut Ui, note: &Note, out: &mut Outbox) {
    title(ui, "BPM note");
    let shown = note.tempo().unwrap_or(Bpm::DEFAULT);
    if let Some(bpm) = parameter_field(ui, Kind::Tempo.info().parameters[0], shown.0) {
        out.preview(change_notes("tempo", move |note| note.arguments[0] = bpm.to_string()));
    }
    beats(ui, "Start beat", note.span.start, out, moved_to(note.span.start));
    hint(
        ui,
        "Changes the tempo for the notes after it, until the next tempo step. The audio does not follow.",
    );
}

fn type_list(ui: &mut Ui, scene: Scene<'_>, shared: &str, out: &mut Outbox) {
    let text = if shared.is_empty() { "Several" } else { shared };
    let list = ComboBox::from_id_salt("type").selected_text(text).show_ui(ui, |ui| {
        for kind in [Note::TAP, Note::HOLD, Note::ROLL, Note::MINE, Note::LIFT, Note::FAKE] {
            if ui.selectable_label(shared == kind, kind).clicked() {
                out.send(ops::set_note_type(kind.to_owned(), scene.preferences.snap));
            }
        }
    });
    list.response.accessible_name("Type");
}

fn rail_list(ui: &mut Ui, scene: Scene<'_>, shared: Option<RailId>, out: &mut Outbox) {
    let rails = scene.chart().rails();
    let current = rails.iter().find(|rail| Some(rail.id) == shared);
    let text = current.map_or("Several".to_owned(), |rail| rail.label());
    let list = ComboBox::from_id_salt("rail").selected_text(text).show_ui(ui, |ui| {
        for rail in &rails {
            let id = rail.id;
            if ui.selectable_label(shared == Some(id), rail.label()).clicked() {
                out.send(change_notes("rail", move |note| note.rail = id));
            }
        }
    });
    list.response.accessible_name("Rail");
}

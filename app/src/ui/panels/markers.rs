//! The markers as a list, by time.

use beatloom_formats::model::{Id, Marker, MixBeat, Pin};
use egui::{Button, RichText, ScrollArea, Ui, vec2};

use crate::editor::ops;
use crate::ui::commands::{Command, EditCommand};
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::widgets::{Icon, form, hint, icon_button, marker_label_field};

pub(super) fn tools(ui: &mut Ui, out: &mut Outbox) {
    if ui.button("Add at the playhead").clicked() {
        out.send(Command::Edit(EditCommand::AddMarker));
    }
}

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let tempo = &scene.arrangement().tempo;
    let mut markers: Vec<_> = scene.project().markers().collect();
    if markers.is_empty() {
        return hint(
            ui,
            "Press M to mark the playhead, also while the music plays. Comma and full stop jump between markers.",
        );
    }
    markers.sort_by(|a, b| a.1.seconds(tempo).0.total_cmp(&b.1.seconds(tempo).0));
    ui.spacing_mut().item_spacing.y = 2.0;
    ScrollArea::vertical().auto_shrink(false).show_rows(
        ui,
        ui.spacing().interact_size.y,
        markers.len(),
        |ui, shown| {
            for (number, (id, marker)) in (shown.start + 1..).zip(&markers[shown]) {
                let beat = marker.beat(tempo);
                let time = marker.seconds(tempo);
                let line = |ui: &mut Ui| {
                    let place = format!(
                        "{:>9}  beat {:<9.3} {:>9.3} s",
                        scene.place_name(beat.as_f64()),
                        beat.as_f64(),
                        time.0
                    );
                    if ui
                        .add(Button::selectable(
                            scene.is_selected(*id),
                            RichText::new(place).monospace(),
                        ))
                        .on_hover_text("Go there")
                        .clicked()
                    {
                        out.select([*id]);
                        out.seek(MixBeat(beat));
                    }
                    ui.allocate_ui(
                        vec2((ui.available_width() - 170.0).clamp(60.0, 320.0), 20.0),
                        |ui| {
                            marker_label_field(
                                ui,
                                &format!("Label of marker {number}"),
                                *id,
                                marker,
                                out,
                            )
                        },
                    );
                    pin_switch(ui, scene, *id, marker, out);
                    if icon_button(ui, Icon::Cross, &format!("Delete marker {number}"), false)
                        .clicked()
                    {
                        out.send(ops::delete([*id].into()));
                    }
                };
                form(ui, id, |ui| _ = ui.horizontal(line));
            }
        },
    );
}

pub(super) fn pin_switch(ui: &mut Ui, scene: Scene<'_>, id: Id, marker: &Marker, out: &mut Outbox) {
    let tempo = &scene.arrangement().tempo;
    for (name, pin) in
        [("Beat", Pin::Beat(marker.beat(tempo))), ("Time", Pin::Time(marker.seconds(tempo)))]
    {
        if ui
            .add(Button::new(name).selected(pin == marker.pin))
            .on_hover_text("What the marker stays on when the tempo changes")
            .clicked()
        {
            out.send(ops::replace("Pin a marker", id, Marker { pin, ..marker.clone() }));
        }
    }
}

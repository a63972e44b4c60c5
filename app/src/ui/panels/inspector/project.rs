//! The project's own settings, shown while nothing is selected.

use beatloom_formats::model::{Beat, Decibels, Dialect, Master, Meter};
use egui::{ComboBox, Ui};

use super::{mix, title};
use crate::editor::ops::{change_chart, change_settings};
use crate::ui::commands::{Command, MixCommand, Toggle};
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::widgets::{command_button, hint, number, row, text_field};

fn master_fields(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let old = scene.project().settings().master;
    let mut new = old;
    row(ui, "Master", |ui| {
        let mut is_on = old.is_some();
        if ui.checkbox(&mut is_on, "Limiter").changed() {
            new = is_on.then_some(Master { gain: Decibels(0.0), ceiling: Decibels(-1.0) });
        }
        command_button(ui, "Set…", Command::Mix(MixCommand::Master), scene, out);
    });
    if let Some(master) = &mut new {
        let (least, most) = Master::GAIN_RANGE;
        for (name, level, highest) in
            [("Gain", &mut master.gain, most), ("True peak", &mut master.ceiling, 0.0)]
        {
            let field = |ui: &mut Ui| {
                number(ui, &format!("{name} of the master"), level.0, least..=highest, |field| {
                    field.speed(0.1).fixed_decimals(1).suffix(" dB")
                })
            };
            level.0 = row(ui, name, field).unwrap_or(level.0);
        }
    }
    if new != old {
        out.amend(change_settings("Change the master", move |settings| settings.master = new));
    }
}

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let settings = scene.project().settings();
    let meter = settings.meter;
    title(ui, &scene.session.name());
    mix::tempo_field(ui, scene, Beat::ZERO, out);
    row(ui, "Signature", |ui| {
        let beats = number(ui, "Beats in a bar", meter.beats, 1..=64, |field| field.speed(0.05));
        ui.label("/");
        let list = ComboBox::from_id_salt("unit").width(44.0).selected_text(meter.unit.to_string());
        let unit = list.show_ui(ui, |ui| {
            [1, 2, 4, 8, 16]
                .into_iter()
                .filter(|unit| ui.selectable_label(*unit == meter.unit, unit.to_string()).clicked())
                .last()
        });
        unit.response.accessible_name("Note value of a beat");
        let new = Meter {
            beats: beats.unwrap_or(meter.beats),
            unit: unit.inner.flatten().unwrap_or(meter.unit),
        };
        if new != meter {
            out.amend(change_settings(
                format!("Time signature {}/{}", new.beats, new.unit),
                move |settings| settings.meter = new,
            ));
        }
    });
    if let Some(mode) = mix::stretch_field(ui, settings.stretch) {
        out.send(change_settings(format!("Stretch by {}", mode.name()), move |settings| {
            settings.stretch = mode
        }));
    }
    row(ui, "Dialect", |ui| {
        let list = ComboBox::from_id_salt("dialect")
            .selected_text(settings.dialect.name())
            .show_ui(ui, |ui| {
                for dialect in Dialect::ALL.into_iter().filter(|dialect| {
                    ui.selectable_label(*dialect == settings.dialect, dialect.name()).clicked()
                }) {
                    out.send(change_settings(
                        format!("Dialect {}", dialect.name()),
                        move |settings| settings.dialect = dialect,
                    ));
                }
            });
        list.response.accessible_name("Dialect").on_hover_text("Choose pdje-0.9 to hear curves, echoes and compressors as that runtime plays them unbaked");
    });
    master_fields(ui, scene, out);
    let name = scene.chart().details().name;
    if scene.chart().note_count() == 0
        && scene.project().charts().len() == 1
        && !scene.preferences.empty_rails
    {
        command_button(
            ui,
            "Show rails for a chart",
            Command::Toggle(Toggle::EmptyRails),
            scene,
            out,
        );
    } else if let Some(name) = row(ui, "Chart name", |ui| text_field(ui, "Chart name", &name)) {
        out.send(change_chart("name", move |chart| chart.name = name));
    }
    hint(ui, "Select a clip, row, note or song to edit it here.");
}

//! The details of the chart in view.

use beatloom_formats::interchange::MapSettings;
use beatloom_formats::model::{Chart, Game, Slot};
use egui::{ComboBox, Ui};

use crate::editor::ops::{self, change_chart};
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::widgets::{number, row, text_field};

const MOST_RAILS: usize = 18;

pub fn chart_fields(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let details = scene.chart().details();
    if let Some(name) = row(ui, "Name", |ui| text_field(ui, "Chart name", &details.name)) {
        out.send(change_chart("name", move |chart| chart.name = name));
    }
    game(ui, details.game.as_ref(), scene.chart().rails().len(), out);
    if scene.session.has_a_map_in_view() {
        map_fields(ui, scene, out);
    } else {
        slot_and_level(ui, &details, out);
    }
    if let Some(author) = row(ui, "Author", |ui| text_field(ui, "Chart author", &details.author)) {
        out.send(change_chart("author", move |chart| chart.author = author));
    }
    if let Some(audio) = &details.audio {
        row(ui, "Audio", |ui| ui.add(egui::Label::new(&audio.file.name).truncate()))
            .on_hover_text("This chart is played over its own audio, and not over the song's");
    }
    let mut own = details.own_timing;
    if ui
        .checkbox(&mut own, "Its own timing")
        .on_hover_text("Otherwise it shares the other charts' timing")
        .changed()
    {
        out.send(ops::set_own_timing(own));
    }
    let mut is_keysounded = details.is_keysounded;
    if (is_keysounded || scene.session.findings.report.has_keysounds)
        && ui
            .checkbox(&mut is_keysounded, "Its keysounds are music")
            .on_hover_text("Then they are part of renders, pushes and exports to another game")
            .changed()
    {
        out.send(change_chart("music", move |chart| chart.is_keysounded = is_keysounded));
    }
}

fn slot_and_level(ui: &mut Ui, details: &Chart, out: &mut Outbox) {
    row(ui, "Difficulty", |ui| {
        let list = ComboBox::from_id_salt("slot")
            .width(ui.available_width() - 52.0)
            .selected_text(details.slot.map_or("None", Slot::name));
        let list = list.show_ui(ui, |ui| {
            for slot in Slot::ALL {
                if ui.selectable_label(details.slot == Some(slot), slot.name()).clicked() {
                    out.send(change_chart("slot", move |chart| chart.slot = Some(slot)));
                }
            }
        });
        list.response.accessible_name("Difficulty slot");
        if let Some(level) =
            number(ui, "Level", details.level.unwrap_or(0), 1..=999, |field| field.speed(0.05))
        {
            out.amend(change_chart("level", move |chart| chart.level = Some(level)));
        }
    });
}

fn map_fields(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let settings = MapSettings::of(scene.chart());
    let level = |ui: &mut Ui, name: &str, value: f64, prefix: &str| {
        let typed = number(ui, name, value, 0.0..=10.0, |field| {
            field.speed(0.02).max_decimals(1).prefix(prefix)
        });
        typed.map(|typed| (typed * 10.0).round() / 10.0)
    };
    row(ui, "Difficulty", |ui| {
        if let Some(value) = level(ui, "Overall difficulty", settings.overall_difficulty, "OD ") {
            out.amend(change_chart("OD", move |chart| chart.overall_difficulty = Some(value)));
        }
        if let Some(value) = level(ui, "HP drain", settings.drain_rate, "HP ") {
            out.amend(change_chart("HP", move |chart| chart.drain_rate = Some(value)));
        }
    });
}

fn game(ui: &mut Ui, game: Option<&Game>, rails: usize, out: &mut Outbox) {
    const KEYS: &str = "Keys (osu!mania)";
    let name = match game {
        Some(Game::Steps(name)) => name,
        Some(_) => KEYS,
        None => "By its rails",
    };
    row(ui, "Game", |ui| {
        let list = ComboBox::from_id_salt("game")
            .width(ui.available_width())
            .height(420.0)
            .truncate()
            .selected_text(name);
        let list = list.show_ui(ui, |ui| {
            if ui.selectable_label(name == KEYS, KEYS).clicked() {
                out.send(ops::set_game(Game::Keys, rails));
            }
            for (steps, columns) in Game::steps_types() {
                if ui.selectable_label(name == steps, steps).clicked() {
                    out.send(ops::set_game(Game::Steps(steps.to_owned()), columns));
                }
            }
        });
        list.response.accessible_name("Game");
    });
    if game.is_none_or(|game| *game == Game::Keys)
        && let Some(count) = row(ui, "Rails", |ui| {
            number(ui, "Number of rails", rails, 1..=MOST_RAILS, |field| field.speed(0.05))
        })
    {
        out.preview(ops::set_game(Game::Keys, count));
    }
}

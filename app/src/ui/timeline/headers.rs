//! The names at the left of the lanes.

use std::collections::BTreeSet;

use beatloom_formats::model::{Parameter, Rail, RailId};
use egui::{Align2, Color32, FontId, Rect, Sense, Stroke, Ui, UiBuilder, WidgetInfo, pos2, vec2};

use super::layout::Layout;
use super::strip::{self, Asked};
use crate::editor::ops;
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::tools::Lane;
use crate::ui::widgets::{Icon, Meters, row, text_field};

pub(super) fn show(
    ui: &mut Ui,
    scene: Scene<'_>,
    layout: &mut Layout,
    area: Rect,
    meters: &Meters,
    out: &mut Outbox,
) {
    let palette = scene.palette;
    for row in &layout.rows {
        let rect = Rect::from_x_y_ranges(area.x_range(), row.body.y_range());
        let ui = &mut ui.new_child(
            UiBuilder::new().id_salt(row.lane.key()).max_rect(rect.shrink2(vec2(8.0, 0.0))),
        );
        ui.set_clip_rect(Rect::from_x_y_ranges(area.x_range(), row.shown().y_range()));
        if let Lane::Deck(index) | Lane::Automation(index, _) = row.lane {
            ui.painter().rect_filled(rect.with_max_x(rect.left() + 3.0), 0.0, palette.deck(index));
        }
        match row.lane {
            Lane::Deck(index) => {
                ui.painter().hline(rect.x_range(), rect.top(), Stroke::new(1.0, palette.border));
                match strip::show(ui, scene, index, layout.folded.contains(&index), meters, out) {
                    Some(Asked::Fold) => toggle(&mut layout.folded, index),
                    Some(Asked::Lane(kind)) => {
                        layout.opened.insert((index, kind));
                        layout.tall.insert((index, kind));
                        layout.folded.remove(&index);
                    }
                    None => {}
                }
            }
            Lane::Automation(index, kind) => {
                let is_tall = layout.tall.contains(&(index, kind));
                let curve = kind.info().curve;
                if curve.is_some_and(|own| line_header(ui, scene, rect, &row.lane, own, is_tall)) {
                    toggle(&mut layout.tall, (index, kind));
                }
                let colour = if is_tall { palette.text } else { palette.weak };
                label(ui, rect, 24.0, kind.name(), colour);
            }
            Lane::NewDeck(_) => {
                let place = rect.left_center() + vec2(10.0, 0.0);
                let colour = palette.weak.gamma_multiply(0.7);
                let text = "Drag here for a new deck";
                ui.painter().text(place, Align2::LEFT_CENTER, text, theme::small(), colour);
            }
            Lane::Rail(place, ref rail) => {
                label(ui, rect, 10.0, &rail.label(), palette.text);
                paint_key(ui, scene, rect, place);
                rail_menu(ui, rect, rail, out);
            }
            _ => label(ui, rect, 10.0, &row.lane.name(), palette.text),
        }
    }
    ui.painter().vline(area.right() - 0.5, area.y_range(), Stroke::new(1.0, palette.border));
}

fn toggle<T: Ord>(set: &mut BTreeSet<T>, member: T) {
    if !set.remove(&member) {
        set.insert(member);
    }
}

fn label(ui: &Ui, rect: Rect, indent: f32, text: &str, colour: Color32) {
    let place = rect.left_center() + vec2(indent, 0.0);
    ui.painter().text(place, Align2::LEFT_CENTER, text, FontId::proportional(12.0), colour);
}

/// The digit that enters notes on the rail, if it is one of the first ten.
fn paint_key(ui: &Ui, scene: Scene<'_>, rect: Rect, place: usize) {
    if place < 10 {
        let key = Rect::from_center_size(rect.right_center() - vec2(16.0, 0.0), vec2(15.0, 15.0));
        ui.painter().rect_filled(key, 3.0, scene.palette.control);
        ui.painter().text(
            key.center(),
            Align2::CENTER_CENTER,
            (place + 1) % 10,
            theme::small(),
            scene.palette.weak,
        );
    }
}

/// A tall lane also shows its range. Returns whether it was clicked.
fn line_header(
    ui: &Ui,
    scene: Scene<'_>,
    rect: Rect,
    lane: &Lane,
    parameter: Parameter,
    is_tall: bool,
) -> bool {
    let response =
        ui.interact(rect.intersect(ui.clip_rect()), ui.make_persistent_id("height"), Sense::CLICK);
    response.widget_info(|| {
        WidgetInfo::selected(
            egui::Role::Button,
            true,
            is_tall,
            format!("Make {} tall", lane.name()),
        )
    });
    let colour = if response.hovered() {
        scene.palette.strong
    } else {
        scene.palette.weak.gamma_multiply(0.6)
    };
    if is_tall { Icon::Open } else { Icon::Closed }.paint(
        ui.painter(),
        pos2(rect.left() + 14.0, rect.center().y),
        colour,
    );
    let plot = super::layout::plot_of(rect);
    for (y, anchor, value) in [
        (plot.min, Align2::RIGHT_TOP, parameter.usual.1),
        (plot.max, Align2::RIGHT_BOTTOM, parameter.usual.0),
    ] {
        if is_tall {
            ui.painter().text(
                pos2(rect.right() - 6.0, y),
                anchor,
                parameter.show(value),
                theme::small(),
                scene.palette.weak,
            );
        }
    }
    response
        .on_hover_text(if is_tall { "Make the lane low" } else { "Make the lane tall" })
        .clicked()
}

fn rail_menu(ui: &Ui, rect: Rect, rail: &Rail, out: &mut Outbox) {
    let response = ui
        .interact(rect.intersect(ui.clip_rect()), ui.make_persistent_id("rail"), Sense::CLICK)
        .on_hover_text("Click to rename, reorder or remove");
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, rail.label()));
    let open = (response.clicked() || response.secondary_clicked())
        .then_some(egui::SetOpenCommand::Toggle);
    egui::Popup::from_response(&response)
        .open_memory(open)
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| {
            ui.set_width(200.0);
            let mut changed = rail.clone();
            changed.name = row(ui, "Name", |ui| text_field(ui, "Rail name", &rail.name))
                .unwrap_or(changed.name);
            match row(ui, "Id in PDJE", |ui| text_field(ui, "Rail id", &rail.id.to_string()))
                .map(|text| text.trim().parse())
            {
                Some(Ok(id)) => changed.id = RailId(id),
                Some(Err(_)) => out.send(crate::ui::intent::Intent::Say(
                    "A rail's id is a whole number from 0 up".to_owned(),
                )),
                None => {}
            }
            if changed != *rail {
                out.send(ops::change_rail(rail.id, changed));
            }
            ui.horizontal(|ui| {
                for (text, op) in [
                    ("Up", ops::move_rail(rail.id, -1)),
                    ("Down", ops::move_rail(rail.id, 1)),
                    ("Remove", ops::remove_rail(rail.id)),
                ] {
                    if ui.button(text).clicked() {
                        out.send(op);
                    }
                }
            });
        });
}

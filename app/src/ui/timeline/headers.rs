//! The names at the left of the lanes, with each deck's mixer strip.

use beatloom_formats::model::{Decibels, Kind, Lane as Strip, Parameter, Rail, RailId};
use egui::{
    Align, Align2, Button, FontId, Rect, RichText, Sense, Stroke, Ui, UiBuilder, WidgetInfo, pos2,
    vec2,
};

use super::layout::Layout;
use crate::editor::ops;
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::tools::Lane;
use crate::ui::widgets::{Icon, Meters, number, row, text_field};

pub(super) fn show(
    ui: &mut Ui,
    scene: Scene<'_>,
    layout: &mut Layout,
    area: Rect,
    meters: &Meters,
    out: &mut Outbox,
) {
    let palette = scene.palette;
    for lane in &layout.rows {
        let rect = Rect::from_x_y_ranges(area.x_range(), lane.body.y_range());
        let mut ui = ui.new_child(
            UiBuilder::new().id_salt(lane.lane.key()).max_rect(rect.shrink2(vec2(8.0, 0.0))),
        );
        ui.set_clip_rect(Rect::from_x_y_ranges(area.x_range(), lane.shown().y_range()));
        let painter = ui.painter().clone();
        let label = |indent: f32, text: &str, colour| {
            _ = painter.text(
                pos2(rect.left() + indent, rect.center().y),
                Align2::LEFT_CENTER,
                text,
                FontId::proportional(12.0),
                colour,
            )
        };
        if let Lane::Deck(index) | Lane::Automation(index, _) = lane.lane {
            painter.rect_filled(rect.with_max_x(rect.left() + 3.0), 0.0, palette.deck(index));
        }
        match &lane.lane {
            Lane::Deck(index) => {
                painter.hline(rect.x_range(), rect.top(), Stroke::new(1.0, palette.border));
                let mut asked = None;
                if strip(
                    &mut ui,
                    scene,
                    *index,
                    !layout.folded.contains(index),
                    meters,
                    &mut asked,
                    out,
                ) && !layout.folded.remove(index)
                {
                    layout.folded.insert(*index);
                }
                if let Some(kind) = asked {
                    layout.opened.insert((*index, kind));
                    layout.tall.insert((*index, kind));
                    layout.folded.remove(index);
                }
            }
            Lane::Automation(index, kind) if let Some(parameter) = kind.info().curve => {
                let is_tall = layout.tall.contains(&(*index, *kind));
                if line_header(&ui, scene, rect, &lane.lane, parameter, is_tall)
                    && !layout.tall.remove(&(*index, *kind))
                {
                    layout.tall.insert((*index, *kind));
                }
                label(24.0, kind.name(), if is_tall { palette.text } else { palette.weak });
            }
            Lane::Automation(_, kind) => label(24.0, kind.name(), palette.weak),
            Lane::NewDeck(_) => {
                _ = painter.text(
                    pos2(rect.left() + 10.0, rect.center().y),
                    Align2::LEFT_CENTER,
                    "Drag here for a new deck",
                    theme::small(),
                    palette.weak.gamma_multiply(0.7),
                )
            }
            Lane::Rail(place, rail) => {
                label(10.0, &rail.label(), palette.text);
                if *place < 10 {
                    let key = Rect::from_center_size(
                        pos2(rect.right() - 16.0, rect.center().y),
                        vec2(15.0, 15.0),
                    );
                    painter.rect_filled(key, 3.0, palette.control);
                    painter.text(
                        key.center(),
                        Align2::CENTER_CENTER,
                        (place + 1) % 10,
                        theme::small(),
                        palette.weak,
                    );
                }
                rail_menu(&ui, rect, rail, out);
            }
            other => label(10.0, &other.name(), palette.text),
        }
    }
    ui.painter().vline(area.right() - 0.5, area.y_range(), Stroke::new(1.0, palette.border));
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
    let plot = super::lines::plot_of(rect);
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

/// The menu of lanes to draw in.
fn lane_menu(ui: &mut Ui, deck: &str, asked: &mut Option<Kind>) {
    let button = ui
        .add(Button::new("").min_size(vec2(20.0, 17.0)))
        .accessible_name(format!("Add a lane to {deck}"));
    Icon::Plus.paint(ui.painter(), button.rect.center(), ui.visuals().text_color());
    egui::Popup::menu(&button.on_hover_text("Add a lane to draw in")).show(|ui| {
        for kind in Kind::ALL.into_iter().filter(|kind| kind.info().curve.is_some()) {
            if ui.button(kind.name()).on_hover_text(kind.info().summary).clicked() {
                *asked = Some(kind);
            }
        }
    });
}

/// Returns whether the arrow that folds the automation away was clicked.
fn strip(
    ui: &mut Ui,
    scene: Scene<'_>,
    index: usize,
    unfolded: bool,
    meters: &Meters,
    asked: &mut Option<Kind>,
    out: &mut Outbox,
) -> bool {
    let (name, lane, palette, rect) =
        (Strip::name(index), scene.project().settings().lane(index), scene.palette, ui.max_rect());
    let spacing = ui.spacing_mut();
    (spacing.item_spacing, spacing.button_padding, spacing.interact_size) =
        (vec2(3.0, 2.0), vec2(3.0, 1.0), vec2(20.0, 17.0));
    ui.style_mut().drag_value_text_style = egui::TextStyle::Small;
    let mut change = |what: &str, change: &dyn Fn(&mut Strip)| {
        let mut lane = lane.clone();
        change(&mut lane);
        out.amend(ops::change_settings(format!("{what} {name}"), move |settings| {
            settings.set_lane(index, lane)
        }));
    };
    ui.add_space(3.0);
    let fold = ui.horizontal(|ui| {
        let fold = ui
            .add(Button::new("").frame(false).min_size(vec2(12.0, 17.0)))
            .accessible_name(format!("Fold the automation of {name}"));
        if unfolded { Icon::Open } else { Icon::Closed }.paint(
            ui.painter(),
            fold.rect.center(),
            palette.weak,
        );
        ui.allocate_ui(vec2(ui.available_width() - 69.0, 17.0), |ui| {
            ui.add(
                egui::Label::new(RichText::new(lane.label(index)).color(palette.strong)).truncate(),
            )
        });
        ui.with_layout(egui::Layout::right_to_left(Align::Center), |ui| {
            let mut switch = |letter: &str, what: &str, on: bool, colour| {
                let button = Button::new(RichText::new(letter).small().color(if on {
                    palette.on_colour
                } else {
                    palette.text
                }))
                .min_size(vec2(20.0, 17.0));
                ui.add(if on { button.fill(colour) } else { button })
                    .accessible_name(format!("{what} {name}"))
                    .on_hover_text(what)
                    .clicked()
            };
            if switch("S", "Solo", lane.solo, palette.warning) {
                change("Solo", &|lane| lane.solo ^= true);
            }
            if switch("M", "Mute", lane.mute, palette.error) {
                change("Mute", &|lane| lane.mute ^= true);
            }
            lane_menu(ui, &name, asked);
        });
        fold.on_hover_text("Show or hide the automation lanes").clicked()
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().interact_size.x = (rect.width() - 3.0) / 2.0;
        let (least, most) = Strip::GAIN_RANGE;
        if let Some(gain) =
            number(ui, &format!("Gain of {name}"), lane.gain.0, least..=most, |field| {
                field.speed(0.1).fixed_decimals(1).suffix(" dB")
            })
        {
            change("Gain of", &|lane| lane.gain = Decibels(gain));
        }
        if let Some(pan) =
            number(ui, &format!("Pan of {name}"), lane.pan * 100.0, -100.0..=100.0, |field| {
                field.fixed_decimals(0).prefix("Pan ")
            })
        {
            change("Pan of", &|lane| lane.pan = pan / 100.0);
        }
    });
    if let Some(meter) = meters.lanes.get(index) {
        meter.show(
            ui,
            Rect::from_min_size(pos2(rect.left(), rect.top() + 42.0), vec2(rect.width(), 5.0)),
            &name,
        );
    }
    fold.inner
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

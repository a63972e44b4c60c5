//! Small controls that several panels use. Each has an accessible name.

mod chart_bar;
mod fields;
mod file_list;
mod icons;
mod join_menu;
mod knob;
mod meter;
mod natural_sort;
mod path_field;
mod tag;
mod wave;

use beatloom_formats::model::{Id, Marker};
use egui::{Align, Button, Layout, Painter, Rect, Response, RichText, Stroke, StrokeKind, Ui};

pub use chart_bar::chart_bar;
pub use fields::{
    bar_choice, beat_field, form, keep_editing, key_list, number, parameter_field, row, text_field,
};
pub use file_list::Pick;
pub use icons::{ICON_BUTTON_WIDTH, Icon, icon_button, paint_logo, window_icon};
pub use join_menu::{join_length_text, join_lengths, join_styles};
pub use knob::knob;
pub use meter::Meters;
pub use natural_sort::natural_sort_key;
pub use path_field::PathField;
pub use tag::{TAG_HEIGHT, other_chart_notice, paint_tag};
pub use wave::paint_peaks;

pub use crate::editor::wording::minutes_text;

use super::commands::{self, Command};
use super::intent::Outbox;
use super::scene::Scene;
use super::theme::Palette;
use crate::editor::ops;
use crate::session::Preferences;
use crate::session::Session;

pub fn heading(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text.to_uppercase()).small().weak().extra_letter_spacing(0.8));
}

/// A column's heading, with an arrow if the table is sorted by it.
pub fn sort_heading(ui: &mut Ui, text: &str, is_backwards: Option<bool>) -> Response {
    let response = ui.add(Button::new(RichText::new(text).small().strong()).frame(false));
    if let Some(is_backwards) = is_backwards {
        let centre = response.rect.right_center() + egui::vec2(7.0, 0.0);
        let tip = if is_backwards { 2.5 } else { -2.5 };
        let corners =
            [(0.0, tip), (-3.5, -tip), (3.5, -tip)].map(|(x, y)| centre + egui::vec2(x, y));
        let colour = Palette::of(ui.ctx()).accent;
        ui.painter().add(egui::Shape::convex_polygon(corners.to_vec(), colour, Stroke::NONE));
    }
    response
}

/// What an empty panel says to do next.
pub fn hint(ui: &mut Ui, text: &str) {
    ui.add_space(4.0);
    ui.add(egui::Label::new(RichText::new(text).weak()).wrap());
}

pub fn primary(ui: &mut Ui, enabled: bool, text: &str) -> Response {
    let palette = Palette::of(ui.ctx());
    ui.add_enabled(
        enabled,
        Button::new(RichText::new(text).color(palette.on_colour)).fill(palette.accent),
    )
}

/// What is carried while a song is dragged out of the Songs tab.
pub struct DraggedSong(pub Id);

/// Names what is being dragged, beside the pointer.
pub fn paint_dragged(ui: &Ui, text: &str) {
    let Some(place) = ui.ctx().pointer_latest_pos() else { return };
    let painter = ui
        .ctx()
        .layer_painter(egui::LayerId::new(egui::Order::Tooltip, ui.make_persistent_id("dragged")));
    let palette = Palette::of(ui.ctx());
    let label =
        painter.layout_no_wrap(text.to_owned(), egui::FontId::proportional(13.0), palette.strong);
    let corner = place + egui::vec2(18.0, 6.0);
    painter.rect_filled(
        Rect::from_min_size(corner, label.size()).expand(4.0),
        4.0,
        palette.hovered,
    );
    painter.galley(corner, label, palette.strong);
}

/// One line of text, cut to `width`.
pub fn paint_line(
    ui: &Ui,
    place: egui::Pos2,
    width: f32,
    text: String,
    font: egui::FontId,
    colour: egui::Color32,
) {
    let mut job = egui::text::LayoutJob::simple_singleline(text, font, colour);
    job.wrap = egui::text::TextWrapping::truncate_at_width(width);
    ui.painter().galley(place, ui.painter().layout_job(job), colour);
}

pub fn paint_selection_box(painter: &Painter, area: Rect) {
    let accent = Palette::of(painter.ctx()).accent;
    painter.rect(
        area,
        0.0,
        accent.gamma_multiply(0.12),
        Stroke::new(1.0, accent),
        StrokeKind::Inside,
    );
}

pub fn marker_label_field(ui: &mut Ui, name: &str, id: Id, marker: &Marker, out: &mut Outbox) {
    if let Some(label) = text_field(ui, name, &marker.label) {
        out.send(ops::replace("Rename a marker", id, Marker { label, ..marker.clone() }));
    }
}

/// A row whose content is laid out from the right.
pub fn from_right<R>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::right_to_left(Align::Center), content).inner
}

/// The first key of a command, as menus and tooltips show it.
pub fn key_text(command: Command, preferences: &Preferences, session: Option<&Session>) -> String {
    let first = commands::entry(command)
        .and_then(|entry| commands::shortcuts(entry, preferences).first().copied());
    let arrows = commands::Arrows::of(preferences, session);
    let text = first.map(|key| arrows.pressed_for(key).to_string()).unwrap_or_default();
    if cfg!(target_os = "macos") { text.replace("Ctrl", "Cmd") } else { text }
}

/// A button for a command, which is lit while that is on.
pub fn command_button(
    ui: &mut Ui,
    text: &str,
    command: Command,
    scene: Scene<'_>,
    out: &mut Outbox,
) {
    let Some(entry) = commands::entry(command) else { return };
    let session = Some(scene.session);
    let lack = command.lacks(session);
    let button =
        Button::new(text).selected(command.is_on(scene.preferences, session) == Some(true));
    let response =
        ui.add_enabled(lack.is_none(), button).on_disabled_hover_text(lack.unwrap_or_default());
    let tip = |ui: &mut Ui| match key_text(command, scene.preferences, session) {
        key if key.is_empty() => _ = ui.label(entry.label),
        key => _ = ui.label(format!("{} ({key})", entry.label)),
    };
    if response.on_hover_ui(tip).clicked() {
        out.send(command);
    }
}

pub fn menu_item(
    ui: &mut Ui,
    command: Command,
    preferences: &Preferences,
    session: Option<&Session>,
    out: &mut Outbox,
) {
    let Some(entry) = commands::entry(command) else { return };
    let lack = command.lacks(session);
    let on = command.is_on(preferences, session);
    let label = entry.label_for(commands::Arrows::of(preferences, session));
    let button = Button::new(label).selected(on == Some(true)).shortcut_text(key_text(
        command,
        preferences,
        session,
    ));
    let mut response = ui.add_enabled(lack.is_none(), button).accessible_name(label);
    if let Command::Edit(commands::EditCommand::InsertRow(kind)) = command {
        response = response.on_hover_text(kind.info().summary);
    }
    if response.on_disabled_hover_text(lack.unwrap_or_default()).clicked() {
        out.send(command);
    }
}

/// A snap as chart authors call it, by the notes to a bar: `16th`.
pub fn snap_name(snap: u32) -> String {
    let notes = 4 * snap;
    format!("{notes}{}", if notes % 10 == 2 && notes % 100 != 12 { "nd" } else { "th" })
}

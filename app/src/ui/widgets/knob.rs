//! A rotary control.

use std::f32::consts::PI;

use egui::{Response, Sense, Stroke, Ui, Vec2, WidgetInfo};

use crate::ui::theme::Palette;

const RADIUS: f32 = 15.0;
/// How far the pointer goes for the whole range.
const TRAVEL: f32 = 150.0;

/// `position` runs from 0 to 1, and the arc is drawn from `rest`. Up or right turns it up.
pub fn knob(
    ui: &mut Ui,
    name: &str,
    position: &mut f64,
    rest: f64,
    colour: egui::Color32,
) -> Response {
    let (rect, mut response) =
        ui.allocate_exact_size(Vec2::splat(2.0 * RADIUS + 6.0), Sense::CLICK | Sense::DRAG);
    let pull = response.drag_delta().x - response.drag_delta().y;
    if pull != 0.0 {
        let fine = if ui.input(|input| input.modifiers.shift) { 0.2 } else { 1.0 };
        *position = (*position + f64::from(fine * pull / TRAVEL)).clamp(0.0, 1.0);
        response.mark_changed();
    }
    response.widget_info(|| WidgetInfo::slider(ui.is_enabled(), *position, name));
    let palette = Palette::of(ui.ctx());
    let at = |position: f64, radius: f32| {
        rect.center() + radius * Vec2::angled(PI * (0.75 + 1.5 * position as f32))
    };
    let arc = |from: f64, to: f64| {
        (0..=24).map(|step| at(from + (to - from) * f64::from(step) / 24.0, RADIUS)).collect()
    };
    let fill =
        if response.hovered() || response.dragged() { palette.hovered } else { palette.control };
    ui.painter().circle_filled(rect.center(), RADIUS - 4.0, fill);
    ui.painter().line(arc(0.0, 1.0), Stroke::new(2.5, palette.border));
    if (*position - rest).abs() > 1e-3 {
        ui.painter().line(arc(rest, *position), Stroke::new(2.5, colour));
    }
    ui.painter().line_segment(
        [at(*position, 3.0), at(*position, RADIUS - 4.0)],
        Stroke::new(2.0, palette.strong),
    );
    response
}

//! Fields that the step, instrument and pattern editors share. They change a copy in place.

use std::ops::RangeInclusive;

use beatloom_formats::model::{Bpm, Control, Curve, Insert};
use egui::emath::Numeric;
use egui::{Align2, ComboBox, Sense, Ui, WidgetInfo, vec2};

use crate::ui::theme::{self, Palette};
use crate::ui::widgets::{Icon, icon_button, number, parameter_field, row};

pub(super) fn whole<T: Numeric>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    range: RangeInclusive<T>,
    unit: &str,
) {
    let speed = (range.end().to_f64() - range.start().to_f64()) / 150.0;
    let unit = if value.to_f64() == 1.0 && unit == " steps" { " step" } else { unit };
    *value = row(ui, name, |ui| {
        number(ui, name, *value, range, |field| field.speed(speed.max(0.04)).suffix(unit))
    })
    .unwrap_or(*value);
}

/// A bar from 0 to 1 with its name and value written on it. Arrow keys move it too.
pub(super) fn bar(ui: &mut Ui, name: &str, value: &mut f64, shown: &str) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 19.0), Sense::click_and_drag());
    let palette = Palette::of(ui.ctx());
    response.widget_info(|| WidgetInfo::slider(true, *value, name));
    let keys = ui.input(|input| {
        input.num_presses(egui::Key::ArrowRight) as f64
            - input.num_presses(egui::Key::ArrowLeft) as f64
    });
    let pointed = response
        .interact_pointer_pos()
        .map(|place| f64::from((place.x - rect.left()) / rect.width()));
    if let Some(new) =
        pointed.or((response.has_focus() && keys != 0.0).then_some(*value + keys / 100.0))
    {
        *value = (new.clamp(0.0, 1.0) * 200.0).round() / 200.0;
    }
    let painter = ui.painter_at(rect);
    let inner = rect.shrink2(vec2(6.0, 0.0));
    painter.rect_filled(
        rect,
        3.0,
        if response.hovered() { palette.hovered } else { palette.control },
    );
    painter.rect_filled(
        rect.with_max_x(rect.left() + rect.width() * *value as f32),
        3.0,
        palette.accent.gamma_multiply(0.4),
    );
    painter.text(inner.left_center(), Align2::LEFT_CENTER, name, theme::small(), palette.text);
    painter.text(inner.right_center(), Align2::RIGHT_CENTER, shown, theme::small(), palette.strong);
}

pub(super) fn share(ui: &mut Ui, name: &str, value: &mut f64) {
    bar(ui, name, value, &format!("{:.0} %", *value * 100.0));
}

pub(super) fn control(ui: &mut Ui, control: Control, value: &mut f64) {
    bar(ui, &format!("{control:?}"), value, &control.show(*value));
}

/// A list called `name` that shows `current`, and gives what is picked from it.
pub(super) fn pick<T>(
    ui: &mut Ui,
    name: &str,
    current: &str,
    choices: impl IntoIterator<Item = (T, String)>,
) -> Option<T> {
    let list = ComboBox::from_id_salt(name)
        .height(400.0)
        .truncate()
        .selected_text(current)
        .show_ui(ui, |ui| {
            choices
                .into_iter()
                .filter(|(_, text)| ui.selectable_label(text == current, text).clicked())
                .last()
        });
    list.response.accessible_name(name);
    list.inner.flatten().map(|(choice, _)| choice)
}

pub(super) fn named<T: std::fmt::Debug>(choice: T) -> (T, String) {
    let name = format!("{choice:?}").replace('7', " 7").replace("Drop2", "Drop 2");
    (choice, name)
}

/// Shows `content` after a cross. Returns whether the cross was left alone.
pub(super) fn removable(ui: &mut Ui, what: &str, content: impl FnOnce(&mut Ui)) -> bool {
    let line = |ui: &mut Ui| {
        let removed = icon_button(ui, Icon::Cross, &format!("Remove {what}"), false).clicked();
        content(ui);
        !removed
    };
    ui.horizontal(line).inner
}

pub(super) fn new_effect(ui: &mut Ui, name: &str, tempo: Bpm) -> Option<Insert> {
    pick(ui, name, name, Insert::kinds().map(|kind| (kind, kind.name().to_owned())))
        .map(|kind| Insert::new(kind, tempo))
}

/// Returns whether the effect is kept.
pub(super) fn effect(ui: &mut Ui, insert: &mut Insert) -> bool {
    let info = insert.action.kind().info();
    let kept = removable(ui, info.name, |ui| _ = ui.checkbox(&mut insert.on, info.name));
    if let Some((curve, parameter)) = insert.action.curve_mut().zip(info.curve)
        && let Some(value) = parameter_field(ui, parameter, curve.points()[0])
    {
        *curve = Curve::flat(value);
    }
    for (value, parameter) in insert.action.values_mut().into_iter().zip(info.parameters) {
        *value = parameter_field(ui, *parameter, *value).unwrap_or(*value);
    }
    kept
}

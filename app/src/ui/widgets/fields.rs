//! Fields that report a new value instead of holding one.

use std::ops::RangeInclusive;

use beatloom_formats::model::{Beat, Key as MusicalKey, Parameter, Unit};
use egui::emath::Numeric;
use egui::{
    Align, ComboBox, DragValue, Key, Layout, RichText, Slider, SliderClamping, TextEdit, Ui, vec2,
};

const LABEL_WIDTH: f32 = 72.0;

/// A column of [`row`]s. `subject` keeps one item's half-typed text from showing up in another's.
pub fn form(
    ui: &mut Ui,
    subject: impl std::hash::Hash + std::fmt::Debug,
    rows: impl FnOnce(&mut Ui),
) {
    ui.push_id(subject, rows);
}

/// A label with its field to the right.
pub fn row<R>(ui: &mut Ui, label: &str, field: impl FnOnce(&mut Ui) -> R) -> R {
    let add = |ui: &mut Ui| {
        ui.allocate_ui_with_layout(
            vec2(LABEL_WIDTH, ui.spacing().interact_size.y),
            Layout::left_to_right(Align::Center),
            |ui| {
                ui.set_min_width(LABEL_WIDTH);
                ui.add(egui::Label::new(RichText::new(label).weak()).truncate());
            },
        );
        field(ui)
    };
    ui.horizontal(add).inner
}

/// Gives the text when the field is left with a change. Escape leaves it without one.
pub fn text_field(ui: &mut Ui, name: &str, value: &str) -> Option<String> {
    let id = ui.make_persistent_id(name);
    let mut text = ui
        .data_mut(|data| data.remove_temp::<Option<String>>(id))
        .flatten()
        .unwrap_or_else(|| value.to_owned());
    let response = ui
        .add(TextEdit::singleline(&mut text).id(id).desired_width(ui.available_width()))
        .accessible_name(name);
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, Some(text)));
        return None;
    }
    Some(text).filter(|text| {
        response.lost_focus() && text != value && !ui.input(|input| input.key_pressed(Key::Escape))
    })
}

/// Takes `12`, `12.5` or `12 1/3`. Gives the reason if what was typed is none of them.
pub fn beat_field(ui: &mut Ui, name: &str, value: Beat) -> Option<Result<Beat, String>> {
    // A place that was set by time has a fraction that nobody could read.
    let shown = if value.denominator() > 9600 {
        format!("{:.4}", value.as_f64())
    } else {
        value.to_string()
    };
    row(ui, name, |ui| text_field(ui, name, &shown)).map(|text| text.parse())
}

/// A number to drag or type.
pub fn number<T: Numeric>(
    ui: &mut Ui,
    name: &str,
    mut value: T,
    range: RangeInclusive<T>,
    style: impl FnOnce(DragValue<'_>) -> DragValue<'_>,
) -> Option<T> {
    let before = value;
    let field = DragValue::new(&mut value)
        .range(range)
        .clamp_existing_to_range(false)
        .update_while_editing(false);
    let changed = ui.add(style(field)).accessible_name(name).changed();
    Some(value).filter(|value| changed && *value != before)
}

/// A slider over the parameter's usual range, and its value in real units.
pub fn parameter_field(ui: &mut Ui, parameter: Parameter, value: f64) -> Option<f64> {
    row(ui, parameter.name, |ui| {
        let mut slid = None;
        if !matches!(parameter.unit, Unit::Tempo | Unit::FilePosition) {
            let mut position = parameter.normalise(value);
            ui.spacing_mut().slider_width = (ui.available_width() - 88.0).max(30.0);
            let slider = Slider::new(&mut position, 0.0..=1.0)
                .show_value(false)
                .smart_aim(false)
                .clamping(SliderClamping::Edits);
            slid = ui
                .add(slider)
                .accessible_name(format!("{} slider", parameter.name))
                .changed()
                .then(|| parameter.denormalise(position));
        }
        let speed = match parameter.unit {
            Unit::Tempo => 0.1,
            Unit::FilePosition => 480.0,
            _ if parameter.is_logarithmic() => value.abs() * 0.01,
            _ => (parameter.usual.1 - parameter.usual.0) / 200.0,
        };
        let typed = number(ui, parameter.name, value, f64::MIN..=f64::MAX, |field| {
            field
                .speed(speed)
                .custom_formatter(move |value, _| parameter.show(value))
                .custom_parser(move |text| parameter.read(text))
        });
        // Leaving the field reads its rounded text back, which is no edit.
        slid.or(typed
            .filter(|typed| parameter.read(&parameter.show(value)) != Some(*typed))
            .map(|typed| parameter.clamp(typed)))
    })
}

/// Gives the keyboard to the [`text_field`] called `name` that `field` adds in place of a label.
/// Returns whether it is still being edited.
pub fn keep_editing(ui: &mut Ui, name: &str, field: impl FnOnce(&mut Ui)) -> bool {
    let id = ui.make_persistent_id(name);
    let fresh = ui.ctx().read_response(id).is_none();
    field(ui);
    ui.memory_mut(|memory| {
        if fresh {
            memory.request_focus(id);
        }
        memory.has_focus(id)
    })
}

/// The 24 keys, round the Camelot wheel.
pub fn key_list(ui: &mut Ui, current: Option<MusicalKey>) -> Option<MusicalKey> {
    let name = |key: MusicalKey| format!("{key} ({})", key.camelot());
    let list = ComboBox::from_id_salt("key")
        .height(320.0)
        .selected_text(current.map_or("None found".to_owned(), name));
    let mut chosen = None;
    let list = list.show_ui(ui, |ui| {
        let mut keys: Vec<_> =
            (0..24).map(|index| MusicalKey { tonic: index % 12, minor: index >= 12 }).collect();
        keys.sort_by_key(|key| (key.hour(), !key.minor));
        for key in keys {
            if ui.selectable_label(current == Some(key), name(key)).clicked() {
                chosen = Some(key);
            }
        }
    });
    list.response.accessible_name("Musical key");
    chosen
}

/// Three beats in a song's bar, or four. Returns a new choice.
pub fn bar_choice(ui: &mut Ui, bar: beatloom_formats::model::Beat) -> Option<u8> {
    let mut chosen = None;
    ui.spacing_mut().item_spacing.x = 3.0;
    for beats in [4, 3] {
        let is_current = bar.floor() == i64::from(beats);
        let button = ui.add(egui::Button::new(format!("{beats} beats")).selected(is_current));
        if button.clicked() && !is_current {
            chosen = Some(beats);
        }
    }
    chosen
}

//! A deck's mixer strip, at the left of its lane.

use beatloom_formats::model::{Decibels, Kind, Lane};
use egui::{Button, Color32, Label, Rect, RichText, Ui, vec2};

use crate::editor::ops;
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::widgets::{Icon, Meters, from_right, number};

const BUTTON: egui::Vec2 = vec2(20.0, 17.0);

/// What a strip wants of the timeline's layout.
pub(super) enum Asked {
    /// To hide the deck's automation lanes, or show them again.
    Fold,
    Lane(Kind),
}

struct Strip<'a> {
    scene: Scene<'a>,
    index: usize,
    name: String,
    lane: Lane,
    asked: Option<Asked>,
    out: &'a mut Outbox,
}

pub(super) fn show(
    ui: &mut Ui,
    scene: Scene<'_>,
    index: usize,
    is_folded: bool,
    meters: &Meters,
    out: &mut Outbox,
) -> Option<Asked> {
    let lane = scene.project().settings().lane(index);
    let mut strip = Strip { scene, index, name: Lane::name(index), lane, asked: None, out };
    let rect = ui.max_rect();
    let spacing = ui.spacing_mut();
    spacing.item_spacing = vec2(3.0, 2.0);
    spacing.button_padding = vec2(3.0, 1.0);
    spacing.interact_size = BUTTON;
    ui.style_mut().drag_value_text_style = egui::TextStyle::Small;
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        strip.title(ui, is_folded);
        from_right(ui, |ui| strip.switches(ui));
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().interact_size.x = (rect.width() - 3.0) / 2.0;
        strip.gain_and_pan(ui);
    });
    if let Some(meter) = meters.lanes.get(index) {
        meter.show(
            ui,
            Rect::from_min_size(rect.min + vec2(0.0, 42.0), vec2(rect.width(), 5.0)),
            &strip.name,
        );
    }
    strip.asked
}

impl Strip<'_> {
    fn change(&mut self, what: &str, change: impl FnOnce(&mut Lane)) {
        let index = self.index;
        let mut lane = self.lane.clone();
        change(&mut lane);
        let label = format!("{what} {}", self.name);
        self.out.amend(ops::change_settings(label, move |settings| settings.set_lane(index, lane)));
    }

    fn title(&mut self, ui: &mut Ui, is_folded: bool) {
        let palette = self.scene.palette;
        let arrow = ui.add(Button::new("").frame(false).min_size(vec2(12.0, BUTTON.y)));
        let icon = if is_folded { Icon::Closed } else { Icon::Open };
        icon.paint(ui.painter(), arrow.rect.center(), palette.weak);
        let arrow = arrow.accessible_name(format!("Fold the automation of {}", self.name));
        if arrow.on_hover_text("Show or hide the automation lanes").clicked() {
            self.asked = Some(Asked::Fold);
        }
        let text = RichText::new(self.lane.label(self.index)).color(palette.strong);
        ui.allocate_ui(vec2(ui.available_width() - 69.0, BUTTON.y), |ui| {
            ui.add(Label::new(text).truncate())
        });
    }

    fn switches(&mut self, ui: &mut Ui) {
        let palette = self.scene.palette;
        if self.switch(ui, "Solo", self.lane.solo.then_some(palette.warning)) {
            self.change("Solo", |lane| lane.solo ^= true);
        }
        if self.switch(ui, "Mute", self.lane.mute.then_some(palette.error)) {
            self.change("Mute", |lane| lane.mute ^= true);
        }
        let add = ui
            .add(Button::new("").min_size(BUTTON))
            .accessible_name(format!("Add a lane to {}", self.name));
        Icon::Plus.paint(ui.painter(), add.rect.center(), ui.visuals().text_color());
        egui::Popup::menu(&add.on_hover_text("Add a lane to draw in")).show(|ui| {
            for kind in Kind::ALL.into_iter().filter(|kind| kind.info().curve.is_some()) {
                if ui.button(kind.name()).on_hover_text(kind.info().summary).clicked() {
                    self.asked = Some(Asked::Lane(kind));
                }
            }
        });
    }

    /// `lit` is its colour while it is on. Returns whether it was clicked.
    fn switch(&self, ui: &mut Ui, what: &str, lit: Option<Color32>) -> bool {
        let palette = self.scene.palette;
        let letter = RichText::new(&what[..1]).small();
        let button = match lit {
            Some(colour) => Button::new(letter.color(palette.on_colour)).fill(colour),
            None => Button::new(letter.color(palette.text)),
        };
        let response =
            ui.add(button.min_size(BUTTON)).accessible_name(format!("{what} {}", self.name));
        response.on_hover_text(what).clicked()
    }

    fn gain_and_pan(&mut self, ui: &mut Ui) {
        let (least, most) = Lane::GAIN_RANGE;
        let gain = number(
            ui,
            &format!("Gain of {}", self.name),
            self.lane.gain.0,
            least..=most,
            |field| field.speed(0.1).fixed_decimals(1).suffix(" dB"),
        );
        if let Some(gain) = gain {
            self.change("Gain of", |lane| lane.gain = Decibels(gain));
        }
        let pan = number(
            ui,
            &format!("Pan of {}", self.name),
            self.lane.pan * 100.0,
            -100.0..=100.0,
            |field| field.fixed_decimals(0).prefix("Pan "),
        );
        if let Some(pan) = pan {
            self.change("Pan of", |lane| lane.pan = pan / 100.0);
        }
    }
}

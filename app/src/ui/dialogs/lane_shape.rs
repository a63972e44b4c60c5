//! Writing a ramp or a repeating shape into a lane.

use std::ops::Range;

use beatloom_formats::model::{Beat, Kind, MixBeat, Parameter, Unit};
use egui::{ComboBox, Sense, Stroke, Ui, pos2, vec2};

use super::confirm;
use crate::editor::line::{Scale, Shape, Wave};
use crate::editor::ops::{self, Control};
use crate::session::Session;
use crate::ui::intent::{Dialog, DialogContext, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::{beat_field, parameter_field, row};

/// In quarters of a beat.
const CYCLES: [i64; 8] = [1, 2, 4, 8, 16, 32, 64, 128];

pub struct LaneShape {
    control: Control,
    beats: Range<Beat>,
    wave: Wave,
    cycle: Beat,
    /// In the control's own unit.
    values: [f64; 2],
}

/// From untouched to a setting that is plain to hear.
fn usual_values(kind: Kind) -> [f64; 2] {
    let Some(parameter) = kind.info().curve else { return [0.0; 2] };
    let far = match parameter.unit {
        Unit::Hertz => 500.0,
        Unit::Decibels => -24.0,
        Unit::Gain => 0.2,
        _ => 1.0,
    };
    [parameter.default, far]
}

impl LaneShape {
    /// Over the range, or without one over four bars from `near`.
    pub fn new(session: &Session, control: Control, near: MixBeat) -> Self {
        let range =
            session.transport.range.clone().unwrap_or_else(|| session.editor.phrase_from(near));
        Self {
            control,
            beats: range.start.0..range.end.0,
            wave: Wave::Sine,
            cycle: Beat::whole(4),
            values: usual_values(control.kind),
        }
    }

    fn choose_wave(&mut self, ui: &mut Ui) {
        row(ui, "Shape", |ui| {
            for wave in Wave::ALL {
                if ui.selectable_value(&mut self.wave, wave, wave.name()).clicked()
                    && wave == Wave::Duck
                {
                    self.cycle = Beat::whole(1);
                }
            }
        });
        let name =
            |cycle: Beat| format!("{cycle} beat{}", if cycle > Beat::whole(1) { "s" } else { "" });
        ui.add_enabled_ui(self.wave != Wave::Ramp, |ui| {
            row(ui, "Every", |ui| {
                let list = ComboBox::from_id_salt("cycle").selected_text(name(self.cycle));
                let cycles = |ui: &mut Ui| {
                    CYCLES
                        .map(|quarters| Beat::new(quarters, 4))
                        .map(|cycle| ui.selectable_value(&mut self.cycle, cycle, name(cycle)))
                };
                list.show_ui(ui, cycles).response.accessible_name("Cycle of the shape");
            })
        });
    }

    fn choose_control(&mut self, ui: &mut Ui) {
        row(ui, "Lane", |ui| {
            let list = ComboBox::from_id_salt("control")
                .height(380.0)
                .selected_text(self.control.kind.name())
                .show_ui(ui, |ui| {
                    for kind in Kind::ALL.into_iter().filter(|kind| kind.info().curve.is_some()) {
                        if ui.selectable_value(&mut self.control.kind, kind, kind.name()).changed()
                        {
                            self.values = usual_values(kind);
                        }
                    }
                });
            list.response.accessible_name("Lane of the shape");
        });
    }
}

fn preview(ui: &mut Ui, scene: Scene<'_>, shape: Shape, beats: &Range<Beat>, scale: Scale) {
    let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), 56.0), Sense::hover());
    let painter = ui.painter_at(area);
    painter.rect_filled(area, 4.0, scene.palette.canvas);
    let shown = beats.start
        ..beats.end.min(
            beats.start
                + shape.cycle * Beat::whole(if shape.wave == Wave::Ramp { 1 << 20 } else { 32 }),
        );
    let plot = area.shrink(6.0);
    let mut line = Vec::new();
    for segment in shape.segments(&shown) {
        for share in (0..=12).map(|step| f64::from(step) / 12.0) {
            let beat = (segment.beats.start - shown.start).as_f64()
                + (segment.beats.end - segment.beats.start).as_f64() * share;
            let x = plot.left() + plot.width() * (beat / (shown.end - shown.start).as_f64()) as f32;
            line.push(pos2(
                x,
                plot.bottom()
                    - plot.height() * segment.level_at(share, scale).clamp(0.0, 1.0) as f32,
            ));
        }
    }
    for pair in line.windows(2) {
        painter.line_segment([pair[0], pair[1]], Stroke::new(1.5, scene.palette.accent));
    }
}

impl Dialog for LaneShape {
    fn title(&self) -> &str {
        "Shape over the range"
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        self.choose_control(ui);
        let Some((scene, parameter)) = around.scene.zip(self.control.kind.info().curve) else {
            return ui.close();
        };
        let Some(clip) = scene.arrangement().clip(self.control.deck) else { return ui.close() };
        self.choose_wave(ui);
        for (name, value) in ["From", "To"].into_iter().zip(&mut self.values) {
            *value = parameter_field(ui, Parameter { name, ..parameter }, *value).unwrap_or(*value);
        }
        let bar = scene.project().settings().meter.bar();
        if let Some(Ok(bars)) = beat_field(ui, "Bars", (self.beats.end - self.beats.start) / bar)
            .filter(|bars| bars.as_ref().is_ok_and(|bars| *bars > Beat::ZERO))
        {
            self.beats.end = self.beats.start + bars * bar;
        }
        let scale = Scale { parameter, dialect: scene.project().settings().dialect };
        let [from, to] = self.values.map(|value| scale.level(value));
        let shape = Shape { wave: self.wave, cycle: self.cycle, from, to };
        let beats = self.beats.start..self.beats.end.min(clip.end);
        let is_on_the_clip = beats.end > beats.start.max(clip.start);
        if is_on_the_clip {
            ui.weak(format!(
                "\"{}\", from {} to {}",
                clip.name.title,
                scene.place_name(beats.start.as_f64()),
                scene.place_name(beats.end.as_f64())
            ));
            preview(ui, scene, shape, &beats, scale);
        } else {
            ui.colored_label(
                scene.palette.warning,
                format!("The range is not over \"{}\"", clip.name.title),
            );
        }
        if confirm(ui, "Write", is_on_the_clip) {
            out.send(ops::shape_line(self.control, shape, beats));
        }
    }
}

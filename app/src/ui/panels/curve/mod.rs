//! The curve editor: eight points to drag, in real units.

mod shapes;

use beatloom_formats::model::{
    Curve, Id, Interpolation, Lane, MixRow, POINTS, Parameter, Seconds, Unit,
};
use egui::{Align2, Button, ComboBox, CursorIcon, Rect, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};
use egui_plot::{GridMark, Line, Plot, PlotPoint, PlotTransform, VLine};

use crate::editor::{Op, ops};
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::widgets::hint;

#[derive(Default)]
pub(super) struct CurveEditor {
    copied: Option<(Curve, Parameter)>,
    /// Where a stroke across the points was in the last frame.
    stroke: Option<PlotPoint>,
}

/// The selected row, if it has a curve.
#[derive(Clone, Copy)]
struct Subject<'a> {
    scene: Scene<'a>,
    id: Id,
    row: &'a MixRow,
    curve: &'a Curve,
    parameter: Parameter,
}

impl<'a> Subject<'a> {
    fn of(scene: Scene<'a>) -> Option<Self> {
        let id = scene.selected()?;
        let row = scene.project().mix_row(id)?;
        Some(Self {
            scene,
            id,
            row,
            curve: row.action.curve()?,
            parameter: row.kind().info().curve?,
        })
    }

    fn lane(self) -> usize {
        self.scene.arrangement().clip(self.row.deck).map_or(0, |clip| clip.lane)
    }

    /// How far through the row a point is, from 0 to 1.
    fn progress_of(self, point: usize) -> f64 {
        self.curve.shape(self.scene.project().settings().dialect).point_position(point)
    }

    fn with(self, verb: &str, curve: Curve) -> Op {
        let mut row = self.row.clone();
        if let Some(own) = row.action.curve_mut() {
            own.clone_from(&curve);
        }
        ops::keeping_holds(ops::replace(
            format!("{verb} {} on {}", row.kind().name(), Lane::name(self.lane())),
            self.id,
            row,
        ))
    }

    /// The row's start and length.
    fn times(self) -> (f64, f64) {
        let tempo = &self.scene.arrangement().tempo;
        let start = tempo.seconds(self.row.span.start).0;
        (start, (tempo.seconds(self.row.span.last()).0 - start).max(1e-9))
    }
}

impl CurveEditor {
    pub fn tools(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let Some(subject @ Subject { curve, parameter, .. }) = Subject::of(scene) else { return };
        ui.spacing_mut().item_spacing.x = 2.0;
        for kind in Interpolation::ALL {
            if ui.add(Button::new(kind.name()).selected(curve.interpolation == kind)).clicked() {
                // The other seven values stay while it is flat, so that switching back restores them.
                let values = if curve.values.len() == 1 {
                    curve.points().to_vec()
                } else {
                    curve.values.clone()
                };
                out.send(subject.with("Shape", Curve { interpolation: kind, values }));
            }
        }
        ui.add_space(10.0);
        let list =
            ComboBox::from_id_salt("shape").width(70.0).selected_text("Shape").show_ui(ui, |ui| {
                for (_, shape) in shapes::SHAPES
                    .into_iter()
                    .filter(|(name, _)| ui.selectable_label(false, *name).clicked())
                {
                    out.send(subject.with("Shape", shapes::shaped(shape, parameter)));
                }
            });
        list.response.accessible_name("Shape");
        if ui.button("Invert").clicked() {
            out.send(subject.with("Invert", shapes::inverted(curve, parameter)));
        }
        if ui.button("Reverse").accessible_name("Reverse the curve").clicked() {
            out.send(subject.with("Reverse", shapes::reversed(curve)));
        }
        ui.add_space(10.0);
        if ui.button("Copy").accessible_name("Copy the curve").clicked() {
            self.copied = Some((curve.clone(), parameter));
        }
        let paste = ui
            .add_enabled(self.copied.is_some(), Button::new("Paste"))
            .accessible_name("Paste the curve");
        if paste.clicked()
            && let Some((copied, from)) = self.copied.as_ref()
        {
            out.send(
                subject.with("Paste a curve into", shapes::converted(copied, *from, parameter)),
            );
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let Some(subject @ Subject { curve, .. }) = Subject::of(scene) else {
            return hint(
                ui,
                "Select a fader, filter or effect to shape its curve. To add one, right-click a clip, or click in a lane.",
            );
        };
        let (background, transform) = plot(ui, subject);
        let mut points = curve.points();
        for (index, value) in points.iter_mut().enumerate() {
            point_handle(ui, subject, &transform, index, value);
        }
        let pointer = if background.dragged() { background.interact_pointer_pos() } else { None };
        let now = pointer.map(|place| transform.value_from_position(place));
        if let Some(now) = now {
            let is_upright =
                background.total_drag_delta().is_some_and(|delta| delta.x.abs() < 12.0);
            stroke_across(subject, self.stroke.unwrap_or(now), now, is_upright, &mut points);
        }
        self.stroke = now;
        if let Some((changed, _)) =
            points.into_iter().zip(curve.points()).find(|(new, old)| new != old)
        {
            let curve = match (curve.interpolation, now) {
                (Interpolation::Flat, None) => Curve::flat(changed),
                (Interpolation::Flat, Some(_)) => Curve::new(Interpolation::Linear, points),
                (interpolation, _) => Curve::new(interpolation, points),
            };
            out.amend(subject.with("Shape", curve));
        }
    }
}

/// Draws one of the eight points. A drag changes `value`, and a double click resets it.
fn point_handle(
    ui: &Ui,
    subject: Subject<'_>,
    transform: &PlotTransform,
    index: usize,
    value: &mut f64,
) {
    let Subject { scene, parameter, curve, .. } = subject;
    let level = parameter.normalise(*value).clamp(0.0, 1.0);
    let centre = transform.position_from_point(&PlotPoint::new(subject.progress_of(index), level));
    let area = Rect::from_center_size(centre, Vec2::splat(20.0));
    let handle =
        ui.interact(area, ui.make_persistent_id(("point", index)), Sense::CLICK | Sense::DRAG);
    handle.widget_info(|| WidgetInfo::slider(true, *value, format!("Curve point {}", index + 1)));

    let is_active = handle.hovered() || handle.dragged();
    let radius = if is_active { 6.5 } else { 5.0 };
    ui.painter().circle(
        centre,
        radius,
        scene.palette.deck(subject.lane()),
        Stroke::new(1.5, scene.palette.strong),
    );
    if curve.interpolation != Interpolation::Flat || index == 0 || is_active {
        let is_near_top = centre.y < transform.frame().top() + 26.0;
        let anchor = if is_near_top { Align2::CENTER_TOP } else { Align2::CENTER_BOTTOM };
        let place = centre + vec2(0.0, if is_near_top { 9.0 } else { -9.0 });
        let colour = if is_active { scene.palette.strong } else { scene.palette.text };
        ui.painter().text(place, anchor, parameter.show(*value), theme::small(), colour);
    }
    if handle.dragged()
        && let Some(place) = handle.interact_pointer_pos()
    {
        *value = parameter.denormalise(transform.value_from_position(place).y.clamp(0.0, 1.0));
    } else if handle.double_clicked() {
        *value = parameter.default;
    }
    handle.on_hover_cursor(CursorIcon::ResizeVertical);
}

/// Sets each point that a stroke passes, however fast it goes. One straight up or down takes the
/// nearest point, wherever it is.
fn stroke_across(
    subject: Subject<'_>,
    from: PlotPoint,
    to: PlotPoint,
    is_upright: bool,
    points: &mut [f64; POINTS],
) {
    let reach = subject.progress_of(1) / if is_upright { 2.0 } else { 8.0 };
    let passed = from.x.min(to.x) - reach..=from.x.max(to.x) + reach;
    for (index, value) in points.iter_mut().enumerate() {
        let x = subject.progress_of(index);
        if passed.contains(&x) {
            let along =
                if to.x == from.x { 1.0 } else { ((x - from.x) / (to.x - from.x)).clamp(0.0, 1.0) };
            *value =
                subject.parameter.denormalise((from.y + (to.y - from.y) * along).clamp(0.0, 1.0));
        }
    }
}

/// The lines of the timeline's grid that lie in the row, at most about 16.
fn beat_lines(subject: Subject<'_>) -> impl Iterator<Item = f64> {
    let span = subject.row.span;
    let step = (span.length().as_f64().max(1e-3) / 16.0).log2().ceil().exp2().max(0.25);
    let lines =
        (span.start.as_f64() / step).ceil() as i64..=(span.last().as_f64() / step).floor() as i64;
    lines.map(move |line| line as f64 * step)
}

/// Draws the curve on the parameter's own scale, from 0 to 1, over the progress through the row.
fn plot(ui: &mut Ui, subject: Subject<'_>) -> (egui::Response, PlotTransform) {
    let Subject { scene, parameter, curve, .. } = subject;
    let (shape, tempo, (start, length)) = (
        curve.shape(scene.project().settings().dialect),
        &scene.arrangement().tempo,
        subject.times(),
    );
    let marks: &[f64] = match parameter.unit {
        Unit::Hertz => &[20.0, 100.0, 1000.0, 10_000.0],
        Unit::Decibels => &[-36.0, -24.0, -12.0, 0.0, 12.0],
        Unit::Gain => &[0.0, 0.25, 0.5, 1.0, 2.0],
        _ => &[0.0, 0.5, 1.0],
    };
    let mark = |value| GridMark { value, step_size: 1.0 };
    let line: Vec<_> = (0..=280)
        .map(|step| f64::from(step) / 280.0)
        .map(|x| [x, parameter.normalise(shape.at(x)).clamp(-0.1, 1.1)])
        .collect();
    let playhead = (tempo.seconds_at(scene.session.transport.position()).0 - start) / length;
    let shown = Plot::new("curve")
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
        .allow_double_click_reset(false)
        .show_x(false)
        .show_y(false)
        .sense(Sense::DRAG)
        .min_size(Vec2::splat(20.0))
        .grid_color(scene.palette.border)
        .y_axis_min_width(52.0)
        .x_grid_spacer(|_| {
            beat_lines(subject)
                .map(|beats| mark((tempo.seconds_at(beats).0 - start) / length))
                .collect()
        })
        .y_grid_spacer(|_| marks.iter().map(|value| mark(parameter.normalise(*value))).collect())
        .x_axis_formatter(|mark, _| {
            scene.place_name(tempo.beats_at(Seconds(start + length * mark.value)))
        })
        .y_axis_formatter(|mark, _| parameter.show(parameter.denormalise(mark.value)))
        .show(ui, |plot| {
            plot.set_plot_bounds_x(-0.04..=1.04);
            plot.set_plot_bounds_y(-0.1..=1.1);
            plot.line(
                Line::new(parameter.name, line)
                    .color(scene.palette.deck(subject.lane()))
                    .width(2.0)
                    .fill(-0.1)
                    .fill_alpha(0.08)
                    .allow_hover(false),
            );
            plot.vline(
                VLine::new("Playhead", playhead.clamp(-1.0, 2.0))
                    .color(scene.palette.playhead)
                    .allow_hover(false),
            );
        });
    (shown.response.accessible_name(format!("{} curve", parameter.name)), shown.transform)
}

pub(super) fn has_subject(scene: Scene<'_>) -> bool {
    Subject::of(scene).is_some()
}

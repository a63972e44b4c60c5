//! The lanes of controls that have a curve: the line with its points, over a bar for each row.

use beatloom_formats::model::{Clip, Kind, MixRow, Parameter};
use egui::{Color32, Mesh, Pos2, Rangef, Rect, Stroke, Ui, pos2, vec2};

use super::canvas::Canvas;
use super::layout::{BAR_HEIGHT, Row, plot_of};
use super::pointer::Pointer;
use crate::editor::line::{Point, overshoot};
use crate::editor::ops::Control;
use crate::ui::theme::{self, Palette};
use crate::ui::tools::{Lane, line_of};

/// Points that are closer together than this are neither drawn nor held.
const CLOSEST_POINTS: f32 = 4.0;
const POINT_REACH: f32 = 6.0;
const LINE_REACH: f32 = 3.5;

fn y_of(body: Rect, level: f64) -> f32 {
    egui::lerp(plot_of(body).max..=plot_of(body).min, level.clamp(0.0, 1.0) as f32)
}

/// What a press in such a lane takes hold of.
#[derive(Clone, Copy)]
pub(super) enum Grip {
    Point(Point),
    Segment,
    Nothing,
}

/// `None` outside any clip, on a row's bar, and in other lanes.
pub(super) fn grip_at(pointer: Pointer<'_>, row: &Row) -> Option<(Control, Grip)> {
    let Lane::Automation(lane, kind) = row.lane else { return None };
    if pointer.hit().is_some() {
        return None;
    }
    let scene = pointer.surface.scene;
    let is_near = |clip: &&Clip| {
        let across = Rangef::new(pointer.view.x_of(clip.start), pointer.view.x_of(clip.end));
        clip.lane == lane && across.expand(POINT_REACH).contains(pointer.place.x)
    };
    let clip =
        pointer.clip(&row.lane).or_else(|| scene.arrangement().clips.iter().find(is_near))?;
    let control = Control { deck: clip.deck, kind };
    let line = line_of(scene, control)?;
    let distance = |point: &Point| {
        pointer.place.distance(pos2(pointer.view.x_of(point.beat), y_of(row.body, point.level)))
    };
    let nearest = line
        .points()
        .into_iter()
        .filter(|point| distance(point) <= POINT_REACH)
        .min_by(|a, b| distance(a).total_cmp(&distance(b)));
    let line_y = |offset: f32| {
        y_of(
            row.body,
            line.level_at(pointer.view.beats(pointer.place.x + offset), &scene.arrangement().tempo),
        )
    };
    let [left, right] = [-2.0, 2.0].map(line_y);
    let is_on_the_line =
        Rangef::new(left.min(right), left.max(right)).expand(LINE_REACH).contains(pointer.place.y);
    Some((
        control,
        nearest.map_or(if is_on_the_line { Grip::Segment } else { Grip::Nothing }, Grip::Point),
    ))
}

/// A value beside the pointer.
pub(super) fn paint_reading(ui: &Ui, place: Pos2, text: String) {
    let palette = Palette::of(ui.ctx());
    let painter = ui
        .ctx()
        .layer_painter(egui::LayerId::new(egui::Order::Tooltip, ui.make_persistent_id("reading")));
    let label = painter.layout_no_wrap(text, theme::small(), palette.strong);
    let corner = place + vec2(12.0, -20.0);
    painter.rect_filled(
        Rect::from_min_size(corner, label.size()).expand2(vec2(4.0, 2.0)),
        3.0,
        palette.hovered,
    );
    painter.galley(corner, label, palette.strong);
}

pub(super) fn paint(
    canvas: &mut Canvas<'_>,
    clip: &Clip,
    kind: Kind,
    parameter: Parameter,
    colour: Color32,
) {
    let control = Control { deck: clip.deck, kind };
    let across = canvas.rect(clip.start, clip.end);
    let Some(line) = canvas.shows(across).then(|| line_of(canvas.scene, control)).flatten() else {
        return;
    };
    let rest = y_of(canvas.body, line.scale.rest());
    let mut from = clip.start;
    let mut last_y = None;
    for (id, row) in clip.rows.iter().filter(|(_, row)| row.kind() == kind) {
        let rect = canvas.rect(row.span.start, row.span.last());
        if row.span.start > from {
            paint_rest(
                canvas,
                Rangef::new(canvas.view.x_of(from), rect.left()),
                rest,
                last_y.replace(rest),
                colour,
            );
        }
        from = from.max(row.span.last());
        if !canvas.shows(rect) {
            last_y = None;
            continue;
        }
        last_y = paint_row(canvas, row, parameter, last_y, colour);
        let dialect = canvas.scene.project().settings().dialect;
        if let Some((place, value)) =
            row.action.curve().and_then(|own| overshoot(own, parameter, dialect))
        {
            let at = pos2(
                egui::lerp(rect.x_range(), place as f32),
                y_of(canvas.body, parameter.normalise(value)),
            );
            let warning = canvas.scene.palette.warning;
            canvas.painter.circle_filled(at, 3.0, warning);
            if rect.width() > 120.0 {
                canvas.painter.text(
                    at + vec2(5.0, 2.0),
                    egui::Align2::LEFT_TOP,
                    parameter.show(value),
                    theme::small(),
                    warning,
                );
            }
        }
        let bar = rect
            .with_min_y(canvas.body.bottom() - BAR_HEIGHT - 1.0)
            .with_max_x(rect.right().max(rect.left() + 2.0));
        let fill = if canvas.scene.is_selected(*id) {
            canvas.scene.palette.strong
        } else {
            colour.gamma_multiply(0.4)
        };
        canvas.painter.rect_filled(bar.shrink2(vec2(0.5, 0.75)), 1.5, fill);
        canvas.grip_with_edges(bar.expand2(vec2(0.0, 0.5)), *id);
    }
    if from < clip.end {
        paint_rest(
            canvas,
            Rangef::new(canvas.view.x_of(from), across.right()),
            rest,
            last_y,
            colour,
        );
    }
    paint_points(canvas, control, &line.points(), colour);
}

/// The untouched level where no row is, and the jump to it.
fn paint_rest(canvas: &Canvas<'_>, across: Rangef, y: f32, from_y: Option<f32>, colour: Color32) {
    let stroke = Stroke::new(1.0, colour.gamma_multiply(0.6));
    canvas.painter.hline(across, y, stroke);
    if let Some(from) = from_y {
        canvas.painter.vline(across.min, from.min(y)..=from.max(y), stroke);
    }
}

/// The very function that is played, as far as it is in view.
pub(super) fn trace(canvas: &Canvas<'_>, row: &MixRow, parameter: Parameter) -> Option<Vec<Pos2>> {
    let shape = row.action.curve()?.shape(canvas.scene.project().settings().dialect);
    let tempo = &canvas.scene.arrangement().tempo;
    let rect = canvas.rect(row.span.start, row.span.last());
    let [start, end] = [row.span.start, row.span.last()].map(|beat| tempo.seconds(beat).0);
    let point = |x: f32| {
        let progress = (tempo.seconds_at(canvas.view.beats(x)).0 - start) / (end - start).max(1e-9);
        pos2(x, y_of(canvas.body, parameter.normalise(shape.at(progress))))
    };
    let shown = rect.x_range().intersection(canvas.body.x_range().expand(4.0));
    let steps = if shape.is_flat() { 1 } else { (shown.span() / 2.0).ceil().max(1.0) as usize };
    Some(
        (0..=steps)
            .map(|step| point(shown.min + shown.span() * step as f32 / steps as f32))
            .collect(),
    )
}

/// Draws the row's curve and the jump to it. Returns the height that it ends at.
fn paint_row(
    canvas: &Canvas<'_>,
    row: &MixRow,
    parameter: Parameter,
    from_y: Option<f32>,
    colour: Color32,
) -> Option<f32> {
    let line = trace(canvas, row, parameter)?;
    let mut fill = Mesh::default();
    for (index, place) in (0..).zip(&line) {
        fill.colored_vertex(*place, colour.gamma_multiply(0.16));
        fill.colored_vertex(pos2(place.x, plot_of(canvas.body).max), colour.gamma_multiply(0.16));
        if index > 0 {
            fill.add_triangle(2 * index - 2, 2 * index - 1, 2 * index);
            fill.add_triangle(2 * index - 1, 2 * index, 2 * index + 1);
        }
    }
    canvas.painter.add(fill);
    let first = *line.first()?;
    let last = *line.last()?;
    if let Some(from) = from_y {
        canvas.painter.vline(
            first.x,
            from.min(first.y)..=from.max(first.y),
            Stroke::new(1.0, colour),
        );
    }
    canvas.painter.line(line, Stroke::new(1.5, colour));
    Some(last.y)
}

fn paint_points(canvas: &Canvas<'_>, control: Control, points: &[Point], colour: Color32) {
    let palette = canvas.scene.palette;
    let selected = canvas.scene.session.points.as_ref().filter(|points| points.control == control);
    let xs: Vec<f32> = points.iter().map(|point| canvas.view.x_of(point.beat)).collect();
    for (index, point) in points
        .iter()
        .enumerate()
        .filter(|(index, _)| canvas.body.x_range().expand(4.0).contains(xs[*index]))
    {
        let is_crowded =
            xs.get(index + 2).is_some_and(|later| later - xs[index] < 2.0 * CLOSEST_POINTS);
        let place = pos2(xs[index], y_of(canvas.body, point.level));
        if selected.is_some_and(|selected| selected.beats.contains(&point.beat)) {
            canvas.painter.circle(place, 3.5, palette.strong, Stroke::new(1.0, palette.canvas));
        } else if !is_crowded {
            canvas.painter.circle(place, 2.75, palette.canvas, Stroke::new(1.5, colour));
        }
    }
}

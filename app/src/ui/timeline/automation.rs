//! The tempo lane and the automation lanes.

use beatloom_formats::model::{
    Action, Beat, CadenceKind, Clip, Id, Kind, MixRow, NoteBeat, POINTS, Parameter,
};
use egui::{Align2, Color32, Rect, Stroke, StrokeKind, pos2, vec2};

use super::canvas::Canvas;
use crate::editor::ops::cadence_label;
use crate::ui::theme;

/// A point's label on a short pole. `room` is how far the next one is.
pub(super) fn paint_flag(
    canvas: &mut Canvas<'_>,
    id: Id,
    x: f32,
    room: f32,
    text: impl FnOnce() -> String,
    colour: Color32,
) {
    let (palette, body) = (canvas.scene.palette, canvas.body.shrink(2.0));
    if x > body.right() || x + room < body.left() || room < 0.3 {
        return;
    }
    let selected = canvas.scene.is_selected(id);
    // The one in force at the left edge stays in sight.
    let mut flag = Rect::from_x_y_ranges(
        x.max(canvas.body.left())..=x.max(canvas.body.left()) + 4.0,
        body.y_range(),
    );
    let room = x + room - flag.left() - 1.0;
    if room > 16.0 {
        let label = canvas.painter.layout_no_wrap(text(), theme::small(), palette.strong);
        flag.set_width((label.size().x + 10.0).min(room));
        canvas.painter.rect_filled(
            flag,
            2.0,
            palette.tint(colour, if selected { 0.55 } else { 0.25 }),
        );
        canvas.painter.with_clip_rect(flag).galley(
            pos2(flag.left() + 5.0, flag.center().y - label.size().y / 2.0),
            label,
            palette.strong,
        );
    }
    canvas.painter.vline(
        x,
        body.y_range(),
        Stroke::new(2.0, if selected { palette.strong } else { colour }),
    );
    canvas.grip(flag.expand2(vec2(3.0, 0.0)), id, None);
}

/// Each of `items` with its x and the room until the next.
pub(super) fn with_room<T>(
    items: impl Iterator<Item = (T, f32)>,
) -> impl Iterator<Item = (T, f32, f32)> {
    let mut items = items.peekable();
    std::iter::from_fn(move || {
        items.next().map(|(item, x)| (item, x, items.peek().map_or(1e6, |(_, next)| next - x)))
    })
}

pub(super) fn paint_tempo(canvas: &mut Canvas<'_>) {
    let (scene, view) = (canvas.scene, canvas.view);
    let arrangement = scene.arrangement();
    let timing = &arrangement.timing;
    let pauses = [CadenceKind::Delay, CadenceKind::Stop, CadenceKind::Warp];
    // The steps that make up a stop or a warp mean nothing one by one.
    let has_pauses = timing.events().iter().any(|event| pauses.contains(&event.cadence.kind()))
        && arrangement.tempo == arrangement.note_tempo;
    let pause_at = |beat| {
        pauses.into_iter().filter(|_| has_pauses).find_map(|kind| timing.get(NoteBeat(beat), kind))
    };
    let is_meant = |beat| {
        !has_pauses
            || beat == Beat::ZERO
            || pause_at(beat).or(timing.get(NoteBeat(beat), CadenceKind::Tempo)).is_some()
    };
    let steps = scene.project().mix().filter_map(|(id, row)| match row.action {
        Action::Tempo(bpm) if is_meant(row.span.start) => {
            Some(((id, bpm, row.span.start), view.x_of(row.span.start)))
        }
        _ => None,
    });
    for ((id, bpm, beat), x, room) in with_room(steps) {
        let text = || match pause_at(beat) {
            Some(pause) => cadence_label(pause.cadence),
            None => ((bpm.0 * 1000.0).round() / 1000.0).to_string(),
        };
        paint_flag(canvas, id, x, room, text, scene.palette.accent);
    }
}

pub(super) fn paint(canvas: &mut Canvas<'_>, lane: usize, kind: Kind) {
    let (scene, view, colour) = (canvas.scene, canvas.view, canvas.scene.palette.deck(lane));
    for clip in scene.arrangement().clips.iter().filter(|clip| clip.lane == lane) {
        let rows = || clip.rows.iter().filter(move |(_, row)| row.kind() == kind);
        canvas.painter.rect_filled(
            canvas.rect(clip.start, clip.end),
            0.0,
            colour.gamma_multiply(0.04),
        );
        if !kind.has_length() {
            for ((id, row), x, room) in
                with_room(rows().map(|(id, row)| ((*id, row), view.x_of(row.span.start))))
            {
                paint_flag(canvas, id, x, room.min(200.0), || summary(row), colour);
            }
            continue;
        }
        if let Some(parameter) = kind.info().curve {
            paint_rest(canvas, clip, parameter, rows().map(|(_, row)| &**row), colour);
        }
        for (id, row) in rows() {
            let rect = canvas.rect(row.span.start, row.span.last());
            if canvas.shows(rect) {
                paint_row(canvas, row, rect, colour, scene.is_selected(*id));
                canvas.grip_with_edges(rect, *id);
            }
        }
    }
}

fn summary(row: &MixRow) -> String {
    if let Action::Move(beatloom_formats::model::Move::Pitch { factor }) = row.action.clamped() {
        return format!("{:+} semitones", (120.0 * factor.abs().log2()).round() / 10.0);
    }
    let values = row
        .kind()
        .info()
        .parameters
        .iter()
        .zip(row.action.values())
        .take(2)
        .map(|(parameter, value)| parameter.show(value));
    Some(values.collect::<Vec<_>>().join("  "))
        .filter(|text| !text.is_empty())
        .unwrap_or_else(|| row.kind().name().to_owned())
}

fn y_of(canvas: &Canvas<'_>, parameter: Parameter, value: f64) -> f32 {
    egui::lerp(
        canvas.body.bottom() - 4.0..=canvas.body.top() + 4.0,
        parameter.normalise(value).clamp(0.0, 1.0) as f32,
    )
}

/// The untouched value wherever no row is, which makes plain that a fade ends with its row.
fn paint_rest<'a>(
    canvas: &Canvas<'_>,
    clip: &Clip,
    parameter: Parameter,
    rows: impl Iterator<Item = &'a MixRow>,
    colour: Color32,
) {
    let (y, mut from) = (y_of(canvas, parameter, parameter.default), clip.start);
    for (start, end) in
        rows.map(|row| (row.span.start, row.span.last())).chain([(clip.end, clip.end)])
    {
        if start > from {
            canvas.painter.hline(
                canvas.view.x_of(from)..=canvas.view.x_of(start.min(clip.end)),
                y,
                Stroke::new(1.0, colour.gamma_multiply(0.5)),
            );
        }
        from = Beat::max(from, end);
    }
}

fn paint_row(canvas: &Canvas<'_>, row: &MixRow, rect: Rect, colour: Color32, selected: bool) {
    let (scene, palette, painter) = (canvas.scene, canvas.scene.palette, &canvas.painter);
    let outline = if selected { Stroke::new(1.5, palette.strong) } else { Stroke::NONE };
    painter.rect(
        rect.with_max_x(rect.right().max(rect.left() + 2.0)),
        2.0,
        colour.gamma_multiply(0.2),
        outline,
        StrokeKind::Inside,
    );
    let Some((curve, parameter)) = row.action.curve().zip(row.kind().info().curve) else {
        let place = pos2(rect.left().max(canvas.body.left()) + 4.0, rect.center().y);
        _ = painter.with_clip_rect(rect).text(
            place,
            Align2::LEFT_CENTER,
            summary(row),
            theme::small(),
            palette.strong,
        );
        return;
    };
    // Points are evenly spaced in time, which across a tempo change is not evenly in beats.
    let (shape, tempo) =
        (curve.shape(scene.project().settings().dialect), &scene.arrangement().tempo);
    let (start, end) = (tempo.seconds(row.span.start).0, tempo.seconds(row.span.last()).0);
    let point = |x: f32| {
        let progress = (tempo.seconds_at(canvas.view.beats(x)).0 - start) / (end - start).max(1e-9);
        pos2(x, y_of(canvas, parameter, shape.at(progress)))
    };
    let line = canvas
        .view
        .columns(rect.x_range(), 2.0)
        .map(|(x, _)| point(x.clamp(rect.left(), rect.right().max(rect.left()))));
    painter.line(line.collect(), Stroke::new(1.5, colour));
    for index in
        (0..POINTS).take(curve.needed()).filter(|_| rect.width() > 70.0 && curve.needed() > 1)
    {
        let time =
            beatloom_formats::model::Seconds(start + (end - start) * shape.point_position(index));
        painter.circle_filled(point(canvas.view.x(tempo.beats_at(time))), 2.0, colour);
    }
}

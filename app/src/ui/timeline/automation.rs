//! The tempo lane and the automation lanes.

use beatloom_formats::model::{Action, Beat, Id, Kind, MixRow, NoteBeat, TimingKind};
use egui::{Align2, Color32, Rect, Stroke, StrokeKind, pos2, vec2};

use super::canvas::Canvas;
use crate::editor::ops::timing_label;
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
    let palette = canvas.scene.palette;
    let body = canvas.body.shrink(2.0);
    if x > body.right() || x + room < body.left() || room < 0.05 {
        return;
    }
    let selected = canvas.scene.is_selected(id);
    // The one in force at the left edge stays in sight.
    let mut flag = Rect::from_x_y_ranges(
        x.max(canvas.body.left())..=x.max(canvas.body.left()) + 4.0,
        body.y_range(),
    );
    let room = x + room - flag.left() - 1.0;
    let label = (room > 16.0)
        .then(|| canvas.painter.layout_no_wrap(text(), theme::small(), palette.strong));
    // Half a number is another number.
    if let Some(label) = label.filter(|label| label.size().x + 5.0 <= room || room > 60.0) {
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
        Stroke::new(
            2.0,
            if selected {
                palette.strong
            } else if room < 3.0 {
                palette.tint(colour, 0.45)
            } else {
                colour
            },
        ),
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
    let scene = canvas.scene;
    let view = canvas.view;
    let arrangement = scene.arrangement();
    let timing = &arrangement.timing;
    let pauses = [TimingKind::Delay, TimingKind::Stop, TimingKind::Warp];
    // The steps that make up a stop or a warp mean nothing one by one.
    let has_pauses = timing.events().iter().any(|event| pauses.contains(&event.cadence.kind()))
        && arrangement.tempo == arrangement.note_tempo;
    let pause_at = |beat| {
        if !has_pauses {
            return None;
        }
        pauses.into_iter().find_map(|kind| timing.get(NoteBeat(beat), kind))
    };
    let is_meant = |beat| {
        !has_pauses
            || beat == Beat::ZERO
            || pause_at(beat).or(timing.get(NoteBeat(beat), TimingKind::Tempo)).is_some()
    };
    let steps = scene.project().mix().filter_map(|(id, row)| match row.action {
        Action::Tempo(bpm) if is_meant(row.span.start) => {
            Some(((id, bpm, row.span.start), view.x_of(row.span.start)))
        }
        _ => None,
    });
    for ((id, bpm, beat), x, room) in with_room(steps) {
        let text = || match pause_at(beat) {
            Some(pause) => timing_label(pause.cadence),
            None => ((bpm.0 * 1000.0).round() / 1000.0).to_string(),
        };
        paint_flag(canvas, id, x, room, text, scene.palette.accent);
    }
}

pub(super) fn paint(canvas: &mut Canvas<'_>, lane: usize, kind: Kind) {
    let scene = canvas.scene;
    let view = canvas.view;
    let colour = canvas.scene.palette.deck(lane);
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
            super::lines::paint(canvas, clip, kind, parameter, colour);
            continue;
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
        let semitones = (120.0 * factor.abs().log2()).round() / 10.0;
        let unit = if semitones.abs() == 1.0 { "semitone" } else { "semitones" };
        return format!("{semitones:+} {unit}");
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

/// A row that has a length and no curve.
fn paint_row(canvas: &Canvas<'_>, row: &MixRow, rect: Rect, colour: Color32, selected: bool) {
    let palette = canvas.scene.palette;
    let painter = &canvas.painter;
    let outline = if selected { Stroke::new(1.5, palette.strong) } else { Stroke::NONE };
    painter.rect(
        rect.with_max_x(rect.right().max(rect.left() + 2.0)),
        2.0,
        colour.gamma_multiply(0.2),
        outline,
        StrokeKind::Inside,
    );
    let place = pos2(rect.left().max(canvas.body.left()) + 4.0, rect.center().y);
    painter.with_clip_rect(rect).text(
        place,
        Align2::LEFT_CENTER,
        summary(row),
        theme::small(),
        palette.strong,
    );
}

//! The falling notes.

use beatloom_formats::model::{Note, Seconds};
use egui::{Align2, Color32, FontId, Painter, Rect, Stroke, StrokeKind, Ui, pos2, vec2};

use super::Playtest;
use super::judge::{GRADES, Outcome, grade};
use crate::ui::scene::Scene;
use crate::ui::theme::Palette;

/// How long a judgement stays on screen.
const SHOWN_SECONDS: f64 = 0.6;

fn colour_of(outcome: Outcome, palette: &Palette) -> Color32 {
    match outcome {
        Outcome::Hit(error) => {
            [palette.accent, palette.good, palette.warning, palette.error][grade(error)]
        }
        _ => palette.error,
    }
}

/// Returns the part of `area` that the field takes.
pub(super) fn paint(ui: &Ui, scene: Scene<'_>, test: &Playtest, area: Rect) -> Rect {
    let (palette, judge, columns) = (scene.palette, &test.judge, test.keys.len().max(1) as f32);
    let width = ((area.width() - 260.0) / columns).clamp(6.0, 84.0);
    let centre = area.center().x.min(area.right() - 240.0 - width * columns / 2.0);
    let field =
        Rect::from_center_size(pos2(centre, area.center().y), vec2(width * columns, area.height()));
    let (painter, line) = (ui.painter_at(field), field.bottom() - 84.0);
    let y_of = |time: f64| line - ((time - test.time) / test.fall) as f32 * (line - field.top());
    let column = |index: usize| {
        Rect::from_min_size(
            pos2(field.left() + index as f32 * width, field.top()),
            vec2(width, field.height()),
        )
    };

    painter.rect(field, 0.0, palette.lane, Stroke::new(1.0, palette.border), StrokeKind::Inside);
    let (tempo, speed, bars) =
        (&scene.arrangement().tempo, scene.session.transport.speed, &scene.arrangement().bars);
    let first = bars.bar_around(tempo.beats_at(Seconds(test.time * speed)));
    for y in (first..first + 64)
        .map(|bar| y_of(tempo.seconds(bars.start(bar)).0 / speed))
        .take_while(|y| *y > field.top())
    {
        painter.hline(field.x_range(), y, Stroke::new(1.0, palette.border));
    }
    for (index, key) in test.keys.iter().enumerate() {
        let pad =
            column(index).with_min_y(line + 8.0).with_max_y(line + 44.0).shrink2(vec2(3.0, 0.0));
        if judge.down[index] {
            painter.rect_filled(
                column(index).with_max_y(line),
                0.0,
                palette.accent.gamma_multiply(0.1),
            );
        }
        painter.rect_filled(
            pad,
            5.0,
            if judge.down[index] { palette.accent } else { palette.control },
        );
        painter.text(
            pad.center(),
            Align2::CENTER_CENTER,
            key.map_or("", |key| key.symbol_or_name()),
            FontId::proportional(14.0),
            palette.strong,
        );
    }
    painter.hline(field.x_range(), line, Stroke::new(2.0, palette.strong));

    for target in &judge.targets[judge.open(test.time + test.fall + 0.05)] {
        let held = matches!(target.outcome, Some(Outcome::Hit(_)));
        if held && test.time >= target.end {
            continue;
        }
        let colour = palette
            .note(&target.note, scene.project().settings())
            .gamma_multiply(if target.outcome.is_some() && !held { 0.3 } else { 1.0 });
        let (lane, y) = (
            column(target.column).shrink2(vec2(3.0, 0.0)),
            if held { line } else { y_of(target.start) },
        );
        if target.end > target.start {
            painter.rect_filled(
                lane.shrink2(vec2(width / 6.0, 0.0))
                    .with_min_y(y_of(target.end).max(field.top() - 9.0))
                    .with_max_y(y),
                4.0,
                colour.gamma_multiply(0.5),
            );
        }
        match target.note.kind == Note::MINE {
            true => painter.circle(
                pos2(lane.center().x, y),
                10.0,
                colour,
                Stroke::new(2.0, palette.error),
            ),
            false => painter.rect_filled(lane.with_min_y(y - 8.0).with_max_y(y + 8.0), 4.0, colour),
        };
    }
    paint_feedback(&painter, test, field, palette);
    field
}

/// The latest judgement in words, and the recent errors along a scale from early to late.
fn paint_feedback(painter: &Painter, test: &Playtest, field: Rect, palette: &Palette) {
    let judge = &test.judge;
    if let Some((_, outcome)) =
        judge.recent.last().filter(|(time, _)| test.time - time < SHOWN_SECONDS)
    {
        let text = match outcome {
            Outcome::Hit(error) => format!("{}  {:+.0} ms", GRADES[grade(*error)].0, error.0),
            Outcome::Dropped(_) => "Let go".to_owned(),
            Outcome::Exploded => "Mine".to_owned(),
            _ => "Miss".to_owned(),
        };
        painter.text(
            field.center(),
            Align2::CENTER_CENTER,
            text,
            FontId::proportional(22.0),
            colour_of(*outcome, palette),
        );
    }
    if judge.combo > 1 {
        painter.text(
            field.center() - vec2(0.0, 36.0),
            Align2::CENTER_CENTER,
            judge.combo,
            FontId::proportional(30.0),
            palette.text,
        );
    }
    let scale = Rect::from_center_size(
        pos2(field.center().x, field.bottom() - 20.0),
        vec2(field.width() - 24.0, 14.0),
    );
    painter.hline(scale.x_range(), scale.center().y, Stroke::new(2.0, palette.control));
    painter.vline(scale.center().x, scale.y_range().expand(3.0), Stroke::new(1.0, palette.strong));
    for (age, (_, outcome)) in judge.recent.iter().rev().enumerate() {
        if let Outcome::Hit(error) = outcome {
            let x = scale.center().x + (error.0 / GRADES[3].1.0) as f32 * scale.width() / 2.0;
            painter.vline(
                x,
                scale.y_range(),
                Stroke::new(
                    2.0,
                    colour_of(*outcome, palette).gamma_multiply(1.0 - age as f32 / 42.0),
                ),
            );
        }
    }
}

//! The field as it is played: only the notes that are still to come, and how the last were hit.

use beatloom_formats::model::Seconds;
use egui::{Align2, Color32, FontId, Painter, Rect, Stroke, Ui, pos2, vec2};

use super::Playtest;
use super::judge::{Judge, Outcome};
use crate::ui::field::Stage;
use crate::ui::scene::Scene;
use crate::ui::theme::Palette;

/// How long a judgement stays on screen.
const SHOWN_SECONDS: f64 = 0.6;
const MOST_DRAWN: usize = 1000;

fn colour_of(outcome: Outcome, judge: &Judge, palette: &Palette) -> Color32 {
    match outcome {
        Outcome::Hit(error) => {
            [palette.accent, palette.good, palette.warning, palette.error, palette.error]
                [judge.grade(error)]
        }
        _ => palette.error,
    }
}

/// Returns the part of `area` that the field takes.
pub(super) fn paint(ui: &Ui, scene: Scene<'_>, test: &Playtest, area: Rect) -> Rect {
    let tempo = &scene.arrangement().note_tempo;
    let speed = scene.session.transport.speed;
    let position = tempo.beats_at(Seconds(test.time * speed));
    let stage = Stage::new(ui, scene, area.with_max_x(area.right() - 130.0), test.view, position);
    let field = Rect::from_x_y_ranges(stage.across, area.y_range());
    stage.painter.rect_filled(field, 0.0, scene.palette.lane);
    stage.paint_grid(1);
    let key_name = |rail: usize| {
        test.keys
            .get(rail)
            .copied()
            .flatten()
            .map_or("", |key| {
                if key.name().len() > 1 && key.name().len() < 6 {
                    key.name()
                } else {
                    key.symbol_or_name()
                }
            })
            .to_owned()
    };
    stage.paint_line(scene.palette.weak, |rail| test.judge.down.get(rail) == Some(&true));

    let horizon = tempo.seconds_at(stage.visible.end).0 / speed;
    for target in test.judge.targets[test.judge.open(horizon)].iter().take(MOST_DRAWN) {
        let is_held = matches!(target.outcome, Some(Outcome::Hit(_)));
        if is_held && test.time >= target.end {
            continue;
        }
        let Some(mut glyph) = stage.glyph(&target.note) else { continue };
        if is_held {
            glyph.head.y = stage.axis.line;
        } else if target.outcome.is_some() {
            glyph.colour = glyph.colour.gamma_multiply(0.3);
        }
        glyph.paint(&stage.painter);
    }
    stage.paint_keys(key_name);
    paint_feedback(&stage.painter, test, field, scene.palette);
    field
}

/// The latest judgement in words, and the recent errors along a scale from early to late.
fn paint_feedback(painter: &Painter, test: &Playtest, field: Rect, palette: &Palette) {
    let judge = &test.judge;
    if let Some((_, outcome)) =
        judge.recent.last().filter(|(time, _)| test.time - time < SHOWN_SECONDS)
    {
        let text = match outcome {
            Outcome::Hit(error) => {
                format!("{}  {:+.0} ms", judge.grades[judge.grade(*error)].name, error.0)
            }
            Outcome::Dropped(_) => "Let go".to_owned(),
            Outcome::Exploded => "Mine".to_owned(),
            _ => "Miss".to_owned(),
        };
        painter.text(
            field.center(),
            Align2::CENTER_CENTER,
            text,
            FontId::proportional(22.0),
            colour_of(*outcome, judge, palette),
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
        pos2(field.center().x, field.center().y + 32.0),
        vec2(field.width() - 24.0, 14.0),
    );
    painter.hline(scale.x_range(), scale.center().y, Stroke::new(2.0, palette.control));
    painter.vline(scale.center().x, scale.y_range().expand(3.0), Stroke::new(1.0, palette.strong));
    for (age, (_, outcome)) in judge.recent.iter().rev().enumerate() {
        if let Outcome::Hit(error) = outcome {
            let x =
                scale.center().x + (error.0 / 1e3 / judge.widest()) as f32 * scale.width() / 2.0;
            painter.vline(
                x,
                scale.y_range(),
                Stroke::new(
                    2.0,
                    colour_of(*outcome, judge, palette).gamma_multiply(1.0 - age as f32 / 42.0),
                ),
            );
        }
    }
}

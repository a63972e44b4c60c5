//! Placed patterns, with a mark for each note.

use beatloom_formats::model::{Lane, SLOTS};
use egui::{Align2, Rect, Stroke, StrokeKind, pos2, vec2};

use super::canvas::Canvas;
use crate::ui::theme;

/// Narrower than this, a step's notes would only blur.
const LEAST_STEP_WIDTH: f64 = 0.75;

pub(super) fn paint(canvas: &mut Canvas<'_>) {
    let scene = canvas.scene;
    let view = canvas.view;
    let arrangement = canvas.scene.arrangement();
    let colour = scene.palette.deck(Lane::PATTERNS);
    let visible = view.visible();
    for (id, placement) in &arrangement.placements {
        let rect = canvas.rect(placement.start, placement.end);
        if !canvas.shows(rect) {
            continue;
        }
        let painter = canvas.painter.with_clip_rect(rect.intersect(canvas.painter.clip_rect()));
        let selected = scene.is_selected(*id);
        let edge = if selected {
            Stroke::new(1.5, scene.palette.strong)
        } else {
            Stroke::new(1.0, colour)
        };
        painter.rect(rect, 3.0, scene.palette.tint(colour, 0.18), edge, StrokeKind::Inside);
        let marks = rect.with_min_y(rect.top() + 13.0).shrink2(vec2(0.0, 2.0));
        let turns = arrangement.sequence(*placement).turns().take_while(|turn| {
            view.scale() / 4.0 >= LEAST_STEP_WIDTH && turn.beats.start < visible.end
        });
        for turn in turns.filter(|turn| turn.beats.end > visible.start) {
            let across = view.x(turn.beats.start)..=view.x(turn.beats.end);
            let steps = turn.pattern.length_steps;
            painter.vline(
                *across.start(),
                marks.y_range(),
                Stroke::new(1.0, colour.gamma_multiply(0.35)),
            );
            for note in turn.pattern.notes.iter().filter(|note| note.step < steps) {
                let place = pos2(
                    egui::lerp(across.clone(), f32::from(note.step) / f32::from(steps)),
                    marks.top() + marks.height() * f32::from(note.slot) / SLOTS as f32,
                );
                painter.rect_filled(
                    Rect::from_min_size(place, vec2((view.scale() as f32 / 6.0).max(1.0), 2.0)),
                    0.0,
                    scene.palette.slot(note.slot),
                );
            }
        }
        let name = arrangement
            .patterns
            .get(&placement.pattern)
            .map_or("Missing pattern", |pattern| &pattern.name);
        painter.text(
            pos2(rect.left().max(canvas.body.left()) + 5.0, rect.top() + 1.0),
            Align2::LEFT_TOP,
            name,
            theme::small(),
            scene.palette.strong,
        );
        canvas.grip_with_edges(rect, *id);
    }
}

//! The rails.

use beatloom_formats::model::{Beat, Note, Project, RailId};
use egui::{Color32, Mesh, Rect, Shape, Stroke, StrokeKind, pos2, vec2};

use super::Canvas;
use super::automation::{paint_flag, with_room};
use crate::editor::ops::Edge;

/// With more notes than this in view, a rail shows where notes are rather than each one.
const MOST_DRAWN: usize = 1500;

impl Canvas<'_> {
    pub(super) fn note_x(&self, beat: Beat) -> f32 {
        self.view.x(self.scene.arrangement().note_to_master(beat.as_f64()))
    }

    /// The head, and the tail of a long note.
    pub(super) fn note_rects(&self, note: &Note) -> (Rect, Option<Rect>) {
        let (x, width) =
            (self.note_x(note.span.start), (self.view.scale() as f32 / 4.0 - 1.0).clamp(2.5, 10.0));
        let head = Rect::from_center_size(
            pos2(x, self.body.center().y),
            vec2(width, self.body.height() - 5.0),
        );
        let tail = |end| {
            Rect::from_x_y_ranges(
                x..=self.note_x(end).max(x),
                head.shrink2(vec2(0.0, head.height() / 4.0)).y_range(),
            )
        };
        (head, note.span.end.map(tail))
    }
}

/// The notes of `project` that are in view. A ghost chart has its own tempo notes.
fn in_view<'a>(
    canvas: &Canvas<'_>,
    project: &'a Project,
) -> impl Iterator<Item = (beatloom_formats::model::Id, &'a std::sync::Arc<Note>)> + use<'a> {
    let across = canvas.view.across.expand(8.0);
    let [from, to] = [across.min, across.max].map(|x| {
        Beat::snapped(canvas.scene.arrangement().master_to_note(canvas.view.beats(x)), 1 << 16)
    });
    project.notes_touching(from, to).filter(|(_, note)| !note.is_tempo())
}

pub(super) fn paint(canvas: &mut Canvas<'_>, rail: RailId) {
    let (scene, palette, visible) = (canvas.scene, canvas.scene.palette, canvas.view.visible());
    let summary = &scene.session.findings.report.notes;
    let before = |starts: &[f64], beats: f64| starts.partition_point(|start| *start < beats);
    let counted = before(&summary.all, visible.end) - before(&summary.all, visible.start);
    // Until the summary has caught up with a large change, counting is the only way to know.
    let stale = summary.all.len().abs_diff(scene.project().note_count()) > MOST_DRAWN;
    if if stale {
        in_view(canvas, scene.project()).nth(MOST_DRAWN).is_some()
    } else {
        counted > MOST_DRAWN
    } {
        return paint_density(canvas, summary.by_rail.get(&rail).map_or(&[], Vec::as_slice));
    }
    if let Some(ghost) = scene
        .session
        .ghost
        .filter(|ghost| *ghost != scene.project().chart_in_view())
        .map(|chart| scene.project().viewing(chart))
    {
        for (_, note) in
            in_view(canvas, &ghost).take(MOST_DRAWN).filter(|(_, note)| note.rail == rail)
        {
            let (head, tail) = canvas.note_rects(note);
            for rect in [head].into_iter().chain(tail) {
                canvas.painter.rect(
                    rect.expand(1.0),
                    2.0,
                    palette.weak.gamma_multiply(0.15),
                    Stroke::new(1.0, palette.weak.gamma_multiply(0.6)),
                    StrokeKind::Inside,
                );
            }
        }
    }
    for (id, note) in in_view(canvas, scene.project()).filter(|(_, note)| note.rail == rail) {
        let ((head, tail), colour, selected) = (
            canvas.note_rects(note),
            palette.note(note, scene.project().settings()),
            scene.is_selected(id),
        );
        if let Some(tail) = tail {
            canvas.painter.rect_filled(
                tail,
                2.0,
                colour.gamma_multiply(if selected { 0.8 } else { 0.5 }),
            );
            canvas.grip(tail.with_min_y(head.top()).with_max_y(head.bottom()), id, None);
        }
        // A tap is lengthened from just beside it, once it is selected.
        if tail.is_some() || selected {
            let x = tail.map_or(head.right() + 5.0, |tail| tail.right());
            canvas.grip(
                Rect::from_x_y_ranges(x - 4.0..=x + 3.0, head.y_range()),
                id,
                Some(Edge::End),
            );
        }
        paint_head(
            canvas,
            note,
            head,
            colour,
            if selected { Stroke::new(1.5, palette.strong) } else { Stroke::NONE },
        );
        canvas.grip(head.expand2(vec2(1.5, 2.0)), id, None);
    }
}

fn paint_head(canvas: &Canvas<'_>, note: &Note, head: Rect, colour: Color32, outline: Stroke) {
    if note.kind == Note::MINE {
        let (centre, reach) = (head.center(), head.width().max(6.0) * 0.7);
        let corners = [vec2(0.0, -reach), vec2(reach, 0.0), vec2(0.0, reach), vec2(-reach, 0.0)]
            .map(|corner| centre + corner);
        canvas.painter.add(Shape::convex_polygon(corners.to_vec(), colour, outline));
    } else {
        canvas.painter.rect(
            head,
            if head.width() > 5.0 { 2.0 } else { 0.0 },
            colour,
            outline,
            StrokeKind::Outside,
        );
    }
}

fn paint_density(canvas: &Canvas<'_>, mut starts: &[f64]) {
    const COLUMN: f32 = 2.0;
    let (palette, mut mesh) = (canvas.scene.palette, Mesh::default());
    for (x, beats) in canvas.view.columns(canvas.view.across, COLUMN) {
        starts = &starts[starts.partition_point(|start| *start < beats.start)..];
        let count = starts.partition_point(|start| *start < beats.end);
        if count > 0 {
            let per_beat = count as f32 / (beats.end - beats.start) as f32;
            let colour = palette.tint(palette.accent, (0.35 + per_beat / 3.0).min(1.0));
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(x..=x + COLUMN, canvas.body.shrink(3.0).y_range()),
                colour,
            );
        }
    }
    canvas.painter.add(mesh);
}

pub(super) fn paint_tempo_notes(canvas: &mut Canvas<'_>) {
    let scene = canvas.scene;
    let steps: Vec<_> = scene
        .project()
        .tempo_notes()
        .map(|(id, note)| ((id, note), canvas.note_x(note.span.start)))
        .collect();
    for ((id, note), x, room) in with_room(steps.into_iter()) {
        paint_flag(canvas, id, x, room, || note.arguments[0].clone(), scene.palette.warning);
    }
}

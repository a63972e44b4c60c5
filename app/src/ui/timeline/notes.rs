//! The rails.

use std::sync::Arc;

use beatloom_formats::model::{Beat, Id, Note, NoteBeat, RailId};
use egui::{Color32, Mesh, Rect, Shape, Stroke, StrokeKind, pos2, vec2};

use super::View;
use super::automation::{paint_flag, with_room};
use super::canvas::Canvas;
use crate::editor::ops::Edge;
use crate::ui::scene::Scene;

/// With more notes than this in view, a rail shows where notes are rather than each one.
const MOST_DRAWN: usize = 1500;

impl Canvas<'_> {
    pub(super) fn note_x(&self, beat: Beat) -> f32 {
        self.view.x(self.scene.arrangement().note_to_master(beat.as_f64()))
    }

    /// The head, and the tail of a long note.
    pub(super) fn note_rects(&self, note: &Note) -> (Rect, Option<Rect>) {
        let x = self.note_x(note.span.start);
        let width = (self.view.scale() as f32 / 4.0 - 1.0).clamp(2.5, 10.0);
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

/// The notes in view, found once a frame for all the rails.
pub(super) struct InView<'a> {
    /// `None` when they are too many to draw.
    own: Option<Vec<(Id, &'a Note)>>,
    ghosts: Vec<Arc<Note>>,
}

impl<'a> InView<'a> {
    pub(super) fn find(scene: Scene<'a>, view: View) -> Self {
        let across = view.across.expand(8.0);
        let [left, right] = [across.min, across.max].map(|x| view.beats(x));
        let [from, to] = [left, right].map(|beats| {
            NoteBeat(Beat::snapped(scene.arrangement().master_to_note(beats), 1 << 16))
        });
        let summary = &scene.session.findings.report.notes;
        // Until the summary has caught up with a large change, counting is the only way to know.
        let stale = summary.all.len().abs_diff(scene.chart().note_count()) > MOST_DRAWN;
        if !stale && summary.count(left..right) > MOST_DRAWN {
            return Self { own: None, ghosts: Vec::new() };
        }
        let own = scene.chart().notes_touching(from, to).filter(|(_, note)| !note.is_tempo());
        let own: Vec<_> = own.map(|(id, note)| (id, &**note)).take(2 * MOST_DRAWN).collect();
        let ghost = scene.session.ghost_chart();
        let ghosts = ghost
            .iter()
            .flat_map(|ghost| ghost.notes_touching(from, to))
            .filter(|(_, note)| !note.is_tempo());
        Self {
            own: Some(own).filter(|own| own.len() < 2 * MOST_DRAWN),
            ghosts: ghosts.take(MOST_DRAWN).map(|(_, note)| note.clone()).collect(),
        }
    }
}

pub(super) fn paint(canvas: &mut Canvas<'_>, rail: RailId, notes: &InView<'_>) {
    let scene = canvas.scene;
    let palette = canvas.scene.palette;
    let Some(own) = &notes.own else {
        let starts = scene.session.findings.report.notes.by_rail.get(&rail);
        return paint_density(canvas, starts.map_or(&[], Vec::as_slice));
    };
    for note in notes.ghosts.iter().filter(|note| note.rail == rail) {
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
    for &(id, note) in own.iter().filter(|(_, note)| note.rail == rail) {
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
        let centre = head.center();
        let reach = head.width().max(6.0) * 0.7;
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

/// Searches outwards from the front, since a column's notes are few beside the rest.
fn count_before(starts: &[f64], beats: f64) -> usize {
    let mut reach = 1;
    while starts.get(reach).is_some_and(|start| *start < beats) {
        reach *= 2;
    }
    starts[..reach.min(starts.len())].partition_point(|start| *start < beats)
}

fn paint_density(canvas: &Canvas<'_>, mut starts: &[f64]) {
    const COLUMN: f32 = 2.0;
    let palette = canvas.scene.palette;
    let mut mesh = Mesh::default();
    for (x, beats) in canvas.view.columns(canvas.view.across, COLUMN) {
        starts = &starts[count_before(starts, beats.start)..];
        let count = count_before(starts, beats.end);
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
        .chart()
        .tempo_notes()
        .map(|(id, note)| ((id, note), canvas.note_x(note.span.start)))
        .collect();
    for ((id, note), x, room) in with_room(steps.into_iter()) {
        paint_flag(canvas, id, x, room, || note.arguments[0].clone(), scene.palette.warning);
    }
}

//! The bound MIDI file, coloured by velocity.

use beatloom_formats::model::Seconds;
use egui::{Align2, Mesh, Rect};

use super::canvas::Canvas;
use crate::session::Loaded;
use crate::ui::theme::{self, Palette};

/// With more notes than this in view, only some are drawn.
const MOST_DRAWN: usize = 12_000;
/// A note that began longer than this before the view is not looked for.
const LONGEST: Seconds = Seconds(30.0);

pub(super) fn paint(canvas: &Canvas<'_>) {
    let (scene, view, body) = (canvas.scene, canvas.view, canvas.body.shrink(3.0));
    let file = match scene
        .project()
        .settings()
        .midi
        .as_ref()
        .map(|bound| scene.session.media.midi(&bound.path))
    {
        Some(Loaded::Ready(file)) => file,
        Some(Loaded::Failed(reason)) => {
            canvas.painter.text(
                body.left_center(),
                Align2::LEFT_CENTER,
                reason,
                theme::small(),
                scene.palette.error,
            );
            return;
        }
        _ => return,
    };
    let (tempo, pitches) = (&scene.arrangement().tempo, || {
        file.notes
            .iter()
            .step_by(file.notes.len() / MOST_DRAWN + 1)
            .map(|note| f32::from(note.pitch))
    });
    let (lowest, highest) = (pitches().fold(55.0, f32::min), pitches().fold(67.0, f32::max));
    let (height, mut mesh) = (body.height() / (highest - lowest + 1.0), Mesh::default());
    let before =
        |time: f64| file.notes.partition_point(|note| file.tempo.seconds(note.span.start).0 < time);
    let shown = &file.notes[before(tempo.seconds_at(view.visible().start).0 - LONGEST.0)
        ..before(tempo.seconds_at(view.visible().end).0)];
    for note in shown.iter().step_by(shown.len() / MOST_DRAWN + 1) {
        let [left, right] = [note.span.start, note.span.last()]
            .map(|beat| view.x(tempo.beats_at(file.tempo.seconds(beat))));
        let top = body.top() + (highest - f32::from(note.pitch)) * height;
        mesh.add_colored_rect(
            Rect::from_x_y_ranges(
                left..=(right - 1.0).max(left + 1.5),
                top..=top + height.max(2.0),
            ),
            Palette::velocity(note.velocity),
        );
    }
    canvas.painter.add(mesh);
}

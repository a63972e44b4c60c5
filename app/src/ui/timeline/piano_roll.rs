//! The bound MIDI file, coloured by velocity, with the names of its pitches.

use std::ops::RangeInclusive;

use beatloom_formats::model::Seconds;
use egui::{Align2, FontId, Mesh, Rangef, Rect, Stroke, pos2, vec2};

use super::canvas::Canvas;
use crate::editor::wording::pitch_name;
use crate::session::Loaded;
use crate::ui::theme::{self, Palette};

/// With more notes than this in view, only some are drawn.
const MOST_DRAWN: usize = 12_000;
/// A note that began longer than this before the view is not looked for.
const LONGEST: Seconds = Seconds(30.0);
/// A lower or narrower note has no room for its name.
const NAMED_NOTE: egui::Vec2 = vec2(22.0, 8.0);

/// From pitches to heights.
struct Keys {
    pitches: RangeInclusive<u8>,
    area: Rect,
}

impl Keys {
    fn height(&self) -> f32 {
        self.area.height() / self.pitches.len() as f32
    }

    fn row(&self, pitch: u8) -> Rangef {
        let top =
            self.area.top() + (f32::from(*self.pitches.end()) - f32::from(pitch)) * self.height();
        Rangef::new(top, top + self.height().max(2.0))
    }

    /// A line under each C, and shade behind the black keys.
    fn paint_rows(&self, canvas: &Canvas<'_>) {
        let palette = canvas.scene.palette;
        for pitch in self.pitches.clone() {
            let row = Rect::from_x_y_ranges(canvas.body.x_range(), self.row(pitch));
            if pitch % 12 == 0 {
                canvas.painter.hline(row.x_range(), row.bottom(), Stroke::new(1.0, palette.border));
            } else if [1, 3, 6, 8, 10].contains(&(pitch % 12)) && self.height() >= 3.0 {
                canvas.painter.rect_filled(row, 0.0, palette.control.gamma_multiply(0.3));
            }
        }
    }

    /// Each C at the left edge, and the pitch under the pointer.
    fn paint_names(&self, canvas: &Canvas<'_>) {
        let palette = canvas.scene.palette;
        let name = |pitch: u8, x: f32, colour| {
            let label = canvas.painter.layout_no_wrap(pitch_name(pitch), theme::small(), colour);
            let y = self.area.shrink(4.0).y_range().clamp(self.row(pitch).center());
            let rect = Align2::LEFT_CENTER.anchor_size(pos2(x, y), label.size());
            canvas.painter.rect_filled(rect.expand2(vec2(2.0, 0.0)), 2.0, palette.panel);
            canvas.painter.galley(rect.min, label, colour);
        };
        for pitch in self.pitches.clone().filter(|pitch| pitch % 12 == 0) {
            name(pitch, self.area.left(), palette.text);
        }
        if let Some(place) =
            canvas.painter.ctx().pointer_hover_pos().filter(|place| self.area.contains(*place))
            && let Some(pitch) =
                self.pitches.clone().find(|pitch| self.row(*pitch).contains(place.y))
        {
            name(pitch, place.x + 14.0, palette.strong);
        }
    }
}

pub(super) fn paint(canvas: &Canvas<'_>) {
    let scene = canvas.scene;
    let view = canvas.view;
    let area = canvas.body.shrink(3.0);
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
                area.left_center(),
                Align2::LEFT_CENTER,
                reason,
                theme::small(),
                scene.palette.error,
            );
            return;
        }
        _ => return,
    };
    let pitches =
        || file.notes.iter().step_by(file.notes.len() / MOST_DRAWN + 1).map(|note| note.pitch);
    let keys = Keys { pitches: pitches().fold(55, u8::min)..=pitches().fold(67, u8::max), area };
    keys.paint_rows(canvas);

    let tempo = &scene.arrangement().tempo;
    let before =
        |time: f64| file.notes.partition_point(|note| file.tempo.seconds(note.span.start).0 < time);
    let first = before(tempo.seconds_at(view.visible().start).0 - LONGEST.0);
    let shown = &file.notes[first..before(tempo.seconds_at(view.visible().end).0)];
    let mut mesh = Mesh::default();
    let mut named = Vec::new();
    for note in shown.iter().step_by(shown.len() / MOST_DRAWN + 1) {
        let [left, right] = [note.span.start, note.span.last()]
            .map(|beat| view.x(tempo.beats_at(file.tempo.seconds(beat))));
        let rect =
            Rect::from_x_y_ranges(left..=(right - 1.0).max(left + 1.5), keys.row(note.pitch));
        mesh.add_colored_rect(rect, Palette::velocity(note.velocity));
        if rect.width() >= NAMED_NOTE.x && rect.height() >= NAMED_NOTE.y && canvas.shows(rect) {
            named.push((rect.left_center() + vec2(2.0, 0.0), note.pitch));
        }
    }
    canvas.painter.add(mesh);
    for (place, pitch) in named {
        canvas.painter.text(
            place,
            Align2::LEFT_CENTER,
            pitch_name(pitch),
            FontId::proportional(9.0),
            Palette::dark().on_colour,
        );
    }
    keys.paint_names(canvas);
}

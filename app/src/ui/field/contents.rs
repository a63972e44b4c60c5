//! The notes and the markers of the field, and where each can be taken hold of.

use beatloom_formats::model::{Hitsound, Id, Note, NoteBeat, NoteSound, TimingKind};
use egui::{Align2, Color32, Mesh, Rangef, Rect, Stroke, pos2, vec2};

use super::stage::Stage;
use crate::ui::theme;
use crate::ui::widgets::{paint_tag, snap_name};

/// With more notes than this in view they are plain marks, since their shapes would run together.
pub(super) const MOST_SHAPED: usize = 400;
const MOST_DRAWN: usize = 6000;

#[derive(Clone, Copy)]
pub(super) enum Handle {
    Note(Id),
    EndOf(Id),
    /// With its item, unless it is only implied, as a project's first signature is.
    Event(NoteBeat, TimingKind, Option<Id>),
}

/// Later ones lie on top.
pub(super) type Handles = Vec<(Rect, Handle)>;

pub(super) fn paint_range(stage: &Stage<'_>) {
    let transport = &stage.scene.session.transport;
    let palette = stage.scene.palette;
    let Some(range) = &transport.range else { return };
    let [start, end] = [range.start, range.end]
        .map(|beat| stage.axis.y(stage.scene.arrangement().to_note(beat).as_f64()));
    let heights = Rangef::new(start, end).as_positive();
    let colour = if transport.looping { palette.accent } else { palette.weak };
    stage.painter.rect_filled(
        Rect::from_x_y_ranges(stage.across, heights),
        0.0,
        colour.gamma_multiply(0.1),
    );
    stage.painter.rect_filled(
        Rect::from_x_y_ranges(stage.across.min - 6.0..=stage.across.min - 2.0, heights),
        2.0,
        colour,
    );
}

pub(super) fn paint_ghost(stage: &Stage<'_>, note: &Note, edge: Color32) {
    if let Some(mut glyph) = stage.glyph(note) {
        glyph.colour = glyph.colour.gamma_multiply(0.3);
        glyph.edge = Stroke::new(1.5, edge);
        glyph.paint(&stage.painter);
    }
}

pub(super) fn paint_notes(stage: &Stage<'_>, handles: &mut Handles) {
    let scene = stage.scene;
    let palette = stage.scene.palette;
    let [from, to] = stage.visible_beats();
    let is_visible = |note: &Note| note.start() <= to && note.last() >= from && !note.is_tempo();
    if let Some(ghost) = scene.session.ghost_chart() {
        let notes = ghost.notes_touching(from, to).filter(|(_, note)| !note.is_tempo());
        for (_, note) in notes.take(MOST_SHAPED) {
            paint_ghost(stage, note, palette.weak.gamma_multiply(0.6));
        }
    }
    let suggested = scene.session.suggested();
    let is_hidden = |id: Id| suggested.is_some_and(|suggested| suggested.hides(id));
    let unjudged = scene
        .chart()
        .unjudged_notes()
        .filter(|(_, note)| is_visible(note))
        .map(|(id, note)| (id, note, 0.35));
    let judged = scene
        .chart()
        .notes_touching(from, to)
        .filter(|(_, note)| !note.is_tempo())
        .map(|(id, note)| (id, note, 1.0));
    let notes: Vec<_> = unjudged.chain(judged).take(MOST_DRAWN).collect();
    let mut marks = Mesh::default();
    for &(id, note, opacity) in &notes {
        let Some(mut glyph) = stage.glyph(note) else { continue };
        glyph.colour = glyph.colour.gamma_multiply(if is_hidden(id) { 0.12 } else { opacity });
        if scene.is_selected(id) && !is_hidden(id) {
            glyph.edge = Stroke::new(2.5, palette.strong);
        }
        // Narrower than an arrow, so that the next line of the grid can still be clicked.
        let mut head = glyph.head_rect();
        head = Rect::from_center_size(head.center(), vec2(head.width(), head.height().min(22.0)));
        if notes.len() <= MOST_SHAPED {
            glyph.paint(&stage.painter);
            paint_sound(stage, &note.sound(), head);
        } else {
            head = Rect::from_center_size(head.center(), vec2(head.width(), 3.0));
            let colour = if scene.is_selected(id) { palette.strong } else { glyph.colour };
            for rect in glyph.body_rect().into_iter().chain([head]) {
                marks.add_colored_rect(rect, colour);
            }
        }
        if let Some((body, end)) = glyph.body_rect().zip(glyph.end) {
            handles.push((body, Handle::Note(id)));
            handles.push((
                Rect::from_x_y_ranges(head.x_range(), end - 6.0..=end + 6.0),
                Handle::EndOf(id),
            ));
        }
        handles.push((head, Handle::Note(id)));
    }
    stage.painter.add(marks);
    let ghosts = suggested.iter().flat_map(|suggested| &suggested.notes);
    for note in ghosts.filter(|note| is_visible(note)).take(MOST_SHAPED) {
        paint_ghost(stage, note, palette.strong);
    }
}

/// `W`, `F` and `C` for the hitsounds, `K` for a keysound, and a dot for any other setting.
fn paint_sound(stage: &Stage<'_>, sound: &NoteSound, head: Rect) {
    let marks = [
        (sound.has(Hitsound::Whistle), 'W'),
        (sound.has(Hitsound::Finish), 'F'),
        (sound.has(Hitsound::Clap), 'C'),
        (sound.keysound.is_some(), 'K'),
    ];
    let letters: String = marks.iter().filter(|(has, _)| *has).map(|(_, letter)| letter).collect();
    if !letters.is_empty() {
        let font = egui::FontId::monospace(10.0);
        stage.painter.text(head.center(), Align2::CENTER_CENTER, letters, font, Color32::BLACK);
    } else if *sound != NoteSound::default() {
        stage.painter.circle_filled(head.center(), 2.0, Color32::BLACK);
    }
}

/// The snap's name, left of the receptors and the bar numbers. Returns where it is.
pub(super) fn paint_snap(stage: &Stage<'_>, colour: Color32) -> Rect {
    let right = pos2((stage.across.min - 36.0).max(stage.area.left() + 42.0), stage.axis.line);
    let name = snap_name(stage.scene.preferences.snap);
    paint_tag(&stage.painter, stage.scene.palette, right, Align2::RIGHT_CENTER, &name, colour)
}

pub(super) fn paint_markers(stage: &Stage<'_>) {
    let arrangement = stage.scene.arrangement();
    let palette = stage.scene.palette;
    for (_, marker) in stage.scene.project().markers() {
        let beats = arrangement.master_to_note(marker.beat(&arrangement.tempo).as_f64());
        if stage.visible.contains(&beats) {
            let y = stage.axis.y(beats);
            stage.painter.hline(
                stage.area.left()..=stage.across.min,
                y,
                Stroke::new(1.0, palette.good),
            );
            stage.painter.circle_filled(pos2(stage.area.left() + 4.0, y), 3.0, palette.good);
            stage.painter.text(
                pos2(stage.area.left() + 10.0, y - 1.0),
                Align2::LEFT_BOTTOM,
                &marker.label,
                theme::small(),
                palette.good,
            );
        }
    }
}

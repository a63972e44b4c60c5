//! The notes and the timing flags of the field, and where each can be taken hold of.

use beatloom_formats::interchange::{TagEntry, TagValue};
use beatloom_formats::model::{Id, Note, NoteBeat, TimingChange, TimingKind};
use egui::{Align2, Color32, Mesh, Rangef, Rect, Stroke, pos2, vec2};

use super::stage::Stage;
use crate::editor::ops::{tag_value_text, timing_label};
use crate::ui::theme;
use crate::ui::widgets::{TAG_HEIGHT, paint_tag, snap_name};

/// With more notes than this in view they are plain marks, since their shapes would run together.
pub(super) const MOST_SHAPED: usize = 400;
const MOST_DRAWN: usize = 6000;

#[derive(Clone, Copy)]
pub(super) enum Handle {
    Note(Id),
    EndOf(Id),
    Event(NoteBeat, TimingKind),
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
        notes
            .take(MOST_SHAPED)
            .for_each(|(_, note)| paint_ghost(stage, note, palette.weak.gamma_multiply(0.6)));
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
        } else {
            head = Rect::from_center_size(head.center(), vec2(head.width(), 3.0));
            let colour = if scene.is_selected(id) { palette.strong } else { glyph.colour };
            glyph
                .body_rect()
                .into_iter()
                .chain([head])
                .for_each(|rect| marks.add_colored_rect(rect, colour));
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

/// The snap's name, left of the receptors and the bar numbers. Returns where it is.
pub(super) fn paint_snap(stage: &Stage<'_>, colour: Color32) -> Rect {
    let right = pos2((stage.across.min - 36.0).max(stage.area.left() + 42.0), stage.axis.line);
    let name = snap_name(stage.scene.preferences.snap);
    paint_tag(&stage.painter, stage.scene.palette, right, Align2::RIGHT_CENTER, &name, colour)
}

/// Each event as a line where it acts and a flag beside it, and what a pause or warp takes as a band.
pub(super) fn paint_timing(stage: &Stage<'_>, handles: &mut Handles) {
    let arrangement = stage.scene.arrangement();
    let palette = stage.scene.palette;
    let [from, to] = stage.visible_beats();
    let band = |heights: [f32; 2], kind| {
        let rect =
            Rect::from_x_y_ranges(stage.across, Rangef::new(heights[0], heights[1]).as_positive());
        stage.painter.rect_filled(rect, 0.0, palette.cadence(kind).gamma_multiply(0.14));
    };
    let mut flags = Vec::new();
    for event in arrangement.timing.events().iter().take_while(|event| event.beat <= to) {
        let kind = event.cadence.kind();
        let beats = event.beat.as_f64();
        let reach = match event.cadence {
            TimingChange::Warp(length) => length.as_f64(),
            TimingChange::Stop(_) => 1.0 / 192.0,
            TimingChange::Delay(_) => -1.0 / 192.0,
            _ => 0.0,
        };
        if kind == TimingKind::Bridge || beats + reach.max(0.0) < from.as_f64() {
            continue;
        }
        let y = stage.axis.y(beats);
        if reach != 0.0 {
            band([y, stage.axis.y(beats + reach)], kind);
        }
        let handle = Some(Handle::Event(event.beat, kind));
        flags.push(Flag {
            beat: event.beat,
            label: timing_label(event.cadence),
            colour: palette.cadence(kind),
            handle,
        });
    }
    for TagEntry { beat, value, .. } in
        stage.scene.session.studied().iter().flat_map(|own| &own.tags)
    {
        let (label, kind, end) = match value {
            TagValue::Speed(speed) => {
                (timing_label(TimingChange::Speed(*speed)), TimingKind::Speed, *beat)
            }
            TagValue::Fakes(beats) => (format!("Fakes {beats}"), TimingKind::Warp, *beat + *beats),
            other => (tag_value_text(other), TimingKind::Signature, *beat),
        };
        if *beat <= to && end >= from {
            band([*beat, end].map(|edge| stage.axis.y(edge.as_f64())), kind);
            flags.push(Flag { beat: *beat, label, colour: palette.cadence(kind), handle: None });
        }
    }
    flags.sort_by_key(|flag| flag.beat);
    paint_flags(stage, flags, handles);
}

struct Flag {
    beat: NoteBeat,
    label: String,
    colour: Color32,
    handle: Option<Handle>,
}

fn paint_flags(stage: &Stage<'_>, flags: Vec<Flag>, handles: &mut Handles) {
    let palette = stage.scene.palette;
    let later = stage.axis.scale.signum() as f32;
    let mut last_flag = f32::MIN;
    for Flag { beat, label, colour, handle } in flags {
        let y = stage.axis.y(beat.as_f64());
        stage.painter.hline(stage.across, y, Stroke::new(1.5, colour.gamma_multiply(0.8)));
        // Flags that would cover one another queue up, as far as they can still be told to belong.
        let along = (y * later).max(last_flag + TAG_HEIGHT + 1.0);
        if along - y * later > 3.5 * TAG_HEIGHT {
            continue;
        }
        last_flag = along;
        let pole = pos2(stage.across.max + 14.0, along * later);
        stage.painter.line_segment([pos2(stage.across.max, y), pole], Stroke::new(1.0, colour));
        let flag = paint_tag(&stage.painter, palette, pole, Align2::LEFT_CENTER, &label, colour);
        handles.extend(handle.map(|handle| (flag, handle)));
    }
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
            stage.painter.text(
                pos2(stage.area.left() + 4.0, y - 1.0),
                Align2::LEFT_BOTTOM,
                &marker.label,
                theme::small(),
                palette.good,
            );
        }
    }
}

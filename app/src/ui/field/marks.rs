//! What a step changed, or how two steps differ, drawn over the field.

use beatloom_formats::model::{ChartId, Item, Lane, Note};
use egui::{Align2, Color32, Rangef, Rect, Stroke, pos2};

use super::contents::MOST_SHAPED;
use super::stage::Stage;
use crate::editor::compare::{Mark, Marked, is_timing};
use crate::editor::wording::{capitalised, item_name};
use crate::ui::widgets::{TAG_HEIGHT, paint_tag};

/// More bands than this would only hide the notes.
const MOST_BANDS: usize = 40;
const TAG_PITCH: f32 = TAG_HEIGHT + 2.0;

/// Something of the mix, over the beats that it takes.
struct Band {
    name: String,
    colour: Color32,
    heights: Rangef,
}

pub(super) fn paint(stage: &Stage<'_>) {
    let scene = stage.scene;
    let Some(marks) = scene.session.marks() else { return };
    let chart = marks.chart_to_draw(scene.chart().id());
    let [from, to] = stage.visible_beats();
    paint_bands(stage, &bands(stage, &marks.others));
    for mark in marks.notes_near(from, to).iter().take(MOST_SHAPED).chain(&marks.others) {
        let Marked::Item { item, .. } = &mark.marked else { continue };
        let colour = scene.palette.verdict(mark.verdict);
        match item {
            Item::Note(note) if note.chart == chart && !note.is_tempo() => {
                paint_note(stage, note, colour, mark.is_old)
            }
            _ if let Some(beats) = change_of_timing(stage, mark, chart) => {
                stage.painter.hline(stage.across, stage.axis.y(beats), Stroke::new(3.0, colour));
            }
            _ => {}
        }
    }
}

fn paint_note(stage: &Stage<'_>, note: &Note, colour: Color32, is_old: bool) {
    let Some(mut glyph) = stage.glyph(note) else { return };
    glyph.colour = colour.gamma_multiply(if is_old { 0.3 } else { 0.0 });
    glyph.edge = Stroke::new(if is_old { 1.5 } else { 3.0 }, colour);
    glyph.paint(&stage.painter);
}

/// Its note beat, if it is in sight and is not another chart's own.
fn change_of_timing(stage: &Stage<'_>, mark: &Mark, chart: ChartId) -> Option<f64> {
    let Marked::Item { item, .. } = &mark.marked else { return None };
    let place = mark.place().filter(|place| place.chart.is_none_or(|own| own == chart))?;
    let beats = place.start.in_notes(stage.scene.arrangement()).as_f64();
    (is_timing(item) && stage.visible.contains(&beats)).then_some(beats)
}

/// The many rows of one line are joined into one band.
fn bands(stage: &Stage<'_>, marks: &[Mark]) -> Vec<Band> {
    let mut bands: Vec<Band> = Vec::new();
    for band in marks.iter().filter_map(|mark| band(stage, mark)) {
        let is_part = |other: &&mut Band| {
            other.name == band.name
                && other.colour == band.colour
                && other.heights.intersects(band.heights)
        };
        if let Some(whole) = bands.iter_mut().find(is_part) {
            whole.heights.min = whole.heights.min.min(band.heights.min);
            whole.heights.max = whole.heights.max.max(band.heights.max);
        } else if bands.len() < MOST_BANDS {
            bands.push(band);
        }
    }
    bands.sort_by(|a, b| a.heights.min.total_cmp(&b.heights.min));
    bands
}

fn band(stage: &Stage<'_>, mark: &Mark) -> Option<Band> {
    let place = mark.place()?;
    let [start, last] =
        [place.start, place.last].map(|edge| edge.in_notes(stage.scene.arrangement()).as_f64());
    if last < stage.visible.start || start > stage.visible.end {
        return None;
    }
    let name = match &mark.marked {
        Marked::Item { item, .. } if is_timing(item) => return None,
        Marked::Item { item, lane: None } => capitalised(&item_name(item)),
        Marked::Item { item, lane: Some(lane) } => {
            format!("{} on {}", capitalised(&item_name(item)), Lane::name(*lane))
        }
        Marked::Clip { lane, .. } => format!("Clip on {}", Lane::name(*lane)),
        Marked::Step { .. } => return None,
    };
    let [start, last] = [start, last]
        .map(|beats| stage.axis.y(beats.max(stage.visible.start).min(stage.visible.end)));
    let heights = Rangef::new(start, last).as_positive().expand(1.0);
    Some(Band { name, colour: stage.scene.palette.verdict(mark.verdict), heights })
}

/// Names that would cover one another queue up.
fn paint_bands(stage: &Stage<'_>, bands: &[Band]) {
    for band in bands {
        let rect = Rect::from_x_y_ranges(stage.across, band.heights);
        let fill = band.colour.gamma_multiply(0.1);
        let edge = Stroke::new(2.0, band.colour);
        stage.painter.rect(rect, 0.0, fill, edge, egui::StrokeKind::Middle);
    }
    let mut free = stage.area.top() + TAG_PITCH;
    for band in bands {
        let top = free.max(band.heights.min + 3.0);
        free = top + TAG_PITCH;
        let corner = pos2(stage.across.min + 4.0, top);
        let palette = stage.scene.palette;
        paint_tag(&stage.painter, palette, corner, Align2::LEFT_TOP, &band.name, band.colour);
    }
}

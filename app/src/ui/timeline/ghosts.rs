//! What a step changed, or how two steps differ, drawn over the lanes.

use beatloom_formats::model::{Beat, Item, Kind, MixRow, NoteBeat};
use egui::{Rect, Shape, Stroke, StrokeKind};

use super::canvas::Canvas;
use super::lines;
use crate::editor::compare::{Mark, Marked, Marks, Verdict};
use crate::ui::scene::Scene;
use crate::ui::tools::Lane;

/// More outlines than this cannot be told apart anyway.
const MOST_DRAWN: usize = 1500;

pub(super) fn paint(canvas: &Canvas<'_>, lane: &Lane) {
    let scene = canvas.scene;
    let Some(marks) = scene.session.marks() else { return };
    let visible = canvas.view.visible();
    let [from, to] = [visible.start, visible.end]
        .map(|beats| NoteBeat(Beat::snapped(scene.arrangement().master_to_note(beats), 960)));
    let notes = marks.notes_near(from, to).iter().take(4 * MOST_DRAWN);
    let own = marks.others.iter().chain(notes).filter(|mark| belongs(scene, marks, mark, lane));
    let placed = own.filter_map(|mark| Some((mark, outline(canvas, mark)?)));
    for (mark, rect) in placed.filter(|(_, rect)| canvas.shows(*rect)).take(MOST_DRAWN) {
        match (&mark.marked, lane) {
            (Marked::Item { item: Item::Mix(row), .. }, Lane::Automation(..))
                if row.action.curve().is_some() =>
            {
                paint_curve(canvas, row, rect, mark.is_old);
            }
            _ => {
                let colour = scene.palette.verdict(mark.verdict);
                let fill = colour.gamma_multiply(if mark.is_old { 0.25 } else { 0.0 });
                let edge = Stroke::new(if mark.is_old { 1.0 } else { 2.0 }, colour);
                canvas.painter.rect(rect.expand(1.5), 3.0, fill, edge, StrokeKind::Middle);
            }
        }
    }
}

/// Whether `lane` has any of the marks.
pub(super) fn is_marked(scene: Scene<'_>, marks: &Marks, lane: &Lane) -> bool {
    let first_notes = marks
        .place
        .map(|place| place.start.in_notes(scene.arrangement()))
        .map(|beat| marks.notes_near(beat, beat));
    marks
        .others
        .iter()
        .chain(first_notes.into_iter().flatten())
        .any(|mark| belongs(scene, marks, mark, lane))
}

/// The old curve is dashed and red, and the new one green.
fn paint_curve(canvas: &Canvas<'_>, row: &MixRow, rect: Rect, is_old: bool) {
    let colour =
        canvas.scene.palette.verdict(if is_old { Verdict::Removed } else { Verdict::Added });
    let Some(line) =
        row.kind().info().curve.and_then(|parameter| lines::trace(canvas, row, parameter))
    else {
        return;
    };
    canvas.painter.rect_filled(rect, 0.0, canvas.scene.palette.strong.gamma_multiply(0.04));
    if is_old {
        canvas.painter.extend(Shape::dashed_line(&line, Stroke::new(2.0, colour), 5.0, 3.0));
    } else {
        canvas.painter.line(line, Stroke::new(2.0, colour));
    }
}

fn belongs(scene: Scene<'_>, marks: &Marks, mark: &Mark, lane: &Lane) -> bool {
    let (item, deck_lane) = match &mark.marked {
        Marked::Item { item, lane } => (item, *lane),
        Marked::Clip { lane: own, .. } => return matches!(lane, Lane::Deck(index) if index == own),
        Marked::Step { .. } => return false,
    };
    match (item, lane) {
        (Item::Note(note), _) if note.chart != marks.chart_to_draw(scene.chart().id()) => false,
        (Item::Note(note), Lane::Rail(_, rail)) => note.rail == rail.id && !note.is_tempo(),
        (Item::Note(note), Lane::TempoNotes) => note.is_tempo(),
        (Item::Mix(row), Lane::Tempo) => row.kind() == Kind::Tempo,
        (Item::Mix(row), Lane::Automation(index, kind)) => {
            deck_lane == Some(*index) && row.kind() == *kind
        }
        // A removed row whose lane has gone with it is shown on its clip.
        (Item::Mix(row), Lane::Deck(index)) if deck_lane == Some(*index) => {
            let clips = scene.arrangement().clips.iter().filter(|clip| clip.lane == *index);
            !clips.flat_map(|clip| &clip.rows).any(|(_, own)| own.kind() == row.kind())
        }
        (Item::Placement(_), Lane::Patterns) | (Item::Marker(_), Lane::Markers) => true,
        _ => false,
    }
}

fn outline(canvas: &Canvas<'_>, mark: &Mark) -> Option<Rect> {
    let span = match &mark.marked {
        Marked::Item { item: Item::Note(note), .. } => {
            let (head, tail) = canvas.note_rects(note);
            return Some(tail.map_or(head, |tail| head.union(tail)));
        }
        Marked::Item { item, .. } => item.span()?,
        Marked::Clip { span, .. } => *span,
        Marked::Step { .. } => return None,
    };
    Some(canvas.rect(span.start, span.last()))
}

//! How the compared step differs, drawn over the lanes.

use beatloom_formats::model::{Arrangement, Item, Kind};
use egui::{Rect, Stroke, StrokeKind};

use super::canvas::Canvas;
use crate::session::Verdict;
use crate::ui::tools::Lane;

/// More outlines than this cannot be told apart anyway.
const MOST_DRAWN: usize = 3000;

pub(super) fn paint(canvas: &Canvas<'_>, lane: &Lane) {
    let scene = canvas.scene;
    let Some(comparison) = &scene.session.comparison else { return };
    let sides = comparison.edit.changes.iter().flat_map(|change| {
        let verdict = Verdict::of(change);
        [
            (&change.before, &*comparison.arrangement, verdict, 0.12),
            (&change.after, scene.arrangement(), verdict, 0.0),
        ]
    });
    let placed = sides.filter_map(|(item, arrangement, verdict, fill)| {
        Some((place(canvas, lane, item.as_ref()?, arrangement)?, verdict, fill))
    });
    for (rect, verdict, fill) in placed.filter(|(rect, ..)| canvas.shows(*rect)).take(MOST_DRAWN) {
        let colour = scene.palette.verdict(verdict);
        canvas.painter.rect(
            rect.expand(1.5),
            3.0,
            colour.gamma_multiply(2.0 * fill),
            Stroke::new(if fill > 0.0 { 1.0 } else { 2.0 }, colour),
            StrokeKind::Middle,
        );
    }
}

fn place(canvas: &Canvas<'_>, lane: &Lane, item: &Item, arrangement: &Arrangement) -> Option<Rect> {
    match (item, lane) {
        (Item::Note(note), _) if note.chart != canvas.scene.chart().id() => None,
        (Item::Note(note), Lane::Rail(_, rail)) if note.rail == rail.id && !note.is_tempo() => {
            let (head, tail) = canvas.note_rects(note);
            Some(tail.map_or(head, |tail| head.union(tail)))
        }
        (Item::Note(note), Lane::TempoNotes) if note.is_tempo() => Some(canvas.note_rects(note).0),
        (Item::Mix(row), Lane::Tempo) if row.kind() == Kind::Tempo => {
            Some(canvas.rect(row.span.start, row.span.start))
        }
        (Item::Mix(row), Lane::Deck(index) | Lane::Automation(index, _))
            if row.kind() != Kind::Tempo =>
        {
            let clip = arrangement.clip(row.deck).filter(|clip| clip.lane == *index)?;
            let has_lane = || {
                canvas.scene.arrangement().clips.iter().any(|now| {
                    now.lane == *index && now.rows.iter().any(|(_, own)| own.kind() == row.kind())
                })
            };
            match (row.kind(), lane) {
                (Kind::Load | Kind::Unload, Lane::Deck(_)) => {
                    Some(canvas.rect(clip.start, clip.end))
                }
                (kind, Lane::Automation(_, shown)) if kind == *shown => {
                    Some(canvas.rect(row.span.start, row.span.last()))
                }
                // A removed row whose lane has gone with it is shown on its clip.
                (_, Lane::Deck(_)) if !has_lane() => {
                    Some(canvas.rect(row.span.start, row.span.last()))
                }
                _ => None,
            }
        }
        _ => None,
    }
}

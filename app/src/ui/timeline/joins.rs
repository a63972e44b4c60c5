//! The lane of a set's joins.

use beatloom_formats::model::Beat;
use egui::{Align2, Stroke, StrokeKind, pos2};

use super::canvas::Canvas;
use crate::ui::theme;
use crate::ui::widgets::join_length_text;

/// Each join is held by the LOAD of the clip that it leads into.
pub(super) fn paint(canvas: &mut Canvas<'_>) {
    let scene = canvas.scene;
    let palette = canvas.scene.palette;
    let entries = &scene.session.editor.set().entries;
    for (index, pair) in entries.windows(2).enumerate() {
        let outgoing = &pair[0].clip;
        let incoming = &pair[1].clip;
        let Some(join) = &pair[0].exit else { continue };
        let rect = canvas.rect(incoming.start.min(outgoing.end), incoming.start.max(outgoing.end));
        let rect = rect.with_max_x(rect.right().max(rect.left() + 3.0));
        let room = entries
            .get(index + 2)
            .map_or(f32::MAX, |next| canvas.view.x_of(next.clip.start.min(incoming.end)) - 4.0);
        if !canvas.shows(rect.with_max_x(rect.right() + 160.0)) {
            continue;
        }
        let colour =
            if join.length < Beat::ZERO { palette.warning } else { palette.deck(incoming.lane) };
        canvas.painter.rect(
            rect,
            3.0,
            palette.tint(colour, 0.3),
            Stroke::new(1.0, colour),
            StrokeKind::Inside,
        );
        if join.length > Beat::ZERO {
            let handover = canvas.view.x_of(join.handover(outgoing));
            canvas.painter.vline(
                handover,
                rect.bottom() - 4.0..=rect.bottom(),
                Stroke::new(1.0, colour),
            );
            canvas.grip_with_edges(rect, incoming.load);
        } else {
            canvas.grip(rect.expand(2.0), incoming.load, None);
        }
        let canvas_right = canvas.body.right();
        // Inside the join where that fits, and otherwise after it.
        let texts = [format!("{}, {}", join.name(), join_length_text(scene, join)), join.name()];
        let labels =
            texts.map(|text| canvas.painter.layout_no_wrap(text, theme::small(), palette.text));
        let places = [
            (rect.left() + 5.0, (rect.right() - 3.0).min(room)),
            (rect.right() + 4.0, room.min(canvas_right)),
        ];
        let fitting =
            places.into_iter().flat_map(|place| labels.iter().map(move |label| (place, label)));
        if let Some(((left, _), label)) =
            fitting.into_iter().find(|((left, right), label)| left + label.size().x <= *right)
        {
            let corner =
                Align2::LEFT_CENTER.anchor_size(pos2(left, rect.center().y), label.size()).min;
            canvas.painter.galley(corner, label.clone(), palette.text);
        }
    }
}

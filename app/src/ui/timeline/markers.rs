//! Markers, along the foot of the ruler.

use beatloom_formats::model::{Id, Item, Pin};
use egui::{Rect, Ui, UiBuilder, vec2};

use super::automation::{paint_flag, with_room};
use super::canvas::Canvas;
use super::pointer::Surface;
use crate::ui::intent::Outbox;
use crate::ui::widgets::{keep_editing, marker_label_field};

pub(super) fn paint(canvas: &mut Canvas<'_>) {
    let scene = canvas.scene;
    let tempo = &canvas.scene.arrangement().tempo;
    canvas.painter.rect_filled(canvas.body, 0.0, scene.palette.panel);
    let mut markers: Vec<_> = scene
        .project()
        .markers()
        .map(|entry| (entry, canvas.view.x(tempo.beats_at(entry.1.seconds(tempo)))))
        .collect();
    markers.sort_by(|a, b| a.1.total_cmp(&b.1));
    let left = canvas.body.left() - 2.0;
    for ((id, marker), x, room) in with_room(markers.into_iter().filter(|(_, x)| *x >= left)) {
        let colour =
            if let Pin::Beat(_) = marker.pin { scene.palette.good } else { scene.palette.warning };
        paint_flag(
            canvas,
            id,
            x,
            room.max(0.5),
            || if marker.label.is_empty() { "  ".to_owned() } else { marker.label.clone() },
            colour,
        );
    }
}

/// A field over the marker's flag, until it is left.
pub(super) fn rename(
    ui: &mut Ui,
    surface: &Surface<'_>,
    renaming: &mut Option<Id>,
    out: &mut Outbox,
) {
    let found = renaming.and_then(|id| {
        Some((surface.hits.iter().find(|hit| hit.id == id)?, surface.scene.project().get(id)?))
    });
    let Some((hit, Item::Marker(marker))) = found else { return *renaming = None };
    let mut ui = ui.new_child(
        UiBuilder::new()
            .id_salt(hit.id)
            .max_rect(Rect::from_min_size(hit.rect.min - vec2(0.0, 2.0), vec2(160.0, 20.0))),
    );
    if !keep_editing(&mut ui, "Marker name", |ui| {
        marker_label_field(ui, "Marker name", hit.id, marker, out)
    }) {
        *renaming = None;
    }
}

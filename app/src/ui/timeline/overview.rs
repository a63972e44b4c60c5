//! The whole set in one strip, with the density of its notes and the visible part framed.

use egui::{CursorIcon, Mesh, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo};

use super::view::{EMPTY_BEATS, View};
use crate::ui::scene::Scene;

const COLUMN: f32 = 4.0;

/// Returns whether the user moved the view.
pub(super) fn show(ui: &Ui, scene: Scene<'_>, view: &mut View, area: Rect) -> bool {
    let painter = ui.painter_at(area);
    let palette = scene.palette;
    let arrangement = scene.arrangement();
    let whole =
        View::spanning(0.0..scene.session.editor.end().as_f64().max(EMPTY_BEATS), area.x_range());
    let (mix, chart) = area.shrink2(egui::vec2(0.0, 2.0)).split_top_bottom_at_fraction(0.45);
    let height = mix.height() / arrangement.lanes.max(2) as f32;
    for clip in &arrangement.clips {
        let top = mix.top() + clip.lane as f32 * height;
        let rect = Rect::from_x_y_ranges(
            whole.x_of(clip.start)..=whole.x_of(clip.end) - 0.5,
            top..=top + (height - 1.0).max(1.0),
        );
        painter.rect_filled(rect, 1.0, palette.deck(clip.lane));
    }
    let notes = &scene.session.findings.report.notes;
    // Over a bar at least, or the graph would only show where single notes fall.
    let spread = (scene.project().settings().meter.bar().as_f64()
        - f64::from(COLUMN) / whole.scale())
    .max(0.0)
        / 2.0;
    let counts: Vec<_> = whole
        .columns(area.x_range(), COLUMN)
        .map(|(x, beats)| (x, notes.count(beats.start - spread..beats.end + spread)))
        .collect();
    let most = counts.iter().map(|(_, count)| *count).max().unwrap_or(0).max(1);
    let mut graph = Mesh::default();
    for (x, count) in counts {
        let top = chart.bottom() - chart.height() * count as f32 / most as f32;
        graph.add_colored_rect(
            Rect::from_x_y_ranges(x..=x + COLUMN, top..=chart.bottom()),
            palette.tint(palette.weak, 0.55),
        );
    }
    painter.add(graph);
    painter.vline(
        whole.x(scene.session.transport.position()),
        area.y_range(),
        Stroke::new(1.0, palette.playhead),
    );

    let visible = view.visible();
    let left = whole.x(visible.start).clamp(area.left(), area.right() - 4.0);
    let frame = Rect::from_x_y_ranges(
        left..=whole.x(visible.end).clamp(left + 4.0, area.right()),
        area.y_range(),
    );
    painter.rect(
        frame,
        2.0,
        palette.strong.gamma_multiply(0.05),
        Stroke::new(1.0, palette.weak),
        StrokeKind::Inside,
    );
    let response = ui
        .interact(area, ui.make_persistent_id("overview"), Sense::CLICK | Sense::DRAG)
        .on_hover_cursor(CursorIcon::Grab);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::ScrollBar, true, "Overview"));
    let Some(place) = response.interact_pointer_pos() else { return false };
    if frame.contains(place - response.drag_delta()) {
        view.scroll_to(visible.start + f64::from(response.drag_delta().x) / whole.scale())
    } else {
        view.scroll_to(whole.beats(place.x) - (visible.end - visible.start) / 2.0)
    }
    true
}

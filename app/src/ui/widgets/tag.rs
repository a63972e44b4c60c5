//! Small framed names that lie on a canvas.

use egui::{Align2, Color32, Painter, Pos2, Rect, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use crate::ui::scene::Scene;
use crate::ui::theme::{self, Palette};

pub const TAG_HEIGHT: f32 = 17.0;

/// Returns its place, which is pulled in from the right where the canvas is too narrow.
pub fn paint_tag(
    painter: &Painter,
    palette: &Palette,
    anchor: Pos2,
    align: Align2,
    text: &str,
    colour: Color32,
) -> Rect {
    let label = painter.layout_no_wrap(text.to_owned(), theme::small(), palette.strong);
    let tag = align.anchor_size(anchor, vec2(label.size().x + 12.0, TAG_HEIGHT));
    let overhang = (tag.right() + 1.0 - painter.clip_rect().right()).max(0.0);
    let tag = tag.translate(vec2(-overhang, 0.0));
    let edge = Stroke::new(1.0, colour);
    painter.rect(tag, 3.0, palette.tint(colour, 0.3), edge, StrokeKind::Inside);
    painter.galley(tag.center() - label.size() / 2.0, label, palette.strong);
    tag
}

/// Says so in a corner of `area` while the history's marks are those of a chart that is not in view.
pub fn other_chart_notice(ui: &Ui, scene: Scene<'_>, area: Rect) {
    let other = scene.session.marks().and_then(|marks| marks.other_chart(scene.chart().id()));
    let Some((_, name)) = other else { return };
    let text = format!("The marked notes are in \"{name}\"");
    let corner = area.right_bottom() - vec2(12.0, 20.0);
    let palette = scene.palette;
    let painter = ui.painter_at(area);
    let tag = paint_tag(&painter, palette, corner, Align2::RIGHT_BOTTOM, &text, palette.accent);
    let response = ui.interact(tag, ui.make_persistent_id("other chart"), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Label, true, &text));
}

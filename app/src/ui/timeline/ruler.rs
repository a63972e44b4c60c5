//! The ruler, the grid, the range and the playhead.

use beatloom_formats::model::{Bars, Seconds};
use egui::{Align2, Mesh, Painter, Rect, Response, Sense, Shape, Stroke, Ui, WidgetInfo, pos2};

use super::View;
use super::canvas::Canvas;
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::widgets::minutes_text;

/// The top of the ruler, along which the range is dragged.
pub const RANGE_STRIP: f32 = 10.0;
const CLOSEST_LINES: f64 = 7.0;

/// The bars that get a line, at least `apart` points from each other, each with its x.
fn bars(view: View, bars: &Bars, apart: f64) -> impl Iterator<Item = (i64, f32)> {
    let visible = view.visible();
    let [first, last] = [visible.start.max(0.0), visible.end].map(|beats| bars.bar_around(beats));
    let width = (bars.start(last + 1) - bars.start(first)).as_f64() * view.scale()
        / (last + 1 - first).max(1) as f64;
    let every = ((apart / width).ceil() as u64).clamp(1, 1 << 40).next_power_of_two() as i64;
    (first.div_euclid(every)..=last.div_euclid(every))
        .map(move |index| (index * every, view.x_of(bars.start(index * every))))
}

pub(super) fn paint_grid(canvas: &Canvas<'_>) {
    let scene = canvas.scene;
    let view = canvas.view;
    let palette = canvas.scene.palette;
    // One mesh of whole pixels: as separate lines, the grid is most of a frame's shapes.
    let mut mesh = Mesh::default();
    let pixels = canvas.painter.pixels_per_point();
    let mut line = |x: f32, strength: f32| {
        let left = (x * pixels - (pixels - 1.0) / 2.0).floor() / pixels;
        let rect = Rect::from_x_y_ranges(
            left..=left + pixels.round().max(1.0) / pixels,
            canvas.body.y_range(),
        );
        mesh.add_colored_rect(rect, palette.tint(palette.weak, strength));
    };
    let visible = view.visible();
    for (division, strength) in [(scene.preferences.snap, 0.11), (1, 0.2)] {
        let lines = f64::from(division);
        if view.scale() / lines >= CLOSEST_LINES {
            for index in
                (visible.start.max(0.0) * lines).ceil() as i64..=(visible.end * lines) as i64
            {
                line(view.x(index as f64 / lines), strength);
            }
        }
    }
    for (_, x) in bars(view, &scene.arrangement().bars, 2.0 * CLOSEST_LINES) {
        line(x, 0.36);
    }
    canvas.painter.add(mesh);
}

fn paint_minutes(painter: &Painter, scene: Scene<'_>, view: View, area: Rect) {
    const STEPS_IN_SECONDS: [f64; 12] =
        [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 7200.0];
    const CLOSEST_LABELS: f32 = 56.0;
    let (tempo, visible) = (&scene.arrangement().tempo, view.visible());
    let [from, to] = [visible.start.max(0.0), visible.end].map(|beats| tempo.seconds_at(beats).0);
    let least = (to - from) * f64::from(CLOSEST_LABELS / area.width());
    let step = STEPS_IN_SECONDS.into_iter().find(|step| *step >= least).unwrap_or(least);
    for count in (from / step) as i64..=(to / step) as i64 {
        let time = Seconds(count as f64 * step);
        let x = view.x(tempo.beats_at(time));
        painter.vline(
            x,
            area.top() + RANGE_STRIP..=area.bottom(),
            Stroke::new(1.0, scene.palette.weak),
        );
        painter.text(
            pos2(x + 4.0, area.bottom() - 10.0),
            Align2::LEFT_CENTER,
            minutes_text(time),
            theme::small(),
            scene.palette.text,
        );
    }
}

fn paint_bars(painter: &Painter, scene: Scene<'_>, view: View, area: Rect) {
    let palette = scene.palette;
    let all_bars = &scene.arrangement().bars;
    for (bar, x) in bars(view, all_bars, 36.0) {
        let roomy = view.x_of(all_bars.start(bar + 1)) - x > 120.0;
        painter.vline(x, area.top() + RANGE_STRIP..=area.bottom(), Stroke::new(1.0, palette.weak));
        let number = painter.text(
            pos2(x + 4.0, area.bottom() - 10.0),
            Align2::LEFT_CENTER,
            bar + 1,
            theme::small(),
            palette.text,
        );
        if roomy {
            let time = scene.arrangement().tempo.seconds(all_bars.start(bar));
            painter.text(
                number.right_center() + egui::vec2(8.0, 0.0),
                Align2::LEFT_CENTER,
                time,
                theme::small(),
                palette.weak,
            );
        }
    }
}

pub(super) fn show(ui: &Ui, scene: Scene<'_>, view: View, area: Rect) -> Response {
    let painter = ui.painter_at(area);
    let palette = scene.palette;
    painter.rect_filled(area, 0.0, palette.panel);
    painter.rect_filled(
        area.with_max_y(area.top() + RANGE_STRIP),
        0.0,
        palette.tint(palette.control, 0.7),
    );
    if scene.preferences.ruler_minutes {
        paint_minutes(&painter, scene, view, area);
    } else {
        paint_bars(&painter, scene, view, area);
    }
    let visible = view.visible();
    for beat in (visible.start.max(0.0) as i64..=visible.end as i64)
        .take_while(|_| view.scale() >= CLOSEST_LINES)
    {
        painter.vline(
            view.x(beat as f64),
            area.bottom() - 3.0..=area.bottom(),
            Stroke::new(1.0, palette.weak),
        );
    }
    let response = ui.interact(area, ui.make_persistent_id("ruler"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, "Ruler"));
    response
        .on_hover_text_at_pointer("Drag to scrub. Drag along the top to set the range that loops.")
}

/// The range and the playhead, over the ruler and every lane.
pub(super) fn paint_cursor(
    painter: &Painter,
    scene: Scene<'_>,
    view: View,
    ruler: Rect,
    lanes: Rect,
) {
    let transport = &scene.session.transport;
    let palette = scene.palette;
    if let Some(range) = &transport.range {
        let across = view.x_of(range.start.0)..=view.x_of(range.end.0);
        let colour = if transport.looping { palette.accent } else { palette.weak };
        painter.rect_filled(
            Rect::from_x_y_ranges(
                across.clone(),
                ruler.top() + 1.0..=ruler.top() + RANGE_STRIP - 1.0,
            ),
            2.0,
            colour,
        );
        painter.rect_filled(
            Rect::from_x_y_ranges(across, lanes.y_range()),
            0.0,
            colour.gamma_multiply(0.09),
        );
    }
    let x = view.x(transport.position());
    let top = ruler.top() + RANGE_STRIP;
    painter.vline(x, top..=lanes.bottom(), Stroke::new(1.5, palette.playhead));
    painter.add(Shape::convex_polygon(
        vec![pos2(x - 5.0, top), pos2(x + 5.0, top), pos2(x, top + 6.0)],
        palette.playhead,
        Stroke::NONE,
    ));
}

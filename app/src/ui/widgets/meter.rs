//! Level meters with a clip light.

use beatloom_engine::Frame;
use beatloom_engine::playback::{Levels, METERED_LANES};
use beatloom_formats::model::Decibels;
use egui::{Rect, Sense, Ui, vec2};

use crate::ui::theme::Palette;

const FLOOR_DB: f32 = -48.0;
const FALL_DB_PER_SECOND: f32 = 30.0;
const LIGHT_SECONDS: f32 = 3.0;

#[derive(Clone, Copy, Default)]
pub struct Meter {
    /// From 0 at the floor to 1 at full scale.
    heights: [f32; 2],
    /// How much longer the clip light stays on.
    lit: f32,
}

fn height(decibels: f32) -> f32 {
    1.0 - decibels / FLOOR_DB
}

impl Meter {
    fn feed(&mut self, peaks: Frame, seconds: f32) {
        for (shown, peak) in self.heights.iter_mut().zip(peaks) {
            let fallen = *shown + seconds * FALL_DB_PER_SECOND / FLOOR_DB;
            *shown = height(Decibels::from_gain(peak.into()).0 as f32).max(fallen).clamp(0.0, 1.0);
        }
        self.lit = if peaks.iter().any(|peak| *peak > 1.0) {
            LIGHT_SECONDS
        } else {
            (self.lit - seconds).max(0.0)
        };
    }

    /// Two bars, with the clip light at their right.
    pub fn show(&self, ui: &Ui, area: Rect, name: &str) {
        let palette = Palette::of(ui.ctx());
        let painter = ui.painter();
        let (bars, light) = area.split_left_right_at_x(area.right() - 6.0);
        for (side, shown) in self.heights.into_iter().enumerate() {
            let bar = Rect::from_min_size(
                bars.min + vec2(0.0, side as f32 * (bars.height() + 1.0) / 2.0),
                vec2(bars.width() - 2.0, (bars.height() - 1.0) / 2.0),
            );
            painter.rect_filled(bar, 1.0, palette.control);
            for (from, to, colour) in
                [(0.0, height(-6.0), palette.good), (height(-6.0), 1.0, palette.warning)]
            {
                if shown > from {
                    let x = |share: f32| bar.left() + bar.width() * share;
                    painter.rect_filled(
                        Rect::from_x_y_ranges(x(from)..=x(shown.min(to)), bar.y_range()),
                        1.0,
                        colour,
                    );
                }
            }
        }
        painter.rect_filled(
            light,
            1.0,
            if self.lit > 0.0 { palette.error } else { palette.control },
        );
        let label = format!("{name} level{}", if self.lit > 0.0 { ", clipping" } else { "" });
        let response = ui.interact(area, ui.make_persistent_id(("meter", name)), Sense::hover());
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Meter, true, &label));
        response.on_hover_text(label);
    }
}

#[derive(Default)]
pub struct Meters {
    pub master: Meter,
    pub lanes: [Meter; METERED_LANES],
}

impl Meters {
    /// Returns whether any meter is still moving.
    pub fn feed(&mut self, levels: Levels, seconds: f32) -> bool {
        let meters =
            self.lanes.iter_mut().zip(levels.lanes).chain([(&mut self.master, levels.master)]);
        meters.fold(false, |moving, (meter, peaks)| {
            meter.feed(peaks, seconds);
            moving || meter.heights != [0.0; 2] || meter.lit > 0.0
        })
    }
}

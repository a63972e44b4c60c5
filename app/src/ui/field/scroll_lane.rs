//! The scroll speed as a line beside the field.

use beatloom_formats::interchange::OSU_SCROLL_SPEEDS;
use beatloom_formats::model::{Id, NoteBeat, TimingKind};
use egui::{Align2, Painter, Pos2, Rect, Stroke, Ui, pos2};

use super::stage::Stage;
use crate::editor::ops::selectable_events;
use crate::editor::ramps::{level_of_speed, speed_at, speed_of_level};
use crate::ui::theme;

const PADDING: f32 = 8.0;
const MOST_BEAT_LINES: f64 = 64.0;
const HEADER_HEIGHT: f32 = 16.0;
const MARKED_SPEEDS: [f64; 5] = [0.0, 0.5, 1.0, 2.0, 10.0];

/// Out of the `room` that it shares with the notes.
pub(super) fn width(room: f32) -> f32 {
    (room * 0.25).clamp(116.0, 240.0).round()
}

/// A point of the author's that is in sight.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub id: Id,
    pub beat: NoteBeat,
    pub speed: f64,
    pub place: Pos2,
}

pub(super) struct ScrollLane<'a> {
    pub stage: &'a Stage<'a>,
    pub area: Rect,
    pub painter: Painter,
    pub points: Vec<Point>,
}

impl<'a> ScrollLane<'a> {
    pub fn new(ui: &Ui, stage: &'a Stage<'a>, area: Rect) -> Self {
        let mut lane = Self { stage, area, painter: ui.painter_at(area), points: Vec::new() };
        for (id, event) in selectable_events(stage.scene.chart()) {
            let (beat, speed) = (event.beat, event.cadence.amount());
            if event.cadence.kind() == TimingKind::Scroll && stage.visible.contains(&beat.as_f64())
            {
                let place = pos2(lane.x(speed), stage.axis.y(beat.as_f64()));
                lane.points.push(Point { id, beat, speed, place });
            }
        }
        lane
    }

    pub fn x(&self, speed: f64) -> f32 {
        let across = self.area.x_range().shrink(PADDING);
        across.min + across.span() * level_of_speed(speed) as f32
    }

    pub fn speed(&self, x: f32) -> f64 {
        let across = self.area.x_range().shrink(PADDING);
        speed_of_level(f64::from((x - across.min) / across.span()))
    }

    pub fn paint(&self) {
        let (stage, palette) = (self.stage, self.stage.scene.palette);
        self.painter.rect_filled(self.area, 0.0, palette.lane);
        for speed in MARKED_SPEEDS {
            let colour = palette.weak.gamma_multiply(if speed == 1.0 { 0.5 } else { 0.15 });
            self.painter.vline(self.x(speed), self.area.y_range(), Stroke::new(1.0, colour));
        }
        let beats = stage.visible.start.ceil() as i64..=stage.visible.end as i64;
        for beat in beats.take_while(|_| stage.visible.end - stage.visible.start < MOST_BEAT_LINES)
        {
            let line = Stroke::new(1.0, palette.weak.gamma_multiply(0.15));
            self.painter.hline(self.area.x_range(), stage.axis.y(beat as f64), line);
        }
        let playhead = Stroke::new(1.0, palette.playhead.gamma_multiply(0.6));
        self.painter.hline(self.area.x_range(), stage.axis.line, playhead);
        self.paint_line();
        for point in &self.points {
            let is_selected = stage.scene.is_selected(point.id);
            let fill =
                if is_selected { palette.strong } else { palette.cadence(TimingKind::Scroll) };
            self.painter.circle(point.place, 3.5, fill, Stroke::new(1.0, palette.canvas));
        }
        self.paint_scale();
    }

    /// As the steps that the game gets. Where the game clips it, it has the colour of an error.
    fn paint_line(&self) {
        let (stage, palette) = (self.stage, self.stage.scene.palette);
        let timing = &stage.scene.arrangement().timing;
        let is_a_map = stage.scene.session.has_a_map_in_view();
        let steps = timing
            .of_kind(TimingKind::Scroll)
            .map(|event| (event.beat.as_f64(), event.cadence.amount()));
        let steps = steps.filter(|(beats, _)| stage.visible.contains(beats));
        let (mut from, mut speed) = (stage.visible.start, speed_at(timing, stage.visible.start));
        for (to, next) in steps.chain([(stage.visible.end, f64::NAN)]) {
            let is_clipped = is_a_map && !OSU_SCROLL_SPEEDS.contains(&speed);
            let colour =
                if is_clipped { palette.error } else { palette.cadence(TimingKind::Scroll) };
            let heights = egui::Rangef::new(stage.axis.y(from), stage.axis.y(to)).as_positive();
            let across = egui::Rangef::new(self.x(1.0), self.x(speed)).as_positive();
            self.painter.rect_filled(
                Rect::from_x_y_ranges(across, heights),
                0.0,
                colour.gamma_multiply(0.2),
            );
            self.painter.vline(self.x(speed), heights, Stroke::new(1.5, colour));
            if !next.is_nan() {
                let jump = egui::Rangef::new(self.x(speed), self.x(next)).as_positive();
                self.painter.hline(jump, stage.axis.y(to), Stroke::new(1.0, colour));
            }
            (from, speed) = (to, next);
        }
    }

    fn paint_scale(&self) {
        let palette = self.stage.scene.palette;
        let (header, _) = self.area.split_top_bottom_at_y(self.area.top() + 2.0 * HEADER_HEIGHT);
        self.painter.rect_filled(header, 0.0, palette.panel);
        let speed =
            speed_at(&self.stage.scene.arrangement().timing, self.stage.axis.position + 1e-9);
        let title = format!("Scroll speed ×{}", (speed * 100.0).round() / 100.0);
        let y = header.top() + HEADER_HEIGHT / 2.0;
        self.painter.text(
            pos2(header.center().x, y),
            Align2::CENTER_CENTER,
            title,
            theme::small(),
            palette.text,
        );
        for speed in MARKED_SPEEDS {
            let text = if speed == 0.5 { "½".to_owned() } else { speed.to_string() };
            let place = pos2(self.x(speed), y + HEADER_HEIGHT);
            self.painter.text(place, Align2::CENTER_CENTER, text, theme::small(), palette.weak);
        }
    }
}

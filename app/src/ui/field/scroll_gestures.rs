//! What the pointer does in the scroll speed's lane.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use beatloom_formats::interchange::OSU_SCROLL_SPEEDS;
use beatloom_formats::model::{Beat, Id, NoteBeat, RampForm, Timing, TimingKind};
use egui::{Align2, CursorIcon, Modifiers, Pos2, Rect, Response, Sense, Ui, WidgetInfo, vec2};

use super::axis::Axis;
use super::gestures::{SLOP, type_value};
use super::scroll_lane::{Point, ScrollLane};
use crate::editor::ops;
use crate::editor::ramps::speed_at;
use crate::ui::commands::{Command, MapCommand, ScrollTool};
use crate::ui::intent::Outbox;
use crate::ui::tools::Snap;
use crate::ui::widgets::{menu_item, paint_selection_box, paint_tag};

/// How near the pointer must come to a point or to the line.
const REACH: f32 = 7.0;

enum Action {
    MovePoint(Point),
    /// The way from the point on this beat to the next.
    Bend(NoteBeat),
    Draw(BTreeMap<NoteBeat, f64>),
    /// With what was selected before.
    Select(BTreeSet<Id>),
}

struct Drag {
    action: Action,
    press: Pos2,
    last: Pos2,
    has_moved: bool,
    /// As they were at the press, since a field that is spaced as played moves under an edit.
    axis: Axis,
    timing: Arc<Timing>,
}

#[derive(Default)]
pub(super) struct ScrollGestures {
    drag: Option<Drag>,
    /// The beat and the point that the open menu is for.
    menu: Option<(f64, Option<Point>)>,
}

fn point_at(lane: &ScrollLane<'_>, place: Pos2) -> Option<Point> {
    let near = lane.points.iter().filter(|point| point.place.distance(place) <= REACH);
    near.min_by(|a, b| a.place.distance(place).total_cmp(&b.place.distance(place))).copied()
}

/// The start of the way between two points that the pointer is on, if that can be bent.
fn segment_at(lane: &ScrollLane<'_>, place: Pos2) -> Option<NoteBeat> {
    let (timing, beats) = (&lane.stage.scene.arrangement().timing, lane.stage.axis.beats(place.y));
    let [start, _] = ops::scroll_segment(timing, beats)?;
    let is_on_the_line = (lane.x(speed_at(timing, beats)) - place.x).abs() <= REACH;
    (is_on_the_line && ops::bend_through(timing, beats, 1.0).is_some()).then_some(start.beat)
}

/// To a twentieth, or with Alt a hundredth. A map's stays within what osu! plays.
fn speed_for(lane: &ScrollLane<'_>, x: f32, modifiers: Modifiers) -> f64 {
    let steps = if modifiers.alt { 100.0 } else { 20.0 };
    let speed = (lane.speed(x) * steps).round() / steps;
    let (least, most) = OSU_SCROLL_SPEEDS.into_inner();
    if lane.stage.scene.session.has_a_map_in_view() { speed.clamp(least, most) } else { speed }
}

fn snap_for(lane: &ScrollLane<'_>, modifiers: Modifiers) -> u32 {
    if modifiers.alt { Snap::FREE_LINES } else { lane.stage.scene.preferences.snap }
}

fn snapped(beats: f64, snap: u32) -> NoteBeat {
    NoteBeat(Beat::snapped(beats.max(0.0), snap))
}

fn show_speed(lane: &ScrollLane<'_>, place: Pos2, speed: f64) {
    let palette = lane.stage.scene.palette;
    let anchor = Pos2::new(place.x.max(lane.area.left() + 24.0), place.y) - vec2(0.0, 12.0);
    paint_tag(
        &lane.painter,
        palette,
        anchor,
        Align2::CENTER_BOTTOM,
        &format!("×{speed}"),
        palette.accent,
    );
}

impl ScrollGestures {
    pub fn cancel(&mut self) -> bool {
        self.drag.take().is_some()
    }

    pub fn handle(&mut self, ui: &Ui, lane: &ScrollLane<'_>, out: &mut Outbox) {
        let response = ui.interact(
            lane.area,
            ui.make_persistent_id("scroll lane"),
            Sense::CLICK | Sense::DRAG,
        );
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, "Scroll speed lane"));
        let (input, modifiers) = ui.input(|input| (input.pointer.clone(), input.modifiers));
        if let Some(place) = input.latest_pos() {
            if input.primary_pressed()
                && (response.is_pointer_button_down_on() || response.clicked())
            {
                self.pick_up(lane, input.press_origin().unwrap_or(place), modifiers);
            }
            match &mut self.drag {
                Some(drag) if input.primary_down() || drag.has_moved => {
                    drag.follow(lane, place, modifiers, out)
                }
                Some(drag) => drag.click(lane, &response, modifiers, out),
                None if response.hovered() => hover(ui, lane, place, modifiers),
                None => {}
            }
            if response.secondary_clicked() {
                self.menu = Some((lane.stage.axis.beats(place.y), point_at(lane, place)));
            }
        }
        self.drag.take_if(|_| !input.primary_down());
        if let Some((beats, point)) = self.menu {
            response.context_menu(|ui| menu(ui, lane, beats, point, out));
        }
    }

    fn pick_up(&mut self, lane: &ScrollLane<'_>, press: Pos2, modifiers: Modifiers) {
        let scene = lane.stage.scene;
        let action = if modifiers.shift || modifiers.command {
            Action::Select(scene.selection().clone())
        } else if let Some(point) = point_at(lane, press) {
            Action::MovePoint(point)
        } else if let Some(start) = segment_at(lane, press) {
            Action::Bend(start)
        } else {
            Action::Draw(BTreeMap::new())
        };
        let (axis, timing) = (lane.stage.axis.clone(), scene.arrangement().timing.clone());
        self.drag = Some(Drag { action, press, last: press, has_moved: false, axis, timing });
    }
}

impl Drag {
    fn follow(
        &mut self,
        lane: &ScrollLane<'_>,
        place: Pos2,
        modifiers: Modifiers,
        out: &mut Outbox,
    ) {
        self.has_moved |= self.press.distance(place) > SLOP;
        if !self.has_moved {
            return;
        }
        let last = std::mem::replace(&mut self.last, place);
        let (beats, snap) = (self.axis.beats(place.y), snap_for(lane, modifiers));
        let mut speed = speed_for(lane, place.x, modifiers);
        let op = match &mut self.action {
            Action::Select(kept) => {
                let area = Rect::from_two_pos(self.press, place);
                paint_selection_box(&lane.painter, area);
                let inside = lane.points.iter().filter(|point| area.contains(point.place));
                return out.select(inside.map(|point| point.id).chain(kept.iter().copied()));
            }
            Action::MovePoint(point) => {
                // A drag along one direction leaves the other value exactly as it is.
                let moved = place - self.press;
                speed = if moved.x.abs() > SLOP { speed } else { point.speed };
                let to = if moved.y.abs() > SLOP { snapped(beats, snap) } else { point.beat };
                Some(ops::move_scroll_point(point.beat, to, speed))
            }
            Action::Bend(start) => {
                let form = ops::bend_through(
                    &self.timing,
                    self.axis.beats(self.press.y),
                    lane.speed(place.x),
                );
                form.map(|form| {
                    ops::set_ramp(*start, Some(form), lane.stage.scene.preferences.snap)
                })
            }
            Action::Draw(speeds) => {
                let snap = lane.stage.scene.preferences.snap;
                // A quick hand skips lines between two frames.
                for step in 0..=(place.y - last.y).abs().ceil() as usize {
                    let between =
                        last.lerp(place, step as f32 / (place.y - last.y).abs().ceil().max(1.0));
                    speeds.insert(
                        snapped(self.axis.beats(between.y), snap),
                        speed_for(lane, between.x, modifiers),
                    );
                }
                Some(ops::draw_scroll(
                    speeds.clone().into_iter().collect(),
                    Beat::new(1, snap.into()),
                ))
            }
        };
        show_speed(lane, place, speed);
        if place != last
            && let Some(op) = op
        {
            out.preview(op);
        }
    }

    fn click(
        &self,
        lane: &ScrollLane<'_>,
        response: &Response,
        modifiers: Modifiers,
        out: &mut Outbox,
    ) {
        match &self.action {
            Action::MovePoint(point) if response.double_clicked() => {
                type_value(point.beat, TimingKind::Scroll, out)
            }
            Action::MovePoint(point) => out.select([point.id]),
            Action::Select(kept) => {
                let clicked = point_at(lane, self.press).map(|point| point.id);
                out.select(kept ^ &BTreeSet::from_iter(clicked));
            }
            Action::Bend(_) | Action::Draw(_) => {
                let beat = snapped(self.axis.beats(self.press.y), snap_for(lane, modifiers));
                out.send(ops::move_scroll_point(
                    beat,
                    beat,
                    speed_for(lane, self.press.x, modifiers),
                ));
            }
        }
    }
}

fn hover(ui: &Ui, lane: &ScrollLane<'_>, place: Pos2, modifiers: Modifiers) {
    if let Some(point) = point_at(lane, place) {
        ui.ctx().set_cursor_icon(CursorIcon::Grab);
        show_speed(lane, point.place, (point.speed * 1e3).round() / 1e3);
    } else if segment_at(lane, place).is_some() {
        ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
    } else {
        ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
        show_speed(lane, place, speed_for(lane, place.x, modifiers));
    }
}

fn menu(ui: &mut Ui, lane: &ScrollLane<'_>, beats: f64, point: Option<Point>, out: &mut Outbox) {
    let scene = lane.stage.scene;
    ui.set_min_width(190.0);
    if let Some(point) = point {
        if ui.button("Change…").clicked() {
            type_value(point.beat, TimingKind::Scroll, out);
        }
        if ui.button("Delete the point").clicked() {
            out.send(ops::remove_timing_event(point.beat, TimingKind::Scroll));
        }
        ui.separator();
    }
    let beats = point.map_or(beats, |point| point.beat.as_f64());
    if let Some([start, _]) = ops::scroll_segment(&scene.arrangement().timing, beats) {
        let forms = [
            (None, "Hold until the next point"),
            (Some(RampForm::Bent(0.5)), "Ramp to the next point"),
            (Some(RampForm::Eased), "Ease to the next point"),
        ];
        for (form, name) in forms {
            if ui.selectable_label(start.ramp.map(|ramp| ramp.form) == form, name).clicked() {
                out.send(ops::set_ramp(start.beat, form, scene.preferences.snap));
            }
        }
        ui.separator();
    }
    for tool in [ScrollTool::Shape, ScrollTool::Stutter, ScrollTool::Scale, ScrollTool::Normalise] {
        menu_item(
            ui,
            Command::Map(MapCommand::Scroll(tool)),
            scene.preferences,
            Some(scene.session),
            out,
        );
    }
}

//! The field of the Chart workspace: notes that scroll past a fixed line, as they do in a game.

mod axis;
mod backdrop;
mod contents;
mod counts;
mod density;
mod feet;
mod flags;
mod gestures;
mod glyph;
mod marks;
mod scroll_gestures;
mod scroll_lane;
mod stage;
mod toolbar;

use std::ops::Range;

use beatloom_formats::model::{Beat, MixBeat, NoteBeat};
use egui::{Event, Frame, Margin, MouseWheelUnit, Panel, Pos2, Sense, Ui, WidgetInfo, pos2};

pub use stage::Stage;

use super::commands::{Command, PlayCommand};
use super::intent::{Intent, Outbox};
use super::scene::Scene;
use super::widgets::{chart_bar, other_chart_notice};

const CHART_BAR_HEIGHT: f32 = 26.0;
const DENSITY_WIDTH: f32 = 140.0;
/// The time in which the field covers two thirds of its way to the cursor.
const GLIDE_SECONDS: f32 = 0.035;
/// A touchpad steps once for this many points.
const POINTS_A_STEP: f32 = 24.0;

/// Where things were drawn last.
struct Drawn {
    axis: axis::Axis,
    visible: Range<f64>,
    rail_centres: Vec<f32>,
    origin: NoteBeat,
}

#[derive(Default)]
pub struct Field {
    drawn: Option<Drawn>,
    backdrop: backdrop::Backdrop,
    density: density::Density,
    gestures: gestures::Gestures,
    scroll_gestures: scroll_gestures::ScrollGestures,
    /// The part of a step that the wheel has turned.
    wheel: f32,
    /// Where the field has gone to show the step under the pointer.
    peek: Option<NoteBeat>,
}

impl Field {
    /// Returns whether there was one.
    pub fn cancel_gesture(&mut self) -> bool {
        self.gestures.cancel() | self.scroll_gestures.cancel()
    }

    pub fn is_busy(&self) -> bool {
        self.density.is_busy()
    }

    /// Whether `beat` is in sight from the cursor.
    pub fn shows(&self, beat: NoteBeat) -> bool {
        self.peek.is_none()
            && self.drawn.as_ref().is_some_and(|drawn| drawn.visible.contains(&beat.as_f64()))
    }

    pub fn place(&self, rail: usize, beats: f64) -> Option<Pos2> {
        let drawn = self.drawn.as_ref()?;
        Some(pos2(*drawn.rail_centres.get(rail)?, drawn.axis.y(beats)))
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let palette = scene.palette;
        Panel::top("chart bar")
            .frame(Frame::NONE)
            .exact_size(CHART_BAR_HEIGHT)
            .show_separator_line(false)
            .show(ui, |ui| chart_bar(ui, scene, ui.max_rect(), out));
        let frame = Frame::new()
            .fill(palette.panel)
            .inner_margin(Margin { top: 1, ..Margin::symmetric(8, 5) });
        // The History view needs the room, but a drag that would move the grid must stay in sight.
        if !scene.session.shows_history || self.gestures.syncing.is_some() {
            Panel::top("field tools")
                .frame(frame)
                .show(ui, |ui| toolbar::show(ui, scene, &mut self.gestures.syncing, out));
        }
        let whole = ui.available_rect_before_wrap();
        let (area, side) = whole.split_left_right_at_x(whole.right() - DENSITY_WIDTH);
        let has_lane = scene.preferences.scroll_lane && !scene.session.shows_history;
        let lane_width = if has_lane { scroll_lane::width(area.width()) } else { 0.0 };
        let (area, lane) = area.split_left_right_at_x(area.right() - lane_width);

        let pointed =
            if scene.session.transport.is_playing() { None } else { scene.session.pointed_place() };
        self.peek = pointed
            .map(|place| place.start.in_notes(scene.arrangement()))
            .filter(|beat| !self.shows(*beat));
        let stage = Stage::new(ui, scene, area, scene.preferences.field, self.glide(ui, scene));
        let mut handles = Vec::new();
        stage.painter.rect_filled(area, 0.0, palette.canvas);
        self.backdrop.paint(&stage);
        contents::paint_range(&stage);
        stage.paint_grid(scene.preferences.snap);
        contents::paint_markers(&stage);
        flags::paint_timing(&stage, &mut handles);
        let snap_colour = palette.subdivision(Beat::new(1, scene.preferences.snap.into()));
        stage.paint_line(snap_colour.gamma_multiply(0.8), |_| false);
        contents::paint_notes(&stage, &mut handles);
        let snap_tag = contents::paint_snap(&stage, snap_colour);
        let footing = scene.session.studied().and_then(|studied| studied.footing.as_ref());
        if scene.preferences.feet
            && let Some(footing) = footing
        {
            feet::paint(&stage, footing, snap_tag);
        }
        marks::paint(&stage);
        stage.paint_keys(key_of_rail);
        other_chart_notice(ui, scene, area);

        let response =
            ui.interact(area, ui.make_persistent_id("field"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, "Field"));
        self.gestures.handle(ui, &stage, &handles, &response, out);
        drag_receptors(ui, &stage, snap_tag, out);
        if has_lane {
            let lane = scroll_lane::ScrollLane::new(ui, &stage, lane);
            lane.paint();
            self.scroll_gestures.handle(ui, &lane, out);
        }
        if ui.rect_contains_pointer(whole) {
            self.turn_wheel(ui, scene, out);
        }
        self.scroll_at_the_edge(ui, &stage, out);
        if self.gestures.syncing.is_some() {
            let [from, to] = stage.visible_beats().map(|beat| scene.arrangement().to_mix(beat));
            scene.session.awaits_attacks(&(from.max(MixBeat::ZERO)..to));
        }
        self.density.show(ui, &stage, side, out);
        self.drawn = Some(Drawn {
            rail_centres: (0..stage.rails.len()).map(|rail| stage.column(rail).center()).collect(),
            origin: scene.arrangement().timing.origin,
            visible: stage.visible,
            axis: stage.axis,
        });
    }

    /// The beat to put on the line: the one that is heard, or one on the way to the cursor.
    fn glide(&self, ui: &Ui, scene: Scene<'_>) -> f64 {
        let goal = self.peek.map_or(scene.session.note_position(), NoteBeat::as_f64);
        let is_still = !scene.session.transport.is_playing();
        let Some(drawn) = self
            .drawn
            .as_ref()
            .filter(|drawn| is_still && drawn.origin == scene.arrangement().timing.origin)
        else {
            return goal;
        };
        let share = (-ui.input(|input| input.stable_dt) / GLIDE_SECONDS).exp();
        let left = (drawn.axis.position - goal).clamp(-8.0, 8.0) * f64::from(share);
        if (left * drawn.axis.scale).abs() < 0.5 {
            return goal;
        }
        ui.ctx().request_repaint();
        goal + left
    }

    fn turn_wheel(&mut self, ui: &Ui, scene: Scene<'_>, out: &mut Outbox) {
        let steps = |event: &Event| match event {
            Event::MouseWheel { modifiers, .. } if modifiers.command => 0.0,
            Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / POINTS_A_STEP,
            Event::MouseWheel { delta, .. } => delta.y,
            _ => 0.0,
        };
        let (turned, zoom) =
            ui.input(|input| (input.events.iter().map(steps).sum::<f32>(), input.zoom_delta()));
        self.wheel += if scene.preferences.field.downwards { turned } else { -turned };
        for _ in 0..(self.wheel.abs() as usize).min(64) {
            out.send(Command::Play(PlayCommand::Step(self.wheel.signum() as i8)));
        }
        self.wheel = self.wheel.fract();
        if zoom != 1.0 {
            out.send(Intent::prefer(move |preferences| preferences.field.zoom(zoom)));
        }
    }

    /// A drag that has left the field takes the cursor along.
    fn scroll_at_the_edge(&self, ui: &Ui, stage: &Stage<'_>, out: &mut Outbox) {
        if !self.gestures.is_active() {
            return;
        }
        let Some(place) = ui.ctx().pointer_latest_pos() else {
            return;
        };
        let beyond = (place.y - stage.area.y_range().clamp(place.y)).clamp(-60.0, 60.0);
        if beyond != 0.0 && !stage.scene.session.transport.is_playing() {
            let beats = stage.axis.beats(stage.axis.line + beyond);
            out.seek(NoteBeat(Beat::snapped(beats, stage.scene.preferences.snap)));
        }
    }
}

/// A drag on the receptors themselves draws a note, so their tag is the handle.
fn drag_receptors(ui: &Ui, stage: &Stage<'_>, tag: egui::Rect, out: &mut Outbox) {
    let response = ui.interact(tag.expand(3.0), ui.make_persistent_id("receptors"), Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, "Receptors"));
    let response = response
        .on_hover_cursor(egui::CursorIcon::ResizeVertical)
        .on_hover_text("The snap. Drag it to move the receptors.");
    if let Some(place) = response.interact_pointer_pos() {
        let down = (place.y - stage.area.top()) / stage.area.height();
        let share = if stage.scene.preferences.field.downwards { 1.0 - down } else { down };
        out.send(Intent::prefer(move |preferences| preferences.field.put_receptors(share)));
    }
}

fn key_of_rail(place: usize) -> String {
    match place {
        0..10 => ((place + 1) % 10).to_string(),
        10..20 => format!("s{}", (place + 1) % 10),
        _ => String::new(),
    }
}

//! A strip for each deck. Its controls follow the lanes, and moving one is heard at once.

mod control;

use beatloom_formats::model::{Clip, Lane};
use egui::{Align, Frame, Layout, RichText, ScrollArea, Slider, Ui, vec2};

use self::control::StripControl;
use crate::editor::line::Sample;
use crate::editor::ops::{self, Take};
use crate::ui::commands::{Command, MixCommand};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{command_button, hint, knob};

const KNOB_WIDTH: f32 = 64.0;
/// A playhead that goes further than this between two frames has jumped.
const LONGEST_STEP_BEATS: f64 = 4.0;

/// A control that is being held, and what it has done so far. A sample's level is its position.
struct Touch {
    lane: usize,
    control: StripControl,
    position: f64,
    strokes: Vec<Vec<Sample>>,
}

impl Touch {
    /// Returns whether there is something new to hear.
    fn follow(&mut self, beats: f64, position: f64) -> bool {
        let has_turned = std::mem::replace(&mut self.position, position) != position;
        let sample = Sample { beats, level: self.control.detented(position) };
        let goes_on = |stroke: &&mut Vec<Sample>| {
            stroke
                .last()
                .is_some_and(|last| (-0.05..LONGEST_STEP_BEATS).contains(&(beats - last.beats)))
        };
        let Some(stroke) = self.strokes.last_mut().filter(goes_on) else {
            self.strokes.push(vec![sample]);
            return true;
        };
        let reached = stroke.last().map_or(beats, |last| last.beats);
        stroke.push(Sample { beats: beats.max(reached), ..sample });
        // The next clip on the deck has to be told too, so a still hand is heard again on each beat.
        has_turned || beats.floor() > reached.floor()
    }

    fn op(&self, is_held: bool) -> crate::editor::Op {
        let take = |(index, kind)| {
            let level = |sample: &Sample| Sample {
                level: self.control.levels(sample.level)[index],
                ..*sample
            };
            Take {
                kind,
                strokes: self
                    .strokes
                    .iter()
                    .map(|stroke| stroke.iter().map(level).collect())
                    .collect(),
            }
        };
        ops::record(
            self.lane,
            self.control.name(),
            self.control.kinds().into_iter().enumerate().map(take).collect(),
            is_held,
        )
    }
}

#[derive(Default)]
pub(super) struct MixerPanel {
    touch: Option<Touch>,
    /// Whether Escape has dropped the move of a control that is still held.
    is_cancelled: bool,
}

impl MixerPanel {
    pub fn cancel_gesture(&mut self) -> bool {
        self.is_cancelled = self.touch.take().is_some();
        self.is_cancelled
    }

    pub fn tools(&self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        command_button(ui, "Record", Command::Mix(MixCommand::Record), scene, out);
        if scene.session.records_strips {
            ui.colored_label(scene.palette.error, "Moves are written to their lanes")
        } else {
            ui.weak("Moves are only heard, and a control springs back")
        };
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        if scene.arrangement().clips.is_empty() {
            return hint(ui, "Put a song on a deck, and its fader, EQ and filter are here.");
        }
        if !ui.input(|input| input.pointer.any_down()) {
            self.is_cancelled = false;
            self.let_go(scene, out);
        }
        ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            ui.horizontal_top(|ui| {
                for lane in 0..scene.arrangement().lanes {
                    let frame = Frame::new()
                        .fill(scene.palette.lane)
                        .corner_radius(6)
                        .inner_margin(vec2(8.0, 5.0));
                    ui.push_id(lane, |ui| {
                        frame.show(ui, |ui| ui.vertical(|ui| self.strip(ui, scene, lane, out)))
                    });
                }
            })
        });
    }

    pub fn let_go(&mut self, scene: Scene<'_>, out: &mut Outbox) {
        match self.touch.take() {
            Some(touch) if scene.session.records_strips => out.preview(touch.op(false)),
            Some(_) => out.send(SessionIntent::TakeBack),
            None => {}
        }
    }

    fn strip(&mut self, ui: &mut Ui, scene: Scene<'_>, lane: usize, out: &mut Outbox) {
        let beats = scene.session.transport.position();
        let is_here = |clip: &&Clip| {
            clip.lane == lane && (clip.start.as_f64()..clip.end.as_f64()).contains(&beats)
        };
        let clip = scene.arrangement().clips.iter().find(is_here);
        ui.set_width(4.0 * KNOB_WIDTH);
        ui.spacing_mut().item_spacing = vec2(0.0, 1.0);
        ui.spacing_mut().interact_size.y = 16.0;
        ui.horizontal(|ui| {
            ui.label(
                RichText::new(scene.project().settings().lane(lane).label(lane))
                    .color(scene.palette.deck(lane)),
            );
            ui.add_space(8.0);
            ui.add(
                egui::Label::new(
                    RichText::new(clip.map_or("No song at the playhead", |clip| &clip.name.title))
                        .weak(),
                )
                .truncate(),
            );
        });
        if clip.is_none() && self.touch.as_ref().is_none_or(|touch| touch.lane != lane) {
            ui.disable();
        }
        ui.horizontal(|ui| {
            for control in StripControl::KNOBS {
                ui.allocate_ui_with_layout(
                    vec2(KNOB_WIDTH, 68.0),
                    Layout::top_down(Align::Center),
                    |ui| {
                        ui.set_width(KNOB_WIDTH);
                        ui.label(RichText::new(control.label()).small().weak());
                        self.control(ui, scene, lane, clip, control, out);
                    },
                );
            }
        });
        ui.horizontal(|ui| {
            ui.add_sized(
                [42.0, 18.0],
                egui::Label::new(RichText::new(StripControl::Fader.label()).small().weak()),
            );
            ui.spacing_mut().slider_width = 4.0 * KNOB_WIDTH - 100.0;
            ui.spacing_mut().item_spacing.x = 6.0;
            self.control(ui, scene, lane, clip, StripControl::Fader, out);
        });
    }

    fn control(
        &mut self,
        ui: &mut Ui,
        scene: Scene<'_>,
        lane: usize,
        clip: Option<&Clip>,
        control: StripControl,
        out: &mut Outbox,
    ) {
        let beats = scene.session.transport.position();
        let held = self
            .touch
            .as_ref()
            .filter(|touch| (touch.lane, touch.control) == (lane, control))
            .map(|touch| touch.position);
        let before = held.unwrap_or_else(|| {
            clip.map_or(control.rest(), |clip| control.position_in(scene, clip, beats))
        });
        let mut position = before;
        let name = format!("{} of {}", control.name(), Lane::name(lane));
        let response = match control {
            StripControl::Fader => ui
                .add(Slider::new(&mut position, 0.0..=1.0).show_value(false).smart_aim(false))
                .accessible_name(name),
            _ => knob(ui, &name, &mut position, control.rest(), scene.palette.deck(lane)),
        };
        ui.label(RichText::new(control.reading(position)).small());
        if self.is_cancelled
            || (held.is_none() && !(response.changed() && response.is_pointer_button_down_on()))
        {
            return;
        }
        let start = || Touch {
            lane,
            control,
            position: before,
            strokes: vec![vec![Sample { beats, level: before }]],
        };
        let touch = self.touch.get_or_insert_with(start);
        if touch.follow(beats, position) {
            out.preview(touch.op(true));
        }
    }
}

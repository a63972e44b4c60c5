//! Sixteen steps across, and slots or pitches down.

use beatloom_formats::model::{Pattern, SLOTS, StepNote};
use egui::{
    Align2, Button, Pos2, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2,
    vec2,
};

use crate::editor::compare::Marked;
use crate::editor::ops;
use crate::editor::wording::{FROM_THE_EDIT, pitch_name};
use crate::session::Sequencer;
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::theme;

const PAGE: u8 = 16;
const NAME_WIDTH: f32 = 124.0;
const LEAST_ROW_HEIGHT: f32 = 14.0;

#[derive(Default)]
pub(super) struct Grid {
    page: u8,
    /// How far the pitch view is from the instrument's own pitch.
    octave: i8,
    drag: Option<Drag>,
}

#[derive(Clone, Copy)]
struct Drag {
    /// Whether it enters notes or removes them.
    adds: bool,
    last_step: u8,
}

/// One row: a slot, at any pitch or at one.
#[derive(Clone, Copy)]
struct Line {
    slot: u8,
    pitch: Option<u8>,
}

impl Line {
    fn holds(self, note: &StepNote) -> bool {
        note.slot == self.slot && self.pitch.is_none_or(|pitch| pitch == note.pitch)
    }
}

impl Grid {
    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, pattern: &Pattern, out: &mut Outbox) {
        let chosen = scene.session.sequencer;
        ui.horizontal(|ui| self.pages(ui, scene, pattern, out));
        let lowest = (i32::from(scene.arrangement().kit.slot(chosen.slot).pitch) - 3
            + 12 * i32::from(self.octave))
        .clamp(0, 112) as u8;
        let line = |row: u8| {
            if chosen.pitch_view {
                Line { slot: chosen.slot, pitch: Some(lowest + 15 - row) }
            } else {
                Line { slot: row, pitch: None }
            }
        };
        let height = (ui.available_height() / SLOTS as f32).floor().max(LEAST_ROW_HEIGHT);
        let playhead = scene.session.pattern_playhead().map(|steps| steps as u8);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for line in (0..SLOTS as u8).map(line) {
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
                let (name, cells) = rect.split_left_right_at_x(rect.left() + NAME_WIDTH);
                let label = header(ui, scene, pattern, line, name, out);
                self.paint(ui, scene, pattern, line, cells, playhead);
                self.draw_notes(ui, scene, pattern, (line, &label), cells, out);
            }
        });
        self.drag.take_if(|_| !ui.input(|input| input.pointer.any_down()));
    }

    fn pages(&mut self, ui: &mut Ui, scene: Scene<'_>, pattern: &Pattern, out: &mut Outbox) {
        let chosen = scene.session.sequencer;
        ui.spacing_mut().item_spacing.x = 3.0;
        for (pitch_view, text) in [(false, "Slots"), (true, "Pitches")] {
            if ui.add(Button::selectable(pitch_view == chosen.pitch_view, text)).clicked() {
                out.send(SessionIntent::Sequencer(Sequencer { pitch_view, ..chosen }));
            }
        }
        ui.add_space(8.0);
        for page in 0..Pattern::MOST_STEPS / PAGE {
            let text = egui::RichText::new(format!("{}–{}", page * PAGE + 1, (page + 1) * PAGE));
            ui.selectable_value(
                &mut self.page,
                page,
                if page * PAGE < pattern.length_steps { text } else { text.weak() },
            );
        }
        if chosen.pitch_view {
            for (by, text) in [(-1, "Lower"), (1, "Higher")] {
                if ui.button(text).on_hover_text("By an octave").clicked() {
                    self.octave = (self.octave + by).clamp(-8, 8);
                }
            }
        }
    }

    fn paint(
        &self,
        ui: &Ui,
        scene: Scene<'_>,
        pattern: &Pattern,
        line: Line,
        area: Rect,
        playhead: Option<u8>,
    ) {
        let painter = ui.painter_at(area.expand(1.0));
        let palette = scene.palette;
        let chosen = scene.session.sequencer;
        let width = area.width() / f32::from(PAGE);
        let first = self.page * PAGE;
        let cell = |step: u8| {
            Rect::from_min_size(
                pos2(area.left() + width * (f32::from(step) - f32::from(first)), area.top()),
                vec2(width, area.height()),
            )
            .shrink(1.0)
        };
        for step in first..first + PAGE {
            let fill = match step {
                _ if playhead == Some(step) => palette.tint(palette.playhead, 0.35),
                _ if step >= pattern.length_steps => palette.canvas,
                _ if step / 4 % 2 == 0 => palette.hovered,
                _ => palette.control,
            };
            let black_key = line.pitch.is_some_and(|pitch| pitch_name(pitch).contains('#'));
            let fill = if black_key { fill.gamma_multiply(0.55) } else { fill };
            painter.rect_filled(cell(step), 2.0, fill);
        }
        let frame = |rect: Rect, width: f32, colour| {
            painter.rect_stroke(rect, 2.0, Stroke::new(width, colour), StrokeKind::Inside);
        };
        for event in
            pattern.mixer.iter().filter(|event| event.slot == line.slot && line.pitch.is_none())
        {
            let span = cell(event.step).union(cell(event.step + event.length_steps - 1));
            frame(span, 1.0, palette.warning);
        }
        for note in pattern.notes.iter().filter(|note| line.holds(note)) {
            let last = cell(note.step + note.length_steps - 1);
            paint_note(&painter, scene, pattern, note, cell(note.step), last);
        }
        for mark in scene.session.marks().iter().flat_map(|marks| &marks.others) {
            if let Marked::Step { pattern: id, slot, step } = mark.marked
                && (id, slot) == (pattern.id, line.slot)
                && line.pitch.is_none()
            {
                frame(cell(step), 2.5, palette.verdict(mark.verdict));
            }
        }
        if line.slot == chosen.slot && line.pitch.is_none_or(|pitch| pitch == chosen.pitch) {
            frame(cell(chosen.step), 1.5, palette.strong);
        }
    }

    /// The left button enters and removes notes; the right one only chooses the step.
    fn draw_notes(
        &mut self,
        ui: &Ui,
        scene: Scene<'_>,
        pattern: &Pattern,
        (line, label): (Line, &str),
        area: Rect,
        out: &mut Outbox,
    ) {
        let response = ui.interact(
            area,
            ui.make_persistent_id(("steps", line.slot, line.pitch)),
            Sense::CLICK | Sense::DRAG,
        );
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, format!("{label} steps")));
        let step_at = |place: Pos2| {
            self.page * PAGE
                + (((place.x - area.left()) / area.width() * f32::from(PAGE)) as u8).min(PAGE - 1)
        };
        let Some(step) = response.interact_pointer_pos().map(step_at) else {
            return;
        };
        let chosen = scene.session.sequencer;
        let found = pattern.notes.iter().find(|note| line.holds(note) && note.step == step);
        let pitch = line
            .pitch
            .or(found.map(|note| note.pitch))
            .unwrap_or(scene.arrangement().kit.slot(line.slot).pitch);
        out.select([]);
        out.send(SessionIntent::Sequencer(Sequencer {
            slot: line.slot,
            step,
            pitch,
            step_picked: true,
            ..chosen
        }));
        let (adding, from) = match self.drag {
            None if ui.input(|input| input.pointer.primary_pressed()) => (found.is_none(), step),
            Some(drag) if drag.last_step != step => (drag.adds, drag.last_step),
            _ => return,
        };
        if self.drag.replace(Drag { adds: adding, last_step: step }).is_none() && adding {
            out.send(SessionIntent::Strike { slot: line.slot, pitch });
        }
        let steps = from.min(step)..=from.max(step);
        out.amend(ops::change_pattern(FROM_THE_EDIT, pattern.id, move |pattern| {
            pattern
                .notes
                .retain(|note| adding || !(line.holds(note) && steps.contains(&note.step)));
            if adding {
                for step in steps {
                    if !pattern.notes.iter().any(|note| line.holds(note) && note.step == step) {
                        pattern.notes.push(StepNote::new(step, line.slot, pitch));
                    }
                    // A note past the end makes the pattern reach the end of that page.
                    if step >= pattern.length_steps {
                        pattern.length_steps = (step + 1).next_multiple_of(PAGE);
                    }
                }
            }
        }));
    }
}

/// `head` is the cell of its first step, and `last` that of its last.
fn paint_note(
    painter: &egui::Painter,
    scene: Scene<'_>,
    pattern: &Pattern,
    note: &StepNote,
    head: Rect,
    last: Rect,
) {
    let palette = scene.palette;
    let is_heard = note.step < pattern.length_steps && pattern.lets_play(note.slot, note.step);
    let strength = 0.45 + 0.55 * f32::from(note.velocity) / 127.0;
    let colour =
        palette.tint(if is_heard { palette.slot(note.slot) } else { palette.weak }, strength);
    if note.length_steps > 1 {
        painter.hline(head.right()..=last.right(), head.center().y, Stroke::new(3.0, colour));
    }
    painter.rect_filled(head, 2.0, colour);
    let repeats = note.retrigger.map_or(note.ratchets, |roll| roll.hits_per_step);
    for part in 1..repeats {
        let x = head.left() + head.width() * f32::from(part) / f32::from(repeats);
        painter.vline(x, head.y_range(), Stroke::new(1.5, palette.canvas));
    }
    if !note.locks.is_empty() || note.effect.is_some() {
        painter.circle_filled(head.right_top() + vec2(-4.0, 4.0), 2.0, palette.on_colour);
    }
}

/// The row's name, which plays it, and a slot's mute and solo. Returns the name.
fn header(
    ui: &Ui,
    scene: Scene<'_>,
    pattern: &Pattern,
    line: Line,
    area: Rect,
    out: &mut Outbox,
) -> String {
    let palette = scene.palette;
    let chosen = scene.session.sequencer;
    let instrument = scene.arrangement().kit.slot(line.slot);
    let label = line.pitch.map_or(instrument.name.clone(), |pitch| {
        format!("{} {}", instrument.name, pitch_name(pitch))
    });
    let button = |rect: Rect, text: &str, name: String, on: Option<egui::Color32>| {
        let response =
            ui.interact(rect, ui.make_persistent_id((line.slot, line.pitch, &name)), Sense::CLICK);
        response.widget_info(|| WidgetInfo::selected(Role::Button, true, on.is_some(), &name));
        let painter = ui.painter_at(rect);
        let fill = on.or(response.hovered().then_some(palette.hovered));
        painter.rect_filled(rect.shrink(1.0), 2.0, fill.unwrap_or(palette.panel));
        painter.text(
            rect.left_center() + vec2(4.0, 0.0),
            Align2::LEFT_CENTER,
            text,
            theme::small(),
            if on.is_some() { palette.on_colour } else { palette.text },
        );
        response.on_hover_text(name).clicked()
    };
    let (swatch, area) = area.split_left_right_at_x(area.left() + 4.0);
    ui.painter().rect_filled(swatch.shrink2(vec2(0.0, 1.0)), 1.0, palette.slot(line.slot));
    let (name, switches) = area.split_left_right_at_x(area.right() - 36.0);
    if button(
        name,
        &label,
        format!("Play {label}"),
        (line.pitch.is_none() && line.slot == chosen.slot).then_some(palette.slot(line.slot)),
    ) {
        let pitch = line.pitch.unwrap_or(instrument.pitch);
        out.send(SessionIntent::Sequencer(Sequencer { slot: line.slot, pitch, ..chosen }));
        out.send(SessionIntent::Strike { slot: line.slot, pitch });
    }
    let (mute, solo) =
        switches.with_max_x(switches.right() - 2.0).split_left_right_at_fraction(0.5);
    for (rect, what, list, colour) in [
        (mute, "Mute", &pattern.muted, palette.warning),
        (solo, "Solo", &pattern.soloed, palette.good),
    ] {
        let on = list.contains(&line.slot);
        if line.pitch.is_none()
            && button(rect, &what[..1], format!("{what} {label}"), on.then_some(colour))
        {
            out.send(ops::change_pattern(what, pattern.id, move |pattern| {
                let list = if what == "Mute" { &mut pattern.muted } else { &mut pattern.soloed };
                list.retain(|slot| *slot != line.slot);
                list.extend((!on).then_some(line.slot));
            }));
        }
    }
    label
}

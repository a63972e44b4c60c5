//! Which tool a press on the field picks up.

use beatloom_formats::model::{NoteBeat, Span, TimingKind};
use egui::{Align2, CursorIcon, Modifiers, Pos2, Rect, Response, Ui, pos2};

use super::contents::{Handle, Handles, paint_ghost};
use super::flags::FLAG_POLE;
use super::stage::Stage;
use crate::editor::ops::{self, Edge};
use crate::ui::commands::{ChartCommand, Command, EditCommand};
use crate::ui::intent::Outbox;
use crate::ui::theme;
use crate::ui::tools::{
    BoxSelect, DrawOrBox, Lane, Move, MoveEvent, RangeOrBox, Resize, Snap, Spot, Stroke, Sync,
    SyncBy, Tool,
};
use crate::ui::widgets::{menu_item, paint_selection_box};

/// A press that moves less than this is a click.
pub(super) const SLOP: f32 = 4.0;
/// The strip left of the rails, where the bar numbers are.
const RULER_WIDTH: f32 = 44.0;

struct Drag {
    tool: Box<dyn Tool>,
    from: Spot,
    press: Pos2,
    has_moved: bool,
}

#[derive(Default)]
pub(super) struct Gestures {
    drag: Option<Drag>,
    /// While this is set, a drag moves a beat over the music.
    pub syncing: Option<SyncBy>,
    /// What the open context menu is for.
    menu: Option<(Spot, Option<Handle>)>,
}

fn spot(stage: &Stage<'_>, place: Pos2, modifiers: Modifiers) -> Spot {
    let note_beats = stage.axis.beats(place.y);
    let note_snap = if modifiers.alt { Snap::FREE_LINES } else { stage.scene.preferences.snap };
    let rail = ((place.x - stage.across.min) / stage.rail_width) as usize;
    Spot {
        mix_beats: stage.scene.arrangement().note_to_master(note_beats),
        note_beats,
        rail: stage.rails.len().checked_sub(1).map(|last| rail.min(last)),
        deck: None,
        note_snap,
        row_snap: Snap::Lines(note_snap),
        clip_snap: Snap::Lines(note_snap),
        reach: 0.0,
        level: 0.0,
        level_reach: 0.0,
    }
}

fn handle_at(stage: &Stage<'_>, handles: &Handles, place: Pos2, at: Spot) -> Option<Handle> {
    // Snapping can land on a note that the pointer only came near.
    let rail = match at.rail {
        Some(rail) if stage.across.contains(place.x) => Some(stage.rails[rail].id),
        _ => None,
    };
    let snapped_onto = rail.and_then(|rail| stage.scene.chart().note_at(rail, at.note_beat()));
    handles
        .iter()
        .rfind(|(rect, _)| rect.contains(place))
        .map(|(_, handle)| *handle)
        .or(snapped_onto.map(Handle::Note))
}

impl Gestures {
    pub fn cancel(&mut self) -> bool {
        self.drag.take().is_some()
    }

    pub fn is_active(&self) -> bool {
        self.drag.is_some()
    }

    pub fn handle(
        &mut self,
        ui: &Ui,
        stage: &Stage<'_>,
        handles: &Handles,
        response: &Response,
        out: &mut Outbox,
    ) {
        let (input, modifiers) = ui.input(|input| (input.pointer.clone(), input.modifiers));
        if let Some(place) = input.latest_pos() {
            // A quick click can be pressed and let go within one frame.
            if input.primary_pressed()
                && (response.is_pointer_button_down_on() || response.clicked())
            {
                let press = input.press_origin().unwrap_or(place);
                let from = spot(stage, press, modifiers);
                let tool = self.pick_up(
                    stage,
                    handle_at(stage, handles, press, from),
                    press,
                    modifiers,
                    out,
                );
                self.drag = Some(Drag { tool, from, press, has_moved: false });
            }
            let at = spot(stage, place, modifiers);
            if self.drag.is_some() {
                self.follow(stage, place, modifiers, input.primary_down(), out);
            } else if response.hovered() {
                self.hover(ui, stage, handle_at(stage, handles, place, at), place, at);
            }
            if response.double_clicked()
                && let Some(Handle::Event(beat, kind, Some(_))) =
                    handle_at(stage, handles, place, at)
            {
                type_value(beat, kind, out);
            }
            if response.secondary_clicked() {
                let handle = handle_at(stage, handles, place, at);
                if let Some(Handle::Note(id) | Handle::EndOf(id) | Handle::Event(.., Some(id))) =
                    handle
                    && !stage.scene.is_selected(id)
                {
                    out.select([id]);
                }
                self.menu = Some((at, handle));
            }
        }
        self.drag.take_if(|_| !input.primary_down());
        if let Some((at, handle)) = self.menu {
            response.context_menu(|ui| menu(ui, stage, at, handle, out));
        }
    }

    fn pick_up(
        &self,
        stage: &Stage<'_>,
        handle: Option<Handle>,
        place: Pos2,
        modifiers: Modifiers,
        out: &mut Outbox,
    ) -> Box<dyn Tool> {
        let scene = stage.scene;
        let at = spot(stage, place, modifiers);
        let adding = modifiers.shift || modifiers.command;
        let is_on_rails = stage.across.contains(place.x);
        match (handle, self.syncing, at.rail) {
            (Some(Handle::Event(.., Some(id))), ..) => {
                Box::new(Move::pick_up(id, adding, scene, out))
            }
            (Some(Handle::Event(beat, kind, None)), ..) => Box::new(MoveEvent::new(beat, kind)),
            (_, Some(by), _) => Box::new(Sync(by)),
            (Some(Handle::Note(id)), ..) => Box::new(Move::pick_up(id, adding, scene, out)),
            (Some(Handle::EndOf(id)), ..) => Box::new(Resize::new(id, Edge::End)),
            _ if adding => Box::new(BoxSelect { kept: scene.selection().clone() }),
            (.., Some(rail)) if is_on_rails => Box::new(DrawOrBox::new(stage.rails[rail].id)),
            _ if (0.0..RULER_WIDTH).contains(&(stage.across.min - place.x)) => {
                Box::new(RangeOrBox::new(at.mix_beat(scene)))
            }
            _ => Box::new(BoxSelect::default()),
        }
    }

    fn follow(
        &mut self,
        stage: &Stage<'_>,
        place: Pos2,
        modifiers: Modifiers,
        is_down: bool,
        out: &mut Outbox,
    ) {
        let Some(drag) = &mut self.drag else { return };
        let area =
            Rect::from_two_pos(pos2(drag.press.x, stage.axis.y(drag.from.note_beats)), place);
        // By the pointer alone, since the field may be scrolling under a click.
        drag.has_moved |= drag.press.distance(place) > SLOP;
        let crossed = stage
            .rails
            .iter()
            .enumerate()
            .filter(|(rail, _)| stage.column(*rail).intersects(area.x_range()));
        let flags = (area.right() > stage.across.max + FLAG_POLE).then_some(Lane::Timing);
        let stroke = Stroke {
            from: drag.from,
            to: spot(stage, place, modifiers),
            has_moved: drag.has_moved,
            is_along: drag.has_moved && area.height() > SLOP,
            lanes: crossed
                .map(|(place, rail)| Lane::Rail(place, rail.clone()))
                .chain(flags)
                .collect(),
        };
        drag.tool.drag(&stroke, stage.scene, out);
        if drag.has_moved && drag.tool.shows_a_box() {
            paint_selection_box(&stage.painter, area);
        } else if self.syncing.is_some() {
            paint_landing(stage, &stroke);
        }
        match (is_down, drag.has_moved) {
            (false, true) => drag.tool.finish(&stroke, stage.scene, out),
            (false, false) if !modifiers.shift && !modifiers.command => {
                drag.tool.click(drag.from, stage.scene, out)
            }
            _ => {}
        }
    }

    /// Shows what a press here would do.
    fn hover(&self, ui: &Ui, stage: &Stage<'_>, handle: Option<Handle>, place: Pos2, at: Spot) {
        match (handle, at.rail) {
            (Some(Handle::Event(..)), _) => ui.ctx().set_cursor_icon(CursorIcon::Grab),
            _ if self.syncing.is_some() => {
                ui.ctx().set_cursor_icon(CursorIcon::ResizeVertical);
                let y = stage.axis.y(Sync::held_beat(at).as_f64());
                stage.painter.hline(
                    stage.across,
                    y,
                    egui::Stroke::new(2.0, stage.scene.palette.accent),
                );
            }
            (Some(Handle::EndOf(_)), _) => ui.ctx().set_cursor_icon(CursorIcon::ResizeVertical),
            (Some(_), _) => ui.ctx().set_cursor_icon(CursorIcon::Grab),
            (None, Some(rail)) if stage.across.contains(place.x) => {
                let note = stage
                    .scene
                    .session
                    .new_note(stage.rails[rail].id, Span::point(at.note_beat().0));
                paint_ghost(stage, &note, egui::Color32::TRANSPARENT);
            }
            _ => {}
        }
    }
}

pub(super) fn type_value(beat: NoteBeat, kind: TimingKind, out: &mut Outbox) {
    out.seek(beat);
    out.send(Command::Chart(ChartCommand::Event(kind)));
}

fn paint_landing(stage: &Stage<'_>, stroke: &Stroke) {
    let tempo = &stage.scene.arrangement().note_tempo;
    let palette = stage.scene.palette;
    let beat = Sync::held_beat(stroke.from);
    let landing = Sync::landing(stroke.to, stage.scene);
    let y = stage.axis.y(tempo.beats_at(landing));
    stage.painter.hline(
        stage.across,
        stage.axis.y(beat.as_f64()),
        egui::Stroke::new(1.0, palette.accent),
    );
    stage.painter.hline(stage.across.expand(8.0), y, egui::Stroke::new(2.0, palette.accent));
    let text = format!("{:+.0} ms", (landing.0 - tempo.seconds(beat.0).0) * 1e3);
    stage.painter.text(
        pos2(stage.across.min - 12.0, y),
        Align2::RIGHT_CENTER,
        text,
        theme::small(),
        palette.strong,
    );
}

fn menu(ui: &mut Ui, stage: &Stage<'_>, at: Spot, handle: Option<Handle>, out: &mut Outbox) {
    use EditCommand as E;
    let scene = stage.scene;
    ui.set_min_width(170.0);
    match handle {
        Some(Handle::Event(beat, kind, item)) => {
            if ui.button("Change…").clicked() {
                type_value(beat, kind, out);
            }
            if item.is_some() {
                for command in [E::Delete, E::Cut, E::Copy] {
                    menu_item(
                        ui,
                        Command::Edit(command),
                        scene.preferences,
                        Some(scene.session),
                        out,
                    );
                }
            } else if ui.button("Delete").clicked() {
                out.send(ops::remove_timing_event(beat, kind));
            }
        }
        Some(_) => {
            for command in [
                E::Delete,
                E::Cut,
                E::Copy,
                E::Duplicate,
                E::Mirror,
                E::Reverse,
                E::Quantise,
                E::ApplyNoteType,
            ] {
                menu_item(ui, Command::Edit(command), scene.preferences, Some(scene.session), out);
            }
        }
        None => {
            let events = ops::timing_kinds(scene.session.has_a_map_in_view())
                .into_iter()
                .map(|kind| (ops::kind_name(kind), Command::Chart(ChartCommand::Event(kind))));
            for (name, command) in [("Paste", Command::Edit(E::Paste))].into_iter().chain(events) {
                if ui.button(format!("{name} here")).clicked() {
                    out.seek(at.note_beat());
                    out.send(command);
                }
            }
        }
    }
}

//! Which tool a press picks up, and what a click does.

use beatloom_formats::model::{Clip, Id, MixBeat, Note, Span};
use egui::{CursorIcon, Rect, Response, Stroke, StrokeKind, Ui};

use super::canvas::Hit;
use super::clips::TITLE_HEIGHT;
use super::layout::Row;
use super::lines::{self, Grip};
use super::menus::{self, Spot};
use super::pointer::{Pointer, Press, Surface};
use super::ruler::RANGE_STRIP;
use super::view::View;
use crate::editor::ops;
use crate::session::{Points, Workspace};
use crate::ui::commands::{Command, ViewCommand};
use crate::ui::intent::{Intent, Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::tools::{
    BeginJoin, BoxPoints, BoxSelect, DrawNote, DrawPlacement, DrawRow, Lane, Move, MovePoint,
    Pencil, PullSegment, Resize, Scrub, SetRange, Slip, Snap, Tool, Trim, level_at, level_text,
    line_of,
};
use crate::ui::widgets::{DraggedSong, paint_selection_box};

struct Drag {
    tool: Box<dyn Tool>,
    press: Press,
}

#[derive(Default)]
pub(super) struct Gestures {
    drag: Option<Drag>,
    /// Where the open context menu was asked for.
    menu: Option<Spot>,
    /// The marker whose label is being typed.
    pub renaming: Option<Id>,
    /// A new marker can be named only from the next frame, in which it exists.
    added_marker: bool,
    /// Whether the last single click was on a point of a line.
    point_was_there: bool,
}

impl Gestures {
    pub fn is_active(&self) -> bool {
        self.drag.is_some()
    }

    pub fn cancel(&mut self) -> bool {
        self.drag.take().is_some()
    }

    pub fn handle(&mut self, ui: &Ui, surface: &Surface<'_>, view: &mut View, out: &mut Outbox) {
        if std::mem::take(&mut self.added_marker) {
            self.renaming = surface.scene.selection().first().copied();
        }
        self.follow_pointer(ui, surface, view, out);
        // Once a frame: shown a second time, a menu takes the click that opened it for one outside.
        if let Some(spot) = &self.menu {
            for lane in surface.lanes.iter() {
                lane.context_menu(|ui| menus::show(ui, surface.scene, spot, out));
            }
        }
    }

    fn follow_pointer(
        &mut self,
        ui: &Ui,
        surface: &Surface<'_>,
        view: &mut View,
        out: &mut Outbox,
    ) {
        let (input, modifiers) = ui.input(|input| (input.pointer.clone(), input.modifiers));
        let Some(place) = input.latest_pos() else {
            self.drag.take_if(|_| !input.primary_down());
            return;
        };
        let pointer = Pointer { surface, view: *view, place, unsnapped: modifiers.alt };
        let adding = modifiers.shift || modifiers.command;
        let rows = || surface.layout.rows.iter().zip(surface.lanes);
        // A quick click can be pressed and let go within one frame.
        let pressed_on = |response: &Response| {
            input.primary_pressed() && (response.is_pointer_button_down_on() || response.clicked())
        };

        let press = Pointer { place: input.press_origin().unwrap_or(place), ..pointer };
        let tool = match rows().find(|(_, response)| pressed_on(response)) {
            Some((row, _)) => Some(pick_up(press, row, adding, out)),
            None => pressed_on(surface.ruler).then(|| on_ruler(press, adding)),
        };
        if let Some(tool) = tool {
            self.drag = Some(Drag { tool, press: press.press() });
        }
        if let Some(drag) = &mut self.drag {
            drag.follow(ui, pointer, view, out);
        }
        let released = self.drag.take_if(|_| !input.primary_down());
        if let Some(drag) = released.filter(|drag| !drag.press.has_moved && !adding) {
            drag.tool.click(pointer.spot(), surface.scene, out);
        }
        let Some((row, response)) = rows().find(|(_, response)| response.contains_pointer()) else {
            return;
        };
        let grip = lines::grip_at(pointer, row);
        if response.double_clicked() {
            self.double_click(pointer, &row.lane, grip, out);
        } else if response.clicked() {
            self.point_was_there = gripped_point(grip).is_some();
        } else if response.secondary_clicked() {
            self.menu = Some(select_for_menu(pointer, &row.lane, gripped_point(grip), out));
        }
        match row.lane.deck().zip(response.dnd_hover_payload::<DraggedSong>()) {
            Some((lane, song)) => offer_drop(
                ui,
                pointer,
                row,
                lane,
                song.0,
                response.dnd_release_payload::<DraggedSong>().is_some(),
                out,
            ),
            None if self.drag.is_none() => match grip {
                Some((control, grip)) => hover_line(ui, pointer, control, grip),
                None => hover(ui, pointer, row),
            },
            None => {}
        }
    }

    fn double_click(
        &mut self,
        pointer: Pointer<'_>,
        lane: &Lane,
        grip: Option<(ops::Control, Grip)>,
        out: &mut Outbox,
    ) {
        let item = pointer.hit().map(|hit| hit.id);
        if item.is_none() && grip.is_none() {
            add_at(pointer, lane, out);
        }
        // The first click of a double one may have made the point that the second is on.
        if self.point_was_there
            && let Some(point) = gripped_point(grip)
        {
            out.send(ops::remove_points(point.control, point.beats));
        }
        match lane {
            Lane::Joins => {
                let load = item.and_then(|id| pointer.surface.scene.project().mix_row(id));
                out.0.extend(load.map(|load| SessionIntent::HearJoin(load.deck).into()));
            }
            Lane::Patterns => out.send(Command::View(ViewCommand::Workspace(Workspace::Patterns))),
            Lane::Markers => {
                self.renaming = item;
                self.added_marker = item.is_none();
            }
            _ => {}
        }
    }
}

impl Drag {
    /// Passes the pointer on to the tool, and scrolls once it has left the view.
    fn follow(&mut self, ui: &Ui, pointer: Pointer<'_>, view: &mut View, out: &mut Outbox) {
        let (stroke, area) = pointer.stroke(&mut self.press);
        self.tool.drag(&stroke, pointer.surface.scene, out);
        if let Some(text) = self.tool.reading() {
            lines::paint_reading(ui, pointer.place, text);
        }
        if self.tool.shows_a_box() && stroke.has_moved {
            paint_selection_box(
                &ui.painter().with_clip_rect(ui.max_rect().with_min_x(view.across.min)),
                area,
            );
        }
        let beyond = pointer.place.x - view.across.clamp(pointer.place.x);
        if beyond != 0.0 && stroke.has_moved {
            view.scroll_by(beyond.clamp(-60.0, 60.0) * 0.3);
            ui.ctx().request_repaint();
        }
    }
}

fn gripped_point(grip: Option<(ops::Control, Grip)>) -> Option<Points> {
    let (control, Grip::Point(point)) = grip? else { return None };
    Some(Points { control, beats: point.beat..=point.beat })
}

/// Selects what a right click is on, unless it is selected already.
fn select_for_menu(
    pointer: Pointer<'_>,
    lane: &Lane,
    point: Option<Points>,
    out: &mut Outbox,
) -> Spot {
    let scene = pointer.surface.scene;
    let item = pointer.hit().map(|hit| hit.id);
    if let Some(id) = item.filter(|id| !scene.is_selected(*id)) {
        out.select([id]);
    }
    let is_on_a_point = point.is_some();
    let selected = scene.session.points.as_ref();
    let is_selected = |point: &Points| {
        selected.is_some_and(|own| {
            own.control == point.control && own.beats.contains(point.beats.start())
        })
    };
    if let Some(point) = point.filter(|point| !is_selected(point)) {
        out.send(SessionIntent::SelectPoints(point));
    }
    let deck = pointer.clip(lane).map(|clip| clip.deck);
    Spot { item, is_on_a_point, lane: lane.clone(), deck, beat: pointer.mix_beat().0 }
}

fn on_ruler(pointer: Pointer<'_>, adding: bool) -> Box<dyn Tool> {
    if pointer.place.y > pointer.surface.ruler.rect.top() + RANGE_STRIP && !adding {
        return Box::new(Scrub::default());
    }
    let near = |beat: MixBeat| (pointer.view.x_of(beat.0) - pointer.place.x).abs() < 6.0;
    Box::new(SetRange::new(match &pointer.surface.scene.session.transport.range {
        Some(range) if near(range.start) => range.end,
        Some(range) if near(range.end) => range.start,
        _ => pointer.mix_beat(),
    }))
}

fn join_tool(hit: Hit, scene: Scene<'_>) -> Option<Box<dyn Tool>> {
    let incoming = scene.arrangement().clips.iter().find(|clip| clip.load == hit.id)?;
    let (before, _) = scene.session.editor.set().join_into(incoming.deck)?;
    Some(match hit.edge {
        Some(ops::Edge::Start) => Box::new(BeginJoin::new(&before.clip, incoming, scene)),
        edge => Box::new(Trim::of_join(&before.clip, incoming, edge.is_some(), scene)),
    })
}

fn pick_up(pointer: Pointer<'_>, row: &Row, adding: bool, out: &mut Outbox) -> Box<dyn Tool> {
    let scene = pointer.surface.scene;
    // Snapping can land on a note that the pointer only came near.
    let snapped_onto = match &row.lane {
        Lane::Rail(_, rail) if !adding => scene.chart().note_at(rail.id, pointer.note_beat()),
        _ => None,
    };
    let clip = pointer.clip(&row.lane);
    match lines::grip_at(pointer, row) {
        Some((control, _)) if adding => return Box::new(BoxPoints(control)),
        Some((control, Grip::Point(point))) => {
            return Box::new(MovePoint::new(control, point, scene));
        }
        Some((control, Grip::Segment)) => return Box::new(PullSegment::new(control)),
        Some((control, Grip::Nothing)) => return Box::new(Pencil::new(control)),
        None => {}
    }
    if row.lane == Lane::Joins
        && let Some(tool) = pointer.hit().and_then(|hit| join_tool(hit, scene))
    {
        return tool;
    }
    if let Some(id) = pointer.hit().map(|hit| hit.id).or(snapped_onto) {
        let moving = Move::pick_up(id, adding, scene, out);
        return match (pointer.hit().and_then(|hit| hit.edge), clip) {
            (Some(edge), _)
                if let Some(clip) =
                    scene.arrangement().clips.iter().find(|clip| clip.load == id) =>
            {
                Box::new(Trim::new(clip, edge, scene))
            }
            (Some(edge), _) => Box::new(Resize::new(id, edge)),
            (None, Some(clip)) if clip.load == id && adding => Box::new(Slip::new(clip.deck)),
            (None, _) => Box::new(moving),
        };
    }
    match (&row.lane, clip) {
        _ if adding => Box::new(BoxSelect { kept: scene.selection().clone() }),
        (Lane::Patterns, _) if let Some(pattern) = scene.session.pattern() => {
            Box::new(DrawPlacement::new(pattern.id))
        }
        (Lane::Rail(_, rail), _) => Box::new(DrawNote::new(rail.id)),
        (Lane::Automation(_, kind), Some(clip)) if kind.has_length() => {
            Box::new(DrawRow::new(clip.deck, *kind))
        }
        _ => Box::new(BoxSelect::default()),
    }
}

/// Adds whatever the lane holds.
fn add_at(pointer: Pointer<'_>, lane: &Lane, out: &mut Outbox) {
    let arrangement = pointer.surface.scene.arrangement();
    let MixBeat(beat) = pointer.mix_beat();
    match (lane, pointer.clip(lane)) {
        (Lane::Tempo, _) => out.send(ops::set_tempo(beat, arrangement.tempo.bpm_at(beat.as_f64()))),
        (Lane::Markers, _) => out.send(ops::add_marker(beat)),
        (Lane::TempoNotes, _) => {
            let own = pointer.note_beat();
            out.send(ops::add_note(Note::tempo_step(
                own.0,
                arrangement.note_tempo.bpm_at(own.as_f64()),
            )));
        }
        (Lane::Automation(_, kind), Some(clip)) => {
            out.send(ops::add_row(clip.deck, *kind, Span::point(beat)))
        }
        _ => {}
    }
}

fn hover_line(ui: &Ui, pointer: Pointer<'_>, control: ops::Control, grip: Grip) {
    let scene = pointer.surface.scene;
    let (cursor, level) = match grip {
        Grip::Point(point) => (CursorIcon::Grab, Some(point.level)),
        Grip::Segment => (
            CursorIcon::ResizeVertical,
            line_of(scene, control)
                .map(|line| line.level_at(pointer.beats(), &scene.arrangement().tempo)),
        ),
        Grip::Nothing => (CursorIcon::Crosshair, Some(level_at(control, pointer.spot()))),
    };
    ui.ctx().set_cursor_icon(cursor);
    if let Some(text) = level.and_then(|level| level_text(control, level)) {
        lines::paint_reading(ui, pointer.place, text);
    }
}

/// Shows what a press here would do.
fn hover(ui: &Ui, pointer: Pointer<'_>, row: &Row) {
    let scene = pointer.surface.scene;
    match (pointer.hit(), &row.lane) {
        (Some(hit), _) => ui.ctx().set_cursor_icon(if hit.edge.is_some() {
            CursorIcon::ResizeHorizontal
        } else {
            CursorIcon::Grab
        }),
        (None, Lane::Rail(..)) => {
            let beat = pointer.note_beat();
            let heights = row.body.shrink(3.0).y_range();
            let x = pointer.view.x(scene.arrangement().note_to_master(beat.as_f64()));
            ui.painter_at(row.shown()).rect_filled(
                Rect::from_x_y_ranges(x - 2.0..=x + 2.0, heights),
                1.0,
                scene.palette.subdivision(beat.0).gamma_multiply(0.4),
            );
        }
        _ => {}
    }
}

/// Outlines where a dragged song would land, and puts it there once it is `released`.
fn offer_drop(
    ui: &Ui,
    pointer: Pointer<'_>,
    row: &Row,
    lane: usize,
    id: Id,
    released: bool,
    out: &mut Outbox,
) {
    let scene = pointer.surface.scene;
    let Some(song) = scene.project().song(id) else { return };
    let is_on_a_title =
        matches!(row.lane, Lane::Deck(_)) && pointer.place.y < row.body.top() + TITLE_HEIGHT + 4.0;
    let is_in_the_set =
        |clip: &&Clip| is_on_a_title && scene.session.editor.set().place_of(clip.deck).is_some();
    if let Some(clip) = pointer.clip(&row.lane).filter(is_in_the_set) {
        let across = pointer.view.x_of(clip.start)..=pointer.view.x_of(clip.end);
        let rect = Rect::from_x_y_ranges(across, row.body.y_range()).intersect(row.shown());
        let painter = ui.painter_at(row.shown());
        painter.rect(
            rect,
            3.0,
            scene.palette.canvas.gamma_multiply(0.7),
            Stroke::new(2.0, scene.palette.strong),
            StrokeKind::Inside,
        );
        painter.text(
            rect.center(),
            egui::Align2::CENTER_CENTER,
            "Replace",
            egui::FontId::proportional(14.0),
            scene.palette.strong,
        );
        return out
            .0
            .extend(released.then(|| Intent::add_to_set(id, ops::Spot::InPlaceOf(clip.deck))));
    }
    // A song is nearly always wanted on a bar line.
    let snap = if pointer.unsnapped { Snap::Lines(Snap::FREE_LINES) } else { Snap::Bars(1) };
    let MixBeat(start) =
        snap.nearest(pointer.beats(), &scene.arrangement().bars).max(MixBeat::ZERO);
    let length = scene.session.song_length(song);
    if released {
        return out.send(ops::add_clip(id, lane, start, length));
    }
    let end = start.as_f64() + length.map_or(64.0, |length| song.tempo().beats_at(length));
    let rect =
        Rect::from_x_y_ranges(pointer.view.x_of(start)..=pointer.view.x(end), row.body.y_range());
    let colour = scene.palette.deck(lane);
    ui.painter_at(row.shown()).rect(
        rect,
        3.0,
        colour.gamma_multiply(0.25),
        Stroke::new(1.5, colour),
        StrokeKind::Inside,
    );
}

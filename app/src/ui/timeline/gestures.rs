//! Which tool a press picks up, and what a click does.

use beatloom_formats::model::{Beat, Clip, Id, Item, Note, Span};
use egui::{CursorIcon, Rect, Response, Stroke, StrokeKind, Ui};

use super::layout::{Lane, Layout, Row};
use super::menus::{self, Spot};
use super::ruler::RANGE_STRIP;
use super::tools::{Drag, Pointer, Tool};
use super::{Hit, View};
use crate::editor::ops;
use crate::ui::commands::{Command, ViewCommand};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::panels::{DraggedSong, Tab};
use crate::ui::session::Scene;

/// The timeline as it was just drawn.
pub(super) struct Surface<'a> {
    pub scene: Scene<'a>,
    pub layout: &'a Layout,
    pub hits: &'a [Hit],
    /// One for each of the layout's rows.
    pub lanes: &'a [Response],
    pub ruler: &'a Response,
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
}

impl<'a> Pointer<'a> {
    fn hit(self) -> Option<Hit> {
        self.surface.hits.iter().rfind(|hit| hit.rect.contains(self.place)).copied()
    }

    fn clip(self, lane: &Lane) -> Option<&'a Clip> {
        let mut clips = self.surface.scene.arrangement().clips.iter();
        clips.find(|clip| {
            Some(clip.lane) == lane.deck()
                && (clip.start.as_f64()..clip.end.as_f64()).contains(&self.beats())
        })
    }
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
            surface.lanes.iter().for_each(|lane| {
                _ = lane.context_menu(|ui| menus::show(ui, surface.scene, spot, out))
            });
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
            self.drag = Some(Drag {
                tool,
                origin: (press.view.beats(press.place.x), press.place.y),
                moved: false,
                last: None,
            });
        }
        if let Some(drag) = &mut self.drag {
            drag.update(ui, pointer, out);
            let beyond = place.x - view.across.clamp(place.x);
            if beyond != 0.0 && drag.moved {
                view.scroll_by(beyond.clamp(-60.0, 60.0) * 0.3);
                ui.ctx().request_repaint();
            }
        }
        if let Some(drag) = self.drag.take_if(|_| !input.primary_down()).filter(|drag| !drag.moved)
        {
            click(&drag.tool, pointer, adding, out);
        }
        let Some((row, response)) = rows().find(|(_, response)| response.contains_pointer()) else {
            return;
        };
        if response.double_clicked() && pointer.hit().is_none() {
            double_click(pointer, &row.lane, out);
        }
        if response.double_clicked() && row.lane == Lane::Patterns {
            out.send(Command::View(ViewCommand::Tab(Tab::Patterns)));
        }
        if response.double_clicked() && row.lane == Lane::Markers {
            self.renaming = pointer.hit().map(|hit| hit.id);
            self.added_marker = self.renaming.is_none();
        }
        if response.secondary_clicked() {
            let item = pointer.hit().map(|hit| hit.id);
            out.0.extend(
                item.filter(|id| !surface.scene.is_selected(*id))
                    .map(|id| SessionIntent::Select([id].into()).into()),
            );
            self.menu = Some(Spot {
                item,
                lane: row.lane.clone(),
                deck: pointer.clip(&row.lane).map(|clip| clip.deck),
                beat: pointer.mix_beat(),
            });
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
            None if self.drag.is_none() => hover(ui, pointer, row),
            None => {}
        }
    }
}

fn on_ruler(pointer: Pointer<'_>, adding: bool) -> Tool {
    if pointer.place.y > pointer.surface.ruler.rect.top() + RANGE_STRIP && !adding {
        return Tool::Scrub;
    }
    let near = |beat: Beat| (pointer.view.x_of(beat) - pointer.place.x).abs() < 6.0;
    let anchor = match &pointer.surface.scene.session.transport.range {
        Some(range) if near(range.start) => range.end,
        Some(range) if near(range.end) => range.start,
        _ => pointer.mix_beat(),
    };
    Tool::Range { anchor }
}

fn pick_up(pointer: Pointer<'_>, row: &Row, adding: bool, out: &mut Outbox) -> Tool {
    let scene = pointer.surface.scene;
    // Snapping can land on a note that the pointer only came near.
    let snapped_onto = || {
        if let Lane::Rail(_, rail) = &row.lane {
            scene.project().note_at(rail.id, pointer.note_beat()).filter(|_| !adding)
        } else {
            None
        }
    };
    if let Some((id, edge)) =
        pointer.hit().map(|hit| (hit.id, hit.edge)).or_else(|| Some((snapped_onto()?, None)))
    {
        let others = scene.selection().iter().copied().filter(|other| adding && *other != id);
        if adding || !scene.is_selected(id) {
            out.select(others.chain((!scene.is_selected(id)).then_some(id)));
        }
        if let Some(clip) =
            pointer.clip(&row.lane).filter(|clip| clip.load == id && adding && edge.is_none())
        {
            return Tool::Slip { deck: clip.deck };
        }
        let start = match scene.project().get(id) {
            Some(Item::Marker(marker)) => marker.beat(&scene.arrangement().tempo),
            item => item.and_then(Item::span).unwrap_or_default().start,
        };
        return edge.map_or(Tool::Move { id, start, from: row.lane.clone() }, |edge| {
            Tool::Resize { id, edge }
        });
    }
    match (&row.lane, pointer.clip(&row.lane)) {
        _ if adding => Tool::Box { kept: scene.selection().clone() },
        (Lane::Patterns, _) if let Some(pattern) = scene.session.pattern() => {
            Tool::DrawPlacement { pattern: pattern.id, start: pointer.mix_beat() }
        }
        (Lane::Rail(_, rail), _) => Tool::DrawNote { rail: rail.id, start: pointer.note_beat() },
        (Lane::Automation(_, kind), Some(clip)) if kind.has_length() => {
            Tool::DrawRow { deck: clip.deck, kind: *kind, start: pointer.mix_beat() }
        }
        _ => Tool::Box { kept: Default::default() },
    }
}

fn click(tool: &Tool, pointer: Pointer<'_>, adding: bool, out: &mut Outbox) {
    let scene = pointer.surface.scene;
    let on_clip = match tool {
        _ if adding => return,
        Tool::Move { id, from, .. } => {
            out.select([*id]);
            matches!(from, Lane::Deck(_))
        }
        Tool::Box { .. } | Tool::DrawRow { .. } | Tool::DrawPlacement { .. } => {
            out.select([]);
            true
        }
        _ => false,
    };
    // While the music plays, a click that selects must not also jump.
    if on_clip && !scene.session.transport.is_playing() {
        out.send(SessionIntent::Seek(pointer.mix_beat()));
    }
}

fn double_click(pointer: Pointer<'_>, lane: &Lane, out: &mut Outbox) {
    let arrangement = pointer.surface.scene.arrangement();
    match (lane, pointer.clip(lane)) {
        (Lane::Tempo, _) => out.send(ops::set_tempo(
            pointer.mix_beat(),
            arrangement.tempo.bpm_at(pointer.mix_beat().as_f64()),
        )),
        (Lane::Markers, _) => out.send(ops::add_marker(pointer.mix_beat())),
        (Lane::TempoNotes, _) => out.send(ops::add_note(Note::tempo_step(
            pointer.note_beat(),
            arrangement.note_tempo.bpm_at(pointer.note_beat().as_f64()),
        ))),
        (Lane::Automation(_, kind), Some(clip)) => {
            out.send(ops::add_row(clip.deck, *kind, Span::point(pointer.mix_beat())))
        }
        _ => {}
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
            let (beat, heights) = (pointer.note_beat(), row.body.shrink(3.0).y_range());
            let x = pointer.view.x(scene.arrangement().note_to_master(beat.as_f64()));
            ui.painter_at(row.shown()).rect_filled(
                Rect::from_x_y_ranges(x - 2.0..=x + 2.0, heights),
                1.0,
                scene.palette.subdivision(beat).gamma_multiply(0.4),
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
    // A song is nearly always wanted on a bar line.
    let start = if pointer.unsnapped {
        pointer.mix_beat()
    } else {
        scene.meter().bar_start((pointer.beats() / scene.meter().bar().as_f64()).round() as i64)
    };
    let length = scene.session.song_length(song);
    if released {
        return out.send(ops::add_clip(id, lane, start, length));
    }
    let end = start.as_f64() + length.map_or(64.0, |length| song.tempo().beats_at(length));
    let (rect, colour) = (
        Rect::from_x_y_ranges(pointer.view.x_of(start)..=pointer.view.x(end), row.body.y_range()),
        scene.palette.deck(lane),
    );
    ui.painter_at(row.shown()).rect(
        rect,
        3.0,
        colour.gamma_multiply(0.25),
        Stroke::new(1.5, colour),
        StrokeKind::Inside,
    );
}

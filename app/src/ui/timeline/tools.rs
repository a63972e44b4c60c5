//! What a drag on the timeline is doing. Each tool turns the pointer's place into one preview.

use std::collections::BTreeSet;

use beatloom_formats::model::{Beat, DeckId, Id, Kind, PatternId, RailId, Span};
use egui::{Pos2, Rangef, Rect, Stroke, StrokeKind, Ui, pos2};

use super::View;
use super::gestures::Surface;
use super::layout::Lane;
use super::ruler::coarse_snap;
use crate::editor::ops::{self, Edge, Shift};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::preferences::ClipSnap;

/// The grid that Alt gives: about half a millisecond.
const UNSNAPPED: u32 = 960;
/// A press that moves less than this is a click.
const SLOP: f32 = 4.0;

pub(super) enum Tool {
    Scrub,
    Range {
        anchor: Beat,
    },
    /// Moves the selection so that `start`, where the held item began, lands on the grid.
    Move {
        id: Id,
        start: Beat,
        from: Lane,
    },
    Resize {
        id: Id,
        edge: Edge,
    },
    Slip {
        deck: DeckId,
    },
    DrawNote {
        rail: RailId,
        start: Beat,
    },
    DrawPlacement {
        pattern: PatternId,
        start: Beat,
    },
    DrawRow {
        deck: DeckId,
        kind: Kind,
        start: Beat,
    },
    Box {
        kept: BTreeSet<Id>,
    },
}

pub(super) struct Drag {
    pub tool: Tool,
    /// Where the press was: the beat, so that scrolling does not move it, and the height.
    pub origin: (f64, f32),
    pub moved: bool,
    /// What was last sent, so that a still pointer sends nothing.
    pub last: Option<(Beat, isize)>,
}

/// The pointer on the timeline.
#[derive(Clone, Copy)]
pub(super) struct Pointer<'a> {
    pub surface: &'a Surface<'a>,
    pub view: View,
    pub place: Pos2,
    pub unsnapped: bool,
}

impl Pointer<'_> {
    pub fn beats(self) -> f64 {
        self.view.beats(self.place.x).max(0.0)
    }

    fn division(self) -> u32 {
        if self.unsnapped { UNSNAPPED } else { self.surface.scene.preferences.snap }
    }

    /// For clips, rows and the cursor.
    pub fn snap(self, beats: f64) -> Beat {
        if self.unsnapped {
            Beat::snapped(beats, UNSNAPPED)
        } else {
            coarse_snap(self.view, self.surface.scene.meter(), self.division(), beats)
        }
    }

    fn clip_snap(self, beats: f64) -> Beat {
        let (scene, bars) = match self.surface.scene.preferences.clip_snap {
            ClipSnap::Bar if !self.unsnapped => (self.surface.scene, 1),
            ClipSnap::Phrase if !self.unsnapped => (self.surface.scene, 4),
            _ => return self.snap(beats),
        };
        scene
            .meter()
            .bar_start(bars * (beats / scene.meter().bar_start(bars).as_f64()).round() as i64)
    }

    pub fn mix_beat(self) -> Beat {
        self.snap(self.beats())
    }

    pub fn note_beat(self) -> Beat {
        Beat::snapped(
            self.surface.scene.arrangement().master_to_note(self.beats()),
            self.division(),
        )
    }
}

impl Drag {
    pub fn update(&mut self, ui: &Ui, pointer: Pointer<'_>, out: &mut Outbox) {
        let (scene, layout) = (pointer.surface.scene, pointer.surface.layout);
        let origin = pos2(pointer.view.x(self.origin.0), self.origin.1);
        self.moved |= origin.distance(pointer.place) > SLOP;
        let sideways = (pointer.place.x - origin.x).abs() > SLOP;
        let mut is_new =
            |beat: Beat, lanes: isize| self.last.replace((beat, lanes)) != Some((beat, lanes));
        let mut preview = |op| out.send(SessionIntent::Preview(op));
        match &self.tool {
            Tool::Scrub if is_new(pointer.mix_beat(), 0) => {
                out.send(SessionIntent::Scrub(pointer.mix_beat()))
            }
            Tool::Range { anchor } if is_new(pointer.mix_beat(), 0) => {
                out.send(SessionIntent::SetRange(Some(
                    pointer.mix_beat().min(*anchor)..pointer.mix_beat().max(*anchor),
                )));
            }
            Tool::DrawNote { rail, start } => {
                let other = if sideways { pointer.note_beat() } else { *start };
                if is_new(other, 0) {
                    let span = Span {
                        start: other.min(*start),
                        end: (other != *start).then(|| other.max(*start)),
                    };
                    preview(ops::add_note(scene.session.new_note(*rail, span)));
                }
            }
            _ if !self.moved => {}
            Tool::Move { id, start, from } => {
                let travelled = pointer.view.beats(pointer.place.x) - self.origin.0;
                let arrangement = scene.arrangement();
                let to = match scene.project().note(*id) {
                    _ if !sideways => *start,
                    Some(_) => Beat::snapped(
                        arrangement
                            .master_to_note(arrangement.note_to_master(start.as_f64()) + travelled),
                        pointer.division(),
                    ),
                    None if matches!(from, Lane::Deck(_)) => {
                        pointer.clip_snap(start.as_f64() + travelled)
                    }
                    None => pointer.snap(start.as_f64() + travelled),
                };
                let rail =
                    |lane: &Lane| if let Lane::Rail(place, _) = lane { Some(*place) } else { None };
                let across = |from: Option<usize>, to: Option<usize>| {
                    from.zip(to).map_or(0, |(from, to)| to as isize - from as isize)
                };
                let rails = across(rail(from), layout.nearest(pointer.place.y, rail));
                let lanes = across(
                    from.deck().filter(|_| matches!(from, Lane::Deck(_))),
                    layout.nearest(pointer.place.y, Lane::deck),
                );
                if is_new(to, rails + lanes) {
                    preview(scene.preferences.retiming(ops::move_selected(Shift {
                        beats: to - *start,
                        rails,
                        lanes,
                    })));
                }
            }
            Tool::Slip { deck } => {
                let beats = pointer.snap(pointer.view.beats(pointer.place.x) - self.origin.0);
                if is_new(beats, 0) {
                    // The press, with its Shift, may have deselected the clip.
                    out.select(scene.arrangement().clip(*deck).map(|clip| clip.load));
                    out.send(SessionIntent::Preview(ops::slip_clip(*deck, beats)));
                }
            }
            Tool::Resize { id, edge } => {
                let to = if scene.project().note(*id).is_some() {
                    pointer.note_beat()
                } else {
                    pointer.mix_beat()
                };
                if is_new(to, 0) {
                    let clip = scene.arrangement().clips.iter().find(|clip| clip.load == *id);
                    preview(clip.map_or_else(
                        || ops::resize(*id, *edge, to),
                        |clip| {
                            ops::resize_clip(clip.deck, *edge, pointer.clip_snap(pointer.beats()))
                        },
                    ));
                }
            }
            Tool::DrawRow { deck, kind, start }
                if pointer.mix_beat() != *start && is_new(pointer.mix_beat(), 0) =>
            {
                let first = scene.arrangement().clip(*deck).map_or(Beat::ZERO, |clip| clip.start);
                preview(ops::add_row(
                    *deck,
                    *kind,
                    Span::between(
                        pointer.mix_beat().min(*start).max(first),
                        pointer.mix_beat().max(*start),
                    ),
                ));
            }
            Tool::DrawPlacement { pattern, start } if is_new(pointer.mix_beat(), 0) => {
                preview(ops::place_pattern(
                    *pattern,
                    pointer.mix_beat().min(*start)..pointer.mix_beat().max(*start),
                ));
            }
            Tool::Box { kept } => {
                let (area, accent) =
                    (Rect::from_two_pos(origin, pointer.place), scene.palette.accent);
                ui.painter()
                    .with_clip_rect(ui.max_rect().with_min_x(pointer.view.across.min))
                    .rect(
                        area,
                        0.0,
                        accent.gamma_multiply(0.12),
                        Stroke::new(1.0, accent),
                        StrokeKind::Inside,
                    );
                let inside = boxed(pointer, self.origin.0, area.y_range());
                let selection: BTreeSet<_> = kept.iter().copied().chain(inside).collect();
                if selection != *scene.selection() {
                    out.send(SessionIntent::Select(selection));
                }
            }
            _ => {}
        }
    }
}

/// What lies between the beat `from` and the pointer, in the lanes that `heights` touches.
fn boxed(pointer: Pointer<'_>, from: f64, heights: Rangef) -> Vec<Id> {
    let (scene, to) = (pointer.surface.scene, pointer.view.beats(pointer.place.x));
    let (arrangement, beats) = (scene.arrangement(), [from.min(to), from.max(to)]);
    let lanes: Vec<_> = pointer
        .surface
        .layout
        .rows
        .iter()
        .filter(|row| row.shown().y_range().intersects(heights))
        .map(|row| &row.lane)
        .collect();
    let touches = |span: Span| span.start.as_f64() <= beats[1] && span.last().as_f64() >= beats[0];
    let [first, last] =
        beats.map(|beats| Beat::snapped(arrangement.master_to_note(beats), 1 << 16));
    let notes = scene.project().notes_touching(first, last).filter(|(_, note)| {
        lanes.iter().any(|lane| {
            if note.is_tempo() {
                **lane == Lane::TempoNotes
            } else {
                matches!(lane, Lane::Rail(_, rail) if rail.id == note.rail)
            }
        })
    });
    let rows = scene.project().mix().filter(|(_, row)| {
        let clip = || arrangement.clip(row.deck);
        match row.kind() {
            Kind::Tempo => touches(row.span) && lanes.contains(&&Lane::Tempo),
            Kind::Load => clip().is_some_and(|clip| {
                touches(Span::between(clip.start, clip.end))
                    && lanes.contains(&&Lane::Deck(clip.lane))
            }),
            kind => {
                touches(row.span)
                    && clip()
                        .is_some_and(|clip| lanes.contains(&&Lane::Automation(clip.lane, kind)))
            }
        }
    });
    let placed = arrangement
        .placements
        .iter()
        .filter(|(_, placed)| touches(placed.span()) && lanes.contains(&&Lane::Patterns));
    notes.map(|(id, _)| id).chain(rows.map(|(id, _)| id)).chain(placed.map(|(id, _)| *id)).collect()
}

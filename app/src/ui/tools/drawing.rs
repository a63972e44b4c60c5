//! Drawing new notes, rows and placements.

use beatloom_formats::model::{Beat, DeckId, Kind, MixBeat, NoteBeat, PatternId, RailId, Span};

use super::box_select::BoxSelect;
use super::stroke::{Latest, Spot, Stroke, Tool, deselect_and_seek};
use crate::editor::ops;
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;

pub struct DrawNote {
    rail: RailId,
    latest: Latest<NoteBeat>,
}

impl DrawNote {
    pub fn new(rail: RailId) -> Self {
        Self { rail, latest: Latest::default() }
    }
}

impl Tool for DrawNote {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let pressed = stroke.from.note_beat();
        let other = if stroke.is_along { stroke.to.note_beat() } else { pressed };
        if self.latest.is_new(other) {
            let span = Span {
                start: other.min(pressed).0,
                end: (other != pressed).then(|| other.max(pressed).0),
            };
            out.preview(ops::put_note(
                scene.session.new_note(self.rail, span),
                scene.preferences.snap,
            ));
        }
    }
}

/// Draws a note for as long as the drag keeps to its rail, and is a box once it has left it.
pub struct DrawOrBox {
    draw: Option<DrawNote>,
    select: BoxSelect,
}

impl DrawOrBox {
    pub fn new(rail: RailId) -> Self {
        Self { draw: Some(DrawNote::new(rail)), select: BoxSelect::default() }
    }
}

impl Tool for DrawOrBox {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let has_left = stroke.has_moved && stroke.lanes.len() > 1;
        match &mut self.draw {
            Some(_) if has_left => {
                self.draw = None;
                out.send(SessionIntent::TakeBack);
            }
            Some(draw) => draw.drag(stroke, scene, out),
            None => self.select.drag(stroke, scene, out),
        }
    }

    fn shows_a_box(&self) -> bool {
        self.draw.is_none()
    }
}

pub struct DrawRow {
    deck: DeckId,
    kind: Kind,
    latest: Latest<MixBeat>,
}

impl DrawRow {
    pub fn new(deck: DeckId, kind: Kind) -> Self {
        Self { deck, kind, latest: Latest::default() }
    }
}

impl Tool for DrawRow {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let [pressed, now] = [stroke.from, stroke.to].map(|spot| spot.mix_beat(scene));
        if stroke.has_moved && now != pressed && self.latest.is_new(now) {
            let earliest =
                scene.arrangement().clip(self.deck).map_or(Beat::ZERO, |clip| clip.start);
            let span = Span::between(now.min(pressed).0.max(earliest), now.max(pressed).0);
            out.preview(ops::add_row(self.deck, self.kind, span));
        }
    }

    fn click(&self, at: Spot, scene: Scene<'_>, out: &mut Outbox) {
        deselect_and_seek(at, scene, out);
    }
}

pub struct DrawPlacement {
    pattern: PatternId,
    latest: Latest<MixBeat>,
}

impl DrawPlacement {
    pub fn new(pattern: PatternId) -> Self {
        Self { pattern, latest: Latest::default() }
    }
}

impl Tool for DrawPlacement {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let [pressed, now] = [stroke.from, stroke.to].map(|spot| spot.mix_beat(scene));
        if stroke.has_moved && self.latest.is_new(now) {
            out.preview(ops::place_pattern(self.pattern, now.min(pressed).0..now.max(pressed).0));
        }
    }

    fn click(&self, at: Spot, scene: Scene<'_>, out: &mut Outbox) {
        deselect_and_seek(at, scene, out);
    }
}

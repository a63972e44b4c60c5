//! Drawing new notes, rows and placements.

use beatloom_formats::model::{Beat, DeckId, Kind, MixBeat, NoteBeat, PatternId, RailId, Span};

use super::stroke::{Latest, Spot, Stroke, Tool, deselect_and_seek};
use crate::editor::ops;
use crate::ui::intent::Outbox;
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
            out.preview(ops::add_note(scene.session.new_note(self.rail, span)));
        }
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

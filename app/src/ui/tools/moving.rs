//! Moving, resizing and slipping what is there.

use super::joining::Cues;
use beatloom_formats::model::{Beat, DeckId, Id, Item, MixBeat};

use super::stroke::{Latest, Spot, Stroke, Tool};
use crate::editor::ops::{self, Edge, Shift};
use crate::ui::intent::Outbox;
use crate::ui::scene::Scene;

#[derive(Clone, Copy, PartialEq)]
enum Held {
    Note,
    Event,
    Clip,
    Row,
}

impl Held {
    fn of(id: Id, scene: Scene<'_>) -> Self {
        if scene.project().get(id).is_some_and(|item| item.as_note().is_some()) {
            Self::Note
        } else if matches!(scene.project().get(id), Some(Item::Timing(_))) {
            Self::Event
        } else if scene.arrangement().clips.iter().any(|clip| clip.load == id) {
            Self::Clip
        } else {
            Self::Row
        }
    }
}

/// Moves the selection so that the item that is held lands on the grid.
pub struct Move {
    id: Id,
    held: Held,
    /// The beat of the held item that snaps, by its own clock, as it was at the press.
    anchor: Beat,
    /// Of the clips that stay.
    cues: Cues,
    latest: Latest<Shift>,
}

impl Move {
    /// Takes hold of `id` as a press does: it becomes the selection, or with `adding` joins or leaves it.
    pub fn pick_up(id: Id, adding: bool, scene: Scene<'_>, out: &mut Outbox) -> Self {
        if adding || !scene.is_selected(id) {
            let others = scene.selection().iter().copied().filter(|other| adding && *other != id);
            out.select(others.chain((!scene.is_selected(id)).then_some(id)));
        }
        Self {
            id,
            held: Held::of(id, scene),
            anchor: scene.session.editor.anchor_of(id),
            cues: match Held::of(id, scene) {
                Held::Note | Held::Event => Cues::default(),
                _ => {
                    Cues::of(scene, scene.arrangement().clips.iter().filter(|clip| clip.load != id))
                }
            },
            latest: Latest::default(),
        }
    }
}

impl Tool for Move {
    fn drag(
        &mut self,
        Stroke { from, to, has_moved, is_along, .. }: &Stroke,
        scene: Scene<'_>,
        out: &mut Outbox,
    ) {
        let bars = &scene.arrangement().bars;
        let in_mix = self.anchor.as_f64() + to.mix_beats - from.mix_beats;
        let target = match self.held {
            _ if !is_along => self.anchor,
            Held::Note | Held::Event => {
                Beat::snapped(self.anchor.as_f64() + to.note_beats - from.note_beats, to.note_snap)
            }
            _ if let Some(cue) = self.cues.near(in_mix, *to) => cue,
            Held::Clip => to.clip_snap.nearest(in_mix, bars).0,
            Held::Row => to.row_snap.nearest(in_mix, bars).0,
        };
        let across = |from: Option<usize>, to: Option<usize>| {
            from.zip(to).map_or(0, |(from, to)| to as isize - from as isize)
        };
        let shift = Shift {
            beats: target - self.anchor,
            rails: if self.held == Held::Note { across(from.rail, to.rail) } else { 0 },
            lanes: if self.held == Held::Clip { across(from.deck, to.deck) } else { 0 },
        };
        if *has_moved && self.latest.is_new(shift) {
            out.preview(ops::move_selected(shift));
        }
    }

    fn click(&self, at: Spot, scene: Scene<'_>, out: &mut Outbox) {
        out.select([self.id]);
        // While the music plays, a click that selects must not also jump.
        if self.held == Held::Clip && !scene.session.transport.is_playing() {
            let own = Cues::of(
                scene,
                scene.arrangement().clips.iter().filter(|clip| clip.load == self.id),
            );
            out.seek(own.near(at.mix_beats, at).map_or(at.mix_beat(scene), MixBeat));
        }
    }
}

pub struct Resize {
    id: Id,
    edge: Edge,
    latest: Latest<Beat>,
}

impl Resize {
    pub fn new(id: Id, edge: Edge) -> Self {
        Self { id, edge, latest: Latest::default() }
    }
}

impl Tool for Resize {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let to = match Held::of(self.id, scene) {
            Held::Note => stroke.to.note_beat().0,
            _ => stroke.to.mix_beat(scene).0,
        };
        if stroke.has_moved && self.latest.is_new(to) {
            out.preview(ops::resize(self.id, self.edge, to));
        }
    }
}

/// Slides a song under its clip.
pub struct Slip {
    deck: DeckId,
    latest: Latest<Beat>,
}

impl Slip {
    pub fn new(deck: DeckId) -> Self {
        Self { deck, latest: Latest::default() }
    }
}

impl Tool for Slip {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let bars = &scene.arrangement().bars;
        let origin = bars.start(0);
        let beats = stroke
            .to
            .row_snap
            .nearest(origin.as_f64() + stroke.to.mix_beats - stroke.from.mix_beats, bars)
            .0
            - origin;
        if stroke.has_moved && self.latest.is_new(beats) {
            // The press, with its Shift, may have deselected the clip.
            out.select(scene.arrangement().clip(self.deck).map(|clip| clip.load));
            out.preview(ops::slip_clip(self.deck, beats));
        }
    }
}

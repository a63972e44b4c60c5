//! Dragging the playhead and the range.

use beatloom_formats::model::MixBeat;

use super::stroke::{Latest, Stroke, Tool};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;

#[derive(Default)]
pub struct Scrub(Latest<MixBeat>);

impl Tool for Scrub {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let beat = stroke.to.mix_beat(scene);
        if self.0.is_new(beat) {
            out.send(SessionIntent::Scrub(beat.into()));
        }
    }
}

pub struct SetRange {
    anchor: MixBeat,
    latest: Latest<MixBeat>,
}

impl SetRange {
    /// The range runs from `anchor` to the pointer.
    pub fn new(anchor: MixBeat) -> Self {
        Self { anchor, latest: Latest::default() }
    }
}

impl Tool for SetRange {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        let beat = stroke.to.mix_beat(scene);
        if self.latest.is_new(beat) {
            out.send(SessionIntent::SetRange(Some(beat.min(self.anchor)..beat.max(self.anchor))));
        }
    }
}

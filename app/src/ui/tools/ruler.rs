//! Dragging the playhead and the range.

use beatloom_formats::model::MixBeat;

use super::box_select::BoxSelect;
use super::stroke::{Latest, Spot, Stroke, Tool};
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

/// Sets the range along the bar numbers, and is a box once it reaches the rails.
pub struct RangeOrBox {
    range: Option<SetRange>,
    select: BoxSelect,
}

impl RangeOrBox {
    pub fn new(anchor: MixBeat) -> Self {
        Self { range: Some(SetRange::new(anchor)), select: BoxSelect::default() }
    }
}

impl Tool for RangeOrBox {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        if self.range.take_if(|_| !stroke.lanes.is_empty()).is_some() {
            out.send(SessionIntent::SetRange(None));
        }
        match &mut self.range {
            Some(range) => range.drag(stroke, scene, out),
            None => self.select.drag(stroke, scene, out),
        }
    }

    fn click(&self, at: Spot, scene: Scene<'_>, out: &mut Outbox) {
        self.select.click(at, scene, out);
    }

    fn shows_a_box(&self) -> bool {
        self.range.is_none()
    }
}

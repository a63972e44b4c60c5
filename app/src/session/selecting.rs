//! What else changes when something is selected.

use std::collections::BTreeSet;

use beatloom_formats::model::{Id, Item};

use super::{Points, Session};
use crate::editor::{Place, ops};

impl Session {
    pub fn select(&mut self, ids: BTreeSet<Id>) {
        self.sequencer.step_picked = false;
        self.points = None;
        if let Some(Item::Placement(placement)) =
            ids.first().and_then(|id| self.editor.project().get(*id))
        {
            self.sequencer.pattern = Some(placement.pattern);
        }
        self.editor.select(ids);
        if self.is_charting() {
            self.editor.select_only_notes();
        }
    }

    /// With the rows between them, or the row that a lone point is on.
    pub fn select_points(&mut self, points: Points) {
        let Some(clip) = self.editor.arrangement().clip(points.control.deck) else { return };
        let (first, last) = points.beats.clone().into_inner();
        let rows = clip.rows.iter().filter(|(_, row)| {
            row.kind() == points.control.kind && first <= row.span.start && row.span.last() <= last
        });
        let lone = if first == last { ops::row_at(clip, points.control.kind, first) } else { None };
        self.editor.select(rows.map(|(id, _)| *id).chain(lone).collect::<Vec<_>>());
        self.points = Some(points);
    }

    /// Brings the item's chart into view first. Returns where it is.
    pub fn select_in_its_chart(&mut self, id: Id) -> Option<Place> {
        self.points = None;
        let place = self.editor.project().get(id).and_then(Place::of);
        if let Some(chart) = place.and_then(|place| place.chart) {
            self.editor.view(chart);
        }
        self.editor.select([id]);
        place
    }
}

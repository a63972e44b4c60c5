//! Selecting with a box.

use std::collections::BTreeSet;

use beatloom_formats::model::{Beat, Id, Kind, Note, NoteBeat, Span};

use super::lane::Lane;
use super::stroke::{Spot, Stroke, Tool, deselect_and_seek};
use crate::editor::ops::selectable_events;
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;

#[derive(Default)]
pub struct BoxSelect {
    /// What stays selected beside what is in the box.
    pub kept: BTreeSet<Id>,
}

impl Tool for BoxSelect {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        if !stroke.has_moved {
            return;
        }
        let inside = notes_in(stroke, scene)
            .into_iter()
            .chain(rows_in(stroke, scene))
            .chain(events_in(stroke, scene));
        let selection: BTreeSet<_> = self.kept.iter().copied().chain(inside).collect();
        if selection != *scene.selection() {
            out.send(SessionIntent::Select(selection));
        }
    }

    fn click(&self, at: Spot, scene: Scene<'_>, out: &mut Outbox) {
        deselect_and_seek(at, scene, out);
    }

    fn shows_a_box(&self) -> bool {
        true
    }
}

fn notes_in(Stroke { from, to, lanes, .. }: &Stroke, scene: Scene<'_>) -> Vec<Id> {
    let [first, last] = [from.note_beats.min(to.note_beats), from.note_beats.max(to.note_beats)]
        .map(|beats| NoteBeat(Beat::snapped(beats, 1 << 16)));
    let is_in = |lane: &Lane, note: &Note| match lane {
        Lane::TempoNotes => note.is_tempo(),
        Lane::Rail(_, rail) => rail.id == note.rail && !note.is_tempo(),
        _ => false,
    };
    let unjudged = scene
        .chart()
        .unjudged_notes()
        .filter(|(_, note)| note.start() <= last && note.last() >= first);
    let notes = scene.chart().notes_touching(first, last).chain(unjudged);
    notes.filter(|(_, note)| lanes.iter().any(|lane| is_in(lane, note))).map(|(id, _)| id).collect()
}

fn events_in(Stroke { from, to, lanes, .. }: &Stroke, scene: Scene<'_>) -> Vec<Id> {
    let beats = from.note_beats.min(to.note_beats)..=from.note_beats.max(to.note_beats);
    if !lanes.contains(&Lane::Timing) {
        return Vec::new();
    }
    let events = selectable_events(scene.chart());
    events.filter(|(_, event)| beats.contains(&event.beat.as_f64())).map(|(id, _)| id).collect()
}

fn rows_in(Stroke { from, to, lanes, .. }: &Stroke, scene: Scene<'_>) -> Vec<Id> {
    let arrangement = scene.arrangement();
    let touches = |span: Span| {
        span.start.as_f64() <= from.mix_beats.max(to.mix_beats)
            && span.last().as_f64() >= from.mix_beats.min(to.mix_beats)
    };
    let rows =
        scene.project().mix().filter(|(_, row)| match (row.kind(), arrangement.clip(row.deck)) {
            (Kind::Tempo, _) => touches(row.span) && lanes.contains(&Lane::Tempo),
            (Kind::Load, Some(clip)) => {
                touches(Span::between(clip.start, clip.end))
                    && lanes.contains(&Lane::Deck(clip.lane))
            }
            (kind, Some(clip)) => {
                touches(row.span) && lanes.contains(&Lane::Automation(clip.lane, kind))
            }
            (_, None) => false,
        });
    let placed = arrangement
        .placements
        .iter()
        .filter(|(_, placed)| touches(placed.span()) && lanes.contains(&Lane::Patterns));
    rows.map(|(id, _)| id).chain(placed.map(|(id, _)| *id)).collect()
}

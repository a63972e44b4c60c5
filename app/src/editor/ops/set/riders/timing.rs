//! Putting the charts' lasting timing right once their notes have ridden.

use std::collections::{BTreeSet, HashMap};

use beatloom_formats::model::{
    Beat, Cadence, CadenceKind, Item, NoteBeat, Project, SongName, TimingEvent,
};

use super::{Ride, Territory};
use crate::editor::Draft;

impl Ride<'_> {
    /// Each song's chart begins with its own scroll speed and signature, whatever came before.
    pub(super) fn restate_timing(&self, draft: &mut Draft) {
        let lasts = |event: &TimingEvent| {
            matches!(event.cadence, Cadence::Scroll(_) | Cadence::Signature(_))
        };
        let mut spares: HashMap<&SongName, Vec<TimingEvent>> = HashMap::new();
        let project = draft.project().clone();
        for (_, spare) in project.spares() {
            if let Item::Timing(event) = &spare.item.starting_on(spare.beat) {
                spares.entry(&spare.song).or_default().push(TimingEvent::clone(event));
            }
        }
        let stored = project.timing_events().map(|(_, event)| &**event);
        let tracks: BTreeSet<_> = stored
            .chain(spares.values().flatten())
            .filter(|event| lasts(event))
            .map(|event| (event.chart, event.cadence.kind()))
            .collect();
        for (owner, kind) in tracks {
            let chart = owner.unwrap_or_default();
            let usual = if kind == CadenceKind::Scroll {
                Cadence::Scroll(1.0)
            } else {
                Cadence::Signature(project.settings().meter)
            };
            let is_of_track =
                |event: &&TimingEvent| event.chart == owner && event.cadence.kind() == kind;
            let in_force = |project: &Project, beat: Beat| {
                latest(project.timing_events().map(|(_, event)| &**event).filter(is_of_track), beat)
            };
            // One that was stated for a border is not needed where the song's own events say the same.
            let borders: Vec<Beat> = self
                .old
                .iter()
                .skip(1)
                .map(|old| self.clocks.to_old_note(chart, old.beats.start))
                .collect();
            for (id, event) in project.timing_events().filter(|(_, event)| is_of_track(&&***event))
            {
                let was_on_a_border = matches!(self.rework.before.get(id), Some(Item::Timing(old)) if borders.contains(&old.beat.0));
                if was_on_a_border
                    && in_force(draft.project(), event.beat.0.previous_line(1 << 16))
                        == Some(event.cadence)
                {
                    draft.remove(id);
                }
            }
            for new in &self.new {
                let start = self.clocks.to_new_note(chart, new.beats.start);
                let skipped = spares.get(&new.clip.name).into_iter().flatten().filter(is_of_track);
                let as_before = |old: &Territory<'_>| {
                    let beat =
                        old.places_of(new.song_beat(new.beats.start), &old.beats).first().copied();
                    in_force(
                        &self.rework.before,
                        self.clocks.to_old_note(chart, beat.unwrap_or(old.beats.start)),
                    )
                };
                let wanted = match self.predecessor(new) {
                    Some(old)
                        if old.song_beat(old.beats.start) <= new.song_beat(new.beats.start) =>
                    {
                        as_before(old)
                    }
                    old => {
                        latest(skipped, new.song_beat(new.beats.start)).or(old.and_then(as_before))
                    }
                };
                let has_its_own = draft
                    .project()
                    .timing_events()
                    .any(|(_, event)| is_of_track(&&**event) && event.beat.0 == start);
                if !has_its_own
                    && in_force(draft.project(), start).unwrap_or(usual) != wanted.unwrap_or(usual)
                {
                    let mut event = TimingEvent::new(NoteBeat(start), wanted.unwrap_or(usual));
                    event.chart = owner;
                    draft.add(event);
                }
            }
        }
    }

    /// The charts' first bar goes with the first song, and no note may come before it.
    pub(super) fn keep_origin_first(&self, draft: &mut Draft) {
        let origin = draft.project().origin();
        let moved = match (self.old.first(), self.new.first()) {
            _ if origin != self.rework.before.origin() => return,
            (Some(old), Some(new))
                if old.clip.load == new.clip.load && origin.0 > old.clip.start =>
            {
                self.carry_of(old).apply(origin.0)
            }
            (Some(old), Some(new)) if old.clip.load == new.clip.load => {
                if new.clip.start < origin.0 { Beat::ZERO } else { origin.0 }
            }
            _ => Beat::ZERO,
        };
        let wanted = NoteBeat(moved.max(Beat::ZERO));
        if wanted != origin {
            let mut info = draft.project().song_info();
            info.origin = wanted;
            draft.change_project(|project| project.set_song_info(info));
        }
    }
}

fn latest<'a>(events: impl Iterator<Item = &'a TimingEvent>, beat: Beat) -> Option<Cadence> {
    events
        .filter(|event| event.beat.0 <= beat)
        .max_by_key(|event| event.beat)
        .map(|event| event.cadence)
}

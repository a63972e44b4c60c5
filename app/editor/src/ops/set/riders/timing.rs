//! Putting the charts' lasting timing right once their notes have ridden.

use std::collections::{BTreeSet, HashMap};

use beatloom_formats::model::{
    Beat, ChartId, Id, Item, NoteBeat, Project, SongName, TimingChange, TimingEvent, TimingKind,
};

use super::{Ride, Territory};
use crate::Draft;

/// The events of one kind in one timing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Track {
    /// `None` for the timing that the charts share.
    owner: Option<ChartId>,
    kind: TimingKind,
}

impl Track {
    fn of(event: &TimingEvent) -> Self {
        Self { owner: event.chart, kind: event.cadence.kind() }
    }

    fn chart(self) -> ChartId {
        self.owner.unwrap_or_default()
    }

    fn events(self, project: &Project) -> impl Iterator<Item = (Id, &TimingEvent)> {
        let events = project.timing_events().map(|(id, event)| (id, &**event));
        events.filter(move |(_, event)| Self::of(event) == self)
    }

    fn in_force(self, project: &Project, beat: Beat) -> Option<TimingChange> {
        latest(self.events(project).map(|(_, event)| event), beat)
    }
}

impl Ride<'_> {
    /// Each song's chart begins with its own scroll speed and signature, whatever came before.
    pub(super) fn restate_timing(&self, draft: &mut Draft) {
        let project = draft.project().clone();
        let mut parked_items: HashMap<&SongName, Vec<TimingEvent>> = HashMap::new();
        for (_, parked) in project.parked_items() {
            if let Item::Timing(event) = &parked.item.starting_on(parked.beat) {
                parked_items.entry(&parked.song).or_default().push(TimingEvent::clone(event));
            }
        }
        let events = project
            .timing_events()
            .map(|(_, event)| &**event)
            .chain(parked_items.values().flatten());
        let tracks: BTreeSet<Track> = events.map(Track::of).collect();
        for track in tracks {
            let usual = match track.kind {
                TimingKind::Scroll => TimingChange::Scroll(1.0),
                TimingKind::Signature => TimingChange::Signature(project.settings().meter),
                _ => continue,
            };
            self.drop_restatements(draft, track);
            for new in &self.new {
                let start = self.clocks.to_new_note(track.chart(), new.beats.start);
                let skipped = parked_items.get(&new.clip.name).map_or(&[][..], Vec::as_slice);
                let wanted = self.opening_of(new, track, skipped).unwrap_or(usual);
                let has_its_own =
                    track.events(draft.project()).any(|(_, event)| event.beat.0 == start);
                if !has_its_own && track.in_force(draft.project(), start).unwrap_or(usual) != wanted
                {
                    let mut event = TimingEvent::new(NoteBeat(start), wanted);
                    event.chart = track.owner;
                    draft.add(event);
                }
            }
        }
    }

    /// One that was stated for a border is not needed where the song's own events say the same.
    fn drop_restatements(&self, draft: &mut Draft, track: Track) {
        let later_songs = self.old.iter().skip(1);
        let borders: Vec<Beat> = later_songs
            .map(|old| self.clocks.to_old_note(track.chart(), old.beats.start))
            .collect();
        for (id, event) in track.events(&draft.project().clone()) {
            let was_on_a_border = matches!(self.rework.before.get(id), Some(Item::Timing(old)) if borders.contains(&old.beat.0));
            let just_before = event.beat.0.previous_line(1 << 16);
            if was_on_a_border
                && track.in_force(draft.project(), just_before) == Some(event.cadence)
            {
                draft.remove(id);
            }
        }
    }

    /// What is in force where the song now begins. `skipped` are its events that are not played.
    fn opening_of(
        &self,
        new: &Territory<'_>,
        track: Track,
        skipped: &[TimingEvent],
    ) -> Option<TimingChange> {
        let first = new.song_beat(new.beats.start);
        let as_before = |old: &Territory<'_>| {
            let beat = old.places_of(first, &old.beats).first().copied().unwrap_or(old.beats.start);
            track.in_force(&self.rework.before, self.clocks.to_old_note(track.chart(), beat))
        };
        match self.predecessor(new) {
            Some(old) if old.song_beat(old.beats.start) <= first => as_before(old),
            old => latest(skipped.iter().filter(|event| Track::of(event) == track), first)
                .or(old.and_then(as_before)),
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

fn latest<'a>(events: impl Iterator<Item = &'a TimingEvent>, beat: Beat) -> Option<TimingChange> {
    events
        .filter(|event| event.beat.0 <= beat)
        .max_by_key(|event| event.beat)
        .map(|event| event.cadence)
}

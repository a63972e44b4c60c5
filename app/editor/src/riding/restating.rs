//! Each song's chart begins with its own scroll speed and signature, whatever came before it.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use beatloom_formats::model::{
    Beat, ChartId, Id, Item, NoteBeat, Project, SongName, SpeedChange, TimingChange, TimingEvent,
    TimingKind,
};

use super::Ride;
use super::clock::Clocks;

/// The events of one kind in one timing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Track {
    /// `None` for the timing that the charts share.
    owner: Option<ChartId>,
    kind: TimingKind,
}

/// A track's events by their beats.
type Events = BTreeMap<Beat, (Id, TimingChange)>;

impl Track {
    fn of(event: &TimingEvent) -> Self {
        Self { owner: event.chart, kind: event.cadence.kind() }
    }

    fn events(self, project: &Project) -> Events {
        let own = project.timing_events().filter(|(_, event)| Self::of(event) == self);
        own.map(|(id, event)| (event.beat.0, (id, event.cadence))).collect()
    }
}

fn in_force(events: &Events, beat: Beat) -> Option<TimingChange> {
    events.range(..=beat).next_back().map(|(_, (_, change))| *change)
}

/// The first bar line of a song that starts at `start`, if earlier signatures have shifted the count.
fn lost_bar_line(project: &Project, events: &Events, start: Beat) -> Option<Beat> {
    let bar = project.settings().meter.bar();
    let origin = project.origin().0;
    let line = origin - bar * Beat::new(((origin - start) / bar).floor(), 1);
    let (since, (_, TimingChange::Signature(meter))) = events.range(..=line).next_back()? else {
        return None;
    };
    let is_in_step =
        *meter == project.settings().meter && ((line - *since) / bar).denominator() == 1;
    (*since < start && !is_in_step).then_some(line)
}

impl Ride<'_> {
    pub(super) fn restate_timing(&self, project: &mut Project, clocks: &Clocks) {
        let mut parked: HashMap<SongName, BTreeMap<Track, Events>> = HashMap::new();
        let mut tracks: BTreeSet<Track> =
            project.timing_events().map(|(_, event)| Track::of(event)).collect();
        for (id, item) in project.parked_items() {
            if let Item::Timing(event) = &item.item {
                let of_song = parked.entry(item.song.clone()).or_default();
                of_song.entry(Track::of(event)).or_default().insert(item.beat, (id, event.cadence));
                tracks.insert(Track::of(event));
            }
        }
        for track in tracks {
            let usual = match track.kind {
                TimingKind::Scroll => TimingChange::Scroll(1.0),
                TimingKind::Speed => TimingChange::Speed(SpeedChange::USUAL),
                TimingKind::Kiai => TimingChange::Kiai(false),
                TimingKind::Samples => TimingChange::Samples(Default::default()),
                TimingKind::Signature => TimingChange::Signature(project.settings().meter),
                _ => continue,
            };
            self.drop_restatements(project, track, usual);
            let old_events = track.events(&self.before.project);
            let mut events = track.events(project);
            for (index, new) in self.new.iter().enumerate() {
                if self.move_into(index).is_some_and(|step| step.stays) {
                    continue;
                }
                let start = clocks.to_note(clocks.chart_for(track.owner), new.beats.start);
                let skipped = parked.get(&new.clip.name).and_then(|tracks| tracks.get(&track));
                let wanted = self.opening_of(index, track, &old_events, skipped).unwrap_or(usual);
                let differs = in_force(&events, start).unwrap_or(usual) != wanted;
                let line =
                    if wanted == usual { lost_bar_line(project, &events, start) } else { None };
                for beat in differs.then_some(start).into_iter().chain(line) {
                    if let Entry::Vacant(place) = events.entry(beat) {
                        let mut event = TimingEvent::new(NoteBeat(beat), wanted);
                        event.chart = track.owner;
                        place.insert((project.add(event), wanted));
                    }
                }
            }
        }
    }

    /// One that was stated for a border is not needed where the song's own events say the same.
    fn drop_restatements(&self, project: &mut Project, track: Track, usual: TimingChange) {
        let chart = self.old_clocks.chart_for(track.owner);
        let borders: BTreeSet<Beat> = self
            .old
            .iter()
            .skip(1)
            .map(|old| self.old_clocks.to_note(chart, old.beats.start))
            .collect();
        let mut before = usual;
        for (id, change) in track.events(project).into_values() {
            let was_on_a_border = matches!(self.before.project.get(id), Some(Item::Timing(old)) if borders.contains(&old.beat.0));
            if was_on_a_border && before == change {
                project.set(id, None);
            }
            before = change;
        }
    }

    /// What is in force where territory `new` begins. `skipped` are its events that are not played.
    fn opening_of(
        &self,
        new: usize,
        track: Track,
        old_events: &Events,
        skipped: Option<&Events>,
    ) -> Option<TimingChange> {
        let first = self.new[new].song_beat(self.new[new].beats.start);
        let from_skipped = skipped.and_then(|events| in_force(events, first));
        let Some(old) = self.move_into(new).map(|step| &self.old[step.old]) else {
            return from_skipped;
        };
        let beat =
            old.places_of(first).find(|place| old.beats.contains(place)).unwrap_or(old.beats.start);
        let as_before = in_force(
            old_events,
            self.old_clocks.to_note(self.old_clocks.chart_for(track.owner), beat),
        );
        if old.song_beat(old.beats.start) <= first { as_before } else { from_skipped.or(as_before) }
    }
}

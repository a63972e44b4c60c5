//! Sorts the changed items of two states into the differences that a user would name.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::Hash;

use beatloom_formats::model::{Beat, DeckId, Item, TimingChange};

use super::layout::{Layout, group_of, row_of};
use super::likeness::Slot;
use super::{
    Alignment, Difference, Entry, Group, Owner, Patch, Snapshot, Subject, ValueChange, is_same,
    is_timing, values,
};
use crate::Place;
use crate::line::Control;
use crate::riding::is_rider;

/// Changes of timing that are no further apart than this are one ramp, or one stop and its rows.
const TIMING_REACH: Beat = Beat::whole(1);

struct Sorter<'a> {
    /// With its riders over the newer mix.
    old: &'a Snapshot,
    new: &'a Snapshot,
    alignment: &'a Alignment<'a>,
    /// What is still to be sorted.
    rest: Patch,
    found: Vec<Difference>,
}

/// `carried` is `old` with its riders over the mix of `new`.
pub(super) fn differences(old: &Snapshot, carried: &Snapshot, new: &Snapshot) -> Vec<Difference> {
    let mut rest = Patch::of(&old.edit_to(new), &old.project, &new.project);
    // A join is compared as its rows have it, whether it is stored or not.
    rest.take(|item| is_rider(item) || matches!(item, Item::Join(_)));
    let alignment = Alignment::between(old, new);
    let found = Layout { alignment: &alignment, old, new }.differences(&mut rest);
    rest.old = rest.old.iter().filter_map(|entry| alignment.apply(entry)).collect();
    if carried.project.origin() == new.project.origin() {
        rest.values
            .retain(|value| (value.owner, &value.keys()[..]) != (Owner::SongInfo, &["origin"]));
    }
    rest.append(Patch::of(&carried.edit_to(new), &carried.project, &new.project).take(is_rider));

    let mut sorter = Sorter { old: carried, new, alignment: &alignment, rest, found };
    sorter.cancel_what_is_the_same();
    sorter.values();
    sorter.songs();
    sorter.lines();
    sorter.timing();
    sorter.items();
    sorter.found
}

/// Takes out each old and new item that have one key and that `fit`.
fn take_pairs<K: Eq + Hash>(
    patch: &mut Patch,
    key: impl Fn(&Entry) -> Option<K>,
    fit: impl Fn(&Item, &Item) -> bool,
) -> Vec<[Entry; 2]> {
    let places: HashMap<K, usize> = patch
        .new
        .iter()
        .enumerate()
        .filter_map(|(place, entry)| Some((key(entry)?, place)))
        .collect();
    let mut new: Vec<Option<Entry>> = patch.new.drain(..).map(Some).collect();
    let mut pairs = Vec::new();
    for old in std::mem::take(&mut patch.old) {
        let place = key(&old).and_then(|key| places.get(&key));
        match place.and_then(|place| new[*place].take_if(|new| fit(&old.item, &new.item))) {
            Some(new) => pairs.push([old, new]),
            None => patch.old.push(old),
        }
    }
    patch.new = new.into_iter().flatten().collect();
    pairs
}

/// Patches of the items that overlap or touch, where each lasts until `reach` says.
fn clusters(patch: Patch, reach: impl Fn(&Item, Place) -> Beat) -> Vec<Patch> {
    let old = patch.old.into_iter().map(|entry| (entry, false));
    let new = patch.new.into_iter().map(|entry| (entry, true));
    let mut entries: Vec<_> = old.chain(new).collect();
    entries.sort_by_key(|(entry, _)| Place::of(&entry.item).map(|place| place.start.beat()));
    let mut clusters: Vec<Patch> = Vec::new();
    let mut reached = None;
    for (entry, is_new) in entries {
        let Some(place) = Place::of(&entry.item) else { continue };
        if reached < Some(place.start.beat()) {
            clusters.push(Patch::default());
        }
        reached = reached.max(Some(reach(&entry.item, place)));
        if let Some(cluster) = clusters.last_mut() {
            if is_new { &mut cluster.new } else { &mut cluster.old }.push(entry);
        }
    }
    clusters
}

impl Sorter<'_> {
    fn cancel_what_is_the_same(&mut self) {
        take_pairs(&mut self.rest, |entry| Some(entry.id), is_same);
        take_pairs(&mut self.rest, |entry| Slot::of(&entry.item), is_same);
        // Two branches can each make a pattern with one number.
        let patterns = |old: &Item, _: &Item| matches!(old, Item::Pattern(_));
        for [old, new] in take_pairs(&mut self.rest, |entry| Slot::of(&entry.item), patterns) {
            if let Some(owner) = Owner::of(&old.item) {
                let [old, new] = [old, new].map(|entry| owner.tree_of(Some(&entry.item), &[]));
                self.rest.values.extend(values::between(owner, &old, &new));
            }
        }
    }

    fn values(&mut self) {
        let kept_decks: HashSet<String> =
            self.alignment.pairs.iter().map(|pair| pair.to.deck.to_string()).collect();
        let mut analyses = Vec::new();
        for value in std::mem::take(&mut self.rest.values) {
            let mut patch = Patch::default();
            let group = match (value.owner, &value.keys()[..]) {
                (Owner::Pattern(id), _) => Group::Pattern(id),
                (Owner::Settings, ["clip_stretch", deck]) if !kept_decks.contains(*deck) => {
                    continue;
                }
                (Owner::Settings, ["analyses", title, ..]) if self.comes_or_goes(title) => {
                    analyses.push(value);
                    continue;
                }
                (Owner::Settings, ["analyses", ..]) => Group::Songs,
                (Owner::Settings, ["charts", _]) => {
                    let chart = value.chart();
                    patch = self.rest.take(|item| item.chart() == chart);
                    Group::Project
                }
                _ => Group::Project,
            };
            patch.values.push(value);
            self.found.push(Difference { group, subject: Subject::Value, patch });
        }
        self.rest.values = analyses;
    }

    /// Whether only one state has a song of this title.
    fn comes_or_goes(&self, title: &str) -> bool {
        let has_it = |side: &[Entry]| side.iter().any(|entry| is_song_titled(&entry.item, title));
        has_it(&self.rest.old) != has_it(&self.rest.new)
    }

    /// A song that comes or goes has its analysis with it, and what is parked with it.
    fn songs(&mut self) {
        let mut songs = self.rest.take(|item| matches!(item, Item::Song(_)));
        let mut changed = take_pairs(&mut songs, |entry| Some(entry.id), |_, _| true);
        changed.extend(take_pairs(&mut songs, |entry| Slot::of(&entry.item), |_, _| true));
        let mut analyses = std::mem::take(&mut self.rest.values);
        let changed = changed.into_iter().map(|[old, new]| Patch {
            old: vec![old],
            new: vec![new],
            values: Vec::new(),
        });
        let gone = songs.old.into_iter().map(|old| Patch { old: vec![old], ..Patch::default() });
        let come = songs.new.into_iter().map(|new| Patch { new: vec![new], ..Patch::default() });
        for mut patch in changed.chain(gone).chain(come) {
            let is_its_own = |value: &mut ValueChange| {
                patch
                    .items()
                    .any(|item| value.path.get(1).is_some_and(|title| is_song_titled(item, title)))
            };
            let values: Vec<ValueChange> = analyses.extract_if(.., is_its_own).collect();
            if let [Item::Song(song)] = &patch.items().cloned().collect::<Vec<_>>()[..] {
                patch.values = values;
                patch.append(self.rest.take(|item| match item {
                    Item::Spare(parked) => parked.song == song.name,
                    Item::SongTiming(timing) => timing.song() == song.name,
                    _ => false,
                }));
            }
            self.found.push(Difference { group: Group::Songs, subject: Subject::Song, patch });
        }
        // What is stored of a song's timing follows the timeline, where that is listed.
        self.rest.take(|item| matches!(item, Item::SongTiming(_)));
    }

    fn lines(&mut self) {
        let control = |item: &Item| {
            let row = row_of(item).filter(|row| row.action.curve().is_some())?;
            Some((row.deck, row.kind()))
        };
        let rows = self.rest.take(|item| control(item).is_some());
        let mut lines = BTreeMap::<_, Patch>::new();
        for entry in rows.old {
            lines.entry(control(&entry.item)).or_default().old.push(entry);
        }
        for entry in rows.new {
            lines.entry(control(&entry.item)).or_default().new.push(entry);
        }
        for (control, line) in lines {
            let Some((deck, kind)) = control else { continue };
            let group = self.group_of_deck(deck);
            for patch in clusters(line, |_, place| place.last.beat()) {
                self.found.push(Difference {
                    group,
                    subject: Subject::Line(Control { deck, kind }),
                    patch,
                });
            }
        }
    }

    fn timing(&mut self) {
        let mut timing = self.rest.take(is_timing);
        drop_implied_tempos(&mut timing.new, self.old);
        drop_implied_tempos(&mut timing.old, self.new);
        let reach = |item: &Item, place: Place| match item {
            Item::Timing(event) if let TimingChange::Warp(length) = event.cadence => {
                place.start.beat() + length + TIMING_REACH
            }
            _ => place.start.beat() + TIMING_REACH,
        };
        // Over a mix, the charts' timing is written for whatever tempo the master has.
        let is_a_mix = self.new.arrangement.clips.len() > 1;
        let master = timing.take(|item| is_a_mix && matches!(item, Item::Mix(_)));
        for patch in clusters(master, reach).into_iter().chain(clusters(timing, reach)) {
            self.found.push(Difference { group: Group::Timing, subject: Subject::Timing, patch });
        }
    }

    fn items(&mut self) {
        let alike = |old: &Item, new: &Item| match (old, new) {
            (Item::Mix(old), Item::Mix(new)) => (old.deck, old.kind()) == (new.deck, new.kind()),
            _ => old.part() == new.part(),
        };
        let mut pairs = take_pairs(&mut self.rest, |entry| Some(entry.id), alike);
        pairs.extend(take_pairs(&mut self.rest, |entry| Slot::of(&entry.item), alike));
        let Patch { old, new, .. } = std::mem::take(&mut self.rest);
        let changed = pairs.into_iter().map(|[old, new]| (vec![old], vec![new]));
        let gone = old.into_iter().map(|old| (vec![old], Vec::new()));
        let come = new.into_iter().map(|new| (Vec::new(), vec![new]));
        for (old, new) in changed.chain(gone).chain(come) {
            let patch = Patch { old, new, values: Vec::new() };
            let Some(item) = patch.items().next().cloned() else { continue };
            self.found.push(Difference {
                group: self.group_of_item(&item),
                subject: Subject::Item,
                patch,
            });
        }
    }

    fn group_of_deck(&self, deck: DeckId) -> Group {
        self.new.arrangement.clip(deck).map_or(Group::Project, group_of)
    }

    fn group_of_item(&self, item: &Item) -> Group {
        match item {
            Item::Note(note) | Item::Unjudged(note) => Group::Bar {
                chart: note.chart,
                bar: self.new.arrangement.note_bars.bar_at(note.span.start),
            },
            Item::Mix(row) => self.group_of_deck(row.deck),
            Item::Pattern(pattern) => Group::Pattern(pattern.id),
            Item::Placement(placement) => Group::Pattern(placement.pattern),
            Item::Marker(_) => Group::Markers,
            Item::Spare(_) => Group::Parked,
            _ => Group::Project,
        }
    }
}

/// A project's first timing edit also stores the tempos that only its rows had told of.
fn drop_implied_tempos(entries: &mut Vec<Entry>, other: &Snapshot) {
    let Some(chart) = other.project.charts().into_iter().find(|chart| !chart.own_timing) else {
        return;
    };
    let implied = other.project.chart(chart.id).timing();
    entries.retain(|entry| match &entry.item {
        Item::Timing(event) if event.chart.is_none() && event.cadence.moves_time() => {
            let there = implied.get(event.beat, event.cadence.kind());
            let is_stored = matches!(other.project.get(entry.id), Some(Item::Timing(_)));
            is_stored || there.is_none_or(|there| there.cadence != event.cadence)
        }
        _ => true,
    });
}

fn is_song_titled(item: &Item, title: &str) -> bool {
    matches!(item, Item::Song(song) if song.name.title == title)
}

//! Sorts the changed items of two states into the differences that a user would name.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::Hash;

use beatloom_formats::model::{Beat, Clip, DeckId, Item, Kind, MixRow, Note, TimingChange};

use super::alignment::ClipPair;
use super::likeness::Slot;
use super::{
    Alignment, ClipChange, Difference, Entry, Group, Owner, Patch, Snapshot, Subject, ValueChange,
    is_same, is_timing, values,
};
use crate::Place;
use crate::chart_order::chart_of;
use crate::ops::Control;

/// Changes of timing that are no further apart than this are one ramp, or one stop and its rows.
const TIMING_REACH: Beat = Beat::whole(1);

struct Sorter<'a> {
    old: &'a Snapshot,
    new: &'a Snapshot,
    alignment: Alignment<'a>,
    /// What is still to be sorted.
    rest: Patch,
    found: Vec<Difference>,
}

pub(super) fn differences(old: &Snapshot, new: &Snapshot) -> Vec<Difference> {
    let mut rest = Patch::of(&old.edit_to(new), &old.project, &new.project);
    // These come back as notes when their part of the song does, and are listed then.
    take(&mut rest, |item| matches!(item, Item::Spare(_)));
    let alignment = Alignment::between(old, new);
    let mut sorter = Sorter { old, new, alignment, rest, found: Vec::new() };
    sorter.clips();
    sorter.cancel_what_is_the_same();
    sorter.values();
    sorter.lines();
    sorter.timing();
    sorter.items();
    sorter.found
}

/// Takes the wanted items out of both sides.
fn take(patch: &mut Patch, is_wanted: impl Fn(&Item) -> bool) -> Patch {
    Patch {
        old: patch.old.extract_if(.., |entry| is_wanted(&entry.item)).collect(),
        new: patch.new.extract_if(.., |entry| is_wanted(&entry.item)).collect(),
        values: Vec::new(),
    }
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

fn row_of(item: &Item) -> Option<&MixRow> {
    match item {
        Item::Mix(row) if row.kind() != Kind::Tempo => Some(row),
        _ => None,
    }
}

/// The LOAD, the UNLOAD, and a cue or pause that only sets where the song starts.
fn is_edge_of(clip: &Clip, row: &MixRow) -> bool {
    let sets_the_start =
        matches!(row.kind(), Kind::Cue | Kind::Pause) && row.span.start == clip.start;
    row.deck == clip.deck && (sets_the_start || matches!(row.kind(), Kind::Load | Kind::Unload))
}

fn group_of(clip: &Clip) -> Group {
    Group::Clip { start: clip.start, deck: clip.deck, load: clip.load }
}

fn take_rows(entries: &mut Vec<Entry>, is_wanted: impl Fn(&MixRow) -> bool) -> Vec<Entry> {
    entries.extract_if(.., |entry| row_of(&entry.item).is_some_and(&is_wanted)).collect()
}

/// Whether the clip is heard at another time, on another deck or from another place in its song.
fn differs(pair: &ClipPair<'_>) -> bool {
    let outline = |clip: &Clip| {
        let edges = clip.rows.iter().filter(|(_, row)| is_edge_of(clip, row));
        let openings: Vec<_> = edges.map(|(_, row)| row.action.clone()).collect();
        (clip.start..clip.end, clip.lane, openings)
    };
    let song = |clip: &Clip| clip.song.as_ref().map(|(id, _)| *id);
    let is_another_song = pair.from.name != pair.to.name && song(pair.from) != song(pair.to);
    is_another_song || outline(pair.from) != outline(pair.to)
}

impl Sorter<'_> {
    fn clips(&mut self) {
        let riders = self.count_riders();
        for pair in &self.alignment.pairs {
            let patch = Patch {
                old: take_rows(&mut self.rest.old, |row| is_edge_of(pair.from, row)),
                new: take_rows(&mut self.rest.new, |row| is_edge_of(pair.to, row)),
                values: Vec::new(),
            };
            if differs(pair) {
                let riders = riders.get(&pair.from.deck).copied().unwrap_or(0);
                let change =
                    ClipChange { old: Some(pair.from.clone()), new: Some(pair.to.clone()), riders };
                let subject = Subject::Clip(Box::new(change));
                self.found.push(Difference { group: group_of(pair.to), subject, patch });
            }
        }
        let pairs = &self.alignment.pairs;
        let gone = self
            .old
            .arrangement
            .clips
            .iter()
            .filter(|clip| pairs.iter().all(|pair| pair.from.load != clip.load));
        let come = self
            .new
            .arrangement
            .clips
            .iter()
            .filter(|clip| pairs.iter().all(|pair| pair.to.load != clip.load));
        for (clip, is_new) in gone.map(|clip| (clip, false)).chain(come.map(|clip| (clip, true))) {
            let side = if is_new { &mut self.rest.new } else { &mut self.rest.old };
            let patch =
                Patch { new: take_rows(side, |row| row.deck == clip.deck), ..Patch::default() };
            let change = ClipChange {
                old: (!is_new).then(|| clip.clone()),
                new: is_new.then(|| clip.clone()),
                riders: 0,
            };
            self.found.push(Difference {
                group: group_of(clip),
                subject: Subject::Clip(Box::new(change)),
                patch: if is_new { patch } else { patch.reversed() },
            });
        }
        self.rest.old =
            self.rest.old.iter().filter_map(|entry| self.alignment.apply(entry)).collect();
    }

    /// By the old deck.
    fn count_riders(&self) -> HashMap<DeckId, usize> {
        let mut riders = HashMap::new();
        let moved = |entry: &Entry| {
            let old: &Note = entry.item.as_note()?;
            let travel = self.new.project.get(entry.id)?.span()?.start - old.span.start;
            let mut under = self.alignment.pairs_under(self.old.arrangement.to_mix(old.start()).0);
            Some(under.find(|pair| pair.shift == travel && travel != Beat::ZERO)?.from.deck)
        };
        for deck in self.rest.old.iter().filter_map(moved) {
            *riders.entry(deck).or_default() += 1;
        }
        riders
    }

    fn cancel_what_is_the_same(&mut self) {
        take_pairs(&mut self.rest, |entry| Some(entry.id), is_same);
        take_pairs(&mut self.rest, |entry| Slot::of(&entry.item), is_same);
        // Two branches can each make a pattern with one number.
        let patterns = |old: &Item, _: &Item| matches!(old, Item::Pattern(_));
        for [old, new] in take_pairs(&mut self.rest, |entry| Slot::of(&entry.item), patterns) {
            if let Some(owner) = Owner::of(&old.item) {
                let [old, new] = [old, new].map(|entry| owner.tree_of(Some(&entry.item)));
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
                    patch = take(&mut self.rest, |item| chart_of(item) == chart);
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
        self.rest.items().any(|item| is_song_titled(item, title))
            && [self.old, self.new]
                .iter()
                .any(|state| state.project.songs().all(|(_, song)| song.name.title != title))
    }

    fn lines(&mut self) {
        let control = |item: &Item| {
            let row = row_of(item).filter(|row| row.action.curve().is_some())?;
            Some((row.deck, row.kind()))
        };
        let rows = take(&mut self.rest, |item| control(item).is_some());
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
        let mut timing = take(&mut self.rest, is_timing);
        drop_implied_tempos(&mut timing.new, self.old);
        drop_implied_tempos(&mut timing.old, self.new);
        let reach = |item: &Item, place: Place| match item {
            Item::Timing(event) if let TimingChange::Warp(length) = event.cadence => {
                place.start.beat() + length + TIMING_REACH
            }
            _ => place.start.beat() + TIMING_REACH,
        };
        for patch in clusters(timing, reach) {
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
        let Patch { old, new, values: analyses } = std::mem::take(&mut self.rest);
        let changed = pairs.into_iter().map(|[old, new]| (vec![old], vec![new]));
        let gone = old.into_iter().map(|old| (vec![old], Vec::new()));
        let come = new.into_iter().map(|new| (Vec::new(), vec![new]));
        for (old, new) in changed.chain(gone).chain(come) {
            let mut patch = Patch { old, new, values: Vec::new() };
            let Some(item) = patch.items().next().cloned() else { continue };
            let is_its_own = |value: &&ValueChange| {
                value.path.get(1).is_some_and(|title| is_song_titled(&item, title))
            };
            patch.values = analyses.iter().filter(is_its_own).cloned().collect();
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
            Item::Song(_) => Group::Songs,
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

//! The differences in how the clips lie: which there are, their order, their edges and their joins.
//!
//! One change to a set moves every later song and writes joins and tempos anew. Only what was asked
//! for is a difference.

use std::collections::{BTreeSet, HashMap};

use beatloom_formats::model::{Beat, Clip, DeckId, Id, Item, Kind, MixRow};

use super::alignment::{Alignment, ClipPair};
use super::{ClipChange, Difference, Entry, Group, JoinChange, Patch, Snapshot, Subject};
use crate::set::{Join, Pace, Set};

pub(super) fn row_of(item: &Item) -> Option<&MixRow> {
    match item {
        Item::Mix(row) if row.kind() != Kind::Tempo => Some(row),
        _ => None,
    }
}

/// The rows that say which beats of its song a clip plays: the LOAD, the UNLOAD, the cues, and a
/// pause that only sets where the song starts.
pub fn is_edge_of(clip: &Clip, row: &MixRow) -> bool {
    let sets_the_start = row.kind() == Kind::Pause && row.span.start == clip.start;
    row.deck == clip.deck
        && (sets_the_start || matches!(row.kind(), Kind::Load | Kind::Unload | Kind::Cue))
}

pub(super) fn group_of(clip: &Clip) -> Group {
    Group::Clip { start: clip.start, deck: clip.deck, load: clip.load }
}

fn take_rows(entries: &mut Vec<Entry>, is_wanted: impl Fn(Id, &MixRow) -> bool) -> Vec<Entry> {
    let is_wanted =
        |entry: &mut Entry| row_of(&entry.item).is_some_and(|row| is_wanted(entry.id, row));
    entries.extract_if(.., is_wanted).collect()
}

/// Whether the clip plays another part of its song, or another song.
fn plays_otherwise(pair: &ClipPair<'_>) -> bool {
    let outline = |clip: &Clip| {
        let edges = clip.rows.iter().filter(|(_, row)| is_edge_of(clip, row));
        let openings: Vec<_> =
            edges.map(|(_, row)| (row.span.start - clip.start, row.action.clone())).collect();
        (clip.end - clip.start, openings)
    };
    let song = |clip: &Clip| clip.song.as_ref().map(|(id, _)| *id);
    let is_another_song = pair.from.name != pair.to.name && song(pair.from) != song(pair.to);
    is_another_song || outline(pair.from) != outline(pair.to)
}

/// The longest run of `places` that rises, in which the others are out of order.
fn longest_rising(places: &[usize]) -> BTreeSet<usize> {
    let mut runs: Vec<Vec<usize>> = Vec::new();
    for place in places {
        let fitting = runs.iter().rev().filter(|run| run.last() < Some(place));
        let mut run = fitting.max_by_key(|run| run.len()).cloned().unwrap_or_default();
        run.push(*place);
        runs.push(run);
    }
    runs.into_iter().rev().max_by_key(Vec::len).into_iter().flatten().collect()
}

pub(super) struct Layout<'a> {
    pub alignment: &'a Alignment<'a>,
    pub old: &'a Snapshot,
    pub new: &'a Snapshot,
}

/// The two sets, and the places in the newer of the songs that have kept their order.
struct Sets {
    old: Set,
    new: Set,
    in_order: BTreeSet<usize>,
}

impl Layout<'_> {
    /// Takes the rows that the differences stand for out of `rest`.
    pub fn differences(&self, rest: &mut Patch) -> Vec<Difference> {
        let [old, new] =
            [self.old, self.new].map(|state| Set::of(&state.project, &state.arrangement));
        let new_place = |deck| new.place_of(self.alignment.pair_on(deck)?.to.deck);
        let places: Vec<usize> =
            old.entries.iter().filter_map(|entry| new_place(entry.clip.deck)).collect();
        let sets = Sets { in_order: longest_rising(&places), old, new };

        let has_other_tempos = self.old.arrangement.tempo != self.new.arrangement.tempo;
        let mut found = self.joins(&sets, rest);
        found.extend(self.come_and_gone(rest));
        let is_laid_anew = !found.is_empty()
            || self
                .alignment
                .pairs
                .iter()
                .any(|pair| pair.shift != Beat::ZERO || plays_otherwise(pair));
        let is_a_set = sets.old.entries.len().max(sets.new.entries.len()) > 1;
        let tempo_follows = is_a_set && is_laid_anew && has_other_tempos;
        if tempo_follows {
            rest.take(|item| matches!(item, Item::Mix(row) if row.kind() == Kind::Tempo));
        }

        let riders = self.count_riders();
        for pair in &self.alignment.pairs {
            let patch = Patch {
                old: take_rows(&mut rest.old, |_, row| is_edge_of(pair.from, row)),
                new: take_rows(&mut rest.new, |_, row| is_edge_of(pair.to, row)),
                values: Vec::new(),
            };
            let paces = if tempo_follows { differing_paces(&sets, pair) } else { None };
            let is_out_of_order = sets.old.place_of(pair.from.deck).is_some()
                && sets
                    .new
                    .place_of(pair.to.deck)
                    .is_some_and(|place| !sets.in_order.contains(&place));
            let has_moved = is_out_of_order
                || (pair.from.start != pair.to.start && !self.only_made_room(&sets, pair));
            let has_other_lane = pair.from.lane != pair.to.lane && !(is_a_set && is_laid_anew);
            if plays_otherwise(pair) || has_moved || has_other_lane || paces.is_some() {
                let riders = riders.get(&pair.from.deck).copied().unwrap_or(0);
                let change = ClipChange {
                    old: Some(pair.from.clone()),
                    new: Some(pair.to.clone()),
                    riders,
                    paces,
                };
                found.push(Difference {
                    group: group_of(pair.to),
                    subject: Subject::Clip(Box::new(change)),
                    patch,
                });
            }
        }
        found
    }

    /// Whether it is still joined to the song before it, or lies over such a song as it did.
    fn only_made_room(&self, sets: &Sets, pair: &ClipPair<'_>) -> bool {
        let (Some(old), Some(new)) =
            (sets.old.place_of(pair.from.deck), sets.new.place_of(pair.to.deck))
        else {
            let mut hosts =
                self.alignment.pairs.iter().filter(|host| host.from.deck != pair.from.deck);
            return hosts.any(|host| pair.from.is_layer_of(host.from) && host.shift == pair.shift);
        };
        let join_before = |set: &Set, place: usize| {
            Some(set.entries[place.checked_sub(1)?].exit.as_ref()?.length)
        };
        match (join_before(&sets.old, old), join_before(&sets.new, new)) {
            (None, None) => false,
            (Some(was), Some(is)) if was == is => true,
            (was, is) => was.into_iter().chain(is).all(|length| length >= Beat::ZERO),
        }
    }

    /// The rows of a join between other songs come and go with their order, and are not listed.
    fn joins(&self, sets: &Sets, rest: &mut Patch) -> Vec<Difference> {
        let take_own = |entries: &mut Vec<Entry>, join: &Join| {
            take_rows(entries, |id, _| join.row_ids().any(|own| own == id))
        };
        let mut found = Vec::new();
        let mut kept = BTreeSet::new();
        for pair in sets.old.entries.windows(2) {
            let Some(old) = &pair[0].exit else { continue };
            let partner = |place: usize| Some(self.alignment.pair_on(pair[place].clip.deck)?.to);
            let same_songs = partner(0).zip(partner(1)).and_then(|(outgoing, incoming)| {
                let (before, join) = sets.new.join_into(incoming.deck)?;
                (before.clip.deck == outgoing.deck).then_some((outgoing, incoming, join))
            });
            let Some((outgoing, incoming, new)) = same_songs else {
                take_own(&mut rest.old, old);
                continue;
            };
            kept.insert(outgoing.deck);
            let are_joined = old.length >= Beat::ZERO && new.length >= Beat::ZERO;
            if are_joined && (old.length, old.style) != (new.length, new.style) {
                let patch = Patch {
                    old: take_own(&mut rest.old, old),
                    new: take_own(&mut rest.new, new),
                    values: Vec::new(),
                };
                let change = JoinChange {
                    old: old.clone(),
                    new: new.clone(),
                    outgoing: outgoing.clone(),
                    incoming: incoming.clone(),
                };
                found.push(Difference {
                    group: group_of(incoming),
                    subject: Subject::Join(Box::new(change)),
                    patch,
                });
            } else if old.edited.is_empty()
                && new.edited.is_empty()
                && old.style.is_some()
                && old.style == new.style
            {
                take_own(&mut rest.old, old);
                take_own(&mut rest.new, new);
            }
        }
        for entry in sets.new.entries.iter().filter(|entry| !kept.contains(&entry.clip.deck)) {
            if let Some(join) = &entry.exit {
                take_own(&mut rest.new, join);
            }
        }
        found
    }

    fn come_and_gone(&self, rest: &mut Patch) -> Vec<Difference> {
        let pairs = &self.alignment.pairs;
        let mut found = Vec::new();
        let mut add = |clip: &Clip, change: ClipChange, patch: Patch| {
            found.push(Difference {
                group: group_of(clip),
                subject: Subject::Clip(Box::new(change)),
                patch,
            });
        };
        for clip in &self.old.arrangement.clips {
            if pairs.iter().all(|pair| pair.from.load != clip.load) {
                let old = take_rows(&mut rest.old, |_, row| row.deck == clip.deck);
                let change =
                    ClipChange { old: Some(clip.clone()), new: None, riders: 0, paces: None };
                add(clip, change, Patch { old, ..Patch::default() });
            }
        }
        for clip in &self.new.arrangement.clips {
            if pairs.iter().all(|pair| pair.to.load != clip.load) {
                let new = take_rows(&mut rest.new, |_, row| row.deck == clip.deck);
                let change =
                    ClipChange { old: None, new: Some(clip.clone()), riders: 0, paces: None };
                add(clip, change, Patch { new, ..Patch::default() });
            }
        }
        found
    }

    /// The notes that have moved as far as a clip under them, by its old deck.
    fn count_riders(&self) -> HashMap<DeckId, usize> {
        let mut riders = HashMap::new();
        for id in self.new.project.changed_since(&self.old.project) {
            let Some((old, new)) = self.old.project.note(id).zip(self.new.project.note(id)) else {
                continue;
            };
            let travel = new.span.start - old.span.start;
            let mut under = self.alignment.pairs_under(self.old.arrangement.to_mix(old.start()).0);
            if let Some(pair) = under.find(|pair| pair.shift == travel && travel != Beat::ZERO) {
                *riders.entry(pair.from.deck).or_default() += 1;
            }
        }
        riders
    }
}

fn differing_paces(sets: &Sets, pair: &ClipPair<'_>) -> Option<[Pace; 2]> {
    let old = &sets.old.entries[sets.old.place_of(pair.from.deck)?].pace;
    let new = &sets.new.entries[sets.new.place_of(pair.to.deck)?].pace;
    let tempos = |pace: &Pace| match pace {
        Pace::Own => None,
        Pace::Set(steps) => Some(steps.0.values().copied().collect::<Vec<_>>()),
    };
    (tempos(old) != tempos(new)).then(|| [old.clone(), new.clone()])
}

#[test]
fn one_song_that_has_moved_leaves_the_others_in_order() {
    assert_eq!(longest_rising(&[1, 2, 3, 0, 4]), [1, 2, 3, 4].into());
    assert_eq!(longest_rising(&[3, 0, 1, 2]), [0, 1, 2].into());
}

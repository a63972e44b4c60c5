//! A three-way merge: each old item must still be there, and each new one must have room.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use beatloom_formats::model::{DeckId, Id, Item, Kind, MixRow, Project};

use super::conflict_check::ConflictCheck;
use super::first_chart;
use super::shared_timing::{self, NewerCharts};
use crate::chart_order::Renumbering;
use crate::compare::{Alignment, Entry, Finder, Patch, Snapshot, ValueChange, is_same, is_timing};
use crate::conflict::{Cause, Conflict};
use crate::ops::decks::{free_deck, tidy_decks};
use crate::riding::{carried_over, is_rider, lie_alike};
use crate::wording::placed_name;
use crate::{Draft, Refusal};

pub(super) struct CherryPick<'a> {
    /// The state that the patch was made for, and the one that it led to.
    pub from: &'a Snapshot,
    pub to: &'a Snapshot,
    /// The one of the two whose clips its rows lie on.
    pub frame: &'a Snapshot,
    pub patch: Patch,
    /// Whether the patch is all that differs, and so stands for the clips' lanes too.
    pub is_whole: bool,
    pub newer_charts: NewerCharts,
}

fn is_clip_edge(item: &Item) -> bool {
    matches!(item, Item::Mix(row) if matches!(row.kind(), Kind::Load | Kind::Unload))
}

impl CherryPick<'_> {
    pub fn fit(mut self, draft: &mut Draft) -> Result<(), Refusal> {
        draft.refresh();
        let states = [self.from, self.to];
        first_chart::replace_if_removed(draft, &self.patch, states)?;
        let renumbering =
            Renumbering::between(&states.map(|state| &state.project), draft.project());
        self.patch.renumber(&renumbering);
        let [mut from, mut to, frame] =
            [self.from, self.to, self.frame].map(|state| state.renumbered(&renumbering));
        draft.refresh();
        let present = draft.snapshot();
        if !self.patch.items().any(is_clip_edge) && !lie_alike(&frame, &present) {
            to.project.reserve(present.project.highest_id());
            let laid = [&from, &to].map(|state| carried_over(state, &present));
            self.carry_riders(&laid);
            [from.project, to.project] = laid.map(|state| state.project);
        }
        let before = draft.project().clone();
        let retimed = shared_timing::retimed_charts(&self.patch, &before);
        shared_timing::skip_deleted_charts(&mut self.patch, &retimed);
        let newer_charts = self.newer_charts;
        CherryPick { from: &from, to: &to, frame: &frame, ..self }.merge(draft)?;
        match newer_charts {
            NewerCharts::Follow => shared_timing::pass_on(draft, &retimed, &before, &from.project),
            NewerCharts::Stay => Ok(()),
        }
    }

    /// Puts the patch's notes, markers, placements and timing where `laid` has them. Those are its
    /// two states over the present mix.
    fn carry_riders(&mut self, [from, to]: &[Snapshot; 2]) {
        let riders = self.patch.take(is_rider);
        if self.is_whole {
            self.patch
                .append(Patch::of(&from.edit_to(to), &from.project, &to.project).take(is_rider));
            return;
        }
        let carried = |entries: Vec<Entry>, state: &Snapshot| -> Vec<Entry> {
            let carry = |entry: Entry| match state.project.get(entry.id) {
                Some(item) if is_rider(item) && !is_timing(item) => {
                    Entry { item: item.clone(), ..entry }
                }
                _ => entry,
            };
            entries.into_iter().map(carry).collect()
        };
        self.patch.old.extend(carried(riders.old, from));
        self.patch.new.extend(carried(riders.new, to));
    }

    /// Its charts must have the ids that they have in the draft.
    fn merge(mut self, draft: &mut Draft) -> Result<(), Refusal> {
        let present = draft.snapshot();
        let alignment = Alignment::between(self.frame, &present);
        let check = ConflictCheck {
            from: self.from,
            frame: self.frame,
            present: &present,
            alignment: &alignment,
        };
        self.drop_bookkeeping();
        self.drop_overtaken_records(&present.project);
        let mut conflicts = check.missing_homes(&self.patch, self.is_whole);
        // A change to the clips themselves fits only where they are still as they were.
        if self.patch.items().any(is_clip_edge) {
            conflicts.extend(check.left_behind(&self.patch, self.to));
        } else {
            for side in [&mut self.patch.old, &mut self.patch.new] {
                *side = side.iter().filter_map(|entry| alignment.apply(entry)).collect();
            }
        }
        conflicts.extend(self.remove_old(draft, &present));
        conflicts.extend(self.write_values(draft));
        let mut lanes = self.lanes_that_change();
        self.give_free_decks(draft, &mut lanes);
        let remaining = draft.project().clone();
        let finder = Finder::new(&remaining);
        let mut added = Vec::new();
        for entry in self.patch.new.iter().filter(|entry| self.is_missing(entry, &finder)) {
            conflicts.extend(check.obstacle(&entry.item, &remaining, &finder));
            added.push(put_or_add(draft, entry.clone()));
        }
        if !lanes.is_empty() || self.patch.items().any(|item| matches!(item, Item::Mix(_))) {
            tidy_decks(draft, &lanes);
        }
        if conflicts.is_empty() {
            conflicts = check.new_problems(draft.project());
        }
        if !conflicts.is_empty() {
            conflicts.dedup_by(|next, first| next.cause == first.cause);
            return Err(Refusal::Conflicts(conflicts));
        }

        draft.notes_rode |= self.patch.items().any(|item| item.as_note().is_some());
        show(draft, added);
        Ok(())
    }

    /// A stored join or song timing only follows other items, so one that has changed since is no conflict.
    fn drop_overtaken_records(&mut self, present: &Project) {
        let mut records =
            self.patch.take(|item| matches!(item, Item::Join(_) | Item::SongTiming(_)));
        let finder = Finder::new(present);
        records.old.retain(|entry| finder.same_as(entry).is_some());
        let replaced: Vec<Id> =
            records.old.iter().filter_map(|entry| finder.same_as(entry)).collect();
        records.new.retain(|entry| {
            finder.in_place_of(&entry.item).is_none_or(|id| replaced.contains(&id))
        });
        self.patch.append(records);
    }

    /// A twin that stood beside it then does not stand for it now.
    fn is_missing(&self, entry: &Entry, finder: &Finder<'_>) -> bool {
        let stood_beside = |id: Id| {
            id != entry.id && self.to.project.get(id).is_some_and(|twin| is_same(twin, &entry.item))
        };
        finder.same_as(entry).is_none_or(stood_beside)
    }

    /// Leaves out what changed only in its spelling, or in the deck that a tempo borrows.
    fn drop_bookkeeping(&mut self) {
        let old: HashMap<Id, Item> =
            self.patch.old.iter().map(|entry| (entry.id, entry.item.clone())).collect();
        let is_unchanged =
            |entry: &mut Entry| old.get(&entry.id).is_some_and(|old| is_same(old, &entry.item));
        let unchanged: std::collections::HashSet<Id> =
            self.patch.new.extract_if(.., is_unchanged).map(|entry| entry.id).collect();
        self.patch.old.retain(|entry| !unchanged.contains(&entry.id));
    }

    fn remove_old(&self, draft: &mut Draft, present: &Snapshot) -> Vec<Conflict> {
        let finder = Finder::new(&present.project);
        let successors: HashMap<Id, &Entry> =
            self.patch.new.iter().map(|entry| (entry.id, entry)).collect();
        let mut conflicts = Vec::new();
        for entry in &self.patch.old {
            if let Some(id) = finder.same_as(entry) {
                draft.remove(id);
                continue;
            }
            let is_there = present.project.get(entry.id).is_some();
            let is_done = match successors.get(&entry.id) {
                Some(successor) => finder.same_as(successor).is_some(),
                None => !is_there,
            };
            if !is_done {
                let name = placed_name(&entry.item, &present.arrangement);
                let fate = if is_there { "is no longer as it was" } else { "is not there now" };
                conflicts.push(Conflict::over(entry.id, format!("{name} {fate}")));
            }
        }
        conflicts
    }

    fn write_values(&self, draft: &mut Draft) -> Vec<Conflict> {
        let mut conflicts = Vec::new();
        let conflict = |value: &ValueChange, project: &Project, fate: &str| Conflict {
            text: format!("{} {fate}", value.title(project, &self.from.project)),
            cause: Cause::Value(value.clone()),
        };
        for values in self.patch.values.chunk_by(|a, b| a.owner == b.owner) {
            let owner = values[0].owner;
            let titles: Vec<String> =
                values.iter().filter_map(ValueChange::analysed_title).collect();
            let untouched = owner.tree_in(draft.project(), &titles).unwrap_or_default();
            let mut tree = untouched.clone();
            for value in values {
                let now = value.read(&tree);
                if now == value.new.as_ref() {
                    continue;
                }
                if now != value.old.as_ref() || value.write(&mut tree).is_none() {
                    conflicts.push(conflict(value, draft.project(), "is no longer as it was"));
                }
            }
            if tree != untouched
                && let Err(cause) =
                    draft.change_project(|project| owner.store(tree, &titles, project))
            {
                conflicts.push(conflict(
                    &values[0],
                    draft.project(),
                    &format!("does not fit: {cause}"),
                ));
            }
        }
        conflicts
    }

    /// The lanes that the patch's clips are to get. A change of lane alone touches no row.
    fn lanes_that_change(&self) -> BTreeMap<DeckId, usize> {
        let clips = self.to.arrangement.clips.iter().filter(|clip| {
            let before = self.from.arrangement.clips.iter().find(|old| old.load == clip.load);
            let is_in_patch = self.patch.new.iter().any(|entry| entry.id == clip.load);
            let changes_lane = before.is_none_or(|old| old.lane != clip.lane);
            is_in_patch || (self.is_whole && changes_lane)
        });
        clips.map(|clip| (clip.deck, clip.lane)).collect()
    }

    /// Moves a clip that comes back to another deck id, if a later clip has taken its own.
    fn give_free_decks(&mut self, draft: &Draft, lanes: &mut BTreeMap<DeckId, usize>) {
        let finder = Finder::new(draft.project());
        let arriving = self.patch.new.iter().filter(|entry| finder.same_as(entry).is_none());
        let loads = arriving.filter_map(|entry| match &entry.item {
            Item::Mix(row) if row.kind() == Kind::Load => Some(row.deck),
            _ => None,
        });
        let decks: Vec<DeckId> = loads.collect();
        let is_loaded = |deck: DeckId| {
            draft.project().mix().any(|(_, row)| row.deck == deck && row.kind() == Kind::Load)
        };
        let highest =
            draft.project().mix().map(|(_, row)| row.deck).chain(decks.iter().copied()).max();
        let mut free =
            (highest.unwrap_or(free_deck(draft)).0.saturating_add(1)..=i32::MAX).map(DeckId);
        for (old, new) in decks.into_iter().filter(|deck| is_loaded(*deck)).zip(&mut free) {
            for entry in &mut self.patch.new {
                if let Item::Mix(row) = &mut entry.item
                    && row.deck == old
                {
                    *row = Arc::new(MixRow { deck: new, ..MixRow::clone(row) });
                }
            }
            let lane = lanes.remove(&old);
            lanes.extend(lane.map(|lane| (new, lane)));
        }
    }
}

/// Under its own id if that is free, so that its earlier steps are still found by it.
pub(super) fn put_or_add(draft: &mut Draft, entry: Entry) -> Id {
    if draft.project().get(entry.id).is_some() {
        return draft.add(entry.item);
    }
    draft.put(entry.id, entry.item);
    entry.id
}

/// Selects what came, with its chart in view. A clip stands for its rows and its notes.
fn show(draft: &mut Draft, mut added: Vec<Id>) {
    let project = draft.project().clone();
    let is_load = |id: &Id| project.mix_row(*id).is_some_and(|row| row.kind() == Kind::Load);
    if added.iter().any(is_load) {
        added.retain(is_load);
    }
    let noted = added.iter().find_map(|id| project.note(*id)).map(|note| note.chart);
    let in_view =
        Some(draft.chart().id()).filter(|id| project.charts().iter().any(|chart| chart.id == *id));
    let chart = noted.or(in_view).unwrap_or_default();
    draft.view(chart);
    let is_seen = |item: &Item| {
        item.span().is_some() && item.as_note().is_none_or(|note| note.chart == chart)
    };
    draft.select(added.into_iter().filter(|id| project.get(*id).is_some_and(is_seen)));
}

//! Whether the present project has room for items that come from another state.

use std::collections::{BTreeSet, HashSet};

use beatloom_formats::check::{Problem, recheck_chart};
use beatloom_formats::model::{Beat, ChartId, Clip, Id, Item, Note, Project, Song, Span};

use crate::Place;
use crate::chart_order::FIRST_CHART;
use crate::compare::{Alignment, Finder, Patch, Snapshot, is_timing};
use crate::conflict::Conflict;
use crate::wording::placed_name;

/// The warnings that mean that something is lost or is not heard.
const HARMFUL_WARNINGS: [&str; 2] = ["outside-clip", "missing-pattern"];

pub(super) struct ConflictCheck<'a> {
    pub from: &'a Snapshot,
    pub frame: &'a Snapshot,
    pub present: &'a Snapshot,
    /// From the frame to the present.
    pub alignment: &'a Alignment<'a>,
}

fn overlap(a: Span, b: Span) -> bool {
    a.start < b.last() && b.start < a.last()
}

impl ConflictCheck<'_> {
    fn name(&self, item: &Item) -> String {
        placed_name(item, &self.present.arrangement)
    }

    /// New items whose clip is gone, and tempos that would now be over another part of the music.
    /// Those of a patch that `is_whole` have been carried along, but for the master's.
    pub fn missing_homes(&self, patch: &Patch, is_whole: bool) -> Vec<Conflict> {
        let brought: HashSet<Id> = patch.new.iter().map(|entry| entry.id).collect();
        let is_gone = |clip: &&Clip| {
            !brought.contains(&clip.load) && self.alignment.pair_on(clip.deck).is_none()
        };
        let conflict = |item: &Item| {
            if is_timing(item) && (!is_whole || matches!(item, Item::Mix(_))) {
                let beat = Place::of(item)?.start.in_mix(&self.frame.arrangement).0;
                let moved = self
                    .alignment
                    .pairs_under(beat)
                    .find(|pair| pair.shift != Beat::ZERO && beat != Beat::ZERO)?;
                let text = format!(
                    "\"{}\" has moved from under {}",
                    moved.from.name.title,
                    self.name(item)
                );
                return Some(Conflict::over(moved.to.load, text));
            }
            if let Item::Spare(parked) = item {
                let has_it = |song: &Song| song.name == parked.song;
                let is_brought = patch
                    .new
                    .iter()
                    .any(|entry| matches!(&entry.item, Item::Song(song) if has_it(song)));
                if is_brought || self.present.project.songs().any(|(_, song)| has_it(song)) {
                    return None;
                }
                let (id, _) = self.frame.project.songs().find(|(_, song)| has_it(song))?;
                return Some(Conflict::over(
                    id,
                    format!("The song \"{}\" is not there now", parked.song.title),
                ));
            }
            let Item::Mix(row) = item else { return None };
            let clip = self.frame.arrangement.clip(row.deck).filter(is_gone)?;
            Some(Conflict::over(
                clip.load,
                format!("The clip of \"{}\" is not there now", clip.name.title),
            ))
        };
        patch.new.iter().filter_map(|entry| conflict(&entry.item)).collect()
    }

    /// Rows and notes that were put on a clip since, and would stay while the patch moves the clip.
    pub fn left_behind(&self, patch: &Patch, to: &Snapshot) -> Vec<Conflict> {
        let known: HashSet<Id> = patch.old.iter().map(|entry| entry.id).collect();
        let is_later = |id: &Id| !known.contains(id) && self.from.project.get(*id).is_none();
        let mut conflicts = Vec::new();
        let moves = Alignment::between(self.from, to);
        for pair in moves.pairs.iter().filter(|pair| pair.shift != Beat::ZERO) {
            let Some(clip) = self.alignment.pair_on(pair.from.deck).map(|now| now.to) else {
                continue;
            };
            let [start, end] = [clip.start, clip.end].map(|beat| {
                self.present.arrangement.to_note(beatloom_formats::model::MixBeat(beat))
            });
            let project = &self.present.project;
            let charts = project.charts();
            let notes =
                charts.iter().flat_map(|chart| project.chart(chart.id).notes_touching(start, end));
            let ids = clip.rows.iter().map(|(id, _)| *id).chain(notes.map(|(id, _)| id));
            for (id, item) in ids.filter(is_later).filter_map(|id| Some((id, project.get(id)?))) {
                let text =
                    format!("{} would stay while \"{}\" moves", self.name(item), clip.name.title);
                conflicts.push(Conflict::over(id, text));
            }
        }
        conflicts
    }

    /// What is in the way of `item` in the project that `remains` once the old items are out.
    pub fn obstacle(
        &self,
        item: &Item,
        remains: &Project,
        finder: &Finder<'_>,
    ) -> Option<Conflict> {
        // What lay under it already is the author's wish, or is reported as a problem.
        let is_later = |id: &Id| self.from.project.get(*id) != remains.get(*id);
        let overlapping = match item {
            Item::Note(note) if !note.is_tempo() => {
                let is_in_the_way = |other: &Note| {
                    other.rail == note.rail && !other.is_tempo() && overlap(other.span, note.span)
                };
                let near = remains.chart(note.chart).notes_touching(note.start(), note.last());
                near.filter(|(_, other)| is_in_the_way(other)).map(|(id, _)| id).find(is_later)
            }
            Item::Mix(row) if row.kind().has_length() => {
                let alike = remains
                    .mix()
                    .filter(|(_, other)| (other.deck, other.kind()) == (row.deck, row.kind()));
                alike
                    .filter(|(_, other)| overlap(other.span, row.span))
                    .map(|(id, _)| id)
                    .find(is_later)
            }
            _ => None,
        };
        if let Some(id) = finder.in_place_of(item).filter(is_later).or(overlapping) {
            return Some(Conflict::over(
                id,
                format!("{} is in the way", self.name(remains.get(id)?)),
            ));
        }
        let chart = item.chart().filter(|chart| !self.has_chart(remains, *chart))?;
        Some(Conflict::over_missing_chart(self.from, chart))
    }

    /// A chart that no state lists is one that an import left unnamed.
    fn has_chart(&self, project: &Project, id: ChartId) -> bool {
        let lists =
            |project: &Project| project.settings().charts.iter().any(|chart| chart.id == id);
        id == FIRST_CHART
            || lists(project)
            || ![self.from, self.frame].iter().any(|state| lists(&state.project))
    }

    /// What the checks find in `result` and not in the present, such as a clip without its song.
    pub fn new_problems(&self, result: &Project) -> Vec<Conflict> {
        let present = &self.present.project;
        let check = |project: &Project, other: &Project| {
            let playable = |_: &Song| Ok(());
            recheck_chart(project.first_chart(), other.first_chart(), &[], &playable)
        };
        let known: BTreeSet<_> =
            check(present, result).iter().map(|problem| (problem.rule, problem.item)).collect();
        let is_new = |problem: &Problem| !known.contains(&(problem.rule, problem.item));
        let is_harmful =
            |problem: &Problem| problem.is_error() || HARMFUL_WARNINGS.contains(&problem.rule);
        let problems = check(result, present)
            .into_iter()
            .filter(|problem| is_harmful(problem) && is_new(problem));
        let mut conflicts: Vec<_> = problems
            .map(|problem| {
                let text = format!("It would cause a problem: {}", problem.message);
                Conflict::over(problem.item.unwrap_or(Id::SETTINGS), text)
            })
            .collect();

        let is_listed = |id: ChartId| result.settings().charts.iter().any(|chart| chart.id == id);
        for chart in present.settings().charts.iter().filter(|chart| !is_listed(chart.id)) {
            let first = result.chart(chart.id).notes().next();
            let text = format!("The chart \"{}\" has notes that were added since", chart.name);
            conflicts.extend(first.map(|(id, _)| Conflict::over(id, text)));
        }
        conflicts
    }
}

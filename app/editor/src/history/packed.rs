//! An edit in the form that the history keeps. A change to a set moves whole songs of notes, and
//! those are stored as one distance and a list of ids.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use beatloom_formats::model::{Beat, Change, ChartId, Edit, Id, Item, Project};

/// Fewer items that move alike are listed one by one.
const SHORTEST_RUN: usize = 32;

/// What is done alike to many items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Motion {
    Later(Beat),
    ToChart { from: ChartId, to: ChartId },
}

impl Motion {
    /// `None` unless it turns `before` into `after` exactly, and back.
    fn between(before: &Item, after: &Item) -> Option<Self> {
        let motion = match before.chart().zip(after.chart()) {
            Some((from, to)) if from != to => Self::ToChart { from, to },
            _ => Self::Later(start_of(after)? - start_of(before)?),
        };
        (motion.apply(before) == *after && motion.reversed().apply(after) == *before)
            .then_some(motion)
    }

    pub fn reversed(self) -> Self {
        match self {
            Self::Later(by) => Self::Later(-by),
            Self::ToChart { from, to } => Self::ToChart { from: to, to: from },
        }
    }

    pub fn apply(self, item: &Item) -> Item {
        match (self, start_of(item)) {
            (Self::Later(by), Some(start)) => item.starting_on(start + by),
            (Self::Later(_), None) => item.clone(),
            (Self::ToChart { to, .. }, _) => item.in_chart(to),
        }
    }
}

fn start_of(item: &Item) -> Option<Beat> {
    match item {
        Item::Timing(event) => Some(event.beat.0),
        _ => item.span().map(|span| span.start),
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub motion: Motion,
    /// In order, and apart.
    pub ranges: Vec<RangeInclusive<u64>>,
}

impl Run {
    fn new(motion: Motion, mut ids: Vec<Id>) -> Self {
        ids.sort_unstable();
        let neighbours = ids.chunk_by(|a, b| a.0 + 1 == b.0);
        Self { motion, ranges: neighbours.map(|ids| ids[0].0..=ids[ids.len() - 1].0).collect() }
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> + '_ {
        self.ranges.iter().cloned().flatten().map(Id)
    }

    pub fn contains(&self, id: Id) -> bool {
        let place = self.ranges.partition_point(|range| *range.end() < id.0);
        self.ranges.get(place).is_some_and(|range| range.contains(&id.0))
    }

    fn carry_out(&self, motion: Motion, project: &mut Project) {
        for id in self.ids() {
            let moved = project.get(id).map(|item| motion.apply(item));
            project.set(id, moved);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PackedEdit {
    /// With the earliest and the latest item of each run, which tell what it holds and where.
    pub changes: Vec<Change>,
    pub runs: Vec<Run>,
}

impl From<Edit> for PackedEdit {
    fn from(Edit { changes }: Edit) -> Self {
        let moves = |change: &&Change| change.before.is_some() && change.after.is_some();
        if changes.iter().filter(moves).count() < SHORTEST_RUN {
            return Self { changes, runs: Vec::new() };
        }
        let mut alike = HashMap::<_, Vec<Change>>::new();
        let mut packed = Self::default();
        for change in changes {
            let sides = change.before.as_ref().zip(change.after.as_ref());
            match sides.and_then(|(before, after)| Some((Motion::between(before, after)?, after))) {
                Some((motion, item)) => {
                    alike
                        .entry((motion, std::mem::discriminant(item), item.chart()))
                        .or_default()
                        .push(change);
                }
                None => packed.changes.push(change),
            }
        }
        for ((motion, ..), mut changes) in alike {
            if changes.len() >= SHORTEST_RUN {
                changes.sort_by_cached_key(|change| change.after.as_ref().and_then(start_of));
                let between = changes.drain(1..changes.len() - 1).map(|change| change.id);
                packed.runs.push(Run::new(motion, between.collect()));
            }
            packed.changes.extend(changes);
        }
        packed.changes.sort_by_key(|change| change.id);
        packed.changes.shrink_to_fit();
        packed.runs.sort_by_key(|run| run.ranges.first().map(|range| *range.start()));
        packed
    }
}

impl PackedEdit {
    /// `project` should be as it was before the edit.
    pub fn apply(&self, project: &mut Project) {
        for change in &self.changes {
            project.set(change.id, change.after.clone());
        }
        for run in &self.runs {
            run.carry_out(run.motion, project);
        }
    }

    /// `project` should be as the edit left it.
    pub fn revert(&self, project: &mut Project) {
        for change in &self.changes {
            project.set(change.id, change.before.clone());
        }
        for run in &self.runs {
            run.carry_out(run.motion.reversed(), project);
        }
    }
}

#[cfg(test)]
mod tests {
    use beatloom_formats::model::{Note, RailId, Span};

    use super::*;

    #[test]
    fn a_thousand_notes_that_move_alike_are_two_changes_and_one_range() {
        let mut before = Project::default();
        for index in 0..1000 {
            before.add(Note::new(RailId(1), Span::point(Beat::new(index, 3))));
        }
        for motion in
            [Motion::Later(Beat::new(-7, 2)), Motion::ToChart { from: ChartId(0), to: ChartId(3) }]
        {
            let mut after = before.clone();
            for (id, item) in before.items() {
                after.set(id, Some(motion.apply(item)));
            }
            let packed = PackedEdit::from(Edit::between(&before, &after));
            assert_eq!(
                (packed.changes.len(), &packed.runs[..]),
                (2, &[Run { motion, ranges: vec![2..=999] }][..])
            );
            let mut walked = before.clone();
            packed.apply(&mut walked);
            assert!(walked == after);
            packed.revert(&mut walked);
            assert!(walked == before);
        }
    }
}

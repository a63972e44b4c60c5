//! From a list of steps to rows.

use jiff::SignedDuration;
use jiff::civil::Date;

use super::summary::Summary;
use super::{Basis, Outline};
use crate::NodeId;

/// Fewer steps than this are as quickly read one by one. A side branch so short is a slip that was
/// undone, and stays with the run that it was made in.
const SHORTEST_FOLD: usize = 3;
/// A longer pause starts another run.
const LONGEST_PAUSE: SignedDuration = SignedDuration::from_mins(10);

/// Names a fold by its first step, which stays while the fold grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FoldKey {
    Run(NodeId),
    Branch(NodeId),
}

#[derive(Clone, Debug)]
pub struct Fold {
    pub key: FoldKey,
    pub is_open: bool,
    pub steps: usize,
    pub(super) first: usize,
    pub(super) tip: usize,
}

#[derive(Clone, Debug)]
pub enum RowKind {
    Day(Date),
    Step(usize),
    Fold(Fold),
}

#[derive(Clone, Debug)]
pub struct Row {
    pub kind: RowKind,
    /// How many open folds it is in.
    pub level: u8,
    /// Whether it is on the branch that leads to the newest step.
    pub is_on_trunk: bool,
    /// The row of the step before.
    pub parent: Option<usize>,
}

impl Row {
    /// Whether it is a place in the tree, and no heading.
    pub fn is_a_place(&self) -> bool {
        match &self.kind {
            RowKind::Day(_) => false,
            RowKind::Step(_) => true,
            RowKind::Fold(fold) => !fold.is_open,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Track {
    /// The way to the newest step.
    Trunk,
    /// The rest of the branch that the head is on.
    Visited,
    /// With the place of its first step.
    Side(usize),
    Slip,
}

fn tracks(summaries: &[Summary], tip: Option<usize>) -> Vec<Track> {
    let mut tracks = vec![Track::Slip; summaries.len()];
    for (track, last) in [(Track::Trunk, summaries.len().checked_sub(1)), (Track::Visited, tip)] {
        let mut next = last;
        while let Some(place) = next.filter(|place| tracks[*place] == Track::Slip) {
            tracks[place] = track;
            next = summaries[place].parent;
        }
    }
    let mut start = 0;
    while start < summaries.len() {
        let is_below = |place: &usize| {
            tracks[*place] == Track::Slip
                && (*place == start || summaries[*place].parent >= Some(start))
        };
        let length = (start..summaries.len()).take_while(is_below).count();
        if length >= SHORTEST_FOLD {
            tracks[start..start + length].fill(Track::Side(start));
        }
        start += length.max(1);
    }
    tracks
}

/// The rows, and what is needed to go on with them.
#[derive(Default)]
pub(super) struct Folded {
    /// The oldest first. A heading comes after what it is the heading of.
    pub rows: Vec<Row>,
    /// For each step, the row that shows it or has it folded in.
    pub row_of: Vec<Option<usize>>,
    tracks: Vec<Track>,
    has_headings: bool,
    last_run: RunStart,
}

#[derive(Clone, Copy, Default)]
struct RunStart {
    step: usize,
    row: usize,
}

struct Folder<'a> {
    outline: &'a Outline,
    pinned: Vec<usize>,
    folded: Folded,
}

impl Folded {
    pub fn of(outline: &Outline, basis: &Basis) -> Self {
        let summaries = &outline.summaries;
        let today = outline.zone.to_datetime(jiff::Timestamp::now()).date();
        let folded = Self {
            row_of: vec![None; summaries.len()],
            tracks: tracks(summaries, outline.place_of(basis.tip)),
            has_headings: summaries.iter().any(|summary| summary.day != today),
            ..Self::default()
        };
        folded.with_steps(outline, basis, &outline.listed())
    }

    /// After steps were added to the newest one, on its day and with no filter. Only the last run
    /// can have changed.
    pub fn lengthened(mut self, outline: &Outline, basis: &Basis) -> Self {
        let count = outline.summaries.len();
        self.rows.truncate(self.last_run.row);
        self.row_of.resize(count, None);
        self.tracks.resize(count, Track::Trunk);
        let steps: Vec<usize> = (self.last_run.step..count).collect();
        self.with_steps(outline, basis, &steps)
    }

    fn with_steps(self, outline: &Outline, basis: &Basis, steps: &[usize]) -> Self {
        let summaries = &outline.summaries;
        let pinned = basis.pinned.iter().filter_map(|node| outline.place_of(*node)).collect();
        let mut folder = Folder { outline, pinned, folded: self };
        for day in steps.chunk_by(|a, b| summaries[*a].day == summaries[*b].day) {
            folder.add_day(day);
            if folder.folded.has_headings {
                folder.add_heading(RowKind::Day(summaries[day[0]].day), 0);
            }
        }
        folder.folded
    }
}

impl Folder<'_> {
    fn is_pinned(&self, place: usize) -> bool {
        let summary = &self.outline.summaries[place];
        summary.is_named || summary.parent.is_none() || self.pinned.contains(&place)
    }

    fn add_day(&mut self, mut steps: &[usize]) {
        if self.outline.filter.looks_for_single_steps() {
            for step in steps {
                self.add_step(*step, 0);
            }
            return;
        }
        while let Some(&first) = steps.first() {
            let is_beside = |step: &usize| {
                matches!(self.folded.tracks[*step], Track::Side(_))
                    && self.folded.tracks[*step] == self.folded.tracks[first]
                    && !self.is_pinned(*step)
            };
            let length = steps.iter().take_while(|step| is_beside(step)).count();
            if length >= SHORTEST_FOLD {
                let (branch, rest) = steps.split_at(length);
                let key = FoldKey::Branch(self.outline.summaries[first].id);
                self.add_fold(key, branch, branch[length - 1], 0);
                steps = rest;
            } else {
                self.folded.last_run = RunStart { step: first, row: self.folded.rows.len() };
                steps = self.add_run(steps, 0);
            }
        }
    }

    /// Adds the run that `steps` start with, and returns the rest.
    fn add_run<'s>(&mut self, steps: &'s [usize], level: u8) -> &'s [usize] {
        let summaries = &self.outline.summaries;
        let first = steps[0];
        let mut tip = first;
        let mut length = 1;
        while !self.is_pinned(first)
            && let Some(&next) = steps.get(length)
        {
            let last = steps[length - 1];
            let pause = summaries[next].time.duration_since(summaries[last].time);
            let is_alike = summaries[next].sort == summaries[first].sort && pause <= LONGEST_PAUSE;
            let goes_on = next == last + 1 && summaries[next].parent >= summaries[first].parent;
            let is_slip = |step: usize| self.folded.tracks[step] == Track::Slip;
            let keeps_track = is_slip(next)
                || is_slip(tip)
                || self.folded.tracks[next] == self.folded.tracks[tip];
            if !is_alike || !goes_on || !keeps_track || self.is_pinned(next) {
                break;
            }
            if is_slip(tip) || !is_slip(next) {
                tip = next;
            }
            length += 1;
        }
        let (run, rest) = steps.split_at(length);
        if length >= SHORTEST_FOLD {
            self.add_fold(FoldKey::Run(summaries[first].id), run, tip, level);
        } else {
            for step in run.iter() {
                self.add_step(*step, level);
            }
        }
        rest
    }

    fn add_fold(&mut self, key: FoldKey, steps: &[usize], tip: usize, level: u8) {
        let is_open = self.outline.opened.contains(&key);
        let fold = Fold { key, is_open, steps: steps.len(), first: steps[0], tip };
        if !is_open {
            self.add_place(RowKind::Fold(fold), steps, tip, level);
            return;
        }
        let mut rest = steps;
        while let Some((step, later)) = rest.split_first() {
            rest = match key {
                FoldKey::Branch(_) => self.add_run(rest, level + 1),
                FoldKey::Run(_) => {
                    self.add_step(*step, level + 1);
                    later
                }
            };
        }
        self.add_heading(RowKind::Fold(fold), level);
    }

    fn add_step(&mut self, step: usize, level: u8) {
        self.add_place(RowKind::Step(step), &[step], step, level);
    }

    fn add_place(&mut self, kind: RowKind, steps: &[usize], tip: usize, level: u8) {
        let Folded { rows, row_of, tracks, .. } = &mut self.folded;
        let parent = self.outline.summaries[steps[0]].parent.and_then(|parent| row_of[parent]);
        for step in steps.iter() {
            row_of[*step] = Some(rows.len());
        }
        rows.push(Row { kind, level, is_on_trunk: tracks[tip] == Track::Trunk, parent });
    }

    fn add_heading(&mut self, kind: RowKind, level: u8) {
        self.folded.rows.push(Row { kind, level, is_on_trunk: true, parent: None });
    }
}

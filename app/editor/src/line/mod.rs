//! One control along a whole clip, as a line with points.
//!
//! Nothing but PDJE's rows is stored: the part between two points is one row, or several where one
//! cannot follow it. Levels run from 0 to 1 over the control's usual range, as its lane draws them.

mod fitting;
mod overshoot;
mod segment;
mod shapes;
mod thinning;

pub use overshoot::overshoot;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use beatloom_formats::model::{Action, Beat, Clip, DeckId, Id, Kind, MixRow, Project, TempoMap};
pub use segment::{Form, Scale, Segment};
pub(crate) use segment::{bend_for, bent};
pub use shapes::{Shape, Wave};
pub use thinning::{Sample, thinned};

/// One control of one clip.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Control {
    pub deck: DeckId,
    pub kind: Kind,
}

/// A corner of the line. At a jump, two share a beat.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub beat: Beat,
    pub level: f64,
    /// Whether the segment before ends in it, and whether the one after starts from it.
    pub ends: bool,
    pub starts: bool,
}

#[derive(Clone, Debug)]
pub struct Line {
    pub deck: DeckId,
    pub kind: Kind,
    pub scale: Scale,
    /// They cover the clip without a gap.
    pub segments: Vec<Segment>,
    /// The rows that it was read from. One that overlaps another is no part of the line.
    pub rows: Vec<Id>,
    /// What a new row is made from, where no row is near to take the settings of.
    usual: Action,
}

impl Line {
    /// `None` for a kind of row that has no curve.
    pub fn of(project: &Project, tempo: &TempoMap, clip: &Clip, kind: Kind) -> Option<Self> {
        let scale = Scale { parameter: kind.info().curve?, dialect: project.settings().dialect };
        let mut runs: Vec<Vec<(Id, Arc<MixRow>)>> = Vec::new();
        let mut reached = clip.start;
        for (id, row) in clip.rows.iter().filter(|(_, row)| row.kind() == kind) {
            if row.span.start < reached
                || row.span.last() > clip.end
                || row.span.length() == Beat::ZERO
            {
                continue;
            }
            let goes_on = row.span.start == reached && fitting::is_seam(reached);
            match runs.last_mut() {
                Some(run) if goes_on => run.push((*id, row.clone())),
                _ => runs.push(vec![(*id, row.clone())]),
            }
            reached = row.span.last();
        }
        let rows = runs.iter().flatten().map(|(id, _)| *id).collect();
        let mut segments: Vec<Segment> = Vec::new();
        let rest =
            |beats: Range<Beat>| (!beats.is_empty()).then(|| Segment::level(beats, scale.rest()));
        for segment in runs.into_iter().filter_map(|run| Segment::of_rows(run, scale, tempo)) {
            segments.extend(rest(
                segments.last().map_or(clip.start, |last| last.beats.end)..segment.beats.start,
            ));
            segments.push(segment);
        }
        segments.extend(rest(reached..clip.end));
        let usual = kind.default_action(tempo.bpm_at(clip.start.as_f64()), scale.dialect);
        Some(Self { deck: clip.deck, kind, scale, segments, rows, usual })
    }

    pub fn beats(&self) -> Range<Beat> {
        let edge = |segment: Option<&Segment>| {
            segment.map(|segment| segment.beats.clone()).unwrap_or_default()
        };
        edge(self.segments.first()).start..edge(self.segments.last()).end
    }

    pub fn index_at(&self, beats: f64) -> usize {
        self.segments
            .partition_point(|segment| segment.beats.start.as_f64() <= beats)
            .saturating_sub(1)
    }

    pub fn level_at(&self, beats: f64, tempo: &TempoMap) -> f64 {
        let segment = &self.segments[self.index_at(beats)];
        segment.level_at(segment.share_at(beats, tempo), self.scale)
    }

    /// Whether the segment only carries the last point's level on to the clip's end.
    fn is_hold(&self, index: usize) -> bool {
        index + 1 == self.segments.len() && self.segments[index].is_level()
    }

    pub fn points(&self) -> Vec<Point> {
        let mut points: Vec<Point> = Vec::new();
        for (index, segment) in self.segments.iter().enumerate() {
            match points.last_mut().filter(|last| {
                last.beat == segment.beats.start && segment::is_same(last.level, segment.from)
            }) {
                Some(last) => last.starts = true,
                None if index == 0 && segment.rows.is_empty() => {}
                None => points.push(Point {
                    beat: segment.beats.start,
                    level: segment.from,
                    ends: false,
                    starts: true,
                }),
            }
            if !self.is_hold(index) {
                points.push(Point {
                    beat: segment.beats.end,
                    level: segment.to,
                    ends: true,
                    starts: false,
                });
            }
        }
        points
    }

    /// The index of the segment that starts on `beat`, which is made to if need be.
    fn split(&mut self, beat: Beat, tempo: &TempoMap) -> usize {
        let index = self.segments.partition_point(|segment| segment.beats.end <= beat);
        let Some(segment) = self.segments.get(index).filter(|segment| segment.beats.start < beat)
        else {
            return index;
        };
        let halves = segment.split(beat, self.scale, tempo);
        self.segments.splice(index..=index, halves);
        index + 1
    }

    /// Adds a point, or moves the one on that beat. Without a `level` it lies on the line.
    pub fn add_point(&mut self, beat: Beat, level: Option<f64>, tempo: &TempoMap) {
        let beat = beat.clamp(self.beats().start, self.beats().end);
        let index = self.split(beat, tempo);
        if let Some(level) = level {
            self.set_level(index, Point { beat, level, ends: true, starts: true });
        } else if let Some(segment) = self.segments.get_mut(index) {
            segment.is_wanted = true;
        }
    }

    /// Gives the border before segment `index` the point's level, on the sides that the point is on.
    fn set_level(&mut self, index: usize, point: Point) {
        if point.ends
            && let Some(before) = index.checked_sub(1)
        {
            let from = self.segments[before].from;
            self.segments[before].set_levels(from, point.level);
        }
        if index < self.segments.len() && point.starts {
            let to = if self.is_hold(index) { point.level } else { self.segments[index].to };
            self.segments[index].set_levels(point.level, to);
            self.segments[index].is_wanted = true;
        }
    }

    /// Moves a point, no further in time than to its neighbours. Returns where it is now.
    pub fn move_point(&mut self, point: Point, beat: Beat, level: f64) -> Beat {
        let mut index = self.segments.partition_point(|segment| segment.beats.end <= point.beat);
        self.set_level(index, Point { level, ..point });
        if beat == point.beat {
            return beat;
        }
        // A point on the clip's edge leaves its level behind it as it comes in.
        let Range { start, end } = self.beats();
        if index == 0 {
            self.segments.insert(0, Segment::level(start..start, level));
            index = 1;
        } else if index == self.segments.len() {
            self.segments.push(Segment::level(end..end, level));
        }
        let beat = beat.clamp(self.segments[index - 1].beats.start, self.segments[index].beats.end);
        let [earliest, latest] =
            [self.segments[index - 1].beats.start, self.segments[index].beats.end];
        self.segments[index - 1].set_beats(earliest..beat);
        self.segments[index].set_beats(beat..latest);
        self.segments.retain(|segment| !segment.beats.is_empty());
        beat
    }

    /// Takes out the points in `beats`. The line runs straight between those that are left.
    pub fn remove_points(&mut self, beats: &RangeInclusive<Beat>) {
        let points = self.points();
        let before = points.iter().rfind(|point| point.beat < *beats.start());
        let after = points.iter().find(|point| point.beat > *beats.end());
        let start = before.map_or(self.beats().start, |point| point.beat);
        let end = after.map_or(self.beats().end, |point| point.beat);
        let from = before.map_or(self.scale.rest(), |point| point.level);
        let straight = Segment::straight(start..end, from, after.map_or(from, |point| point.level));
        let first = self.segments.partition_point(|segment| segment.beats.end <= start);
        let last = self.segments.partition_point(|segment| segment.beats.end <= end);
        self.segments.splice(first..last, [straight]);
    }

    /// Pulls a segment through `level` at `share` of its way. A level one moves as a whole.
    pub fn pull(&mut self, index: usize, share: f64, level: f64) {
        let Some(segment) = self.segments.get(index).cloned() else { return };
        if !segment.is_level() {
            return self.segments[index].bend_through(share, level);
        }
        for border in [index, index + 1] {
            let joins = |other: f64| segment::is_same(other, segment.from);
            let ends = border == index
                && index > 0
                && joins(self.segments[index - 1].to)
                && !self.segments[index - 1].is_level();
            let starts = border > index
                && self
                    .segments
                    .get(border)
                    .is_some_and(|next| joins(next.from) && !next.is_level());
            self.set_level(border, Point { beat: Beat::ZERO, level, ends, starts });
        }
        self.segments[index].set_levels(level, level);
    }

    /// Puts `new`, which has no gap, in place of that part of the line. With `leads_on`, what
    /// follows starts from its last level, and otherwise stays as it was.
    pub fn replace(&mut self, new: Vec<Segment>, leads_on: bool, tempo: &TempoMap) {
        let clip = self.beats();
        let new: Vec<Segment> =
            new.iter().filter_map(|segment| segment.within(&clip, self.scale, tempo)).collect();
        let Some((first, last)) = new.first().zip(new.last()) else { return };
        let end = Point { beat: last.beats.end, level: last.to, ends: false, starts: true };
        let from = self.split(first.beats.start, tempo);
        let until = self.split(end.beat, tempo);
        if leads_on {
            self.set_level(until, end);
        }
        self.segments.splice(from..until, new);
    }

    /// Writes `shape` over `beats`. After a ramp the line goes on from its end, and after the others as it did.
    pub fn shape(&mut self, shape: Shape, beats: &Range<Beat>, tempo: &TempoMap) {
        let segments = shape
            .segments(beats)
            .into_iter()
            .filter_map(|segment| segment.within(beats, self.scale, tempo));
        self.replace(segments.collect(), shape.wave == Wave::Ramp, tempo);
    }

    /// Each row, with its id if it is one that has not changed.
    pub fn to_rows(&self, tempo: &TempoMap) -> Vec<(Option<Id>, MixRow)> {
        let mut rows = Vec::new();
        let mut follows_a_row = true;
        for (index, segment) in self.segments.iter().enumerate() {
            // Where nothing is done to the sound, a row is needed only to keep a point.
            let is_idle = segment.is_level()
                && segment::is_same(segment.from, self.scale.rest())
                && !segment.is_stored();
            let keeps_a_point =
                !follows_a_row || (index == 0 && segment.is_wanted && !self.is_hold(0));
            follows_a_row = !is_idle || keeps_a_point;
            if segment.is_stored() {
                rows.extend(segment.rows.iter().map(|(id, row)| (Some(*id), MixRow::clone(row))));
            } else if follows_a_row {
                let mut nearest =
                    self.segments[..=index].iter().rev().chain(&self.segments[index..]);
                let model = nearest
                    .find_map(|segment| segment.rows.first())
                    .map_or(&self.usual, |(_, row)| &row.action);
                for (span, curve) in fitting::fitted(segment, self.scale, tempo) {
                    let mut action = model.clone();
                    if let Some(own) = action.curve_mut() {
                        own.clone_from(&curve);
                    }
                    rows.push((None, MixRow::new(self.deck, span, action)));
                }
            }
        }
        rows
    }
}

//! Editing a control's line in its lane.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use beatloom_formats::model::Beat;

use super::stroke::{Latest, Spot, Stroke, Tool};
use crate::editor::line::{Line, Point, Sample};
use crate::editor::ops::{self, Control};
use crate::session::Points;
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;

/// Of a lane's height. A level this near to the untouched one is that one.
const REST_REACH: f64 = 0.025;

pub fn line_of(scene: Scene<'_>, control: Control) -> Option<Line> {
    Line::of(
        scene.project(),
        &scene.arrangement().tempo,
        scene.arrangement().clip(control.deck)?,
        control.kind,
    )
}

/// The level that the pointer sets: one that can be read out, and the untouched one from near it.
pub fn level_at(control: Control, at: Spot) -> f64 {
    let Some(parameter) = control.kind.info().curve else { return at.level };
    let rest = parameter.normalise(parameter.default);
    let level = at.level.clamp(0.0, 1.0);
    if (level - rest).abs() < REST_REACH && at.reach > 0.0 {
        rest
    } else {
        parameter.normalise(parameter.denormalise(level))
    }
}

pub fn level_text(control: Control, level: f64) -> Option<String> {
    control.kind.info().curve.map(|parameter| parameter.show(parameter.denormalise(level)))
}

fn select(control: Control, beats: RangeInclusive<Beat>, out: &mut Outbox) {
    out.send(SessionIntent::SelectPoints(Points { control, beats }));
}

/// Drags a point, and the others that are selected with it.
pub struct MovePoint {
    control: Control,
    point: Point,
    group: Option<RangeInclusive<Beat>>,
    /// How far in time it can go before it meets another.
    room: RangeInclusive<Beat>,
    level: f64,
    latest: Latest<(Beat, f64)>,
}

impl MovePoint {
    pub fn new(control: Control, point: Point, scene: Scene<'_>) -> Self {
        let selected = scene
            .session
            .points
            .as_ref()
            .filter(|points| points.control == control && points.beats.contains(&point.beat));
        let group = selected
            .map(|points| points.beats.clone())
            .filter(|beats| beats.start() != beats.end());
        let (first, last) = group.clone().unwrap_or(point.beat..=point.beat).into_inner();
        let line = line_of(scene, control);
        let borders = || {
            line.iter()
                .flat_map(|line| &line.segments)
                .flat_map(|segment| [segment.beats.start, segment.beats.end])
        };
        let earliest = borders().filter(|beat| *beat < first).max().unwrap_or(first);
        let latest = borders().find(|beat| *beat > last).unwrap_or(last);
        Self {
            control,
            point,
            group,
            room: earliest - first..=latest - last,
            level: point.level,
            latest: Latest::default(),
        }
    }
}

impl Tool for MovePoint {
    fn drag(&mut self, stroke: &Stroke, scene: Scene<'_>, out: &mut Outbox) {
        if !stroke.has_moved {
            return;
        }
        let wanted = if stroke.is_along { stroke.to.mix_beat(scene).0 } else { self.point.beat };
        let later = (wanted - self.point.beat).clamp(*self.room.start(), *self.room.end());
        let rise = stroke.to.level - stroke.from.level;
        // A drag along the lane leaves the value as it is.
        self.level = if rise.abs() < stroke.to.level_reach {
            self.point.level
        } else {
            level_at(self.control, Spot { level: self.point.level + rise, ..stroke.to })
        };
        if !self.latest.is_new((later, self.level)) {
            return;
        }
        let beats = self.group.clone().unwrap_or(self.point.beat..=self.point.beat);
        out.preview(match self.group.clone() {
            Some(group) => {
                ops::move_points(self.control, group, later, self.level - self.point.level)
            }
            None => ops::move_point(self.control, self.point, self.point.beat + later, self.level),
        });
        select(self.control, *beats.start() + later..=*beats.end() + later, out);
    }

    fn click(&self, _: Spot, _: Scene<'_>, out: &mut Outbox) {
        select(self.control, self.point.beat..=self.point.beat, out);
    }

    fn reading(&self) -> Option<String> {
        level_text(self.control, self.level)
    }
}

fn add_point(control: Control, at: Spot, level: Option<f64>, scene: Scene<'_>, out: &mut Outbox) {
    let Some(clip) = scene.arrangement().clip(control.deck) else { return };
    let beat = at.mix_beat(scene).0.clamp(clip.start, clip.end);
    out.send(ops::add_point(control, beat, level));
    select(control, beat..=beat, out);
}

/// Bends a segment, or moves a level one. A click puts a point on it.
pub struct PullSegment {
    control: Control,
    latest: Latest<f64>,
    level: Option<f64>,
}

impl PullSegment {
    pub fn new(control: Control) -> Self {
        Self { control, latest: Latest::default(), level: None }
    }
}

impl Tool for PullSegment {
    fn drag(&mut self, stroke: &Stroke, _: Scene<'_>, out: &mut Outbox) {
        let level = level_at(self.control, stroke.to);
        if stroke.has_moved && self.latest.is_new(level) {
            self.level = Some(level);
            out.preview(ops::pull_segment(self.control, stroke.from.mix_beats, level));
        }
    }

    fn click(&self, at: Spot, scene: Scene<'_>, out: &mut Outbox) {
        add_point(self.control, at, None, scene, out);
    }

    fn reading(&self) -> Option<String> {
        level_text(self.control, self.level?)
    }
}

/// Draws freehand. A click puts a point where it is.
pub struct Pencil {
    control: Control,
    /// By their place in 64ths of a beat, so that going back over a part replaces it.
    samples: BTreeMap<i64, Sample>,
    last: Option<Sample>,
}

impl Pencil {
    pub fn new(control: Control) -> Self {
        Self { control, samples: BTreeMap::new(), last: None }
    }
}

impl Tool for Pencil {
    fn drag(&mut self, stroke: &Stroke, _: Scene<'_>, out: &mut Outbox) {
        let sample =
            |at: Spot| Sample { beats: at.mix_beats.max(0.0), level: level_at(self.control, at) };
        let key = |sample: Sample| (sample.beats * 64.0).round() as i64;
        let now = sample(stroke.to);
        if !stroke.has_moved || self.last == Some(now) {
            return;
        }
        let before = self.last.replace(now).unwrap_or(sample(stroke.from));
        let crossed = key(before).min(key(now))..=key(before).max(key(now));
        self.samples.retain(|place, _| !crossed.contains(place));
        self.samples.extend([before, now].map(|sample| (key(sample), sample)));
        let tolerance = (stroke.to.level_reach / 2.0).max(0.012);
        out.preview(ops::draw_line(
            self.control,
            self.samples.values().copied().collect(),
            tolerance,
        ));
    }

    fn click(&self, at: Spot, scene: Scene<'_>, out: &mut Outbox) {
        add_point(self.control, at, Some(level_at(self.control, at)), scene, out);
    }

    fn reading(&self) -> Option<String> {
        level_text(self.control, self.last?.level)
    }
}

/// Selects the points that the drag passes in time.
pub struct BoxPoints(pub Control);

impl Tool for BoxPoints {
    fn drag(
        &mut self,
        Stroke { from, to, has_moved, .. }: &Stroke,
        scene: Scene<'_>,
        out: &mut Outbox,
    ) {
        if !*has_moved {
            return;
        }
        let Some(line) = line_of(scene, self.0) else { return };
        let across = from.mix_beats.min(to.mix_beats)..=from.mix_beats.max(to.mix_beats);
        let inside: Vec<Beat> = line
            .points()
            .iter()
            .map(|point| point.beat)
            .filter(|beat| across.contains(&beat.as_f64()))
            .collect();
        match inside.first().zip(inside.last()).map(|(first, last)| *first..=*last) {
            beats
                if beats.as_ref() == scene.session.points.as_ref().map(|points| &points.beats) => {}
            Some(beats) => select(self.0, beats, out),
            None => out.select([]),
        }
    }

    fn shows_a_box(&self) -> bool {
        true
    }
}

//! The part of a line between two points.

use std::ops::Range;
use std::sync::Arc;

use beatloom_formats::model::{Beat, CurveShape, Dialect, Id, MixRow, POINTS, Parameter, TempoMap};

/// How a control's values lie across its lane.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub parameter: Parameter,
    pub dialect: Dialect,
}

impl Scale {
    pub fn level(self, value: f64) -> f64 {
        self.parameter.normalise(value)
    }

    /// To five digits, which keeps files readable and a line smooth.
    pub fn value(self, level: f64) -> f64 {
        let (low, high) = self.parameter.usual;
        let (value, steps) = if self.parameter.is_logarithmic() {
            (
                low * (high / low).powf(level),
                10_f64.powi(4 - (low * (high / low).powf(level)).log10() as i32),
            )
        } else {
            (low + (high - low) * level, if high - low > 10.0 { 1e3 } else { 1e5 })
        };
        self.parameter.clamp((value * steps).round() / steps + 0.0)
    }

    /// The level that leaves the sound as it is.
    pub fn rest(self) -> f64 {
        self.level(self.parameter.default)
    }
}

pub(super) fn is_same(a: f64, b: f64) -> bool {
    (a - b).abs() < 2e-4
}

#[derive(Clone, Debug)]
pub enum Form {
    /// How much of its way it has gone at half its time. 0.5 is straight.
    Bent(f64),
    /// Half a cosine.
    Eased,
    /// The shape of some rows, each with its share of their time, as far as `window` shows it.
    Traced { curves: Arc<[(Range<f64>, CurveShape)]>, window: Range<f64> },
}

#[derive(Clone, Debug)]
pub struct Segment {
    pub beats: Range<Beat>,
    pub from: f64,
    pub to: f64,
    pub form: Form,
    /// The rows that it was read from.
    pub rows: Vec<(Id, Arc<MixRow>)>,
    is_changed: bool,
    /// Whether its first point has just been put there, and so must be kept.
    pub(super) is_wanted: bool,
}

/// How far a segment with this `bend` has gone at `share` of its time.
pub(crate) fn bent(bend: f64, share: f64) -> f64 {
    bend * share / (bend * share + (1.0 - bend) * (1.0 - share))
}

/// The bend with which a segment has gone `way` at `share` of its time.
pub(crate) fn bend_for(share: f64, way: f64) -> f64 {
    let [share, way] = [share, way].map(|part| part.clamp(0.001, 0.999));
    (way * (1.0 - share) / (way * (1.0 - share) + share * (1.0 - way))).clamp(0.03, 0.97)
}

fn traced(curves: &[(Range<f64>, CurveShape)], share: f64, scale: Scale) -> f64 {
    let (shares, shape) =
        &curves[curves.partition_point(|(shares, _)| shares.start <= share).saturating_sub(1)];
    scale.level(shape.at((share - shares.start) / (shares.end - shares.start).max(1e-12)))
}

impl Segment {
    pub fn new(beats: Range<Beat>, from: f64, to: f64, form: Form) -> Self {
        Self { beats, from, to, form, rows: Vec::new(), is_changed: true, is_wanted: false }
    }

    pub fn straight(beats: Range<Beat>, from: f64, to: f64) -> Self {
        Self::new(beats, from, to, Form::Bent(0.5))
    }

    pub fn level(beats: Range<Beat>, level: f64) -> Self {
        Self::straight(beats, level, level)
    }

    /// Rows that are a plain or a bent line are read as that, so that editing them again adds no error.
    pub(super) fn of_rows(
        rows: Vec<(Id, Arc<MixRow>)>,
        scale: Scale,
        tempo: &TempoMap,
    ) -> Option<Self> {
        let mut segment = Self::level(rows.first()?.1.span.start..rows.last()?.1.span.last(), 0.0);
        let share = |beat: Beat| segment.share_at(beat.as_f64(), tempo);
        let curve_of = |(_, row): &(Id, Arc<MixRow>)| {
            Some((
                share(row.span.start)..share(row.span.last()),
                row.action.curve()?.shape(scale.dialect),
            ))
        };
        let curves: Arc<[_]> = rows.iter().map(curve_of).collect::<Option<_>>()?;
        let knots_of = |(shares, shape): &(Range<f64>, CurveShape)| {
            let knot = |index| {
                (
                    shares.start + (shares.end - shares.start) * shape.point_position(index),
                    scale.level(shape.at(shape.point_position(index))),
                )
            };
            (0..POINTS).map(knot).collect::<Vec<_>>()
        };
        let knots: Vec<(f64, f64)> = curves.iter().flat_map(knots_of).collect();
        segment.from = knots.first()?.1;
        segment.to = knots.last()?.1;
        let (middle_share, middle) =
            *knots.iter().min_by(|a, b| (a.0 - 0.5).abs().total_cmp(&(b.0 - 0.5).abs()))?;
        let way = if is_same(segment.from, segment.to) {
            middle_share
        } else {
            (middle - segment.from) / (segment.to - segment.from)
        };
        let bend = Some(bend_for(middle_share, way))
            .filter(|bend| (bend - 0.5).abs() > 0.002)
            .unwrap_or(0.5);
        let fits = |form: &Form| {
            let tried = Self { form: form.clone(), ..segment.clone() };
            knots
                .iter()
                .all(|(share, level)| (tried.level_at(*share, scale) - level).abs() < 1.5e-3)
        };
        let form = [Form::Bent(bend), Form::Eased]
            .into_iter()
            .find(fits)
            .unwrap_or(Form::Traced { curves, window: 0.0..1.0 });
        Some(Self { form, rows, is_changed: false, ..segment })
    }

    /// Whether its rows still say what it is.
    pub(super) fn is_stored(&self) -> bool {
        !self.is_changed
    }

    pub fn is_level(&self) -> bool {
        is_same(self.from, self.to) && !matches!(self.form, Form::Traced { .. })
    }

    /// How much of its time has passed at `beats`. Rows run evenly in time, not in beats.
    pub fn share_at(&self, beats: f64, tempo: &TempoMap) -> f64 {
        let [start, end] = [self.beats.start, self.beats.end].map(|beat| tempo.seconds(beat).0);
        ((tempo.seconds_at(beats).0 - start) / (end - start).max(1e-12)).clamp(0.0, 1.0)
    }

    pub fn level_at(&self, share: f64, scale: Scale) -> f64 {
        let way = match &self.form {
            Form::Bent(bend) => bent(*bend, share),
            Form::Eased => (1.0 - (std::f64::consts::PI * share).cos()) / 2.0,
            Form::Traced { curves, window } => {
                let old = |share: f64| {
                    traced(curves, window.start + (window.end - window.start) * share, scale)
                };
                let [from, here, to] = [0.0, share, 1.0].map(old);
                // A shape that mostly rises or falls is scaled between its new ends, and any other is tilted.
                if (to - from).abs() < 0.25 {
                    return here + (self.from - from) * (1.0 - share) + (self.to - to) * share;
                }
                (here - from) / (to - from)
            }
        };
        self.from + (self.to - self.from) * way
    }

    pub(super) fn set_levels(&mut self, from: f64, to: f64) {
        self.is_changed |= (from, to) != (self.from, self.to);
        self.from = from;
        self.to = to;
    }

    pub(super) fn set_beats(&mut self, beats: Range<Beat>) {
        self.is_changed |= beats != self.beats;
        self.beats = beats;
    }

    pub(super) fn bend_through(&mut self, share: f64, level: f64) {
        if !is_same(self.from, self.to) {
            let bend = bend_for(share, (level - self.from) / (self.to - self.from));
            self.form = Form::Bent(if (bend - 0.5).abs() < 0.02 { 0.5 } else { bend });
            self.is_changed = true;
        }
    }

    /// The same line from one share of its time to another, which are at `beats`.
    fn part(&self, beats: Range<Beat>, scale: Scale, tempo: &TempoMap) -> Self {
        let [start, end] = [beats.start, beats.end].map(|beat| self.share_at(beat.as_f64(), tempo));
        let [from, middle, to] =
            [start, (start + end) / 2.0, end].map(|share| self.level_at(share, scale));
        let form = match &self.form {
            Form::Traced { curves, window } => {
                let [start, end] =
                    [start, end].map(|share| window.start + (window.end - window.start) * share);
                Form::Traced { curves: curves.clone(), window: start..end }
            }
            _ if is_same(from, to) => Form::Bent(0.5),
            _ => Form::Bent(bend_for(0.5, (middle - from) / (to - from))),
        };
        Self { rows: self.rows.clone(), ..Self::new(beats, from, to, form) }
    }

    pub(super) fn split(&self, beat: Beat, scale: Scale, tempo: &TempoMap) -> [Self; 2] {
        [self.beats.start..beat, beat..self.beats.end].map(|beats| self.part(beats, scale, tempo))
    }

    pub(super) fn within(
        &self,
        beats: &Range<Beat>,
        scale: Scale,
        tempo: &TempoMap,
    ) -> Option<Self> {
        let inside = self.beats.start.max(beats.start)..self.beats.end.min(beats.end);
        (!inside.is_empty()).then(|| {
            if inside == self.beats { self.clone() } else { self.part(inside, scale, tempo) }
        })
    }
}

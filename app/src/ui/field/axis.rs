//! From note beats to heights on the screen, and back.

use std::ops::Range;
use std::sync::Arc;

use beatloom_formats::interchange::OSU_SCROLL_SPEEDS;
use beatloom_formats::model::{Arrangement, Seconds, TimingChange, TimingEvent};
use egui::Rangef;

use crate::session::{FieldView, Spacing};

/// Where a scroll speed of 0 piles beats up, no more than these are looked at to either side.
const FURTHEST_BEATS: f64 = 256.0;

/// The beats from one scroll speed to the next.
#[derive(Clone, Copy)]
struct Run {
    start: f64,
    /// How far its start is along the field, in beats at normal speed.
    distance: f64,
    factor: f64,
}

fn runs_of(events: &[TimingEvent], is_a_map: bool) -> Vec<Run> {
    let mut last = Run { start: 0.0, distance: 0.0, factor: 1.0 };
    let mut runs = vec![last];
    // A bridge hurries through beats that the game does not have, so they take no more room than their time.
    let (mut speed, mut tempo, mut bridged) = (1.0, 1.0, 1.0);
    for event in events {
        match event.cadence {
            TimingChange::Scroll(new) if is_a_map => {
                speed = new.clamp(*OSU_SCROLL_SPEEDS.start(), *OSU_SCROLL_SPEEDS.end());
            }
            TimingChange::Scroll(new) => speed = new,
            TimingChange::Tempo(bpm) => (tempo, bridged) = (bpm.0, 1.0),
            TimingChange::Bridge(bpm) => bridged = tempo / bpm.0,
            _ => {}
        }
        if speed * bridged != last.factor {
            let start = event.beat.as_f64().max(0.0);
            let distance = last.distance + (start - last.start) * last.factor;
            last = Run { start, distance, factor: speed * bridged };
            runs.push(last);
        }
    }
    runs
}

#[derive(Clone)]
pub struct Axis {
    arrangement: Arc<Arrangement>,
    /// Spaced by time, the beats that a second is drawn as.
    beats_a_second: Option<f64>,
    /// Never empty.
    runs: Vec<Run>,
    /// The beat that is on the line.
    pub position: f64,
    position_distance: f64,
    pub line: f32,
    /// Points down the screen for each beat. Negative where notes fall.
    pub scale: f64,
}

impl Axis {
    /// With `is_a_map`, speeds are held to what osu! plays.
    pub fn new(
        arrangement: &Arc<Arrangement>,
        view: FieldView,
        is_a_map: bool,
        position: f64,
        line: f32,
    ) -> Self {
        let events =
            if view.spacing == Spacing::Played { arrangement.timing.events() } else { &[] };
        let runs = runs_of(events, is_a_map);
        let mut axis = Self {
            arrangement: arrangement.clone(),
            beats_a_second: (view.spacing == Spacing::Time)
                .then(|| arrangement.timing.first_bpm().0 / 60.0),
            runs,
            position,
            position_distance: 0.0,
            line,
            scale: f64::from(if view.downwards { -view.points_a_beat } else { view.points_a_beat }),
        };
        axis.position_distance = axis.distance(position);
        axis
    }

    fn run_at(&self, beats: f64) -> usize {
        self.runs.partition_point(|run| run.start <= beats).saturating_sub(1)
    }

    fn distance(&self, beats: f64) -> f64 {
        if let Some(rate) = self.beats_a_second {
            return self.arrangement.note_tempo.seconds_at(beats).0 * rate;
        }
        let run = self.runs[self.run_at(beats)];
        run.distance + (beats - run.start) * run.factor
    }

    pub fn y(&self, beats: f64) -> f32 {
        self.line
            + ((self.distance(beats) - self.position_distance) * self.scale).clamp(-1e6, 1e6) as f32
    }

    /// The beat at `y`. Where a negative scroll speed puts several there, the nearest to the line's.
    pub fn beats(&self, y: f32) -> f64 {
        let ahead = f64::from(y - self.line) / self.scale;
        let distance = self.position_distance + ahead;
        if let Some(rate) = self.beats_a_second {
            return self.arrangement.note_tempo.beats_at(Seconds(distance / rate));
        }
        let inside = |index: usize| {
            let run = self.runs[index];
            let start = if index == 0 { f64::MIN } else { run.start };
            let end = self.runs.get(index + 1).map_or(f64::MAX, |next| next.start);
            Some(run.start + (distance - run.distance) / run.factor)
                .filter(|beats| (start..=end).contains(beats))
        };
        let here = self.run_at(self.position);
        let found = if ahead >= 0.0 {
            (here..self.runs.len()).find_map(inside)
        } else {
            (0..=here).rev().find_map(inside)
        };
        found.unwrap_or(self.position + FURTHEST_BEATS.copysign(ahead))
    }

    /// The beats that may lie within `heights`.
    pub fn within(&self, heights: Rangef) -> Range<f64> {
        let [a, b] = [heights.min, heights.max].map(|y| self.beats(y));
        a.min(b).min(self.position).max(self.position - FURTHEST_BEATS)
            ..a.max(b).max(self.position).min(self.position + FURTHEST_BEATS)
    }

    pub fn time(&self, y: f32) -> Seconds {
        self.arrangement.note_tempo.seconds_at(self.beats(y))
    }
}

//! A chart's timing as a line from beats to seconds, which can be cut, moved and joined to another.
//!
//! A stop is a step in time on one beat, and a warp is beats that take no time. Neither needs a
//! stand-in tempo here, so the line can be stretched with the song that it is over.

mod heard_grid;
mod joining;

use std::collections::BTreeSet;

use beatloom_formats::model::{
    Beat, ChartView, Project, Seconds, Song, TempoMap, Timing, TimingKind, TimingPoint,
};

pub use joining::JoinedCurve;

/// StepMania puts every note and event on one of this many rows a beat.
pub const ROWS_A_BEAT: u32 = 48;
/// Times that are nearer than this are one moment. Frames and cues round by a fifth of it.
pub const SAME_MOMENT: Seconds = Seconds(1e-4);
/// A game takes a faster tempo for a warp.
const WARP_SECONDS_A_BEAT: f64 = 6e-6;
/// How much of a beat a stop or a delay slows down in PDJE's tempo steps.
const PAUSE_DIVISION: i64 = 192;

/// Two points or more, by beat. Before the first and after the last the tempo goes on.
#[derive(Clone, Debug, PartialEq)]
pub struct TimingCurve {
    points: Vec<TimingPoint>,
}

/// A part of a curve that starts and ends on a row.
pub struct Piece {
    points: Vec<TimingPoint>,
    /// Whether its last row only marks its end, and so holds none of its notes.
    ends_open: bool,
}

fn point(beat: Beat, seconds: f64) -> TimingPoint {
    TimingPoint { beat, time: Seconds(seconds), delay: Seconds(0.0), stop: Seconds(0.0) }
}

fn arrival(point: &TimingPoint) -> f64 {
    point.time.0 - point.delay.0
}

fn departure(point: &TimingPoint) -> f64 {
    point.time.0 + point.stop.0
}

fn seconds_a_beat(from: &TimingPoint, to: &TimingPoint) -> f64 {
    (arrival(to) - departure(from)).max(0.0) / (to.beat - from.beat).as_f64()
}

fn is_warp(from: &TimingPoint, to: &TimingPoint) -> bool {
    seconds_a_beat(from, to) < WARP_SECONDS_A_BEAT
}

fn row_at_or_before(beats: f64) -> Beat {
    Beat::new((beats * f64::from(ROWS_A_BEAT) + 1e-6).floor() as i64, ROWS_A_BEAT.into())
}

/// `point` with each of its three times given anew.
fn retimed(point: &TimingPoint, new_time: impl Fn(f64) -> f64) -> TimingPoint {
    let time = new_time(point.time.0);
    TimingPoint {
        beat: point.beat,
        time: Seconds(time),
        delay: Seconds((time - new_time(arrival(point))).max(0.0)),
        stop: Seconds((new_time(departure(point)) - time).max(0.0)),
    }
}

/// Without the points that lie on a straight line between their neighbours.
fn simplified(points: &[TimingPoint]) -> Vec<TimingPoint> {
    let mut kept: Vec<TimingPoint> = Vec::new();
    for (index, point) in points.iter().enumerate() {
        if let (Some(before), Some(after)) = (kept.last(), points.get(index + 1)) {
            let beats = (point.beat - before.beat).as_f64();
            let on_the_line = departure(before) + beats * seconds_a_beat(before, after);
            if departure(point) - arrival(point) < 1e-7
                && (on_the_line - point.time.0).abs() < 1e-7
                && is_warp(before, point) == is_warp(point, after)
            {
                continue;
            }
        }
        kept.push(*point);
    }
    kept
}

impl TimingCurve {
    /// `None` unless there are two points or more.
    pub fn new(points: &[TimingPoint]) -> Option<Self> {
        (points.len() >= 2).then(|| Self { points: points.to_vec() })
    }

    /// With beats from the first bar, and times on the timeline.
    pub fn of_chart(chart: ChartView<'_>) -> Self {
        Self::of_timing(&chart.timing(), &chart.note_tempo())
    }

    /// With the song's own beats, and times in its file.
    pub fn of_grid(song: &Song) -> Self {
        let mut project = Project::default();
        project.write_master_tempo(&song.tempo());
        let first_beat = song.first_beat.seconds().0;
        Self::of_chart(project.first_chart()).retimed(|time| first_beat + time)
    }

    fn of_timing(timing: &Timing, tempo: &TempoMap) -> Self {
        let events = timing.events().iter().filter(|event| event.cadence.moves_time());
        let mut beats: BTreeSet<Beat> = events.map(|event| event.beat.0).collect();
        for (step, _) in tempo.steps() {
            if !beats.contains(&step) {
                let row = row_at_or_before(step.as_f64());
                beats.extend([row, step.previous_line(ROWS_A_BEAT).next_line(ROWS_A_BEAT)]);
            }
        }
        beats.insert(beats.last().map_or(Beat::ZERO, |last| last.next_line(1)) + Beat::whole(4));
        let sliver = Beat::new(1, PAUSE_DIVISION);
        let point_on = |beat: Beat| {
            let time = tempo.seconds(beat).0;
            // A negative stop before it can have used a pause up.
            let pause = |kind: TimingKind, beside: Beat| {
                let stated = timing.get(beatloom_formats::model::NoteBeat(beat), kind);
                let longest = (tempo.seconds(beside).0 - time).abs();
                Seconds(stated.map_or(0.0, |event| event.cadence.amount().clamp(0.0, longest)))
            };
            TimingPoint {
                beat: beat - timing.origin.0,
                time: Seconds(time),
                delay: pause(TimingKind::Delay, beat - sliver),
                stop: pause(TimingKind::Stop, beat + sliver),
            }
        };
        Self { points: simplified(&beats.into_iter().map(point_on).collect::<Vec<_>>()) }
    }

    /// Rounded to what a file needs.
    pub fn stored_points(&self) -> Vec<TimingPoint> {
        let rounded = |time: Seconds| Seconds((time.0 * 1e10).round() / 1e10);
        let store = |point: &TimingPoint| TimingPoint {
            beat: point.beat,
            time: rounded(point.time),
            delay: rounded(Seconds(point.delay.0.max(0.0))),
            stop: rounded(Seconds(point.stop.0.max(0.0))),
        };
        self.points.iter().map(store).collect()
    }

    pub fn retimed(&self, new_time: impl Fn(f64) -> f64) -> Self {
        Self { points: self.points.iter().map(|point| retimed(point, &new_time)).collect() }
    }

    /// The two points that give the tempo, when `passed` points have been reached.
    fn segment(&self, passed: usize) -> [&TimingPoint; 2] {
        let second = passed.clamp(1, self.points.len() - 1);
        [&self.points[second - 1], &self.points[second]]
    }

    fn point_at(&self, beat: Beat) -> TimingPoint {
        let passed = self.points.partition_point(|point| point.beat <= beat);
        let [from, to] = self.segment(passed);
        let nearest = &self.points[passed.saturating_sub(1)];
        if nearest.beat == beat {
            return *nearest;
        }
        let edge = if beat < nearest.beat { arrival(nearest) } else { departure(nearest) };
        point(beat, edge + (beat - nearest.beat).as_f64() * seconds_a_beat(from, to))
    }

    /// When the notes of `beat` are hit.
    pub fn time_of(&self, beat: Beat) -> Seconds {
        self.point_at(beat).time
    }

    /// The furthest beat that has been reached at `time`.
    pub fn beats_at(&self, time: Seconds) -> f64 {
        let passed = self.points.partition_point(|point| arrival(point) <= time.0);
        let [from, to] = self.segment(passed);
        let nearest = &self.points[passed.saturating_sub(1)];
        let travelled = if passed == 0 {
            time.0 - arrival(nearest)
        } else {
            (time.0 - departure(nearest)).max(0.0)
        };
        nearest.beat.as_f64() + travelled / seconds_a_beat(from, to).max(WARP_SECONDS_A_BEAT)
    }

    /// When it last changes.
    pub fn last_change(&self) -> Seconds {
        Seconds(departure(self.segment(self.points.len())[0]))
    }

    /// The rows from `from` up to `to`, without a warp that lies right on either. `None` if no row
    /// does. There are points around each of the `bends`, where a change of clock will bend it.
    pub fn cut(&self, from: Seconds, to: Seconds, bends: &[Seconds]) -> Option<Piece> {
        let margin = SAME_MOMENT.0;
        let row_at = |seconds: f64| row_at_or_before(self.beats_at(Seconds(seconds)));
        let mut first = row_at(from.0 + margin);
        if self.time_of(first).0 < from.0 - margin {
            first = first.next_line(ROWS_A_BEAT);
        }
        let mut last = row_at(to.0 - margin);
        let ends_open = arrival(&self.point_at(last.next_line(ROWS_A_BEAT))) <= to.0 + margin;
        if ends_open {
            last = last.next_line(ROWS_A_BEAT);
        }
        if last <= first {
            return None;
        }

        let inside = self.points.partition_point(|point| point.beat <= first)
            ..self.points.partition_point(|point| point.beat < last);
        let mut beats: BTreeSet<Beat> =
            self.points[inside].iter().map(|point| point.beat).collect();
        for bend in bends {
            let row = row_at(bend.0 + margin);
            beats.insert(row);
            if self.time_of(row).0 < bend.0 - margin {
                beats.insert(row.next_line(ROWS_A_BEAT));
            }
        }
        beats.extend([first, last]);
        let mut points: Vec<_> =
            beats.range(first..=last).map(|beat| self.point_at(*beat)).collect();

        let start = points.first_mut()?;
        start.delay.0 = start.delay.0.min(start.time.0 - from.0).max(0.0);
        let end = points.last_mut()?;
        let arrives = arrival(end);
        end.time.0 = if ends_open { arrives } else { end.time.0.min(to.0) };
        end.delay.0 = (end.time.0 - arrives).max(0.0);
        end.stop = Seconds(0.0);
        Some(Piece { points, ends_open })
    }

    /// Whether it has the piece's rows at their times, give or take whole bars.
    pub fn agrees_with(&self, piece: &Piece, bar: Beat) -> bool {
        let (Some(first), Some(last)) = (piece.points.first(), piece.points.last()) else {
            return true;
        };
        let own_beats = self.beats_at(Seconds(first.time.0 + SAME_MOMENT.0));
        let bars = ((own_beats - first.beat.as_f64()) / bar.as_f64()).round();
        let shift = bar * Beat::new(bars as i64, 1);
        let other = Self { points: piece.points.clone() };
        let own_points = self.points.iter().map(|point| point.beat - shift);
        let mut beats = own_points
            .filter(|beat| first.beat < *beat && *beat < last.beat)
            .chain(piece.points.iter().map(|point| point.beat));
        beats.all(|beat| {
            let own = self.point_at(beat + shift);
            let theirs = other.point_at(beat);
            let is_near = |a: f64, b: f64| (a - b).abs() < 2.0 * SAME_MOMENT.0;
            is_near(own.time.0, theirs.time.0)
                && (beat == last.beat || is_near(own.stop.0, theirs.stop.0))
        })
    }

    /// Whether the two put every bar's rows at the same times.
    pub fn is_like(&self, other: &Self, bar: Beat) -> bool {
        let whole = |curve: &Self| Piece { points: curve.points.clone(), ends_open: true };
        self.agrees_with(&whole(other), bar) && other.agrees_with(&whole(self), bar)
    }

    /// With `piece` in place of what it had at that time.
    pub fn overwritten(&self, piece: Piece, bar: Beat) -> Self {
        let (Some(first), Some(last)) = (piece.points.first(), piece.points.last()) else {
            return self.clone();
        };
        let [start, end] = [arrival(first), last.time.0];
        let earliest = arrival(&self.points[0]).min(start) - 1.0;
        let latest = self.last_change().0.max(end) + 2.0;
        let mut joined = JoinedCurve::new(bar);
        joined.extend(self.cut(Seconds(earliest), Seconds(start), &[]));
        joined.extend([Piece { ends_open: true, ..piece }]);
        joined.extend(self.cut(Seconds(end), Seconds(latest), &[]));
        joined.into_curve().unwrap_or_else(|| self.clone())
    }
}

impl Piece {
    pub fn retimed(self, new_time: impl Fn(f64) -> f64) -> Self {
        let points: Vec<_> = self.points.iter().map(|point| retimed(point, &new_time)).collect();
        Self { points: simplified(&points), ..self }
    }

    /// As all of a curve, which goes on at 120 BPM if it starts or ends in a warp.
    pub fn into_curve(mut self) -> TimingCurve {
        let usual = 0.5;
        if let [first, second, ..] = self.points[..]
            && is_warp(&first, &second)
        {
            self.points.insert(0, point(first.beat - Beat::whole(1), arrival(&first) - usual));
        }
        if let [.., before, last] = self.points[..]
            && is_warp(&before, &last)
        {
            self.points.push(point(last.beat + Beat::whole(1), departure(&last) + usual));
        }
        TimingCurve { points: self.points }
    }
}

#[cfg(test)]
mod tests {
    use beatloom_formats::model::{Bpm, NoteBeat, TimingChange, TimingEvent};

    use super::*;

    /// At 120 BPM, with events on these beats.
    pub fn curve_of(changes: &[(f64, TimingChange)]) -> TimingCurve {
        let changes = [&[(0.0, TimingChange::Tempo(Bpm(120.0)))], changes].concat();
        let event = |(beats, change)| TimingEvent::new(NoteBeat(Beat::snapped(beats, 48)), change);
        let timing = Timing::new(NoteBeat::ZERO, Seconds(0.0), changes.into_iter().map(event));
        TimingCurve::of_timing(&timing, &timing.tempo())
    }

    #[test]
    fn a_stop_a_delay_and_a_warp_are_one_or_two_points_each() {
        let curve = curve_of(&[
            (4.0, TimingChange::Stop(Seconds(0.25))),
            (8.0, TimingChange::Warp(Beat::whole(2))),
            (12.0, TimingChange::Delay(Seconds(0.5))),
        ]);
        let rounded = |seconds: f64| (seconds * 1e3).round() as i64;
        let points = curve.points.iter().map(|point| {
            (point.beat.floor(), [point.delay, point.time, point.stop].map(|time| rounded(time.0)))
        });
        assert_eq!(
            points.take(5).collect::<Vec<_>>(),
            [
                (0, [0, 0, 0]),
                (4, [0, 2000, 250]),
                (8, [0, 4250, 0]),
                (10, [0, 4250, 0]),
                (12, [500, 5750, 0])
            ]
        );
        assert_eq!(
            [2.1, 4.26, 5.5].map(|time| rounded(curve.beats_at(Seconds(time)))),
            [4000, 10_020, 12_000]
        );
    }

    #[test]
    fn a_part_is_overwritten_and_the_rest_keeps_its_times_and_bars() {
        let bar = Beat::whole(4);
        let plain = curve_of(&[]);
        let stopped = curve_of(&[(10.0, TimingChange::Stop(Seconds(0.5)))]);
        let piece = || stopped.cut(Seconds(4.0), Seconds(8.5), &[]).unwrap();
        assert!(stopped.agrees_with(&piece(), bar) && !plain.agrees_with(&piece(), bar));
        let mended = plain.overwritten(piece(), bar);
        assert!(mended.agrees_with(&piece(), bar));
        let later = [2.0, 10.0, 30.0].map(|time| (mended.beats_at(Seconds(time)) * 1e3).round());
        assert_eq!(later, [4000.0, 20_000.0, 60_000.0]);
    }
}

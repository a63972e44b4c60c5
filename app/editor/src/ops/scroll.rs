//! Scroll speed as a line: its points, its ramps, and what is written over a range.

use std::collections::HashMap;
use std::ops::Range;

use beatloom_formats::model::{
    Beat, Bpm, ChartView, NoteBeat, Ramp, RampForm, Timing, TimingChange, TimingEvent, TimingKind,
};

use super::timing::change_scroll_speeds;
use crate::line::{Form, Shape, bend_for};
use crate::ramps::{cut_at, rounded_speed, scroll_points, speed_at};
use crate::{Op, Refusal};

const SCROLL: TimingKind = TimingKind::Scroll;

/// Each cycle starts at one speed, and goes on at whichever makes the cycle's average 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stutter {
    pub speed: f64,
    /// The part of a cycle that has `speed`.
    pub share: Beat,
    /// With `None`, a cycle goes from one note to the next.
    pub cycle: Option<Beat>,
}

impl Stutter {
    pub fn other_speed(self) -> f64 {
        let share = self.share.as_f64();
        (1.0 - self.speed * share) / (1.0 - share)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ScrollEdit {
    /// Its levels are speeds, and its ramps take this many steps a beat.
    Shape(Shape, u32),
    Stutter(Stutter),
    Scale(f64),
    /// Makes the notes move as at this tempo, whatever the tempo is.
    Normalise {
        to: Bpm,
        keeps_speeds: bool,
    },
}

fn point(beat: NoteBeat, speed: f64) -> TimingEvent {
    TimingEvent::new(beat, TimingChange::Scroll(speed))
}

pub fn move_scroll_point(from: NoteBeat, to: NoteBeat, speed: f64) -> Op {
    change_scroll_speeds(format!("Set the scroll speed ×{speed} at"), to, move |timing| {
        if from != to && scroll_points(timing).any(|point| point.beat == to) {
            return Err(Refusal::EventInTheWay);
        }
        let mut event = timing.remove(from, SCROLL).unwrap_or(point(to, speed));
        (event.beat, event.cadence, event.is_ramp_step) = (to, TimingChange::Scroll(speed), false);
        timing.insert(event);
        Ok(())
    })
}

/// The points before and after `beats`.
pub fn scroll_segment(timing: &Timing, beats: f64) -> Option<[&TimingEvent; 2]> {
    let start = scroll_points(timing).rfind(|point| point.beat.as_f64() <= beats)?;
    Some([start, scroll_points(timing).find(|point| point.beat.as_f64() > beats)?])
}

/// Makes the way from the point on `start` to the next a ramp, or with `None` a step again.
pub fn set_ramp(start: NoteBeat, form: Option<RampForm>, division: u32) -> Op {
    let label = if form.is_some() { "Ramp the scroll speed from" } else { "Remove the ramp from" };
    change_scroll_speeds(label.to_owned(), start, move |timing| {
        let mut event = timing.get(start, SCROLL).ok_or(Refusal::Gone("point"))?.clone();
        let to = event.ramp.and_then(|ramp| ramp.to);
        event.ramp = form.map(|form| Ramp { form, division, to });
        timing.insert(event);
        Ok(())
    })
}

/// The form with which the ramp around `beats` has `speed` there.
pub fn bend_through(timing: &Timing, beats: f64, speed: f64) -> Option<RampForm> {
    let [start, end] = scroll_segment(timing, beats)?;
    let from = start.cadence.amount();
    let to = start.ramp.and_then(|ramp| ramp.to).unwrap_or(end.cadence.amount());
    let share = (beats - start.beat.as_f64()) / (end.beat - start.beat).as_f64();
    let bend = bend_for(share, (speed - from) / (to - from));
    (from != to).then_some(RampForm::Bent(if (bend - 0.5).abs() < 0.03 { 0.5 } else { bend }))
}

/// Puts `points` in place of the speeds of `range`. What comes after it stays as it is.
fn replace(timing: &mut Timing, range: &Range<NoteBeat>, points: Vec<TimingEvent>) {
    let old = timing.clone();
    cut_at(timing, range.start);
    cut_at(timing, range.end);
    let is_replaced =
        |event: &&TimingEvent| event.cadence.kind() == SCROLL && range.contains(&event.beat);
    let mut events: Vec<_> =
        timing.events().iter().filter(|event| !is_replaced(event)).cloned().collect();
    let (mut speed, mut is_ramping) = (speed_at(&old, range.start.as_f64() - 1e-9), true);
    for new in points.into_iter().filter(|point| range.contains(&point.beat)) {
        // One that was there keeps the line of its map.
        let mut event = old.get(new.beat, SCROLL).cloned().unwrap_or(new.clone());
        (event.cadence, event.ramp, event.is_ramp_step) = (new.cadence, new.ramp, false);
        if is_ramping || event.ramp.is_some() || event.cadence.amount() != speed {
            (speed, is_ramping) = (event.cadence.amount(), event.ramp.is_some());
            events.push(event);
        }
    }
    *timing = Timing::new(timing.origin, timing.start, events);
    let says_nothing =
        timing.get(range.end, SCROLL).is_some_and(|end| end.cadence.amount() == speed);
    if says_nothing && !is_ramping && old.get(range.end, SCROLL).is_none() {
        timing.remove(range.end, SCROLL);
    }
}

/// Speeds drawn by hand, by beat. The last holds for `step`.
pub fn draw_scroll(speeds: Vec<(NoteBeat, f64)>, step: Beat) -> Op {
    let first = speeds.first().map(|(beat, _)| *beat).unwrap_or_default();
    change_scroll_speeds("Draw scroll speeds from".to_owned(), first, move |timing| {
        let last = speeds.last().map_or(first, |(beat, _)| *beat);
        let points = speeds.into_iter().map(|(beat, speed)| point(beat, speed)).collect();
        replace(timing, &(first..last + step), points);
        Ok(())
    })
}

fn shape_points(shape: Shape, division: u32, range: &Range<NoteBeat>) -> Vec<TimingEvent> {
    let mut points = Vec::new();
    for segment in shape.segments(&(range.start.0..range.end.0)) {
        let mut start = point(NoteBeat(segment.beats.start), segment.from);
        let form = match segment.form {
            Form::Bent(bend) => RampForm::Bent(bend),
            _ => RampForm::Eased,
        };
        start.ramp = (!segment.is_level()).then_some(Ramp { form, division, to: Some(segment.to) });
        points.push(start);
    }
    // A ramp that ends where the next point begins follows that point when it is moved.
    for place in 1..points.len() {
        let next = points[place].cadence.amount();
        if let Some(ramp) = &mut points[place - 1].ramp {
            ramp.to.take_if(|to| *to == next);
        }
    }
    points
}

fn stutter_points(
    chart: ChartView<'_>,
    stutter: Stutter,
    range: &Range<NoteBeat>,
) -> Vec<TimingEvent> {
    let mut edges = vec![range.start];
    match stutter.cycle.filter(|cycle| *cycle > Beat::ZERO) {
        Some(cycle) => {
            let later =
                (1..=Shape::MOST_CYCLES).map(|count| range.start + cycle * Beat::new(count, 1));
            edges.extend(later.take_while(|edge| *edge < range.end));
        }
        None => {
            let notes =
                chart.notes_touching(range.start, range.end).filter(|(_, note)| !note.is_tempo());
            edges.extend(notes.map(|(_, note)| note.start()).filter(|edge| range.contains(edge)));
        }
    }
    edges.push(range.end);
    edges.dedup();
    let other = (stutter.other_speed() * 1e9).round() / 1e9;
    let mut points = Vec::new();
    for cycle in edges.windows(2) {
        points.push(point(cycle[0], stutter.speed));
        points.push(point(cycle[0] + (cycle[1] - cycle[0]) * stutter.share, other));
    }
    points
}

/// The points of `range`, with one at its start and one at each of `cuts`.
fn points_cut_at(timing: &Timing, range: &Range<NoteBeat>, cuts: &[NoteBeat]) -> Vec<TimingEvent> {
    let mut timing = timing.clone();
    for beat in [range.start, range.end].iter().chain(cuts) {
        cut_at(&mut timing, *beat);
    }
    scroll_points(&timing).filter(|point| range.contains(&point.beat)).cloned().collect()
}

fn scaled(mut point: TimingEvent, factor: f64) -> TimingEvent {
    let times = |speed: f64| (speed * factor * 1e9).round() / 1e9;
    point.cadence = TimingChange::Scroll(times(point.cadence.amount()));
    if let Some(ramp) = &mut point.ramp {
        ramp.to = ramp.to.map(|to| rounded_speed(times(to)));
    }
    point
}

fn normalised(
    timing: &Timing,
    range: &Range<NoteBeat>,
    to: Bpm,
    keeps_speeds: bool,
) -> Vec<TimingEvent> {
    let tempos = timing.of_kind(TimingKind::Tempo).map(|event| event.beat);
    let mut cuts: Vec<NoteBeat> = tempos.filter(|beat| range.contains(beat)).collect();
    let points = if keeps_speeds {
        points_cut_at(timing, range, &cuts)
    } else {
        cuts.insert(0, range.start);
        cuts.dedup();
        cuts.into_iter().map(|beat| point(beat, 1.0)).collect()
    };
    let factor = |point: &TimingEvent| to.0 / timing.bpm_at(point.beat.as_f64()).0.abs();
    points.into_iter().map(|point| scaled(point.clone(), factor(&point))).collect()
}

/// The chart's timing with `edit` written over `range`, before its ramps get their steps.
pub fn with_scroll_edit(chart: ChartView<'_>, edit: ScrollEdit, range: &Range<NoteBeat>) -> Timing {
    let mut timing = chart.timing();
    let points = match edit {
        ScrollEdit::Shape(shape, division) => shape_points(shape, division, range),
        ScrollEdit::Stutter(stutter) => stutter_points(chart, stutter, range),
        ScrollEdit::Scale(factor) => points_cut_at(&timing, range, &[])
            .into_iter()
            .map(|point| scaled(point, factor))
            .collect(),
        ScrollEdit::Normalise { to, keeps_speeds } => normalised(&timing, range, to, keeps_speeds),
    };
    replace(&mut timing, range, points);
    timing
}

pub fn write_scroll(edit: ScrollEdit, range: Range<NoteBeat>) -> Op {
    let what = match edit {
        ScrollEdit::Shape(shape, _) => format!("Write a {} of", shape.wave.name().to_lowercase()),
        ScrollEdit::Stutter(_) => "Stutter".to_owned(),
        ScrollEdit::Scale(_) => "Scale".to_owned(),
        ScrollEdit::Normalise { .. } => "Normalise".to_owned(),
    };
    Op::new(move |draft| {
        if range.is_empty() {
            return Err(Refusal::NoLength("The range"));
        }
        let written = with_scroll_edit(draft.chart(), edit, &range);
        let write = move |timing: &mut Timing| {
            *timing = written;
            Ok(())
        };
        change_scroll_speeds(format!("{what} scroll speed from"), range.start, write).run(draft)
    })
}

/// The tempo that lasts longest up to the last note, by which osu! sets the player's speed.
pub fn main_tempo(chart: ChartView<'_>) -> Bpm {
    let (timing, tempo) = (chart.timing(), chart.note_tempo());
    let last =
        chart.notes().filter(|(_, note)| !note.is_tempo()).map(|(_, note)| note.last()).max();
    let last = last.unwrap_or(timing.origin);
    let events: Vec<_> =
        timing.of_kind(TimingKind::Tempo).filter(|event| event.beat < last).collect();
    let mut seconds: HashMap<u64, f64> = HashMap::new();
    for (place, event) in events.iter().enumerate() {
        let end = events.get(place + 1).map_or(last, |next| next.beat);
        *seconds.entry(event.cadence.amount().to_bits()).or_default() +=
            tempo.seconds(end.0).0 - tempo.seconds(event.beat.0).0;
    }
    let longest = seconds.into_iter().max_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
    longest
        .map(|(bits, _)| Bpm(f64::from_bits(bits)))
        .filter(|bpm| bpm.is_valid())
        .unwrap_or(timing.first_bpm())
}

//! A timing as timing points. osu! has no stops or warps, but each point has a time of its own.

use std::collections::HashMap;

use super::map::{Map, POINTS, Placed, in_order};
use super::points::{BEAT_LENGTHS, PLAIN_POINT};
use super::sections::{Section, Sections};
use super::{SAME_MS, SCROLL_SPEEDS};
use crate::model::osu_point::{BEAT_LENGTH, METER, Point, SETS_TEMPO, TIME};
use crate::model::{Bpm, NoteBeat, Seconds, Timing, TimingChange, TimingKind};

/// The slowest that the game scrolls, which stands for a stop.
const STANDSTILL: Bpm = Bpm(1.0);

#[derive(Clone, Copy, PartialEq)]
enum Pace {
    Tempo { bpm: Bpm, beats_a_bar: u8 },
    Scroll(f64),
}

#[derive(Clone, Copy)]
struct Wanted<'a> {
    beat: NoteBeat,
    time_ms: f64,
    pace: Pace,
    /// The point that it was read from.
    old: Option<Point<'a>>,
}

impl Wanted<'_> {
    fn is_tempo(&self) -> bool {
        matches!(self.pace, Pace::Tempo { .. })
    }
}

/// The points that give `timing` its times. `written_ms` turns a time on the timeline into the map's.
fn wanted<'a>(timing: &'a Timing, written_ms: &dyn Fn(Seconds) -> f64) -> Vec<Wanted<'a>> {
    let tempo = timing.tempo();
    let bars = timing.bars();
    let time_of = |beat: NoteBeat| written_ms(tempo.seconds(beat.0));
    let at = |beat: NoteBeat, bpm| Pace::Tempo {
        bpm,
        beats_a_bar: bars.meter_at(beat.0).bar().as_f64().round().max(1.0) as u8,
    };
    let going_on = |beat: NoteBeat| at(beat, timing.bpm_at(beat.as_f64()));
    let mut points: Vec<Wanted<'a>> = Vec::new();
    let sections = Sections::of(timing);
    let mut speed = 1.0;
    for event in timing.events() {
        let beat = event.beat;
        let old = event.osu.as_deref().and_then(Point::read);
        let has_a_point = points.last().is_some_and(|last| last.beat == beat);
        let mut add = |time_ms, pace, old| points.push(Wanted { beat, time_ms, pace, old });
        match event.cadence {
            TimingChange::Tempo(bpm) => add(time_of(beat), at(beat, bpm), old),
            TimingChange::Scroll(new) => {
                speed = new;
                add(time_of(beat), Pace::Scroll(speed), old);
            }
            TimingChange::Kiai(_) | TimingChange::Samples(_)
                if !has_a_point && sections.changes_at(beat) =>
            {
                add(time_of(beat), Pace::Scroll(speed), None)
            }
            TimingChange::Signature(_)
                if [TimingKind::Tempo, TimingKind::Stop]
                    .iter()
                    .all(|kind| timing.get(beat, *kind).is_none()) =>
            {
                add(time_of(beat), going_on(beat), None)
            }
            TimingChange::Stop(pause) => {
                add(time_of(beat), at(beat, STANDSTILL), None);
                add(time_of(beat) + pause.0 * 1000.0, going_on(beat), None);
            }
            TimingChange::Delay(pause) => {
                add(time_of(beat) - pause.0 * 1000.0, at(beat, STANDSTILL), None);
                add(time_of(beat), going_on(beat), None);
            }
            TimingChange::Warp(beats) => {
                let beat = beat + beats;
                points.push(Wanted {
                    beat,
                    time_ms: time_of(beat),
                    pace: going_on(beat),
                    old: None,
                });
            }
            _ => {}
        }
    }
    tidied(points)
}

/// In order, and without the points that change nothing.
fn tidied<'a>(mut points: Vec<Wanted<'a>>) -> Vec<Wanted<'a>> {
    let tick = |point: &Wanted<'_>| (point.time_ms * 10.0).round() as i64;
    points.sort_by_key(|point| (tick(point), !point.is_tempo()));
    let mut tidy: Vec<Wanted<'a>> = Vec::new();
    let mut speed = 1.0;
    for together in points.chunk_by(|a, b| tick(a) == tick(b)) {
        let (tempos, scrolls) = together.split_at(together.partition_point(Wanted::is_tempo));
        // Of the tempos that we make at one time, only the last counts.
        tidy.extend(
            tempos
                .iter()
                .enumerate()
                .filter(|(index, point)| point.old.is_some() || index + 1 == tempos.len())
                .map(|(_, point)| *point),
        );
        // A tempo sets the speed back to 1, so another speed is said again and that one need not be.
        let is_implied = |point: &&Wanted<'_>| {
            !tempos.is_empty() && point.old.is_none() && point.pace == Pace::Scroll(1.0)
        };
        tidy.extend(scrolls.iter().filter(|point| !is_implied(point)));
        match scrolls.last() {
            Some(Wanted { pace: Pace::Scroll(new), .. }) => speed = *new,
            _ if speed != 1.0 => {
                tidy.push(Wanted { pace: Pace::Scroll(speed), old: None, ..together[0] })
            }
            _ => {}
        }
    }
    tidy
}

fn milliseconds_text(time_ms: f64) -> String {
    ((time_ms * 1000.0).round() / 1000.0 + 0.0).to_string()
}

/// The point's line, with each field that still holds as it was written.
fn line(point: &Wanted<'_>, time_ms: f64, before: Option<Point<'_>>) -> String {
    let mut fields: Vec<String> =
        point.old.map_or(PLAIN_POINT, |old| old.line).split(',').map(str::to_owned).collect();
    if point.old.is_none() {
        fields[SETS_TEMPO] = u8::from(point.is_tempo()).to_string();
        fields[METER] = before.map_or(4, |before| before.meter().beats).to_string();
    }
    if point.old.is_none_or(|old| old.time_ms != time_ms) {
        fields[TIME] = milliseconds_text(time_ms);
    }
    match point.pace {
        Pace::Tempo { bpm, beats_a_bar } => {
            if point.old.is_none_or(|old| old.bpm() != bpm) {
                fields[BEAT_LENGTH] =
                    (60_000.0 / bpm.0).clamp(BEAT_LENGTHS.0, BEAT_LENGTHS.1).to_string();
            }
            if point.old.is_none_or(|old| old.meter().beats != beats_a_bar) {
                fields.resize(fields.len().max(METER + 1), String::new());
                fields[METER] = beats_a_bar.to_string();
            }
        }
        Pace::Scroll(speed) if point.old.is_some_and(|old| old.scroll() == speed) => {}
        Pace::Scroll(speed) => {
            let speed = speed.clamp(*SCROLL_SPEEDS.start(), *SCROLL_SPEEDS.end());
            fields[BEAT_LENGTH] = (-100.0 / speed).to_string();
        }
    }
    fields.join(",")
}

/// Gives `lines`, which are those of `points`, their kiai and their samples.
fn write_sections(points: &[Wanted<'_>], lines: &mut [Placed], sections: &Sections) {
    let mut lines = lines.iter_mut();
    for together in points.chunk_by(|a, b| a.beat == b.beat) {
        let section = sections.at(together[0].beat);
        // Only the last point on a beat counts, so the others may disagree with it.
        let last_read = together.iter().rev().find_map(|point| point.old);
        let is_unchanged = last_read.is_some_and(|old| Section::of(old) == section);
        for (point, line) in together.iter().zip(&mut lines) {
            if point.old.is_none() || !is_unchanged {
                line.text = section.written_into(&line.text);
            }
        }
    }
}

/// Writes `timing` into `map`, whose grid has moved `shift_ms`. Returns whether that is all that has changed.
pub(super) fn write_points(
    map: &mut Map,
    timing: &Timing,
    written_ms: &dyn Fn(Seconds) -> f64,
    shift_ms: f64,
) -> bool {
    let old_map = map.clone();
    let mut old_places: HashMap<&str, Vec<usize>> = HashMap::new();
    for (place, line) in old_map.entries(POINTS).collect::<Vec<_>>().into_iter().rev() {
        old_places.entry(line).or_default().push(place);
    }
    let mut placed: Vec<Placed> = Vec::new();
    let mut tempo_holds = true;
    let mut latest_tempo_ms = f64::MIN;
    let points = wanted(timing, written_ms);
    for point in &points {
        let unmoved = point.old.filter(|old| {
            (old.time_ms + shift_ms - point.time_ms).abs()
                <= if point.is_tempo() { 0.02 } else { SAME_MS }
        });
        let mut time_ms = unmoved.map_or(point.time_ms, |old| old.time_ms + shift_ms);
        if point.is_tempo() {
            latest_tempo_ms = time_ms;
        } else if unmoved.is_none() {
            // Before the tempo beside it, a speed would be set back at once.
            time_ms = time_ms.max(latest_tempo_ms);
        }
        let text = line(point, time_ms, placed.last().and_then(|before| Point::read(&before.text)));
        tempo_holds &= unmoved
            .is_some_and(|old| Point::read(&text).is_some_and(|new| new.beat_ms == old.beat_ms));
        let old_place = unmoved.and_then(|old| old_places.get_mut(old.line)?.pop());
        placed.push(Placed { time_ms, old_place, text });
    }
    write_sections(&points, &mut placed, &Sections::of(timing));
    // A line that has no place among the old ones could land before its own tempo.
    if placed.iter().any(|line| line.old_place.is_none()) {
        for line in placed.iter_mut() {
            line.old_place = None;
        }
    }
    map.replace_entries(POINTS, |line| Point::read(line).is_some(), in_order(placed));
    tempo_holds
}

//! Hit objects, both ways.

use std::collections::BTreeMap;

use super::SAME_MS;
use super::map::{DIFFICULTY, Map, OBJECTS, Placed, number};
use crate::model::osu_point::Point;

const FIELD_WIDTH: f64 = 512.0;
const SLIDER: u32 = 2;
const SPINNER: u32 = 8;
const HOLD: u32 = 128;
const NO_SAMPLE: &str = "0:0:0:0:";

pub(super) struct Object<'a> {
    pub line: &'a str,
    x: f64,
    kind: u32,
    pub start_ms: f64,
    pub end_ms: Option<f64>,
}

/// `hitsound,sample`, unless both are the default.
pub(super) fn sound_of(line: &str) -> Option<String> {
    let fields: Vec<&str> = line.split(',').collect();
    let kind = number(fields.get(3)?)? as u32;
    let hitsound = fields.get(4).map_or("0", |field| field.trim());
    let last = fields.get(5..).and_then(<[_]>::last).copied().unwrap_or_default();
    let sample =
        if kind & HOLD != 0 { last.split_once(':').map_or("", |(_, sample)| sample) } else { last };
    let says_something =
        sample.matches(':').count() >= 3 && sample.contains(|letter| !"0:".contains(letter));
    (hitsound != "0" || says_something)
        .then(|| format!("{hitsound},{}", if says_something { sample } else { NO_SAMPLE }))
}

/// Whether the sixth field of an object's line is the time of its end.
pub(super) fn has_end_field(line: &str) -> bool {
    line.split(',').nth(3).and_then(number).is_some_and(|kind| kind as u32 & (HOLD | SPINNER) != 0)
}

impl<'a> Object<'a> {
    /// `points` are by time.
    fn read(line: &'a str, points: &[Point<'_>], pixels_a_beat: f64) -> Option<Self> {
        let fields: Vec<&str> = line.split(',').collect();
        let field = |index: usize| number(fields.get(index)?.split(':').next()?);
        let start_ms = field(2)?;
        let kind = field(3)? as u32;
        let end_ms = if kind & (HOLD | SPINNER) != 0 {
            Some(field(5)?)
        } else if kind & SLIDER != 0 {
            let (before, after) =
                points.split_at(points.partition_point(|point| point.time_ms <= start_ms));
            let tempo = before.iter().rev().chain(after).find(|point| point.sets_tempo())?;
            let speed = before.last().map_or(1.0, |point| point.scroll().clamp(0.1, 10.0));
            Some(
                start_ms
                    + field(6)? * field(7)? / pixels_a_beat / speed
                        * tempo.bpm().beat_length().0
                        * 1000.0,
            )
        } else {
            None
        };
        // The game, too, takes no time that overflows its whole milliseconds.
        let fits = |time: &f64| time.abs() <= f64::from(i32::MAX);
        let object = Self { line, x: field(0)?, kind, start_ms, end_ms };
        (fits(&start_ms) && end_ms.iter().all(fits)).then_some(object)
    }

    /// Every object of the map, and the number and the text of each line that is none.
    pub fn all(map: &'a Map, points: &[Point<'_>]) -> (Vec<Self>, Vec<(usize, &'a str)>) {
        let multiplier = number(map.value(DIFFICULTY, "SliderMultiplier"))
            .filter(|speed| *speed > 0.0)
            .unwrap_or(1.4);
        let (mut objects, mut others) = (Vec::new(), Vec::new());
        for (number, line) in map.entries(OBJECTS) {
            match Self::read(line, points, multiplier * 100.0) {
                Some(object) => objects.push(object),
                None => others.push((number, line)),
            }
        }
        (objects, others)
    }

    pub fn column(&self, keys: usize) -> usize {
        ((self.x * keys as f64 / FIELD_WIDTH) as usize).min(keys.saturating_sub(1))
    }

    /// Its line, `shift_ms` later.
    fn shifted(&self, shift_ms: f64) -> String {
        if shift_ms == 0.0 {
            return self.line.to_owned();
        }
        let mut fields: Vec<String> = self.line.split(',').map(str::to_owned).collect();
        fields[2] = (self.start_ms + shift_ms).to_string();
        if self.kind & (HOLD | SPINNER) != 0
            && let Some(end) = self.end_ms
        {
            let sample = fields[5].find(':').map_or("", |colon| &fields[5][colon..]);
            fields[5] = format!("{}{sample}", end + shift_ms);
        }
        fields.join(",")
    }
}

/// A note with the times that the map is to give it.
pub(super) struct Timed {
    /// As [`sound_of`] gives it.
    pub sound: Option<String>,
    pub column: usize,
    pub start_ms: f64,
    pub end_ms: Option<f64>,
}

/// The imported objects, from which a note that has not moved takes its line again.
pub(super) struct OldObjects<'a> {
    /// By column and whole millisecond, each with its place in the file.
    by_place: BTreeMap<(usize, i64), Vec<(usize, Object<'a>)>>,
    keys: usize,
    shift_ms: f64,
}

impl<'a> OldObjects<'a> {
    /// The grid has moved `shift_ms` since. A slider's end follows the tempo, so after a change of
    /// that it is written as a hold.
    pub fn new(objects: Vec<Object<'a>>, keys: usize, shift_ms: f64, tempo_holds: bool) -> Self {
        let mut by_place: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (place, object) in objects
            .into_iter()
            .enumerate()
            .filter(|(_, object)| tempo_holds || object.kind & SLIDER == 0)
        {
            by_place
                .entry((object.column(keys), (object.start_ms + shift_ms) as i64))
                .or_default()
                .push((place, object));
        }
        Self { by_place, keys, shift_ms }
    }

    /// The note's line, and the end that it gives a long note.
    pub fn line_for(&mut self, timed: &Timed) -> (Placed, Option<f64>) {
        let shift_ms = self.shift_ms;
        let sound = timed.sound.clone().filter(|sound| !sound.contains(char::is_control));
        let (hitsound, sample) =
            sound.as_deref().and_then(|sound| sound.split_once(',')).unwrap_or(("0", NO_SAMPLE));
        let Some((place, old)) = self.take_unmoved(timed) else {
            let x = ((timed.column as f64 + 0.5) * FIELD_WIDTH / self.keys as f64) as u32;
            let start = timed.start_ms.round() + 0.0;
            let end = timed.end_ms.map(f64::round).filter(|end| *end > start);
            let text = match end {
                Some(end) => format!("{x},192,{start},{HOLD},{hitsound},{end}:{sample}"),
                None => format!("{x},192,{start},1,{hitsound},{sample}"),
            };
            return (Placed { time_ms: start, old_place: None, text }, end);
        };
        let mut text = old.shifted(shift_ms.round());
        if sound_of(old.line) != timed.sound {
            let fields: Vec<&str> = text.split(',').collect();
            let end = if old.kind & HOLD != 0 { fields.get(5) } else { None };
            let end = end.and_then(|field| field.split(':').next()).map(|end| format!("{end}:"));
            text =
                format!("{},{hitsound},{}{sample}", fields[..4].join(","), end.unwrap_or_default());
        }
        let end = old.end_ms.filter(|end| *end > old.start_ms).map(|end| end + shift_ms);
        (Placed { time_ms: old.start_ms + shift_ms, old_place: Some(place), text }, end)
    }

    /// The object at the note's place, with its place in the file. One with its sound goes first.
    fn take_unmoved(&mut self, timed: &Timed) -> Option<(usize, Object<'a>)> {
        let shift_ms = self.shift_ms;
        let is_near = |old: f64, new: f64| (old + shift_ms - new).abs() <= SAME_MS;
        let is_in_place = |old: &Object<'_>| {
            let old_end = old.end_ms.unwrap_or(old.start_ms).max(old.start_ms);
            is_near(old.start_ms, timed.start_ms)
                && is_near(old_end, timed.end_ms.unwrap_or(timed.start_ms))
        };
        let sounds_alike = |old: &Object<'_>| sound_of(old.line) == timed.sound;
        let takes_a_sound = |old: &Object<'_>| old.kind & (SLIDER | SPINNER) == 0;
        let start = timed.start_ms as i64;
        for fits in [&sounds_alike as &dyn Fn(&Object<'_>) -> bool, &takes_a_sound] {
            let around = (timed.column, start - 2)..=(timed.column, start + 2);
            for objects in self.by_place.range_mut(around).map(|(_, objects)| objects) {
                if let Some(found) =
                    objects.iter().position(|(_, old)| is_in_place(old) && fits(old))
                {
                    return Some(objects.remove(found));
                }
            }
        }
        None
    }
}

//! The line of an osu! timing point, which a [`TimingEvent`] keeps if it was read from one.

use super::{NoteBeat, SampleSet, SectionSound, TimingChange, TimingEvent};
use crate::text::number;

/// The places of a point's fields.
pub const TIME: usize = 0;
pub const BEAT_LENGTH: usize = 1;
pub const METER: usize = 2;
pub const SAMPLE_SET: usize = 3;
pub const SAMPLE_INDEX: usize = 4;
pub const VOLUME: usize = 5;
pub const SETS_TEMPO: usize = 6;
pub const EFFECTS: usize = 7;
/// Its bit among the effects.
pub const KIAI: u32 = 1;

#[derive(Clone, Copy)]
pub struct Point<'a> {
    pub line: &'a str,
    pub time_ms: f64,
    /// Milliseconds a beat, or if negative -100 over the scroll speed.
    pub beat_ms: f64,
}

impl<'a> Point<'a> {
    pub fn read(line: &'a str) -> Option<Self> {
        let mut fields = line.split(',');
        Some(Self { line, time_ms: number(fields.next()?)?, beat_ms: number(fields.next()?)? })
    }

    pub fn field(self, index: usize) -> Option<f64> {
        number(self.line.split(',').nth(index)?)
    }

    pub fn sets_tempo(self) -> bool {
        self.beat_ms > 0.0 && self.field(SETS_TEMPO) != Some(0.0)
    }

    pub fn is_kiai(self) -> bool {
        self.field(EFFECTS).is_some_and(|effects| effects as u32 & KIAI != 0)
    }

    pub fn sound(self) -> SectionSound {
        let whole = |index: usize| self.field(index).map(|number| number as u32);
        SectionSound {
            set: whole(SAMPLE_SET).and_then(SampleSet::of_number).unwrap_or_default(),
            index: whole(SAMPLE_INDEX).unwrap_or(0),
            volume_percent: whole(VOLUME).unwrap_or(100),
        }
    }
}

/// An event for each change of kiai or samples among the points that `events` were read from.
///
/// There are none if `events` have such already. So a timing that an earlier release stored, with
/// only the points' lines, gets them when it is read.
pub fn section_events(events: &[TimingEvent]) -> Vec<TimingEvent> {
    let is_typed = |event: &TimingEvent| {
        matches!(event.cadence, TimingChange::Kiai(_) | TimingChange::Samples(_))
    };
    if events.iter().any(is_typed) {
        return Vec::new();
    }
    let mut points: Vec<(NoteBeat, Point<'_>)> = Vec::new();
    for event in events {
        points.extend(event.osu.as_deref().and_then(Point::read).map(|point| (event.beat, point)));
    }
    points.sort_by(|(a_beat, a), (b_beat, b)| {
        let by_time = a.time_ms.total_cmp(&b.time_ms);
        a_beat.cmp(b_beat).then(by_time).then(b.sets_tempo().cmp(&a.sets_tempo()))
    });
    let mut changes = Vec::new();
    let mut was_kiai = false;
    let mut last_sound = None;
    for together in points.chunk_by(|a, b| a.0 == b.0) {
        let Some((beat, point)) = together.last() else { continue };
        if point.is_kiai() != was_kiai {
            changes.push(TimingEvent::new(*beat, TimingChange::Kiai(point.is_kiai())));
        }
        if last_sound != Some(point.sound()) {
            changes.push(TimingEvent::new(*beat, TimingChange::Samples(point.sound())));
        }
        was_kiai = point.is_kiai();
        last_sound = Some(point.sound());
    }
    changes
}

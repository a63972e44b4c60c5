//! Reading the timing tags.

use super::ROWS_PER_BEAT;
use super::tags::{Block, Tag};
use crate::model::{
    Beat, Bpm, Meter, NoteBeat, Seconds, Timing, TimingChange, TimingEvent, TimingKind, Warps,
};

pub(super) const LISTS: [(TimingKind, &str); 6] = [
    (TimingKind::Tempo, "BPMS"),
    (TimingKind::Stop, "STOPS"),
    (TimingKind::Delay, "DELAYS"),
    (TimingKind::Warp, "WARPS"),
    (TimingKind::Signature, "TIMESIGNATURES"),
    (TimingKind::Scroll, "SCROLLS"),
];
/// Any of these in a chart gives it a timing of its own.
pub(super) const TIMING_TAGS: [&str; 12] = [
    "OFFSET",
    "BPMS",
    "STOPS",
    "DELAYS",
    "WARPS",
    "TIMESIGNATURES",
    "SCROLLS",
    "SPEEDS",
    "FAKES",
    "LABELS",
    "TICKCOUNTS",
    "COMBOS",
];

/// One `beat=value` of a list.
pub(super) enum Entry {
    Event(NoteBeat, TimingChange),
    /// A stop before beat 0, which the game adds to the offset.
    EarlyStop(Seconds),
    /// One that the game passes over.
    Idle,
    Damaged,
}

impl Entry {
    pub fn read(text: &str, kind: TimingKind, is_ssc: bool) -> Self {
        let number = |part: &str| part.trim().parse().ok().filter(|value: &f64| value.is_finite());
        let numbers: Vec<f64> = text.split('=').map_while(number).collect();
        let [beats, value, ref rest @ ..] = numbers[..] else { return Self::Damaged };
        let cadence = match kind {
            TimingKind::Scroll => TimingChange::Scroll(value),
            TimingKind::Tempo if value == 0.0 => return Self::Damaged,
            TimingKind::Tempo => TimingChange::Tempo(Bpm(value)),
            TimingKind::Signature => match (value as u8, rest.first().map(|unit| *unit as u8)) {
                (beats @ 1.., Some(unit @ 1..)) => TimingChange::Signature(Meter { beats, unit }),
                _ => return Self::Damaged,
            },
            _ if value == 0.0 || (value < 0.0 && (is_ssc || kind != TimingKind::Stop)) => {
                return Self::Idle;
            }
            TimingKind::Stop if beats < 0.0 => return Self::EarlyStop(Seconds(value)),
            TimingKind::Stop => TimingChange::Stop(Seconds(value)),
            TimingKind::Delay => TimingChange::Delay(Seconds(value)),
            _ => TimingChange::Warp(Beat::snapped(value, ROWS_PER_BEAT)),
        };
        Self::Event(NoteBeat(Beat::snapped(beats.max(0.0), ROWS_PER_BEAT)), cadence)
    }
}

/// The tag that holds the list called `name`. Very old files have another word for stops.
pub(super) fn list_tag<'a>(block: &'a Block, name: &str) -> Option<&'a Tag> {
    let old = block.tag("FREEZES").filter(|tag| name == "STOPS" && !tag.text().is_empty());
    old.or_else(|| block.tag(name))
}

pub(super) fn entries(tag: Option<&Tag>) -> Vec<String> {
    let text = tag.map(Tag::text).unwrap_or_default();
    text.split(',').map(str::trim).filter(|entry| !entry.is_empty()).map(str::to_owned).collect()
}

pub(super) fn has_own_timing(chart: &Block) -> bool {
    TIMING_TAGS.iter().any(|name| !chart.text(name).is_empty())
}

/// A block's timing.
pub(super) struct Reading {
    /// With its origin at beat 0, which it starts at the game's time.
    pub timing: Timing,
    pub has_tempo: bool,
    pub early_stops: Seconds,
    /// The stretches whose notes are not judged.
    pub fakes: Warps,
    pub warnings: Vec<String>,
}

impl Reading {
    /// A chart with a timing of its own takes only the offset and the tempo from `song`, and only
    /// if it has none itself.
    pub fn of(block: &Block, song: &Block, is_ssc: bool) -> Self {
        let or_song = |name: &str| if block.text(name).is_empty() { song } else { block };
        let mut warnings = Vec::new();
        let mut damaged = |tag: Option<&Tag>, text: &str| {
            let (line, name) = tag.map(|tag| (tag.line, tag.name.as_str())).unwrap_or_default();
            warnings.push(format!("Line {line}: #{name} holds \"{text}\", which was left out"));
        };
        let mut events = Vec::new();
        let mut early_stops = Seconds(0.0);
        for (kind, name) in LISTS {
            let tag = list_tag(if kind == TimingKind::Tempo { or_song(name) } else { block }, name);
            for text in entries(tag) {
                match Entry::read(&text, kind, is_ssc) {
                    Entry::Event(beat, cadence) => events.push(TimingEvent::new(beat, cadence)),
                    Entry::EarlyStop(time) => early_stops.0 += time.0,
                    Entry::Idle => {}
                    Entry::Damaged => damaged(tag, &text),
                }
            }
        }
        let with_offset = or_song("OFFSET");
        let offset = with_offset.number("OFFSET");
        if offset.is_none() && !with_offset.text("OFFSET").is_empty() {
            damaged(with_offset.tag("OFFSET"), &with_offset.text("OFFSET"));
        }
        let has_tempo = events
            .iter()
            .any(|event| matches!(event.cadence, TimingChange::Tempo(bpm) if bpm.is_valid()));
        let start = Seconds(early_stops.0 - offset.unwrap_or(0.0));
        Self {
            timing: Timing::new(NoteBeat::ZERO, start, events),
            has_tempo,
            early_stops,
            fakes: fakes(block),
            warnings,
        }
    }
}

fn fakes(block: &Block) -> Warps {
    let range = |text: &String| match Entry::read(text, TimingKind::Warp, true) {
        Entry::Event(start, TimingChange::Warp(beats)) => Some(start.0..start.0 + beats),
        _ => None,
    };
    let mut ranges: Vec<_> = entries(block.tag("FAKES")).iter().filter_map(range).collect();
    ranges.sort_by_key(|range| range.start);
    Warps::joined(ranges)
}

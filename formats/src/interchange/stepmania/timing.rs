//! Reading the timing tags.

use super::ROWS_PER_BEAT;
use super::fields::is_default;
use super::simfile::Syntax;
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
/// The game passes over these in an `.sm`.
pub(super) const NOT_READ_IN_SM: [&str; 4] = ["WARPS", "SCROLLS", "SPEEDS", "FAKES"];
/// An `.sm` takes a faster tempo for a warp.
pub(super) const FASTEST: Bpm = Bpm(9_999_999.0);
/// What the game gives a chart that has timing tags and no tempo among them.
pub(super) const UNSET_TEMPO: Bpm = Bpm(60.0);
/// An entry in any of these lists gives a chart a timing of its own, with its offset.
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
#[derive(PartialEq)]
pub(super) enum Entry {
    Event(NoteBeat, TimingChange),
    /// A stop before beat 0, which the game adds to the offset.
    EarlyStop(Seconds),
    /// One that does nothing.
    Idle,
    /// One that means something to its author, and that the game passes over.
    Dropped,
    Damaged,
}

impl Entry {
    pub fn read(text: &str, kind: TimingKind, syntax: Syntax) -> Self {
        let is_ssc = syntax != Syntax::Sm;
        let number = |part: &str| part.trim().parse().ok().filter(|value: &f64| value.is_finite());
        let numbers: Vec<f64> = text.split('=').map_while(number).collect();
        let [beats, value, ref rest @ ..] = numbers[..] else { return Self::Damaged };
        let cadence = match kind {
            TimingKind::Scroll => TimingChange::Scroll(value),
            TimingKind::Tempo if value == 0.0 => return Self::Damaged,
            TimingKind::Tempo if is_ssc && (value < 0.0 || beats < 0.0) => return Self::Dropped,
            // An `.ssc` takes it literally, and judges its notes. The times differ by microseconds.
            TimingKind::Tempo if is_ssc => TimingChange::Tempo(Bpm(value.min(FASTEST.0))),
            TimingKind::Tempo => TimingChange::Tempo(Bpm(value)),
            TimingKind::Signature => match (value as u8, rest.first().map(|unit| *unit as u8)) {
                (beats @ 1.., Some(unit @ 1..)) => TimingChange::Signature(Meter { beats, unit }),
                _ => return Self::Damaged,
            },
            _ if value == 0.0 => return Self::Idle,
            _ if (value < 0.0 || beats < 0.0) && (is_ssc || kind != TimingKind::Stop) => {
                return Self::Dropped;
            }
            TimingKind::Stop if beats < 0.0 => return Self::EarlyStop(Seconds(value)),
            TimingKind::Stop => TimingChange::Stop(Seconds(value)),
            TimingKind::Delay => TimingChange::Delay(Seconds(value)),
            _ if syntax == Syntax::OldSsc && value > beats => {
                TimingChange::Warp(Beat::snapped(value - beats, ROWS_PER_BEAT))
            }
            _ => TimingChange::Warp(Beat::snapped(value, ROWS_PER_BEAT)),
        };
        Self::Event(NoteBeat(Beat::snapped(beats.max(0.0), ROWS_PER_BEAT)), cadence)
    }
}

/// The tag that the game takes the list called `name` from. An `.sm` has two words for stops.
pub(super) fn list_tag<'a>(block: &'a Block, name: &str, syntax: Syntax) -> Option<&'a Tag> {
    match name {
        _ if syntax != Syntax::Sm => block.tag(name),
        "STOPS" => block.0.iter().rfind(|tag| tag.name == name || tag.name == "FREEZES"),
        _ if NOT_READ_IN_SM.contains(&name) => None,
        _ => block.tag(name),
    }
}

pub(super) fn entries(tag: Option<&Tag>) -> Vec<String> {
    let text = tag.map(Tag::text).unwrap_or_default();
    text.split(',').map(str::trim).filter(|entry| !entry.is_empty()).map(str::to_owned).collect()
}

pub(super) fn has_own_timing(chart: &Block, syntax: Syntax) -> bool {
    syntax == Syntax::Ssc && TIMING_TAGS.iter().any(|name| chart.text(name).contains('='))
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
    pub fn of_song(song: &Block, syntax: Syntax) -> Self {
        let mut reading = Self::of(song, song, syntax);
        let unread = match syntax {
            Syntax::Sm => &NOT_READ_IN_SM[..],
            _ => &["FREEZES"],
        };
        for tag in unread.iter().filter_map(|name| song.tag(name)) {
            if !tag.text().is_empty() && !is_default(tag) {
                let (line, name) = (tag.line, &tag.name);
                reading.warnings.push(format!(
                    "Line {line}: the game does not read #{name} in {}",
                    syntax.described()
                ));
            }
        }
        reading
    }

    /// For a chart with a timing of its own. It takes only the offset from `song`, if it has none.
    pub fn of_chart(block: &Block, song: &Block) -> Self {
        let mut reading = Self::of(block, song, Syntax::Ssc);
        if !std::mem::replace(&mut reading.has_tempo, true) {
            reading.timing.set(NoteBeat::ZERO, TimingChange::Tempo(UNSET_TEMPO));
            let line = block.0.first().map_or(0, |tag| tag.line);
            reading.warnings.push(format!("Line {line}: the chart has timing tags but no #BPMS, so the game plays it at 60 BPM"));
        }
        reading
    }

    fn of(block: &Block, song: &Block, syntax: Syntax) -> Self {
        let mut warnings = Vec::new();
        let mut warn = |tag: Option<&Tag>, text: &str, outcome: &str| {
            let (line, name) = tag.map(|tag| (tag.line, tag.name.as_str())).unwrap_or_default();
            warnings.push(format!("Line {line}: #{name} holds \"{text}\", which {outcome}"));
        };
        let dropped = format!("the game passes over in {}", syntax.described());
        let mut events = Vec::new();
        let mut early_stops = Seconds(0.0);
        for (kind, name) in LISTS {
            let tag = list_tag(block, name, syntax);
            for text in entries(tag) {
                match Entry::read(&text, kind, syntax) {
                    Entry::Event(beat, cadence) => events.push(TimingEvent::new(beat, cadence)),
                    Entry::EarlyStop(time) => early_stops.0 += time.0,
                    Entry::Idle => {}
                    Entry::Dropped => warn(tag, &text, &dropped),
                    Entry::Damaged => warn(tag, &text, "was left out"),
                }
            }
        }
        let with_offset = if block.text("OFFSET").is_empty() { song } else { block };
        let offset = with_offset.number("OFFSET");
        if offset.is_none() && !with_offset.text("OFFSET").is_empty() {
            warn(with_offset.tag("OFFSET"), &with_offset.text("OFFSET"), "was left out");
        }
        let has_tempo = events
            .iter()
            .any(|event| matches!(event.cadence, TimingChange::Tempo(bpm) if bpm.is_valid()));
        let start = Seconds(early_stops.0 - offset.unwrap_or(0.0));
        Self {
            timing: Timing::new(NoteBeat::ZERO, start, events),
            has_tempo,
            early_stops,
            fakes: fakes(list_tag(block, "FAKES", syntax)),
            warnings,
        }
    }
}

fn fakes(tag: Option<&Tag>) -> Warps {
    let range = |text: &String| match Entry::read(text, TimingKind::Warp, Syntax::Ssc) {
        Entry::Event(start, TimingChange::Warp(beats)) => Some(start.0..start.0 + beats),
        _ => None,
    };
    let mut ranges: Vec<_> = entries(tag).iter().filter_map(range).collect();
    ranges.sort_by_key(|range| range.start);
    Warps::joined(ranges)
}

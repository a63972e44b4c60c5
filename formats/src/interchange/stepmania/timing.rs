//! Stops, delays and warps as plain tempo steps, so that every note keeps its beat and its time.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::ROWS_PER_BEAT;
use super::tags::Tag;
use crate::interchange::assembly::Steps;
use crate::model::{Beat, Bpm, Seconds};

/// Fast enough that a warp of a thousand beats takes 60 µs.
const WARP: Bpm = Bpm(1e9);

#[derive(Clone, Default)]
pub(super) struct Timing {
    /// The audio's time at beat 0, negated.
    pub offset: Seconds,
    bpms: BTreeMap<Beat, f64>,
    stops: BTreeMap<Beat, f64>,
    delays: BTreeMap<Beat, f64>,
    warps: BTreeMap<Beat, f64>,
    fakes: BTreeMap<Beat, f64>,
}

pub(super) struct Resolved {
    pub steps: Steps,
    /// In order. Their notes cannot be hit.
    warped: Vec<Range<Beat>>,
    fakes: Vec<Range<Beat>>,
}

fn holds(ranges: &[Range<Beat>], beat: Beat) -> bool {
    ranges
        .get(ranges.partition_point(|range| range.end <= beat))
        .is_some_and(|range| range.contains(&beat))
}

impl Resolved {
    pub fn is_warped(&self, beat: Beat) -> bool {
        holds(&self.warped, beat)
    }

    pub fn is_fake(&self, beat: Beat) -> bool {
        holds(&self.fakes, beat)
    }
}

/// Starts and lengths as ranges, with overlaps joined.
fn ranges(lengths: &BTreeMap<Beat, f64>) -> Vec<Range<Beat>> {
    let mut ranges: Vec<_> = lengths
        .iter()
        .map(|(start, length)| *start..*start + Beat::snapped(length.max(0.0), ROWS_PER_BEAT))
        .collect();
    ranges.dedup_by(|later, earlier| {
        (later.start <= earlier.end).then(|| earlier.end = earlier.end.max(later.end)).is_some()
    });
    ranges
}

impl Timing {
    /// Returns whether the tag is about timing. What is damaged in it is left out with a warning.
    pub fn take(&mut self, tag: &Tag, warnings: &mut Vec<String>) -> bool {
        let (text, number) = (tag.text(), |text: &str| {
            text.trim().parse().ok().filter(|value: &f64| value.is_finite())
        });
        let mut damaged = |value: &str| {
            warnings.push(format!(
                "Line {}: #{} holds \"{}\", which was left out",
                tag.line,
                tag.name,
                value.trim()
            ))
        };
        let list = match tag.name.as_str() {
            "OFFSET" => {
                match number(&text) {
                    Some(offset) => self.offset = Seconds(offset),
                    None if text.is_empty() => {}
                    None => damaged(&text),
                }
                return true;
            }
            "BPMS" if text.is_empty() => return true,
            "BPMS" => &mut self.bpms,
            "STOPS" | "FREEZES" => &mut self.stops,
            "DELAYS" => &mut self.delays,
            "WARPS" => &mut self.warps,
            "FAKES" => &mut self.fakes,
            _ => return false,
        };
        list.clear();
        for entry in text.split(',').filter(|entry| !entry.trim().is_empty()) {
            match entry.split_once('=').and_then(|(beat, value)| number(beat).zip(number(value))) {
                Some((beat, value)) if value != 0.0 => {
                    _ = list.insert(Beat::snapped(beat.max(0.0), ROWS_PER_BEAT), value)
                }
                Some(_) if tag.name != "BPMS" => {}
                _ => damaged(entry),
            }
        }
        true
    }

    /// What a chart with timing of its own starts from: StepMania then drops the song's.
    pub fn for_a_chart(&self) -> Self {
        Self { offset: self.offset, bpms: self.bpms.clone(), ..Self::default() }
    }

    pub fn first_bpm(&self) -> Option<Bpm> {
        self.bpms.values().copied().map(Bpm).find(|bpm| bpm.is_valid())
    }

    /// The time that passes before the notes on beat 0.
    pub fn first_delay(&self) -> Seconds {
        Seconds(self.delays.get(&Beat::ZERO).copied().unwrap_or(0.0))
    }

    /// A stop slows the sliver of a beat after its row, and a delay the sliver before.
    pub fn resolve(&self) -> Resolved {
        let (sliver, warps) = (Beat::new(1, 4 * i64::from(ROWS_PER_BEAT)), ranges(&self.warps));
        let pauses = self
            .stops
            .keys()
            .flat_map(|beat| [*beat, *beat + sliver])
            .chain(self.delays.keys().flat_map(|beat| [*beat - sliver, *beat]));
        let changes =
            self.bpms.keys().copied().chain(warps.iter().flat_map(|warp| [warp.start, warp.end]));
        let edges: BTreeSet<Beat> = pauses
            .chain(changes)
            .chain([Beat::ZERO, Beat::whole(i32::MAX)])
            .filter(|beat| *beat >= Beat::ZERO)
            .collect();
        let (mut steps, mut warped) = (Steps::new(), Vec::<Range<Beat>>::new());
        // Negative tempos and stops run time backwards. Until that is made up, beats take no time.
        let mut debt = 0.0;
        for (start, end) in edges.iter().copied().zip(edges.iter().copied().skip(1)) {
            let bpm = self
                .bpms
                .range(..=start)
                .next_back()
                .or(self.bpms.first_key_value())
                .map_or(Bpm::DEFAULT.0, |(_, bpm)| *bpm);
            let (beats, pause) = (
                (end - start).as_f64(),
                self.stops.get(&start).unwrap_or(&0.0) + self.delays.get(&end).unwrap_or(&0.0),
            );
            let seconds =
                pause - debt + if holds(&warps, start) { 0.0 } else { beats * 60.0 / bpm };
            let near = |slack: f64| start.as_f64() + debt * bpm / 60.0 + slack;
            let resumes = match () {
                () if seconds <= 1e-9 => end,
                () if debt > 0.0 && pause == 0.0 => {
                    Beat::simplest_between(near(-1e-4), near(1e-4)).clamp(start, end)
                }
                () => start,
            };
            if resumes > start {
                steps.push((start, WARP));
                // A row with a delay stays playable inside a warp, as one with a stop does.
                warped.push(
                    if self.delays.contains_key(&start) {
                        (start + sliver).min(resumes)
                    } else {
                        start
                    }..resumes,
                );
            }
            if resumes < end {
                steps.push((resumes, Bpm(if pause == 0.0 { bpm } else { beats * 60.0 / seconds })));
            }
            debt = (-seconds).max(0.0);
        }
        Resolved { steps, warped, fakes: ranges(&self.fakes) }
    }
}

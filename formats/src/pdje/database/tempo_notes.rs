//! Tempo notes that make the PDJE 0.9 runtime put every note, and every end, on its frame.
//!
//! For an end, the runtime finds the tempo step in force there, but measures from that step to the
//! note's start. Under a step of 10¹² BPM at the end itself, that distance takes no time. The
//! runtime also rounds the span between two steps to frames, which would add up.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Unbounded};

use crate::model::{Action, Beat, Bpm, ChartView, Item, Note, SAMPLE_RATE, TempoMap};

const RUSH: Bpm = Bpm(1e12);
/// The real tempo is back on the next but one line of this division of a beat.
const FINEST: u32 = 1 << 22;
/// The second argument of a note made here. The third is the step that it stands for, if any.
const MARK: &str = "beatloom";

#[derive(Clone)]
enum Planned {
    Real(Note),
    Rush,
    /// The real tempo again, and the real step that had to make way, if there was one.
    Resume(Option<Note>),
}

/// All the tempo notes of a track whose mix has one tempo row: the chart's first master tempo.
///
/// They give the same times in a mended runtime. A pull puts the chart's own notes back.
pub fn runtime_tempo_notes(chart: ChartView<'_>) -> Vec<Note> {
    let steps = steps(chart);
    let tempo = chart.note_tempo();
    let mut clock = Clock { tempo: &tempo, frames: 0.0 };
    if let Some(first) = steps.keys().next() {
        clock.frames = frames_in(first.as_f64(), chart.project().master_tempo().bpm_at(0.0));
    }
    let nexts = steps.keys().skip(1).copied().map(Some).chain([None]);
    let note = |((&beat, step), next): ((&Beat, &Planned), Option<Beat>)| {
        let real = tempo.bpm_at(beat.as_f64());
        match step {
            Planned::Rush => helper(beat, RUSH, None),
            Planned::Resume(displaced) => {
                helper(beat, clock.pass(beat, next, real, 0.0), displaced.as_ref())
            }
            // A game may show this tempo, so it stays as it is while it is within a frame.
            Planned::Real(note) => match clock.pass(beat, next, real, 1.0) {
                kept if kept == real => note.clone(),
                exact => helper(beat, exact, Some(note)),
            },
        }
    };
    steps.iter().zip(nexts).map(note).collect()
}

/// One step at a place, since the runtime orders two by chance.
fn steps(chart: ChartView<'_>) -> BTreeMap<Beat, Planned> {
    let of_mix = chart.project().mix().filter_map(|(_, row)| match row.action {
        Action::Tempo(bpm) if row.span.start > Beat::ZERO => {
            Some(Note::tempo_step(row.span.start, bpm))
        }
        _ => None,
    });
    let of_chart = chart.tempo_notes().map(|(_, note)| Note::clone(note));
    let usable = of_mix.chain(of_chart).filter(|note| note.tempo().is_some());
    let mut steps: BTreeMap<Beat, Planned> =
        usable.map(|note| (note.span.start.max(Beat::ZERO), Planned::Real(note))).collect();
    let playable = chart.notes().filter(|(_, note)| !note.is_tempo());
    let ends: BTreeSet<Beat> =
        playable.filter_map(|(_, note)| note.span.end).filter(|end| *end > Beat::ZERO).collect();

    // The mix's own tempo row is at 0.
    let mut displaced =
        Vec::from_iter(steps.remove(&Beat::ZERO).map(|step| (Beat::ZERO, Some(step))));
    displaced.extend(ends.into_iter().map(|end| (end, steps.insert(end, Planned::Rush))));
    for (beat, step) in displaced {
        let resume = beat.next_line(FINEST).next_line(FINEST);
        let next = steps.range((Excluded(beat), Unbounded)).next();
        if next.is_none_or(|(next, _)| *next > resume) {
            let real = match step {
                Some(Planned::Real(note)) => Some(note),
                _ => None,
            };
            steps.insert(resume, Planned::Resume(real));
        }
    }
    steps
}

/// The runtime's count of frames, from step to step.
struct Clock<'a> {
    tempo: &'a TempoMap,
    frames: f64,
}

impl Clock<'_> {
    /// Goes on to `next`, at `real` if that arrives within `slack` frames. Returns the tempo taken.
    fn pass(&mut self, from: Beat, next: Option<Beat>, real: Bpm, slack: f64) -> Bpm {
        let Some(next) = next else { return real };
        let beats = next.as_f64() - from.as_f64();
        let wanted = self.tempo.seconds(next).frames().0 as f64 - self.frames;
        let is_close = (frames_in(beats, real) - wanted).abs() <= slack;
        let bpm = if is_close || wanted < 1.0 {
            real
        } else {
            Bpm(beats * 60.0 * f64::from(SAMPLE_RATE) / wanted)
        };
        self.frames += frames_in(beats, bpm);
        bpm
    }
}

fn frames_in(beats: f64, bpm: Bpm) -> f64 {
    (beats * (60.0 / bpm.0) * f64::from(SAMPLE_RATE)).round()
}

fn helper(beat: Beat, bpm: Bpm, stands_for: Option<&Note>) -> Note {
    let mut note = Note::tempo_step(beat, bpm);
    note.arguments[1] = MARK.to_owned();
    if let Some(real) = stands_for {
        let [whole, part, of] = real.span.start.parts();
        note.arguments[2] = format!("{whole} {part} {of} {}", real.arguments[0].trim());
    }
    note
}

/// `item`, or the real step if it is a helper that stands for one. Other helpers give nothing.
pub(super) fn without_helper(item: Item) -> Option<Item> {
    let Item::Note(note) = &item else { return Some(item) };
    if !note.is_tempo() || note.arguments[1] != MARK {
        return Some(item);
    }
    let mut words = note.arguments[2].split(' ');
    let mut number = || words.next()?.parse().ok();
    let beat = Beat::from_parts([number()?, number()?, number()?])?;
    Some(Note::tempo_step(beat, Bpm(words.next()?.parse().ok()?)).into())
}

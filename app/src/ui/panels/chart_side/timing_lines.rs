//! The lines of the timing list, in which the many steps of a ramp are one.

use beatloom_formats::interchange::TagEntry;
use beatloom_formats::model::{Beat, Bpm, NoteBeat, Timing, TimingEvent, TimingKind};

const FEWEST_STEPS: usize = 4;
const LONGEST_STEP: Beat = Beat::whole(16);
/// A larger change, as a share of the tempo, is a jump.
const LARGEST_STEP: f64 = 0.1;

pub(super) struct Ramp {
    pub start: NoteBeat,
    pub from: Bpm,
    pub to: Bpm,
    pub steps: usize,
}

pub(super) enum Line<'a> {
    Event(&'a TimingEvent),
    Ramp(Ramp),
    Tag(&'a TagEntry),
}

impl Line<'_> {
    pub fn beat(&self) -> NoteBeat {
        match self {
            Self::Event(event) => event.beat,
            Self::Ramp(ramp) => ramp.start,
            Self::Tag(entry) => entry.beat,
        }
    }
}

fn is_a_small_step(a: &&TimingEvent, b: &&TimingEvent) -> bool {
    let change = b.cadence.amount() / a.cadence.amount() - 1.0;
    [a, b].iter().all(|event| event.cadence.kind() == TimingKind::Tempo)
        && b.beat - a.beat <= LONGEST_STEP
        && change.abs() < LARGEST_STEP
}

/// The ramp that starts on `opened` is followed by its steps.
pub(super) fn lines<'a>(
    timing: &'a Timing,
    tags: &'a [TagEntry],
    opened: Option<NoteBeat>,
) -> Vec<Line<'a>> {
    let (tempos, others): (Vec<_>, Vec<_>) =
        timing.events().iter().partition(|event| event.cadence.kind() == TimingKind::Tempo);
    let mut lines = Vec::new();
    for run in tempos.chunk_by(is_a_small_step) {
        if let [first, .., last] = run
            && run.len() >= FEWEST_STEPS
        {
            let [from, to] = [first, last].map(|event| Bpm(event.cadence.amount()));
            lines.push(Line::Ramp(Ramp { start: first.beat, from, to, steps: run.len() }));
            if opened != Some(first.beat) {
                continue;
            }
        }
        lines.extend(run.iter().copied().map(Line::Event));
    }
    let listed = others
        .into_iter()
        .filter(|event| event.cadence.kind() != TimingKind::Bridge && !event.is_ramp_step);
    lines.extend(listed.map(Line::Event));
    lines.extend(tags.iter().map(Line::Tag));
    lines.sort_by_key(Line::beat);
    lines
}

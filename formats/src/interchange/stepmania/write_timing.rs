//! Writing the timing tags, in the forms that each of the two formats plays.

use std::collections::BTreeSet;

use super::ROWS_PER_BEAT;
use super::kept_tags::move_entries;
use super::rounding::keep_in_time;
use super::simfile::Syntax;
use super::tags::{Block, number_text};
use super::timing::{Entry, FASTEST, LISTS, NOT_READ_IN_SM, Reading, entries, list_tag};
use crate::model::{
    Beat, Bpm, NoteBeat, Seconds, TempoMap, Timing, TimingChange, TimingEvent, TimingKind, Warps,
};

/// In an `.sm`, a warp that goes on until the next tempo.
const WARPING: Bpm = Bpm(100_000_000.0);
/// An offset is stored in frames, so it comes back within half of one.
const OFFSET_TOLERANCE: f64 = 3e-5;

fn row() -> Beat {
    Beat::new(1, ROWS_PER_BEAT.into())
}

fn is_on_a_row(beat: Beat) -> bool {
    i64::from(ROWS_PER_BEAT) % beat.denominator() == 0
}

/// `timing` counted from `first`, which is at or before its origin, with bridges as plain tempos.
pub(super) fn counted_from(timing: &Timing, first: NoteBeat) -> Timing {
    let mut events: Vec<TimingEvent> = Vec::new();
    for event in timing.events() {
        if matches!(event.cadence, TimingChange::Kiai(_) | TimingChange::Samples(_)) {
            continue;
        }
        let beat = NoteBeat((event.beat - first).max(Beat::ZERO));
        let cadence = if let TimingChange::Bridge(bpm) = event.cadence {
            TimingChange::Tempo(bpm)
        } else {
            event.cadence
        };
        if cadence != event.cadence {
            events.pop_if(|last| last.beat == beat && last.cadence.kind() == TimingKind::Tempo);
        }
        events.push(TimingEvent::new(beat, cadence));
    }
    let mut counted = Timing::new(NoteBeat::ZERO, timing.start, events);
    if first < timing.origin {
        let lead_in = timing.tempo().bpm_at(0.0);
        counted.start.0 -= (timing.origin - first).as_f64() * lead_in.beat_length().0;
        counted.set(NoteBeat::ZERO, TimingChange::Tempo(lead_in));
    }
    counted
}

/// `timing`, which is counted from 0, in a form that the format plays with the same times.
///
/// An imported file's numbers are its author's, so only with `is_ours` are they adjusted for the
/// game's rounding.
pub(super) fn playable(timing: &Timing, syntax: Syntax, is_ours: bool) -> Timing {
    // A bar in front gives a delay on beat 0 its place, while the steps are worked out.
    let bar = Beat::whole(4);
    let staged = timing.after_lead_in(
        bar,
        Seconds(bar.as_f64() * timing.first_bpm().beat_length().0 - timing.start.0),
    );
    let is_off_the_rows = |event: &TimingEvent| match event.cadence {
        TimingChange::Warp(beats) => !is_on_a_row(beats) || !is_on_a_row(event.beat.0),
        cadence => cadence.moves_time() && !is_on_a_row(event.beat.0),
    };
    let mut staged = if syntax == Syntax::Sm { staged } else { staged.with_plain_warps() };
    if staged.events().iter().any(is_off_the_rows) {
        staged = on_rows(&staged);
    }
    if is_ours {
        keep_in_time(&mut staged, timing.start);
    }
    if syntax == Syntax::Sm {
        spell_out_warps(&mut staged);
    }
    let mut playable = counted_from(&staged, staged.origin);
    playable.start = timing.start;
    playable
}

/// Tempos on StepMania's rows. Whatever happens between two rows becomes a stop or an average.
fn on_rows(timing: &Timing) -> Timing {
    let tempo: TempoMap = timing.tempo();
    let on_or_before = |beat: Beat| beat.next_line(ROWS_PER_BEAT) - row();
    let rows = tempo.steps().flat_map(|(beat, _)| [on_or_before(beat), on_or_before(beat) + row()]);
    let rows: BTreeSet<Beat> = rows.map(|beat| beat.max(timing.origin.0)).collect();
    let mut events: Vec<_> =
        timing.events().iter().filter(|event| !event.cadence.moves_time()).cloned().collect();
    let mut in_force = None;
    for beat in rows {
        let from = beat.as_f64();
        let to = (beat + row()).as_f64();
        let seconds = tempo.seconds_at(to).0 - tempo.seconds_at(from).0;
        let mut bpm = tempo.bpm_at(from).0;
        if tempo.changes_between(from, to).next().is_some() {
            let usual = bpm.max(tempo.bpm_at(to - 1e-7).0).min(FASTEST.0);
            let extra = seconds - (to - from) * 60.0 / usual;
            bpm = if extra > 1e-3 { usual } else { (to - from) * 60.0 / seconds };
            events.extend(
                (extra > 1e-3)
                    .then(|| TimingEvent::new(NoteBeat(beat), TimingChange::Stop(Seconds(extra)))),
            );
        }
        if in_force.replace(bpm) != Some(bpm) {
            events.push(TimingEvent::new(NoteBeat(beat), TimingChange::Tempo(Bpm(bpm))));
        }
    }
    // The steps have a warp as a tempo, which an `.ssc` would take literally.
    Timing::new(timing.origin, timing.start, events).with_plain_warps()
}

/// An `.sm` has no warps. A negative stop skips the same beats, and more programs know that than a
/// huge tempo. But a stop would pay it off, so a warp that meets one is a huge tempo.
fn spell_out_warps(timing: &mut Timing) {
    if timing.of_kind(TimingKind::Warp).next().is_none() {
        return;
    }
    let plain = timing.with_plain_warps();
    let straight = TempoMap::new(
        plain.of_kind(TimingKind::Tempo).map(|event| (event.beat.0, Bpm(event.cadence.amount()))),
    );
    let ranges = plain.of_kind(TimingKind::Warp).filter_map(|event| match event.cadence {
        TimingChange::Warp(beats) => Some(event.beat.0..event.beat.0 + beats),
        _ => None,
    });
    *timing = plain.moved(|event| (event.cadence.kind() != TimingKind::Warp).then_some(event.beat));
    for warp in Warps::joined(ranges.collect()).ranges() {
        if plain.of_kind(TimingKind::Stop).any(|stop| warp.contains(&stop.beat)) {
            for inside in
                plain.of_kind(TimingKind::Tempo).filter(|event| warp.contains(&event.beat))
            {
                timing.remove(inside.beat, TimingKind::Tempo);
            }
            timing.set(warp.start, TimingChange::Tempo(WARPING));
            timing.set(warp.end, TimingChange::Tempo(plain.bpm_at(warp.end.as_f64())));
        } else {
            let skipped = straight.seconds(warp.end.0).0 - straight.seconds(warp.start.0).0;
            timing.set(warp.start, TimingChange::Stop(Seconds(-skipped)));
        }
    }
}

fn entry_text(beat: NoteBeat, cadence: TimingChange, syntax: Syntax) -> String {
    let value = match cadence {
        TimingChange::Warp(beats) if syntax == Syntax::OldSsc => {
            number_text((beat + beats).as_f64())
        }
        TimingChange::Signature(meter) => format!("{}={}", meter.beats, meter.unit),
        other => number_text(other.amount()),
    };
    format!("{}={value}", number_text(beat.as_f64()))
}

/// Writes the lists of `wanted` that differ from `old`, which is what `block` says now.
pub(super) fn write_lists(block: &mut Block, old: &Reading, wanted: &Timing, syntax: Syntax) {
    let list = |timing: &Timing, kind| {
        timing.of_kind(kind).map(|event| (event.beat, event.cadence)).collect::<Vec<_>>()
    };
    for (kind, name) in LISTS {
        let lacks_tempo = kind == TimingKind::Tempo && !old.has_tempo;
        if (list(wanted, kind) == list(&old.timing, kind) && !lacks_tempo)
            || (syntax == Syntax::Sm && NOT_READ_IN_SM.contains(&name))
        {
            continue;
        }
        let tag = list_tag(block, name, syntax);
        let name = tag.map_or(name.to_owned(), |tag| tag.name.clone());
        let separator = match tag.map(|tag| tag.raw.replace('\r', "")) {
            Some(raw) if raw.contains("\n,") => "\n,",
            Some(raw) if raw.contains(',') && !raw.contains('\n') => ",",
            _ => ",\n",
        };
        let mut texts = Vec::new();
        let mut spelled = std::collections::HashMap::new();
        for text in entries(tag) {
            match Entry::read(&text, kind, syntax) {
                Entry::Event(beat, cadence) => {
                    _ = spelled.insert(entry_text(beat, cadence, syntax), text)
                }
                Entry::EarlyStop(_) => texts.push(text),
                Entry::Idle | Entry::Dropped | Entry::Damaged => {}
            }
        }
        for (beat, cadence) in list(wanted, kind) {
            let text = entry_text(beat, cadence, syntax);
            texts.push(spelled.get(&text).cloned().unwrap_or(text));
        }
        block.set_raw(&name, &texts.join(separator));
    }
}

/// Empties the song's lists that would mean something else in the syntax `to`.
pub(super) fn clear_lists_that_differ(song: &mut Block, from: Syntax, to: Syntax) {
    for (kind, name) in LISTS {
        let read = |syntax| -> Vec<Entry> {
            let texts = entries(list_tag(song, name, syntax));
            texts.iter().map(|text| Entry::read(text, kind, syntax)).collect()
        };
        let is_dropped = read(to).contains(&Entry::Dropped);
        if (read(from) != read(to) || is_dropped) && song.tag(name).is_some() {
            song.set_raw(name, "");
        }
    }
    song.remove(&["FREEZES"]);
}

/// Makes the block's beat 0 come at the game's time `start`.
pub(super) fn write_offset(block: &mut Block, old: &Reading, start: Seconds) {
    if (old.timing.start.0 - start.0).abs() > OFFSET_TOLERANCE {
        let offset = old.early_stops.0 - start.0;
        let whole_milliseconds = (offset * 1e3).round() / 1e3;
        let is_whole = (offset - whole_milliseconds).abs() < OFFSET_TOLERANCE;
        block.set_raw("OFFSET", &number_text(if is_whole { whole_milliseconds } else { offset }));
    }
}

/// Moves the tags that we do not model along with a first bar that has moved `beats` earlier.
pub(super) fn shift_other_tags(block: &mut Block, beats: Beat) {
    move_entries(block, &|beat| beat + beats.as_f64());
}

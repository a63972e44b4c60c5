//! The tags that an imported file keeps as text, written from the model for a song that has no file.

use super::ROWS_PER_BEAT;
use super::cells::lost_its_fake_range;
use super::listed_tags::TagValue;
use super::tags::{Block, escaped, number_text};
use crate::interchange::listing::tempo_range;
use crate::model::{Beat, ChartView, NoteBeat, SpeedChange, Timing, TimingChange, TimingKind};

/// `timing` is counted from the file's beat 0.
pub(super) fn write_speeds(block: &mut Block, timing: &Timing) {
    let entry = |beat: NoteBeat, speed| TagValue::Speed(speed).entry_text(beat.0);
    let mut entries = Vec::new();
    for event in timing.events() {
        if let TimingChange::Speed(speed) = event.cadence {
            if entries.is_empty() && event.beat > NoteBeat::ZERO {
                entries.push(entry(NoteBeat::ZERO, SpeedChange::USUAL));
            }
            entries.push(entry(event.beat, speed));
        }
    }
    set_list(block, "SPEEDS", &entries);
}

fn set_list(block: &mut Block, name: &str, entries: &[String]) {
    if entries.is_empty() {
        block.remove(&[name]);
    } else {
        block.set_raw(name, &entries.join(",\n"));
    }
}

/// The markers, on the beats of `chart`, counted from `first`.
pub(super) fn write_labels(block: &mut Block, chart: ChartView<'_>, first: NoteBeat) {
    let master = chart.project().master_tempo();
    let tempo = chart.note_tempo();
    let mut labels = std::collections::BTreeMap::new();
    for (_, marker) in chart.project().markers() {
        let beats = tempo.beats_at(marker.seconds(&master)) - first.as_f64();
        let text = marker.label.replace([',', '='], " ");
        let text = if text.trim().is_empty() { "Marker" } else { text.trim() };
        labels.entry(Beat::snapped(beats.max(0.0), ROWS_PER_BEAT)).or_insert(escaped(text));
    }
    let entry = |(beat, text): (Beat, String)| format!("{}={text}", number_text(beat.as_f64()));
    set_list(block, "LABELS", &Vec::from_iter(labels.into_iter().map(entry)));
}

/// The rows that hold only notes which lay in a fake range, as the entries of `#FAKES`.
pub(super) fn fake_ranges(chart: ChartView<'_>, first: NoteBeat) -> Vec<String> {
    let row_of = |beat: NoteBeat| Beat::snapped((beat - first).as_f64(), ROWS_PER_BEAT);
    let warps = chart.timing().warps();
    let mut is_fake = std::collections::BTreeMap::new();
    for (_, note) in chart.unjudged_notes().filter(|(_, note)| lost_its_fake_range(note, &warps)) {
        is_fake.insert(row_of(note.start()), true);
    }
    for (_, note) in chart.notes().filter(|(_, note)| !note.is_tempo()) {
        is_fake.insert(row_of(note.start()), false);
    }
    let rows: Vec<(Beat, bool)> = is_fake.into_iter().collect();
    let mut entries = Vec::new();
    for run in rows.chunk_by(|a, b| a.1 == b.1) {
        if let (Some((start, true)), Some((last, _))) = (run.first(), run.last()) {
            let length = last.next_line(ROWS_PER_BEAT) - *start;
            entries.push(format!(
                "{}={}",
                number_text(start.as_f64()),
                number_text(length.as_f64())
            ));
        }
    }
    entries
}

pub(super) fn write_fakes(block: &mut Block, entries: &[String]) {
    set_list(block, "FAKES", entries);
}

/// Lists the tempos that the music of `timing` has, where the game would list others of those that
/// are `written`, such as a stutter's. A set always gets the list.
pub(super) fn write_display_bpm(
    block: &mut Block,
    timing: &Timing,
    written: &Timing,
    is_a_set: bool,
) {
    let Some(range) = tempo_range(timing) else { return };
    let tempos = || written.of_kind(TimingKind::Tempo).map(|event| event.cadence.amount());
    let has_others = tempos().any(|bpm| bpm < range.start().0 - 0.5 || bpm > range.end().0 + 0.5);
    if has_others || (is_a_set && tempos().count() > 1) {
        let mut ends = [range.start(), range.end()].map(|bpm| format!("{:.3}", bpm.0)).to_vec();
        ends.dedup();
        block.set_raw("DISPLAYBPM", &ends.join(":"));
    }
}

//! osu!'s rules for a map that is to be ranked. Breaking one keeps nothing from being played.

use std::collections::HashMap;

use super::map_subject::MapSubject;
use super::{Fix, Problem, locate, map_set};
use crate::interchange::{OSU_SCROLL_SPEEDS, WrittenMap};
use crate::model::{
    Beat, ChartView, Edit, Id, Milliseconds, Note, NoteBeat, RailId, Seconds, Snaps, Span,
    TimingKind,
};

/// The game's editor cuts times to whole milliseconds, so less than this is on its line.
const UNSNAPPED: Milliseconds = Milliseconds(2.0);
const SHORTEST_DRAIN: Seconds = Seconds(30.0);
/// A hold lasts at least one part of a beat of this many.
const SHORTEST_HOLD_DIVISION: i64 = 12;

type Rule = fn(&MapSubject<'_>, &mut Vec<Problem>);

const RULES: &[Rule] = &[
    unsnapped,
    short_holds,
    notes_on_a_release,
    empty_columns,
    key_count,
    short_drain,
    doubled_points,
    points_before_the_tempo,
    scroll_limits,
    preview_and_background,
    map_set::details_differ,
    map_set::timing_differs,
];

/// Warnings for what would keep `written`, which is the chart's map, from being ranked.
pub fn ranking(chart: ChartView<'_>, written: &WrittenMap) -> Vec<Problem> {
    let subject = MapSubject { chart, written, timing: chart.timing(), tempo: chart.note_tempo() };
    let mut problems = Vec::new();
    for rule in RULES {
        rule(&subject, &mut problems);
    }
    locate(chart, problems)
}

fn unsnapped(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let snaps = Snaps::of(&subject.timing);
    let error = |beat: NoteBeat, written: Milliseconds| {
        let error = written.0 - subject.map_time(snaps.nearest_of_any(beat)).0;
        (error.abs() >= UNSNAPPED.0).then_some(error)
    };
    for (id, note) in subject.notes() {
        let written = subject.written.notes[&id];
        let of_end = written.end.and_then(|end| error(note.last(), end));
        let (what, error) = match (error(note.start(), written.start), of_end) {
            (Some(error), _) => ("note", error),
            (None, Some(error)) => ("hold's end", error),
            (None, None) => continue,
        };
        let side = if error > 0.0 { "after" } else { "before" };
        let message = format!("The {what} is {:.0} ms {side} the nearest snap", error.abs());
        let mut problem = Problem::warning("unsnapped", id, message);
        let start = snaps.meant(note.start());
        let end = note.span.end.map(|end| snaps.meant(NoteBeat(end)).0);
        let is_free = subject.chart.note_at(note.rail, start).is_none_or(|other| other == id);
        if is_free && end.is_none_or(|end| end > start.0) {
            let snapped = Note { span: Span { start: start.0, end }, ..note.clone() };
            problem = problem.fixed_by("Resnap", subject.change(id, Some(snapped.into())));
        }
        found.push(problem);
    }
}

fn as_a_tap(note: &Note) -> Note {
    Note { kind: Note::TAP.to_owned(), span: Span::point(note.span.start), ..note.clone() }
}

fn short_holds(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let shortest = Beat::new(1, SHORTEST_HOLD_DIVISION);
    for (id, note) in subject.notes() {
        let written = subject.written.notes[&id];
        let Some(end) = written.end else { continue };
        let beat = subject.timing.bpm_at(note.start().as_f64()).beat_length();
        let least_ms = beat.0 * 1000.0 * shortest.as_f64();
        let length_ms = end.0 - written.start.0;
        // Either end may have been rounded.
        if length_ms < least_ms - 1.0 {
            let message = format!(
                "The hold lasts {length_ms:.0} ms, less than 1/{SHORTEST_HOLD_DIVISION} of a beat"
            );
            let tap = subject.change(id, Some(as_a_tap(note).into()));
            found.push(Problem::warning("short-hold", id, message).fixed_by("Make it a tap", tap));
        }
    }
}

/// `held` ending a quarter of a beat before `next`, or a tap if there is no room for that.
pub(super) fn released_before(held: &Note, next: Beat) -> Note {
    let end = next - Beat::new(1, 4);
    if end - held.span.start < Beat::new(1, SHORTEST_HOLD_DIVISION) {
        return as_a_tap(held);
    }
    Note { span: Span::between(held.span.start, end), ..held.clone() }
}

/// A note inside a hold is wrong in any game, and has a rule of its own.
fn notes_on_a_release(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let mut latest: HashMap<RailId, (Id, &Note)> = HashMap::new();
    for (id, note) in subject.notes() {
        let Some((held_id, held)) = latest.insert(note.rail, (id, note)) else { continue };
        let release = subject.written.notes[&held_id].end;
        if note.start() >= held.last() && release >= Some(subject.written.notes[&id].start) {
            let message = "The note is on the end of a hold in its column".to_owned();
            let shorter = released_before(held, note.span.start);
            let problem = Problem::warning(Problem::OVERLAPPING_NOTES, id, message);
            let change = subject.change(held_id, Some(shorter.into()));
            found.push(problem.fixed_by("Shorten the hold", change));
        }
    }
}

fn empty_columns(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let notes = &subject.written.notes;
    for column in 0..subject.chart.rails().len() {
        if !notes.is_empty() && notes.values().all(|note| note.column != column) {
            let message = format!("Column {} has no note", column + 1);
            found.push(Problem::warning("empty-column", Id::SETTINGS, message));
        }
    }
}

fn key_count(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let keys = subject.chart.rails().len();
    if !matches!(keys, 4..=10 | 12 | 14 | 16 | 18) {
        let message =
            format!("A ranked map has 4 to 10, 12, 14, 16 or 18 keys, and this has {keys}");
        found.push(Problem::warning("key-count", Id::SETTINGS, message));
    }
}

fn short_drain(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let notes = || subject.written.notes.values();
    let first = notes().map(|note| note.start.0).reduce(f64::min);
    let last = notes().map(|note| note.end.unwrap_or(note.start).0).reduce(f64::max);
    let Some(seconds) = first.zip(last).map(|(first, last)| (last - first) / 1000.0) else {
        return;
    };
    if seconds < SHORTEST_DRAIN.0 {
        let message = format!(
            "The notes last {} s, and a ranked map needs {} s",
            seconds.floor(),
            SHORTEST_DRAIN.0
        );
        found.push(Problem::warning("short-drain", Id::SETTINGS, message));
    }
}

/// The last of them counts, so the others can go.
fn doubled_points(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let mut latest = HashMap::new();
    for (id, event) in subject.events() {
        let kind = event.cadence.kind();
        if !matches!(kind, TimingKind::Tempo | TimingKind::Scroll) {
            continue;
        }
        let Some((earlier, time)) = latest.insert((event.beat, kind), (id, event.osu_time()))
        else {
            continue;
        };
        if time == event.osu_time() {
            let message = "Two timing points of one kind are at the same time".to_owned();
            let problem = Problem::warning("doubled-point", earlier, message);
            found.push(problem.fixed_by("Delete the first", subject.change(earlier, None)));
        }
    }
}

fn points_before_the_tempo(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let early = subject.events().filter(|(_, event)| event.beat < subject.timing.origin);
    if let Some((id, _)) = early.min_by_key(|(_, event)| event.beat) {
        let message = "A timing point comes before the first tempo; move it".to_owned();
        found.push(Problem::warning("point-before-tempo", id, message));
    }
}

/// One for each run of such speeds.
fn scroll_limits(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    let mut speeds: Vec<_> =
        subject.events().filter(|(_, event)| event.cadence.kind() == TimingKind::Scroll).collect();
    speeds.sort_by_key(|(_, event)| event.beat);
    let mut was_outside = false;
    for (id, event) in speeds {
        let speed = event.cadence.amount();
        let played = speed.clamp(*OSU_SCROLL_SPEEDS.start(), *OSU_SCROLL_SPEEDS.end());
        let is_outside = (played - speed).abs() > 1e-6;
        if is_outside && !was_outside {
            let speed = (speed * 1e4).round() / 1e4;
            let message = format!("osu! plays the scroll speed ×{speed} as ×{played}");
            found.push(Problem::warning("scroll-limit", id, message));
        }
        was_outside = is_outside;
    }
}

fn preview_and_background(subject: &MapSubject<'_>, found: &mut Vec<Problem>) {
    if !subject.written.has_a_preview {
        let message = "The map has no preview point; set one on the Song page".to_owned();
        let mut problem = Problem::warning(Problem::NO_PREVIEW, Id::SETTINGS, message);
        problem.fix = preview_at_the_first_kiai(subject);
        found.push(problem);
    }
    if !subject.written.has_a_background {
        let message = "The map has no background; choose one on the Song page".to_owned();
        found.push(Problem::warning("no-background", Id::SETTINGS, message));
    }
}

fn preview_at_the_first_kiai(subject: &MapSubject<'_>) -> Option<Fix> {
    let kiai =
        subject.timing.of_kind(TimingKind::Kiai).find(|event| event.cadence.amount() > 0.0)?;
    let project = subject.chart.project();
    let mut info = project.song_info();
    info.preview = Some(Seconds(subject.map_time(kiai.beat).0.round().max(0.0) / 1000.0));
    let mut mended = project.clone();
    mended.set_song_info(info);
    let edit = Edit::among(project, &mended, mended.changed_since(project));
    Some(Fix { label: "Start it at the kiai", edit })
}

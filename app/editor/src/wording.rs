//! What items, places and steps are called.

use std::collections::BTreeSet;

use beatloom_formats::model::{
    Action, Arrangement, Beat, Change, Edit, Glide, Item, Kind, Kit, Note, Pattern, Project,
    Seconds, SpeedChange, StepNote, TimingChange, TimingKind,
};

use crate::place::{Place, Position, intended_changes};
pub use crate::place::{beat_name, subject};

/// The label of an operation that leaves its wording to [`step_label`]. Keys that are held together
/// make one step, so only the finished edit knows what it is.
pub const FROM_THE_EDIT: &str = "";

/// What the labels of steps that are fetched from elsewhere in the history begin with.
pub const TAKE: &str = "Take: ";
pub const TAKE_OUT: &str = "Take out: ";
pub const RESTORE: &str = "Restore ";
pub const UNDO_ALONE: &str = "Undo alone: ";

/// `Hold` for `hold`.
pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// `1/2 beat`, `1 beat`, `4 beats`.
pub fn length_name(length: Beat) -> String {
    let unit = if length <= Beat::whole(1) { "beat" } else { "beats" };
    // A length that ends with a file is on no snap, and its fraction tells nobody anything.
    if length.denominator() > 192 && length > Beat::whole(4) {
        return format!("{:.2} {unit}", length.as_f64());
    }
    format!("{length} {unit}")
}

/// `8 bars`, or in beats where it is no whole number of bars.
pub fn bars_length_name(length: Beat, bar: Beat) -> String {
    match length / bar {
        bars if bars.denominator() == 1 && bars > Beat::ZERO => {
            counted(bars.floor() as usize, "bar")
        }
        _ => length_name(length),
    }
}

/// `3:07`.
pub fn minutes_text(length: Seconds) -> String {
    let seconds = length.0.round() as u64;
    format!("{}:{:02}", seconds / 60, seconds % 60)
}

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("write a time such as 90, 1:30 or 1:00:00, of at most 24 hours")]
pub struct NotATime;

/// Reads seconds, with or without minutes and hours before them.
pub fn parse_time(text: &str) -> Result<Seconds, NotATime> {
    let mut seconds = 0.0;
    for (place, part) in text.trim().split(':').enumerate() {
        let number: f64 = part.replace(',', ".").parse().map_err(|_| NotATime)?;
        if part.starts_with('-') || place > 2 || (place > 0 && number >= 60.0) {
            return Err(NotATime);
        }
        seconds = 60.0 * seconds + number;
    }
    Some(Seconds(seconds))
        .filter(|time| *time <= beatloom_formats::limits::TIMELINE)
        .ok_or(NotATime)
}

/// `bar 12` or `bars 12 to 20`.
pub fn bars_name(place: Place, arrangement: &Arrangement) -> String {
    let bars = place.start.bars(arrangement);
    let first = bars.bar_at(place.start.beat()) + 1;
    // A row that ends on a bar line has no part in the next bar, but a note that is there does.
    let last = match place.last {
        Position::Mix(end) => bars.bar_around(end.as_f64() - 1e-3) + 1,
        Position::Note(end) => bars.bar_at(end.0) + 1,
    };
    if last <= first { format!("bar {first}") } else { format!("bars {first} to {last}") }
}

/// `hold on rail 2`.
pub fn note_name(note: &Note) -> String {
    let usual = [Note::TAP, Note::HOLD, Note::ROLL, Note::MINE, Note::LIFT, Note::FAKE];
    match note.kind.as_str() {
        Note::TEMPO => "BPM note".to_owned(),
        "" => format!("note on rail {}", note.rail),
        kind if usual.contains(&kind) => format!("{} on rail {}", kind.to_lowercase(), note.rail),
        kind => format!("{kind} on rail {}", note.rail),
    }
}

/// `hold on rail 2`, `Low-pass`, `the song "Night Loom"`.
pub fn item_name(item: &Item) -> String {
    match item {
        Item::Note(note) | Item::Unjudged(note) => note_name(note),
        Item::Mix(row) => match &row.action {
            Action::Load { song, .. } => format!("\"{}\"", song.title),
            Action::Unload => "a clip's end".to_owned(),
            _ => row.kind().name().to_owned(),
        },
        Item::Timing(event) => kind_name(event.cadence.kind()).to_lowercase(),
        Item::Song(song) => format!("the song \"{}\"", song.name.title),
        Item::Value(value) => format!("the key \"{}\"", value.key),
        Item::Marker(marker) if marker.label.is_empty() => "marker".to_owned(),
        Item::Marker(marker) => format!("marker \"{}\"", marker.label),
        Item::Pattern(pattern) => format!("\"{}\"", pattern.name),
        Item::Placement(_) => "placement".to_owned(),
        Item::Settings(_) => "the settings".to_owned(),
        Item::SongInfo(_) => "the song's details".to_owned(),
        Item::Source(file) => format!("the imported text of {}", file.name),
        Item::Spare(parked) => {
            format!("{} over \"{}\"", item_name(&parked.item), parked.song.title)
        }
        Item::Join(join) => format!("the join \"{}\"", join.style),
        Item::SongTiming(timing) => format!("the timing over \"{}\"", timing.title),
        Item::Unreadable(_) => "an unreadable row".to_owned(),
        _ => "keys that Beatloom does not know".to_owned(),
    }
}

/// `Hold on rail 2 at 12.3`.
pub fn placed_name(item: &Item, arrangement: &Arrangement) -> String {
    let name = capitalised(&item_name(item));
    match Place::of(item) {
        Some(place) => format!("{name} at {}", place.start.name(arrangement)),
        None => name,
    }
}

/// `what` was done, followed by where. `project` and `arrangement` are as the edit leaves them.
pub fn step_label(what: &str, edit: &Edit, project: &Project, arrangement: &Arrangement) -> String {
    let mut label = match what {
        FROM_THE_EDIT => what_was_done(edit, &project.settings().kit),
        _ => what.to_owned(),
    };
    // A step that moves a clip takes so much along that the song says more than the bars.
    if changes_the_structure(edit) {
        return label;
    }
    let Some(place) = Place::of_changes(&edit.changes) else {
        return label;
    };
    let start = place.start.name(arrangement);
    let changes: Vec<&Change> = intended_changes(&edit.changes).take(2).collect();
    label += &match changes[..] {
        [only] if is_moved(only) => format!(" to {start}"),
        [only] if subject(only).and_then(Item::as_note).is_some() => format!(" at {start}"),
        _ if place.start == place.last => format!(" at {start}"),
        _ => format!(", {}", bars_name(place, arrangement)),
    };
    let charts = &project.settings().charts;
    let chart = charts.iter().find(|chart| charts.len() > 1 && Some(chart.id) == place.chart);
    label.extend(chart.map(|chart| format!(" ({})", chart.name)));
    label
}

fn is_moved(change: &Change) -> bool {
    let span = |item: &Option<Item>| item.as_ref().and_then(Item::span);
    let spans = span(&change.before).zip(span(&change.after));
    spans.is_some_and(|(old, new)| old.start != new.start && old.length() == new.length())
}

fn changes_the_structure(edit: &Edit) -> bool {
    let charts = |item: &Option<Item>| match item {
        Some(Item::Settings(settings)) => settings.charts.len(),
        _ => 1,
    };
    edit.changes.iter().any(|change| match subject(change) {
        Some(Item::Mix(row)) => matches!(row.kind(), Kind::Load | Kind::Unload),
        Some(Item::Settings(_)) => charts(&change.before) != charts(&change.after),
        Some(Item::Song(_) | Item::Source(_)) => true,
        _ => false,
    })
}

fn verb(change: &Change) -> &'static str {
    match (&change.before, &change.after) {
        (None, _) => "Add",
        (_, None) => "Delete",
        _ => "Change",
    }
}

fn what_was_done(edit: &Edit, kit: &Kit) -> String {
    let [only] = &edit.changes[..] else { return counts(edit) };
    match (&only.before, &only.after) {
        (None, Some(Item::Note(note))) => capitalised(&note_name(note)),
        (Some(Item::Pattern(old)), Some(Item::Pattern(new))) => step_entry(old, new, kit),
        _ => format!("{} {}", verb(only), subject(only).map(item_name).unwrap_or_default()),
    }
}

/// `Add 2 notes, delete 1`.
fn counts(edit: &Edit) -> String {
    let noun = match edit.changes.first().and_then(subject) {
        Some(Item::Note(_) | Item::Unjudged(_)) => "note",
        Some(Item::Value(_)) => "key",
        _ => "row",
    };
    let mut label = String::new();
    for wanted in ["Add", "Change", "Delete"] {
        let count = edit.changes.iter().filter(|change| verb(change) == wanted).count();
        if count > 0 && label.is_empty() {
            label = format!("{wanted} {}", counted(count, noun));
        } else if count > 0 {
            label += &format!(", {} {count}", wanted.to_lowercase());
        }
    }
    label
}

/// `Kick on steps 1 to 4 in "Intro"`.
fn step_entry(old: &Pattern, new: &Pattern, kit: &Kit) -> String {
    let only_in = |one: &Pattern, other: &Pattern| -> Vec<StepNote> {
        one.notes.iter().filter(|note| !other.notes.contains(note)).cloned().collect()
    };
    let came = only_in(new, old);
    let went = only_in(old, new);
    let verb = match (came.is_empty(), went.is_empty()) {
        (true, _) => "Clear ",
        (false, true) => "",
        (false, false) => "Adjust ",
    };
    let notes = || came.iter().chain(&went);
    let steps: BTreeSet<u8> = notes().map(|note| note.step + 1).collect();
    let (Some(note), Some(first), Some(last)) = (notes().next(), steps.first(), steps.last())
    else {
        return format!("Adjust \"{}\"", new.name);
    };
    let steps =
        if first == last { format!("step {first}") } else { format!("steps {first} to {last}") };
    format!("{verb}{} on {steps} in \"{}\"", kit.slot(note.slot).name, new.name)
}

/// `C4` for 60.
pub fn pitch_name(pitch: u8) -> String {
    let names = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
    format!("{}{}", names[usize::from(pitch % 12)], i32::from(pitch / 12) - 1)
}

/// `1 note`, `12 notes`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn kind_name(kind: TimingKind) -> &'static str {
    match kind {
        TimingKind::Stop => "Stop",
        TimingKind::Delay => "Delay",
        TimingKind::Warp => "Warp",
        TimingKind::Signature => "Signature",
        TimingKind::Scroll => "Scroll speed",
        TimingKind::Speed => "Speed",
        TimingKind::Kiai => "Kiai",
        TimingKind::Samples => "Samples",
        _ => "Tempo",
    }
}

/// Its value alone, as [`parse_timing_change`](crate::ops::parse_timing_change) takes it.
pub fn timing_value_text(change: TimingChange) -> String {
    match change {
        TimingChange::Warp(beats) => beats.to_string(),
        TimingChange::Speed(SpeedChange { factor, within }) => match within {
            Glide::Beats(Beat::ZERO) => factor.to_string(),
            Glide::Beats(beats) => format!("{factor} in {beats}"),
            Glide::Seconds(time) => format!("{factor} in {} s", (time.0 * 1e3).round() / 1e3),
        },
        TimingChange::Kiai(is_on) => if is_on { "on" } else { "off" }.to_owned(),
        TimingChange::Samples(sound) => {
            let index = if sound.index > 0 { format!(" {}", sound.index) } else { String::new() };
            format!("{}{index} {}%", sound.set.name(), sound.volume_percent)
        }
        TimingChange::Signature(meter) => format!("{}/{}", meter.beats, meter.unit),
        _ => ((change.amount() * 1e6).round() / 1e6).to_string(),
    }
}

/// `190 BPM`, `Stop 0.3 s`.
pub fn timing_label(change: TimingChange) -> String {
    let amount = (change.amount() * 1000.0).round() / 1000.0;
    match change {
        TimingChange::Stop(_) => format!("Stop {amount} s"),
        TimingChange::Delay(_) => format!("Delay {amount} s"),
        TimingChange::Warp(_) if amount == 1.0 => "Warp 1 beat".to_owned(),
        TimingChange::Warp(_) => format!("Warp {amount} beats"),
        TimingChange::Signature(_) => timing_value_text(change),
        TimingChange::Scroll(_) => format!("Scroll ×{amount}"),
        TimingChange::Speed(_) => format!("Speed ×{amount}"),
        TimingChange::Kiai(_) => format!("Kiai {}", timing_value_text(change)),
        TimingChange::Samples(_) => timing_value_text(change),
        _ => format!("{amount} BPM"),
    }
}

/// Whether the step of this label took something from elsewhere in the history.
pub fn was_fetched(label: &str) -> bool {
    [TAKE, TAKE_OUT, UNDO_ALONE, RESTORE].iter().any(|verb| label.starts_with(verb))
}

#[test]
fn a_time_has_at_most_hours_and_no_sixtieth_second() {
    let read = |text| parse_time(text).map_or(-1.0, |time| time.0);
    assert_eq!(["90", " 1:30", "1:00:02,5", "75:00"].map(read), [90.0, 90.0, 3602.5, 4500.0]);
    assert_eq!(["", "1:60", "-0:30", "nan", "inf", "25:00:00", "1:1:1:1"].map(read), [-1.0; 7]);
}

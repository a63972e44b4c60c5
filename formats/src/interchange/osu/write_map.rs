//! One chart as a map's text.

use std::collections::{HashMap, HashSet};

use super::bookmarks::{self, Bookmarks, Times};
use super::map::{Map, OBJECTS, Placed, in_order};
use super::objects::{Object, OldObjects, Timed};
use super::read::points_of;
use super::write_points::write_points;
use super::{MOST_KEYS, SCROLL_SPEEDS, fields};
use crate::interchange::Exported;
use crate::interchange::delivery::Delivery;
use crate::interchange::family::Family;
use crate::interchange::unwritable::Unwritable;
use crate::model::osu_point::Point;
use crate::model::{
    Beat, ChartView, Id, Milliseconds, Note, Project, Seconds, SourceFile, Timing, TimingEvent,
    TimingKind,
};

/// A note as a map's line has it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WrittenNote {
    /// From 0.
    pub column: usize,
    pub start: Milliseconds,
    pub end: Option<Milliseconds>,
}

pub(super) struct Written {
    pub map: Map,
    pub notes: HashMap<Id, WrittenNote>,
    /// The timeline's time at the map's time 0.
    pub zero: Seconds,
}

pub(super) fn write_map(
    chart: ChartView<'_>,
    source: Option<&SourceFile>,
    delivery: &Delivery<'_>,
    out: &mut Exported,
) -> Result<Written, Unwritable> {
    let keys = chart.rails().len().max(1);
    if keys > MOST_KEYS {
        return Err(Unwritable::TooManyKeys { rails: keys, most: MOST_KEYS });
    }
    let first = delivery.source.map_or_else(Map::blank, |file| Map::parse(&file.text));
    let old = source.map_or_else(|| first.clone(), |file| Map::parse(&file.text));
    let mut map = old.clone();
    let song_before = if delivery.source.is_some() { &first } else { &old };
    fields::write_song(&mut map, song_before, delivery);
    fields::write_audio(&mut map, song_before, &chart.details(), delivery);
    fields::write_chart(&mut map, &chart.details(), keys, &delivery.info.credit, source.is_some());

    let timing = chart.timing().with_plain_warps();
    let written_ms =
        |time: Seconds| delivery.game_time(time, Some(chart.id())).0 * 1000.0 - old.lateness_ms();
    let old_points = points_of(&old);
    let old_origin = old_points.iter().find(|point| point.sets_tempo());
    // An offset is stored in frames, which blurs it by a hundredth of a millisecond.
    let exact_shift = old_origin.map_or(0.0, |point| written_ms(timing.start) - point.time_ms);
    let shift_ms = if (exact_shift - exact_shift.round()).abs() < 0.03 {
        exact_shift.round() + 0.0
    } else {
        exact_shift
    };
    let written_ms = |time: Seconds| written_ms(time) + shift_ms - exact_shift;
    let zero = Seconds(-written_ms(Seconds(0.0)) / 1000.0);
    let tempo_holds = write_points(&mut map, &timing, &written_ms, shift_ms);
    write_bookmarks(&mut map, chart.project(), delivery, zero, shift_ms);

    let (mut old_objects, mut no_notes) = Object::all(&old, &old_points);
    if source.is_none() {
        old_objects.clear();
        no_notes.clear();
    }
    let old_objects = OldObjects::new(old_objects, keys, shift_ms, tempo_holds);
    let (lines, notes) = note_lines(chart, old_objects, &written_ms, delivery, out);
    let no_notes: HashSet<&str> = no_notes.into_iter().map(|(_, line)| line).collect();
    let is_replaced = |line: &str| !line.is_empty() && !no_notes.contains(line);
    map.replace_entries(OBJECTS, is_replaced, in_order(lines));
    list_changes(chart, &timing, keys, out);
    Ok(Written { map, notes, zero })
}

fn write_bookmarks(
    map: &mut Map,
    project: &Project,
    delivery: &Delivery<'_>,
    zero: Seconds,
    shift_ms: f64,
) {
    let master = project.master_tempo();
    let markers = project.markers().map(|(_, marker)| (marker.seconds(&master).0 - zero.0) * 1e3);
    let mut imported = Vec::new();
    for file in project.source_files().filter(|file| Family::of(file) == Family::Osu) {
        let head = Map::parse_head(&file.text);
        imported.extend(bookmarks::times_ms(&head).map(|time| time + shift_ms));
    }
    let were_read = delivery.info.source.as_ref().is_some_and(|source| source.had_bookmarks);
    let became_a_marker =
        |time_ms: f64| were_read && bookmarks::fits_the_timeline(Seconds(zero.0 + time_ms / 1e3));
    let bookmarks = Bookmarks {
        markers: Times::new(markers),
        imported: Times::new(imported.into_iter()),
        shift_ms,
        became_a_marker: &became_a_marker,
    };
    bookmarks.write(map);
}

fn note_lines(
    chart: ChartView<'_>,
    mut old_objects: OldObjects<'_>,
    written_ms: &dyn Fn(Seconds) -> f64,
    delivery: &Delivery<'_>,
    out: &mut Exported,
) -> (Vec<Placed>, HashMap<Id, WrittenNote>) {
    let rails = chart.rails();
    let tempo = chart.note_tempo();
    let time_of = |beat: Beat| written_ms(tempo.seconds(beat));
    let is_played =
        |note: &Note| !note.is_tempo() && ![Note::MINE, Note::FAKE].contains(&note.kind.as_str());
    let (mut lines, mut notes) = (Vec::new(), HashMap::new());
    // For each column, the millisecond of its latest note and of the end of that.
    let mut latest = vec![(f64::MIN, f64::MIN); rails.len()];
    let (mut doubled, mut covered) = (0, 0);
    for (id, note) in chart.notes().filter(|(_, note)| is_played(note)) {
        let column = rails.iter().position(|rail| rail.id == note.rail).unwrap_or(0);
        let (start_ms, end_ms) = (time_of(note.span.start), note.span.end.map(time_of));
        let sound = if delivery.has_keysounds_in_its_audio { None } else { note.kept(Note::SOUND) };
        let (line, end_ms) = old_objects.line_for(&Timed { sound, column, start_ms, end_ms });
        let (last_start, last_end) = latest[column];
        let is_new = line.old_place.is_none();
        if is_new && line.time_ms == last_start {
            doubled += 1;
            continue;
        }
        covered += usize::from(is_new && line.time_ms <= last_end);
        latest[column] = (line.time_ms, end_ms.unwrap_or(line.time_ms).max(last_end));
        let start = Milliseconds(line.time_ms);
        notes.insert(id, WrittenNote { column, start, end: end_ms.map(Milliseconds) });
        lines.push(line);
    }
    out.lose(doubled, "Notes on the same millisecond and key as another, left out");
    out.lose(covered, "Notes on a key that is still held, which osu! cannot judge");
    (lines, notes)
}

/// What the game will not play as it is drawn here.
fn list_changes(chart: ChartView<'_>, timing: &Timing, keys: usize, out: &mut Exported) {
    let count = |test: &dyn Fn(&str) -> bool| {
        chart.notes().filter(|(_, note)| !note.is_tempo() && test(&note.kind)).count()
    };
    out.lose(count(&|kind| kind == Note::MINE), "Mines, left out");
    out.lose(
        count(&|kind| kind == Note::FAKE) + chart.unjudged_notes().count(),
        "Fakes, keysounds and notes inside a warp, left out",
    );
    out.lose(
        count(&|kind| ![Note::TAP, Note::HOLD, Note::MINE, Note::FAKE].contains(&kind)),
        "Notes of other types, written as taps or holds",
    );
    let pauses = timing.of_kind(TimingKind::Stop).chain(timing.of_kind(TimingKind::Delay));
    out.lose(pauses.count(), "Stops and delays, written as a tempo of 1 BPM");
    out.lose(timing.of_kind(TimingKind::Speed).count(), "Changes of the player's speed, left out");
    let is_as_read = |event: &&TimingEvent| {
        let old = event.osu.as_deref().and_then(Point::read);
        old.is_some_and(|old| old.scroll() == event.cadence.amount())
    };
    let speeds = timing.of_kind(TimingKind::Scroll).filter(|event| !is_as_read(event));
    out.lose(
        speeds.filter(|event| !SCROLL_SPEEDS.contains(&event.cadence.amount())).count(),
        "Scroll speeds outside osu!'s 0.01 to 10, held to that",
    );
    if keys > 10 && keys % 2 == 1 {
        out.warnings.push(format!("osu!lazer plays {keys} keys with one column fewer"));
    }
}

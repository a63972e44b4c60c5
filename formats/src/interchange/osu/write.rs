//! Exporting a map, or every difficulty as a package.

use std::collections::HashSet;

use super::map::{METADATA, Map, OBJECTS, in_order};
use super::objects::{Object, OldObjects, Timed};
use super::read::points_of;
use super::write_points::write_points;
use super::{MOST_KEYS, fields};
use crate::interchange::assets::inside;
use crate::interchange::delivery::{Delivery, Family};
use crate::interchange::detach::spelled_alike;
use crate::interchange::{Companion, ExportOptions, Exported, Format, Target};
use crate::model::{
    Beat, Chart, ChartView, Note, Project, Seconds, SourceFile, Timing, TimingKind,
};

const NEW_SET: &str =
    "The set's ids are left out, since osu!lazer would delete the installed set for this one";

fn source_of<'a>(project: &'a Project, chart: &Chart) -> Option<&'a SourceFile> {
    let file = project.source_file(&chart.source.as_ref()?.file)?;
    Some(&**file).filter(|file| Family::of(file) == Family::Osu)
}

/// The chart's file, unless it is a duplicate of another of `charts`, and so a new map to the game.
fn own_source<'a>(project: &'a Project, chart: &Chart, charts: &[Chart]) -> Option<&'a SourceFile> {
    let file = source_of(project, chart)?;
    let sharers: Vec<_> = charts.iter().filter(|other| other.source == chart.source).collect();
    if sharers.len() == 1 {
        return Some(file);
    }
    let name = fields::read_chart(&Map::parse(&file.text), 0).name;
    let original = sharers.into_iter().min_by_key(|other| (other.name != name, other.key))?;
    (original.id == chart.id).then_some(file)
}

pub fn export(
    chart: ChartView<'_>,
    target: Target<'_>,
    options: ExportOptions<'_>,
    out: &mut Exported,
) -> Result<Vec<u8>, String> {
    let project = chart.project();
    let delivery = delivery(project, target, options, out);
    let details = chart.details();
    let mut map = write_map(chart, source_of(project, &details), &delivery, out)?;
    rename_background(&mut map, &delivery, target, out);
    if delivery.has_other_sound && details.audio.is_none() && fields::forget_ids(&mut map) {
        out.warnings.push(NEW_SET.to_owned());
    }
    out.lose(project.charts().len() - 1, "Other charts, which an .osz would hold too");
    Ok(map.to_string().into_bytes())
}

/// Gives the map a background that osu!lazer can read the name of.
fn rename_background(
    map: &mut Map,
    delivery: &Delivery<'_>,
    target: Target<'_>,
    out: &mut Exported,
) {
    let Some([old, new]) = fields::take_commas_out_of_background(map) else { return };
    let picture =
        delivery.info.all_assets().find(|own| spelled_alike(&own.name) == spelled_alike(&old));
    let Some((picture, place)) = picture.filter(|own| own.path.is_file()).zip(inside(&new)) else {
        return;
    };
    let place = target.path.with_file_name(place);
    if out.companions.iter().all(|(other, _)| *other != place) {
        out.companions.push((place, Companion::Copy(picture.path.clone())));
        out.warnings.push(format!(
            "osu!lazer cannot read a comma in a background's name, so it is now {new}"
        ));
    }
}

/// Whether every map of an imported `.osz` goes out, over the audio that it had.
fn is_the_whole_set(project: &Project, delivery: &Delivery<'_>) -> bool {
    let charts = project.charts();
    let has_its_chart = |file: &SourceFile| {
        charts
            .iter()
            .any(|chart| chart.source.as_ref().is_some_and(|source| source.file == file.key))
    };
    delivery.info.source.as_ref().is_some_and(|source| source.is_whole_set)
        && !delivery.has_other_sound
        && project.source_files().all(has_its_chart)
}

pub fn export_archive(
    project: &Project,
    target: Target<'_>,
    mut options: ExportOptions<'_>,
    out: &mut Exported,
) -> Result<(), String> {
    options.vorbis = true;
    for (name, text) in export_maps(project, target, options, HashSet::new(), out)? {
        out.companions
            .push((target.path.with_file_name(name), Companion::Bytes(text.into_bytes())));
    }
    out.is_archive = true;
    Ok(())
}

/// The file name and the text of each chart. No name is among the `taken`, which are in small letters.
pub fn export_maps(
    project: &Project,
    target: Target<'_>,
    options: ExportOptions<'_>,
    mut taken: HashSet<String>,
    out: &mut Exported,
) -> Result<Vec<(String, String)>, String> {
    let delivery = delivery(project, target, options, out);
    let charts = project.charts();
    let keeps_ids = options.in_place || is_the_whole_set(project, &delivery);
    let mut has_left_its_set = false;
    let mut maps = Vec::new();
    for details in &charts {
        let source = own_source(project, details, &charts);
        let of_chart = |text: &str| format!("\"{}\": {text}", details.name);
        let earlier = out.warnings.len();
        let mut map = write_map(project.chart(details.id), source, &delivery, out)
            .map_err(|cause| of_chart(&cause))?;
        out.warnings[earlier..].iter_mut().for_each(|warning| *warning = of_chart(warning));
        let is_as_it_was = |file: &SourceFile| {
            fields::background(&Map::parse(&file.text)) == fields::background(&map)
        };
        if !options.in_place || !source.or(delivery.source).is_some_and(is_as_it_was) {
            rename_background(&mut map, &delivery, target, out);
        }
        has_left_its_set |= !keeps_ids && fields::forget_ids(&mut map);
        let keeps_its_name = |file: &&SourceFile| {
            options.in_place
                || (file_stem(&Map::parse(&file.text)) == file_stem(&map)
                    && file.name.to_lowercase().ends_with(".osu"))
        };
        let name = source.filter(keeps_its_name).map(|file| file.name.clone());
        maps.push((name.filter(|name| taken.insert(name.to_lowercase())), map));
    }
    if has_left_its_set {
        out.warnings.push(NEW_SET.to_owned());
        let before = out.companions.len();
        out.companions.retain(|(place, _)| Format::of_name(place) != Some(Format::Osu));
        out.lose(
            before - out.companions.len(),
            "Maps for other modes, which have those ids, left out",
        );
    }
    let mut files = Vec::new();
    for (name, map) in maps {
        let name = name.unwrap_or_else(|| free_name(&file_stem(&map), &mut taken));
        files.push((name, map.to_string()));
    }
    Ok(files)
}

fn free_name(stem: &str, taken: &mut HashSet<String>) -> String {
    let numbered = (2..).map(|number| format!("{stem} {number}.osu"));
    let mut names = [format!("{stem}.osu")].into_iter().chain(numbered);
    names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

/// `Artist - Title (Creator) [Version]`, as any system can store it.
fn file_stem(map: &Map) -> String {
    const MOST_BYTES_A_PART: usize = 56;
    let [artist, title, creator, version] = ["Artist", "Title", "Creator", "Version"].map(|key| {
        let value = map.value(METADATA, key);
        &value[..value.floor_char_boundary(MOST_BYTES_A_PART)]
    });
    let stem = format!("{artist} - {title} ({creator}) [{version}]");
    let safe = stem.replace(['\\', '/', ':', '*', '?', '"', '<', '>', '|'], "");
    safe.trim_start_matches(['.', ' ']).to_owned()
}

fn delivery<'a>(
    project: &'a Project,
    target: Target<'_>,
    options: ExportOptions<'_>,
    out: &mut Exported,
) -> Delivery<'a> {
    let delivery = Delivery::new(project, Family::Osu, target, options, out);
    out.lose(project.markers().count(), "Markers, left out");
    let info = &delivery.info;
    let fields = [
        ("the subtitle", !info.subtitle.is_empty()),
        ("the genre", !info.genre.is_empty()),
        ("the banner", info.banner.is_some()),
        ("the preview's length", info.preview_length.is_some()),
        (
            "difficulty slots and levels",
            project.charts().iter().any(|chart| chart.slot.is_some() || chart.level.is_some()),
        ),
    ];
    let lost: Vec<_> =
        fields.into_iter().filter(|(_, is_set)| *is_set).map(|(name, _)| name).collect();
    if !lost.is_empty() {
        out.warnings
            .push(format!("Left out, since osu! has no place for them: {}", lost.join(", ")));
    }
    delivery
}

fn write_map(
    chart: ChartView<'_>,
    source: Option<&SourceFile>,
    delivery: &Delivery<'_>,
    out: &mut Exported,
) -> Result<Map, String> {
    let rails = chart.rails();
    let keys = rails.len().max(1);
    if keys > MOST_KEYS {
        return Err(format!(
            "the chart has {keys} rails, and osu!mania has at most {MOST_KEYS} keys"
        ));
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
    let tempo_holds = write_points(&mut map, &timing, &written_ms, shift_ms);

    let (mut old_objects, mut no_notes) = Object::all(&old, &old_points);
    if source.is_none() {
        old_objects.clear();
        no_notes.clear();
    }
    let mut old_objects = OldObjects::new(old_objects, keys, shift_ms, tempo_holds);
    let tempo = chart.note_tempo();
    let time_of = |beat: Beat| written_ms(tempo.seconds(beat));
    let played = chart
        .notes()
        .map(|(_, note)| note)
        .filter(|note| !note.is_tempo() && ![Note::MINE, Note::FAKE].contains(&note.kind.as_str()));
    let mut lines = Vec::new();
    // For each column, the millisecond of its latest note and of the end of that.
    let mut latest = vec![(f64::MIN, f64::MIN); keys];
    let (mut doubled, mut covered) = (0, 0);
    for note in played {
        let column = rails.iter().position(|rail| rail.id == note.rail).unwrap_or(0);
        let (start_ms, end_ms) = (time_of(note.span.start), note.span.end.map(time_of));
        let line = old_objects.line_for(&Timed { note, column, start_ms, end_ms });
        let (last_start, last_end) = latest[column];
        let is_new = line.old_place.is_none();
        if is_new && line.time_ms == last_start {
            doubled += 1;
            continue;
        }
        covered += usize::from(is_new && line.time_ms <= last_end);
        latest[column] = (line.time_ms, end_ms.map_or(line.time_ms, f64::round).max(last_end));
        lines.push(line);
    }
    out.lose(doubled, "Notes on the same millisecond and key as another, left out");
    out.lose(covered, "Notes on a key that is still held, which osu! cannot judge");
    let no_notes: HashSet<&str> = no_notes.into_iter().map(|(_, line)| line).collect();
    let is_replaced = |line: &str| !line.is_empty() && !no_notes.contains(line);
    map.replace_entries(OBJECTS, is_replaced, in_order(lines));
    list_changes(chart, &timing, keys, out);
    Ok(map)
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
    let speeds = timing.of_kind(TimingKind::Scroll).filter(|event| event.osu.is_none());
    out.lose(
        speeds.filter(|event| !(0.01..=10.0).contains(&event.cadence.amount())).count(),
        "Scroll speeds outside osu!'s 0.01 to 10, held to that",
    );
    if keys > 10 && keys % 2 == 1 {
        out.warnings.push(format!("osu!lazer plays {keys} keys with one column fewer"));
    }
}

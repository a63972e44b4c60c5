//! The lines that describe a song and a chart, both ways.

use std::collections::BTreeSet;

use super::map::{DIFFICULTY, EDITOR, EVENTS, GENERAL, METADATA, Map, OBJECTS, POINTS, number};
use super::objects::sound_of;
use crate::interchange::assembly::is_named_after;
use crate::interchange::assets::{Folder, spelled_alike};
use crate::interchange::delivery::Delivery;
use crate::model::osu_point::Point;
use crate::model::{Chart, ChartId, Game, Seconds, SongInfo};

const AUDIO: &str = "AudioFilename";
pub(super) const OVERALL_DIFFICULTY: &str = "OverallDifficulty";
pub(super) const DRAIN_RATE: &str = "HPDrainRate";
pub(super) const TAGS: &str = "Tags";
pub(super) const SOURCE: &str = "Source";
const SOUNDS: &str = "hitsounds and keysounds";
const KIAI: &str = "kiai times";
const BOOKMARKS: &str = "bookmarks";
const SETTINGS: &str = "drain and judgement settings";

pub(super) fn music(map: &Map) -> &str {
    map.value(GENERAL, AUDIO)
}

/// The game's name for no audio at all: the samples are the music.
pub(super) fn is_virtual(music: &str) -> bool {
    music.split('.').next().is_some_and(|stem| stem.eq_ignore_ascii_case("virtual"))
}

pub(in crate::interchange) fn audio_name(text: &str) -> String {
    music(&Map::parse(text)).to_owned()
}

fn is_background(line: &str) -> bool {
    matches!(line.split(',').next(), Some("0" | "Background")) && line.split(',').count() > 2
}

/// The file that an event line names.
fn file_of(line: &str) -> Option<&str> {
    line.split('"')
        .nth(1)
        .or_else(|| line.split(',').find(|field| field.contains('.') && number(field).is_none()))
}

pub(super) fn background(map: &Map) -> &str {
    map.entries(EVENTS)
        .find(|(_, line)| is_background(line))
        .and_then(|(_, line)| file_of(line))
        .unwrap_or_default()
}

/// A name in its own script, and romanised if that is another.
pub(super) fn names(map: &Map, key: &str) -> [String; 2] {
    match (map.value(METADATA, &format!("{key}Unicode")), map.value(METADATA, key)) {
        ("", plain) => [plain, ""],
        (own, plain) if own == plain => [own, ""],
        (own, plain) => [own, plain],
    }
    .map(str::to_owned)
}

pub(super) fn preview(map: &Map) -> Option<Seconds> {
    number(map.value(GENERAL, "PreviewTime"))
        .filter(|time| *time >= 0.0)
        .map(|time| Seconds(time / 1000.0))
}

pub(super) fn read_song(map: &Map, folder: &mut Folder) -> SongInfo {
    let mut info = SongInfo::default();
    [info.title, info.title_romanised] = names(map, "Title");
    [info.artist, info.artist_romanised] = names(map, "Artist");
    map.value(METADATA, "Creator").clone_into(&mut info.credit);
    info.background = folder.asset(background(map));
    info.preview = preview(map);
    info.tags = Some(map.value(METADATA, TAGS).to_owned());
    info.source_title = Some(map.value(METADATA, SOURCE).to_owned());
    info
}

/// Writes the values that differ from those of `first`, the map that the song was read from.
/// So a difficulty keeps a background or a preview of its own until the song's is changed.
pub(super) fn write_song(map: &mut Map, first: &Map, delivery: &Delivery<'_>) {
    let info = &delivery.info;
    for (key, own, romanised) in [
        ("Title", &info.title, &info.title_romanised),
        ("Artist", &info.artist, &info.artist_romanised),
    ] {
        if names(first, key).each_ref() != [own, romanised] {
            map.set_value(METADATA, key, if romanised.is_empty() { own } else { romanised });
            map.set_value(METADATA, &format!("{key}Unicode"), own);
        }
    }
    for (key, value) in [(SOURCE, &info.source_title), (TAGS, &info.tags)] {
        if let Some(value) = value.as_ref().filter(|value| *value != first.value(METADATA, key)) {
            map.set_value(METADATA, key, value);
        }
    }
    if preview(first) != delivery.preview() {
        let time = delivery.preview().map_or(-1.0, |time| (time.0 * 1000.0).round());
        map.set_value(GENERAL, "PreviewTime", &time.to_string());
    }
    let picture = info.background.as_ref().map_or("", |picture| &picture.name);
    if background(first) != picture {
        let line = format!(
            "0,0,\"{}\",0,0",
            picture.replace(|letter: char| letter == '"' || letter.is_control(), "_")
        );
        map.replace_entries(
            EVENTS,
            is_background,
            Vec::from_iter((!picture.is_empty()).then_some(line)),
        );
    }
}

pub(super) fn write_audio(map: &mut Map, first: &Map, chart: &Chart, delivery: &Delivery<'_>) {
    let name = match delivery.own_audio_name(chart.id) {
        Some(own) => own,
        // A project of an earlier release has a chart's own audio only in its file's text.
        None if spelled_alike(music(map)) != spelled_alike(music(first)) => return,
        None => delivery.audio_name.as_deref().unwrap_or(music(first)),
    };
    if spelled_alike(music(map)) != spelled_alike(name) {
        map.set_value(GENERAL, AUDIO, name);
    }
}

/// osu!lazer cuts the background's line at every comma. Returns the name that it had, and its new one.
pub(super) fn take_commas_out_of_background(map: &mut Map) -> Option<[String; 2]> {
    let old = Some(background(map).to_owned()).filter(|name| name.contains(','))?;
    let new = old.replace(',', "_");
    map.change_entries(EVENTS, |line| {
        if is_background(line) { line.replacen(&old, &new, 1) } else { line.to_owned() }
    });
    Some([old, new])
}

/// Makes the map a new one to the game. Returns whether it was part of a set there.
pub(super) fn forget_ids(map: &mut Map) -> bool {
    let was_in_a_set = number(map.value(METADATA, "BeatmapSetID")).is_some_and(|id| id > 0.0);
    for (key, none) in [("BeatmapID", "0"), ("BeatmapSetID", "-1")] {
        if number(map.value(METADATA, key)).is_some_and(|id| id > 0.0) {
            map.set_value(METADATA, key, none);
        }
    }
    was_in_a_set
}

pub(super) fn read_chart(map: &Map, keys: usize) -> Chart {
    let name =
        Some(map.value(METADATA, "Version")).filter(|name| !name.is_empty()).unwrap_or("Main");
    let mut chart = Chart::new(ChartId::default(), name, keys as u64);
    map.value(METADATA, "Creator").clone_into(&mut chart.author);
    chart.game = Some(Game::Keys);
    chart.overall_difficulty = number(map.value(DIFFICULTY, OVERALL_DIFFICULTY));
    chart.drain_rate = number(map.value(DIFFICULTY, DRAIN_RATE));
    chart
}

/// `is_own` tells a map that was this chart's from one that only lends it the song's settings.
pub(super) fn write_chart(map: &mut Map, chart: &Chart, keys: usize, credit: &str, is_own: bool) {
    if !is_own || !is_named_after(chart, &read_chart(map, keys).name) {
        map.set_value(METADATA, "Version", &chart.name);
    }
    map.set_value(
        METADATA,
        "Creator",
        if chart.author.is_empty() && !is_own { credit } else { &chart.author },
    );
    if number(map.value(DIFFICULTY, "CircleSize")).map(f64::round) != Some(keys as f64) {
        map.set_value(DIFFICULTY, "CircleSize", &keys.to_string());
    }
    for (key, value) in
        [(DRAIN_RATE, chart.drain_rate), (OVERALL_DIFFICULTY, chart.overall_difficulty)]
    {
        if value != number(map.value(DIFFICULTY, key))
            && let Some(value) = value
        {
            map.set_value(DIFFICULTY, key, &value.to_string());
        }
    }
    if !is_own && !map.value(METADATA, "BeatmapID").is_empty() {
        map.set_value(METADATA, "BeatmapID", "0");
    }
}

/// Notes the map's audio, pictures, storyboard and samples.
pub(super) fn bring_assets(map: &Map, folder: &mut Folder) {
    let samples =
        map.entries(OBJECTS).filter_map(|(_, line)| line.rsplit_once(':')).map(|(_, name)| name);
    let samples = samples.map(|name| name.trim_matches('"'));
    let shown = map.entries(EVENTS).filter_map(|(_, line)| file_of(line));
    let names: BTreeSet<&str> = samples.chain(shown).chain([music(map)]).collect();
    for name in names {
        folder.bring_in_any_format(name);
    }
    // The game finds these by their names.
    folder.bring_where(|name| {
        name.ends_with(".osb")
            || ["normal-", "soft-", "drum-"].iter().any(|set| name.starts_with(set))
    });
    for storyboard in folder.files_where(|name| name.ends_with(".osb")) {
        let text = crate::text::read_bytes(&storyboard)
            .map(|bytes| crate::text::decode_any(&bytes).0)
            .unwrap_or_default();
        let names: BTreeSet<&str> =
            text.lines().filter_map(|line| line.split('"').nth(1)).collect();
        for name in names {
            folder.bring_in_any_format(name);
        }
    }
}

/// What the map holds that only osu! has a place for.
pub(in crate::interchange) fn own_features(text: &str) -> BTreeSet<String> {
    let map = Map::parse(text);
    let points = || map.entries(POINTS).filter_map(|(_, line)| Point::read(line));
    let features = [
        (SOUNDS, map.entries(OBJECTS).any(|(_, line)| sound_of(line).is_some())),
        (
            "breaks, videos and storyboards",
            map.entries(EVENTS).any(|(_, line)| !is_background(line)),
        ),
        (KIAI, points().any(|point| point.is_kiai())),
        (BOOKMARKS, !map.value(EDITOR, "Bookmarks").is_empty()),
        ("search tags", [TAGS, SOURCE].iter().any(|key| !map.value(METADATA, key).is_empty())),
        (SETTINGS, map.has(DIFFICULTY)),
    ];
    features
        .into_iter()
        .filter(|(_, is_there)| *is_there)
        .map(|(name, _)| name.to_owned())
        .collect()
}

/// The map's own features, but for those that its chart, notes, events and markers carry.
pub(in crate::interchange) fn left_by_notes(text: &str) -> BTreeSet<String> {
    let mut features = own_features(text);
    features.retain(|name| ![SOUNDS, KIAI, BOOKMARKS, SETTINGS].contains(&name.as_str()));
    features
}

//! Importing a map, or the difficulties of one song.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::map::{DIFFICULTY, GENERAL, Map, OBJECTS, POINTS, number};
use super::objects::{Object, sound_of};
use super::points::{Snapper, grid_events, scroll_events};
use super::{MOST_KEYS, bookmarks, fields};
use crate::interchange::assembly::Assembly;
use crate::interchange::assets::{Folder, spelled_alike};
use crate::interchange::timed_charts::TimedChart;
use crate::model::osu_point::{Point, section_events};
use crate::model::{ChartSource, Marker, Note, NoteBeat, Pin, RailId, Seconds, Span, Timing};
use crate::{Error, limits};

const MOST_LINES_NAMED: usize = 10;

pub struct MapFile {
    /// Inside an archive, this goes on from the archive's own.
    pub path: PathBuf,
    pub text: String,
}

/// The name of the map's game, unless that is osu!mania.
pub(super) fn other_mode(map: &Map) -> Option<&'static str> {
    match map.value(GENERAL, "Mode") {
        "3" => None,
        "1" => Some("osu!taiko"),
        "2" => Some("osu!catch"),
        _ => Some("osu!standard"),
    }
}

/// The map's points by time.
pub(super) fn points_of(map: &Map) -> Vec<Point<'_>> {
    let mut points: Vec<_> =
        map.entries(POINTS).filter_map(|(_, line)| Point::read(line)).collect();
    points.sort_by(|a, b| a.time_ms.total_cmp(&b.time_ms));
    points
}

/// One difficulty, in the game's times.
struct Difficulty<'a> {
    map: &'a Map,
    keys: usize,
    points: Vec<Point<'a>>,
    objects: Vec<Object<'a>>,
    first_tempo_ms: f64,
}

impl<'a> Difficulty<'a> {
    /// `path` is what an error calls it.
    fn read(map: &'a Map, path: &Path, warnings: &mut Vec<String>) -> Result<Self, Error> {
        let refuse = |cause: String| Error::malformed(path, cause);
        if !map.has(OBJECTS) && ["3", ""].contains(&map.value(GENERAL, "Mode")) {
            return Err(refuse(
                "has no [HitObjects], so it is cut short or no osu!mania map".into(),
            ));
        }
        if let Some(mode) = other_mode(map) {
            return Err(Error::unsupported(
                path,
                format!("is an {mode} map; only osu!mania can be imported"),
            ));
        }
        let size = map.value(DIFFICULTY, "CircleSize");
        let keys = number(size)
            .map(|keys| keys.round() as usize)
            .filter(|keys| (1..=MOST_KEYS).contains(keys));
        let keys = keys.ok_or_else(|| {
            refuse(format!("CircleSize is \"{size}\"; write the number of keys, 1 to {MOST_KEYS}"))
        })?;
        if map.entries(OBJECTS).chain(map.entries(POINTS)).count() > limits::ROWS {
            return Err(Error::limit(path, format!("{} rows", limits::ROWS)));
        }
        for (line, text) in map.entries(POINTS).filter(|(_, text)| Point::read(text).is_none()) {
            warnings.push(format!("Line {line}: the timing point \"{text}\" is not read"));
        }
        let points = points_of(map);
        let first_tempo = points.iter().find(|point| point.sets_tempo());
        let first_tempo_ms =
            first_tempo.ok_or_else(|| refuse("has no timing point with a tempo".into()))?.time_ms;
        let (objects, others) = Object::all(map, &points);
        if let Some((line, text)) = others.last().filter(|(line, _)| map.ends_in_line(*line)) {
            return Err(refuse(format!(
                "line {line}: \"{text}\" is no whole note; is the file cut short?"
            )));
        }
        let name = path.file_name().unwrap_or_default().display();
        for (line, text) in others.iter().take(MOST_LINES_NAMED) {
            warnings.push(format!(
                "{name}, line {line}: \"{text}\" is no note, and is skipped as the game skips it"
            ));
        }
        if others.len() > MOST_LINES_NAMED {
            warnings.push(format!(
                "{name}: {} more lines are no notes",
                others.len() - MOST_LINES_NAMED
            ));
        }
        let read = Self { map, keys, points, objects, first_tempo_ms };
        if read.times_ms().any(|time| time.abs() > limits::TIMELINE.0 * 1000.0) {
            return Err(Error::limit(path, "24 hours for a timeline"));
        }
        Ok(read)
    }

    fn times_ms(&self) -> impl Iterator<Item = f64> + '_ {
        let objects = self
            .objects
            .iter()
            .flat_map(|object| [object.start_ms].into_iter().chain(object.end_ms));
        objects.chain(self.points.iter().map(|point| point.time_ms))
    }

    fn game_time(&self, written_ms: f64) -> Seconds {
        Seconds((written_ms + self.map.lateness_ms()) / 1000.0)
    }

    /// The chart on `grid`, which is its own once the game's time 0 is at `game_zero`.
    fn chart(&self, grid: &Timing, game_zero: Seconds) -> TimedChart {
        let tempo = grid.tempo();
        let on_timeline = |written_ms: f64| Seconds(game_zero.0 + self.game_time(written_ms).0);
        let first_note = self.objects.iter().map(|object| object.start_ms).reduce(f64::min);
        let snapper = Snapper::new(&tempo, first_note.map(on_timeline));
        let beat_at = |written_ms: f64| snapper.beat(on_timeline(written_ms));
        let note = |object: &Object<'_>| {
            let start = beat_at(object.start_ms).0;
            let end = object.end_ms.map(|end| beat_at(end).0).filter(|end| *end > start);
            let mut note =
                Note::new(RailId(object.column(self.keys) as u64 + 1), Span { start, end });
            if let Some(sound) = sound_of(object.line) {
                note.keep(Note::SOUND, &sound);
            }
            note
        };
        // By the points' own times alone, so that difficulties with one timing get one timing.
        let plain = Snapper::new(&tempo, None);
        let scrolls = scroll_events(&self.points, |written_ms| plain.beat(on_timeline(written_ms)));
        let mut events: Vec<_> = grid.events().iter().cloned().chain(scrolls).collect();
        events.extend(section_events(&events));
        TimedChart {
            details: fields::read_chart(self.map, self.keys),
            timing: Timing::new(grid.origin, grid.start, events),
            notes: self.objects.iter().map(note).collect(),
            unjudged: Vec::new(),
        }
    }
}

/// Fails as an import of the map at `path` would.
pub fn check(text: &str, path: &Path) -> Result<(), Error> {
    Difficulty::read(&Map::parse(text), path, &mut Vec::new()).map(drop)
}

pub fn import(bytes: &[u8], out: &mut Assembly<'_>) -> Result<(), Error> {
    let file = MapFile { path: out.path.to_owned(), text: out.decode(bytes) };
    let place = out.path.parent().unwrap_or(out.path);
    import_maps(vec![file], place, Folder::new(place), out)
}

/// The difficulties of one song, whose other files are in `folder`, which is at `place`.
pub fn import_maps(
    files: Vec<MapFile>,
    place: &Path,
    mut folder: Folder,
    out: &mut Assembly<'_>,
) -> Result<(), Error> {
    let maps: Vec<Map> = files.iter().map(|file| Map::parse(&file.text)).collect();
    let mut difficulties = Vec::new();
    for (file, map) in files.iter().zip(&maps) {
        difficulties.push(Difficulty::read(map, &file.path, &mut out.warnings)?);
    }
    let first = maps.first().ok_or_else(|| out.refuse("holds no osu!mania map"))?;
    let music = fields::music(first);
    let found = folder.find(music).filter(|path| path.is_file());
    let audio = if found.is_none() && fields::is_virtual(music) {
        None
    } else {
        out.chart_audio(music, found, place, |delays| delays.osu)
    };
    let grid = |own: &Difficulty<'_>| {
        Timing::new(NoteBeat::ZERO, own.game_time(own.first_tempo_ms), grid_events(&own.points))
    };
    let grids: Vec<Timing> = difficulties.iter().map(grid).collect();
    let earliest = difficulties
        .iter()
        .flat_map(|own| own.times_ms().map(|time| own.game_time(time).0))
        .fold(0.0, f64::min);
    let stage = out.stage(&grids, audio.as_ref(), Seconds(earliest))?;

    let mut shared = None;
    let mut keys = Vec::new();
    for ((difficulty, grid), file) in difficulties.iter().zip(&stage.timings).zip(files) {
        let mut chart = difficulty.chart(grid, stage.game_zero);
        let shared = shared.get_or_insert_with(|| {
            out.share_timing(&chart.timing);
            chart.timing.clone()
        });
        let name = file.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let key = out.keep_source(name, file.text);
        chart.details.own_timing = chart.timing != *shared;
        chart.details.source = Some(ChartSource::new(&key, 0));
        let own_music = fields::music(difficulty.map);
        if fields::is_virtual(own_music) && folder.find(own_music).is_none() {
            chart.details.is_keysounded = true;
        } else if spelled_alike(own_music) != spelled_alike(music) {
            let start = Seconds(grid.start.0 - stage.game_zero.0);
            chart.details.audio = out.own_audio(own_music, &mut folder, start, |delays| delays.osu);
        }
        keys.push(key);
        out.add_timed_chart(chart)?;
        fields::bring_assets(difficulty.map, &mut folder);
    }
    let has_bookmarks = add_markers(&difficulties, stage.game_zero, out);
    let mut info = fields::read_song(first, &mut folder);
    info.source.get_or_insert_default().had_bookmarks = has_bookmarks;
    out.add_chart_song(info, keys.swap_remove(0), audio, folder, &stage)
}

/// One for each time that any of the maps has a bookmark at. Returns whether there was any.
fn add_markers(
    difficulties: &[Difficulty<'_>],
    game_zero: Seconds,
    out: &mut Assembly<'_>,
) -> bool {
    let snapper = Snapper::new(&out.master, None);
    let mut beats = BTreeSet::new();
    for own in difficulties {
        let times = bookmarks::times_ms(own.map).map(|time| own.game_time(time));
        let times = times.map(|time| Seconds(game_zero.0 + time.0));
        let times = times.filter(|time| bookmarks::fits_the_timeline(*time));
        beats.extend(times.map(|time| snapper.beat(time).0));
    }
    for beat in &beats {
        out.project.add(Marker { label: String::new(), pin: Pin::Beat(*beat) });
    }
    !beats.is_empty()
}

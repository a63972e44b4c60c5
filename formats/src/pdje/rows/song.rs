//! A song's file and its tempo rows.

use super::{numbers, place, remembered, spelling_unless_plain};
use crate::files::path_text;
use crate::model::{Bpm, Frames, GridPoint, Song, SongName, Spelling, Written};
use crate::pdje::json::{Fields, Lines, Object, document, elements, quoted, row_list};
use crate::pdje::names;

const GRID_KEY: &str = "PDJE_MUSIC_BPM";

/// `folder` is where in `Musics/` the file lies.
pub fn from_json(json: &str, folder: &str) -> Result<Song, String> {
    let mut fields = Fields::parse(json)?;
    let title = names::decode(&fields.required_text("title")?);
    let name = SongName::new(title, names::decode(&fields.text("composer")?.unwrap_or_default()));
    let path = path_text::read(&fields.text("path")?.unwrap_or_default());
    let first_beat_key = if fields.has("first_beat") { "first_beat" } else { "FIRST_BAR" };
    let first_beat_text = fields.text(first_beat_key)?.unwrap_or_default();
    let first_beat = read_first_beat(&first_beat_text)?;
    let rows = elements(fields.json(GRID_KEY)?.unwrap_or("[]"));
    let rows = rows.map_err(|_| format!("\"{GRID_KEY}\" must be a list of rows"))?;
    let mut lines = Lines::new(json);
    let read_row = |(index, row): (usize, &str)| {
        let placed = |cause| format!("tempo row {}, line {}: {cause}", index + 1, lines.of(row));
        point_from_json(row).map_err(placed)
    };
    let grid = rows.into_iter().enumerate().map(read_row).collect::<Result<_, _>>()?;
    let folder = (folder != names::folder(&name)).then(|| folder.to_owned());
    let mut song = Song { name, path, first_beat, grid, folder, spelling: Spelling::default() };
    let plain = with_text(first_beat_spelled(&song));
    let written = Written { extras: fields.rest(), ..with_text(first_beat_text) };
    song.spelling = spelling_unless_plain(written, &plain);
    Ok(song)
}

pub fn read_first_beat(text: &str) -> Result<Frames, String> {
    if text.trim().is_empty() {
        return Ok(Frames(0));
    }
    let frames = numbers::read_one(text, "\"first_beat\"")?;
    if frames.abs() > crate::limits::TIMELINE.exact_frames() {
        return Err(format!("\"first_beat\" is {text}, over the limit of 24 hours"));
    }
    Ok(Frames(frames.round() as i64))
}

fn with_text(text: String) -> Written {
    Written { arguments: [text, String::new(), String::new()], ..Written::default() }
}

pub fn first_beat_spelled(song: &Song) -> String {
    numbers::spell_list(&[song.first_beat.0 as f64], &remembered(&song.spelling).arguments[0])
}

pub fn folder(song: &Song) -> String {
    song.folder.clone().unwrap_or_else(|| names::folder(&song.name))
}

pub fn to_json(song: &Song) -> String {
    let known = [
        (GRID_KEY, row_list(song.grid.iter().map(point_to_json))),
        ("composer", quoted(&names::encode(&song.name.composer))),
        ("first_beat", quoted(&first_beat_spelled(song))),
        ("path", quoted(&path_text::write(&song.path))),
        ("title", quoted(&names::encode(&song.name.title))),
    ];
    let known = known.map(|(key, json)| (key.to_owned(), json));
    document(known.into_iter().chain(remembered(&song.spelling).extras.clone()))
}

pub fn point_from_json(json: &str) -> Result<GridPoint, String> {
    let mut fields = Fields::parse(json).map_err(|_| "a row must be an object in braces")?;
    let text = fields.required_text("bpm")?;
    let bpm = Bpm(numbers::read_one(&text, "the BPM")?);
    if !bpm.is_valid() {
        return Err(format!("the BPM is \"{text}\"; write a number above 0"));
    }
    let start = place::read_start(&mut fields)?;
    let mut point = GridPoint::new(place::beat(start)?, bpm);
    let written = Written { start, extras: fields.rest(), ..with_text(text) };
    point.spelling = spelling_unless_plain(written, &point_written(&point));
    Ok(point)
}

/// The tempo as the first argument, and the position.
pub fn point_written(point: &GridPoint) -> Written {
    let before = remembered(&point.spelling);
    Written {
        start: place::spell(point.beat, before.start),
        extras: before.extras.clone(),
        ..with_text(numbers::spell_list(&[point.bpm.0], &before.arguments[0]))
    }
}

fn point_to_json(point: &GridPoint) -> String {
    let written = point_written(point);
    point_fields_to_json(&written.arguments[0], written.start).finish(&written.extras)
}

pub fn point_fields_to_json(bpm: &str, [beat, part, of]: [i64; 3]) -> Object {
    Object::new()
        .number("beat", beat)
        .text("bpm", bpm)
        .number("separate", of)
        .number("sub_beat", part)
}

//! One item as one line of text, for the history and the clipboard.
//!
//! A line is a word, a space and the JSON that the item has in its file.

use std::path::Path;

use super::json::{Fields, document, one_line, quoted};
use super::rows::{mix, note, settings, song};
use crate::model::{ChartId, FileExtras, Item, KeyValue, RowFile, Unreadable};

/// Two items that give the same line are saved alike.
pub fn item_to_text(item: &Item) -> String {
    match item {
        Item::Mix(row) => format!("mix {}", mix::to_json(row)),
        Item::Note(row) => format!("note{} {}", suffix(row.chart), note::to_json(row)),
        Item::Song(song) => format!("song {}", under(&song::folder(song), &song::to_json(song))),
        Item::Value(value) => format!("value {}", under(&value.key, &value.json)),
        Item::Settings(values) => {
            format!("settings {}", one_line(&settings::to_json(values, &[], &Default::default())))
        }
        Item::Marker(_)
        | Item::Pattern(_)
        | Item::Placement(_)
        | Item::Timing(_)
        | Item::Unjudged(_)
        | Item::Spare(_)
        | Item::Join(_)
        | Item::SongTiming(_)
        | Item::SongInfo(_)
        | Item::Source(_) => settings::entry_to_json(item)
            .map(|(word, json)| format!("{word} {json}"))
            .unwrap_or_default(),
        Item::Unreadable(row) => match &row.file {
            RowFile::Mix | RowFile::Own => format!("mix {}", row.json),
            RowFile::Notes(chart) => format!("note{} {}", suffix(*chart), row.json),
            RowFile::Song(folder) => format!("song {}", under(folder, &row.json)),
        },
        Item::FileExtras(extras) => {
            let word = match extras.file {
                RowFile::Notes(chart) => format!("note-keys{}", suffix(chart)),
                RowFile::Own => "own-keys".to_owned(),
                _ => "mix-keys".to_owned(),
            };
            format!("{word} {}", one_line(&document(extras.extras.clone())))
        }
    }
}

/// What follows the word of a note that is not in PDJE's own chart: `note:2`.
fn suffix(chart: ChartId) -> String {
    if chart == ChartId::default() { String::new() } else { format!(":{}", chart.0) }
}

fn under(key: &str, json: &str) -> String {
    format!("{{{}:{}}}", quoted(key), one_line(json))
}

/// A row that is JSON but makes no sense comes back as [`Item::Unreadable`].
pub fn item_from_text(line: &str) -> Result<Item, String> {
    let (word, json) = line.trim().split_once(' ').ok_or("not a Beatloom item")?;
    let (word, chart) = word.split_once(':').unwrap_or((word, "0"));
    let notes = RowFile::Notes(ChartId(chart.parse().map_err(|_| "not a chart's number")?));
    let entry = || Fields::parse(json)?.rest().pop().ok_or_else(|| format!("an empty {word}"));
    let extras = |file| Ok(FileExtras { file, extras: Fields::parse(json)?.rest() }.into());
    let row = |file, json: &str| {
        let item = read_row(file, json, String::new);
        if let Item::Unreadable(_) = item {
            serde_json::from_str::<serde::de::IgnoredAny>(json)
                .map_err(|error| error.to_string())?;
        }
        Ok(item)
    };
    match word {
        "mix" => row(RowFile::Mix, json),
        "note" => row(notes, json),
        // A song is a whole file, and one that is no object would keep its project from opening.
        "song" => entry().and_then(|(folder, json)| {
            if Fields::parse(&json)?.is_empty() {
                Err("an empty song".to_owned())
            } else {
                row(RowFile::Song(folder), &json)
            }
        }),
        "value" => entry().map(|(key, json)| KeyValue { key, json }.into()),
        "settings" => settings::from_json(json, Path::new(word))
            .map(|mut own| own.items.swap_remove(0))
            .map_err(|e| e.to_string()),
        "mix-keys" => extras(RowFile::Mix),
        "note-keys" => extras(notes),
        "own-keys" => extras(RowFile::Own),
        _ => settings::entry_from_json(word, json),
    }
}

/// Types one row of `file`, or keeps it as it is with the reason.
pub(super) fn read_row(file: RowFile, json: &str, place: impl FnOnce() -> String) -> Item {
    let typed = match &file {
        RowFile::Mix | RowFile::Own => mix::from_json(json).map(Item::from),
        RowFile::Notes(chart) => note::from_json(json, *chart).map(Item::from),
        RowFile::Song(folder) => song::from_json(json, folder).map(Item::from),
    };
    typed.unwrap_or_else(|cause| {
        Unreadable { file, json: one_line(json), place: place(), cause }.into()
    })
}

#[test]
fn a_song_that_could_not_be_opened_again_is_refused() {
    for json in ["\"1\"", "{}", "null", "[1]"] {
        assert!(item_from_text(&format!("song {{\"a\":{json}}}")).is_err(), "{json}");
    }
    assert!(matches!(item_from_text(r#"song {"a":{"b":1}}"#), Ok(Item::Unreadable(_))));
}

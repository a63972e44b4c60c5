//! Rows as PDJE's raw fields, for a table that shows and edits them.

use super::item_text::{item_from_text, item_to_text};
use super::json::{Fields, document, one_line, quoted};
use super::names;
use crate::model::{Action, Item, KeyValue, Part};

const MIX: &[&str] = &[
    "type",
    "details",
    "id",
    "first",
    "second",
    "third",
    "beat",
    "sub_beat",
    "separate",
    "e_beat",
    "e_subBeat",
    "e_separate",
];
const NOTES: &[&str] = &[
    "note_type",
    "note_detail",
    "rail_id",
    "first",
    "second",
    "third",
    "beat",
    "sub_beat",
    "separate",
    "e_beat",
    "e_subBeat",
    "e_separate",
];

/// The keys of a part's rows. Empty for a part that has no rows.
pub fn columns(part: Part) -> &'static [&'static str] {
    match part {
        Part::Mix => MIX,
        Part::Notes => NOTES,
        Part::Values => &["key", "value"],
        Part::Songs | Part::Patterns | Part::Settings => &[],
    }
}

/// The title or composer that a LOAD has under `key`, which the file holds in base64.
fn loaded_name<'a>(item: &'a Item, key: &str) -> Option<&'a str> {
    let Item::Mix(row) = item else { return None };
    match (&row.action, key) {
        (Action::Load { song, .. }, "first") => Some(&song.title),
        (Action::Load { song, .. }, "second") => Some(&song.composer),
        _ => None,
    }
}

/// The text of the field `key`.
pub fn cell(item: &Item, key: &str) -> String {
    if let Item::Value(value) = item {
        return if key == "key" { value.key.clone() } else { value.text() };
    }
    if let Some(name) = loaded_name(item, key) {
        return name.to_owned();
    }
    let line = item_to_text(item);
    let json = line.split_once(' ').map_or("", |(_, json)| json);
    Fields::parse(json).and_then(|mut fields| fields.text(key)).ok().flatten().unwrap_or_default()
}

/// `item` with one field changed, or why that makes no sense.
///
/// A row that is unreadable already may stay so, since it can have several faults.
pub fn with_cell(item: &Item, key: &str, text: &str) -> Result<Item, String> {
    match item {
        Item::Value(value) if key == "key" => {
            return Ok(KeyValue { key: text.to_owned(), json: value.json.clone() }.into());
        }
        Item::Value(value) => return Ok(KeyValue::new(&value.key, text).into()),
        _ if columns(item.part()).is_empty() => return Err("That is not a row".to_owned()),
        _ => {}
    }
    let line = item_to_text(item);
    let (word, json) = line.split_once(' ').unwrap_or_default();
    let mut fields = Fields::parse(json)?;
    // A key given twice is an error once, and gone the second time.
    while fields.json(key) != Ok(None) {}
    let text = if loaded_name(item, key).is_some() { names::encode(text) } else { text.to_owned() };
    let entries = fields.rest().into_iter().chain([(key.to_owned(), quoted(&text))]);
    match (item, item_from_text(&format!("{word} {}", one_line(&document(entries))))?) {
        (Item::Mix(_) | Item::Note(_), Item::Unreadable(row)) => Err(row.cause.clone()),
        (_, changed) => Ok(changed),
    }
}

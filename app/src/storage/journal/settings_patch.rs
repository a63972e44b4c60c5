//! A change of settings as the values that it touched, so that turning a knob does not store every
//! song's analysis and the whole kit twice.

use beatloom_formats::model::Item;
use beatloom_formats::pdje::{item_from_text, item_to_text};
use serde::{Deserialize, Serialize};
use serde_json::Value;

const WORD: &str = "settings ";

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Touch {
    /// The keys and indexes that lead to a value, and what it now is.
    Set(Vec<String>, Value),
    Remove(Vec<String>),
}

fn as_json(settings: &Item) -> Option<Value> {
    serde_json::from_str(item_to_text(settings).strip_prefix(WORD)?).ok()
}

fn compare(before: &Value, after: &Value, path: &[String], touches: &mut Vec<Touch>) {
    let below = |key: String| [path, &[key]].concat();
    match (before, after) {
        _ if before == after => {}
        (Value::Object(before), Value::Object(after)) => {
            touches.extend(
                before
                    .keys()
                    .filter(|key| !after.contains_key(*key))
                    .map(|key| Touch::Remove(below(key.clone()))),
            );
            for (key, value) in after {
                match before.get(key) {
                    Some(old) => compare(old, value, &below(key.clone()), touches),
                    None => touches.push(Touch::Set(below(key.clone()), value.clone())),
                }
            }
        }
        (Value::Array(before), Value::Array(after)) if before.len() == after.len() => {
            for (index, (old, value)) in before.iter().zip(after).enumerate() {
                compare(old, value, &below(index.to_string()), touches);
            }
        }
        _ => touches.push(Touch::Set(path.to_vec(), after.clone())),
    }
}

/// `None` unless both are settings with the same files. A new file is written out in full, where
/// it can be found without replaying the steps.
pub(super) fn between(before: &Item, after: &Item) -> Option<String> {
    if !matches!(after, Item::Settings(_)) || before.files() != after.files() {
        return None;
    }
    let mut touches = Vec::new();
    compare(&as_json(before)?, &as_json(after)?, &[], &mut touches);
    serde_json::to_string(&touches).ok()
}

fn child<'a>(value: &'a mut Value, key: &String) -> Option<&'a mut Value> {
    match value {
        Value::Array(list) => list.get_mut(key.parse::<usize>().ok()?),
        Value::Object(map) => Some(map.entry(key).or_insert(Value::Null)),
        _ => None,
    }
}

pub(super) fn apply(before: &Item, patch: &str) -> Result<Item, String> {
    let misfit = "a change of settings does not fit them";
    let mut json = as_json(before).ok_or(misfit)?;
    for touch in serde_json::from_str::<Vec<Touch>>(patch).map_err(|error| error.to_string())? {
        match touch {
            Touch::Set(path, value) => {
                *path.iter().try_fold(&mut json, child).ok_or(misfit)? = value
            }
            Touch::Remove(path) => {
                let (key, parents) = path.split_last().ok_or(misfit)?;
                parents
                    .iter()
                    .try_fold(&mut json, child)
                    .and_then(Value::as_object_mut)
                    .ok_or(misfit)?
                    .remove(key);
            }
        }
    }
    item_from_text(&format!("{WORD}{json}"))
}

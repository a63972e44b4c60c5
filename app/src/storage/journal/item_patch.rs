//! A change to a large item as the values that it touched. Turning a knob does not store every
//! song's analysis twice, and a nudge does not store a grid of 600 tempos.

use std::sync::Arc;

use beatloom_formats::json_diff::differences;
use beatloom_formats::model::{Item, Settings};
use beatloom_formats::pdje::{item_from_text, item_to_text};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

const ANALYSES: &str = "analyses";

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Touch {
    /// The keys and indexes that lead to a value, and what it now is.
    Set(Vec<String>, Value),
    Remove(Vec<String>),
}

#[derive(Debug, thiserror::Error)]
pub(super) enum PatchError {
    #[error("a change does not fit the item that it is for")]
    Misfit,
    #[error(transparent)]
    Syntax(#[from] serde_json::Error),
    #[error("{0}")]
    Item(String),
}

/// Whether its changes may be stored as patches, so that a reader must keep its latest value.
pub(super) fn is_patched(item: &Item) -> bool {
    matches!(item, Item::Settings(_) | Item::Song(_) | Item::Pattern(_) | Item::SongInfo(_))
}

/// An item's word and its JSON.
struct Tree {
    word: String,
    json: Value,
}

impl Tree {
    /// Settings hold only the analyses of `titles`, if those are given.
    fn of(item: &Item, titles: Option<&[String]>) -> Option<Self> {
        let mut item = item.clone();
        if let (Item::Settings(settings), Some(titles)) = (&mut item, titles) {
            Arc::make_mut(settings).analyses = settings.analyses.only(titles);
        }
        let text = item_to_text(&item);
        let (word, json) = text.split_once(' ')?;
        let mut json: Value = serde_json::from_str(json).ok()?;
        if let (Item::Settings(_), Value::Object(keys)) = (&item, &mut json) {
            keys.entry(ANALYSES).or_insert(Map::new().into());
        }
        Some(Self { word: word.to_owned(), json })
    }
}

/// `None` where the whole items must be written. A new file is one such case, since it is to be
/// found without replaying the steps.
pub(super) fn between(before: &Item, after: &Item) -> Option<String> {
    if !is_patched(before) || before.files() != after.files() {
        return None;
    }
    let titles = match (before, after) {
        (Item::Settings(old), Item::Settings(new)) => old.analyses.differing_titles(&new.analyses),
        _ => Vec::new(),
    };
    let [old, new] = [before, after].map(|item| Tree::of(item, Some(&titles)));
    let (old, new) = (old?.json, new?.json);
    let mut touches = Vec::new();
    for difference in differences(&old, &new, |_, _| false) {
        touches.push(match difference.new {
            Some(value) => Touch::Set(difference.path, value.clone()),
            None => Touch::Remove(difference.path),
        });
    }
    let patch = serde_json::to_string(&touches).ok()?;
    // A song keeps how its file spelt it, and a tree of values may not.
    (apply(before, &patch).ok()? == *after).then_some(patch)
}

fn child<'a>(value: &'a mut Value, key: &String) -> Option<&'a mut Value> {
    match value {
        Value::Array(list) => list.get_mut(key.parse::<usize>().ok()?),
        Value::Object(map) => Some(map.entry(key).or_insert(Value::Null)),
        _ => None,
    }
}

/// The titles whose analyses the touches are in. `None` if one replaces them all.
fn touched_titles(touches: &[Touch]) -> Option<Vec<String>> {
    let mut titles = Vec::new();
    for Touch::Set(path, _) | Touch::Remove(path) in touches {
        if path.first().is_none_or(|key| key == ANALYSES) {
            titles.push(path.get(1)?.clone());
        }
    }
    Some(titles)
}

pub(super) fn apply(before: &Item, patch: &str) -> Result<Item, PatchError> {
    let touches: Vec<Touch> = serde_json::from_str(patch)?;
    let titles = touched_titles(&touches);
    let Tree { word, mut json } = Tree::of(before, titles.as_deref()).ok_or(PatchError::Misfit)?;
    for touch in touches {
        match touch {
            Touch::Set(path, value) => {
                *path.iter().try_fold(&mut json, child).ok_or(PatchError::Misfit)? = value;
            }
            Touch::Remove(path) => {
                let (key, parents) = path.split_last().ok_or(PatchError::Misfit)?;
                let parent =
                    parents.iter().try_fold(&mut json, child).and_then(Value::as_object_mut);
                parent.ok_or(PatchError::Misfit)?.remove(key);
            }
        }
    }
    let mut after = item_from_text(&format!("{word} {json}")).map_err(PatchError::Item)?;
    if let (Item::Settings(old), Item::Settings(new)) = (before, &mut after) {
        let titles = titles.unwrap_or_else(|| old.analyses.differing_titles(&new.analyses));
        share_with(Arc::make_mut(new), old, &titles);
    }
    Ok(after)
}

/// Makes `settings` use the memory of `earlier`, but for the analyses of `titles` and a changed kit.
pub(super) fn share_with(settings: &mut Settings, earlier: &Settings, titles: &[String]) {
    let own = std::mem::replace(&mut settings.analyses, earlier.analyses.clone());
    settings.analyses.copy_from(&own, titles);
    if settings.kit == earlier.kit {
        settings.kit = earlier.kit.clone();
    }
}

#[cfg(test)]
mod tests {
    use beatloom_formats::model::{SongAnalysis, SongName};

    use super::*;

    #[test]
    fn a_patch_names_one_song_of_many_and_leaves_the_others() {
        let mut before = Settings::default();
        let name = |number: u32| SongName::new(format!("Song {number}"), "");
        for number in 0..50 {
            before.set_analysis(&name(number), Some(SongAnalysis::default()));
        }
        let mut louder = SongAnalysis::default();
        louder.peak = 0.5;
        for (song, analysis) in [(7, Some(louder)), (8, None), (50, Some(SongAnalysis::default()))]
        {
            let mut after = before.clone();
            after.set_analysis(&name(song), analysis);
            let [before, after] = [before.clone(), after].map(Item::from);
            let patch = between(&before, &after).unwrap();
            assert_eq!(patch.matches("Song ").count(), 1, "{patch}");
            assert_eq!(apply(&before, &patch).unwrap(), after);
        }
    }
}

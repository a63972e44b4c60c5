//! The settings, a pattern and the song's details as trees of single values.
//!
//! Each is one item, and yet two edits to it seldom meet. The trees are their stored JSON, so no
//! field can be overlooked.

use beatloom_formats::json_diff;
use beatloom_formats::model::{
    Change, ChartId, Id, Item, Lane, Pattern, PatternId, Project, Settings, SongInfo,
};
use serde::Serialize;
use serde_json::{Map, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    Settings,
    Pattern(PatternId),
    SongInfo,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ValueChange {
    pub owner: Owner,
    /// The keys that lead to the value. A list has its entries under their ids or numbers.
    pub path: Vec<String>,
    pub old: Option<Value>,
    pub new: Option<Value>,
}

impl ValueChange {
    pub fn reversed(self) -> Self {
        Self { old: self.new, new: self.old, ..self }
    }

    /// The path, for matching on.
    pub fn keys(&self) -> Vec<&str> {
        self.path.iter().map(String::as_str).collect()
    }

    /// Whether it was there, and whether it is. A field that is left out only has its default.
    pub(super) fn presence(&self) -> (bool, bool) {
        let is_an_entry = matches!(self.keys()[..], ["charts" | "notes", _] | ["analyses", ..]);
        (self.old.is_some() || !is_an_entry, self.new.is_some() || !is_an_entry)
    }

    /// Stands for whatever changes a chart's name, such as another chart taking its place.
    pub fn name_of(chart: ChartId) -> Self {
        let path = vec!["charts".to_owned(), numbered(chart.0.into()), "name".to_owned()];
        Self { owner: Owner::Settings, path, old: None, new: None }
    }

    /// The title of the song whose analysis it is in.
    pub fn analysed_title(&self) -> Option<String> {
        match (self.owner, &self.path[..]) {
            (Owner::Settings, [list, title, ..]) if list == "analyses" => Some(title.clone()),
            _ => None,
        }
    }

    /// The chart that it is, or is a detail of.
    pub fn chart(&self) -> Option<ChartId> {
        match (self.owner, &self.keys()[..]) {
            (Owner::Settings, ["charts", id, ..]) => id.parse().ok().map(ChartId),
            _ => None,
        }
    }

    /// The chart that it takes out of the list.
    pub fn removed_chart(&self) -> Option<ChartId> {
        if self.path.len() == 2 && self.new.is_none() { self.chart() } else { None }
    }

    /// Makes a change to a chart one to `chart`.
    pub(super) fn give_to(&mut self, chart: ChartId) {
        if let [_, key, detail @ ..] = &mut self.path[..] {
            *key = numbered(chart.0.into());
            if detail.is_empty() {
                for whole in self.old.iter_mut().chain(&mut self.new) {
                    whole["id"] = chart.0.into();
                }
            }
        }
    }

    pub fn read<'a>(&self, tree: &'a Value) -> Option<&'a Value> {
        self.path.iter().try_fold(tree, |value, key| value.get(key))
    }

    /// Returns `None` if what held the value is gone.
    pub fn write(&self, tree: &mut Value) -> Option<()> {
        let (key, parents) = self.path.split_last()?;
        let parent = parents.iter().try_fold(tree, |value, key| value.get_mut(key))?;
        match &self.new {
            Some(value) => parent.as_object_mut()?.insert(key.clone(), value.clone()),
            None => parent.as_object_mut()?.remove(key),
        };
        Some(())
    }
}

/// Why merged values cannot become the project's.
#[derive(Debug, thiserror::Error)]
pub enum UnfitValue {
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("{0}")]
    InvalidPattern(String),
    #[error("the pattern is gone")]
    PatternIsGone,
}

impl Owner {
    pub fn of(item: &Item) -> Option<Self> {
        match item {
            Item::Settings(_) => Some(Self::Settings),
            Item::Pattern(pattern) => Some(Self::Pattern(pattern.id)),
            Item::SongInfo(_) => Some(Self::SongInfo),
            _ => None,
        }
    }

    /// `None` for a pattern that the project does not have. Of the songs' analyses, which can be
    /// thousands, it holds only those of `titles`.
    pub fn tree_in(self, project: &Project, titles: &[String]) -> Option<Value> {
        Some(match self {
            Self::Settings => settings_tree(project.settings(), titles),
            Self::Pattern(id) => pattern_tree(project.pattern(id)?.1),
            Self::SongInfo => json(&project.song_info()),
        })
    }

    /// The tree of one side of a change to this.
    pub fn tree_of(self, item: Option<&Item>, titles: &[String]) -> Value {
        match item {
            Some(Item::Settings(settings)) => settings_tree(settings, titles),
            Some(Item::Pattern(pattern)) => pattern_tree(pattern),
            Some(Item::SongInfo(info)) => json(info),
            _ if self == Self::Settings => settings_tree(&Settings::default(), titles),
            _ => Value::Null,
        }
    }

    /// Makes `tree` the project's.
    pub fn store(
        self,
        mut tree: Value,
        titles: &[String],
        project: &mut Project,
    ) -> Result<(), UnfitValue> {
        match self {
            Self::Settings => {
                for instrument in entries_mut(&mut tree["kit"]) {
                    listed(&mut instrument["controls"]);
                }
                for chart in entries_mut(&mut tree["charts"]) {
                    chart["named_by_user"] = chart["name"][1].take();
                    chart["name"] = chart["name"][0].take();
                }
                for key in ["kit", "lanes", "charts"] {
                    listed(&mut tree[key]);
                }
                let mut settings: Settings = serde_json::from_value(tree)?;
                // Drops the strips at the end that nothing is set on.
                settings.set_lane(0, settings.lane(0));
                let changed =
                    std::mem::replace(&mut settings.analyses, project.settings().analyses.clone());
                settings.analyses.copy_from(&changed, titles);
                settings.clip_lanes.clone_from(&project.settings().clip_lanes);
                if settings != *project.settings() {
                    project.set(Id::SETTINGS, Some(settings.into()));
                }
            }
            Self::Pattern(id) => {
                listed(&mut tree["notes"]);
                let pattern: Pattern = serde_json::from_value(tree)?;
                pattern.validate().map_err(UnfitValue::InvalidPattern)?;
                let (item, _) = project.pattern(id).ok_or(UnfitValue::PatternIsGone)?;
                project.set(item, Some(pattern.into()));
            }
            Self::SongInfo => {
                project.set_song_info(serde_json::from_value::<SongInfo>(tree)?);
            }
        }
        Ok(())
    }
}

/// `None` for an item that is not made of values, and for a pattern that comes or goes whole.
pub(super) fn changes(change: &Change, old: &Project, new: &Project) -> Option<Vec<ValueChange>> {
    let [before, after] = [&change.before, &change.after].map(|item| item.as_ref().map(Owner::of));
    let owner = before.or(after)??;
    let is_replaced = before.is_some() && after.is_some() && before != after;
    if is_replaced || (matches!(owner, Owner::Pattern(_)) && before != after) {
        return None;
    }
    let titles = old.settings().analyses.differing_titles(&new.settings().analyses);
    Some(between(owner, &owner.tree_in(old, &titles)?, &owner.tree_in(new, &titles)?))
}

pub(super) fn between(owner: Owner, old: &Value, new: &Value) -> Vec<ValueChange> {
    let change = |found: json_diff::Difference<'_>| ValueChange {
        owner,
        path: found.path,
        old: found.old.cloned(),
        new: found.new.cloned(),
    };
    json_diff::differences(old, new, is_whole).into_iter().map(change).collect()
}

/// Whether the parts of `value` mean nothing alone. A list whose entries do has been given keys.
fn is_whole(path: &[String], value: &Value) -> bool {
    let keys: Vec<&str> = path.iter().map(String::as_str).collect();
    value.is_array()
        || matches!(
            keys[..],
            ["analyses", _, _]
                | ["notes", _]
                | ["kit", _, "tone"]
                | ["meter" | "midi" | "chain" | "banner" | "background" | "cd_title" | "source"]
        )
}

fn json(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap_or_default()
}

/// A key that sorts as its number does.
fn numbered(number: u64) -> String {
    format!("{number:010}")
}

/// Turns a list into an object, so that an entry keeps its path when others come and go.
fn keyed(list: &mut Value, key: impl Fn(u64, &Value) -> String) {
    if let Value::Array(entries) = list.take() {
        *list =
            Value::Object((0..).zip(entries).map(|(at, entry)| (key(at, &entry), entry)).collect());
    }
}

fn listed(object: &mut Value) {
    if let Value::Object(entries) = object.take() {
        let mut entries = Vec::from_iter(entries);
        entries.sort_by(|(a, _), (b, _)| a.cmp(b));
        *object = entries.into_iter().map(|(_, entry)| entry).collect();
    }
}

fn entries_mut(object: &mut Value) -> impl Iterator<Item = &mut Value> {
    object.as_object_mut().into_iter().flat_map(Map::values_mut)
}

fn settings_tree(settings: &Settings, titles: &[String]) -> Value {
    let mut part = settings.clone();
    part.analyses = settings.analyses.only(titles);
    let mut tree = json(&part);
    let strips = 0..settings.lanes.len().max(Lane::PATTERNS + 1);
    tree["lanes"] = strips.map(|index| json(&settings.lane(index))).collect();
    // A file leaves these out while they are as in a new project.
    tree["kit"] = json(&settings.kit);
    tree["set"] = json(&settings.set);
    tree["clip_stretch"] = json(&settings.clip_stretch);
    if tree["analyses"].is_null() {
        tree["analyses"] = Map::new().into();
    }
    // A clip's lane is compared with the clip.
    tree["clip_lanes"] = Map::new().into();
    keyed(&mut tree["lanes"], |at, _| numbered(at));
    keyed(&mut tree["kit"], |at, _| numbered(at));
    keyed(&mut tree["charts"], |at, chart| numbered(chart["id"].as_u64().unwrap_or(at)));
    // Whether a name was typed goes with the name.
    for chart in entries_mut(&mut tree["charts"]) {
        let is_typed =
            chart.as_object_mut().and_then(|chart| chart.remove("named_by_user")).is_some();
        chart["name"] = json(&(chart["name"].take(), is_typed));
    }
    for instrument in entries_mut(&mut tree["kit"]) {
        keyed(&mut instrument["controls"], |at, _| numbered(at));
    }
    tree
}

fn pattern_tree(pattern: &Pattern) -> Value {
    let mut tree = json(pattern);
    keyed(&mut tree["notes"], |_, note| {
        ["step", "slot", "pitch"].map(|key| numbered(note[key].as_u64().unwrap_or(0))).join(" ")
    });
    tree
}

#[cfg(test)]
mod tests {
    use beatloom_formats::model::{Chart, DeckId, SongAnalysis, SongName, Stretch};

    use super::*;

    #[test]
    fn one_value_is_taken_across_and_the_others_stay() {
        let mut settings = Settings::default();
        settings.charts.push(Chart::new(ChartId(12), "Hard", 6));
        settings.clip_lanes.insert(DeckId(3), 1);
        settings.clip_stretch.insert(DeckId(3), Stretch::Smooth);
        settings.set_analysis(&SongName::new("a", "b"), Some(SongAnalysis::default()));
        let mut project = Project::default();
        project.add(settings.clone());
        let mut muted = Settings::default();
        let mut strip = Lane::default();
        strip.mute = true;
        muted.set_lane(2, strip.clone());

        let changes = between(
            Owner::Settings,
            &settings_tree(&Settings::default(), &[]),
            &settings_tree(&muted, &[]),
        );
        let mut tree = settings_tree(&settings, &[]);
        changes[0].write(&mut tree).unwrap();
        Owner::Settings.store(tree, &[], &mut project).unwrap();

        settings.set_lane(2, strip);
        assert_eq!((changes.len(), project.settings()), (1, &settings));
    }
}

//! The names of the values in the settings, a pattern and the song's details.

use beatloom_formats::model::{Chart, Control, DeckId, Kind, Lane, Project, Rail};
use serde_json::Value;

use super::from_to;
use crate::compare::{Owner, ValueChange};
use crate::wording::{capitalised, pitch_name};

const LONGEST_TEXT: usize = 80;

/// `gain` for `gain_db`.
fn plain(key: &str) -> String {
    let key = key.strip_suffix("_db").or(key.strip_suffix("_seconds")).unwrap_or(key);
    key.replace('_', " ")
}

fn number(key: &str) -> usize {
    key.parse().unwrap_or(0)
}

impl ValueChange {
    /// `Deck A mute`, `Kick on step 5`. Names are looked up in `project`, and then in `other`.
    pub fn title(&self, project: &Project, other: &Project) -> String {
        let slot = |key: &str| project.settings().kit.slot(number(key) as u8).name.clone();
        let chart = || {
            let mut charts =
                [project, other].into_iter().flat_map(|project| &project.settings().charts);
            let found: Option<&Chart> = charts.find(|chart| Some(chart.id) == self.chart());
            format!("Chart \"{}\"", found.map_or("", |chart| &chart.name))
        };
        let keys = self.keys();
        match (self.owner, &keys[..]) {
            (Owner::Settings, ["lanes", lane, key]) => {
                format!("{} {}", Lane::name(number(lane)), plain(key))
            }
            (Owner::Settings, ["kit", index, "controls", _])
                if let Some(control) = self.control() =>
            {
                format!("{} {}", slot(index), format!("{control:?}").to_lowercase())
            }
            (Owner::Settings, ["kit", index, key]) => format!("{} {}", slot(index), plain(key)),
            (Owner::Settings, ["charts", _]) => chart(),
            (Owner::Settings, ["charts", _, key, ..]) => format!("{} {}", chart(), plain(key)),
            (Owner::Settings, ["analyses", title, ..]) => format!("Analysis of \"{title}\""),
            (Owner::Settings, ["clip_stretch", deck]) => {
                format!("Stretch of {}", clip_title(project, deck.parse().ok()))
            }
            (Owner::Settings, ["meter"]) => "Signature".to_owned(),
            (Owner::Settings, ["set", "locked"]) => "Locked songs".to_owned(),
            (Owner::Pattern(_), ["notes", key])
                if let [step, index, _] = key.split(' ').collect::<Vec<_>>()[..] =>
            {
                format!("{} on step {}", slot(index), number(step) + 1)
            }
            (Owner::SongInfo, keys) => format!("The song's {}", plain(&keys.join(" "))),
            (_, keys) => capitalised(&plain(&keys.join(" "))),
        }
    }

    /// `off → on`. For an entry with fields of its own, one text for each that differs.
    pub(super) fn texts(&self, project: &Project) -> Vec<String> {
        match (&self.keys()[..], &self.old, &self.new) {
            (["notes" | "analyses", ..], Some(Value::Object(old)), Some(Value::Object(new))) => {
                let keys: std::collections::BTreeSet<_> = old.keys().chain(new.keys()).collect();
                let differing = keys.into_iter().filter(|key| old.get(*key) != new.get(*key));
                let text = |key: &String| {
                    let [was, is] =
                        [old, new].map(|side| side.get(key).map_or("usual".to_owned(), text));
                    format!("{} {}", plain(key), from_to(&was, &is))
                };
                differing.map(text).collect()
            }
            (["notes", _], old, new) => {
                let note = old.as_ref().or(new.as_ref()).unwrap_or(&Value::Null);
                let pitch = pitch_name(note["pitch"].as_u64().unwrap_or(0) as u8);
                vec![pitch, format!("velocity {}", note["velocity"])]
            }
            (["charts", _] | ["analyses", ..], ..) => Vec::new(),
            (_, old, new) => vec![from_to(
                &self.shown(old.as_ref(), project),
                &self.shown(new.as_ref(), project),
            )],
        }
    }

    fn control(&self) -> Option<Control> {
        let ["kit", _, "controls", index] = self.keys()[..] else { return None };
        Control::ALL.get(number(index)).copied()
    }

    fn shown(&self, value: Option<&Value>, project: &Project) -> String {
        let Some(value) = value else { return "none".to_owned() };
        let amount = value.as_f64().unwrap_or(0.0);
        let each = |name: &dyn Fn(&Value) -> String| {
            text(&value.as_array().into_iter().flatten().map(name).collect())
        };
        match self.keys()[..] {
            _ if let Some(control) = self.control() => control.show(amount),
            ["master"] if value.is_object() => {
                let decibels = |key: &str| value[key].as_f64().unwrap_or(0.0);
                let gain = decibels("gain_db");
                let ceiling = decibels("ceiling_db");
                format!("gain {gain:.1} dB, ceiling {ceiling:.1} dB")
            }
            [.., key] if key.ends_with("_db") => format!("{amount:.1} dB"),
            [.., key] if key.ends_with("_seconds") => format!("{amount:.3} s"),
            [.., "pan" | "swing" | "humanize"] => format!("{:.0} %", amount * 100.0),
            ["kit", _, "pitch"] => pitch_name(amount as u8),
            ["meter"] => format!("{}/{}", value["beats"], value["unit"]),
            ["muted" | "soloed"] => each(&|slot| {
                project.settings().kit.slot(slot.as_u64().unwrap_or(0) as u8).name.clone()
            }),
            ["set", "locked"] => {
                each(&|deck| clip_title(project, deck.as_i64().map(|deck| deck as i32)))
            }
            ["charts", _, "name"] => text(&value[0]),
            ["charts", _, "rails"] => each(&|rail| {
                serde_json::from_value(rail.clone())
                    .map(|rail: Rail| rail.label())
                    .unwrap_or_default()
            }),
            _ => text(value),
        }
    }
}

fn clip_title(project: &Project, deck: Option<i32>) -> String {
    let load = project
        .mix()
        .find(|(_, row)| row.kind() == Kind::Load && Some(row.deck) == deck.map(DeckId));
    let item = load.and_then(|(id, _)| project.get(id));
    item.map_or("a clip".to_owned(), crate::wording::item_name)
}

/// Any value, without JSON's signs.
fn text(value: &Value) -> String {
    let whole = match value {
        Value::Null => "none".to_owned(),
        Value::Bool(is_on) => if *is_on { "on" } else { "off" }.to_owned(),
        Value::Number(number) => ((number.as_f64().unwrap_or(0.0) * 1e3).round() / 1e3).to_string(),
        Value::String(text) if text.is_empty() => "none".to_owned(),
        Value::String(text) => text.clone(),
        Value::Array(list) if list.is_empty() => "none".to_owned(),
        Value::Array(list) => {
            list.iter().take(LONGEST_TEXT).map(text).collect::<Vec<_>>().join(", ")
        }
        Value::Object(fields) => {
            let field = |(key, value): (&String, &Value)| format!("{} {}", plain(key), text(value));
            fields.iter().map(field).collect::<Vec<_>>().join(" ")
        }
    };
    match whole.char_indices().nth(LONGEST_TEXT) {
        Some((end, _)) => format!("{}…", &whole[..end]),
        None => whole,
    }
}

//! Reading one JSON object by key, whichever way its values are quoted.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::model::Extras;

/// The entries not taken yet, in the file's order, each with its value as written.
pub struct Fields<'a>(Vec<(Cow<'a, str>, &'a str)>);

/// Every release of PDJE spells a key the same but for case and underscores.
fn same_key(written: &str, key: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = u8> {
        text.trim().bytes().filter(|byte| *byte != b'_').map(|byte| byte.to_ascii_lowercase())
    }
    // Most pairs differ in their first letter, and this runs a hundred times a row.
    let initials = written.bytes().next().filter(u8::is_ascii_alphabetic).zip(key.bytes().next());
    initials.is_none_or(|(a, b)| a.eq_ignore_ascii_case(&b))
        && (written == key || letters(written).eq(letters(key)))
}

impl<'a> Fields<'a> {
    pub fn parse(json: &'a str) -> Result<Self, String> {
        if matches!(json.trim(), "" | "null") {
            return Ok(Self(Vec::new()));
        }
        serde_json::from_str(json).map_err(|error| match error.classify() {
            serde_json::error::Category::Eof => {
                format!("the text is cut short at line {}; restore its end", error.line())
            }
            _ => error.to_string(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, key: &str) -> bool {
        self.0.iter().any(|(written, _)| same_key(written, key))
    }

    /// Takes a value as JSON. `null` counts as left out.
    pub fn json(&mut self, key: &str) -> Result<Option<&'a str>, String> {
        let exact = self.0.iter().position(|(written, _)| written == key);
        let found = exact.or_else(|| self.0.iter().position(|(written, _)| same_key(written, key)));
        let Some(index) = found else { return Ok(None) };
        let (_, json) = self.0.remove(index);
        if self.0.iter().any(|(written, _)| written == key) {
            return Err(format!("\"{key}\" is given twice; remove one"));
        }
        Ok(Some(json).filter(|json| *json != "null"))
    }

    /// Takes a string, or a number or list of numbers as it was written.
    pub fn text(&mut self, key: &str) -> Result<Option<String>, String> {
        let Some(json) = self.json(key)? else { return Ok(None) };
        let text = match json.as_bytes().first() {
            Some(b'"') if !json.contains('\\') => Some(json.trim_matches('"').to_owned()),
            Some(b'"') => serde_json::from_str(json).ok(),
            Some(b'[') => elements(json).ok().and_then(|list| {
                list.iter().all(|entry| entry.parse::<f64>().is_ok()).then(|| list.join(","))
            }),
            Some(b'{') => None,
            _ => Some(json.to_owned()),
        };
        text.map(Some).ok_or_else(|| format!("\"{key}\" is {}; write text", excerpt(json)))
    }

    pub fn required_text(&mut self, key: &str) -> Result<String, String> {
        self.text(key)?.ok_or_else(|| missing(key))
    }

    /// Takes a whole number. Empty text counts as left out.
    pub fn integer<T: TryFrom<i128>>(&mut self, key: &str) -> Result<Option<T>, String> {
        let Some(json) = self.json(key)? else { return Ok(None) };
        let text = json.trim_matches('"').trim();
        if matches!(text, "" | "NONE" | "X") {
            return Ok(None);
        }
        let whole = text.parse::<i128>().ok().or_else(|| {
            text.parse::<f64>().ok().filter(|value| value.fract() == 0.0).map(|value| value as i128)
        });
        let whole =
            whole.ok_or_else(|| format!("\"{key}\" is {}; write a whole number", excerpt(json)))?;
        let fitting = T::try_from(whole).map(Some);
        fitting.map_err(|_| {
            format!("\"{key}\" is {}, outside the limit for that field", excerpt(json))
        })
    }

    pub fn required_integer<T: TryFrom<i128>>(&mut self, key: &str) -> Result<T, String> {
        self.integer(key)?.ok_or_else(|| missing(key))
    }

    /// The entries that nobody took.
    pub fn rest(self) -> Extras {
        self.0.into_iter().map(|(key, json)| (key.into_owned(), one_line(json))).collect()
    }
}

fn missing(key: &str) -> String {
    format!("\"{key}\" is missing; add it")
}

fn excerpt(json: &str) -> String {
    let short: String = one_line(json).chars().take(40).collect();
    if json.chars().nth(40).is_some() { short + "…" } else { short }
}

/// A JSON string cannot hold a line break, so only layout is lost.
pub fn one_line(json: &str) -> String {
    json.split(['\n', '\r']).map(|line| line.trim_matches([' ', '\t'])).collect()
}

/// The elements of a JSON array, as written.
pub fn elements(json: &str) -> Result<Vec<&str>, serde_json::Error> {
    let list: Vec<&RawValue> = serde_json::from_str(json)?;
    Ok(list.into_iter().map(RawValue::get).collect())
}

impl<'de> Deserialize<'de> for Fields<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        struct Key<'a>(#[serde(borrow)] Cow<'a, str>);
        struct Entries;

        impl<'de> Visitor<'de> for Entries {
            type Value = Fields<'de>;

            fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str("an object in braces")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let mut entries = Vec::with_capacity(12);
                while let Some((Key(key), value)) = map.next_entry::<Key<'de>, &'de RawValue>()? {
                    entries.push((key, value.get()));
                }
                Ok(Fields(entries))
            }
        }
        deserializer.deserialize_map(Entries)
    }
}

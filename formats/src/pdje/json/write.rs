//! Writing JSON in PDJE's own layout: sorted keys, one row a line, commas first.
//!
//! With the comma first, adding a row changes no other line.

use std::fmt::{Display, Write};

use crate::model::Extras;

pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// One row, on one line.
pub struct Object(String);

impl Object {
    pub fn new() -> Self {
        Self(String::with_capacity(192))
    }

    /// `key` must need no escaping.
    pub fn number(mut self, key: &str, value: impl Display) -> Self {
        self.0.push(if self.0.is_empty() { '{' } else { ',' });
        // Writing to a string cannot fail.
        let _ = write!(self.0, "\"{key}\":{value}");
        self
    }

    pub fn text(self, key: &str, value: &str) -> Self {
        if value.is_empty() { self.number(key, "\"\"") } else { self.number(key, quoted(value)) }
    }

    pub fn finish(mut self, extras: &Extras) -> String {
        for (key, json) in extras {
            self.0.extend([",", &quoted(key), ":", json]);
        }
        self.0 + "}"
    }
}

pub fn row_list(rows: impl IntoIterator<Item = String>) -> String {
    let mut text = String::from("[\n");
    for (index, row) in rows.into_iter().enumerate() {
        text.extend([if index == 0 { "    " } else { "    , " }, &row, "\n"]);
    }
    text + "  ]"
}

/// A file whose first key holds a list of rows. It is built in place, since it can be large.
pub struct RowDocument {
    text: String,
    has_rows: bool,
    pub extras: Extras,
}

impl RowDocument {
    pub fn new(key: &str) -> Self {
        Self {
            text: format!("{{\n  {}: [\n", quoted(key)),
            has_rows: false,
            extras: Extras::default(),
        }
    }

    pub fn push(&mut self, row: &str) {
        self.text.extend([if self.has_rows { "    , " } else { "    " }, row, "\n"]);
        self.has_rows = true;
    }

    pub fn finish(mut self) -> String {
        self.text += "  ]\n";
        for (key, json) in &self.extras {
            self.text.extend(["  , ", &quoted(key), ": ", json, "\n"]);
        }
        self.text + "}\n"
    }
}

/// A whole file, from keys and their values as JSON.
pub fn document(entries: impl IntoIterator<Item = (String, String)>) -> String {
    let mut text = String::from("{\n");
    for (index, (key, json)) in entries.into_iter().enumerate() {
        text.extend([if index == 0 { "  " } else { "  , " }, &quoted(&key), ": ", &json, "\n"]);
    }
    text + "}\n"
}

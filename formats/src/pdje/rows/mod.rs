//! Between a row's fields and its typed value.

mod kind_codes;
pub(super) mod mix;
pub(super) mod note;
mod numbers;
mod place;
pub(super) mod settings;
pub(super) mod song;
mod unknown_keys;

use std::sync::Arc;

use super::json::Fields;
use crate::model::{Spelling, Written};

const ARGUMENTS: [&str; 3] = ["first", "second", "third"];

fn read_arguments(fields: &mut Fields<'_>) -> Result<[String; 3], String> {
    let [first, second, third] =
        ARGUMENTS.map(|key| fields.text(key).map(Option::unwrap_or_default));
    Ok([first?, second?, third?])
}

/// Most rows are written the way we would write them, and need remember nothing.
fn spelling_unless_plain(written: Written, plain: &Written) -> Spelling {
    Spelling((written != *plain).then(|| Arc::new(written)))
}

fn remembered(spelling: &Spelling) -> &Written {
    static NOTHING: Written = Written {
        details: 0,
        arguments: [String::new(), String::new(), String::new()],
        start: [0, 0, 1],
        end: [0; 3],
        extras: Vec::new(),
    };
    spelling.0.as_deref().unwrap_or(&NOTHING)
}

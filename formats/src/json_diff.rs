//! The values in which two JSON trees differ.

use std::collections::BTreeSet;

use serde_json::Value;

/// `old` or `new` is `None` where that tree lacks the key.
#[derive(Debug, PartialEq)]
pub struct Difference<'a> {
    /// The keys and indexes that lead to the value.
    pub path: Vec<String>,
    pub old: Option<&'a Value>,
    pub new: Option<&'a Value>,
}

/// Looks inside objects, and inside lists of one length, unless `is_whole` says that the parts of
/// the value at a path mean nothing alone.
pub fn differences<'a>(
    old: &'a Value,
    new: &'a Value,
    is_whole: impl Fn(&[String], &Value) -> bool,
) -> Vec<Difference<'a>> {
    let mut found = Vec::new();
    descend(Difference { path: Vec::new(), old: Some(old), new: Some(new) }, &is_whole, &mut found);
    found
}

fn descend<'a>(
    place: Difference<'a>,
    is_whole: &dyn Fn(&[String], &Value) -> bool,
    found: &mut Vec<Difference<'a>>,
) {
    if place.old == place.new {
        return;
    }
    let below =
        |key: String, old, new| Difference { path: [&place.path[..], &[key]].concat(), old, new };
    match (place.old, place.new) {
        (Some(old), _) if is_whole(&place.path, old) => found.push(place),
        (Some(Value::Object(old)), Some(Value::Object(new))) => {
            for key in old.keys().chain(new.keys()).collect::<BTreeSet<_>>() {
                descend(below(key.clone(), old.get(key), new.get(key)), is_whole, found);
            }
        }
        (Some(Value::Array(old)), Some(Value::Array(new))) if old.len() == new.len() => {
            for (index, (old, new)) in old.iter().zip(new).enumerate() {
                descend(below(index.to_string(), Some(old), Some(new)), is_whole, found);
            }
        }
        _ => found.push(place),
    }
}

#[test]
fn only_the_smallest_differing_parts_are_listed() {
    let old = serde_json::json!({"a": [1, 2], "b": [1], "gone": 0, "same": 1, "whole": {"x": 1}});
    let new = serde_json::json!({"a": [1, 3], "b": [1, 2], "new": 0, "same": 1, "whole": {"x": 2}});
    let found = differences(&old, &new, |path, _| path == ["whole"]);
    let paths: Vec<String> = found.iter().map(|own| own.path.join(".")).collect();
    assert_eq!(paths, ["a.1", "b", "gone", "new", "whole"]);
    assert_eq!((found[0].new, found[2].new, found[3].old), (Some(&3.into()), None, None));
}

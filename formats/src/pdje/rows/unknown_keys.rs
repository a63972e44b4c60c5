//! Keeping the keys that this version does not know, for objects whose types have no room for them.

use serde_json::Value;

use crate::json_diff::differences;

/// The keys, at any depth, that `written` has and `known` lacks. A list's entries go by index.
pub(super) fn lacking(written: &Value, known: &Value) -> Option<Value> {
    let mut found = Value::Null;
    for difference in differences(written, known, |_, _| false) {
        if let (Some(value), None) = (difference.old, difference.new) {
            let place = difference.path.iter().fold(&mut found, |outer, key| &mut outer[key]);
            *place = Value::Array(vec![value.clone()]);
        }
    }
    (!found.is_null()).then_some(found)
}

/// Puts back what [`lacking`] found, where a list of one is a value and an object a way down.
pub(super) fn restore(known: &mut Value, lacking: &Value) {
    for (key, part) in lacking.as_object().into_iter().flatten() {
        let inner = match (&mut *known, part) {
            (Value::Object(own), Value::Array(value)) => {
                own.entry(key).or_insert(value.first().cloned().unwrap_or_default());
                None
            }
            (Value::Object(own), _) => own.get_mut(key),
            (Value::Array(own), _) => key.parse().ok().and_then(|index: usize| own.get_mut(index)),
            _ => None,
        };
        if let Some(inner) = inner {
            restore(inner, part);
        }
    }
}

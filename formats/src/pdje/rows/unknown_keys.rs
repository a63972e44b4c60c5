//! Keeping the keys that this version does not know, for objects whose types have no room for them.

use serde_json::{Map, Value};

/// The keys, at any depth, that `written` has and `known` lacks. A list's entries go by index.
pub(super) fn lacking(written: &Value, known: &Value) -> Option<Value> {
    let found: Map<String, Value> = match (written, known) {
        (Value::Object(written), Value::Object(known)) => {
            let of_key = |(key, value): (&String, &Value)| match known.get(key) {
                Some(own) => Some((key.clone(), lacking(value, own)?)),
                None => Some((key.clone(), Value::Array(vec![value.clone()]))),
            };
            written.iter().filter_map(of_key).collect()
        }
        (Value::Array(written), Value::Array(known)) if written.len() == known.len() => {
            let pairs = written.iter().zip(known).enumerate();
            pairs
                .filter_map(|(index, (value, own))| Some((index.to_string(), lacking(value, own)?)))
                .collect()
        }
        _ => return None,
    };
    (!found.is_empty()).then_some(Value::Object(found))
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

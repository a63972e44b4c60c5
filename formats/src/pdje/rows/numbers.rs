//! Numbers in text, and lists of them.

/// The entries of a list, without the spaces and the last comma that people type.
fn entries(text: &str) -> impl Iterator<Item = &str> {
    let text = text.trim().trim_end_matches(',');
    text.split(',').map(str::trim).filter(move |_| !is_unused(text))
}

fn is_unused(text: &str) -> bool {
    text.is_empty() || text.eq_ignore_ascii_case("none") || text.eq_ignore_ascii_case("x")
}

fn number(entry: &str) -> Option<f64> {
    entry.replace('\u{2212}', "-").parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn read_list(text: &str, what: &str) -> Result<Vec<f64>, String> {
    let read = |entry| {
        number(entry).ok_or_else(|| format!("{what} holds \"{entry}\"; write a finite number"))
    };
    entries(text).map(read).collect()
}

pub(super) fn read_one(text: &str, what: &str) -> Result<f64, String> {
    match read_list(text, what)?[..] {
        [value] => Ok(value),
        _ => Err(format!("{what} is \"{text}\"; write one number, with a point for decimals")),
    }
}

/// Writes `values`, keeping from `before` the spelling of each that has not changed.
pub(super) fn spell_list(values: &[f64], before: &str) -> String {
    let mut before = entries(before);
    let spell = |value: &f64| match before.next() {
        Some(entry) if entry.parse() == Ok(*value) => entry.to_owned(),
        _ => value.to_string(),
    };
    values.iter().map(spell).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_changed_number_is_respelled() {
        assert_eq!(spell_list(&[1.0, 0.25, 5000.0], "1.00, 0.50, 5e3,"), "1.00,0.25,5e3");
    }

    #[test]
    fn a_decimal_comma_is_not_guessed_at() {
        assert!(read_one("120,5", "the BPM").unwrap_err().contains("\"120,5\""));
        assert!(read_list("1,,2", "the curve").is_err());
        assert_eq!(read_list(" NONE ", "the curve"), Ok(vec![]));
    }
}

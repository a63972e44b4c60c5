//! The order in which a file manager lists names.

use std::path::Path;

/// Numbers of up to this many digits are compared by their value.
const DIGITS: usize = 20;

/// A key to sort by, in which case does not count and "2" comes before "10".
pub fn natural_sort_key(path: &Path) -> Vec<String> {
    path.iter().map(|name| with_padded_numbers(&name.to_string_lossy().to_lowercase())).collect()
}

fn with_padded_numbers(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    let mut padded = String::new();
    for run in letters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            padded += &"0".repeat(DIGITS.saturating_sub(run.len()));
        }
        padded.extend(run);
    }
    padded
}

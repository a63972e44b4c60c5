//! One label for a run of steps whose labels differ only in their numbers.

/// The words before a number that adds up over a run. Any other number replaces the one before it.
const ADDING_UP: [&str; 9] = [
    "Add",
    "Cut",
    "Delete",
    "Duplicate",
    "Paste",
    "Stamp",
    "Move the grid",
    "Nudge the grid",
    "Shift the sync",
];

/// The start of a label such as `Delete 16 notes, bars 3 to 4`.
struct Amount<'a> {
    verb: &'a str,
    number: f64,
    is_signed: bool,
    unit: &'a str,
}

fn amount(label: &str) -> Option<Amount<'_>> {
    let after = |verb: &str| label.strip_prefix(verb)?.strip_prefix(' ')?.split_once(' ');
    let (verb, (number, rest)) = ADDING_UP.iter().find_map(|verb| Some((*verb, after(verb)?)))?;
    let end = [", ", " at ", " to ", " ("].iter().filter_map(|mark| rest.find(mark)).min();
    let unit = &rest[..end.unwrap_or(rest.len())];
    // In `3 notes and 2 rows` the first number is not the whole amount.
    if unit.contains(|letter: char| letter.is_ascii_digit()) {
        return None;
    }
    Some(Amount {
        verb,
        number: number.parse().ok()?,
        is_signed: number.starts_with(['+', '-']),
        unit,
    })
}

/// `labels` begin with the last step's.
pub(super) fn run_label(labels: &[&str]) -> String {
    let (Some(last), steps) = (labels.first(), labels.len()) else { return String::new() };
    let total: Option<f64> = labels.iter().map(|label| Some(amount(label)?.number)).sum();
    if let (Some(Amount { verb, is_signed, unit, .. }), Some(total)) = (amount(last), total) {
        let total = (total * 1e3).round() / 1e3 + 0.0;
        let sign = if is_signed && total > 0.0 { "+" } else { "" };
        format!("{verb} {sign}{total} {unit} in {steps} steps")
    } else if labels.iter().all(|label| label == last) {
        format!("{steps} × {last}")
    } else {
        format!("{last}, last of {steps}")
    }
}

#[test]
fn a_run_says_what_all_of_its_steps_did() {
    let deletions = ["16 notes, bars 1 to 2", "48 notes at 3.1", "58 notes", "131 notes (Hard)"]
        .map(|rest| format!("Delete {rest}"));
    assert_eq!(run_label(&deletions.each_ref().map(String::as_str)), "Delete 253 notes in 4 steps");
    let (later, earlier) = ("Move the grid +1 ms", "Move the grid -1 ms");
    assert_eq!(run_label(&[earlier, later, later, later]), "Move the grid +2 ms in 4 steps");
    assert_eq!(run_label(&[earlier, later, earlier, later]), "Move the grid 0 ms in 4 steps");
    assert_eq!(run_label(&["Tempo 128 BPM", "Tempo 120 BPM"]), "Tempo 128 BPM, last of 2");
    assert_eq!(run_label(&["Delete 1 row and 2 notes"; 3]), "3 × Delete 1 row and 2 notes");
}

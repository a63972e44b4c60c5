//! The timestamps with which osu!'s mappers and modders point at notes: `01:23:456 (83456|0) - `.

use std::fmt;

use beatloom_formats::model::Milliseconds;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StampedNote {
    pub time_ms: i64,
    /// From 0.
    pub column: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Timestamp {
    pub time: Milliseconds,
    pub notes: Vec<StampedNote>,
}

impl Timestamp {
    /// The first one in `text`, which may be a whole post or an `osu://edit/` link.
    pub fn find(text: &str) -> Option<Self> {
        let text = text.replace("%20", " ").replace("%7C", "|").replace("%7c", "|");
        let is_of_a_time = |letter: char| letter.is_ascii_digit() || ":.".contains(letter);
        let mut rest = text.as_str();
        loop {
            rest = &rest[rest.find(|letter: char| letter.is_ascii_digit())?..];
            let (word, after) =
                rest.split_at(rest.find(|letter| !is_of_a_time(letter)).unwrap_or(rest.len()));
            if let Some(time) = time_of(word.trim_end_matches([':', '.'])) {
                return Some(Self { time, notes: notes_of(after) });
            }
            rest = after;
        }
    }
}

fn time_of(word: &str) -> Option<Milliseconds> {
    let [minutes, seconds, milliseconds] = word.split([':', '.']).collect::<Vec<_>>()[..] else {
        return None;
    };
    let number = |text: &str| text.parse::<u16>().ok().map(f64::from);
    let time = (number(minutes)? * 60.0 + number(seconds)?) * 1000.0 + number(milliseconds)?;
    (word.contains(':') && seconds.len() == 2 && milliseconds.len() == 3)
        .then_some(Milliseconds(time))
}

fn notes_of(after: &str) -> Vec<StampedNote> {
    let list = after.trim_start_matches([' ', '-']).strip_prefix('(');
    let list = list.and_then(|list| list.split(')').next()).unwrap_or_default();
    let note = |entry: &str| {
        let (time, column) = entry.split_once('|')?;
        Some(StampedNote {
            time_ms: time.trim().parse().ok()?,
            column: column.trim().parse().ok()?,
        })
    };
    list.split(',').filter_map(note).collect()
}

impl fmt::Display for Timestamp {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = self.time.0.round().max(0.0) as u64;
        write!(out, "{:02}:{:02}:{:03} ", time / 60_000, time / 1000 % 60, time % 1000)?;
        if !self.notes.is_empty() {
            let entry = |note: &StampedNote| format!("{}|{}", note.time_ms, note.column);
            write!(out, "({}) ", self.notes.iter().map(entry).collect::<Vec<_>>().join(","))?;
        }
        out.write_str("- ")
    }
}

#[test]
fn a_timestamp_is_found_as_people_paste_it() {
    let plain = "01:23:456 (83456|0,83600|3) - ";
    for text in [
        plain,
        "bar 12: at 01:23:456 (83456|0,83600|3) - move this to 2",
        "osu://edit/01:23:456%20(83456%7C0,83600%7C3)",
        "osu://edit/01:23:456-(83456|0, 83600|3)",
        "1:23.456 (83456|0,83600|3)",
    ] {
        assert_eq!(Timestamp::find(text).unwrap().to_string(), plain, "{text}");
    }
    assert_eq!(Timestamp::find("See 00:00:090.").unwrap().to_string(), "00:00:090 - ");
    for text in ["", "12:30", "12:30:45", "1.25.000", "é"] {
        assert_eq!(Timestamp::find(text), None, "{text}");
    }
}

//! A map's text as lines in sections, kept letter for letter.

use std::fmt;

use crate::interchange::family::MAP_SIGNATURE;
pub(super) use crate::text::number;

pub(super) const GENERAL: &str = "General";
pub(super) const EDITOR: &str = "Editor";
pub(super) const METADATA: &str = "Metadata";
pub(super) const DIFFICULTY: &str = "Difficulty";
pub(super) const EVENTS: &str = "Events";
pub(super) const POINTS: &str = "TimingPoints";
pub(super) const OBJECTS: &str = "HitObjects";
/// In the order in which the game writes them.
const SECTIONS: [&str; 8] =
    [GENERAL, EDITOR, METADATA, DIFFICULTY, EVENTS, POINTS, "Colours", OBJECTS];

#[derive(Clone)]
struct Section {
    name: String,
    /// Its heading first, but for the lines before any.
    lines: Vec<String>,
    first_line: usize,
}

#[derive(Clone)]
pub(super) struct Map {
    sections: Vec<Section>,
    newline: &'static str,
}

/// A line without its comment. In a title, two slashes are text.
fn content<'a>(section: &str, line: &'a str) -> &'a str {
    match line.find("//") {
        Some(at) if section != METADATA || line[..at].trim().is_empty() => line[..at].trim(),
        _ => line.trim(),
    }
}

fn key_of(line: &str) -> Option<&str> {
    line.split_once(':').map(|(key, _)| key.trim())
}

impl Map {
    pub fn parse(text: &str) -> Self {
        let mut sections = vec![Section { name: String::new(), lines: Vec::new(), first_line: 1 }];
        for (number, line) in (1..).zip(text.split(if text.contains('\n') { '\n' } else { '\r' })) {
            if let Some(name) =
                content("", line).strip_prefix('[').and_then(|rest| rest.strip_suffix(']'))
            {
                sections.push(Section {
                    name: name.to_owned(),
                    lines: Vec::new(),
                    first_line: number,
                });
            }
            if let Some(section) = sections.last_mut() {
                section.lines.push(line.trim_end_matches('\r').to_owned());
            }
        }
        Self { sections, newline: if text.contains("\r\n") { "\r\n" } else { "\n" } }
    }

    /// Only the sections before the events, which is quick however long the map is.
    pub fn parse_head(text: &str) -> Self {
        Self::parse(text.split_once("\n[Events]").map_or(text, |(head, _)| head))
    }

    pub fn blank() -> Self {
        Self::parse(concat!(
            "osu file format v14\n\n[General]\nAudioFilename: \nAudioLeadIn: 0\nPreviewTime: -1\nMode: 3\n\n",
            "[Metadata]\nTitle:\nTitleUnicode:\nArtist:\nArtistUnicode:\nCreator:\nVersion:\n\n",
            "[Difficulty]\nHPDrainRate:7\nCircleSize:4\nOverallDifficulty:7\nApproachRate:5\n",
            "SliderMultiplier:1.4\nSliderTickRate:1\n\n[Events]\n\n[TimingPoints]\n\n[HitObjects]\n",
        ))
    }

    /// How much later than written the game plays every time, in milliseconds.
    pub fn lateness_ms(&self) -> f64 {
        let version = self.sections[0]
            .lines
            .iter()
            .find_map(|line| number(content("", line).strip_prefix(MAP_SIGNATURE)?));
        if version.is_some_and(|version| version < 5.0) { 24.0 } else { 0.0 }
    }

    /// Whether the text stops in the line of this number, with no line end after it.
    pub fn ends_in_line(&self, number: usize) -> bool {
        self.sections.last().is_some_and(|last| last.first_line + last.lines.len() - 1 == number)
    }

    pub fn has(&self, section: &str) -> bool {
        self.sections.iter().any(|own| own.name == section)
    }

    /// The lines that say something, each with its number.
    pub fn entries<'a>(&'a self, section: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
        let sections = self.sections.iter().filter(move |own| own.name == section);
        let lines = sections.flat_map(|own| (own.first_line..).zip(&own.lines).skip(1));
        lines
            .map(move |(number, line)| (number, content(section, line)))
            .filter(|(_, line)| !line.is_empty())
    }

    pub fn value<'a>(&'a self, section: &'a str, key: &str) -> &'a str {
        let pairs = self.entries(section).filter_map(|(_, line)| line.split_once(':'));
        pairs.filter(|(own, _)| own.trim() == key).last().map_or("", |(_, value)| value.trim())
    }

    fn section_mut(&mut self, name: &str) -> &mut Vec<String> {
        let index = self.sections.iter().rposition(|own| own.name == name).unwrap_or_else(|| {
            let later = |own: &Section| {
                SECTIONS.iter().skip_while(|known| **known != name).any(|known| *known == own.name)
            };
            let index = self.sections.iter().position(later).unwrap_or(self.sections.len());
            self.sections.insert(
                index,
                Section {
                    name: name.to_owned(),
                    lines: vec![format!("[{name}]"), String::new()],
                    first_line: 0,
                },
            );
            index
        });
        &mut self.sections[index].lines
    }

    /// Leaves a line that says this already as it is.
    pub fn set_value(&mut self, section: &str, key: &str, value: &str) {
        let value = value.replace(char::is_control, " ");
        if self.value(section, key) == value.trim() {
            return;
        }
        let text =
            format!("{key}:{}{value}", if [GENERAL, EDITOR].contains(&section) { " " } else { "" });
        let lines = self.section_mut(section);
        match lines.iter().rposition(|line| key_of(line) == Some(key)) {
            Some(index) => lines[index] = text,
            None => lines.insert(end_of(lines), text),
        }
    }

    /// Gives each entry of the section another text. Its comment and its space stay.
    pub fn change_entries(&mut self, section: &str, change: impl Fn(&str) -> String) {
        for own in self.sections.iter_mut().filter(|own| own.name == section) {
            for line in &mut own.lines[1..] {
                let old = content(section, line);
                if !old.is_empty() {
                    *line = line.replacen(old, &change(old), 1);
                }
            }
        }
    }

    /// Puts `new` in place of the section's entries that `is_replaced` picks. The others stay.
    pub fn replace_entries(
        &mut self,
        section: &str,
        is_replaced: impl Fn(&str) -> bool,
        new: Vec<String>,
    ) {
        let goes = |line: &String| !line.starts_with('[') && is_replaced(content(section, line));
        if self.entries(section).map(|(_, line)| line).filter(|line| is_replaced(line)).eq(&new) {
            return;
        }
        let lines = self.section_mut(section);
        let place = lines.iter().position(goes).unwrap_or(end_of(lines));
        for own in self.sections.iter_mut().filter(|own| own.name == section) {
            own.lines.retain(|line| !goes(line));
        }
        self.section_mut(section).splice(place..place, new);
    }
}

/// The place after the last line that is not blank.
fn end_of(lines: &[String]) -> usize {
    lines.iter().rposition(|line| !line.trim().is_empty()).map_or(0, |last| last + 1)
}

impl fmt::Display for Map {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<&str> =
            self.sections.iter().flat_map(|section| &section.lines).map(String::as_str).collect();
        out.write_str(&lines.join(self.newline))
    }
}

/// A line to write.
pub(super) struct Placed {
    pub time_ms: f64,
    /// Where the imported map had it, if it is still at its time.
    pub old_place: Option<usize>,
    pub text: String,
}

/// The lines that were there in the order that they had, with the others among them by time.
pub(super) fn in_order(lines: Vec<Placed>) -> Vec<String> {
    let (mut old, mut new): (Vec<_>, Vec<_>) =
        lines.into_iter().partition(|line| line.old_place.is_some());
    old.sort_by_key(|line| line.old_place);
    new.sort_by(|a, b| a.time_ms.total_cmp(&b.time_ms));
    let mut new = new.into_iter().peekable();
    let mut texts = Vec::new();
    for line in old {
        texts.extend(
            std::iter::from_fn(|| new.next_if(|next| next.time_ms < line.time_ms))
                .map(|next| next.text),
        );
        texts.push(line.text);
    }
    texts.extend(new.map(|line| line.text));
    texts
}

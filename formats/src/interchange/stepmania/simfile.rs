//! A simfile's text as a song and its charts.

use std::fmt;

use super::tags::{self, Block, Tag};
use crate::interchange::Format;
use crate::model::SourceFile;

/// The parts of an `.sm` chart before its rows, by the names that `.ssc` gives them.
const HEAD: [&str; 5] = ["STEPSTYPE", "DESCRIPTION", "DIFFICULTY", "METER", "RADARVALUES"];
pub(super) const NOTES: &str = "NOTES";

/// The three ways in which the game reads timing tags.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Syntax {
    /// Negative stops and tempos are warps. There is one timing, and there are no other gimmicks.
    Sm,
    /// Below version 0.7. A warp gives its end, and there is one timing.
    OldSsc,
    Ssc,
}

impl Syntax {
    pub fn described(self) -> &'static str {
        if self == Self::Sm { "an .sm" } else { "an .ssc" }
    }
}

pub(super) struct Simfile {
    pub song: Block,
    /// Each has a [`NOTES`] tag that holds only its rows.
    pub charts: Vec<Block>,
    pub is_ssc: bool,
    /// The lines of the charts that lack a part.
    pub broken_charts: Vec<usize>,
    tail: String,
}

impl Simfile {
    pub fn parse(text: &str, name: &str) -> Self {
        let (tags, tail) = tags::parse(text);
        let has = |wanted: &str| tags.iter().any(|tag| tag.name == wanted);
        let has_no_chart = !has(NOTES) && !has("NOTES2");
        let is_ssc = has("NOTEDATA") || (has_no_chart && name.to_lowercase().ends_with(".ssc"));
        let mut file = Self {
            song: Block::default(),
            charts: Vec::new(),
            is_ssc,
            broken_charts: Vec::new(),
            tail,
        };
        for mut tag in tags {
            tag.charts_before = file.charts.len();
            if tag.name == "NOTES2" {
                NOTES.clone_into(&mut tag.name);
            }
            let open_chart = if is_ssc { file.charts.last_mut() } else { None };
            match (tag.name.as_str(), open_chart) {
                ("NOTEDATA", _) => file.charts.push(Block(vec![tag])),
                (_, Some(chart)) => chart.0.push(tag),
                (NOTES, None) => match chart_of(&tag) {
                    Some(chart) => file.charts.push(chart),
                    None => {
                        file.broken_charts.push(tag.line);
                        file.song.0.push(tag);
                    }
                },
                _ => file.song.0.push(tag),
            }
        }
        file.set_aside_charts_without_rows();
        file
    }

    /// They are no charts to the game. Their text stays, in front of what follows it.
    fn set_aside_charts_without_rows(&mut self) {
        let mut text = String::new();
        for mut chart in std::mem::take(&mut self.charts) {
            if chart.tag(NOTES).is_none() {
                text += &chart.to_string();
                continue;
            }
            chart.0[0].opening.insert_str(0, &std::mem::take(&mut text));
            self.charts.push(chart);
        }
        self.tail.insert_str(0, &text);
    }

    /// Lays the song's tags out for one of the two formats. The charts are the caller's.
    pub fn convert_to(&mut self, is_ssc: bool) {
        if self.is_ssc != is_ssc {
            self.is_ssc = is_ssc;
            self.tail = tags::parse(&self.tail).1;
            for tag in &mut self.song.0 {
                tag.charts_before = 0;
            }
        }
    }

    pub fn syntax(&self) -> Syntax {
        match self.song.number("VERSION") {
            _ if !self.is_ssc => Syntax::Sm,
            Some(version) if version < 0.7 => Syntax::OldSsc,
            _ => Syntax::Ssc,
        }
    }

    pub fn blank(is_ssc: bool) -> Self {
        let version = if is_ssc { "#VERSION:0.83;\n" } else { "" };
        let song =
            "#TITLE:;\n#ARTIST:;\n#MUSIC:;\n#OFFSET:0.000;\n#SELECTABLE:YES;\n#BPMS:;\n#STOPS:;\n";
        Self { is_ssc, ..Self::parse(&format!("{version}{song}"), "") }
    }

    pub fn blank_chart(is_ssc: bool) -> Block {
        let text = if is_ssc {
            "\n\n#NOTEDATA:;\n#STEPSTYPE:;\n#DESCRIPTION:;\n#DIFFICULTY:Edit;\n#METER:1;\n#NOTES:\n;"
        } else {
            "\n\n#NOTES:\n     :\n     :\n     Edit:\n     1:\n     0,0,0,0,0:\n;"
        };
        Self::parse(text, "").charts.pop().unwrap_or_default()
    }
}

pub(in crate::interchange) fn format_of(file: &SourceFile) -> Format {
    if Simfile::parse(&file.text, &file.name).is_ssc { Format::Ssc } else { Format::Sm }
}

/// The six parts of an `.sm` chart, as tags that write themselves back with colons between them.
fn chart_of(tag: &Tag) -> Option<Block> {
    let parts = tags::split(&tag.raw, ':');
    let rows = parts.get(HEAD.len()..).filter(|rows| !rows.is_empty())?.join(":");
    let part = |name: &str, raw: &str, closing: &str| Tag {
        name: name.to_owned(),
        opening: String::new(),
        raw: raw.to_owned(),
        closing: closing.to_owned(),
        line: tag.line,
        charts_before: 0,
    };
    let mut block: Vec<Tag> =
        HEAD.iter().zip(&parts).map(|(name, raw)| part(name, raw, ":")).collect();
    block[0].opening.clone_from(&tag.opening);
    block.push(part(NOTES, &rows, &tag.closing));
    Some(Block(block))
}

impl fmt::Display for Simfile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for place in 0..=self.charts.len() {
            for tag in &self.song.0 {
                if tag.charts_before.min(self.charts.len()) == place {
                    tag.fmt(out)?;
                }
            }
            if let Some(chart) = self.charts.get(place) {
                chart.fmt(out)?;
            }
        }
        out.write_str(&self.tail)
    }
}

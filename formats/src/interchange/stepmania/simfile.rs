//! A simfile's text as a song and its charts.

use std::fmt;

use super::tags::{self, Block, Tag};

/// The parts of an `.sm` chart before its rows, by the names that `.ssc` gives them.
const HEAD: [&str; 5] = ["STEPSTYPE", "DESCRIPTION", "DIFFICULTY", "METER", "RADARVALUES"];
pub(super) const NOTES: &str = "NOTES";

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
            if tag.name == "NOTES2" {
                NOTES.clone_into(&mut tag.name);
            }
            match (tag.name.as_str(), file.charts.last_mut().filter(|_| is_ssc)) {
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
        file.charts.retain(|chart| chart.tag(NOTES).is_some());
        file
    }

    pub fn blank(is_ssc: bool) -> Self {
        let version = if is_ssc { "#VERSION:0.83;\n" } else { "" };
        let song =
            "#TITLE:;\n#ARTIST:;\n#MUSIC:;\n#OFFSET:0.000;\n#SELECTABLE:YES;\n#BPMS:;\n#STOPS:;\n";
        Self { is_ssc, ..Self::parse(&format!("{version}{song}"), "") }
    }

    pub fn blank_chart(is_ssc: bool) -> Block {
        let text = match is_ssc {
            true => {
                "\n\n#NOTEDATA:;\n#STEPSTYPE:;\n#DESCRIPTION:;\n#DIFFICULTY:Edit;\n#METER:1;\n#NOTES:\n;"
            }
            false => "\n\n#NOTES:\n     :\n     :\n     Edit:\n     1:\n     0,0,0,0,0:\n;",
        };
        Self::parse(text, "").charts.pop().unwrap_or_default()
    }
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
    };
    let mut block: Vec<Tag> =
        HEAD.iter().zip(&parts).map(|(name, raw)| part(name, raw, ":")).collect();
    block[0].opening.clone_from(&tag.opening);
    block.push(part(NOTES, &rows, &tag.closing));
    Some(Block(block))
}

impl fmt::Display for Simfile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.song.fmt(out)?;
        self.charts.iter().try_for_each(|chart| chart.fmt(out))?;
        out.write_str(&self.tail)
    }
}

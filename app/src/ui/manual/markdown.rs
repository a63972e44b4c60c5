//! As much of Markdown as the manual uses.

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Span {
    pub text: String,
    pub is_strong: bool,
    pub is_code: bool,
    pub link: Option<String>,
}

pub(super) type Line = Vec<Span>;

#[derive(Debug, PartialEq)]
pub(super) enum Block {
    Heading {
        is_title: bool,
        text: String,
    },
    Paragraph(Line),
    /// With its bullet or its number.
    Item(String, Line),
    Code(String),
    /// The first row has the headings.
    Table(Vec<Vec<Line>>),
    Picture {
        file: String,
        description: String,
    },
}

pub(super) fn joined(line: &[Span]) -> String {
    line.iter().map(|span| span.text.as_str()).collect()
}

impl Block {
    pub fn heading(&self) -> Option<&str> {
        if let Self::Heading { text, .. } = self { Some(text) } else { None }
    }

    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        let lines: Vec<&Line> = match self {
            Self::Paragraph(line) | Self::Item(_, line) => vec![line],
            Self::Table(rows) => rows.iter().flatten().collect(),
            _ => Vec::new(),
        };
        lines.into_iter().flatten()
    }

    pub fn plain_text(&self) -> String {
        match self {
            Self::Heading { text, .. } | Self::Code(text) => format!("{text} "),
            _ => self.spans().flat_map(|span| [span.text.as_str(), " "]).collect(),
        }
    }
}

pub(super) fn parse(text: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut line = Line::new();
    let mut style = Span::default();
    let mut rows: Vec<Vec<Line>> = Vec::new();
    let mut item_number = None;
    for event in Parser::new_ext(text, Options::ENABLE_TABLES) {
        match event {
            Event::Text(text) => line.push(Span { text: text.to_string(), ..style.clone() }),
            Event::Code(text) => {
                line.push(Span { text: text.to_string(), is_code: true, ..style.clone() })
            }
            Event::SoftBreak => line.push(Span { text: " ".to_owned(), ..style.clone() }),
            Event::Start(Tag::Strong) => style.is_strong = true,
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                style.link = Some(dest_url.to_string());
            }
            Event::Start(Tag::List(first)) => item_number = first,
            Event::Start(Tag::TableHead | Tag::TableRow) => rows.push(Vec::new()),
            Event::End(TagEnd::Strong) => style.is_strong = false,
            Event::End(TagEnd::Link) => style.link = None,
            Event::End(TagEnd::Table) => blocks.push(Block::Table(std::mem::take(&mut rows))),
            Event::End(TagEnd::TableCell) => {
                if let Some(row) = rows.last_mut() {
                    row.push(std::mem::take(&mut line));
                }
            }
            Event::End(end) if !line.is_empty() => {
                let line = std::mem::take(&mut line);
                blocks.push(match end {
                    TagEnd::Heading(level) => {
                        Block::Heading { is_title: level == HeadingLevel::H1, text: joined(&line) }
                    }
                    TagEnd::CodeBlock => Block::Code(joined(&line).trim_end().to_owned()),
                    TagEnd::Image => Block::Picture {
                        file: style.link.take().unwrap_or_default(),
                        description: joined(&line),
                    },
                    TagEnd::Item => {
                        let mark =
                            item_number.map_or("•".to_owned(), |number| format!("{number}."));
                        item_number = item_number.map(|number| number + 1);
                        Block::Item(mark, line)
                    }
                    _ => Block::Paragraph(line),
                });
            }
            _ => {}
        }
    }
    blocks
}

#[test]
fn lists_count_and_a_cell_keeps_its_link() {
    let blocks = parse("# A `b`\n\n3. x\n4. y\n\n| h |\n|---|\n| [c](d.md) |\n\n![e](f.png)\n");
    assert_eq!(blocks[0].heading(), Some("A b"));
    assert!(matches!(&blocks[2], Block::Item(mark, line) if mark == "4." && joined(line) == "y"));
    assert_eq!(blocks[3].spans().nth(1).unwrap().link.as_deref(), Some("d.md"));
    assert_eq!(blocks[4..], [Block::Picture { file: "f.png".into(), description: "e".into() }]);
}

//! `#NAME:value;`, with `//` comments and `\` escapes, kept letter for letter.

use std::fmt;

#[derive(Clone, Debug, Default)]
pub(super) struct Tag {
    /// In capitals.
    pub name: String,
    /// All that comes before the value: blank lines, comments and `#NAME:`.
    pub opening: String,
    /// The value as written.
    pub raw: String,
    /// Empty where the semicolon was forgotten.
    pub closing: String,
    pub line: usize,
    /// In an `.sm`, a tag of the song can stand after some of the charts.
    pub charts_before: usize,
}

impl Tag {
    pub fn text(&self) -> String {
        plain(&self.raw).trim().to_owned()
    }

    /// Replaces the value, and leaves the space around it.
    pub fn set_raw(&mut self, raw: &str) {
        let before = &self.raw[..self.raw.len() - self.raw.trim_start().len()];
        let after = if self.closing.is_empty() {
            &self.raw[self.raw.trim_end().len().max(before.len())..]
        } else {
            ""
        };
        self.raw = format!("{before}{raw}{after}");
    }
}

impl fmt::Display for Tag {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}{}{}", self.opening, self.raw, self.closing)
    }
}

/// The letters of `raw` that are in no comment, each with its place.
fn letters(raw: &str) -> impl Iterator<Item = (usize, char)> + '_ {
    let mut rest = raw.char_indices().peekable();
    std::iter::from_fn(move || {
        let (at, letter) = rest.next()?;
        if raw[at..].starts_with("//") {
            return rest.find(|(_, letter)| *letter == '\n');
        }
        let escaped = rest.next_if(|(_, next)| letter == '\\' && !next.is_control());
        Some((at, escaped.map_or(letter, |(_, next)| next)))
    })
}

/// `raw` without its comments and escapes.
pub(super) fn plain(raw: &str) -> String {
    letters(raw).map(|(_, letter)| letter).filter(|letter| *letter != '\r').collect()
}

/// The first byte of `raw` that is wanted, in no comment and not escaped. It goes by bytes, since
/// a pack's table passes every row of every chart through it.
fn find_byte(raw: &str, is_wanted: impl Fn(usize, u8) -> bool) -> Option<usize> {
    let bytes = raw.as_bytes();
    let mut at = 0;
    while at < bytes.len() {
        match bytes[at] {
            b'/' if raw[at..].starts_with("//") => at += raw[at..].find('\n')?,
            b'\\' if raw[at + 1..].starts_with(|next: char| !next.is_control()) => at += 2,
            byte if is_wanted(at, byte) => return Some(at),
            _ => at += 1,
        }
    }
    None
}

/// The parts of `raw` between the ASCII `separator`s that count.
pub(super) fn split(mut raw: &str, separator: char) -> Vec<&str> {
    let mut parts = Vec::new();
    while let Some(end) = find_byte(raw, |_, byte| char::from(byte) == separator) {
        parts.push(&raw[..end]);
        raw = &raw[end + 1..];
    }
    parts.push(raw);
    parts
}

/// The tags, and what follows the last.
pub(super) fn parse(text: &str) -> (Vec<Tag>, String) {
    let mut tags = Vec::new();
    let mut done = 0;
    let mut line = 1;
    while let Some(hash) =
        letters(&text[done..]).find(|(_, letter)| *letter == '#').map(|(at, _)| done + at)
    {
        let body = &text[hash..];
        // A forgotten semicolon is made up for where a line starts a new tag.
        let ends = |at: usize, byte: u8| match byte {
            b';' => true,
            b'\n' => {
                let mut line = body.as_bytes()[at + 1..].iter();
                line.find(|byte| !matches!(byte, b' ' | b'\t')) == Some(&b'#')
            }
            _ => false,
        };
        let (end, closing) = match find_byte(body, ends) {
            Some(at) if body[at..].starts_with(';') => (at, ";"),
            Some(at) => (body[..at].trim_end_matches('\r').len(), ""),
            None => (body.len(), ""),
        };
        let value = body[..end].find(':').map_or(end, |colon| colon + 1);
        line += text[done..hash].matches('\n').count();
        tags.push(Tag {
            name: body[..value]
                .matches(|letter: char| !letter.is_whitespace() && !"#:".contains(letter))
                .collect::<String>()
                .to_ascii_uppercase(),
            opening: text[done..hash + value].to_owned(),
            raw: body[value..end].to_owned(),
            closing: closing.to_owned(),
            line,
            charts_before: 0,
        });
        line += body[..end].matches('\n').count();
        done = hash + end + closing.len();
    }
    (tags, text[done..].to_owned())
}

/// `text` as it must be written to stay one value.
pub(super) fn escaped(text: &str) -> String {
    let escape = |letter: char| {
        [
            "\\:;#/".contains(letter).then_some('\\'),
            Some(if letter.is_control() { ' ' } else { letter }),
        ]
    };
    text.chars().flat_map(escape).flatten().collect()
}

/// The tags of a song or of one chart, in their order.
#[derive(Clone, Debug, Default)]
pub(super) struct Block(pub Vec<Tag>);

impl Block {
    /// Of two with one name, the game takes the later.
    pub fn tag(&self, name: &str) -> Option<&Tag> {
        self.0.iter().rfind(|tag| tag.name == name)
    }

    pub fn text(&self, name: &str) -> String {
        self.tag(name).map(Tag::text).unwrap_or_default()
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.text(name).parse().ok().filter(|value: &f64| value.is_finite())
    }

    pub fn set_raw(&mut self, name: &str, raw: &str) {
        match self.0.iter_mut().rfind(|tag| tag.name == name) {
            Some(tag) => tag.set_raw(raw),
            None => self.0.push(Tag {
                name: name.to_owned(),
                opening: format!("\n#{name}:"),
                raw: raw.to_owned(),
                closing: ";".to_owned(),
                ..Tag::default()
            }),
        }
    }

    /// Leaves a tag that says this already as it is.
    pub fn set_text(&mut self, name: &str, text: &str) {
        if self.text(name) != text.trim() {
            self.set_raw(name, &escaped(text));
        }
    }

    /// The same for seconds, which count as equal within `tolerance`.
    pub fn set_number(&mut self, name: &str, value: f64, tolerance: f64) {
        if self.number(name).is_none_or(|old| (old - value).abs() > tolerance) {
            self.set_raw(name, &number_text(value));
        }
    }

    pub fn remove(&mut self, names: &[&str]) {
        self.0.retain(|tag| !names.contains(&tag.name.as_str()));
    }
}

impl fmt::Display for Block {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|tag| tag.fmt(out))
    }
}

/// With three decimals, or up to six if they are needed.
pub(super) fn number_text(value: f64) -> String {
    let text = format!("{:.6}", (value * 1e6).round() / 1e6 + 0.0);
    text[..text.trim_end_matches('0').len().max(text.len() - 3)].to_owned()
}

#[test]
fn any_title_stays_one_value_and_a_missing_semicolon_is_forgiven() {
    let title = "#1; a:b // c\\";
    let text = format!("#title:{}; // #a note\r\n#BPMS:0=120\r\n#NOTES:", escaped(title));
    let (tags, tail) = parse(&text);
    let read: Vec<_> = tags.iter().map(|tag| (tag.name.as_str(), tag.text(), tag.line)).collect();
    assert_eq!(
        read,
        [
            ("TITLE", title.to_owned(), 1),
            ("BPMS", "0=120".to_owned(), 2),
            ("NOTES", String::new(), 3)
        ]
    );
    assert_eq!(format!("{}{tail}", Block(tags)), text);
}

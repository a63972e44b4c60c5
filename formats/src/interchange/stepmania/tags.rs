//! `#NAME:value:value;`, with `//` comments and `\` escapes.

pub(super) struct Tag {
    /// In capitals.
    pub name: String,
    pub values: Vec<String>,
    pub line: usize,
    /// Whether the file ended inside it.
    pub cut_short: bool,
}

impl Tag {
    /// A title may hold a colon that nobody escaped.
    pub fn text(&self) -> String {
        self.values.join(":").trim().to_owned()
    }
}

pub(super) fn parse(text: &str) -> Vec<Tag> {
    let (mut tags, mut open) = (Vec::new(), None::<Tag>);
    let lines = if text.contains('\n') { text.split('\n') } else { text.split('\r') };
    for (index, line) in lines.enumerate() {
        // A forgotten semicolon is made up for where a line starts a new tag.
        if line.trim_start().starts_with('#') {
            tags.extend(open.take());
        }
        let mut letters = line.trim_end_matches('\r').chars().peekable();
        while let Some(letter) = letters.next() {
            match (letter, &mut open) {
                ('/', _) if letters.peek() == Some(&'/') => break,
                ('#', None) => {
                    open = Some(Tag {
                        name: String::new(),
                        values: Vec::new(),
                        line: index + 1,
                        cut_short: false,
                    })
                }
                (_, None) => {}
                (';', Some(_)) => tags.extend(open.take()),
                (':', Some(tag)) => tag.values.push(String::new()),
                (_, Some(tag)) => {
                    let letter =
                        if letter == '\\' { letters.next().unwrap_or(letter) } else { letter };
                    match tag.values.last_mut() {
                        Some(value) => value.push(letter),
                        None => tag.name.extend(
                            Some(letter.to_ascii_uppercase())
                                .filter(|letter| !letter.is_whitespace()),
                        ),
                    }
                }
            }
        }
        open.iter_mut().filter_map(|tag| tag.values.last_mut()).for_each(|value| value.push('\n'));
    }
    tags.extend(open.map(|tag| Tag { cut_short: true, ..tag }));
    tags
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_title_stays_one_value_and_a_missing_semicolon_is_forgiven() {
        let title = "#1; a:b // c\\";
        let tags = parse(&format!("#title:{}; // note\r\n#BPMS:0=120\r\n#NOTES:", escaped(title)));
        let read: Vec<_> =
            tags.iter().map(|tag| (tag.name.as_str(), tag.text(), tag.cut_short)).collect();
        assert_eq!(
            read,
            [
                ("TITLE", title.to_owned(), false),
                ("BPMS", "0=120".to_owned(), false),
                ("NOTES", String::new(), true)
            ]
        );
    }
}

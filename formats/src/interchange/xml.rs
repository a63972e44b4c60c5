//! Parsing XML within the limits.

use std::path::Path;

use roxmltree::{Document, Node, ParsingOptions};

use crate::{Error, limits};

/// `what` names the kind of file, for the error.
pub(super) fn parse<'a>(xml: &'a str, path: &Path, what: &str) -> Result<Document<'a>, Error> {
    if nests_too_deeply(xml) {
        return Err(Error::limit(path, format!("{} levels of nesting", limits::NESTING)));
    }
    // A document type is refused, so no entity is ever loaded or expanded.
    let options =
        ParsingOptions { nodes_limit: 4 * limits::ROWS as u32, ..ParsingOptions::default() };
    Document::parse_with_options(xml.trim_start(), options)
        .map_err(|error| Error::malformed(path, format!("is not a whole {what}: {error}")))
}

pub(super) fn children<'a>(
    node: Node<'a, 'a>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

/// As an attribute's value or an element's text.
pub(super) fn escaped(text: &str) -> String {
    let plain =
        text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    plain.replace(
        |letter: char| letter.is_control() || matches!(letter, '\u{FFFE}' | '\u{FFFF}'),
        " ",
    )
}

/// Whether elements nest past the limit. The parser recurses, so this is found out before it runs.
fn nests_too_deeply(xml: &str) -> bool {
    let mut depth = 0_usize;
    xml.split('<').skip(1).any(|tag| {
        let mut quote = None;
        let ends = |letter: char| {
            quote = if quote == Some(letter) {
                None
            } else {
                quote.or(Some(letter).filter(|letter| "\"'".contains(*letter)))
            };
            letter == '>' && quote.is_none()
        };
        let opens = !tag.starts_with(['/', '?', '!'])
            && !tag.split(ends).next().is_some_and(|inside| inside.ends_with('/'));
        depth = (depth + usize::from(opens)).saturating_sub(tag.starts_with('/').into());
        depth > limits::NESTING
    })
}

//! From a file's bytes to text that a strict JSON parser accepts.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{Error, limits};

/// The file's JSON with trailing commas and comments blanked, so that places stay as they were.
pub fn read(path: &Path) -> Result<String, Error> {
    let too_large =
        || Error::limit(path, format!("{} MiB for a text file", limits::TEXT_BYTES >> 20));
    let metadata = std::fs::metadata(path).map_err(Error::io(path))?;
    if !metadata.is_file() {
        return Err(Error::malformed(path, "is not a file"));
    }
    if metadata.len() > limits::TEXT_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)
        .and_then(|file| file.take(limits::TEXT_BYTES).read_to_end(&mut bytes))
        .map_err(Error::io(path))?;
    let text = decode(&bytes).map_err(|cause| Error::malformed(path, cause))?;
    drop(bytes);
    relax(text).ok_or_else(|| Error::limit(path, format!("{} levels of nesting", limits::NESTING)))
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        // JSON begins with ASCII, so a zero beside it gives away UTF-16 that has no mark.
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if damaged {
        let line = text.split('\u{FFFD}').next().unwrap_or_default().matches('\n').count() + 1;
        let name = encoding.name();
        return Err(format!("line {line} is not {name} text; save the file as UTF-8"));
    }
    // Editors leave these behind: a second mark, DOS's end-of-file byte, padding.
    Ok(text.trim_start_matches('\u{FEFF}').trim_end_matches(['\0', '\u{1A}']).to_owned())
}

/// `None` when the text nests too deeply.
fn relax(text: String) -> Option<String> {
    let mut bytes = text.into_bytes();
    let (mut at, mut depth, mut comma) = (0, 0_usize, None);
    while let Some(rest) = bytes.get(at..).filter(|rest| !rest.is_empty()) {
        let until = |end: &[u8]| rest.windows(end.len()).position(|window| window == end);
        let blank = match rest {
            [b'/', b'/', ..] => until(b"\n").unwrap_or(rest.len()),
            [b'/', b'*', ..] => until(b"*/").map_or(0, |found| found + 2),
            [0xC2, 0xA0, ..] => 2,
            _ => 0,
        };
        if blank > 0 {
            bytes[at..at + blank].iter_mut().filter(|byte| **byte != b'\n').for_each(|b| *b = b' ');
            at += blank;
            continue;
        }
        let byte = rest[0];
        match byte {
            b'"' => at += string_length(rest) - 1,
            b'[' | b'{' => depth += 1,
            b']' | b'}' => {
                depth = depth.saturating_sub(1);
                if let Some(comma) = comma {
                    bytes[comma] = b' ';
                }
            }
            _ => {}
        }
        if depth > limits::NESTING {
            return None;
        }
        if !byte.is_ascii_whitespace() {
            comma = (byte == b',').then_some(at);
        }
        at += 1;
    }
    String::from_utf8(bytes).ok()
}

/// The bytes of the string that `text` begins with, both quotes included.
fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(byte) = text.get(at) {
        match byte {
            b'"' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    text.len()
}

/// Finds the lines of slices of one text, asked in order, in one pass.
pub struct Lines<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0, line: 1 }
    }

    pub fn of(&mut self, slice: &str) -> usize {
        let offset = slice.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        if let Some(passed) = self.text.get(self.offset..offset) {
            self.line += passed.matches('\n').count();
            self.offset = offset;
        }
        self.line
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn trailing_commas_and_comments_go_but_strings_stay() {
        let text = "{\"a\": [1, /* two */ ], // é\n\"b\": \",] // \\\",}\",\n}";
        let value: serde_json::Value = serde_json::from_str(&relax(text.into()).unwrap()).unwrap();
        assert_eq!(value, serde_json::json!({"a": [1], "b": ",] // \",}"}));
    }

    #[test]
    fn nesting_stops_at_the_limit() {
        assert!(relax("[".repeat(64)).is_some());
        assert!(relax("[".repeat(65)).is_none());
    }

    #[test]
    fn a_legacy_code_page_is_refused_with_its_line() {
        assert_eq!(
            decode(b"{\n\"caf\xE9\"}").unwrap_err(),
            "line 2 is not UTF-8 text; save the file as UTF-8"
        );
        assert_eq!(decode(b"\0{\0}").unwrap(), "{}");
    }
}

//! From a file's bytes to text that a strict JSON parser accepts.

use std::path::Path;

use crate::text::{decode_unicode, read_up_to, too_large};
use crate::{Error, limits};

/// More than a line of ours takes, unless its note holds long texts.
const BYTES_PER_ROW: u64 = 256;

/// A working file may pass the limit for text as far as its rows need, so that a project of the
/// most rows can be opened.
pub fn require_size(bytes: &[u8], path: &Path) -> Result<(), Error> {
    let length = bytes.len() as u64;
    let lines = || bytes.iter().filter(|byte| **byte == b'\n').count().min(limits::ROWS) as u64;
    if length <= limits::TEXT_BYTES || length <= lines() * BYTES_PER_ROW {
        Ok(())
    } else {
        Err(too_large(path))
    }
}

/// The first line that git has marked. No JSON can have one, since its strings hold no line ends.
fn conflict_line(text: &str) -> Option<usize> {
    let is_marker = |line: &str| {
        ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|marker| line.starts_with(marker))
    };
    text.lines().position(is_marker).map(|index| index + 1)
}

/// The file's JSON with trailing commas and comments blanked, so that places stay as they were.
pub fn read(path: &Path) -> Result<String, Error> {
    from_bytes(read_up_to(path, limits::ROWS as u64 * BYTES_PER_ROW)?, path)
}

/// The same for what `path` once held.
pub fn from_bytes(bytes: Vec<u8>, path: &Path) -> Result<String, Error> {
    require_size(&bytes, path)?;
    let text = decode_unicode(&bytes).map_err(|cause| Error::malformed(path, cause))?;
    drop(bytes);
    let too_deep = || Error::limit(path, format!("{} levels of nesting", limits::NESTING));
    let text = relax(text).ok_or_else(too_deep)?;
    match conflict_line(&text) {
        None => Ok(text),
        Some(line) => {
            let mend = "keep one side and delete the marker lines, or abort the merge";
            Err(Error::malformed(path, format!("line {line} marks a merge conflict; {mend}")))
        }
    }
}

/// `None` when the text nests too deeply.
pub fn relax(text: String) -> Option<String> {
    let mut bytes = text.into_bytes();
    let mut at = 0;
    let mut depth = 0_usize;
    let mut comma = None;
    while let Some(rest) = bytes.get(at..).filter(|rest| !rest.is_empty()) {
        let until = |end: &[u8]| rest.windows(end.len()).position(|window| window == end);
        let blank = match rest {
            [b'/', b'/', ..] => until(b"\n").unwrap_or(rest.len()),
            [b'/', b'*', ..] => until(b"*/").map_or(0, |found| found + 2),
            [0xC2, 0xA0, ..] => 2,
            _ => 0,
        };
        if blank > 0 {
            for b in bytes[at..at + blank].iter_mut().filter(|byte| **byte != b'\n') {
                *b = b' ';
            }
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
    fn only_rows_earn_room_past_the_limit_for_text() {
        let row = [[b' '; 166].as_slice(), b"\n"].concat();
        assert!(require_size(&row.repeat(limits::ROWS), Path::new("a")).is_ok());
        assert!(require_size(&vec![b' '; 257 << 20], Path::new("a")).is_err());
    }

    #[test]
    fn nesting_stops_at_the_limit() {
        assert!(relax("[".repeat(64)).is_some());
        assert!(relax("[".repeat(65)).is_none());
    }
}

//! Writing a changed text the way that its file was saved.

use std::time::{Duration, Instant};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use similar::{Algorithm, DiffOp, capture_diff_slices_deadline};

use super::{decode_any, unicode_encoding};

/// After this long, the lines that are still unmatched count as changed.
const LONGEST_DIFF: Duration = Duration::from_secs(2);

pub(crate) struct Rewritten {
    pub bytes: Vec<u8>,
    /// The code page that could not hold the text, which is now UTF-8.
    pub outgrown: Option<&'static str>,
}

/// A line without its end, and that end. The last line may have none.
#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    end: &'static str,
}

fn lines_of(text: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    for line in text.split_inclusive(line_break_of(text)) {
        let end = ["\r\n", "\n", "\r"].into_iter().find(|end| line.ends_with(end)).unwrap_or("");
        lines.push(Line { text: &line[..line.len() - end.len()], end });
    }
    lines
}

fn line_break_of(text: &str) -> char {
    if text.contains('\n') { '\n' } else { '\r' }
}

/// What a diff compares: the text, and whether anything ends it.
fn keys<'a>(lines: &[Line<'a>]) -> Vec<(&'a str, bool)> {
    lines.iter().map(|line| (line.text, line.end.is_empty())).collect()
}

/// Whether the two differ only in their kinds of line end.
fn same_lines(a: &str, b: &str) -> bool {
    a == b || keys(&lines_of(a)) == keys(&lines_of(b))
}

fn encode(text: &str, encoding: &'static Encoding, out: &mut Vec<u8>) {
    if encoding == UTF_16LE {
        out.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
    } else if encoding == UTF_16BE {
        out.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
    } else {
        out.extend_from_slice(&encoding.encode(text).0);
    }
}

/// A file's bytes, taken apart.
struct Layout<'a> {
    encoding: &'static Encoding,
    marks: &'a [u8],
    lines: Vec<Line<'a>>,
    /// The bytes of each line, with its end.
    raw_lines: Vec<&'a [u8]>,
    /// DOS's end-of-file byte, or zeros.
    padding: &'a [u8],
}

impl<'a> Layout<'a> {
    /// `text` is what `bytes` say, in `code_page` unless they are Unicode.
    fn of(bytes: &'a [u8], text: &'a str, code_page: Option<&'static str>) -> Self {
        let code_page = code_page.and_then(|name| Encoding::for_label(name.as_bytes()));
        let mut body = bytes;
        while let Some((_, length)) = Encoding::for_bom(body) {
            body = &body[length..];
        }
        let marks = &bytes[..bytes.len() - body.len()];
        let by_mark = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
        let encoding = by_mark.or(code_page).unwrap_or(unicode_encoding(bytes).0);
        let lines = lines_of(text);
        let mut raw_lines = Vec::new();
        for line in &lines {
            let length = if encoding == UTF_16LE || encoding == UTF_16BE {
                2 * (line.text.encode_utf16().count() + line.end.len())
            } else if let Some(last) = line.end.bytes().last() {
                body.iter().position(|byte| *byte == last).map_or(body.len(), |at| at + 1)
            } else if line.text.ends_with(['\0', '\u{1A}']) {
                body.len()
            } else {
                body.iter().rposition(|byte| ![0, 0x1A].contains(byte)).map_or(0, |at| at + 1)
            };
            let (raw, rest) = body.split_at(length.min(body.len()));
            raw_lines.push(raw);
            body = rest;
        }
        Self { encoding, marks, lines, raw_lines, padding: body }
    }

    /// The end of the old line at `place`, or of the nearest one that has any.
    fn end_near(&self, place: usize) -> &'static str {
        let before = &self.lines[..(place + 1).min(self.lines.len())];
        before.iter().rev().map(|line| line.end).find(|end| !end.is_empty()).unwrap_or("\n")
    }

    /// Whether one line end and the encoding give every line its bytes, so that no diff is needed.
    fn is_uniform(&self) -> bool {
        let mut bytes = Vec::new();
        self.lines.iter().zip(&self.raw_lines).all(|(line, raw)| {
            bytes.clear();
            self.write_line(*line, 0, self.encoding, &mut bytes);
            bytes == *raw
        })
    }

    fn write_line(&self, line: Line<'_>, near: usize, to: &'static Encoding, out: &mut Vec<u8>) {
        encode(line.text, to, out);
        if !line.end.is_empty() {
            encode(self.end_near(near), to, out);
        }
    }

    /// In the file's own encoding, or else as plain UTF-8.
    fn write(&self, new: &[Line<'_>], changes: &[DiffOp], is_own_encoding: bool) -> Vec<u8> {
        let to = if is_own_encoding { self.encoding } else { UTF_8 };
        let mut bytes = Vec::new();
        for change in changes {
            let old = change.old_range();
            if matches!(change, DiffOp::Equal { .. }) && is_own_encoding {
                bytes.extend(self.raw_lines[old].concat());
                continue;
            }
            for (count, line) in new[change.new_range()].iter().enumerate() {
                let near = (old.start + count).min(old.end.saturating_sub(1));
                self.write_line(*line, near, to, &mut bytes);
            }
        }
        if is_own_encoding { [self.marks, &bytes, self.padding].concat() } else { bytes }
    }
}

/// `text` with the encoding, the byte-order mark and the line ends of the file that held `old`.
/// A line that has not changed keeps its very bytes.
pub(crate) fn rewrite(old: &[u8], text: &str) -> Rewritten {
    let (old_text, code_page) = decode_any(old);
    if old_text.is_empty() {
        return Rewritten { bytes: text.as_bytes().to_vec(), outgrown: None };
    }
    let layout = Layout::of(old, &old_text, code_page);
    let new = lines_of(text);
    let changes = if layout.is_uniform() {
        vec![DiffOp::Insert { old_index: 0, new_index: 0, new_len: new.len() }]
    } else {
        let deadline = Some(Instant::now() + LONGEST_DIFF);
        capture_diff_slices_deadline(Algorithm::Myers, &keys(&layout.lines), &keys(&new), deadline)
    };
    let bytes = layout.write(&new, &changes, true);
    // The code page may lack a letter, or the new bytes may look like another one.
    if same_lines(&decode_any(&bytes).0, text) {
        return Rewritten { bytes, outgrown: None };
    }
    Rewritten { bytes: layout.write(&new, &changes, false), outgrown: code_page }
}

#[cfg(test)]
mod tests {
    use encoding_rs::SHIFT_JIS;

    use super::*;

    fn edited(old: &[u8], from: &str, to: &str) -> Vec<u8> {
        let text = decode_any(old).0.replace("\r\n", "\n").replace('\r', "\n");
        rewrite(old, &text.replace(from, to)).bytes
    }

    #[test]
    fn only_the_changed_line_gets_other_bytes() {
        let cases: [(&[u8], &[u8]); 7] = [
            (b"a\r\nb\r\nc", b"a\r\nx\r\ny\r\nc"),
            (b"a\rb\rc\r", b"a\rx\ry\rc\r"),
            (b"a\r\nb\nc\r\n", b"a\r\nx\ny\nc\r\n"),
            (b"\xEF\xBB\xBF\xEF\xBB\xBFa\nb\n\x1A", b"\xEF\xBB\xBF\xEF\xBB\xBFa\nx\ny\n\x1A"),
            (b"\xC3\xA9 \xE9\nb", b"\xC3\xA9 \xE9\nx\ny"),
            (b"\xFF\xFEa\0\r\0\n\0b\0", b"\xFF\xFEa\0\r\0\n\0x\0\r\0\n\0y\0"),
            (b"\0a\0\n\0b\0\n", b"\0a\0\n\0x\0\n\0y\0\n"),
        ];
        for (old, new) in cases {
            assert_eq!(edited(old, "q", "q"), old);
            assert_eq!(edited(old, "b", "x\ny"), new);
        }
    }

    #[test]
    fn a_code_page_stays_until_the_text_outgrows_it() {
        let old = SHIFT_JIS.encode("#TITLE:夜明けの歌;\r\n#ARTIST:;\r\n").0;
        let japanese = SHIFT_JIS.encode("#TITLE:夜明けの歌;\r\n#ARTIST:ねこ;\r\n").0;
        assert_eq!(edited(&old, ":;", ":ねこ;"), *japanese);
        let korean = rewrite(&old, "#TITLE:夜明けの歌;\n#ARTIST:새벽;\n");
        assert_eq!(korean.bytes, "#TITLE:夜明けの歌;\r\n#ARTIST:새벽;\r\n".as_bytes());
        assert_eq!(korean.outgrown, Some("Shift_JIS"));
    }
}

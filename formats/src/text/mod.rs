//! Reading text files as people save them.

mod rewrite;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(crate) use self::rewrite::rewrite;
use crate::{Error, limits};

/// All of `input`, which stands for the file at `path`, up to the limit.
pub(crate) fn read_limited(input: impl Read, path: &Path) -> Result<Vec<u8>, Error> {
    read_at_most(input, limits::TEXT_BYTES, path)
}

fn read_at_most(input: impl Read, most: u64, path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    input.take(most + 1).read_to_end(&mut bytes).map_err(Error::io(path))?;
    if bytes.len() as u64 > most { Err(too_large(path)) } else { Ok(bytes) }
}

pub(crate) fn too_large(path: &Path) -> Error {
    Error::limit(path, format!("{} MiB for a text file", limits::TEXT_BYTES >> 20))
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    read_up_to(path, limits::TEXT_BYTES)
}

pub(crate) fn read_up_to(path: &Path, most: u64) -> Result<Vec<u8>, Error> {
    match std::fs::metadata(path).map_err(Error::io(path))? {
        metadata if !metadata.is_file() => Err(Error::malformed(path, "is not a file")),
        metadata if metadata.len() > most => Err(too_large(path)),
        _ => read_at_most(File::open(path).map_err(Error::io(path))?, most, path),
    }
}

/// The form of Unicode that `bytes` would be in, and the length of its mark.
fn unicode_encoding(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        // These formats begin with ASCII, so a zero beside it gives away UTF-16 that has no mark.
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    })
}

/// UTF-8 or UTF-16, with or without a mark. The error names the first line that is neither.
pub(crate) fn decode_unicode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) = unicode_encoding(bytes);
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if damaged {
        let line = text.split('\u{FFFD}').next().unwrap_or_default().matches('\n').count() + 1;
        return Err(format!("line {line} is not {} text; save the file as UTF-8", encoding.name()));
    }
    // Editors leave these behind: a second mark, DOS's end-of-file byte, padding.
    Ok(text.trim_start_matches('\u{FEFF}').trim_end_matches(['\0', '\u{1A}']).to_owned())
}

/// UTF-8 with a few bytes pasted in from elsewhere, which are taken for Windows-1252.
fn decode_with_strays(bytes: &[u8]) -> Option<String> {
    let letters: usize = bytes
        .utf8_chunks()
        .map(|chunk| chunk.valid().chars().filter(|letter| !letter.is_ascii()).count())
        .sum();
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let of_chunk = |chunk: std::str::Utf8Chunk<'_>| {
        chunk.valid().to_owned() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0
    };
    let text =
        (letters >= strays).then(|| bytes.utf8_chunks().map(of_chunk).collect::<String>())?;
    Some(text.trim_start_matches('\u{FEFF}').to_owned())
}

/// The Japanese, Korean, Chinese, Cyrillic or Western code page that `bytes` look like.
fn guess_code_page(bytes: &[u8]) -> &'static Encoding {
    // Nearly all of a chart is ASCII, which says nothing, and the detector is slow.
    let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte));
    let bytes = &lines.filter(|line| !line.is_ascii()).collect::<Vec<_>>().concat();
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(&bytes[..bytes.len().min(1 << 20)], true);
    let guess = detector.guess(None, false);
    // A short Japanese title is often taken for Chinese or Korean. Those, read as Japanese, are
    // full of half-width kana.
    let (as_japanese, damaged) = SHIFT_JIS.decode_without_bom_handling(bytes);
    let is_japanese =
        !damaged && !as_japanese.contains(|letter| ('\u{FF61}'..='\u{FF9F}').contains(&letter));
    match guess {
        _ if !guess.is_single_byte() && is_japanese => SHIFT_JIS,
        _ if !guess.is_single_byte() || guess == encoding_rs::WINDOWS_1251 => guess,
        _ => WINDOWS_1252,
    }
}

/// Unicode, or else the code page that it looks like, with that one's name.
pub(crate) fn decode_any(bytes: &[u8]) -> (String, Option<&'static str>) {
    if let Some(text) = decode_unicode(bytes).ok().or_else(|| decode_with_strays(bytes)) {
        return (text, None);
    }
    let (text, encoding, _) = guess_code_page(bytes).decode(bytes);
    (text.into_owned(), Some(encoding.name()))
}

/// Old Macs end a line with a carriage return alone.
pub(crate) fn with_line_feeds(text: String) -> String {
    if text.contains('\n') { text } else { text.replace('\r', "\n") }
}

/// The number in `text` plus `change`, with the space and at least the decimals that it had.
pub(crate) fn shifted_number(text: &str, change: f64) -> Option<String> {
    let written = text.trim();
    let number = written.parse::<f64>().ok().filter(|number| number.is_finite())?;
    let decimals_of = |text: &str| text.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let needed = decimals_of(format!("{change:.6}").trim_end_matches('0'));
    let is_plain = !written.contains(['e', 'E']);
    let decimals = if is_plain { decimals_of(written).max(needed) } else { 9 };
    let sum = format!("{:.*}", decimals.min(30), number + change);
    let is_zero = !sum.contains(|digit| ('1'..='9').contains(&digit));
    Some(text.replacen(written, if is_zero { sum.trim_start_matches('-') } else { &sum }, 1))
}

/// A field as a number. `None` for infinity and NaN too.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shifted_number_keeps_its_spelling() {
        for (text, change, wanted) in [
            ("-0.250000", -0.009, "-0.259000"),
            ("0.1", -0.0045, "0.0955"),
            ("0.009", -0.009, "0.000"),
            (" 1000", -20.0, " 980"),
            ("1234.56789012345", 9.0, "1243.56789012345"),
        ] {
            assert_eq!(shifted_number(text, change).unwrap(), wanted);
        }
        assert_eq!(shifted_number("NaN", 1.0), None);
    }

    #[test]
    fn a_legacy_code_page_is_refused_with_its_line_or_recognised() {
        assert_eq!(
            decode_unicode(b"{\n\"caf\xE9\"}").unwrap_err(),
            "line 2 is not UTF-8 text; save the file as UTF-8"
        );
        assert_eq!(decode_unicode(b"\0{\0}").unwrap(), "{}");
        assert_eq!(decode_any(b"Caf\xC3\xA9 // \xE9").0, "Café // é");
        for (page, title) in [
            (encoding_rs::EUC_KR, "새벽의 노래를 부르며"),
            (encoding_rs::GBK, "我们一起在黎明跳舞"),
            (encoding_rs::WINDOWS_1251, "Песня на рассвете"),
        ] {
            assert_eq!(decode_any(&page.encode(title).0).0, title);
        }
        assert_eq!(decode_any(b"#TITLE:Caf\xE9 ol\xE9;").0, "#TITLE:Café olé;");
        assert_eq!(decode_any(&SHIFT_JIS.encode("#TITLE:夜明けの歌;").0).0, "#TITLE:夜明けの歌;");
    }
}

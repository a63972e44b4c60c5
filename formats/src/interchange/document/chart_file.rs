//! One chart file's bytes, and the changes that need no project.

use std::path::{Path, PathBuf};

use md5::{Digest, Md5};

use crate::interchange::listing::Summary;
use crate::interchange::{Format, osu, stepmania};
use crate::model::Milliseconds;
use crate::{Error, text};

/// A simfile or a map, as it is on the disk or is to be.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChartFile {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// The code page that the file had, if its new text did not fit that and is now UTF-8.
    pub outgrown_code_page: Option<&'static str>,
}

impl ChartFile {
    /// Up to the limit for a text file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Ok(Self { bytes: text::read_bytes(path)?, ..Self::empty(path) })
    }

    /// A file that has yet to be written.
    pub fn empty(path: &Path) -> Self {
        Self { path: path.to_owned(), bytes: Vec::new(), outgrown_code_page: None }
    }

    /// A name for its bytes, in hexadecimal.
    pub fn digest(&self) -> String {
        format!("{:x}", Md5::digest(&self.bytes))
    }

    pub(super) fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(super) fn text(&self) -> String {
        text::decode_any(&self.bytes).0
    }

    /// By its content, and by its name where that says nothing.
    pub(super) fn is_a_map(&self) -> bool {
        let head = &self.bytes[..self.bytes.len().min(4096)];
        Format::of_head(head, &self.path) == Some(Format::Osu)
    }

    /// Fails if this is a map that cannot be opened. A song can do without such a difficulty.
    pub fn check_map(&self) -> Result<(), Error> {
        if self.is_a_map() { osu::check(&self.text(), &self.path) } else { Ok(()) }
    }

    pub(super) fn summary(&self) -> Summary {
        if self.is_a_map() {
            osu::summary(&self.text())
        } else {
            stepmania::summary(&self.text(), &self.name())
        }
    }

    /// With another text. The encoding, the byte-order mark and the line ends stay.
    pub fn with_text(&self, new: &str) -> Self {
        let rewritten = text::rewrite(&self.bytes, new);
        Self {
            path: self.path.clone(),
            bytes: rewritten.bytes,
            outgrown_code_page: rewritten.outgrown,
        }
    }

    /// With every note `by` later against its audio.
    pub fn shifted(&self, by: Milliseconds) -> Result<Self, Error> {
        if !self.is_a_map() {
            return Ok(self.with_text(&stepmania::shifted(&self.text_with_line_feeds(), by)));
        }
        if by.0.fract() != 0.0 {
            let cause = "osu! keeps notes on whole milliseconds; shift by a whole number";
            return Err(Error::unsupported(&self.path, cause));
        }
        Ok(self.with_text(&osu::shifted(&self.text(), by)))
    }

    /// With one of the song's tags set, such as `ARTIST`. A map takes StepMania's names too.
    pub fn with_tag(&self, name: &str, value: &str) -> Result<Self, Error> {
        let name = name.trim().trim_start_matches('#');
        let is_a_name =
            !name.is_empty() && name.chars().all(|letter| letter.is_ascii_alphanumeric());
        let text = if !is_a_name {
            None
        } else if self.is_a_map() {
            osu::with_tag(&self.text(), name, value)
        } else {
            stepmania::with_tag(&self.text_with_line_feeds(), name, value)
        };
        match text {
            Some(text) => Ok(self.with_text(&text)),
            None => Err(Error::unsupported(&self.path, format!("has no tag \"{name}\" to set"))),
        }
    }

    pub(super) fn text_with_line_feeds(&self) -> String {
        text::with_line_feeds(self.text())
    }
}

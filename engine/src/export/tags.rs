//! What a file says about itself.

use std::ops::Range;
use std::path::Path;

use beatloom_formats::model::Seconds;

use crate::{AudioCache, Error};

/// FLAC counts the bytes of a block in 24 bits.
const LARGEST_COVER: u64 = 15 << 20;

/// The title, artist and cover of an MP3, Ogg or FLAC file. What is empty is left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tags {
    /// Left out if it is empty.
    pub title: String,
    /// Left out if it is empty.
    pub artist: String,
    pub(super) cover: Option<Cover>,
    pub(super) chapters: Vec<Chapter>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Chapter {
    pub title: String,
    pub times: Range<Seconds>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cover {
    pub media_type: &'static str,
    pub bytes: Vec<u8>,
}

impl Tags {
    /// Takes a JPEG or PNG file as the front cover.
    pub fn read_cover(&mut self, path: &Path) -> Result<(), Error> {
        let io = || beatloom_formats::Error::io(path);
        let metadata = std::fs::metadata(path).map_err(io())?;
        if !metadata.is_file() || metadata.len() > LARGEST_COVER {
            return Err(Error::audio(path, "a cover must be a file within the limit of 15 MiB"));
        }
        let bytes = std::fs::read(path).map_err(io())?;
        self.cover = Cover::of(bytes);
        match self.cover {
            Some(_) => Ok(()),
            None => Err(Error::audio(path, "a cover must be a JPEG or PNG picture")),
        }
    }

    /// Takes the cover that is in a song's own tags, if it has one that can be used.
    pub fn take_cover_of(&mut self, song: &Path, cache: &AudioCache) {
        let picture = cache.cover(song).ok().flatten();
        let picture = picture.filter(|picture| picture.len() as u64 <= LARGEST_COVER);
        self.cover = picture.and_then(|picture| Cover::of(picture.to_vec()));
    }

    /// A part that players can skip to. Add them in order.
    pub fn add_chapter(&mut self, title: &str, times: Range<Seconds>) {
        self.chapters.push(Chapter { title: title.replace('\0', " "), times });
    }

    pub(super) fn comments_with_chapters(&self) -> Vec<(String, String)> {
        let mut all: Vec<_> = self.comments().map(|(key, text)| (key.to_owned(), text)).collect();
        for (number, Chapter { title, times }) in self.chapters.iter().enumerate() {
            let ms = (times.start.0 * 1e3).round() as u64;
            let (hours, minutes, seconds) = (ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60);
            let start = format!("{hours:02}:{minutes:02}:{seconds:02}.{:03}", ms % 1000);
            all.push((format!("CHAPTER{number:03}"), start));
            all.push((format!("CHAPTER{number:03}NAME"), title.clone()));
        }
        all
    }

    /// As Ogg and FLAC name them.
    pub(super) fn comments(&self) -> impl Iterator<Item = (&'static str, String)> {
        let texts = [("TITLE", &self.title), ("ARTIST", &self.artist)];
        texts
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(key, text)| (key, text.replace('\0', " ")))
    }
}

impl Cover {
    fn of(bytes: Vec<u8>) -> Option<Self> {
        let media_type = match bytes[..] {
            [0xFF, 0xD8, 0xFF, ..] => "image/jpeg",
            [0x89, b'P', b'N', b'G', ..] => "image/png",
            _ => return None,
        };
        Some(Self { media_type, bytes })
    }
    /// FLAC's picture block, which Ogg holds too. Its sizes may be 0, for unknown.
    pub fn block(&self) -> Vec<u8> {
        const FRONT_COVER: usize = 3;
        let number = |value: usize| (value as u32).to_be_bytes();
        let description_and_sizes = [0; 20];
        let media_type = self.media_type.as_bytes();
        [
            &number(FRONT_COVER)[..],
            &number(media_type.len()),
            media_type,
            &description_and_sizes,
            &number(self.bytes.len()),
            &self.bytes,
        ]
        .concat()
    }
}

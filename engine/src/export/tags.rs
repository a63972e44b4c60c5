//! What a file says about itself.

use std::path::Path;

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

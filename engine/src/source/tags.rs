//! What a file says about its song.

use std::sync::Arc;

use beatloom_formats::model::Bpm;
use symphonia::core::formats::FormatReader;
use symphonia::core::meta::{StandardTag, Tag};

#[derive(Default)]
pub(super) struct Tags {
    pub title: Option<String>,
    pub artist: Option<String>,
    pub bpm: Option<Bpm>,
    pub key: Option<String>,
    pub cover: Option<Arc<[u8]>>,
    /// In frames, as Apple's encoder states it.
    pub itunes_delay: Option<i64>,
}

/// A blank tag does not hide another.
fn set(field: &mut Option<String>, text: &str) {
    let text = text.trim_matches([' ', '\0']);
    if !text.is_empty() {
        *field = Some(text.to_owned());
    }
}

impl Tags {
    pub fn set_title(&mut self, text: &str) {
        set(&mut self.title, text);
    }

    pub fn set_artist(&mut self, text: &str) {
        set(&mut self.artist, text);
    }

    pub fn set_key(&mut self, text: &str) {
        set(&mut self.key, text);
    }

    pub fn set_bpm(&mut self, text: &str) {
        let bpm =
            text.trim().replace(',', ".").parse().ok().filter(|bpm| (20.0..1000.0).contains(bpm));
        self.bpm = bpm.map(Bpm).or(self.bpm);
    }

    /// The first picture is taken for the cover.
    pub fn set_cover(&mut self, picture: &[u8]) {
        self.cover.get_or_insert_with(|| picture.into());
    }

    pub fn take_from(&mut self, container: &mut dyn FormatReader) {
        let mut log = container.metadata();
        while let Some(revision) = log.current() {
            let per_track = revision.per_track.iter().map(|track| &track.metadata);
            for metadata in [&revision.media].into_iter().chain(per_track) {
                for tag in metadata.tags.iter() {
                    self.take(tag);
                }
                for visual in metadata.visuals.iter() {
                    self.set_cover(&visual.data);
                }
            }
            if log.pop().is_none() {
                break;
            }
        }
    }

    fn take(&mut self, tag: &Tag) {
        let value = || tag.raw.value.to_string();
        let key = tag.raw.key.rsplit([':', '@']).next().unwrap_or_default().to_lowercase();
        match (&tag.std, key.as_str()) {
            (Some(StandardTag::TrackTitle(title)), _) => self.set_title(title),
            (Some(StandardTag::Artist(artist)), _) => self.set_artist(artist),
            // The demuxer reads only whole tempos.
            (_, "tbpm" | "bpm") => self.set_bpm(&value()),
            (Some(StandardTag::Bpm(bpm)), _) => self.set_bpm(&bpm.to_string()),
            (_, "tkey" | "key" | "initialkey" | "initial_key") => self.set_key(&value()),
            (_, "itunsmpb") => {
                let word =
                    value().split_whitespace().nth(1).map(|word| u16::from_str_radix(word, 16));
                self.itunes_delay = word.and_then(Result::ok).map(i64::from);
            }
            _ => {}
        }
    }
}

//! Which song each beat of the timeline belongs to.

use std::ops::Range;

use beatloom_formats::model::{Arrangement, Beat, Clip, Item, Passage, Song};

use super::carry::SongGrid;
use crate::set::middle_of;

/// A song's first note can come this much before its territory, when its chart is off the beat.
pub(super) fn border_slack() -> Beat {
    Beat::new(1, 1024)
}

/// The stretch of the timeline whose notes are one song's: from the middle of one join to the next.
pub(super) struct Territory<'a> {
    pub clip: &'a Clip,
    pub passages: Vec<Passage>,
    pub beats: Range<Beat>,
    pub grid: SongGrid,
}

/// Where the last territory ends.
pub(super) const ENDLESS: Beat = Beat::whole(i32::MAX);

impl<'a> Territory<'a> {
    pub fn all(arrangement: &'a Arrangement) -> Vec<Self> {
        let order = arrangement.running_order();
        let mut start = order.first().map_or(Beat::ZERO, |first| first.start);
        let mut territories = Vec::new();
        for (index, clip) in order.iter().enumerate() {
            let handover =
                |next: &&Clip| next.start + middle_of((clip.end - next.start).max(Beat::ZERO));
            let end = order.get(index + 1).map_or(ENDLESS, handover).max(start);
            let grid = SongGrid::of(clip.song.as_ref().map(|(_, song)| &**song));
            territories.push(Self { clip, passages: clip.passages(), beats: start..end, grid });
            start = end;
        }
        territories
    }

    pub fn song(&self) -> Option<&'a Song> {
        self.clip.song.as_ref().map(|(_, song)| &**song)
    }

    /// Whether the same beats of its song lie in the same places.
    pub fn lies_like(&self, other: &Territory<'_>) -> bool {
        self.beats == other.beats && self.passages == other.passages
    }

    pub fn is_heard(&self, beat: Beat) -> bool {
        (self.clip.start..self.clip.end).contains(&beat)
    }

    pub fn song_beat(&self, beat: Beat) -> Beat {
        let passage = self.passages.iter().rfind(|passage| passage.beats.start <= beat);
        beat - passage.or(self.passages.first()).map_or(self.clip.start, |passage| passage.zero)
    }

    /// Each place where the clip plays `song_beat`.
    pub fn places_of(&self, song_beat: Beat) -> impl Iterator<Item = Beat> {
        self.passages.iter().filter_map(move |passage| {
            let place = passage.zero + song_beat;
            passage.beats.contains(&place).then_some(place)
        })
    }

    /// Its passages cut to it. The last goes on to its end, or to `latest` if it has none.
    pub fn own_passages(&self, latest: Beat) -> Vec<Passage> {
        let end =
            if self.beats.end == ENDLESS { latest.max(self.clip.end) } else { self.beats.end };
        let mut passages = self.passages.clone();
        if let Some(last) = passages.last_mut() {
            last.beats.end = end;
        }
        for passage in &mut passages {
            passage.beats = passage.beats.start.max(self.beats.start)..passage.beats.end.min(end);
        }
        passages.retain(|passage| !passage.beats.is_empty());
        passages
    }

    /// Where `item` may lie. Only a chart is cut off in the middle of a join.
    pub fn room_for(&self, item: &Item) -> Range<Beat> {
        match item {
            Item::Marker(_) | Item::Placement(_) => {
                self.clip.start..self.clip.end.max(self.beats.end)
            }
            // Rounding could take a note that is right before the end for one of the next song's.
            Item::Note(_) | Item::Unjudged(_) => {
                self.beats.start..self.beats.end - border_slack() * Beat::whole(2)
            }
            _ => self.beats.clone(),
        }
    }
}

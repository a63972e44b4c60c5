//! Which song each beat of the timeline belongs to.

use std::ops::Range;

use beatloom_formats::model::{Arrangement, Beat, Clip, Item, Passage};

use crate::set::middle_of;

/// The stretch of the timeline whose notes are one song's: from the middle of one join to the next.
pub(super) struct Territory<'a> {
    pub clip: &'a Clip,
    pub passages: Vec<Passage>,
    pub beats: Range<Beat>,
}

impl<'a> Territory<'a> {
    pub fn all(arrangement: &'a Arrangement) -> Vec<Self> {
        let order = arrangement.running_order();
        let mut start = order.first().map_or(Beat::ZERO, |first| first.start);
        let territory = |(index, clip): (usize, &&'a Clip)| {
            let handover =
                |next: &&Clip| next.start + middle_of((clip.end - next.start).max(Beat::ZERO));
            let end = order.get(index + 1).map_or(Beat::whole(i32::MAX), handover).max(start);
            Self { clip, passages: clip.passages(), beats: std::mem::replace(&mut start, end)..end }
        };
        order.iter().enumerate().map(territory).collect()
    }

    pub fn is_heard(&self, beat: Beat) -> bool {
        (self.clip.start..self.clip.end).contains(&beat)
    }

    pub fn song_beat(&self, beat: Beat) -> Beat {
        let passage = self
            .passages
            .iter()
            .rfind(|passage| passage.beats.start <= beat)
            .or(self.passages.first());
        beat - passage.map_or(self.clip.start, |passage| passage.zero)
    }

    /// Each place within `beats` where the clip plays `song_beat`.
    pub fn places_of(&self, song_beat: Beat, beats: &Range<Beat>) -> Vec<Beat> {
        let place = |passage: &Passage| {
            Some(passage.zero + song_beat).filter(|place| passage.beats.contains(place))
        };
        self.passages.iter().filter_map(place).filter(|place| beats.contains(place)).collect()
    }

    /// Where `item` may lie. Only a chart is cut off in the middle of a join.
    pub fn room_for(&self, item: &Item) -> Range<Beat> {
        match item {
            Item::Marker(_) | Item::Placement(_) => {
                self.clip.start..self.clip.end.max(self.beats.end)
            }
            _ => self.beats.clone(),
        }
    }
}

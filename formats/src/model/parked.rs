//! Items of a part of a song that the mix leaves out.

use super::{Beat, Item, NoteBeat, SongName, Span, TimingEvent};

/// A note, marker, placement or timing event over a part of its song that the set leaves out.
///
/// It comes back when a clip plays that part again.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ParkedItem {
    pub song: SongName,
    /// Of the song's own grid.
    pub beat: Beat,
    /// As it would be on beat 0.
    pub item: Item,
    /// For a note inside a warp, where many beats are heard at once: the beats to the warp's end.
    pub before_warp_end: Beat,
}

impl ParkedItem {
    /// `item`, which starts on `beat` of `song` wherever it is now.
    pub fn new(song: SongName, beat: Beat, item: &Item) -> Self {
        Self { song, beat, item: item.starting_on(Beat::ZERO), before_warp_end: Beat::ZERO }
    }
}

impl Item {
    /// This item moved to `beat`, with its length kept. One that has no place is returned as it is.
    pub fn starting_on(&self, beat: Beat) -> Self {
        match self {
            Self::Timing(event) => {
                let mut moved = TimingEvent::clone(event);
                moved.beat = NoteBeat(beat);
                moved.into()
            }
            _ => {
                let span = self.span().map(|span| span.shifted(beat - span.start));
                self.with_span(span.unwrap_or(Span::point(beat)))
            }
        }
    }
}

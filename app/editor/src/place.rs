//! Places on the timeline that know which clock they are counted by.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use beatloom_formats::model::{
    Arrangement, Bars, Beat, Change, ChartId, Item, Kind, MixBeat, NoteBeat,
};

/// `12.3`, or `12.3.50` between two counts.
pub fn beat_name(bars: &Bars, beat: Beat) -> String {
    let name = bars.place_name(beat.as_f64());
    name.strip_suffix(".00").map(str::to_owned).unwrap_or(name)
}

/// The item as the change leaves it, or as it was if the change removes it.
pub fn subject(change: &Change) -> Option<&Item> {
    change.after.as_ref().or(change.before.as_ref())
}

/// A tempo row, a BPM note or a timing event.
pub fn is_timing(item: &Item) -> bool {
    match item {
        Item::Mix(row) => row.kind() == Kind::Tempo,
        Item::Note(note) => note.is_tempo(),
        _ => matches!(item, Item::Timing(_)),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    Mix(MixBeat),
    Note(NoteBeat),
}

impl Position {
    /// By its own clock.
    pub fn beat(self) -> Beat {
        match self {
            Self::Mix(beat) => beat.0,
            Self::Note(beat) => beat.0,
        }
    }

    /// The bars of its own clock.
    pub fn bars(self, arrangement: &Arrangement) -> &Bars {
        match self {
            Self::Mix(_) => &arrangement.bars,
            Self::Note(_) => &arrangement.note_bars,
        }
    }

    /// `12.3`.
    pub fn name(self, arrangement: &Arrangement) -> String {
        beat_name(self.bars(arrangement), self.beat())
    }
    pub fn in_mix(self, arrangement: &Arrangement) -> MixBeat {
        match self {
            Self::Mix(beat) => beat,
            Self::Note(beat) => arrangement.to_mix(beat),
        }
    }

    pub fn in_notes(self, arrangement: &Arrangement) -> NoteBeat {
        match self {
            Self::Mix(beat) => arrangement.to_note(beat),
            Self::Note(beat) => beat,
        }
    }
}

impl From<MixBeat> for Position {
    fn from(beat: MixBeat) -> Self {
        Self::Mix(beat)
    }
}

impl From<NoteBeat> for Position {
    fn from(beat: NoteBeat) -> Self {
        Self::Note(beat)
    }
}

/// One moment by both clocks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment {
    pub mix: MixBeat,
    pub note: NoteBeat,
}

impl Moment {
    pub fn at(position: impl Into<Position>, arrangement: &Arrangement) -> Self {
        let position = position.into();
        Self { mix: position.in_mix(arrangement), note: position.in_notes(arrangement) }
    }

    /// With its note beat on a line of the notes' own grid, if a change of clock has left it between two.
    pub fn snapped(self, snap: u32) -> Self {
        if self.note.0 == self.mix.0 {
            self
        } else {
            Self { note: NoteBeat(Beat::snapped(self.note.as_f64(), snap)), ..self }
        }
    }
}

/// Where an item lies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub start: Position,
    pub last: Position,
    /// The chart that it belongs to, if to one alone.
    pub chart: Option<ChartId>,
}

impl Place {
    /// What the edit is about, without what it took along: a timing event stands for the rows that
    /// were written for it, and a mix row for the notes that it moved.
    pub fn of_changes(changes: &[Change]) -> Option<Self> {
        let rank = |item: &Item| match item {
            Item::Timing(_) => 0,
            Item::Mix(_) => 1,
            Item::Note(note) if note.is_tempo() => 3,
            _ => 2,
        };
        let items = || intended_changes(changes).filter_map(subject);
        let first = items().filter(|item| Self::of(item).is_some()).map(rank).min()?;
        items().filter(|item| rank(item) == first).filter_map(Self::of).reduce(Self::union)
    }

    /// From the earlier start to the later end. Both should be counted by one clock.
    pub fn union(self, other: Self) -> Self {
        Self {
            start: if other.start.beat() < self.start.beat() { other.start } else { self.start },
            last: if other.last.beat() > self.last.beat() { other.last } else { self.last },
            chart: if self.chart == other.chart { self.chart } else { None },
        }
    }
    pub fn of(item: &Item) -> Option<Self> {
        if let Item::Timing(event) = item {
            return Some(Self {
                start: event.beat.into(),
                last: event.beat.into(),
                chart: event.chart,
            });
        }
        if let Some(note) = item.as_note() {
            return Some(Self {
                start: note.start().into(),
                last: note.last().into(),
                chart: Some(note.chart),
            });
        }
        let span = item.span()?;
        Some(Self {
            start: MixBeat(span.start).into(),
            last: MixBeat(span.last()).into(),
            chart: None,
        })
    }
}

/// Without the joins and song timings, which only follow other items, and without the events that a
/// project's first timing edit stores for what its rows said already.
pub fn intended_changes(changes: &[Change]) -> impl Iterator<Item = &Change> {
    let rewritten = LazyCell::new(|| {
        let items = changes.iter().flat_map(|change| change.before.iter().chain(&change.after));
        let spans = items.filter(|item| is_timing(item)).filter_map(Item::span);
        spans.map(|span| span.start).collect::<BTreeSet<Beat>>()
    });
    changes.iter().filter(move |change| match (&change.before, &change.after) {
        (None, Some(Item::Timing(event))) if event.cadence.moves_time() => {
            let near = event.beat.0 - Beat::whole(1)..=event.beat.0 + Beat::whole(1);
            rewritten.range(near).next().is_some()
        }
        _ => !matches!(subject(change), Some(Item::Join(_) | Item::SongTiming(_))),
    })
}

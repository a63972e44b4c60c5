//! Places on the timeline that know which clock they are counted by.

use beatloom_formats::model::{Arrangement, Beat, ChartId, Item, MixBeat, NoteBeat};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    Mix(MixBeat),
    Note(NoteBeat),
}

impl Position {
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

//! Lines that repeat in time with the beat.

use std::ops::Range;

use beatloom_formats::model::Beat;

use super::segment::{Form, Segment};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wave {
    Ramp,
    Sine,
    Square,
    Saw,
    /// Down on each beat, and back before the next.
    Duck,
}

impl Wave {
    pub const ALL: [Self; 5] = [Self::Ramp, Self::Sine, Self::Square, Self::Saw, Self::Duck];

    pub fn name(self) -> &'static str {
        match self {
            Self::Ramp => "Ramp",
            Self::Sine => "Sine",
            Self::Square => "Square",
            Self::Saw => "Saw",
            Self::Duck => "Duck",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub wave: Wave,
    /// A ramp has one, as long as its range.
    pub cycle: Beat,
    /// The level that each cycle leaves, and the one that it goes to.
    pub from: f64,
    pub to: f64,
}

impl Shape {
    pub const MOST_CYCLES: i64 = 4096;

    pub fn cycles_in(self, beats: &Range<Beat>) -> i64 {
        if self.wave == Wave::Ramp { 1 } else { -((beats.start - beats.end) / self.cycle).floor() }
    }

    /// Whole cycles from the start of `beats`, so the last may reach beyond its end.
    pub fn segments(self, beats: &Range<Beat>) -> Vec<Segment> {
        let Self { from, to, .. } = self;
        let cycle = if self.wave == Wave::Ramp { beats.end - beats.start } else { self.cycle };
        let one = |number: i64| {
            let start = beats.start + cycle * Beat::new(number, 1);
            let end = start + cycle;
            let middle = start + cycle / Beat::whole(2);
            let recovered = start + cycle * Beat::new(3, 4);
            match self.wave {
                Wave::Ramp | Wave::Saw => vec![Segment::straight(start..end, from, to)],
                Wave::Sine => vec![
                    Segment::new(start..middle, from, to, Form::Eased),
                    Segment::new(middle..end, to, from, Form::Eased),
                ],
                Wave::Square => {
                    vec![Segment::level(start..middle, from), Segment::level(middle..end, to)]
                }
                Wave::Duck => vec![
                    Segment::new(start..recovered, to, from, Form::Eased),
                    Segment::level(recovered..end, from),
                ],
            }
        };
        (0..self.cycles_in(beats).min(Self::MOST_CYCLES)).flat_map(one).collect()
    }
}

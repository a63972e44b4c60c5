//! The two clocks. A mix beat follows the master tempo, and a note beat follows a chart's timing.
//!
//! They count alike until a chart has a tempo of its own, which is why mixing them up goes
//! unnoticed. Rows and notes store plain [`Beat`]s, as PDJE does; whatever handles both uses these.

use std::fmt;
use std::ops::{Add, Sub};

use serde::{Deserialize, Serialize};

use super::{Arrangement, Beat, TempoMap};

macro_rules! clock {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub Beat);

        impl $name {
            /// The start of the timeline.
            pub const ZERO: Self = Self(Beat::ZERO);

            /// For drawing, and for times.
            pub fn as_f64(self) -> f64 {
                self.0.as_f64()
            }
        }

        impl Add<Beat> for $name {
            type Output = Self;
            fn add(self, length: Beat) -> Self {
                Self(self.0 + length)
            }
        }

        impl Sub for $name {
            type Output = Beat;
            fn sub(self, earlier: Self) -> Beat {
                self.0 - earlier.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(out)
            }
        }
    };
}

clock! {
    /// A position under the master tempo: of a clip, an effect, a marker or a placed pattern.
    MixBeat
}

clock! {
    /// A position under a chart's timing: of a note or a timing event.
    NoteBeat
}

impl Arrangement {
    /// The mix beat at which a note at `beat` sounds.
    pub fn to_mix(&self, beat: NoteBeat) -> MixBeat {
        MixBeat(exactly(beat.0, self.note_to_master(beat.as_f64())))
    }

    /// The note beat that sounds at `beat`.
    pub fn to_note(&self, beat: MixBeat) -> NoteBeat {
        NoteBeat(exactly(beat.0, self.master_to_note(beat.as_f64())))
    }

    /// [`to_mix`](Self::to_mix) for a position that is on no grid, such as the pointer's.
    pub fn note_to_master(&self, beat: f64) -> f64 {
        if self.clocks_agree { beat } else { convert(beat, &self.note_tempo, &self.tempo) }
    }

    /// [`to_note`](Self::to_note) for a position that is on no grid.
    pub fn master_to_note(&self, beat: f64) -> f64 {
        if self.clocks_agree { beat } else { convert(beat, &self.tempo, &self.note_tempo) }
    }
}

pub(super) fn convert(beat: f64, from: &TempoMap, to: &TempoMap) -> f64 {
    let converted = to.beats_at(from.seconds_at(beat));
    // The trip through seconds must not move what no tempo note moved.
    if (converted - beat).abs() < 1e-7 { beat } else { converted }
}

/// `converted` as a fraction, which is `original` itself if it has not moved.
pub(super) fn exactly(original: Beat, converted: f64) -> Beat {
    if converted == original.as_f64() {
        original
    } else {
        Beat::simplest_between(converted - 1e-6, converted + 1e-6)
    }
}

//! Where the sound that a clip played on each beat has gone.

use std::ops::Range;

use beatloom_formats::model::{Beat, Seconds, Song, TempoMap};

use crate::grid;
use crate::timing_curve::{ROWS_A_BEAT, SAME_MOMENT};

/// What an operation has done to a clip.
#[derive(Clone, Debug, PartialEq)]
pub struct Carry {
    /// The beats that are now played twice.
    pub repeat: Option<Range<Beat>>,
    /// How many beats there now are for each one, when the song is counted anew.
    pub factor: Beat,
    pub shift: Beat,
    /// For a change that the others cannot tell. Each beat of the song is looked for in the new clip.
    pub by_song: bool,
}

impl Default for Carry {
    fn default() -> Self {
        Self { repeat: None, factor: Beat::whole(1), shift: Beat::ZERO, by_song: false }
    }
}

impl Carry {
    pub fn apply(&self, beat: Beat) -> Beat {
        let repeated = match &self.repeat {
            Some(repeat) if beat >= repeat.end => repeat.end - repeat.start,
            _ => Beat::ZERO,
        };
        (beat + repeated) * self.factor + self.shift
    }

    /// Where `beat` is played the second time.
    pub fn again(&self, beat: Beat) -> Option<Beat> {
        let repeat = self.repeat.as_ref().filter(|repeat| repeat.contains(&beat))?;
        Some(self.apply(beat) + repeat.end - repeat.start)
    }
}

/// A song's grid, ready for many questions.
#[derive(Clone)]
pub struct SongGrid {
    pub tempo: TempoMap,
    first_beat: Seconds,
}

impl SongGrid {
    /// A song that is missing counts as one at 120 BPM.
    pub fn of(song: Option<&Song>) -> Self {
        Self {
            tempo: song.map_or_else(|| TempoMap::new([]), Song::tempo),
            first_beat: song.map(|song| song.first_beat.seconds()).unwrap_or_default(),
        }
    }

    pub fn time_of(&self, beats: f64) -> Seconds {
        Seconds(self.first_beat.0 + self.tempo.seconds_at(beats).0)
    }

    pub fn beats_at(&self, time: Seconds) -> f64 {
        self.tempo.beats_at(Seconds(time.0 - self.first_beat.0))
    }

    pub fn beat_at(&self, time: Seconds) -> Beat {
        beat_at(&self.tempo, Seconds(time.0 - self.first_beat.0), Seconds(1e-7))
    }
}

/// The row that is at `time`, or else the simplest beat that is within `tolerance` of it.
pub fn beat_at(tempo: &TempoMap, time: Seconds, tolerance: Seconds) -> Beat {
    let row = Beat::snapped(tempo.beats_at(time), ROWS_A_BEAT);
    if (tempo.seconds(row).0 - time.0).abs() < SAME_MOMENT.0 {
        row
    } else {
        tempo.beat_near(time, tolerance)
    }
}

/// How a song's new grid counts the beats of its old one.
#[derive(Clone)]
pub enum Recount {
    /// Beat `b` is now `b * factor + offset`. With a grid that was only mended, that is `b`.
    Linear { factor: Beat, offset: Beat },
    /// One of the two has a chart's stops or warps in it, so only the time in the file tells.
    ByTime(Box<[SongGrid; 2]>),
}

impl Recount {
    pub const NONE: Self = Self::Linear { factor: Beat::whole(1), offset: Beat::ZERO };

    pub fn between(old: &Song, new: &Song) -> Self {
        if (old.first_beat, old.tempo()) == (new.first_beat, new.tempo()) {
            return Self::NONE;
        }
        if old.has_stand_in_tempos() != new.has_stand_in_tempos() {
            return Self::by_time(old, new);
        }
        let ratio = new.bpm().0 / old.bpm().0;
        let is_a_mend = (ratio - 1.0).abs() < 0.1;
        Self::Linear {
            factor: if is_a_mend {
                Beat::whole(1)
            } else {
                Beat::simplest_between(ratio * 0.99, ratio * 1.01)
            },
            offset: Beat::snapped(grid::beats_at(new, old.first_beat.seconds()), 2),
        }
    }

    pub fn by_time(old: &Song, new: &Song) -> Self {
        Self::ByTime(Box::new([old, new].map(|song| SongGrid::of(Some(song)))))
    }

    /// For two grids of which it is not known how one became the other.
    pub fn guessed(old: &Song, new: &Song) -> Self {
        let is_doubled = |song: &Song| {
            let tempos: Vec<f64> = song.tempo().steps().map(|(_, bpm)| bpm.0).collect();
            tempos.windows(2).any(|pair| (pair[1] / pair[0]).log2().abs() > 0.8)
        };
        if is_doubled(old) == is_doubled(new) {
            Self::between(old, new)
        } else {
            Self::by_time(old, new)
        }
    }

    pub fn is_none(&self) -> bool {
        matches!(self, Self::Linear { factor, offset } if *factor == Beat::whole(1) && *offset == Beat::ZERO)
    }

    pub fn apply(&self, beat: Beat) -> Beat {
        match self {
            Self::Linear { factor, offset } => beat * *factor + *offset,
            Self::ByTime(grids) => grids[1].beat_at(grids[0].time_of(beat.as_f64())),
        }
    }
}

#[cfg(test)]
mod tests {
    use beatloom_formats::model::{Bpm, Frames};

    use super::*;

    #[test]
    fn a_mended_grid_keeps_its_count_and_a_doubled_one_does_not() {
        let song =
            |bpm, frames| Song::new(Default::default(), "a.wav".into(), Bpm(bpm), Frames(frames));
        let counted =
            |new| Recount::between(&song(120.0, 48_000), &new).apply(Beat::whole(8)).floor();
        assert_eq!(
            [song(121.0, 48_100), song(240.0, 48_000), song(120.0, 24_000)].map(counted),
            [8, 16, 9]
        );
    }
}

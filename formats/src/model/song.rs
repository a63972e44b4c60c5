//! Songs and their tempo grids.

use std::fmt;
use std::path::PathBuf;

use super::{Beat, Bpm, Frames, Spelling, TempoMap};

/// What a LOAD row finds its song by.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SongName {
    pub title: String,
    pub composer: String,
}

impl SongName {
    /// As they are, although PDJE may not be able to store them.
    pub fn new(title: impl Into<String>, composer: impl Into<String>) -> Self {
        Self { title: title.into(), composer: composer.into() }
    }
}

impl fmt::Display for SongName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\"{}\"", self.title)?;
        if !self.composer.is_empty() {
            write!(out, " by {}", self.composer)?;
        }
        Ok(())
    }
}

/// The song's own tempo from one of its beats on.
#[derive(Clone, Debug, PartialEq)]
pub struct GridPoint {
    pub beat: Beat,
    pub bpm: Bpm,
    pub spelling: Spelling,
}

impl GridPoint {
    /// The tempo from `beat` of the song on.
    pub fn new(beat: Beat, bpm: Bpm) -> Self {
        Self { beat, bpm, spelling: Spelling::default() }
    }
}

/// An audio file with its beat grid.
#[derive(Clone, Debug, PartialEq)]
pub struct Song {
    pub name: SongName,
    pub path: PathBuf,
    /// Where the song's beat 0 is in its file.
    pub first_beat: Frames,
    pub grid: Vec<GridPoint>,
    /// Its folder in `Musics/`, where that is not the one PDJE derives from the name.
    pub folder: Option<String>,
    pub spelling: Spelling,
}

impl Song {
    /// At one tempo throughout.
    pub fn new(name: SongName, path: PathBuf, bpm: Bpm, first_beat: Frames) -> Self {
        let grid = vec![GridPoint::new(Beat::ZERO, bpm)];
        Self { name, path, first_beat, grid, folder: None, spelling: Spelling::default() }
    }

    /// The earliest tempo, which a LOAD must repeat.
    pub fn bpm(&self) -> Bpm {
        self.grid.iter().min_by_key(|point| point.beat).map_or(Bpm::DEFAULT, |point| point.bpm)
    }

    /// The same song counted in beats that are `factor` times as fast. Tempo changes keep their times.
    pub fn with_tempo_times(&self, factor: Beat) -> Self {
        let scaled = |point: &GridPoint| GridPoint {
            beat: point.beat * factor,
            bpm: Bpm((point.bpm.0 * factor.as_f64() * 1e6).round() / 1e6),
            ..point.clone()
        };
        Self { grid: self.grid.iter().map(scaled).collect(), ..self.clone() }
    }

    /// Whether its grid holds a chart's stops or warps, as tempos that no music has.
    pub fn has_stand_in_tempos(&self) -> bool {
        let steps: Vec<_> = self.tempo().steps().collect();
        let is_pause = |pair: &[(Beat, Bpm)]| pair[1].0 - pair[0].0 <= Beat::new(1, 192);
        steps.iter().any(|(_, bpm)| !(10.0..2000.0).contains(&bpm.0))
            || steps.windows(2).any(is_pause)
    }

    /// Whether a clip of either plays the same.
    pub fn sounds_like(&self, other: &Self) -> bool {
        (&self.path, self.first_beat) == (&other.path, other.first_beat)
            && self.tempo() == other.tempo()
    }

    /// From the song's beats to seconds after its first beat.
    pub fn tempo(&self) -> TempoMap {
        TempoMap::new(self.grid.iter().map(|point| (point.beat, point.bpm)))
    }
}

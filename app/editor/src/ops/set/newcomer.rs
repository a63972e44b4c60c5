//! A song that is about to join a set.

use beatloom_formats::model::{Project, Song, SongAnalysis};

/// A song from a file, a DJ's library or a chart.
#[derive(Clone, Debug)]
pub struct Newcomer {
    pub song: Song,
    pub analysis: SongAnalysis,
    /// Whether its grid was set by a person, and so wins over one that the project has.
    pub has_own_grid: bool,
    /// The imported files whose charts are for it.
    pub charts: Vec<Project>,
}

impl Newcomer {
    /// Whether its audio was found, and holds any sound.
    pub fn is_heard(&self) -> bool {
        self.analysis.peak > 0.0
    }
}

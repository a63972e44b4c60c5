/// Why a format cannot hold what it was asked to write. Its caller adds the file's name.
#[derive(Debug, thiserror::Error)]
pub(super) enum Unwritable {
    #[error("the name must end in one of {0}")]
    UnknownFormat(String),
    #[error("the chart has {rails} rails, and osu!mania has at most {most} keys")]
    TooManyKeys { rails: usize, most: usize },
    #[error("\"{name}\": {source}")]
    Map { name: String, source: Box<Self> },
    #[error("the chart \"{name}\" {source}")]
    Chart { name: String, source: UnfitChart },
    #[error("a marker's time is not finite")]
    EndlessMarker,
    #[error("its song is no longer on the timeline, so the notes have nothing to be in sync with")]
    SongIsGone,
    #[error("holds one song, and this is now a set of several")]
    SeveralSongs,
    #[error("its song is stretched or cut in the mix, so the notes no longer fit its audio file")]
    SongIsChanged,
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    /// A file that was written along with it could not be read back.
    #[error(transparent)]
    Companion(#[from] crate::Error),
}

/// Why a simfile cannot hold one of its charts. Each follows "the chart".
#[derive(Debug, thiserror::Error)]
pub(super) enum UnfitChart {
    #[error("has audio of its own, which only .ssc holds")]
    OwnAudio,
    #[error("has a timing of its own, which only .ssc holds")]
    OwnTiming,
    #[error("has more than StepMania's 16 columns")]
    TooManyColumns,
    #[error("is over the limit of {most} bars")]
    TooManyBars { most: i64 },
}

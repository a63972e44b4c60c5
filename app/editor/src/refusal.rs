//! Why an operation changed nothing.

use beatloom_formats::model::{Kind, RailId, SongName, TimingError};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    /// What the operation was made for has been removed since.
    #[error("That {0} is gone")]
    Gone(&'static str),
    #[error("That has changed since it was checked")]
    Outdated,
    #[error("Select {0} first")]
    NothingSelected(&'static str),
    #[error("{0} needs a length")]
    NoLength(&'static str),
    #[error("The songs have no room to be mixed there")]
    NoRoomToMix,
    #[error("No phrases nearby are fuller; try a shorter join")]
    NoFullerJoin,
    #[error("\"{0}\" plays in its own time, so it cannot be a song of the set")]
    InItsOwnTime(String),
    #[error("There is a note there already")]
    NoteInTheWay,
    #[error("That beat is inside a warp, where no note can be hit")]
    InsideAWarp,
    #[error("Other notes leave no free rail for some of these; select those too")]
    NoRoomToRewrite,
    #[error("Only an .ssc holds that; save the song as one, and open it")]
    OnlyInSsc,
    #[error("There is a tempo on that beat already")]
    TempoInTheWay,
    #[error("There is a rail with id {0} already")]
    RailTaken(RailId),
    #[error("There is a key \"{0}\" already")]
    KeyTaken(String),
    #[error("There is a chart called \"{0}\" already")]
    ChartNameTaken(String),
    #[error("The project has {0} already")]
    SongTaken(SongName),
    #[error("\"{0}\" is on the timeline there already")]
    PlacedAlready(String),
    #[error("A project needs one chart")]
    LastChart,
    #[error("A project needs its tempo at beat 0")]
    FirstTempo,
    #[error("The first bar keeps its tempo and signature; change the offset to move it")]
    FirstBar,
    #[error("There is one of that kind on that beat already")]
    EventInTheWay,
    #[error("Type {0}")]
    Wanted(&'static str),
    #[error("The tempo must be above 0")]
    NoTempo,
    #[error("Put the cursor inside the clip first")]
    CursorOutsideClip,
    #[error("The range must lie inside the clip")]
    RangeOutsideClip,
    #[error("That is before the start of the song")]
    BeforeTheSong,
    #[error("There is no clip there for the {} row", .0.name())]
    NoClipFor(Kind),
    #[error("Make two clips overlap first")]
    NoOverlap,
    #[error("No clip's song has been analysed")]
    NotAnalysed,
    #[error("\"{0}\" has not been analysed; locate its audio first")]
    Unheard(String),
    #[error("These songs would make a set that cannot be played: {0}")]
    Unplayable(String),
    #[error("\"{0}\" is locked; unlock it first")]
    Locked(String),
    #[error("No song comes before that one")]
    NoSongBefore,
    #[error("The key of one of the two songs is not known")]
    NoKey,
    #[error("That changes no note")]
    NoNoteChanges,
    #[error("Those are on their lines already")]
    AlreadySnapped,
    #[error("Make a pattern first")]
    NoPattern,
    #[error("The chart has these notes already")]
    StampedAlready,
    #[error("No slot that plays here has a rail; choose one under Instrument")]
    NoSlotHasARail,
    #[error("The clipboard holds no notes or rows")]
    EmptyClipboard,
    #[error("Later edits are in the way")]
    Conflicts(Vec<crate::conflict::Conflict>),
    #[error(
        "Nothing was restored. Only this differs, and restoring it would change more than you asked for: {0}"
    )]
    OnlyBeyondScope(String),
    #[error("The project is like that already")]
    AlreadySo,
    #[error(transparent)]
    Timing(#[from] TimingError),
    /// A value that the model does not take, in the model's own words.
    #[error("{0}")]
    Invalid(String),
}

//! Everything that the menus, the palette and the keys can do.

mod keys;
mod state;
mod table;

use beatloom_formats::interchange::TagList;
use beatloom_formats::model::{Foot, Hitsound, Kind, TimingKind};

pub use keys::{Arrows, Shortcut, key_press, meant_by, playtest_keys, rebind, shortcuts};
pub use table::{Entry, MENUS, all, entry};

use crate::editor::Likeness;
use crate::editor::ops::Transition;
use crate::session::{ClipSnap, DraftKind, Spacing, Workspace};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    App(AppCommand),
    File(FileCommand),
    Edit(EditCommand),
    Chart(ChartCommand),
    Map(MapCommand),
    Mix(MixCommand),
    Pattern(PatternCommand),
    Play(PlayCommand),
    View(ViewCommand),
    Toggle(Toggle),
}

/// These need no project.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AppCommand {
    New,
    Open,
    Demo,
    AddSongs,
    /// Shows the library, or hides it.
    Library,
    Import,
    Database,
    AudioSettings,
    Palette,
    Manual,
    Keys,
    Log,
    About,
    /// Makes the whole interface this many steps larger.
    Scale(i8),
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileCommand {
    Save,
    SaveAs,
    LocateAudio,
    Collect,
    ExportAudio,
    ExportChart,
    RepeatExport,
    Push,
    KeepTwinInStep,
    ShowPack,
    /// This many songs on in the pack.
    NextSong(i8),
    Close,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EditCommand {
    Undo,
    Redo,
    Cut,
    Copy,
    /// Without a map's timestamp, so that another window can paste it.
    CopyAsText,
    Paste,
    Duplicate,
    Delete,
    Cancel,
    SelectAll,
    SelectRange,
    SelectLike(Likeness),
    /// By this many snap steps.
    Nudge(i8),
    ShiftRails(i8),
    Mirror,
    FlipSides,
    FlipUpDown,
    Reverse,
    Scale(i8, i8),
    Quantise,
    ApplyNoteType,
    /// Makes new notes of this type, or taps again if they are already.
    DrawType(&'static str),
    ChangeType(&'static str),
    /// This many charts on in the list.
    NextChart(i8),
    InsertBeats,
    DeleteBeats,
    InsertRow(Kind),
    AddMarker,
    InsertTempo,
    InsertTempoNote,
    AddRail,
    NoteTypes,
    AddChart {
        copy: bool,
    },
    MakeFirstChart,
    DeleteChart,
    Checkpoint,
    GoTo(Landmark),
}

/// A step that can be gone to without looking for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Landmark {
    LastSave,
    /// The step that was the newest then.
    MinutesAgo(u16),
    Newest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ChartCommand {
    /// Types the timing event of this kind at the cursor.
    Event(TimingKind),
    /// Moves the grid this many milliseconds later.
    NudgeGrid(i8),
    /// The same in half beats.
    ShiftGrid(i8),
    /// Types the entry of this list at the cursor.
    Tag(TagList),
    Suggest(DraftKind),
    /// From the music, in every empty bar.
    DraftAll,
    Another,
    /// Drafts this many levels harder.
    Harder(i8),
    Crossovers,
    Accept,
    /// To the next or the previous doublestep or spin.
    NextWarning(i8),
    FixFoot(Option<Foot>),
}

/// For finishing a map. All but the sounds and kiai work on any chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MapCommand {
    Kiai,
    /// Adds the timing events of the range to the selection.
    SelectTiming,
    Scroll(ScrollTool),
    LongNotes,
    Resnap {
        to_the_snap: bool,
    },
    Hitsound(Hitsound),
    CopySounds,
}

/// A page of the dialog that writes scroll speeds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ScrollTool {
    Shape,
    Stutter,
    Scale,
    Normalise,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MixCommand {
    BuildSet,
    OrderSet,
    ShowSet,
    HearJoin,
    /// The next best points for the nearest join.
    TryAnotherJoin,
    PlanLengths,
    AddVoice,
    RecordVoice,
    /// By this many semitones.
    ShiftKey(i8),
    MatchKey,
    Master,
    CopyTracklist,
    /// Over the range, in a lane.
    Shape,
    /// The moves of the decks' strips.
    Record,
    Analyse,
    /// The selected song, whose grid is replaced.
    AnalyseAgain,
    MatchLoudness,
    TapTempo,
    Audition,
    Split,
    /// By this many beats.
    Slip(i8),
    LoopRegion,
    Transition(Transition),
    ClipSnap(ClipSnap),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PatternCommand {
    New {
        copy: bool,
    },
    Delete,
    Place,
    Stamp,
    /// Between song mode and pattern mode.
    Mode,
    Record,
}

/// A page of the panel under the timeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Tab {
    #[default]
    Curve,
    Join,
    Mixer,
    Grid,
    Rows,
    Markers,
    Problems,
    /// There only while two steps are compared.
    Compare,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PlayCommand {
    PlayPause,
    /// By this many snap steps.
    Step(i8),
    /// The same, stretching the range.
    Extend(i8),
    ExtendByBar(i8),
    ExtendToStart,
    ExtendToEnd,
    Bar(i8),
    /// To the next or previous marker.
    Marker(i8),
    Start,
    End,
    Loop,
    /// Along the list of speeds.
    Speed(i8),
    Playtest {
        autoplay: bool,
    },
    PlaytestSettings,
    /// Between the present and the step that it is compared with.
    FlipComparison,
    StopComparing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ViewCommand {
    /// Along the list of snaps.
    Snap(i8),
    Zoom(i8),
    ZoomToFit,
    Tab(Tab),
    Workspace(Workspace),
    /// Opens the History view, or closes it.
    History,
    Spacing(Spacing),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Toggle {
    LightTheme,
    Follow,
    AutoAdvance,
    KeepNoteTimes,
    BeatTick,
    NoteTick,
    Hitsounds,
    ScrollLane,
    Spectrogram,
    HearMidi,
    RampTempo,
    Ride,
    DropPitch,
    EmptyRails,
    RulerMinutes,
    Downwards,
    Feet,
    LeftPanel,
    RightPanel,
    BottomPanel,
}

/// The manual's table of keys, in Markdown.
pub fn key_reference() -> String {
    let mut text = String::from("| Menu | Command | Keys |\n|---|---|---|\n");
    for entry in all().iter().filter(|entry| !entry.keys.is_empty()) {
        let keys: Vec<_> = entry.keys.iter().map(|key| format!("`{key}`")).collect();
        text += &format!(
            "| {} | {} | {} |\n",
            entry.menu,
            entry.label.trim_end_matches('…'),
            keys.join(", ")
        );
    }
    text
}

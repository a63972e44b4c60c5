//! What a widget asks for. Widgets never carry these out themselves.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

use beatloom_engine::playback::{DeviceInfo, DeviceState, Player};
use beatloom_formats::model::{Beat, ChartId, ChartKey, DeckId, Id, MixBeat, Project, Seconds};
use egui::Ui;

use super::commands::Command;
use super::scene::Scene;
use crate::Failure;
use crate::editor::ops::{self, Order, Spot};
use crate::editor::{NodeId, Op, Place, Position, Relocation, Steps};
use crate::jobs::Progress;
use crate::library::{EntryId, LibraryEdit, Reference};
use crate::session::{
    Audition, Compared, FinishedExport, Preferences, Sequencer, Services, SuggestOptions,
};
use crate::shipping::{OldPackIni, PackSync};
use crate::storage::{self, BatchChange, ChangedSong, ExportRequest, Opened};

type Work = dyn FnOnce(&Progress) -> Result<Vec<Intent>, Failure> + Send;

/// Background work. What it returns is carried out when it is done.
pub struct Task {
    pub label: String,
    pub kind: TaskKind,
    pub work: Box<Work>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TaskKind {
    /// The window waits for it.
    Blocking,
    /// Its result is for the open project, so it ends with that.
    ForProject,
    Free,
}

/// What is shown of a task.
pub struct RunningTask<'a> {
    /// For [`Intent::CancelTask`].
    pub index: usize,
    pub label: &'a str,
    /// From 0 to 1.
    pub share: f32,
}

pub enum Intent {
    Command(Command),
    Session(SessionIntent),
    Pack(PackIntent),
    Library(LibraryIntent),
    /// A project, a chart file, a song folder or a pack takes the place of what is open.
    Open(PathBuf),
    /// Files from a drop or a dialog, of any kind, and the lane and beat for a song among them.
    Bring(Vec<PathBuf>, Option<(usize, Beat)>),
    BringFor(Vec<PathBuf>, Purpose),
    /// Songs, folders, charts or playlists that go into the set.
    BringToSet(Vec<PathBuf>, Spot),
    /// Asks for those files.
    ChooseForSet(Spot),
    /// Analyses the songs that have not been, and then goes on.
    WhenAnalysed(Box<Intent>),
    AskWhereToSave(SaveTarget),
    /// The answer to the offer to convert a document's audio for its game.
    ConvertAudio(bool),
    /// Saves as a new chart file or project, and then goes on with the departure if there is one.
    SaveAs(PathBuf, Option<Departure>),
    SavedAs(Box<Opened>),
    /// Leaves the open project for another, or for the start screen, asking first if it is unsaved.
    Leave(Departure),
    LeaveUnsaved(Departure),
    SaveAndLeave(Departure),
    /// Saves although the files cannot be read, and then goes on with the departure if there is one.
    SaveOverUnreadable(Option<Departure>),
    /// The project's files have been copied into its folder.
    Collected(Relocation),
    /// The steps that were made in PDJE have been read.
    Earlier(Box<crate::editor::Earlier>),
    Prefer(Box<dyn FnOnce(&mut Preferences) + Send>),
    Show(Box<dyn Dialog>),
    Start(Task),
    CancelTask(usize),
    /// Starts or stops the ticks of the offset helper.
    Calibrate(bool),
    /// Plays a song alone from a place in its file, with or without ticks, or stops doing so.
    Audition(Option<Audition>),
    /// A line for the status bar.
    Say(String),
}

/// What files are brought for, which decides what becomes of a chart or a pack among them.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Any,
    Import,
    Songs,
    /// A chart file is opened, and a song gets a new chart.
    Charting,
}

/// What Save As proposes.
#[derive(Clone, Copy)]
pub enum SaveTarget {
    Suitable,
    Project,
    /// Beside the open `.sm`.
    Ssc,
}

pub enum PackIntent {
    Scan,
    /// With a `mark`, `Pack.ini` gets that once every file is changed.
    Change {
        files: Vec<PathBuf>,
        change: BatchChange,
        mark: Option<PackSync>,
    },
    /// Songs have been written. It has what Undo needs, unless it was an undo.
    Changed(Option<PackChange>),
    Undo,
}

pub enum LibraryIntent {
    Show(bool),
    /// Shows the songs that fit after this one, to put one at that spot of the set.
    ShowFitting(Box<Reference>, Option<Spot>),
    /// Songs, folders and other programs' lists.
    Add(Vec<PathBuf>),
    Edit(LibraryEdit),
    Undo,
    /// Plays the song in hand from its playhead, as the browser now asks, or stops it.
    Hear,
    PauseAnalysis(bool),
    /// Analyses these first.
    InView(Vec<EntryId>),
    /// Gives it all that the project has of this song.
    Keep(Id),
}

impl From<LibraryIntent> for Intent {
    fn from(intent: LibraryIntent) -> Self {
        Self::Library(intent)
    }
}

impl From<LibraryEdit> for Intent {
    fn from(edit: LibraryEdit) -> Self {
        LibraryIntent::Edit(edit).into()
    }
}

pub struct PackChange {
    pub label: String,
    pub songs: Vec<ChangedSong>,
    pub pack_ini: Option<OldPackIni>,
}

/// What a dialog may look at.
pub struct DialogContext<'a> {
    pub scene: Option<Scene<'a>>,
    pub preferences: &'a Preferences,
    pub services: &'a Services,
    pub player: &'a Player,
    pub device: Option<&'a DeviceState>,
    pub devices: &'a [DeviceInfo],
}

/// What [`Intent::Show`] shows.
pub trait Dialog: Send {
    fn title(&self) -> &str;

    fn width(&self) -> f32 {
        420.0
    }

    /// Calls `ui.close()` when it is done. Escape closes it too.
    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox);

    fn closed(&mut self, _: &mut Outbox) {}

    /// What it tells the user, if that could matter to a report of a fault.
    fn for_the_log(&self) -> Option<String> {
        None
    }
}

impl Services {
    /// Leaves the open project for a new one that has no folder yet. Call it from a task.
    pub fn switch_to(&self, project: Project, label: &str, notices: Vec<String>) -> Intent {
        let opened = storage::untitled(project, label, &self.places, &self.wake);
        Intent::Leave(Departure::To(Box::new(Opened { notices, ..opened })))
    }
}

pub enum Departure {
    To(Box<Opened>),
    /// The table of the pack in this folder.
    Pack(PathBuf),
    StartScreen,
    Quit,
}

/// What needs an open project.
pub enum SessionIntent {
    /// One step.
    Apply(Op),
    /// One step that moves songs about. The playhead stays with the sound that it is on.
    Rearrange(Op),
    /// Plays the join that leads into this deck's clip, from a little before it.
    HearJoin(DeckId),
    /// Loops that join wherever it goes, or stops doing so.
    LoopJoin(Option<DeckId>),
    TryAnotherJoin(DeckId),
    /// The whole of a gesture so far. It becomes a step when the button is let go.
    Preview(Op),
    /// One more part of a gesture.
    Amend(Op),
    /// The tempo that has been tapped so far. It becomes a step when the tapping ends.
    Tap(Op),
    RememberExport(Box<ExportRequest>),
    Exported(Box<FinishedExport>),
    KeepTwinInStep(bool),
    DismissRemarks,
    /// Drops what the gesture has done so far.
    TakeBack,
    /// Plays this much of the timeline.
    Hear(Range<Seconds>),
    Suggest(SuggestOptions),
    Select(BTreeSet<Id>),
    SelectPoints(crate::session::Points),
    /// Selects an item and shows where it is.
    Jump(Id),
    Reveal(Place),
    Seek(Position),
    Scrub(Position),
    SetRange(Option<Range<MixBeat>>),
    SetSpeed(f64),
    Sequencer(Sequencer),
    /// Plays one note of an instrument, unless the music is playing.
    Strike {
        slot: u8,
        pitch: u8,
    },
    SetNoteType(String),
    ViewChart(ChartId),
    GhostChart(Option<ChartKey>),
    History(HistoryIntent),
}

pub enum HistoryIntent {
    /// Goes to a step, and shows where it changed something.
    GoTo(NodeId),
    /// Goes to the user's `own` step, and makes another program's change there too.
    Combine {
        own: NodeId,
        theirs: Steps,
    },
    /// Goes there and leaves the view alone, as a slider does.
    Scrub(NodeId),
    Name(NodeId, String),
    /// With a node, drops what came before it; without, the side branches.
    Prune(Option<NodeId>),
    Compare(Compared),
    /// Says which steps are under the pointer.
    Point(Option<Steps>),
}

impl From<HistoryIntent> for Intent {
    fn from(intent: HistoryIntent) -> Self {
        SessionIntent::History(intent).into()
    }
}

impl Intent {
    pub fn prefer(change: impl FnOnce(&mut Preferences) + Send + 'static) -> Self {
        Self::Prefer(Box::new(change))
    }

    pub fn add_to_set(song: Id, spot: Spot) -> Self {
        let add = SessionIntent::Rearrange(ops::add_to_set(vec![song], spot, Order::Given, None));
        Self::WhenAnalysed(Box::new(add.into()))
    }

    pub fn show(dialog: impl Dialog + 'static) -> Self {
        Self::Show(Box::new(dialog))
    }

    pub fn task(
        label: impl Into<String>,
        kind: TaskKind,
        work: impl FnOnce(&Progress) -> Result<Vec<Self>, Failure> + Send + 'static,
    ) -> Self {
        Self::Start(Task { label: label.into(), kind, work: Box::new(work) })
    }
}

impl From<Command> for Intent {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}

impl From<SessionIntent> for Intent {
    fn from(intent: SessionIntent) -> Self {
        Self::Session(intent)
    }
}

/// An op on its own is one step.
impl From<Op> for Intent {
    fn from(op: Op) -> Self {
        SessionIntent::Apply(op).into()
    }
}

/// The intents of one frame, in order.
#[derive(Default)]
pub struct Outbox(pub std::collections::VecDeque<Intent>);

impl Outbox {
    pub fn send(&mut self, intent: impl Into<Intent>) {
        self.0.push_back(intent.into());
    }

    pub fn amend(&mut self, op: Op) {
        self.send(SessionIntent::Amend(op));
    }

    pub fn preview(&mut self, op: Op) {
        self.send(SessionIntent::Preview(op));
    }

    pub fn seek(&mut self, to: impl Into<Position>) {
        self.send(SessionIntent::Seek(to.into()));
    }

    pub fn select(&mut self, ids: impl IntoIterator<Item = Id>) {
        self.send(SessionIntent::Select(ids.into_iter().collect()));
    }
}

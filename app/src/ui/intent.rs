//! What a widget asks for. Widgets never carry these out themselves.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;

use beatloom_formats::model::{Beat, ChartId, Id, Seconds, Span};

use super::commands::Command;
use super::dialogs::Dialog;
use super::preferences::Preferences;
use super::session::Sequencer;
use crate::Failure;
use crate::editor::{NodeId, Op, Relocation};
use crate::jobs::Progress;
use crate::storage::Opened;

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

pub enum Intent {
    Command(Command),
    Session(SessionIntent),
    Open(PathBuf),
    /// Files from a drop or a dialog, of any kind, and the lane and beat for a song among them.
    Bring(Vec<PathBuf>, Option<(usize, Beat)>),
    /// Saves in a new folder, and then goes on with the departure if there is one.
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

#[derive(Clone, Copy)]
pub struct Audition {
    pub song: Id,
    pub from: Seconds,
    pub ticks: bool,
}

pub enum Departure {
    To(Box<Opened>),
    StartScreen,
    Quit,
}

/// What needs an open project.
pub enum SessionIntent {
    /// One step.
    Apply(Op),
    /// The whole of a gesture so far. It becomes a step when the button is let go.
    Preview(Op),
    /// One more part of a gesture.
    Amend(Op),
    Select(BTreeSet<Id>),
    /// Selects an item and shows where it is.
    Jump(Id),
    Reveal(Span),
    Seek(Beat),
    Scrub(Beat),
    SetRange(Option<Range<Beat>>),
    SetSpeed(f64),
    Sequencer(Sequencer),
    /// Plays one note of an instrument, unless the music is playing.
    Strike {
        slot: u8,
        pitch: u8,
    },
    SetNoteType(String),
    ViewChart(ChartId),
    GhostChart(Option<ChartId>),
    GoTo(NodeId),
    NameStep(NodeId, String),
    /// With a node, drops what came before it; without, the side branches.
    Prune(Option<NodeId>),
    Compare(NodeId),
}

impl Intent {
    pub fn prefer(change: impl FnOnce(&mut Preferences) + Send + 'static) -> Self {
        Self::Prefer(Box::new(change))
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

    pub fn select(&mut self, ids: impl IntoIterator<Item = Id>) {
        self.send(SessionIntent::Select(ids.into_iter().collect()));
    }
}

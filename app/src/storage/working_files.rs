//! What the store needs of the files that a save writes: a project's folder, or a song's charts.

use std::path::{Path, PathBuf};

use beatloom_formats::model::Project;

use crate::Failure;
use crate::editor::{Node, NodeId, OutsideChange, Relocation};

/// Git and text editors remove a file and then write it. This is long enough for both halves.
pub(super) const SETTLING_TIME: std::time::Duration = std::time::Duration::from_millis(100);

pub(super) enum Finding {
    /// A save that reported a failure did reach the files.
    SaveLanded(NodeId),
    Changed {
        difference: OutsideChange,
        vanished: Vec<String>,
    },
}

/// A chart file that is open as itself, and not as part of a project.
#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    /// The simfile that the game loads, or the first of the song's maps.
    pub path: PathBuf,
    /// What the title bar calls it.
    pub name: String,
    /// Every file that a save may write.
    pub files: Vec<PathBuf>,
    /// An `.sm` beside the `.ssc`.
    pub twin: Option<PathBuf>,
    /// `None` until the author has chosen.
    pub keeps_twin_in_step: Option<bool>,
}

/// What a save has to tell that the one before it did not.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SaveRemarks {
    /// The kinds of thing that are now only in the history.
    pub unheld: Vec<&'static str>,
    pub warnings: Vec<String>,
    /// The song's audio, if the game cannot open it.
    pub unplayable_audio: Option<PathBuf>,
}

pub(super) trait WorkingFiles: Send {
    fn folder(&self) -> &Path;

    /// Where the history is, and whatever else is Beatloom's own.
    fn private_folder(&self) -> Option<PathBuf>;

    /// `None` for a project.
    fn document(&self) -> Option<Document> {
        None
    }

    fn keep_twin_in_step(&mut self, _: bool) {}

    /// What the files held when they were last read or written.
    fn saved(&self) -> &Project;

    fn is_gone(&self) -> bool;

    /// Whether an outside change has been found and not taken in yet.
    fn awaits_answer(&self) -> bool;

    /// Why the files cannot be read.
    fn damage(&self) -> Option<&str>;

    /// Whether a save would write over something that cannot be read.
    fn would_replace_damage(&self) -> bool {
        self.damage().is_some()
    }

    /// The files hold `saved`, which is the project at `step`.
    fn took_outside_change(&mut self, saved: Project, step: &Node);

    fn relocate(&mut self, relocation: &Relocation);

    /// Goes after the folder if it has moved, and says what did.
    fn follow(&mut self) -> Option<Relocation>;

    /// Reads the files if they have changed.
    fn look(&mut self) -> Option<Finding>;

    /// Writes `project`, which is what `step` holds. Files that cannot be read are copied aside.
    fn save(&mut self, project: Project, step: &Node) -> Result<SaveRemarks, Failure>;
}

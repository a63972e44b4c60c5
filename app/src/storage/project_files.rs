//! An open project's working files: what they hold, and whether someone else has changed them.

use std::fs::File;
use std::path::{Path, PathBuf};

use beatloom_formats::files::copy_atomically;
use beatloom_formats::model::Project;
use beatloom_formats::pdje::{self, Fingerprint, PRIVATE_FOLDER};

use super::whereabouts::{FolderTracker, Whereabouts, relocation};
use super::working_files::{Finding, SETTLING_TIME, SaveRemarks, WorkingFiles};
use crate::Failure;
use crate::editor::{Node, NodeId, OutsideChange, Relocation};
use crate::jobs::guarded;

/// Working files that cannot be read.
struct Damage {
    cause: String,
    fingerprint: Fingerprint,
}

pub(super) struct ProjectFiles {
    folder: PathBuf,
    tracker: FolderTracker,
    /// What the files held when they were last read or written, and their fingerprint then.
    saved: Project,
    fingerprint: Fingerprint,
    damage: Option<Damage>,
    is_gone: bool,
    awaits_answer: bool,
    /// What the last save was to write, if it failed.
    attempted: Option<(Project, NodeId)>,
    /// Held where no journal holds it, since the files take only one writer.
    _lock: Option<File>,
}

impl ProjectFiles {
    pub fn new(folder: &Path, fingerprint: Fingerprint, saved: Project) -> Self {
        Self {
            folder: folder.to_owned(),
            tracker: FolderTracker::new(folder, |other| pdje::project_folder(other).is_some()),
            saved,
            fingerprint,
            damage: None,
            is_gone: false,
            awaits_answer: false,
            attempted: None,
            _lock: None,
        }
    }

    /// Files that cannot be read, and that held `saved` when they could.
    pub fn damaged(folder: &Path, fingerprint: Fingerprint, saved: Project, cause: String) -> Self {
        Self {
            damage: Some(Damage { cause, fingerprint }),
            ..Self::new(folder, Fingerprint::default(), saved)
        }
    }

    pub fn holding(self, lock: Option<File>) -> Self {
        Self { _lock: lock, ..self }
    }
}

impl WorkingFiles for ProjectFiles {
    fn private_folder(&self) -> Option<PathBuf> {
        Some(self.folder.join(PRIVATE_FOLDER))
    }

    fn folder(&self) -> &Path {
        &self.folder
    }

    fn saved(&self) -> &Project {
        &self.saved
    }

    fn is_gone(&self) -> bool {
        self.is_gone
    }

    fn awaits_answer(&self) -> bool {
        self.awaits_answer
    }

    fn damage(&self) -> Option<&str> {
        self.damage.as_ref().map(|damage| damage.cause.as_str())
    }

    fn took_outside_change(&mut self, saved: Project, _: &Node) {
        self.saved = saved;
        self.awaits_answer = false;
    }

    fn relocate(&mut self, relocation: &Relocation) {
        pdje::relink(&mut self.saved, |path| relocation.new_path(path));
    }

    fn follow(&mut self) -> Option<Relocation> {
        let whereabouts = self.tracker.look(&self.folder);
        self.is_gone = matches!(whereabouts, Whereabouts::Gone);
        let Whereabouts::MovedTo(folder) = whereabouts else { return None };
        let moved = relocation(&self.folder, &folder);
        self.folder = folder;
        self.relocate(&moved);
        Some(moved)
    }

    fn look(&mut self) -> Option<Finding> {
        if self.is_gone || self.awaits_answer {
            return None;
        }
        let now = Fingerprint::of(&self.folder);
        if now == *self.damage.as_ref().map_or(&self.fingerprint, |damage| &damage.fingerprint) {
            return None;
        }
        std::thread::sleep(SETTLING_TIME);
        // Taken before reading, so that a change from here on is seen by the next look.
        let fingerprint = Fingerprint::of(&self.folder);
        let found = match guarded(|| Ok(pdje::open(&self.folder)?)) {
            Ok(found) => OutsideChange::rows_of(found),
            Err(cause) => {
                self.damage = Some(Damage { cause: cause.to_string(), fingerprint });
                return None;
            }
        };
        self.fingerprint = fingerprint;
        self.damage = None;
        if let Some((project, node)) = self.attempted.take()
            && OutsideChange::between(&project, &found).is_empty()
        {
            self.saved = project;
            return Some(Finding::SaveLanded(node));
        }
        let difference = OutsideChange::between(&self.saved, &found);
        self.awaits_answer = !difference.is_empty();
        let vanished = pdje::vanished_files(&self.saved, &self.folder);
        self.awaits_answer.then_some(Finding::Changed { difference, vanished })
    }

    fn save(&mut self, project: Project, step: &Node) -> Result<SaveRemarks, Failure> {
        if let Some(damage) = &self.damage {
            let name = format!("replaced-{}", jiff::Timestamp::now().as_millisecond());
            let aside = self.folder.join(PRIVATE_FOLDER).join(name);
            for file in damage.fingerprint.changed_since(&self.fingerprint) {
                copy_atomically(&self.folder.join(file), &aside.join(file))?;
            }
        }
        if let Err(failure) = guarded(|| Ok(pdje::save(&project, &self.folder)?)) {
            self.attempted = Some((project, step.id));
            return Err(failure);
        }
        self.saved = project;
        self.fingerprint = Fingerprint::of(&self.folder);
        self.damage = None;
        self.attempted = None;
        Ok(SaveRemarks::default())
    }
}

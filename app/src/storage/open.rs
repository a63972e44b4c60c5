//! The ways a project comes to be open. All of them read the disk, so they run as jobs.

use std::fs::File;

use std::path::{Path, PathBuf};

use beatloom_formats::Error;
use beatloom_formats::files::absolute;
use beatloom_formats::model::{Item, Project};
use beatloom_formats::pdje::{self, Fingerprint, PRIVATE_FOLDER, make_private_folder};

use super::history_writer::HistoryWriter;
use super::joined_history::JoinedHistory;
use super::journal::{self, Fault, Journal, Stored};
use super::origin::Origin;
use super::project_files::ProjectFiles;
use super::working_files::{Document, SaveRemarks, WorkingFiles};
use super::{ExportMemory, KEPT_DAYS, Places, Recoverable, Store, has_history, recovery};
use crate::Failure;
use crate::editor::{Editor, History, NodeId, OPENING, OutsideChange, Record, Tree};
use crate::jobs::Wake;

pub struct Opened {
    pub editor: Editor,
    pub store: Store,
    /// The project's. `None` until it is saved, and for a document.
    pub folder: Option<PathBuf>,
    pub document: Option<Document>,
    pub exports: ExportMemory,
    /// The project that it is a copy of, while it has no folder of its own.
    pub copy_of: Option<PathBuf>,
    /// The step that was reached, and not saved, when Beatloom last stopped unexpectedly.
    pub unsaved: Option<NodeId>,
    /// Why the files cannot be read. The project then comes from its history, as last saved.
    pub unreadable: Option<String>,
    pub vanished: Option<Vanished>,
    pub notices: Vec<String>,
    /// What is wrong with a document's files. It can be read without stopping work.
    pub remarks: Vec<String>,
    /// Whether a document's files had been changed, which is now the newest step.
    pub was_changed: bool,
    /// Of the save that made a new document.
    pub save_remarks: SaveRemarks,
}

/// Working files that are gone. The project is shown as it was with them.
pub struct Vanished {
    pub files: Vec<String>,
    /// The step that has the project without them.
    pub without: NodeId,
}

impl Opened {
    pub(super) fn new(
        editor: Editor,
        mut history: HistoryWriter,
        files: Option<Box<dyn WorkingFiles>>,
        wake: &Wake,
    ) -> Self {
        let mut copy_of = None;
        match &files {
            Some(files) => {
                history.set_origin(Origin { project: files.folder().to_owned(), is_copy: false })
            }
            None => copy_of = history.origin().map(|origin| origin.project.clone()),
        }
        let document = files.as_ref().and_then(|files| files.document());
        let project_files = if document.is_none() { files.as_ref() } else { None };
        let private_folder = files.as_ref().and_then(|files| files.private_folder());
        Self {
            editor,
            copy_of,
            folder: project_files.map(|files| files.folder().to_owned()),
            document,
            exports: private_folder.as_deref().map(ExportMemory::read).unwrap_or_default(),
            remarks: Vec::new(),
            was_changed: false,
            save_remarks: SaveRemarks::default(),
            store: Store::start(history, files, wake),
            unsaved: None,
            unreadable: None,
            vanished: None,
            notices: Vec::new(),
        }
    }
}

/// A project that has no folder yet. `label` names the first step of its history.
pub fn untitled(project: Project, label: &str, places: &Places, wake: &Wake) -> Opened {
    let tree = Tree::starting_with(&project, label);
    let history = HistoryWriter::new(tree.clone(), None, places);
    Opened::new(Editor::new(project, History::new(tree)), history, None, wake)
}

/// What a project's private folder turned out to hold.
enum Found {
    History(Box<Resumable>),
    NoHistory {
        lock: File,
    },
    Unusable {
        lock: File,
        fault: Fault,
    },
    /// Another window has the project.
    Taken,
    Unwritable(std::io::Error),
}

struct Resumable {
    lock: File,
    stored: Stored,
    /// Where another state of the history was put, which had steps that this one lacks.
    other_state: Option<PathBuf>,
}

/// Its notes share their memory with those of `known` that are the same.
fn claim_history(project: &Path, known: &Project) -> Found {
    let lock = match make_private_folder(project).and_then(|private| journal::claim(&private)) {
        Ok(Some(lock)) => lock,
        Ok(None) => return Found::Taken,
        Err(error) => return Found::Unwritable(error),
    };
    let private = project.join(PRIVATE_FOLDER);
    // After a failure the history may still be read, and the first write tries this again.
    let other_state = journal::settle(&private).unwrap_or_default();
    match journal::read(&private, Some(project), known) {
        Ok(Some(stored)) => Found::History(Box::new(Resumable { lock, stored, other_state })),
        Ok(None) => Found::NoHistory { lock },
        Err(fault) => Found::Unusable { lock, fault },
    }
}

pub fn open(path: &Path, places: &Places, wake: &Wake) -> Result<Opened, Failure> {
    let folder = pdje::project_folder(path).map_or_else(|| absolute(path), Ok)?;
    let opening = Opening { fingerprint: Fingerprint::of(&folder), folder: &folder, places, wake };
    // A later Beatloom's files are not damaged, and must not be replaced.
    let is_later = |error: &Error| {
        matches!(error, Error::Unsupported { .. }) && pdje::project_folder(&folder).is_some()
    };
    match pdje::open(&folder) {
        Ok(project) => {
            let history = claim_history(&folder, &project);
            Ok(opening.with_files(project, history))
        }
        // Nothing is made in a folder that has not proved to be a project.
        Err(error) if is_later(&error) || !has_history(&folder) => Err(error.into()),
        Err(error) => match claim_history(&folder, &Project::default()) {
            Found::History(history) => Ok(opening.without_files(*history, error.to_string())),
            _ => Err(error.into()),
        },
    }
}

/// Where an opened project's steps come from and go to.
struct Storage {
    stored: Option<Stored>,
    journal: Option<Journal>,
    /// The claim on the project, where no journal holds it.
    lock: Option<File>,
    notice: Option<String>,
}

struct Opening<'a> {
    folder: &'a Path,
    /// Of the files before they were read.
    fingerprint: Fingerprint,
    places: &'a Places,
    wake: &'a Wake,
}

impl Opening<'_> {
    fn files(&self, saved: &Project) -> ProjectFiles {
        ProjectFiles::new(self.folder, self.fingerprint.clone(), saved.clone())
    }

    fn journal(&self, lock: File, write_again: bool) -> Journal {
        let mut journal =
            Journal::claimed(self.folder.join(PRIVATE_FOLDER), Some(self.folder), lock);
        if write_again {
            journal.queue_whole_tree();
        }
        journal
    }

    fn with_files(&self, project: Project, found: Found) -> Opened {
        let Some(Storage { stored, journal, lock, notice }) = self.storage(found) else {
            return self.as_copy(project);
        };
        let stranded = recovery::stranded(self.folder, &project, self.places);
        let mut opened = if stored.is_none() && stranded.is_empty() {
            let tree = Tree::starting_with(&project, OPENING);
            let history = HistoryWriter::new(tree.clone(), journal, self.places);
            let files = self.files(&project).holding(lock);
            Opened::new(
                Editor::new(project, History::new(tree)),
                history,
                Some(Box::new(files)),
                self.wake,
            )
        } else {
            let joined = JoinedHistory::of(stored, stranded, &project);
            self.resume(joined, journal, lock, &OutsideChange::rows_of(project))
        };
        opened.notices.extend(notice);
        opened
    }

    /// `None` if another window has the project.
    fn storage(&self, found: Found) -> Option<Storage> {
        let private = self.folder.join(PRIVATE_FOLDER);
        let elsewhere = |lock: Option<File>, cause: String| {
            let kept = format!(
                "Your steps go to the recovery folder, and stay on the start screen for {KEPT_DAYS} days"
            );
            let notice =
                format!("The history in {} cannot be used ({cause}). {kept}.", private.display());
            Storage { stored: None, journal: None, lock, notice: Some(notice) }
        };
        let afresh = |lock: File, notice: Option<String>| Storage {
            stored: None,
            journal: Some(self.journal(lock, true)),
            lock: None,
            notice,
        };
        Some(match found {
            Found::Taken => return None,
            Found::History(history) => {
                let Resumable { lock, stored, other_state } = *history;
                let two = "The folder held two states of the history, and the later one is open";
                Storage {
                    journal: Some(self.journal(lock, stored.is_old)),
                    stored: Some(stored),
                    lock: None,
                    notice: other_state
                        .map(|path| format!("{two}. The other is kept as {}.", path.display())),
                }
            }
            Found::NoHistory { lock } => afresh(lock, None),
            Found::Unwritable(error) => elsewhere(None, error.to_string()),
            Found::Unusable { lock, fault: Fault::OutOfReach(cause) } => {
                elsewhere(Some(lock), cause)
            }
            Found::Unusable { lock, fault: Fault::Damaged(cause) } => {
                match journal::set_aside(&private, "damaged") {
                    Ok(aside) => {
                        let kept = format!(
                            "It is set aside as {}, and the project is whole",
                            aside.display()
                        );
                        afresh(lock, Some(format!("The history was damaged ({cause}). {kept}.")))
                    }
                    Err(_) => elsewhere(Some(lock), cause),
                }
            }
        })
    }

    fn as_copy(&self, project: Project) -> Opened {
        let tree = Tree::starting_with(&project, OPENING);
        let mut history = HistoryWriter::new(tree.clone(), None, self.places);
        history.set_origin(Origin { project: self.folder.to_owned(), is_copy: true });
        let editor = Editor::new(project, History::new(tree));
        let copy = "is open in another window, so this is a copy. Use Save As to keep it.";
        let notices = vec![format!("{} {copy}", self.folder.display())];
        Opened { notices, ..Opened::new(editor, history, None, self.wake) }
    }

    /// Takes up a stored history at the node that the files hold.
    fn resume(
        &self,
        joined: JoinedHistory,
        journal: Option<Journal>,
        lock: Option<File>,
        found: &[Item],
    ) -> Opened {
        let JoinedHistory { mut tree, later_saves, absorbed } = joined;
        let (saved, difference) = find_saved_step(&mut tree, later_saves, found);
        let mut history = HistoryWriter::new(tree.clone(), journal, self.places);
        history.absorb(absorbed);
        let last_saved = tree.saved;
        let (mut editor, unsaved) = at_last_save(tree, saved);
        let mut notices = Vec::new();
        let mut vanished = None;
        if difference.is_empty() {
            editor.history_mut().mark_saved(last_saved);
        } else {
            let files = pdje::vanished_files(editor.project(), self.folder);
            editor.take_outside_change(difference);
            if files.is_empty() {
                let notice = "The files were changed outside Beatloom. That is the newest step in the history.";
                notices.push(notice.to_owned());
            } else {
                vanished = Some(Vanished { files, without: editor.tree().head });
            }
        }
        let files = self.files(editor.project()).holding(lock);
        if vanished.is_some() {
            editor.go_to(last_saved);
        }
        // The journal's head stays on the unsaved work until the user has answered the offer.
        for record in
            editor.history_mut().take_records().into_iter().chain(unsaved.map(Record::Head))
        {
            history.record(&record);
        }
        Opened {
            unsaved,
            vanished,
            notices,
            ..Opened::new(editor, history, Some(Box::new(files)), self.wake)
        }
    }

    fn without_files(&self, Resumable { lock, stored, .. }: Resumable, cause: String) -> Opened {
        let saved = stored.tree.project_at(stored.tree.saved);
        let history = HistoryWriter::new(
            stored.tree.clone(),
            Some(self.journal(lock, stored.is_old)),
            self.places,
        );
        let files = ProjectFiles::damaged(
            self.folder,
            self.fingerprint.clone(),
            saved.clone(),
            cause.clone(),
        );
        let (editor, unsaved) = at_last_save(stored.tree, saved);
        Opened {
            unsaved,
            unreadable: Some(cause),
            ..Opened::new(editor, history, Some(Box::new(files)), self.wake)
        }
    }
}

/// Marks as saved the one of `later_saves` that the files hold, if any does. Returns the saved
/// project, and how the rows that were `found` in the files differ from it.
fn find_saved_step(
    tree: &mut Tree,
    later_saves: Vec<NodeId>,
    found: &[Item],
) -> (Project, OutsideChange) {
    let mut saved = tree.project_at(tree.saved);
    let mut difference = OutsideChange::between(&saved, found);
    for node in later_saves {
        if node == tree.saved {
            continue;
        }
        let candidate = tree.walked(saved.clone(), tree.saved, node);
        if OutsideChange::between(&candidate, found).is_empty() {
            saved = candidate;
            difference = OutsideChange::default();
            tree.saved = node;
        }
    }
    (saved, difference)
}

/// The project's history as the window would show it, but for PDJE's steps. Nothing is written.
pub fn project_tree(path: &Path) -> Result<Tree, Failure> {
    let files = pdje::open(path);
    let stored =
        pdje::project_folder(path).map(|folder| journal::read_stored(&folder)).transpose()?;
    let Some(Stored { mut tree, saving, .. }) = stored.flatten() else {
        return Ok(Tree::starting_with(&files?, OPENING));
    };
    let Ok(files) = files else { return Ok(tree) };
    let (saved, difference) =
        find_saved_step(&mut tree, Vec::from_iter(saving), &OutsideChange::rows_of(files));
    if difference.is_empty() {
        return Ok(tree);
    }
    let (mut editor, unsaved) = at_last_save(tree, saved);
    editor.take_outside_change(difference);
    let mut tree = editor.tree().clone();
    tree.head = unsaved.unwrap_or(tree.head);
    Ok(tree)
}

/// An editor at the tree's saved step, and the step that the head was at if that is another.
pub(super) fn at_last_save(mut tree: Tree, saved: Project) -> (Editor, Option<NodeId>) {
    let unsaved = Some(tree.head).filter(|head| *head != tree.saved);
    tree.head = tree.saved;
    (Editor::new(saved, History::new(tree)), unsaved)
}

pub fn recover(work: &Recoverable, places: &Places, wake: &Wake) -> Result<Opened, Failure> {
    let folder = &work.folder;
    let failure = |cause: &str| {
        Failure::new(format!("The work in {} cannot be recovered: {cause}", folder.display()))
    };
    let lock = journal::claim(folder)?.ok_or_else(|| failure("it is open in another window"))?;
    let stored = journal::read(folder, None, &Project::default())
        .map_err(|fault| failure(&fault.to_string()))?;
    let Stored { tree, is_old, .. } = stored.ok_or_else(|| failure("it is gone"))?;
    recovery::unmark_discarded(folder)?;
    let mut shelter = Journal::claimed(folder.clone(), None, lock);
    if is_old {
        shelter.queue_whole_tree();
    }
    let mut history = HistoryWriter::in_shelter(tree.clone(), shelter, places);
    if let Some(origin) = Origin::read(folder) {
        history.set_origin(origin);
    }
    let editor = Editor::new(tree.project_at(tree.head), History::new(tree));
    Ok(Opened::new(editor, history, None, wake))
}

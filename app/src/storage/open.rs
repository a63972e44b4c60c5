//! The ways a project comes to be open. All of them read the disk, so they run as jobs.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::thread;

use beatloom_formats::Error;
use beatloom_formats::files::{PendingFolder, copy_atomically};
use beatloom_formats::model::Project;
use beatloom_formats::pdje::{
    self, AUDIO_FOLDER, Fingerprint, PRIVATE_FOLDER, find_audio, relinked,
};
use jiff::Timestamp;

use super::journal::{self, Fault, Stored};
use super::store::{Files, Home};
use super::{Places, Store};
use crate::Failure;
use crate::editor::{Difference, Editor, History, NodeId, Record, Tree};
use crate::jobs::Wake;

pub struct Opened {
    pub editor: Editor,
    pub store: Store,
    /// `None` until it is saved.
    pub folder: Option<PathBuf>,
    /// The step that was reached, and not saved, when Beatloom last stopped unexpectedly.
    pub unsaved: Option<NodeId>,
    pub notices: Vec<String>,
}

/// `Ok(None)` when another window holds the folder.
fn claim(folder: &Path) -> std::io::Result<Option<File>> {
    fs::create_dir_all(folder)?;
    let file = File::create(folder.join("window.lock"))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(error)) if error.kind() != ErrorKind::Unsupported => Err(error),
        _ => Ok(Some(file)),
    }
}

/// A journal for a project that has nowhere to keep one.
fn recovery_home(places: &Places) -> Home {
    let folder = places.recovery().join(format!(
        "{}-{}",
        Timestamp::now().as_nanosecond(),
        std::process::id()
    ));
    // If this fails so does the first write, and that is reported.
    Home { lock: claim(&folder).ok().flatten(), folder, temporary: true }
}

/// Starts a journal afresh for `tree`.
fn with_new_journal(
    project: Project,
    tree: Tree,
    home: Home,
    files: Option<Files>,
    wake: &Wake,
) -> Opened {
    let folder = files.as_ref().map(|files| files.folder.clone());
    let store = Store::start(home, files, wake.clone());
    store.record(vec![Record::Replaced(tree.clone())]);
    Opened {
        editor: Editor::new(project, History::new(tree)),
        store,
        folder,
        unsaved: None,
        notices: Vec::new(),
    }
}

/// A project that has no folder yet. `label` names the first step of its history.
pub fn untitled(project: Project, label: &str, places: &Places, wake: &Wake) -> Opened {
    let tree = Tree::starting_with(&project, label);
    with_new_journal(project, tree, recovery_home(places), None, wake)
}

pub fn open(path: &Path, places: &Places, wake: &Wake) -> Result<Opened, Failure> {
    let folder = pdje::project_folder(path).unwrap_or_else(|| path.to_owned());
    let fingerprint = Fingerprint::of(&folder);
    let private = folder.join(PRIVATE_FOLDER);
    // A history takes as long to read as the files, so both are read at once. Where there is none,
    // nothing is made in the folder until it has proved to be a project.
    let (project, history) = thread::scope(|scope| {
        let history = private.exists().then(|| scope.spawn(|| claim_history(&folder)));
        (
            pdje::open(&folder),
            history.map(|job| job.join().unwrap_or_else(|panic| resume_unwind(panic))),
        )
    });
    let project = project?;
    let files = Files::new(folder.clone(), fingerprint, project.clone());
    let afresh = |home, files, notice: Option<String>| {
        let opened = with_new_journal(
            project.clone(),
            Tree::starting_with(&project, "Open"),
            home,
            files,
            wake,
        );
        Ok(Opened { notices: Vec::from_iter(notice), ..opened })
    };
    let elsewhere = |cause| {
        Some(format!(
            "The history in {} cannot be used ({cause}), so it is kept only until you close.",
            private.display()
        ))
    };
    let (home, journal) = match history.unwrap_or_else(|| claim_history(&folder)) {
        Ok(Some(claimed)) => claimed,
        Ok(None) => {
            let notice = format!(
                "{} is open in another window, so this is a copy. Use Save As to keep it.",
                folder.display()
            );
            return afresh(recovery_home(places), None, Some(notice));
        }
        Err(error) => {
            return afresh(recovery_home(places), Some(files), elsewhere(error.to_string()));
        }
    };
    match journal {
        Ok(Some(stored)) => Ok(resume(stored, &project, home, files, wake)),
        Ok(None) => afresh(home, Some(files), None),
        // The lock is kept all the same, since the files still take only one writer.
        Err(Fault::OutOfReach(cause)) => {
            afresh(recovery_home(places), Some(files.holding(home.lock)), elsewhere(cause))
        }
        Err(Fault::Damaged(cause)) => {
            let aside = set_aside(&private);
            afresh(
                home,
                Some(files),
                Some(format!(
                    "The history was damaged ({cause}). It is set aside as {}, and the project is whole.",
                    aside.display()
                )),
            )
        }
    }
}

/// A journal, and the project as it was last saved.
type Replayed = (Stored, Project);
type Claimed = (Home, Result<Option<Replayed>, Fault>);

/// `Ok(None)` when another window has the project.
fn claim_history(project_folder: &Path) -> std::io::Result<Option<Claimed>> {
    let folder = project_folder.join(PRIVATE_FOLDER);
    let Some(lock) = claim(&folder)? else { return Ok(None) };
    let replay = |mut stored: Stored| {
        let mut located = HashMap::new();
        stored.tree.replace_items(|item| {
            relinked(item, |path| {
                located
                    .entry(path.to_owned())
                    .or_insert_with(|| find_audio(path, project_folder))
                    .clone()
            })
        });
        let saved = stored.tree.project_at(stored.tree.saved);
        (stored, saved)
    };
    let journal = journal::read(&folder.join(journal::FILE)).map(|stored| stored.map(replay));
    Ok(Some((Home { folder, lock: Some(lock), temporary: false }, journal)))
}

fn set_aside(private: &Path) -> PathBuf {
    let aside = format!("history-damaged-{}.sqlite", Timestamp::now().as_second());
    for suffix in ["", "-wal", "-shm"] {
        // The log files are often not there. If the main file stays, the first write says so.
        let _ = fs::rename(
            private.join(format!("{}{suffix}", journal::FILE)),
            private.join(format!("{aside}{suffix}")),
        );
    }
    private.join(aside)
}

/// Takes up a stored history at the node that the files hold.
fn resume(
    (Stored { mut tree, saving }, mut project): Replayed,
    found: &Project,
    home: Home,
    mut files: Files,
    wake: &Wake,
) -> Opened {
    let mut difference = Difference::between(&project, found);
    if let Some(saving) = saving.filter(|saving| *saving != tree.saved) {
        let candidate = tree.walked(project.clone(), tree.saved, saving);
        if Difference::between(&candidate, found).is_empty() {
            (project, difference, tree.saved) = (candidate, Difference::default(), saving);
        }
    }
    let unsaved =
        Some(std::mem::replace(&mut tree.head, tree.saved)).filter(|head| *head != tree.saved);
    let mut editor = Editor::new(project, History::new(tree));
    let mut notices = Vec::new();
    if difference.is_empty() {
        let saved = editor.tree().saved;
        editor.history_mut().mark_saved(saved);
    } else {
        editor.take_outside_change(difference);
        notices.push(
            "The files were changed outside Beatloom. That is the newest step in the history."
                .to_owned(),
        );
    }
    files.saved = editor.project().clone();
    let folder = Some(files.folder.clone());
    let store = Store::start(home, Some(files), wake.clone());
    // The journal's head stays on the unsaved work until the user has answered the offer.
    store.record(
        editor.history_mut().take_records().into_iter().chain(unsaved.map(Record::Head)).collect(),
    );
    Opened { editor, store, folder, unsaved, notices }
}

/// Work that was never saved, left by a window that stopped unexpectedly.
#[derive(Clone, Debug, PartialEq)]
pub struct Recoverable {
    folder: PathBuf,
    pub last_edit: Timestamp,
}

impl Recoverable {
    pub fn discard(&self) -> Result<(), Failure> {
        Ok(fs::remove_dir_all(&self.folder).map_err(Error::io(&self.folder))?)
    }
}

/// Newest first. Journals that hold nothing unsaved are cleared away.
pub fn recoverable(places: &Places) -> Vec<Recoverable> {
    let mut found = Vec::new();
    for folder in
        fs::read_dir(places.recovery()).into_iter().flatten().flatten().map(|entry| entry.path())
    {
        let path = folder.join(journal::FILE);
        // Without a journal it may belong to a window that is only just starting.
        let Some(Ok(Some(lock))) = path.exists().then(|| claim(&folder)) else { continue };
        match journal::unsaved_since(&path) {
            Ok(Some(last_edit)) => found.push(Recoverable { folder, last_edit }),
            Ok(None) => drop((lock, fs::remove_dir_all(&folder))),
            Err(_) => {}
        }
    }
    found.sort_by_key(|work| std::cmp::Reverse(work.last_edit));
    found
}

pub fn recover(work: &Recoverable, wake: &Wake) -> Result<Opened, Failure> {
    let failure = |cause: &str| {
        Failure::new(format!("The work in {} cannot be recovered: {cause}", work.folder.display()))
    };
    let lock = claim(&work.folder)?.ok_or_else(|| failure("it is open in another window"))?;
    let stored = journal::read(&work.folder.join(journal::FILE))
        .map_err(|(Fault::Damaged(cause) | Fault::OutOfReach(cause))| failure(&cause))?;
    let tree = stored.ok_or_else(|| failure("it is gone"))?.tree;
    let store = Store::start(
        Home { folder: work.folder.clone(), lock: Some(lock), temporary: true },
        None,
        wake.clone(),
    );
    let editor = Editor::new(tree.project_at(tree.head), History::new(tree));
    Ok(Opened { editor, store, folder: None, unsaved: None, notices: Vec::new() })
}

/// Saves the head of `tree` in a new folder, with the whole history.
///
/// Audio that lies in one of `own_folders` belongs to the project, and is copied along.
pub fn save_as(
    mut tree: Tree,
    target: &Path,
    own_folders: &[PathBuf],
    wake: &Wake,
) -> Result<Opened, Failure> {
    let pending = PendingFolder::create(target)?;
    let (folder, mut copies) = (pending.target().to_owned(), HashMap::<PathBuf, PathBuf>::new());
    for (_, song) in tree.project_at(tree.head).songs() {
        let own = own_folders.iter().any(|own| song.path.starts_with(own))
            && song.path.is_file()
            && !copies.contains_key(&song.path);
        let Some(name) = song.path.file_name().filter(|_| own).map(|name| name.to_string_lossy())
        else {
            continue;
        };
        let names =
            [name.to_string()].into_iter().chain((2..).map(|number| format!("{number} {name}")));
        if let Some(inside) = names
            .map(|name| Path::new(AUDIO_FOLDER).join(name))
            .find(|inside| !pending.scratch().join(inside).exists())
        {
            copy_atomically(&song.path, &pending.scratch().join(&inside))?;
            copies.insert(song.path.clone(), folder.join(inside));
        }
    }
    tree.replace_items(|item| relinked(item, |path| copies.get(path).cloned()));
    tree.saved = tree.head;
    let project = tree.project_at(tree.head);
    pdje::create(&project, pending)?;
    let private = folder.join(PRIVATE_FOLDER);
    let home = Home {
        lock: claim(&private).map_err(Error::io(&private))?,
        folder: private,
        temporary: false,
    };
    let files = Files::new(folder.clone(), Fingerprint::of(&folder), project.clone());
    Ok(with_new_journal(project, tree, home, Some(files), wake))
}

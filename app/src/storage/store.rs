//! The thread that writes an open project's journal and files, and watches both.
//!
//! One thread does all of it, so the journal always knows of a step before the files hold it.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use beatloom_formats::model::Project;
use beatloom_formats::pdje;

use super::ExportMemory;
use super::history_writer::HistoryWriter;
use super::working_files::{Document, Finding, SaveRemarks, WorkingFiles};
use crate::Failure;
use crate::editor::{NodeId, OutsideChange, Record, Relocation};
use crate::jobs::{Wake, guarded};

const WATCH_INTERVAL: Duration = Duration::from_secs(1);

/// What is wrong on the disk, for as long as it lasts.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Health {
    /// Why steps are not being stored in their place.
    pub history: Option<String>,
    /// Why the working files cannot be read.
    pub unreadable: Option<String>,
    pub folder_is_gone: bool,
}

#[derive(Debug)]
pub enum StoreEvent {
    Saved(NodeId),
    /// Comes before the [`Saved`](Self::Saved) that it is about.
    SaveRemarks(SaveRemarks),
    /// The files are written, but something after that failed.
    SavedWithFault(NodeId, Failure),
    SaveFailed(Failure),
    /// Nothing was saved, since the files cannot be read. See [`Store::save_over_unreadable`].
    SaveWouldReplace(String),
    /// Nothing was saved, since the folder is gone.
    SaveHasNoFolder,
    /// Must be answered with [`Store::took_outside_change`].
    ChangedOutside {
        difference: OutsideChange,
        /// The working files that are gone or empty.
        vanished: Vec<String>,
    },
    /// A save that was reported as failed has been completed since.
    SaveLanded(NodeId),
    /// The project is now in `folder`. Must be answered with [`Store::followed_move`].
    Moved {
        folder: PathBuf,
        relocation: Relocation,
    },
    Health(Health),
    /// The document has other files now, or is in another place.
    Document(Document),
}

struct Save {
    project: Project,
    node: NodeId,
    over_unreadable: bool,
}

enum StoreCommand {
    Record(Vec<Record>),
    Save(Box<Save>),
    TookOutsideChange(Box<Project>),
    FollowedMove,
    NothingUnsaved,
    Relink(Relocation),
    KeepTwinInStep(bool),
    RememberExports(Box<ExportMemory>),
    /// Each side speaks by dropping its sender.
    Pause {
        caught_up: Sender<()>,
        resumed: Receiver<()>,
    },
    Close,
    HandOver,
}

/// Dropping it without [`close`](Self::close) leaves what a crash would leave.
pub struct Store {
    commands: Option<Sender<StoreCommand>>,
    events: Receiver<StoreEvent>,
    thread: Option<JoinHandle<()>>,
}

impl Store {
    pub(super) fn start(
        history: HistoryWriter,
        files: Option<Box<dyn WorkingFiles>>,
        wake: &Wake,
    ) -> Self {
        let (commands, inbox) = mpsc::channel();
        let (outbox, events) = mpsc::channel();
        let worker = Worker {
            history,
            document: files.as_ref().and_then(|files| files.document()),
            files,
            health: Health::default(),
            history_trouble: None,
            panic: None,
            unanswered_moves: Vec::new(),
            outbox,
            wake: wake.clone(),
        };
        Self {
            commands: Some(commands),
            events,
            thread: Some(std::thread::spawn(move || worker.run(&inbox))),
        }
    }

    fn send(&self, command: StoreCommand) {
        // The thread ends only on closing, after which there is nothing to keep.
        if let Some(commands) = &self.commands {
            let _ = commands.send(command);
        }
    }

    pub fn record(&self, records: Vec<Record>) {
        if !records.is_empty() {
            self.send(StoreCommand::Record(records));
        }
    }

    /// `project` is what `node` holds. One event answers it.
    pub fn save(&self, project: Project, node: NodeId) {
        self.send(StoreCommand::Save(Box::new(Save { project, node, over_unreadable: false })));
    }

    /// The same, even if the files cannot be read. A copy of them is kept.
    pub fn save_over_unreadable(&self, project: Project, node: NodeId) {
        self.send(StoreCommand::Save(Box::new(Save { project, node, over_unreadable: true })));
    }

    /// Points the journal and the saved files at other copies of songs. It is answered like a save.
    pub fn relink(&self, relocation: Relocation) {
        self.send(StoreCommand::Relink(relocation));
    }

    pub fn took_outside_change(&self, saved: Project) {
        self.send(StoreCommand::TookOutsideChange(Box::new(saved)));
    }

    /// Whether saves also write the `.sm` beside a document's `.ssc`.
    pub fn keep_twin_in_step(&self, keeps: bool) {
        self.send(StoreCommand::KeepTwinInStep(keeps));
    }

    pub fn remember_exports(&self, exports: ExportMemory) {
        self.send(StoreCommand::RememberExports(Box::new(exports)));
    }

    pub fn followed_move(&self) {
        self.send(StoreCommand::FollowedMove);
    }

    /// Says that none of the steps recorded so far is work that waits to be saved.
    pub fn nothing_unsaved(&self) {
        self.send(StoreCommand::NothingUnsaved);
    }

    pub fn next_event(&self) -> Option<StoreEvent> {
        self.events.try_recv().ok()
    }

    /// Waits until all that was sent is on disk and the files have been looked at.
    pub fn flush(&self) {
        self.while_paused(|| ());
    }

    /// Flushes, and then keeps off the disk until `work` is done.
    ///
    /// Otherwise it may repair, or report, a change to its files that is only half made.
    pub fn while_paused<T>(&self, work: impl FnOnce() -> T) -> T {
        let (caught_up, wait) = mpsc::channel();
        let (_resume, resumed) = mpsc::channel();
        self.send(StoreCommand::Pause { caught_up, resumed });
        let _ = wait.recv();
        work()
    }

    /// Ends on purpose. Unsaved steps are kept, but are not offered back as after a crash.
    pub fn close(&self) {
        self.send(StoreCommand::Close);
    }

    /// Ends because the whole history has been saved in another folder.
    pub fn hand_over(&self) {
        self.send(StoreCommand::HandOver);
    }
}

impl Drop for Store {
    /// Waits for the last writes.
    fn drop(&mut self) {
        self.commands = None;
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

struct Worker {
    history: HistoryWriter,
    files: Option<Box<dyn WorkingFiles>>,
    /// These two as last told.
    health: Health,
    document: Option<Document>,
    /// Why the last write did not put the history in its place.
    history_trouble: Option<String>,
    /// What to say of a panic, until the next save succeeds.
    panic: Option<String>,
    /// Commands that were sent before the editor heard of these moves still have the old paths.
    unanswered_moves: Vec<Relocation>,
    outbox: Sender<StoreEvent>,
    wake: Wake,
}

impl Worker {
    fn run(mut self, commands: &Receiver<StoreCommand>) {
        let mut watched = Instant::now();
        loop {
            // Commands that have piled up share one transaction.
            let next = commands.try_recv().or_else(|_| {
                self.survive(Self::write_history);
                if watched.elapsed() >= WATCH_INTERVAL {
                    self.survive(Self::watch);
                    watched = Instant::now();
                }
                commands.recv_timeout(WATCH_INTERVAL)
            });
            match next {
                Ok(StoreCommand::Close) => {
                    self.survive(Self::follow_folder);
                    return self.history.close();
                }
                Ok(StoreCommand::HandOver) => return self.history.hand_over(),
                Ok(command) => self.survive(|worker| worker.handle(command)),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    self.history.retry_at_once();
                    return self.write_history();
                }
            }
        }
    }

    fn handle(&mut self, command: StoreCommand) {
        match command {
            StoreCommand::Record(records) => {
                for record in &records {
                    self.history.record(record);
                }
            }
            StoreCommand::Save(save) => self.answer_save(|worker| worker.save(*save)),
            StoreCommand::Relink(relocation) => {
                self.answer_save(|worker| worker.relink(&relocation))
            }
            StoreCommand::TookOutsideChange(saved) => {
                // The files must not be said to hold a step that no journal has.
                self.write_history();
                let tree = self.history.tree();
                if let Some((files, step)) = self.files.as_mut().zip(tree.nodes.get(&tree.saved)) {
                    files.took_outside_change(*saved, step);
                }
            }
            StoreCommand::KeepTwinInStep(keeps) => {
                if let Some(files) = &mut self.files {
                    files.keep_twin_in_step(keeps);
                }
            }
            StoreCommand::RememberExports(exports) => {
                let files = self.files.as_ref().filter(|files| !files.is_gone());
                if let Some(folder) = files.and_then(|files| files.private_folder()) {
                    // Without it, the next export only asks where to go.
                    let _ = exports.write(&folder);
                }
            }
            StoreCommand::FollowedMove => {
                if !self.unanswered_moves.is_empty() {
                    self.history.relocate(&self.unanswered_moves.remove(0));
                }
            }
            StoreCommand::NothingUnsaved => {
                self.write_history();
                self.history.finish_save(self.history.tree().saved);
            }
            StoreCommand::Pause { caught_up, resumed } => {
                self.catch_up();
                drop(caught_up);
                let _ = resumed.recv();
            }
            // These end the thread, so `run` handles them.
            StoreCommand::Close | StoreCommand::HandOver => {}
        }
    }

    /// Reports a panic in `work` and goes on, since no other thread can save the project.
    fn survive(&mut self, work: impl FnOnce(&mut Self)) {
        let outcome = guarded(|| {
            work(self);
            Ok(())
        });
        if let Err(failure) = outcome {
            self.panic = Some(format!("{failure} Save it now."));
            let _ = guarded(|| {
                self.emit_health();
                Ok(())
            });
        }
    }

    /// The window waits for the answer, so there is one even after a panic.
    fn answer_save(&mut self, save: impl FnOnce(&mut Self) -> StoreEvent) {
        let earlier_panic = self.panic.take();
        let answer = guarded(|| Ok(save(self))).unwrap_or_else(StoreEvent::SaveFailed);
        if !matches!(answer, StoreEvent::Saved(_)) && self.panic.is_none() {
            self.panic = earlier_panic;
        }
        self.emit(answer);
    }

    fn emit(&self, event: StoreEvent) {
        if self.outbox.send(event).is_ok() {
            (self.wake)();
        }
    }

    fn emit_health(&mut self) {
        let files = self.files.as_ref();
        let health = Health {
            history: self.panic.clone().or_else(|| self.history_trouble.clone()),
            unreadable: files.and_then(|files| files.damage()).map(str::to_owned),
            folder_is_gone: files.is_some_and(|files| files.is_gone()),
        };
        let document = files.and_then(|files| files.document());
        if let Some(document) = document.filter(|now| Some(now) != self.document.as_ref()) {
            self.document = Some(document.clone());
            self.emit(StoreEvent::Document(document));
        }
        if health != self.health {
            self.health = health.clone();
            self.emit(StoreEvent::Health(health));
        }
    }

    fn follow_folder(&mut self) {
        let Some(files) = &mut self.files else { return };
        let Some(relocation) = files.follow() else { return };
        let folder = files.folder().to_owned();
        self.history.project_moved_to(&folder);
        self.history.relocate(&relocation);
        self.unanswered_moves.push(relocation.clone());
        self.emit(StoreEvent::Moved { folder, relocation });
    }

    fn write_history(&mut self) {
        self.follow_folder();
        self.history_trouble = self.history.write();
        self.emit_health();
    }

    fn watch(&mut self) {
        match self.files.as_mut().and_then(|files| files.look()) {
            Some(Finding::Changed { difference, vanished }) => {
                self.emit(StoreEvent::ChangedOutside { difference, vanished })
            }
            Some(Finding::SaveLanded(node)) => {
                self.history.finish_save(node);
                self.emit(StoreEvent::SaveLanded(node));
            }
            None => {}
        }
        self.emit_health();
    }

    fn catch_up(&mut self) {
        self.history.retry_at_once();
        // Neither may keep a save from being made.
        self.survive(Self::write_history);
        self.survive(Self::watch);
    }

    fn relink(&mut self, relocation: &Relocation) -> StoreEvent {
        self.catch_up();
        self.history.relocate(relocation);
        let Some(files) = &mut self.files else { return StoreEvent::SaveHasNoFolder };
        files.relocate(relocation);
        let save = Save {
            project: files.saved().clone(),
            node: self.history.tree().saved,
            over_unreadable: false,
        };
        self.save(save)
    }

    fn save(&mut self, Save { mut project, node, over_unreadable }: Save) -> StoreEvent {
        self.catch_up();
        let Some(files) = self.files.as_mut().filter(|files| !files.is_gone()) else {
            return StoreEvent::SaveHasNoFolder;
        };
        if files.awaits_answer() {
            let cause = "The files have just been changed outside Beatloom. Choose a version, then save again.";
            return StoreEvent::SaveFailed(Failure::new(cause));
        }
        if !over_unreadable
            && files.would_replace_damage()
            && let Some(cause) = files.damage()
        {
            return StoreEvent::SaveWouldReplace(cause.to_owned());
        }
        for relocation in &self.unanswered_moves {
            pdje::relink(&mut project, |path| relocation.new_path(path));
        }
        let Some(step) = self.history.tree().nodes.get(&node).cloned() else {
            return StoreEvent::SaveFailed(Failure::new("That step is no longer in the history"));
        };
        self.history.begin_save(node);
        let answer = match files.save(project, &step) {
            Ok(remarks) => {
                if remarks != SaveRemarks::default() {
                    self.emit(StoreEvent::SaveRemarks(remarks));
                }
                StoreEvent::Saved(node)
            }
            Err(failure) => match files.look() {
                Some(Finding::SaveLanded(_)) => StoreEvent::SavedWithFault(node, failure),
                Some(Finding::Changed { difference, vanished }) => {
                    self.emit(StoreEvent::ChangedOutside { difference, vanished });
                    return StoreEvent::SaveFailed(failure);
                }
                None => return StoreEvent::SaveFailed(failure),
            },
        };
        self.history.finish_save(node);
        answer
    }
}

//! Opening and leaving projects, chart files and packs.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use beatloom_formats::files::resolved;
use beatloom_formats::pdje;
use egui::ViewportCommand;

use super::App;
use crate::Failure;
use crate::editor::{NodeId, Steps};
use crate::session::{Session, Workspace};
use crate::storage::{self, Opened, PathKind, Store};
use crate::ui::dialogs::{Question, Unsaved};
use crate::ui::intent::{Departure, HistoryIntent, Intent, TaskKind};
use crate::ui::panels::StartScreen;
use crate::ui::workspace::OpenProject;

/// The stores that are still writing their last steps.
pub(super) struct Closing(Vec<JoinHandle<()>>);

impl Closing {
    pub fn wait(self) {
        for store in self.0 {
            let _ = store.join();
        }
    }
}

/// Goes to `opened`, after a question if its files cannot be read.
fn go_to(mut opened: Opened) -> Intent {
    let unreadable = opened.unreadable.take();
    let (title, what) = match opened.document {
        Some(_) => ("The chart file cannot be read", "chart"),
        None => ("The project's files cannot be read", "project"),
    };
    let go = Intent::Leave(Departure::To(Box::new(opened)));
    let Some(cause) = unreadable else { return go };
    let offer = format!(
        "Its history is whole, and has the {what} as it was last saved. The file stays as it is until you agree to replace it."
    );
    Intent::show(
        Question::new(title, format!("{cause}\n\n{offer}"))
            .answer("Open from history", go)
            .or("Cancel"),
    )
}

impl App {
    pub(super) fn take_closing(&mut self) -> Closing {
        Closing(std::mem::take(&mut self.closing))
    }

    /// What is open is left only once the other has opened. A song or another program's file is
    /// brought in.
    pub(super) fn open(&mut self, path: PathBuf) {
        let services = self.services.clone();
        let closing = self.take_closing();
        let session = self.open.as_ref().map(|open| &open.session);
        let mut current = Vec::from_iter(session.and_then(|session| session.folder.clone()));
        if let Some(document) = session.and_then(|session| session.document.as_ref()) {
            current.clone_from(&document.files);
        }
        self.out.send(Intent::task("Opening", TaskKind::Blocking, move |progress| {
            closing.wait();
            let is_open = |path: &Path| current.iter().any(|own| resolved(own) == resolved(path));
            let opened = match PathKind::of(&path) {
                PathKind::Project
                    if is_open(&pdje::project_folder(&path).unwrap_or(path.clone())) =>
                {
                    return Ok(vec![Intent::Say("That project is open already".to_owned())]);
                }
                PathKind::Chart(file) if is_open(&file) => {
                    return Ok(vec![Intent::Say("That song is open already".to_owned())]);
                }
                PathKind::Project => storage::open(&path, &services.places, &services.wake)?,
                PathKind::Chart(file) => storage::open_document(
                    &file,
                    &services.places,
                    &services.cache,
                    &services.wake,
                )?,
                PathKind::Pack => return Ok(vec![Intent::Leave(Departure::Pack(resolved(&path)))]),
                PathKind::Other => {
                    std::fs::metadata(&path).map_err(beatloom_formats::Error::io(&path))?;
                    return Ok(vec![Intent::Bring(vec![path], None)]);
                }
            };
            if progress.is_cancelled() {
                return Err(Failure::new("cancelled"));
            }
            Ok(vec![go_to(opened)])
        }));
    }

    pub(super) fn leave(&mut self, departure: Departure) {
        let session = self.open.as_ref().map(|open| &open.session);
        if self.saves_running > 0 {
            self.after_save = Some(departure);
        } else if let Some(session) = session.filter(|session| session.has_unsaved_work()) {
            self.out.send(Intent::show(Unsaved::new(session, departure)));
        } else {
            self.leave_saved(departure);
        }
    }

    pub(super) fn leave_saved(&mut self, departure: Departure) {
        if let (Departure::Quit, Some(label)) = (&departure, self.tasks.writing()) {
            let question = Question::new(
                format!("{label} is not finished"),
                "Quitting stops it, and it writes nothing.",
            );
            self.out.send(Intent::show(
                question.or("Wait").answer("Quit", Intent::LeaveUnsaved(departure)),
            ));
        } else {
            self.depart(departure);
        }
    }

    pub(super) fn depart(&mut self, departure: Departure) {
        self.show_library(false);
        self.player.pause();
        self.tasks.drop_those_for_the_project();
        self.saves_running = 0;
        self.after_save = None;
        self.dialogs.clear();
        self.player_is_lent = false;
        let mut document = None;
        if let Some(OpenProject { mut session, .. }) = self.open.take() {
            document = session.document.take();
            session.editor.commit();
            session.record_steps();
            session.store.close();
            self.retire(session.store);
        }
        match departure {
            Departure::To(opened) => self.adopt(*opened),
            Departure::Pack(folder) => {
                self.show_pack(&folder, document.as_ref().map(|document| document.path.as_path()))
            }
            Departure::StartScreen => {
                self.pack = None;
                // It lists what was just closed, so it waits for that to be written.
                let (done, closed) = std::sync::mpsc::channel::<()>();
                let closing = self.take_closing();
                self.closing.push(std::thread::spawn(move || {
                    closing.wait();
                    drop(done);
                }));
                self.start = StartScreen::new(&self.services, &self.preferences, Some(closed));
            }
            Departure::Quit => {
                self.quitting = true;
                self.ctx.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    /// Lets go of a store without waiting for its last writes.
    pub(super) fn retire(&mut self, store: Store) {
        self.closing.retain(|closing| !closing.is_finished());
        self.closing.push(std::thread::spawn(move || drop(store)));
    }

    fn adopt(&mut self, opened: Opened) {
        let Opened { editor, store, folder, document, unsaved, vanished, notices, .. } = opened;
        let mut session = Session::new(editor, store, folder);
        session.document = document;
        session.copy_of = opened.copy_of;
        session.exports = opened.exports;
        session.remarks.warnings = opened.remarks;
        let left_in = session.home().and_then(|home| self.preferences.workspace_of(home));
        let workspace = match left_in {
            Some(workspace) => workspace,
            None if session.document.is_some() => Workspace::Chart,
            None => Workspace::suiting(session.editor.project()),
        };
        self.open = Some(OpenProject { session, views: Default::default() });
        self.remember_what_is_open();
        if let Some(unsaved) = unsaved {
            self.offer_unsaved_work(unsaved);
        }
        if let Some(vanished) = vanished {
            self.ask_about_vanished(vanished);
        }
        if !notices.is_empty() {
            self.out.send(Intent::show(Question::report("About this project", notices)));
        }
        self.switch_workspace(workspace);
        if opened.was_changed {
            self.tell_of_outside_change();
        }
        self.look_for_pdje_steps();
        self.look_for_songs_in_roots();
    }

    /// Puts it first in the recent list. The pack is kept only for one of its own songs.
    pub(super) fn remember_what_is_open(&mut self) {
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let song = session.document.as_ref().map(|document| &document.path);
        self.pack.take_if(|open| {
            let is_listed = |song: &PathBuf| open.pack.songs.iter().any(|own| own.has_file(song));
            !song.is_some_and(|song| song.starts_with(&open.pack.folder) || is_listed(song))
        });
        // Or going through its songs would push it off the list.
        if let Some(open) =
            self.pack.as_ref().filter(|open| self.preferences.recent.contains(&open.pack.folder))
        {
            self.preferences.remember_pack(&open.pack.folder);
        }
        if let Some(document) = &session.document {
            self.preferences.recent.retain(|known| !document.files.contains(known));
        }
        if let Some(home) = session.home() {
            self.preferences.remember(home);
        }
    }

    /// After a crash.
    fn offer_unsaved_work(&mut self, unsaved: NodeId) {
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let tree = session.editor.tree();
        let Some(node) = tree.nodes.get(&unsaved) else { return };
        let stopped = format!(
            "Beatloom stopped before {} was saved. The last edit was \"{}\".",
            session.name(),
            node.label
        );
        // Restoring the work alone would undo what has been done to the files since.
        let then = tree.ancestry(tree.head).find(|step| step.id <= unsaved);
        let then = then.map_or(tree.head, |step| step.id);
        if then != tree.head {
            let text = format!("{stopped} The files have been changed since.");
            return self.ask_whose_version(&text, unsaved, Steps { from: then, to: tree.head });
        }
        let question = Question::new(
            "Restore unsaved work?",
            format!("{stopped} It stays in the history either way."),
        )
        .answer("Restore", HistoryIntent::GoTo(unsaved))
        .answer("Open as saved", HistoryIntent::GoTo(tree.head));
        self.out.send(Intent::show(question));
    }
}

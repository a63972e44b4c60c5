//! Opening, saving and leaving projects.

use std::path::{Path, PathBuf};

use beatloom_formats::model::Project;
use beatloom_formats::pdje;
use egui::ViewportCommand;

use super::App;
use crate::Failure;
use crate::editor::ops::counted;
use crate::editor::{NodeId, Relocation};
use crate::session::{Session, Workspace};
use crate::storage::{self, Health, Opened, Store};
use crate::ui::dialogs::{PathDialog, Question, Unsaved};
use crate::ui::intent::{Departure, HistoryIntent, Intent, TaskKind};
use crate::ui::panels::StartScreen;
use crate::ui::widgets::Pick;
use crate::ui::workspace::OpenProject;

fn save_dialog(start: &Path, departure: Option<Departure>) -> Intent {
    Intent::show(PathDialog::new(
        "Save as",
        "A project is a folder. Name a new or empty one.",
        "Save",
        Pick::New,
        Some(start),
        move |paths| paths.into_iter().next().map(|path| Intent::SaveAs(path, departure)),
    ))
}

impl App {
    /// The open project is left only once the other has opened.
    pub(super) fn open(&mut self, path: PathBuf) {
        let services = self.services.clone();
        let closing = std::mem::take(&mut self.closing);
        let current = self.open.as_ref().and_then(|open| open.session.folder.clone());
        self.out.send(Intent::task("Opening", TaskKind::Blocking, move |progress| {
            closing.into_iter().for_each(|closing| _ = closing.join());
            let real = |folder: PathBuf| folder.canonicalize().ok();
            if pdje::project_folder(&path)
                .and_then(real)
                .is_some_and(|folder| current.and_then(real) == Some(folder))
            {
                return Ok(vec![Intent::Say("That project is open already".to_owned())]);
            }
            let mut opened = storage::open(&path, &services.places, &services.wake)?;
            if progress.is_cancelled() {
                return Err(Failure::new("cancelled"));
            }
            let unreadable = opened.unreadable.take();
            let go = Intent::Leave(Departure::To(Box::new(opened)));
            let Some(cause) = unreadable else { return Ok(vec![go]) };
            let offer = "Its history is whole, and has the project as it was last saved. The file stays as it is until you agree to replace it.";
            let question = Question::new("The project's files cannot be read", format!("{cause}\n\n{offer}"));
            Ok(vec![Intent::show(question.answer("Open from history", go).or("Cancel"))])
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
        self.player.pause();
        self.tasks.drop_those_for_the_project();
        self.saves_running = 0;
        self.after_save = None;
        self.dialogs.clear();
        self.player_is_lent = false;
        if let Some(OpenProject { mut session, .. }) = self.open.take() {
            session.editor.commit();
            session.record_steps();
            session.store.close();
            self.retire(session.store);
        }
        match departure {
            Departure::To(opened) => self.adopt(*opened),
            Departure::StartScreen => {
                // It lists what was just closed, so it waits for that to be written.
                let (done, closed) = std::sync::mpsc::channel::<()>();
                let closing = std::mem::take(&mut self.closing);
                self.closing.push(std::thread::spawn(move || {
                    closing.into_iter().for_each(|closing| _ = closing.join());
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
    fn retire(&mut self, store: Store) {
        self.closing.retain(|closing| !closing.is_finished());
        self.closing.push(std::thread::spawn(move || drop(store)));
    }

    fn adopt(&mut self, opened: Opened) {
        let Opened { editor, store, folder, copy_of, unsaved, vanished, notices, .. } = opened;
        folder.iter().for_each(|folder| self.preferences.remember(folder));
        if let Some((node, head)) =
            unsaved.and_then(|node| editor.tree().nodes.get(&node)).zip(Some(editor.tree().head))
        {
            let text = format!(
                "Beatloom stopped before this project was saved. The last edit was \"{}\". It stays in the history either way.",
                node.label
            );
            let question = Question::new("Restore unsaved work?", text)
                .answer("Restore", HistoryIntent::GoTo(node.id))
                .answer("Open as saved", HistoryIntent::GoTo(head));
            self.out.send(Intent::show(question));
        }
        if let Some(vanished) = vanished {
            self.ask_about_vanished(vanished);
        }
        if !notices.is_empty() {
            self.out.send(Intent::show(Question::report("About this project", notices)));
        }
        let left_in = folder.as_deref().and_then(|folder| self.preferences.workspace_of(folder));
        let workspace = left_in.unwrap_or_else(|| Workspace::suiting(editor.project()));
        let mut session = Session::new(editor, store, folder);
        session.copy_of = copy_of;
        self.open = Some(OpenProject { session, views: Default::default() });
        self.switch_workspace(workspace);
        self.look_for_pdje_steps();
        self.look_for_songs_in_roots();
    }

    /// Saves, and then goes on with `departure` if there is one.
    pub(super) fn save(&mut self, departure: Option<Departure>) {
        self.start_save(Store::save, departure);
    }

    pub(super) fn start_save(
        &mut self,
        save: fn(&Store, Project, NodeId),
        departure: Option<Departure>,
    ) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        if session.folder.is_none() {
            return self.ask_where_to_save(departure);
        }
        session.editor.commit();
        session.record_steps();
        save(&session.store, session.editor.project().clone(), session.editor.tree().head);
        self.saves_running += 1;
        self.after_save = departure.or(self.after_save.take());
    }

    /// Notes that a save has been answered. Returns the departure that waited for it.
    pub(super) fn end_save(&mut self) -> Option<Departure> {
        self.saves_running = self.saves_running.saturating_sub(1);
        self.after_save.take()
    }

    pub(super) fn collect_files(&mut self) {
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let Some(folder) = session.folder.clone() else { return };
        let tree = session.editor.tree().clone();
        self.out.send(Intent::task("Collecting", TaskKind::Blocking, move |progress| {
            let collected = storage::collect(&tree, &folder, &mut |share| progress.report(share))?;
            let lines = [format!(
                "Copied into {}: {}",
                folder.display(),
                counted(collected.copied, "file")
            )];
            let missing =
                collected.missing.iter().map(|file| format!("{} was not found", file.display()));
            let report = Question::report("Collected", lines.into_iter().chain(missing).collect());
            Ok(vec![Intent::Collected(collected.relocation), Intent::show(report)])
        }));
    }

    pub(super) fn collected(&mut self, relocation: Relocation) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        session.relocate(&relocation);
        session.store.relink(relocation);
        self.saves_running += 1;
    }

    pub(super) fn ask_where_to_save(&mut self, departure: Option<Departure>) {
        let session = self.open.as_ref().map(|open| &open.session);
        let gone = session
            .filter(|session| session.health.folder_is_gone)
            .and_then(|session| session.folder.clone());
        let start = gone.unwrap_or_else(|| self.suggested_folder().join("Untitled"));
        self.out.send(save_dialog(&start, departure));
    }

    /// Beside the project that was used last.
    pub(super) fn suggested_folder(&self) -> PathBuf {
        let beside =
            self.preferences.recent.first().and_then(|recent| recent.parent()).map(PathBuf::from);
        beside.or_else(std::env::home_dir).unwrap_or_default()
    }

    pub(super) fn save_as(&mut self, path: PathBuf, departure: Option<Departure>) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        session.editor.commit();
        if session.folder.as_ref() == Some(&path) && !session.health.folder_is_gone {
            return self.save(departure);
        }
        let own: Vec<_> = session
            .source_folder()
            .map(Path::to_owned)
            .into_iter()
            .chain([self.services.places.demo_audio(), self.services.places.unpacked()])
            .collect();
        let tree = session.editor.tree().clone();
        let services = self.services.clone();
        self.out.send(Intent::task("Saving", TaskKind::Blocking, move |_| {
            Ok(match storage::save_as(tree, &path, &own, &services.places, &services.wake) {
                Ok(saved) => [Intent::SavedAs(Box::new(saved))]
                    .into_iter()
                    .chain(departure.map(Intent::Leave))
                    .collect(),
                // Under the message, the path waits to be corrected.
                Err(failure) => vec![
                    save_dialog(&path, departure),
                    Intent::show(Question::notice("Saving failed", failure.to_string())),
                ],
            })
        }));
    }

    /// Goes on in the new folder, with the view and the selection as they are.
    pub(super) fn saved_as(&mut self, Opened { mut editor, store, folder, .. }: Opened) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        editor.take_place_of(&session.editor);
        folder.iter().for_each(|folder| self.preferences.remember(folder));
        let old_store = std::mem::replace(&mut session.store, store);
        old_store.hand_over();
        session.editor = editor;
        session.folder = folder;
        session.copy_of = None;
        session.health = Health::default();
        let name = session.name();
        // Its answers to saves that were under way go with it.
        self.saves_running = 0;
        self.retire(old_store);
        self.say(format!("Saved {name}"));
    }
}

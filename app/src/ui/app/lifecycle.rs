//! Opening, saving and leaving projects.

use std::path::{Path, PathBuf};

use beatloom_formats::model::Project;
use beatloom_formats::pdje;
use egui::ViewportCommand;

use super::App;
use crate::Failure;
use crate::storage::{self, Opened, Store};
use crate::ui::dialogs::{PathDialog, Question};
use crate::ui::intent::{Departure, Intent, SessionIntent, TaskKind};
use crate::ui::panels::StartScreen;
use crate::ui::session::{Services, Session};
use crate::ui::widgets::Pick;
use crate::ui::workspace::Workspace;

impl Services {
    /// Leaves the open project for a new one that has no folder yet. Call it from a task.
    pub fn switch_to(&self, project: Project, label: &str, notices: Vec<String>) -> Intent {
        let opened = storage::untitled(project, label, &self.places, &self.wake);
        Intent::Leave(Departure::To(Box::new(Opened { notices, ..opened })))
    }
}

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
        let (services, closing) = (self.services.clone(), std::mem::take(&mut self.closing));
        let current =
            self.workspace.as_ref().and_then(|workspace| workspace.session.folder.clone());
        self.out.send(Intent::task("Opening", TaskKind::Blocking, move |progress| {
            closing.into_iter().for_each(|closing| _ = closing.join());
            let real = |folder: PathBuf| folder.canonicalize().ok();
            if pdje::project_folder(&path)
                .and_then(real)
                .is_some_and(|folder| current.and_then(real) == Some(folder))
            {
                return Ok(vec![Intent::Say("That project is open already".to_owned())]);
            }
            let opened = storage::open(&path, &services.places, &services.wake)?;
            if progress.is_cancelled() {
                return Err(Failure::new("cancelled"));
            }
            Ok(vec![Intent::Leave(Departure::To(Box::new(opened)))])
        }));
    }

    pub(super) fn leave(&mut self, departure: Departure) {
        let Some(Workspace { session, .. }) =
            self.workspace.as_ref().filter(|workspace| workspace.session.editor.is_modified())
        else {
            return self.depart(departure);
        };
        if self.saves_running > 0 {
            self.after_save = Some(departure);
            return;
        }
        self.out.send(Intent::show(crate::ui::dialogs::Unsaved::new(session.name(), departure)));
    }

    pub(super) fn depart(&mut self, departure: Departure) {
        self.player.pause();
        self.tasks.drop_those_for_the_project();
        (self.saves_running, self.after_save) = (0, None);
        self.dialogs.clear();
        self.lent = false;
        if let Some(Workspace { mut session, .. }) = self.workspace.take() {
            session.store.record(session.editor.history_mut().take_records());
            self.retire(session.store, session.editor.tree().saved);
        }
        match departure {
            Departure::To(opened) => self.adopt(*opened),
            Departure::StartScreen => self.start = StartScreen::new(&self.services),
            Departure::Quit => {
                self.quitting = true;
                self.ctx.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    /// Closes a store without waiting for its last writes.
    fn retire(&mut self, store: Store, saved: crate::editor::NodeId) {
        store.close(saved);
        self.closing.retain(|closing| !closing.is_finished());
        self.closing.push(std::thread::spawn(move || drop(store)));
    }

    fn adopt(&mut self, Opened { editor, store, folder, unsaved, notices }: Opened) {
        folder.iter().for_each(|folder| self.preferences.remember(folder));
        if let Some((node, head)) =
            unsaved.and_then(|node| editor.tree().nodes.get(&node)).zip(Some(editor.tree().head))
        {
            let text = format!(
                "Beatloom stopped before this project was saved. The last edit was \"{}\". It stays in the history either way.",
                node.label
            );
            let question = Question::new("Restore unsaved work?", text)
                .answer("Restore", SessionIntent::GoTo(node.id))
                .answer("Open as saved", SessionIntent::GoTo(head));
            self.out.send(Intent::show(question));
        }
        if !notices.is_empty() {
            self.out.send(Intent::show(Question::report("About this project", notices)));
        }
        self.workspace = Some(Workspace {
            session: Session::new(editor, store, folder),
            views: Default::default(),
        });
    }

    /// Saves, and then goes on with `departure` if there is one.
    pub(super) fn save(&mut self, departure: Option<Departure>) {
        let Some(Workspace { session, .. }) = &mut self.workspace else { return };
        if session.folder.is_none() {
            return self.ask_where_to_save(departure);
        }
        session.editor.commit();
        session.store.record(session.editor.history_mut().take_records());
        session.store.save(session.editor.project().clone(), session.editor.tree().head);
        (self.saves_running, self.after_save) = (self.saves_running + 1, departure);
    }

    pub(super) fn ask_where_to_save(&mut self, departure: Option<Departure>) {
        self.out.send(save_dialog(&self.suggested_folder().join("Untitled"), departure));
    }

    /// Beside the project that was used last.
    pub(super) fn suggested_folder(&self) -> PathBuf {
        let beside =
            self.preferences.recent.first().and_then(|recent| recent.parent()).map(PathBuf::from);
        beside.or_else(std::env::home_dir).unwrap_or_default()
    }

    pub(super) fn save_as(&mut self, path: PathBuf, departure: Option<Departure>) {
        let Some(Workspace { session, .. }) = &mut self.workspace else { return };
        session.editor.commit();
        if session.folder.as_ref() == Some(&path) {
            return self.save(departure);
        }
        let own: Vec<_> =
            session.folder.iter().cloned().chain([self.services.places.demo_audio()]).collect();
        let (tree, wake) = (session.editor.tree().clone(), self.services.wake.clone());
        self.out.send(Intent::task("Saving", TaskKind::Blocking, move |_| {
            Ok(match storage::save_as(tree, &path, &own, &wake) {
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
        let Some(Workspace { session, .. }) = &mut self.workspace else { return };
        editor.take_place_of(&session.editor);
        folder.iter().for_each(|folder| self.preferences.remember(folder));
        let (old_store, old_saved) =
            (std::mem::replace(&mut session.store, store), session.editor.tree().saved);
        (session.editor, session.folder) = (editor, folder);
        let name = session.name();
        self.retire(old_store, old_saved);
        self.say(format!("Saved {name}"));
    }
}

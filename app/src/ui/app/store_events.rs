//! What the storage thread reports: saves, and things that others have done to the project.

use super::App;
use crate::editor::{NodeId, OutsideChange};
use crate::storage::{StoreEvent, Vanished};
use crate::ui::dialogs::Question;
use crate::ui::intent::{HistoryIntent, Intent};
use crate::ui::workspace::OpenProject;

impl App {
    pub(super) fn on_store_event(&mut self, event: StoreEvent) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        match event {
            StoreEvent::Saved(node) => {
                session.editor.history_mut().mark_saved(node);
                let is_all_saved = !session.editor.is_modified();
                let name = session.name();
                self.say(format!("Saved {name}"));
                match self.end_save() {
                    Some(departure) if is_all_saved => self.leave_saved(departure),
                    Some(departure) => self.leave(departure),
                    None => {}
                }
            }
            StoreEvent::SaveLanded(node) => session.editor.history_mut().mark_saved(node),
            StoreEvent::SavedWithFault(node, fault) => {
                session.editor.history_mut().mark_saved(node);
                self.end_save();
                self.out
                    .send(Intent::show(Question::notice("Saved, with a fault", fault.to_string())));
            }
            StoreEvent::SaveFailed(failure) => {
                self.end_save();
                let text = format!(
                    "{failure}\n\nYour work is still in the window. Save As can put it somewhere else."
                );
                self.out.send(Intent::show(Question::notice("Saving failed", text)));
            }
            StoreEvent::SaveWouldReplace(cause) => {
                let text = format!(
                    "{cause}\n\nSaving replaces it with what is in the window. A copy is kept in .beatloom."
                );
                let replace = Intent::SaveOverUnreadable(self.end_save());
                let question = Question::new("Replace the file that cannot be read?", text);
                self.out.send(Intent::show(question.or("Cancel").answer("Replace", replace)));
            }
            StoreEvent::SaveHasNoFolder => {
                let departure = self.end_save();
                self.ask_where_to_save(departure);
            }
            StoreEvent::ChangedOutside { difference, vanished } => {
                self.take_outside_change(difference, vanished)
            }
            StoreEvent::Moved { folder, relocation } => {
                session.relocate(&relocation);
                session.store.followed_move();
                let old = session.folder.replace(folder.clone());
                self.preferences.recent.retain(|known| Some(known) != old.as_ref());
                self.preferences.remember(&folder);
                self.say(format!(
                    "The project has moved, and is now saved to {}",
                    folder.display()
                ));
            }
            StoreEvent::Health(health) => session.health = health,
        }
    }

    fn take_outside_change(&mut self, difference: OutsideChange, vanished: Vec<String>) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        session.editor.commit();
        let own: NodeId = session.editor.tree().head;
        let has_edits = session.editor.is_modified();
        session.editor.take_outside_change(difference);
        session.record_steps();
        session.store.took_outside_change(session.editor.project().clone());
        if !has_edits && vanished.is_empty() {
            return self.say(
                "The files were changed outside Beatloom. That is the newest step in the history.",
            );
        }
        let theirs = session.editor.tree().head;
        session.editor.go_to(own);
        if !vanished.is_empty() {
            return self.ask_about_vanished(Vanished { files: vanished, without: theirs });
        }
        let text = "The project's files were changed by another program, and you have unsaved edits. Both versions stay in the history.";
        let question = Question::new("Changed outside Beatloom", text);
        self.out.send(Intent::show(
            question.answer("Use the files", HistoryIntent::GoTo(theirs)).or("Keep my edits"),
        ));
    }

    pub(super) fn ask_about_vanished(&mut self, Vanished { files, without }: Vanished) {
        let choice = "The window still has all of it, and Save writes it back. Both versions stay in the history.";
        let text = format!("Gone or emptied outside Beatloom:\n{}\n\n{choice}", files.join("\n"));
        let question = Question::new("A working file has vanished", text)
            .or("Keep my version")
            .answer("Go on without it", HistoryIntent::GoTo(without));
        self.out.send(Intent::show(question));
    }
}

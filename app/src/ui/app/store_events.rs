//! What the storage thread reports: saves, and things that others have done to the project.

use super::App;
use crate::editor::{NodeId, OutsideChange, Steps};
use crate::storage::{StoreEvent, Vanished};
use crate::ui::dialogs::Question;
use crate::ui::intent::{HistoryIntent, Intent, SaveTarget};
use crate::ui::workspace::OpenProject;

impl App {
    pub(super) fn on_store_event(&mut self, event: StoreEvent) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        match event {
            StoreEvent::Saved(node) => {
                session.editor.history_mut().mark_saved(node);
                session.mark_songs_used(&self.services);
                let is_all_saved = !session.editor.is_modified();
                let name = session.name();
                self.say(format!("Saved {name}"));
                match self.end_save() {
                    Some(departure) if is_all_saved => self.leave_saved(departure),
                    Some(departure) => self.leave(departure),
                    None => {}
                }
            }
            StoreEvent::SaveRemarks(remarks) => session.remarks = remarks,
            StoreEvent::Document(document) => {
                if let Some(old) = session.document.replace(document) {
                    self.preferences.recent.retain(|known| *known != old.path);
                }
                self.remember_what_is_open();
            }
            StoreEvent::SaveLanded(node) => session.editor.history_mut().mark_saved(node),
            StoreEvent::SavedWithFault(node, fault) => {
                session.editor.history_mut().mark_saved(node);
                self.end_save();
                self.out
                    .send(Intent::show(Question::notice("Saved, with a fault", fault.to_string())));
            }
            StoreEvent::SaveFailed(failure) => {
                let text = format!(
                    "{failure}\n\nYour work is still in the window and in the history. Save As can put it somewhere else."
                );
                let save_as =
                    if session.document.is_some() { "Save as project…" } else { "Save as…" };
                self.end_save();
                let question = Question::notice("Saving failed", text);
                self.out.send(Intent::show(
                    question.answer(save_as, Intent::AskWhereToSave(SaveTarget::Project)),
                ));
            }
            StoreEvent::SaveWouldReplace(cause) => {
                let place =
                    if session.document.is_some() { "with its history" } else { "in .beatloom" };
                let text = format!(
                    "{cause}\n\nSaving replaces it with what is in the window. A copy is kept {place}."
                );
                let replace = Intent::SaveOverUnreadable(self.end_save());
                let question = Question::new("Replace the file that cannot be read?", text);
                self.out.send(Intent::show(question.or("Cancel").answer("Replace", replace)));
            }
            StoreEvent::SaveHasNoFolder => {
                let departure = self.end_save();
                self.ask_where_to_save(SaveTarget::Suitable, departure);
            }
            StoreEvent::ChangedOutside { difference, vanished } => {
                self.take_outside_change(difference, vanished)
            }
            StoreEvent::Moved { folder, relocation } => {
                session.relocate(&relocation);
                session.store.followed_move();
                // A document's new place comes as an event of its own.
                if session.document.is_none() {
                    let old = session.folder.replace(folder.clone());
                    self.preferences.recent.retain(|known| Some(known) != old.as_ref());
                    self.preferences.remember(&folder);
                }
                let name = session.name();
                self.say(format!("{name} has moved, and is now saved to {}", folder.display()));
            }
            StoreEvent::Health(health) => session.health = health,
        }
    }

    fn take_outside_change(&mut self, difference: OutsideChange, vanished: Vec<String>) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        session.editor.commit();
        let own: NodeId = session.editor.tree().head;
        let last_saved = session.editor.tree().saved;
        let has_edits = session.editor.is_modified();
        session.editor.take_outside_change(difference);
        session.record_steps();
        session.store.took_outside_change(session.editor.project().clone());
        if !has_edits && vanished.is_empty() {
            session.transport.keep_cursor(session.editor.arrangement());
            return self.tell_of_outside_change();
        }
        let theirs = Steps { from: last_saved, to: session.editor.tree().head };
        session.editor.go_to(own);
        if !vanished.is_empty() {
            return self.ask_about_vanished(Vanished { files: vanished, without: theirs.to });
        }
        let text =
            format!("Another program has changed {}, and you have unsaved edits.", session.name());
        self.ask_whose_version(&text, own, theirs);
    }

    pub(super) fn tell_of_outside_change(&mut self) {
        let label = self.editor().and_then(|editor| editor.history().undo_label());
        let label = label.unwrap_or(OutsideChange::LABEL);
        self.say(format!("{label}. That is the newest step in the history."));
    }

    /// `theirs` are the steps that another program has made to the files, beside the user's `own`.
    pub(super) fn ask_whose_version(&mut self, text: &str, own: NodeId, theirs: Steps) {
        let label = self.editor().and_then(|editor| editor.tree().nodes.get(&theirs.to));
        let what = label
            .and_then(|node| node.label.strip_prefix(OutsideChange::LABEL)?.strip_prefix(": "));
        let what = what.map(|what| format!(" The change includes: {what}.")).unwrap_or_default();
        let text = format!("{text}{what} Every version stays in the history.");
        let question = Question::new(OutsideChange::LABEL, text)
            .answer("Keep both", HistoryIntent::Combine { own, theirs })
            .answer("Use the files", HistoryIntent::GoTo(theirs.to))
            .answer("Keep my edits", HistoryIntent::GoTo(own));
        self.out.send(Intent::show(question));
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

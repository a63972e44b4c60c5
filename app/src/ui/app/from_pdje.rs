//! What a project made in PDJE has outside its files: its history, and songs that only a root holds.

use std::path::PathBuf;

use beatloom_formats::pdje::Database;

use super::App;
use crate::editor::ops::counted;
use crate::jobs::Progress;
use crate::shipping;
use crate::storage;
use crate::ui::dialogs::{Question, take_lacking_songs};
use crate::ui::intent::{Intent, TaskKind};
use crate::ui::workspace::OpenProject;

impl App {
    pub(super) fn look_for_pdje_steps(&mut self) {
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let root = storage::root_without_past(session.editor.tree());
        let Some((folder, root)) = session.folder.clone().zip(root) else { return };
        let read = move |progress: &Progress| {
            let earlier = storage::read_earlier(&folder, root, &mut |share| progress.report(share));
            Ok(match earlier {
                Ok(earlier) => Vec::from_iter(earlier.map(Box::new).map(Intent::Earlier)),
                // The project itself is whole, so this is not worth a dialog at each opening.
                Err(failure) => vec![Intent::Say(failure.to_string())],
            })
        };
        self.out.send(Intent::task("Reading PDJE's history", TaskKind::ForProject, read));
    }

    /// They renumber the steps, so they wait while a save, a dialog or a comparison refers to one.
    pub(super) fn take_pdje_steps(&mut self) {
        let is_quiet = self.saves_running == 0
            && self.dialogs.is_empty()
            && self.tasks.blocking().is_none()
            && self.out.0.is_empty();
        if is_quiet
            && let Some(OpenProject { session, .. }) = self.open.as_mut()
            && session.earlier.is_some()
            && session.comparison.is_none()
            && session.hover_diff.pointed.is_none()
            && !session.editor.in_gesture()
        {
            session.take_earlier();
            self.ctx.request_repaint();
        }
    }

    /// Offers the songs that the project lacks, if the last root or one beside it has any.
    pub(super) fn look_for_songs_in_roots(&mut self) {
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let lacking = shipping::lacking_songs(session.editor.arrangement());
        if lacking.is_empty() {
            return;
        }
        let Some(folder) = session.folder.clone() else { return };
        let take = take_lacking_songs(session, &self.services);
        let last_root = self.preferences.root.clone();
        self.out.send(Intent::task("Looking for songs", TaskKind::ForProject, move |_| {
            let held_by = |root: PathBuf| {
                let music = Database::open(&root).ok()?.list().ok()?.music;
                let held =
                    lacking.iter().filter(|name| music.iter().any(|entry| entry.name == **name));
                Some((root, held.count())).filter(|(_, count)| *count > 0)
            };
            let mut roots = last_root.into_iter().chain(shipping::folders_near(&folder));
            let Some((root, count)) = roots.find_map(held_by) else { return Ok(Vec::new()) };
            let text = format!(
                "The game's database in {} has {} that this project loads and does not have.",
                root.display(),
                counted(count, "song")
            );
            let question = Question::new("Take the songs from the game?", text);
            Ok(vec![Intent::show(question.answer("Take the songs", take(root)).or("Not now"))])
        }));
    }
}

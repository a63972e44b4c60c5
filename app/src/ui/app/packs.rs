//! A pack: its table, going from song to song, and changing many songs at once.

use std::path::{Path, PathBuf};

use super::App;
use crate::editor::ops::counted;
use crate::session::Pack;
use crate::shipping::PackSync;
use crate::storage::{Batch, BatchChange, BatchOutcome};
use crate::ui::dialogs::Question;
use crate::ui::intent::{Departure, Intent, PackChange, PackIntent, TaskKind};
use crate::ui::panels::PackView;

/// It stays while one of its songs is open.
pub(super) struct OpenPack {
    pub pack: Pack,
    pub view: PackView,
    pub last_change: Option<PackChange>,
    /// How many songs to go on by, once the pack is listed.
    pending_step: Option<isize>,
}

impl App {
    /// Makes the pack in `folder` the present one, unless it is.
    fn take_pack(&mut self, folder: &Path) -> &mut OpenPack {
        self.pack.take_if(|open| open.pack.folder != folder);
        self.pack.get_or_insert_with(|| {
            let mut pack = Pack::new(folder.to_owned());
            pack.scan(&self.services);
            OpenPack { pack, view: PackView::default(), last_change: None, pending_step: None }
        })
    }

    /// `song` is the file of the one that has just been left.
    pub(super) fn show_pack(&mut self, folder: &Path, song: Option<&Path>) {
        self.preferences.remember_pack(folder);
        let services = self.services.clone();
        let open = self.take_pack(folder);
        if open.pack.is_listed() {
            open.pack.scan(&services);
        }
        if let Some(song) = song {
            open.view.point_at(song);
        }
    }

    /// The pack that the open document came from, or else the folder above its own.
    fn pack_of_document(&self) -> Option<PathBuf> {
        let document = self.open.as_ref()?.session.document.as_ref()?;
        let above = || Some(document.path.parent()?.parent()?.to_owned());
        self.pack.as_ref().map(|open| open.pack.folder.clone()).or_else(above)
    }

    pub(super) fn leave_for_pack(&mut self) {
        self.out
            .0
            .extend(self.pack_of_document().map(|folder| Intent::Leave(Departure::Pack(folder))));
    }

    pub(super) fn step_through_pack(&mut self, by: isize) {
        if let Some(folder) = self.pack_of_document() {
            self.take_pack(&folder).pending_step = Some(by);
            self.update_pack();
        }
    }

    pub(super) fn update_pack(&mut self) {
        let Some(open) = &mut self.pack else { return };
        open.pack.update();
        let Some(document) = self.open.as_ref().and_then(|open| open.session.document.as_ref())
        else {
            open.pending_step = None;
            return;
        };
        open.pack.rest();
        let Some(by) = open.pending_step.take_if(|_| open.pack.is_listed()) else { return };
        let listed = document
            .files
            .iter()
            .find(|file| open.pack.songs.iter().any(|song| song.has_file(file)));
        match listed.and_then(|file| open.view.neighbour(&open.pack, file, by)) {
            Some(next) => self.out.send(Intent::Open(next)),
            None => {
                let end = if by > 0 { "last" } else { "first" };
                let text = match open.view.search() {
                    "" => format!("This is the {end} song of {}", open.pack.name()),
                    search => {
                        format!("This is the {end} song that the search for \"{search}\" found")
                    }
                };
                self.say(text);
            }
        }
    }

    pub(super) fn on_pack(&mut self, intent: PackIntent) {
        let Some(open) = &mut self.pack else { return };
        match intent {
            PackIntent::Scan => open.pack.scan(&self.services),
            PackIntent::Change { files, change, mark } => {
                let folder = open.pack.folder.clone();
                self.change_songs(folder, files, change, mark);
            }
            PackIntent::Changed(change) => {
                if let Some(change) = change.filter(|change| !change.songs.is_empty()) {
                    open.last_change = Some(change);
                }
                open.pack.scan(&self.services);
            }
            PackIntent::Undo => match open.last_change.take() {
                Some(change) => self.undo_change(change),
                None => self.say("There is nothing to undo here. Each song has its own history"),
            },
        }
    }

    /// `work` starts once the song that was open last has let go of its history.
    fn start_batch(
        &mut self,
        label: &str,
        work: impl FnOnce(&Batch<'_>) -> Vec<Intent> + Send + 'static,
    ) {
        let services = self.services.clone();
        let closing = self.take_closing();
        self.out.send(Intent::task(label, TaskKind::Blocking, move |progress| {
            closing.wait();
            Ok(work(&Batch::new(&services.places, &services.cache, progress)))
        }));
    }

    fn change_songs(
        &mut self,
        pack: PathBuf,
        files: Vec<PathBuf>,
        change: BatchChange,
        mark: Option<PackSync>,
    ) {
        self.start_batch("Changing the songs", move |batch| {
            let mut outcome = batch.apply(&files, &change);
            let mut pack_ini = None;
            if let Some(sync) = mark {
                if outcome.not_reached > 0 || !outcome.failures.is_empty() {
                    outcome
                        .warnings
                        .push("Pack.ini is as it was, since not every song was shifted".to_owned());
                } else {
                    match sync.mark_pack(&pack) {
                        Ok(old) => pack_ini = Some(old),
                        Err(error) => outcome.warnings.push(error.to_string()),
                    }
                }
            }
            let mut intents = report(&change.label(), &outcome);
            let done = PackChange { label: change.label(), songs: outcome.changed, pack_ini };
            intents.push(Intent::Pack(PackIntent::Changed(Some(done))));
            intents
        });
    }

    fn undo_change(&mut self, change: PackChange) {
        self.start_batch("Undoing", move |batch| {
            let mut outcome = batch.undo(&change.songs);
            if let Some(Err(error)) = change.pack_ini.map(|old| old.restore()) {
                outcome.warnings.push(error.to_string());
            }
            let mut intents = report(&format!("Undid \"{}\"", change.label), &outcome);
            intents.push(Intent::Pack(PackIntent::Changed(None)));
            intents
        });
    }
}

fn report(what: &str, outcome: &BatchOutcome) -> Vec<Intent> {
    let said = format!("{what}: {} changed", counted(outcome.changed.len(), "song"));
    let mut lines: Vec<String> =
        outcome.failures.iter().map(|failure| format!("Left as it is: {failure}")).collect();
    if outcome.not_reached > 0 {
        lines.push(format!("Cancelled before {}", counted(outcome.not_reached, "more song")));
    }
    lines.extend(outcome.warnings.iter().cloned());
    Question::done(said.clone(), &said, lines)
}

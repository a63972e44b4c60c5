//! Saving, in place or somewhere new.

use std::path::{Path, PathBuf};

use beatloom_formats::interchange::{Format, GameDelays};
use beatloom_formats::model::Project;

use super::App;
use crate::editor::ops::{self, counted};
use crate::editor::{NodeId, Op, Relocation};
use crate::session::Session;
use crate::shipping;
use crate::storage::{self, Health, Opened, Store};
use crate::ui::commands::{Command, FileCommand};
use crate::ui::dialogs::{PathDialog, Question};
use crate::ui::intent::{Departure, Intent, SaveTarget, TaskKind};
use crate::ui::widgets::Pick;
use crate::ui::workspace::OpenProject;

fn save_dialog(start: &Path, departure: Option<Departure>) -> Intent {
    Intent::show(PathDialog::new(
        "Save as",
        "A name that ends in .ssc, .sm or .osu makes a chart file for the game. Any other makes a project, which is a new folder and holds a mix too.",
        "Save",
        Pick::New,
        Some(start),
        move |paths| paths.into_iter().next().map(|path| Intent::SaveAs(path, departure)),
    ))
}

fn is_a_chart_file(path: &Path) -> bool {
    Format::of_name(path).is_some_and(Format::is_a_chart_file)
}

impl App {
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
        if session.home().is_none() {
            return self.ask_where_to_save(SaveTarget::Suitable, departure);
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

    /// Puts the song into the document's folder as Ogg Vorbis, makes that its audio, and saves.
    pub(super) fn convert_audio(&mut self, is_wanted: bool) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        let Some(audio) = session.remarks.unplayable_audio.take() else { return };
        if !is_wanted {
            return;
        }
        let song = session.editor.project().songs().find(|(_, song)| song.path == audio);
        let Some(((song, _), document)) = song.zip(session.home().map(Path::to_owned)) else {
            return;
        };
        let cache = self.services.cache.clone();
        self.out.send(Intent::task("Converting the audio", TaskKind::Blocking, move |progress| {
            let stem = audio.file_stem().unwrap_or_default().display();
            let numbered = (2..).map(|number| format!("{stem} {number}.ogg"));
            let names = [format!("{stem}.ogg")].into_iter().chain(numbered);
            let path = names
                .map(|name| document.with_file_name(name))
                .find(|path| !path.exists())
                .unwrap_or_default();
            shipping::convert_audio(&audio, &path, &cache, &mut |share| progress.report(share))?;
            let located = ops::Located { song, path, delays: GameDelays::default() };
            let relink = Op::new(|draft| {
                ops::relink(vec![located]).run(draft)?;
                Ok("Convert the audio to Ogg Vorbis".to_owned())
            });
            Ok(vec![relink.without_place().into(), Command::File(FileCommand::Save).into()])
        }));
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

    pub(super) fn ask_where_to_save(&mut self, target: SaveTarget, departure: Option<Departure>) {
        let Some(OpenProject { session, .. }) = &self.open else { return };
        let document = session.document.as_ref().map(|document| &document.path);
        let proposal = match target {
            SaveTarget::Ssc => document.map(|path| path.with_extension("ssc")),
            SaveTarget::Project => None,
            SaveTarget::Suitable if session.health.folder_is_gone => {
                session.home().map(Path::to_owned)
            }
            SaveTarget::Suitable => self.chart_file_beside_the_song(session),
        };
        let start = proposal.unwrap_or_else(|| self.suggested_folder().join(session.stem()));
        self.out.send(save_dialog(&start, departure));
    }

    /// For a chart that was begun on a bare song.
    fn chart_file_beside_the_song(&self, session: &Session) -> Option<PathBuf> {
        let project = session.editor.project();
        let lone = session.editor.arrangement().lone_song()?;
        let is_a_bare_chart = session.is_charting()
            && session.home().is_none()
            && project.songs().count() == 1
            && project.charts().iter().all(|chart| chart.source.is_none())
            && !self.services.places.holds(&lone.song.path);
        let ending = if session.has_a_map_in_view() { "osu" } else { "ssc" };
        is_a_bare_chart.then(|| lone.song.path.with_extension(ending))
    }

    /// Beside the project that was used last. Song folders and packs are no place for one.
    pub(super) fn suggested_folder(&self) -> PathBuf {
        let is_a_project =
            |path: &&PathBuf| !is_a_chart_file(path) && !self.preferences.packs.contains(path);
        let beside =
            self.preferences.recent.iter().find(is_a_project).and_then(|project| project.parent());
        beside.map(PathBuf::from).or_else(std::env::home_dir).unwrap_or_default()
    }

    pub(super) fn save_as(&mut self, path: PathBuf, departure: Option<Departure>) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        session.editor.commit();
        if session.home() == Some(&path) && !session.health.folder_is_gone {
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
            let saved = if is_a_chart_file(&path) {
                storage::save_as_document(
                    tree,
                    &path,
                    &services.places,
                    &services.cache,
                    &services.wake,
                )
            } else {
                storage::save_as(tree, &path, &own, &services.places, &services.wake)
            };
            Ok(match saved {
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
    pub(super) fn saved_as(
        &mut self,
        Opened { mut editor, store, folder, document, save_remarks, .. }: Opened,
    ) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        editor.take_place_of(&session.editor);
        let old_store = std::mem::replace(&mut session.store, store);
        old_store.hand_over();
        session.editor = editor;
        session.folder = folder;
        session.document = document;
        session.remarks = save_remarks;
        session.copy_of = None;
        if session.exports.last().is_some() {
            session.store.remember_exports(session.exports.clone());
        }
        session.health = Health::default();
        session.mark_songs_used(&self.services);
        let name = session.name();
        // Its answers to saves that were under way go with it.
        self.saves_running = 0;
        self.retire(old_store);
        self.remember_what_is_open();
        self.say(format!("Saved {name}"));
    }
}

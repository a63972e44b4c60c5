//! What the dialogs that make a set share.

use std::path::PathBuf;

use beatloom_formats::model::{Bpm, Project, Song, SongAnalysis};
use egui::{ComboBox, Ui};

use super::Question;
use super::lengths::LengthFields;
use crate::Failure;
use crate::editor::ops::{self, Order, Spot};
use crate::editor::set::{Recipe, Transition};
use crate::library::SongReader;
use crate::session::{Services, Session};
use crate::shipping::{Source, gather};
use crate::ui::commands::{Command, MixCommand, ViewCommand};
use crate::ui::intent::{Intent, LibraryIntent, SessionIntent, TaskKind};
use crate::ui::widgets::row;

/// Files that are about to become songs of the set.
#[derive(Default)]
pub struct Joining {
    pub sources: Vec<Source>,
    /// Without one, they are only added to the project.
    pub spot: Option<Spot>,
    pub order: Order,
    pub recipe: Option<Recipe>,
    pub has_project: bool,
    /// The songs on the timeline that have to be heard before anything is joined to them.
    pub unanalysed: Vec<Song>,
    pub warnings: Vec<String>,
}

impl Joining {
    /// With nothing to bring yet.
    pub fn into_project(session: Option<&Session>) -> Self {
        let Some(editor) = session.map(|session| &session.editor) else { return Self::default() };
        let settings = editor.project().settings();
        let played = editor.arrangement().clips.iter().filter_map(|clip| clip.song.as_ref());
        let mut unanalysed: Vec<Song> = played.map(|(_, song)| Song::clone(song)).collect();
        unanalysed
            .retain(|song| !settings.analysis(&song.name).is_some_and(SongAnalysis::is_measured));
        unanalysed.dedup_by(|a, b| a.name == b.name);
        Self { has_project: true, unanalysed, ..Self::default() }
    }

    pub fn task(mut self, services: Services) -> Intent {
        Intent::task("Analysing", TaskKind::ForProject, move |progress| {
            let gathered = gather(
                self.sources,
                services.song_reader(),
                &|path| services.places.unpacked_from(path),
                progress,
            );
            services.keeper.refresh();
            self.warnings.extend(gathered.warnings);
            if progress.is_cancelled() || gathered.songs.is_empty() {
                self.warnings.insert(0, "No song could be read.".to_owned());
                return Err(Failure::new(self.warnings.join("\n")));
            }
            let files: Vec<PathBuf> =
                self.unanalysed.iter().map(|song| song.path.clone()).collect();
            let heard = self
                .unanalysed
                .iter()
                .zip(SongReader::plain(&services.cache).read(&files, progress));
            let analyses = heard
                .filter_map(|(song, found)| Some((song.name.clone(), found.ok()?.facts)))
                .collect();
            let mut intents = Vec::new();
            if !self.has_project {
                intents.push(services.switch_to(
                    Project::with_tempo(Bpm::DEFAULT),
                    "New project",
                    Vec::new(),
                ));
            }
            let are_several = gathered.songs.len() > 1;
            let bring = ops::bring_songs(gathered.songs, self.spot, self.order, self.recipe);
            let bring = ops::with_analyses(analyses, bring);
            intents.push(LibraryIntent::Show(false).into());
            intents.push(SessionIntent::Rearrange(bring).into());
            intents.extend(self.spot.map(|_| Command::Mix(MixCommand::ShowSet).into()));
            intents.extend(
                (are_several || !self.has_project)
                    .then(|| Command::View(ViewCommand::ZoomToFit).into()),
            );
            intents.extend((!self.warnings.is_empty()).then(|| {
                Intent::show(Question::report("Not everything came along", self.warnings))
            }));
            Ok(intents)
        })
    }
}

/// How songs are to become a set.
#[derive(Default)]
pub(super) struct JoinChoices {
    pub order: Order,
    recipe: Recipe,
    lengths: LengthFields,
}

impl JoinChoices {
    /// `None` while a length cannot be read.
    pub fn recipe(&self) -> Option<Recipe> {
        Some(Recipe { length: self.lengths.length().ok()?, ..self.recipe })
    }

    pub fn show(&mut self, ui: &mut Ui) {
        row(ui, "Order", |ui| {
            ui.radio_value(&mut self.order, Order::Given, "As listed");
            ui.radio_value(&mut self.order, Order::Auto, "By key and tempo");
        });
        row(ui, "Joins", |ui| {
            let name = |style: Option<Transition>| style.map_or("Auto", Transition::name);
            let list = ComboBox::from_id_salt("transition").width(130.0).height(300.0);
            let list = list.selected_text(name(self.recipe.style)).show_ui(ui, |ui| {
                for style in [None].into_iter().chain(Transition::ALL.map(Some)) {
                    ui.selectable_value(&mut self.recipe.style, style, name(style));
                }
            });
            list.response.accessible_name("Transition");
            for bars in [4, 8, 16] {
                ui.radio_value(&mut self.recipe.bars, bars, format!("{bars} bars"));
            }
        });
        self.lengths.show(ui);
    }
}

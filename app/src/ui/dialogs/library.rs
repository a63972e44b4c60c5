//! Making a set of the library's songs, and writing them as a list.

use std::path::Path;
use std::sync::Arc;

use beatloom_formats::interchange::library::ListFormat;
use beatloom_formats::model::Seconds;
use egui::{Button, Ui};

use super::exporting::Export;
use super::joining::{JoinChoices, Joining};
use super::{confirm, enter};
use crate::editor::ops::{Spot, counted};
use crate::jobs::Progress;
use crate::library::Entry;
use crate::shipping::{Guard, Replacing, Source, write_list};
use crate::ui::intent::{Dialog, DialogContext, Outbox};
use crate::ui::widgets::{PathField, Pick, hint, minutes_text, row};

pub struct SetOfSongs {
    songs: Vec<Arc<Entry>>,
    choices: JoinChoices,
}

impl SetOfSongs {
    pub fn new(songs: Vec<Arc<Entry>>) -> Self {
        Self { songs, choices: JoinChoices::default() }
    }
}

impl Dialog for SetOfSongs {
    fn title(&self) -> &str {
        "Build a set"
    }

    fn width(&self) -> f32 {
        480.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let length =
            self.songs.iter().filter_map(|song| song.known.length).map(|length| length.0).sum();
        ui.label(format!(
            "{}, {} in all",
            counted(self.songs.len(), "song"),
            minutes_text(Seconds(length))
        ));
        self.choices.show(ui);
        hint(
            ui,
            match around.scene {
                Some(_) => {
                    "They are matched in loudness and joined after the songs that the open set has."
                }
                None => "They are matched in loudness and joined in a new project.",
            },
        );
        if confirm(ui, "Build", self.choices.recipe().is_some()) {
            let joining = Joining {
                sources: self.songs.iter().map(|song| Source::Audio(song.path.clone())).collect(),
                spot: Some(Spot::End),
                order: self.choices.order,
                recipe: self.choices.recipe(),
                ..Joining::into_project(around.scene.map(|scene| scene.session))
            };
            out.send(joining.task(around.services.clone()));
        }
    }
}

pub(super) fn list_summary(format: ListFormat) -> &'static str {
    match format {
        ListFormat::Rekordbox => {
            "The songs in order, with their grids, keys, cues and mix points. In rekordbox, choose the file under Preferences > Advanced > rekordbox xml."
        }
        ListFormat::Traktor => {
            "The songs in order, with their grids, keys, cues and mix points. In Traktor, right-click Playlists and choose Import Playlist."
        }
        _ => "The songs in order, for any player. It has no place for grids or cues.",
    }
}

pub struct ExportList {
    songs: Vec<Arc<Entry>>,
    file: PathField,
}

impl ExportList {
    /// `file` is the proposal, without its ending.
    pub fn new(songs: Vec<Arc<Entry>>, file: &Path) -> Self {
        Self {
            songs,
            file: PathField::new(Pick::New, Some(&file.with_added_extension("m3u8"))).focused(),
        }
    }
}

impl Dialog for ExportList {
    fn title(&self) -> &str {
        "Export for a DJ program"
    }

    fn width(&self) -> f32 {
        560.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        ui.weak(counted(self.songs.len(), "song"));
        let is_entered =
            !row(ui, "File", |ui| self.file.show(ui, "File to write", around.services)).is_empty()
                && enter(ui);
        let path = self.file.path().unwrap_or_default();
        let current = ListFormat::of_name(&path);
        row(ui, "Format", |ui| {
            for format in ListFormat::KNOWN {
                if ui.add(Button::new(format.name()).selected(current == Some(*format))).clicked() {
                    self.file.set(&path.with_extension(&format.ending()[1..]));
                }
            }
        });
        hint(ui, current.map_or("Choose a format.", list_summary));
        if (confirm(ui, "Export", current.is_some()) || is_entered) && current.is_some() {
            let (songs, file) = (self.songs.clone(), path.clone());
            let guard = Guard {
                replacing: Replacing::Only(Vec::new()),
                copies_folder: Some(around.services.places.replaced()),
                ..Guard::default()
            };
            let write = Arc::new(move |guard: &Guard, _: &Progress| {
                let tracks: Vec<_> =
                    songs.iter().map(|song| song.known.track(&song.path)).collect();
                write_list(&file, &tracks, guard)
            });
            out.send(Export::new(path, guard, write).start());
            ui.close();
        }
    }
}

//! Bringing a playlist, or a DJ's library.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom_formats::files::absolute;
use beatloom_formats::interchange::library::{Finder, Library};
use egui::{ComboBox, RichText, ScrollArea, Ui};

use super::joining::{JoinChoices, Joining};
use super::{Question, confirm};
use crate::Failure;
use crate::editor::ops::{Spot, counted};
use crate::jobs::Job;
use crate::library::find_songs;
use crate::session::Services;
use crate::shipping::{Source, listed_sources};
use crate::ui::intent::{Dialog, DialogContext, Intent, LibraryIntent, Outbox, TaskKind};
use crate::ui::theme::Palette;
use crate::ui::widgets::{PathField, Pick, from_right, hint, row};

/// A longer list is taken for a collection.
const LONGEST_SET: usize = 200;

pub struct PlaylistDialog {
    path: PathBuf,
    library: Arc<Library>,
    playlist: Option<usize>,
    /// Where songs are looked for: beside the list, and wherever the user has pointed.
    folders: Vec<PathBuf>,
    more_folders: PathField,
    /// `None` while they are being looked for.
    sources: Option<Vec<Source>>,
    search: Option<Job<Vec<Source>>>,
    spot: Spot,
    builds: bool,
    choices: JoinChoices,
}

impl PlaylistDialog {
    /// Call it from a task.
    pub fn read(path: &Path, spot: Spot) -> Result<Self, Failure> {
        let path = absolute(path)?;
        let library = Library::read(&path)?;
        let playlist = library.playlists.iter().position(|playlist| !playlist.tracks.is_empty());
        let count =
            playlist.map_or(library.tracks.len(), |place| library.playlists[place].tracks.len());
        Ok(Self {
            playlist,
            library: Arc::new(library),
            folders: path.parent().map(Path::to_owned).into_iter().collect(),
            more_folders: PathField::new(Pick::Folder, None),
            path,
            sources: None,
            search: None,
            spot,
            builds: count <= LONGEST_SET,
            choices: JoinChoices::default(),
        })
    }

    fn look_again(&mut self) {
        self.sources = None;
        self.search = None;
    }

    fn look_for_songs(&mut self, around: &DialogContext<'_>) {
        if let Some(found) = self.search.as_ref().and_then(Job::finished) {
            self.sources = Some(found.unwrap_or_default());
        }
        if self.search.is_none() {
            let library = self.library.clone();
            let folders = self.folders.clone();
            let (playlist, cache) = (self.playlist, around.services.cache.clone());
            self.search = Some(Job::spawn(&around.services.wake, move |_| {
                Ok(listed_sources(&library, playlist, &finders(&folders), &cache))
            }));
        }
    }

    /// The whole list goes into the library, whichever playlist is chosen. Then it goes on with `then`.
    fn import(&self, services: Services, then: Intent) -> Intent {
        let (list, path, folders) = (self.library.clone(), self.path.clone(), self.folders.clone());
        Intent::task("Adding to the library", TaskKind::Free, move |progress| {
            let files = find_songs(&list, &finders(&folders), &services.cache);
            let imported = services.keeper.library.import(&list, &path, &files, progress);
            services.keeper.scan();
            match imported {
                Err(failure) if progress.is_cancelled() => Err(failure),
                Err(failure) => Ok(vec![
                    then,
                    Intent::show(Question::notice("The library", failure.to_string())),
                ]),
                Ok(()) => Ok(vec![then]),
            }
        })
    }

    fn choose_playlist(&mut self, ui: &mut Ui) {
        let library = self.library.clone();
        let name = |place: Option<usize>| match place.map(|place| &library.playlists[place]) {
            Some(playlist) => format!("{} ({})", playlist.name, playlist.tracks.len()),
            None => format!("All songs ({})", library.tracks.len()),
        };
        let before = self.playlist;
        row(ui, "Playlist", |ui| {
            let list = ComboBox::from_id_salt("playlist")
                .width(ui.available_width())
                .truncate()
                .selected_text(name(before));
            let list = list.show_ui(ui, |ui| {
                for place in (0..library.playlists.len()).map(Some).chain([None]) {
                    ui.selectable_value(&mut self.playlist, place, name(place));
                }
            });
            list.response.accessible_name("Playlist");
        });
        if self.playlist != before {
            self.look_again();
        }
    }
}

fn finders(folders: &[PathBuf]) -> Vec<Finder> {
    folders.iter().filter_map(|folder| Some(Finder::new(&absolute(folder).ok()?))).collect()
}

fn is_missing(source: &Source) -> bool {
    matches!(source, Source::Listed(_, None))
}

fn song_line(ui: &mut Ui, source: &Source) {
    let path = source.path();
    let track = if let Source::Listed(track, _) = source { Some(track) } else { None };
    let title = track
        .and_then(|track| track.title.clone())
        .unwrap_or_else(|| path.file_name().unwrap_or_default().display().to_string());
    let facts = [
        track.and_then(|track| Some(format!("{:.1} BPM", track.grid.as_ref()?.1.first()?.bpm.0))),
        track.and_then(|track| Some(track.key?.camelot())),
        track.filter(|track| !track.cues.is_empty()).map(|track| counted(track.cues.len(), "cue")),
    ];
    ui.horizontal(|ui| {
        from_right(ui, |ui| {
            ui.add_space(12.0);
            if is_missing(source) {
                ui.colored_label(Palette::of(ui.ctx()).error, "Missing")
            } else {
                ui.weak(facts.into_iter().flatten().collect::<Vec<_>>().join(" · "))
            };
            let title = egui::Label::new(title).truncate().show_tooltip_when_elided(false);
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.add(title).on_hover_text(path.display().to_string())
            });
        })
    });
}

impl Dialog for PlaylistDialog {
    fn title(&self) -> &str {
        "Bring a playlist"
    }

    fn width(&self) -> f32 {
        520.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        ui.add(egui::Label::new(RichText::new(self.path.display().to_string()).weak()).truncate());
        if !self.library.playlists.is_empty() {
            self.choose_playlist(ui);
        }
        self.look_for_songs(around);
        let Some(sources) = &self.sources else {
            hint(ui, "Looking for the songs…");
            confirm(ui, "Bring", false);
            return;
        };
        let list =
            ScrollArea::vertical().id_salt("songs").max_height(200.0).min_scrolled_height(200.0);
        list.show_rows(ui, ui.spacing().interact_size.y, sources.len(), |ui, shown| {
            for source in sources[shown].iter() {
                song_line(ui, source);
            }
        });
        let missing = sources.iter().filter(|source| is_missing(source)).count();
        let mut pointed_at = Vec::new();
        if missing > 0 {
            hint(
                ui,
                &format!(
                    "{missing} of {} not found. Give a folder to search, or leave them marked as missing.",
                    counted(sources.len(), "song")
                ),
            );
            pointed_at = self.more_folders.show(ui, "Folder to search", around.services);
        }
        ui.separator();
        hint(ui, "All the list's songs go into your library, with its playlists as crates.");
        ui.checkbox(&mut self.builds, "Join these into the set");
        ui.add_enabled_ui(self.builds, |ui| self.choices.show(ui));
        if confirm(ui, "Bring", !sources.is_empty()) {
            let joining = Joining {
                sources: sources.clone(),
                spot: Some(self.spot),
                order: self.choices.order,
                recipe: self.choices.recipe(),
                warnings: self.library.warnings.clone(),
                ..Joining::into_project(around.scene.map(|scene| scene.session))
            };
            let then = if self.builds {
                joining.task(around.services.clone())
            } else {
                LibraryIntent::Show(true).into()
            };
            out.send(self.import(around.services.clone(), then));
        }
        if !pointed_at.is_empty() {
            self.folders.extend(pointed_at);
            self.look_again();
        }
    }
}

//! Browsing a game's root database.

use std::path::{Path, PathBuf};

use beatloom_formats::pdje::{Database, Listing, Music};
use egui::{Label, ScrollArea, TextEdit, Ui};

use super::{Question, done};
use crate::Failure;
use crate::editor::ops;
use crate::jobs::Job;
use crate::session::{Services, Session};
use crate::shipping::lacking_songs;
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::{Intent, Outbox, TaskKind};
use crate::ui::widgets::{PathField, Pick, from_right, hint, row};

#[derive(Clone, PartialEq)]
enum Entry {
    Track(String),
    Music(Music),
}

impl Entry {
    fn name(&self) -> String {
        match self {
            Self::Track(title) => title.clone(),
            Self::Music(music) => format!("{}, {} BPM", music.name, music.bpm.0),
        }
    }
}

pub struct DatabaseBrowser {
    field: PathField,
    /// The root that is listed, and whether it has yet to be read.
    root: Option<(PathBuf, bool)>,
    job: Option<Job<Listing>>,
    listing: Result<Listing, Failure>,
    search: String,
    /// The entry whose deletion waits to be confirmed.
    doomed: Option<Entry>,
}

impl DatabaseBrowser {
    pub fn new(root: Option<&Path>) -> Self {
        let field = PathField::new(Pick::Folder, root).focused();
        let root = root.map(|root| (root.to_owned(), true));
        Self {
            field,
            root,
            job: None,
            listing: Ok(Listing::default()),
            search: String::new(),
            doomed: None,
        }
    }

    /// Lists the database, after deleting `doomed` if there is one.
    fn read(&mut self, root: PathBuf, doomed: Option<Entry>, around: &DialogContext<'_>) {
        self.root = Some((root.clone(), false));
        self.job = Some(Job::spawn(&around.services.wake, move |_| {
            let mut database = Database::open(&root)?;
            doomed.iter().try_for_each(|entry| {
                database.require_writable()?;
                match entry {
                    Entry::Track(title) => database.delete_track(title),
                    Entry::Music(music) => database.delete_music(music),
                }
            })?;
            Ok(database.list()?)
        }));
    }

    fn found_entries(&self) -> Vec<Entry> {
        let Ok(listing) = &self.listing else { return Vec::new() };
        let wanted = self.search.to_lowercase();
        let tracks = listing.tracks.iter().cloned().map(Entry::Track);
        let all = tracks.chain(listing.music.iter().cloned().map(Entry::Music));
        let mut entries: Vec<_> =
            all.filter(|entry| entry.name().to_lowercase().contains(&wanted)).collect();
        entries.dedup();
        entries
    }

    fn line(
        &mut self,
        ui: &mut Ui,
        root: &Path,
        entry: &Entry,
        around: &DialogContext<'_>,
        out: &mut Outbox,
    ) {
        let name = entry.name();
        let button = |ui: &mut Ui, verb: &str| {
            ui.button(verb)
                .accessible_name(format!("{} {name}", verb.trim_end_matches('…')))
                .clicked()
        };
        ui.add_space(12.0);
        if self.doomed.as_ref() == Some(entry) {
            self.doomed.take_if(|_| button(ui, "Keep"));
            if button(ui, "Delete for good") {
                let doomed = self.doomed.take();
                self.read(root.to_owned(), doomed, around);
            }
        } else {
            if button(ui, "Delete…") {
                self.doomed = Some(entry.clone());
            }
            let is_track = matches!(entry, Entry::Track(_));
            if ui
                .add_enabled_ui(is_track || around.scene.is_some(), |ui| {
                    button(ui, if is_track { "Open" } else { "Load" })
                })
                .inner
            {
                out.send(take(root.to_owned(), entry.clone(), around));
                ui.close();
            }
        }
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
            ui.add_sized(
                [40.0, 18.0],
                Label::new(
                    egui::RichText::new(if matches!(entry, Entry::Track(_)) {
                        "Track"
                    } else {
                        "Music"
                    })
                    .small()
                    .weak(),
                ),
            );
            ui.add(Label::new(&name).truncate());
        });
    }
}

/// For a root, what adds the songs that the project loads and only that root has.
pub fn take_lacking_songs(
    session: &Session,
    services: &Services,
) -> impl FnOnce(PathBuf) -> Intent + Send + use<> {
    let project = session.editor.project().clone();
    let audio = session.audio_folder(&services.places);
    move |root| {
        Intent::task("Reading the database", TaskKind::Blocking, move |_| {
            let whole = Database::open(&root)?.unpacking_into(&audio).complete(&project)?;
            let new = whole.project.songs().filter(|(id, _)| project.get(*id).is_none());
            let songs: Vec<_> = new.map(|(_, song)| song.as_ref().clone()).collect();
            let label = format!("Take {} from the game", ops::counted(songs.len(), "song"));
            let take = crate::editor::Op::labelled(label.clone(), move |draft| {
                for song in songs {
                    draft.add(song);
                }
            });
            let report = Question::done(label, "Some songs could not be had", whole.warnings);
            Ok([take.into()].into_iter().chain(report).collect())
        })
    }
}

/// Opens a track as a project, or puts a song on a deck at the cursor.
fn take(root: PathBuf, entry: Entry, around: &DialogContext<'_>) -> Intent {
    let services = around.services.clone();
    let cursor = around.scene.map(|scene| scene.session.transport.cursor).unwrap_or_default();
    let audio = match (&entry, around.scene) {
        (Entry::Music(_), Some(scene)) => scene.session.audio_folder(&services.places),
        _ => services.places.unpacked(),
    };
    Intent::task("Reading the database", TaskKind::Blocking, move |_| {
        let database = Database::open(&root)?.unpacking_into(&audio);
        Ok(match entry {
            Entry::Track(title) => {
                let pulled = database.pull(&title)?;
                vec![services.switch_to(
                    pulled.project,
                    &format!("Pull \"{title}\""),
                    pulled.warnings,
                )]
            }
            Entry::Music(music) => {
                let (song, warning) = database.song(&music)?;
                let length = services.cache.info(&song.path).ok().and_then(|info| info.length);
                let notice = warning
                    .map(|warning| Intent::show(Question::notice("The audio is missing", warning)));
                [ops::add_song_as_clip(song, None, 0, cursor.0, length).into()]
                    .into_iter()
                    .chain(notice)
                    .collect()
            }
        })
    })
}

impl Dialog for DatabaseBrowser {
    fn title(&self) -> &str {
        "Game database"
    }

    fn width(&self) -> f32 {
        600.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let chosen =
            row(ui, "Root folder", |ui| self.field.show(ui, "Root folder", around.services))
                .into_iter()
                .next();
        if let Some(root) =
            chosen.or_else(|| self.root.clone().filter(|(_, unread)| *unread).map(|(root, _)| root))
        {
            self.read(root.clone(), None, around);
            out.send(Intent::prefer(|preferences| preferences.root = Some(root)));
        }
        if let Some(listing) = self.job.as_ref().and_then(Job::finished) {
            self.listing = listing;
            self.job = None;
        }
        ui.add(
            TextEdit::singleline(&mut self.search)
                .hint_text("Search tracks and music")
                .desired_width(f32::INFINITY),
        );
        let entries = self.found_entries();
        match (&self.listing, self.root.clone()) {
            (_, None) => {
                hint(ui, "Choose the folder that holds the game's sqlite.db, and press Enter.")
            }
            (Err(failure), _) => {
                _ = ui.colored_label(ui.visuals().error_fg_color, failure.to_string())
            }
            _ if entries.is_empty() => {
                hint(ui, if self.job.is_some() { "Reading…" } else { "Nothing found." })
            }
            (_, Some((root, _))) => {
                ScrollArea::vertical().max_height(260.0).min_scrolled_height(260.0).show_rows(
                    ui,
                    ui.spacing().interact_size.y,
                    entries.len(),
                    |ui, shown| {
                        for entry in entries[shown].iter() {
                            ui.horizontal(|ui| {
                                from_right(ui, |ui| self.line(ui, &root, entry, around, out))
                            });
                        }
                    },
                );
            }
        }
        if let Some((scene, (root, _))) = around.scene.zip(self.root.as_ref())
            && let Ok(listing) = &self.listing
        {
            let lacking = lacking_songs(scene.session.editor.arrangement());
            let has_some = listing.music.iter().any(|entry| lacking.contains(&entry.name));
            if has_some && ui.button("Take the songs that this project lacks").clicked() {
                out.send(take_lacking_songs(scene.session, around.services)(root.clone()));
                ui.close();
            }
        }
        done(ui);
    }
}

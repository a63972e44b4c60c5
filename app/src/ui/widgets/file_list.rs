//! A file chooser inside the window, for desktops that have none.

use std::path::{Path, PathBuf};

use beatloom_formats::files::is_hidden;
use egui::{Button, Label, RichText, ScrollArea, Ui};

use super::{from_right, hint, natural_sort_key};
use crate::Failure;
use crate::jobs::Job;
use crate::session::Services;

const HEIGHT: f32 = 200.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Pick {
    Folder,
    /// One or more, with these extensions. With none, any file.
    Files(&'static [&'static str]),
    /// A folder, or a file that can be opened. A system's picker takes only one of the two.
    FileOrFolder,
    /// A file or folder that need not exist yet.
    New,
}

struct Entry {
    path: PathBuf,
    name: String,
    is_folder: bool,
}

#[derive(Default)]
struct Listing {
    folder: PathBuf,
    /// Folders first, then by name.
    entries: Vec<Entry>,
    drives: Vec<PathBuf>,
}

pub(super) enum Choice {
    /// What the field should now hold.
    Pointed(PathBuf),
    Chosen(Vec<PathBuf>),
}

pub(super) struct FileList {
    pick: Pick,
    listing: Listing,
    job: Option<Job<Listing>>,
    failure: Option<Failure>,
    selected: Vec<PathBuf>,
}

/// Where a chooser opens: the folder at or above `start` that exists.
pub(super) fn nearest_folder(start: Option<&Path>) -> Option<&Path> {
    start?.ancestors().find(|folder| folder.is_dir())
}

fn list(start: Option<PathBuf>, pick: Pick) -> Result<Listing, Failure> {
    let near = nearest_folder(start.as_deref());
    let folder = near.map(Path::to_owned).or_else(std::env::home_dir).unwrap_or_else(|| ".".into());
    let folder = beatloom_formats::files::absolute(&folder)?;
    let has_ending = |entry: &Entry, endings: &[&str]| {
        endings.iter().any(|ending| entry.name.to_lowercase().ends_with(ending))
    };
    let is_wanted = |entry: &Entry| match pick {
        _ if entry.is_folder => true,
        Pick::Folder => false,
        Pick::New | Pick::Files([]) => true,
        Pick::Files(endings) => has_ending(entry, endings),
        Pick::FileOrFolder => has_ending(entry, &crate::extensions::OPENED),
    };
    let found = folder.read_dir().map_err(beatloom_formats::Error::io(&folder))?.flatten();
    let entry = |found: std::fs::DirEntry| Entry {
        name: found.file_name().to_string_lossy().into_owned(),
        is_folder: found.path().is_dir(),
        path: found.path(),
    };
    let mut entries: Vec<Entry> =
        found.filter(|found| !is_hidden(found)).map(entry).filter(is_wanted).collect();
    entries.sort_by_cached_key(|entry| (!entry.is_folder, natural_sort_key(entry.name.as_ref())));
    Ok(Listing { folder, entries, drives: crate::platform::drives() })
}

impl FileList {
    pub fn new(pick: Pick, start: Option<PathBuf>, services: &Services) -> Self {
        let job = Some(Job::spawn(&services.wake, move |_| list(start, pick)));
        Self { pick, listing: Listing::default(), job, failure: None, selected: Vec::new() }
    }

    pub fn selected(&self) -> &[PathBuf] {
        &self.selected
    }

    /// `None` until one has been listed.
    pub fn folder(&self) -> Option<&Path> {
        Some(self.listing.folder.as_path()).filter(|folder| folder.is_absolute())
    }

    /// Whether it is on its way to another folder.
    pub fn is_moving(&self) -> bool {
        self.job.is_some()
    }

    pub fn show(&mut self, ui: &mut Ui, services: &Services) -> Option<Choice> {
        if let Some(result) = self.job.as_ref().and_then(Job::finished) {
            self.job = None;
            self.selected.clear();
            self.failure = result.map(|listing| self.listing = listing).err();
        }
        let mut entered = self.show_place(ui);
        let mut choice = None;
        let frame =
            egui::Frame::new().fill(ui.visuals().extreme_bg_color).corner_radius(4).inner_margin(4);
        frame.show(ui, |ui| {
            // Its rows are close, as in a file manager.
            ui.spacing_mut().item_spacing.y = 1.0;
            let area = ScrollArea::vertical().id_salt(&self.listing.folder).auto_shrink(false);
            let area = area.max_height(HEIGHT).min_scrolled_height(HEIGHT);
            area.show_rows(
                ui,
                ui.spacing().interact_size.y,
                self.listing.entries.len(),
                |ui, shown| {
                    if self.listing.entries.is_empty() && !self.is_moving() {
                        ui.weak("This folder has nothing to choose.");
                    }
                    for entry in &self.listing.entries[shown] {
                        let response = line(ui, entry, self.selected.contains(&entry.path));
                        if entry.is_folder && response.clicked() {
                            entered = Some(entry.path.clone());
                        } else if response.double_clicked() && self.pick != Pick::New {
                            choice = Some(Choice::Chosen(vec![entry.path.clone()]));
                        } else if response.clicked() {
                            let adds =
                                self.pick != Pick::New && ui.input(|input| input.modifiers.command);
                            self.selected.retain(|path| adds && *path != entry.path);
                            self.selected.push(entry.path.clone());
                            choice = Some(Choice::Pointed(entry.path.clone()));
                        }
                    }
                },
            );
        });
        if let Some(folder) = entered {
            let pick = self.pick;
            let start = Some(folder.clone());
            self.job = Some(Job::spawn(&services.wake, move |_| list(start, pick)));
            choice = Some(Choice::Pointed(folder));
        }
        self.show_foot(ui).or(choice)
    }

    /// Returns the folder to go to.
    fn show_place(&self, ui: &mut Ui) -> Option<PathBuf> {
        let folder = &self.listing.folder;
        let row = ui.horizontal(|ui| {
            let mut place = None;
            if ui.add_enabled(folder.parent().is_some(), Button::new("Up")).clicked() {
                place = folder.parent().map(Path::to_owned);
            }
            if ui.button("Home").clicked() {
                place = std::env::home_dir();
            }
            if !self.listing.drives.is_empty() {
                ui.menu_button("Drives", |ui| {
                    for drive in &self.listing.drives {
                        if ui.button(drive.display().to_string()).clicked() {
                            place = Some(drive.clone());
                        }
                    }
                });
            }
            ui.add(Label::new(RichText::new(folder.display().to_string()).weak()).truncate());
            place
        });
        row.inner
    }

    fn show_foot(&self, ui: &mut Ui) -> Option<Choice> {
        if let Some(failure) = &self.failure {
            ui.colored_label(ui.visuals().error_fg_color, failure.to_string());
        }
        let (label, paths) = match (self.pick, self.selected.len()) {
            (Pick::New, _) => {
                hint(ui, "Pick the folder here, and type the name above.");
                return None;
            }
            (Pick::FileOrFolder, _) => {
                ui.weak("Open takes the file that is picked, or else this folder.");
                return None;
            }
            (Pick::Folder, _) => {
                ("Choose this folder".to_owned(), vec![self.listing.folder.clone()])
            }
            (Pick::Files(_), 0 | 1) => ("Choose".to_owned(), self.selected.clone()),
            (Pick::Files(_), count) => (format!("Choose {count} files"), self.selected.clone()),
        };
        let row = ui.horizontal(|ui| {
            if self.pick != Pick::Folder && !self.listing.entries.is_empty() {
                ui.weak("Ctrl+click picks several.");
            }
            from_right(ui, |ui| ui.add_enabled(!paths.is_empty(), Button::new(label)).clicked())
        });
        row.inner.then_some(Choice::Chosen(paths))
    }
}

fn line(ui: &mut Ui, entry: &Entry, is_selected: bool) -> egui::Response {
    let text = if entry.is_folder {
        RichText::new(format!("{}/", entry.name)).strong()
    } else {
        RichText::new(&entry.name)
    };
    let button = Button::selectable(is_selected, text).truncate();
    ui.with_layout(egui::Layout::top_down_justified(egui::Align::Min), |ui| ui.add(button)).inner
}

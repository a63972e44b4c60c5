//! What is done to many songs of a pack at once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom_formats::interchange::document::SongFiles;
use beatloom_formats::model::Milliseconds;
use egui::{Button, ComboBox, TextEdit, Ui};

use super::exporting::Export;
use super::{confirm, enter};
use crate::editor::ops::counted;
use crate::session::{Pack, PackSong};
use crate::shipping::{Guard, PackSync, Replacing, zip_pack};
use crate::storage::BatchChange;
use crate::ui::intent::{Dialog, DialogContext, Intent, Outbox, PackIntent};
use crate::ui::theme::Palette;
use crate::ui::widgets::{PathField, Pick, hint, number, row};

const UNDOABLE: &str = "The files are written at once. Each song gets a step in its history, and Undo above the table takes them all back.";

/// The selected songs, or the whole pack.
pub struct SongChoice {
    all: Vec<SongFiles>,
    selected: Vec<SongFiles>,
    takes_all: bool,
}

impl SongChoice {
    pub fn new<'a>(pack: &Pack, selected: impl Iterator<Item = &'a PackSong>) -> Self {
        let selected: Vec<_> = selected.map(|song| song.files.clone()).collect();
        Self {
            takes_all: selected.is_empty() || selected.len() == pack.songs.len(),
            all: pack.songs.iter().map(|song| song.files.clone()).collect(),
            selected,
        }
    }

    fn show(&mut self, ui: &mut Ui) {
        row(ui, "Songs", |ui| {
            if !self.selected.is_empty() && self.selected.len() < self.all.len() {
                ui.radio_value(
                    &mut self.takes_all,
                    false,
                    format!("The {} selected", self.selected.len()),
                );
                ui.add_space(8.0);
            }
            ui.radio_value(
                &mut self.takes_all,
                true,
                format!("The whole pack: {}", counted(self.all.len(), "song")),
            );
        });
    }

    fn songs(&self) -> &[SongFiles] {
        if self.takes_all { &self.all } else { &self.selected }
    }

    fn change(&self, change: BatchChange, mark: Option<PackSync>) -> Intent {
        let files = self.songs().iter().flat_map(SongFiles::paths).cloned().collect();
        Intent::Pack(PackIntent::Change { files, change, mark })
    }
}

pub struct ShiftSync {
    songs: SongChoice,
    by: Milliseconds,
    /// What `Pack.ini` says now.
    marked: Option<PackSync>,
    marks_the_pack: bool,
}

impl ShiftSync {
    pub fn new(songs: SongChoice, marked: Option<PackSync>) -> Self {
        Self { songs, by: Milliseconds(0.0), marked, marks_the_pack: true }
    }
}

impl Dialog for ShiftSync {
    fn title(&self) -> &str {
        "Shift the sync"
    }

    fn width(&self) -> f32 {
        500.0
    }

    fn show(&mut self, ui: &mut Ui, _: &DialogContext<'_>, out: &mut Outbox) {
        self.songs.show(ui);
        let conversions = [(PackSync::Null, "ITG to null"), (PackSync::Itg, "Null to ITG")];
        row(ui, "Notes later", |ui| {
            let typed = number(ui, "Milliseconds", self.by.0, -60_000.0..=60_000.0, |field| {
                field.speed(0.2).max_decimals(1).suffix(" ms")
            });
            self.by.0 = typed.unwrap_or(self.by.0);
            ui.add_space(8.0);
            for (sync, name) in conversions {
                let by = sync.shift_from_the_other();
                if ui
                    .add(Button::new(format!("{name} ({:+} ms)", by.0)).selected(self.by == by))
                    .clicked()
                {
                    self.by = by;
                }
            }
        });
        let converted = conversions
            .into_iter()
            .map(|(sync, _)| sync)
            .find(|sync| sync.shift_from_the_other() == self.by);
        let mut mark = None;
        if self.songs.takes_all
            && let Some(sync) = converted
        {
            if self.marked == Some(sync) {
                let text =
                    format!("Pack.ini says that this pack has {} sync already.", sync.name());
                ui.colored_label(Palette::of(ui.ctx()).warning, text);
            } else {
                let text = format!("Write SyncOffset={} into Pack.ini, for ITGmania", sync.name());
                row(ui, "", |ui| ui.checkbox(&mut self.marks_the_pack, text));
                mark = self.marks_the_pack.then_some(sync);
            }
        }
        hint(ui, UNDOABLE);
        if confirm(ui, "Shift", self.by.0 != 0.0) {
            out.send(self.songs.change(BatchChange::Shift(self.by), mark));
        }
    }
}

pub struct SetTag {
    songs: SongChoice,
    name: String,
    value: String,
    is_new: bool,
}

impl SetTag {
    const USUAL: [&str; 10] = [
        "ARTIST",
        "CREDIT",
        "GENRE",
        "SUBTITLE",
        "CDTITLE",
        "BANNER",
        "BACKGROUND",
        "SELECTABLE",
        "SOURCE",
        "TAGS",
    ];

    pub fn new(songs: SongChoice) -> Self {
        Self { songs, name: "CREDIT".to_owned(), value: String::new(), is_new: true }
    }
}

impl Dialog for SetTag {
    fn title(&self) -> &str {
        "Set a tag"
    }

    fn width(&self) -> f32 {
        500.0
    }

    fn show(&mut self, ui: &mut Ui, _: &DialogContext<'_>, out: &mut Outbox) {
        self.songs.show(ui);
        row(ui, "Tag", |ui| {
            ui.add(TextEdit::singleline(&mut self.name).desired_width(160.0))
                .accessible_name("Tag's name");
            let list = ComboBox::from_id_salt("usual tags").selected_text("Usual tags").show_ui(
                ui,
                |ui| {
                    for name in Self::USUAL {
                        ui.selectable_value(&mut self.name, name.to_owned(), name);
                    }
                },
            );
            list.response.accessible_name("Usual tags");
        });
        let value = row(ui, "Value", |ui| {
            let field = TextEdit::singleline(&mut self.value).hint_text("Empty clears the tag");
            ui.add(field.desired_width(f32::INFINITY)).accessible_name("Tag's value")
        });
        if !ui.is_sizing_pass() && std::mem::take(&mut self.is_new) {
            value.request_focus();
        }
        hint(
            ui,
            "A simfile takes any of its song's tags. A map takes TITLE, ARTIST, CREDIT, SOURCE and TAGS.",
        );
        hint(ui, UNDOABLE);
        let name = self.name.trim().trim_start_matches('#').to_uppercase();
        let is_entered = value.lost_focus() && enter(ui) && !self.value.is_empty();
        let verb = if self.value.trim().is_empty() { "Clear" } else { "Set" };
        if (confirm(ui, verb, !name.is_empty()) || is_entered) && !name.is_empty() {
            out.send(
                self.songs.change(
                    BatchChange::SetTag { name, value: self.value.trim().to_owned() },
                    None,
                ),
            );
            ui.close();
        }
    }
}

pub struct ZipPack {
    songs: SongChoice,
    pack: PathBuf,
    file: PathField,
}

impl ZipPack {
    pub fn new(songs: SongChoice, pack: &Path) -> Self {
        let file = PathField::new(Pick::New, Some(&pack.with_added_extension("zip"))).focused();
        Self { songs, pack: pack.to_owned(), file }
    }
}

impl Dialog for ZipPack {
    fn title(&self) -> &str {
        "Zip the pack"
    }

    fn width(&self) -> f32 {
        540.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        self.songs.show(ui);
        let is_entered = !row(ui, "File", |ui| self.file.show(ui, "Zip file", around.services))
            .is_empty()
            && enter(ui);
        hint(
            ui,
            "The songs' folders and the pack's own files, under the pack's name. Hidden files and backups are left out.",
        );
        let file = self.file.path().filter(|path| {
            path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip"))
        });
        if file.is_none() {
            ui.colored_label(Palette::of(ui.ctx()).warning, "The name must end in .zip");
        }
        if (confirm(ui, "Zip", file.is_some()) || is_entered)
            && let Some(file) = file
        {
            let folders: Vec<PathBuf> =
                self.songs.songs().iter().map(|song| song.folder().to_owned()).collect();
            let (pack, target) = (self.pack.clone(), file.clone());
            let guard = Guard { replacing: Replacing::Only(Vec::new()), ..Guard::default() };
            let write = Arc::new(move |guard: &Guard, progress: &crate::jobs::Progress| {
                zip_pack(&pack, &folders, &target, guard, &mut |share| progress.report(share))
            });
            out.send(Export::new(file, guard, write).start());
            ui.close();
        }
    }
}

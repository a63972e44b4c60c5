//! The crates and the folders, beside the table.

use egui::{Button, Label, RichText, ScrollArea, Ui, vec2};

use super::{choose_folder, entries};
use crate::library::{Crate, EntryId, LibraryEdit};
use crate::session::Browser;
use crate::ui::dialogs::{ExportList, Rename, SetOfSongs};
use crate::ui::intent::{Intent, Outbox};
use crate::ui::widgets::{Icon, from_right, heading, icon_button};

pub(super) fn new_crate(songs: Vec<EntryId>) -> Intent {
    Intent::show(Rename::a_crate(String::new(), move |name| {
        LibraryEdit::AddCrate { name, songs: songs.clone() }.into()
    }))
}

pub(super) fn export(browser: &Browser, name: &str, songs: &[EntryId]) -> Intent {
    let name = beatloom_formats::files::safe_name(name);
    Intent::show(ExportList::new(
        entries(browser, songs),
        &std::env::home_dir().unwrap_or_default().join(name),
    ))
}

/// Returns whether its plus was clicked.
fn heading_with_plus(ui: &mut Ui, text: &str, action: &str) -> bool {
    ui.add_space(6.0);
    let add =
        |ui: &mut Ui| icon_button(ui, Icon::Plus, action, false).on_hover_text(action).clicked();
    ui.horizontal(|ui| {
        heading(ui, text);
        from_right(ui, add)
    })
    .inner
}

fn line(ui: &mut Ui, name: &str, count: usize, is_shown: bool) -> egui::Response {
    let button = Button::selectable(is_shown, name)
        .right_text(RichText::new(count.to_string()).weak().small());
    ui.add(button.truncate().min_size(vec2(ui.available_width(), 0.0)))
        .accessible_name(format!("Show {name}"))
}

pub(super) fn show(ui: &mut Ui, browser: &mut Browser, out: &mut Outbox) {
    let Some(library) = browser.snapshot.clone() else { return ui.take_available_space() };
    ui.spacing_mut().item_spacing.y = 2.0;
    if line(ui, "All songs", library.entries.len(), browser.query.in_crate.is_none()).clicked() {
        browser.query.in_crate = None;
    }
    if heading_with_plus(ui, "Folders", "Add a folder") {
        out.send(choose_folder());
    }
    ScrollArea::vertical().id_salt("folders").max_height(ui.available_height() * 0.25).show(
        ui,
        |ui| {
            for folder in &library.folders {
                let name = folder.file_name().unwrap_or(folder.as_os_str()).to_string_lossy();
                let label = ui.add(
                    Label::new(name)
                        .truncate()
                        .show_tooltip_when_elided(false)
                        .sense(egui::Sense::CLICK),
                );
                label.on_hover_text(folder.display().to_string()).context_menu(|ui| {
                    if ui.button("Stop looking for new songs here").clicked() {
                        out.send(LibraryEdit::ForgetFolder(folder.clone()));
                    }
                });
            }
        },
    );
    if heading_with_plus(ui, "Crates", "New crate") {
        out.send(new_crate(browser.selection()));
    }
    let height = ui.spacing().interact_size.y;
    ScrollArea::vertical().id_salt("crates").auto_shrink(false).show_rows(
        ui,
        height,
        library.crates.len(),
        |ui, shown| {
            for own in &library.crates[shown] {
                let response =
                    line(ui, &own.name, own.songs.len(), browser.query.in_crate == Some(own.id));
                if response.clicked() {
                    (browser.query.in_crate, browser.query.sort) = (Some(own.id), None);
                }
                if response.dnd_release_payload::<DraggedSongs>().is_some() {
                    out.send(LibraryEdit::AddToCrate(own.id, browser.selection()));
                }
                response.context_menu(|ui| menu(ui, browser, own, out));
            }
        },
    );
}

fn menu(ui: &mut Ui, browser: &Browser, own: &Crate, out: &mut Outbox) {
    let id = own.id;
    ui.add_enabled_ui(!own.songs.is_empty(), |ui| {
        if ui.button("Build a set of it…").clicked() {
            out.send(Intent::show(SetOfSongs::new(entries(browser, &own.songs))));
        }
        if ui.button("Export…").clicked() {
            out.send(export(browser, &own.name, &own.songs));
        }
    });
    if ui.button("Rename…").clicked() {
        out.send(Intent::show(Rename::a_crate(own.name.clone(), move |name| {
            LibraryEdit::RenameCrate(id, name).into()
        })));
    }
    if ui.button("Delete the crate").clicked() {
        out.send(LibraryEdit::DeleteCrate(id));
        out.send(Intent::Say(format!(
            "Deleted the crate \"{}\". Ctrl+Z brings it back.",
            own.name
        )));
    }
}

/// The selection, on its way to a crate.
pub(super) struct DraggedSongs;

//! The library, over the whole window: crates at the left, the table, and the song in hand below.

mod crates;
mod cues;
mod prepare;
mod table;
mod waves;

use std::sync::Arc;

use beatloom_formats::model::Seconds;
use egui::{Button, CentralPanel, Frame, Key, Margin, Modifiers, Panel, ProgressBar, TextEdit, Ui};

use crate::editor::ops::{Spot, counted};
use crate::library::{Entry, EntryId, LibraryEdit};
use crate::session::{Browser, Services, Session};
use crate::ui::dialogs::{PathDialog, SetOfSongs};
use crate::ui::intent::{Intent, LibraryIntent, Outbox};
use crate::ui::theme::Palette;
use crate::ui::widgets::{Icon, Pick, from_right, hint, icon_button, primary};

/// Lower than this, the table keeps the room, and the song in hand gets one waveform.
const ROOM_FOR_BOTH_WAVES: f32 = 560.0;
const ROWS_A_PAGE: isize = 20;

#[derive(Clone, Copy)]
pub struct Around<'a> {
    pub services: &'a Services,
    pub session: Option<&'a Session>,
    /// Whether no dialog is open.
    pub has_keyboard: bool,
}

#[derive(Default)]
pub struct LibraryView {
    prepare: prepare::Prepare,
    /// The songs that analysis was last asked to take first.
    in_view: Vec<EntryId>,
}

/// By the key's own event, since a quick hand has let go of Shift before the frame ends.
fn is_shift_pressed_with_a_key(ui: &Ui) -> bool {
    let has_shift = |event: &egui::Event| matches!(event, egui::Event::Key { pressed: true, modifiers, .. } if modifiers.shift);
    ui.input(|input| input.events.iter().any(has_shift))
}

fn entries(browser: &Browser, ids: &[EntryId]) -> Vec<Arc<Entry>> {
    ids.iter().filter_map(|id| browser.entry(*id)).cloned().collect()
}

fn playable_selection(browser: &Browser) -> Vec<Arc<Entry>> {
    let mut songs = entries(browser, &browser.selection());
    songs.retain(|song| song.can_be_played());
    songs
}

/// Puts the selected songs where the browser was opened for, or else at the end of the set.
fn add_to_the_set(browser: &Browser) -> Intent {
    match playable_selection(browser) {
        songs if songs.is_empty() => {
            Intent::Say("Select a song that can be played first".to_owned())
        }
        songs => Intent::BringToSet(
            songs.iter().map(|song| song.path.clone()).collect(),
            browser.spot.unwrap_or(Spot::End),
        ),
    }
}

/// From the crate in view, or else from the library.
fn remove_selection(browser: &Browser, out: &mut Outbox) {
    let songs = browser.selection();
    let from = if browser.query.in_crate.is_some() {
        "crate"
    } else {
        "library. The files are left alone"
    };
    let said = format!(
        "Removed {} from the {from}. Ctrl+Z takes that back.",
        counted(songs.len(), "song")
    );
    out.send(match browser.query.in_crate {
        _ if songs.is_empty() => return,
        Some(id) => LibraryEdit::TakeFromCrate(id, songs),
        None => LibraryEdit::Hide { songs, is_hidden: true },
    });
    out.send(Intent::Say(said));
}

fn choose(title: &'static str, text: &'static str, pick: Pick) -> Intent {
    Intent::show(PathDialog::new(title, text, "Add", pick, None, |paths| {
        Some(LibraryIntent::Add(paths).into())
    }))
}

fn choose_folder() -> Intent {
    let text = "Its songs are analysed in the background, and new ones turn up by themselves. No file is changed.";
    choose("Add a folder", text, Pick::Folder)
}

fn choose_list() -> Intent {
    choose(
        "Add songs or a list",
        "Choose songs, an M3U or PLS playlist, a rekordbox XML or a Traktor NML.",
        Pick::Files(&[]),
    )
}

impl LibraryView {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        browser: &mut Browser,
        around: Around<'_>,
        out: &mut Outbox,
    ) {
        let frame =
            Frame::new().fill(Palette::of(ui.ctx()).panel).inner_margin(Margin::symmetric(8, 6));
        let room = ui.available_size();
        let search_id = ui.make_persistent_id("library search");
        let follows = around.has_keyboard && self.take_keys(ui, browser, search_id, out);
        if let Some(entry) = browser.in_hand().cloned() {
            let has_room = room.y >= ROOM_FOR_BOTH_WAVES;
            let panel = Panel::bottom("song in hand").frame(frame).exact_size(if has_room {
                232.0
            } else {
                150.0
            });
            panel
                .resizable(false)
                .show(ui, |ui| self.prepare.show(ui, browser, &entry, has_room, out));
        }
        let side = Panel::left("crates")
            .frame(frame)
            .default_size(190.0)
            .size_range(120.0..=(room.x * 0.3).max(120.0));
        side.show(ui, |ui| crates::show(ui, browser, out));
        CentralPanel::default().frame(frame).show(ui, |ui| {
            tools(ui, browser, around, search_id, out);
            state_line(ui, browser, around, out);
            if browser.snapshot.as_ref().is_some_and(|library| library.entries.is_empty()) {
                return welcome(ui, out);
            }
            let in_view = table::show(ui, browser, follows, out);
            if in_view != self.in_view {
                self.in_view.clone_from(&in_view);
                out.send(LibraryIntent::InView(in_view));
            }
        });
    }

    /// Returns whether the song in hand has changed, so that the table follows it.
    fn take_keys(
        &self,
        ui: &Ui,
        browser: &mut Browser,
        search: egui::Id,
        out: &mut Outbox,
    ) -> bool {
        let is_searching = ui.memory(|memory| memory.has_focus(search));
        if (ui.ctx().text_edit_focused() && !is_searching) || ui.ctx().any_popup_open() {
            return false;
        }
        let extends = is_shift_pressed_with_a_key(ui);
        let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
        let mut moves = vec![
            (Key::ArrowDown, 1),
            (Key::ArrowUp, -1),
            (Key::PageDown, ROWS_A_PAGE),
            (Key::PageUp, -ROWS_A_PAGE),
        ];
        if !is_searching {
            moves.extend([(Key::End, isize::MAX), (Key::Home, isize::MIN)]);
        }
        let by =
            moves.into_iter().find(|(key, _)| pressed(Modifiers::NONE, *key)).map(|(_, by)| by);
        if let Some(by) = by {
            let from = browser.row_in_hand().map_or(-1, |row| row as isize);
            let last = browser.rows().len().saturating_sub(1) as isize;
            browser.pick(from.saturating_add(by).clamp(0, last) as usize, extends, false);
            ui.memory_mut(|memory| memory.surrender_focus(search));
        }
        if pressed(Modifiers::COMMAND, Key::F) {
            ui.memory_mut(|memory| memory.request_focus(search));
        }
        if is_searching {
            return by.is_some();
        }
        if pressed(Modifiers::COMMAND, Key::A) {
            browser.selected = browser.rows().iter().copied().collect();
        } else if pressed(Modifiers::COMMAND, Key::Z) {
            out.send(LibraryIntent::Undo);
        } else if pressed(Modifiers::NONE, Key::Enter) {
            out.send(add_to_the_set(browser));
        } else if pressed(Modifiers::NONE, Key::Delete) {
            remove_selection(browser, out);
        }
        self.prepare.take_keys(ui, browser, out);
        by.is_some()
    }
}

fn tools(
    ui: &mut Ui,
    browser: &mut Browser,
    around: Around<'_>,
    search: egui::Id,
    out: &mut Outbox,
) {
    ui.horizontal(|ui| {
        from_right(ui, |ui| {
            let has_songs = !browser.selected.is_empty();
            let verb = match browser.spot {
                Some(Spot::InPlaceOf(_)) => "Replace with this",
                Some(Spot::Before(_)) => "Insert this",
                _ => "Add to the set",
            };
            if browser.spot.is_none() && primary(ui, has_songs, "Build a set…").clicked() {
                out.send(Intent::show(SetOfSongs::new(playable_selection(browser))));
            }
            if around.session.is_some()
                && ui.add_enabled(has_songs, Button::new(verb)).on_hover_text("Enter").clicked()
            {
                out.send(add_to_the_set(browser));
            }
            ui.menu_button("Add", |ui| {
                if ui.button("A folder…").clicked() {
                    out.send(choose_folder());
                }
                if ui.button("Songs or a list…").clicked() {
                    out.send(choose_list());
                }
            });
            let field = TextEdit::singleline(&mut browser.query.search)
                .id(search)
                .desired_width(ui.available_width());
            ui.add(field.hint_text("Words, a key such as 8A, tempos such as 120-128"))
                .accessible_name("Search the library");
        });
    });
}

fn state_line(ui: &mut Ui, browser: &mut Browser, around: Around<'_>, out: &mut Outbox) {
    ui.horizontal(|ui| {
        let selected = match browser.selected.len() {
            0 => String::new(),
            count => format!(", {count} selected"),
        };
        ui.weak(match browser.snapshot {
            Some(_) => format!("{}{selected}", counted(browser.rows().len(), "song")),
            None => "Reading the library…".to_owned(),
        });
        if let Some(after) = &browser.query.after {
            let title: String = after.title.chars().take(40).collect();
            ui.strong(format!("that fit after \"{title}\""));
            if icon_button(ui, Icon::Cross, "Show every song again", false).clicked() {
                (browser.query.after, browser.spot) = (None, None);
            }
        }
        let backlog = around.services.keeper.backlog();
        if backlog.left > 0 {
            from_right(ui, |ui| {
                if ui.button(if backlog.is_paused { "Go on" } else { "Cancel" }).clicked() {
                    out.send(LibraryIntent::PauseAnalysis(!backlog.is_paused));
                }
                let done = 1.0 - backlog.left as f32 / backlog.of as f32;
                ui.add(ProgressBar::new(done).desired_width(110.0).desired_height(6.0))
                    .accessible_name("Analysis");
                ui.weak(format!("{} to analyse", counted(backlog.left, "song")));
            });
        }
    });
}

fn welcome(ui: &mut Ui, out: &mut Outbox) {
    ui.vertical_centered(|ui| {
        ui.add_space(ui.available_height() * 0.25);
        ui.heading("Your library is empty");
        hint(ui, "It keeps your songs' grids, keys and cues for every project. Drop folders or lists here, or:");
        ui.add_space(8.0);
        if primary(ui, true, "Add a folder…").clicked() {
            out.send(choose_folder());
        }
        if ui.button("Add a rekordbox, Traktor or M3U list…").clicked() {
            out.send(choose_list());
        }
    });
}

/// Moves the playhead, and the sound with it.
fn seek(browser: &mut Browser, place: Seconds, out: &mut Outbox) {
    browser.playhead = Seconds(place.0.max(0.0));
    browser.hearing.looped.take_if(|looped| !looped.contains(&place));
    out.send(LibraryIntent::Hear);
}

//! What the window shows of a pack while none of its songs is open.

mod listing;
mod table;

use std::path::{Path, PathBuf};

use egui::{
    Button, CentralPanel, ComboBox, Event, Frame, Key, Label, Margin, Modifiers, Panel, RichText,
    ScrollArea, TextEdit, Ui,
};

use self::listing::Listing;
use crate::editor::ops::counted;
use crate::session::{Pack, PackSong};
use crate::ui::dialogs::{SetTag, ShiftSync, SongChoice, ZipPack};
use crate::ui::intent::{Departure, Intent, Outbox, PackIntent};
use crate::ui::theme::Palette;
use crate::ui::widgets::{from_right, hint, primary};

const ROWS_A_PAGE: isize = 20;
const SEARCH: &str = "Search the pack";

#[derive(Default)]
pub struct PackView {
    listing: Listing,
    scrolls_to_cursor: bool,
}

impl PackView {
    /// Puts the cursor on the song that has `file`.
    pub fn point_at(&mut self, file: &Path) {
        self.listing.point_at(file.to_owned());
        self.scrolls_to_cursor = true;
    }

    pub fn search(&self) -> &str {
        self.listing.query.search.trim()
    }

    /// The song that is `by` rows from the one that has `file`, as the table is sorted and searched.
    pub fn neighbour(&mut self, pack: &Pack, file: &Path, by: isize) -> Option<PathBuf> {
        self.listing.update(pack);
        if self.listing.row_of(pack, file).is_none() {
            self.listing.query.search.clear();
            self.listing.update(pack);
        }
        let row = self.listing.row_of(pack, file)?.checked_add_signed(by)?;
        Some(self.listing.song(pack, row)?.files.main().to_owned())
    }

    /// `last_change` is the label of what Undo would take back.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        pack: &Pack,
        last_change: Option<&str>,
        has_keyboard: bool,
        out: &mut Outbox,
    ) {
        let palette = Palette::of(ui.ctx());
        self.listing.update(pack);
        if has_keyboard && !egui::Popup::is_any_open(ui.ctx()) {
            self.take_keys(ui, pack, out);
        }
        let frame = Frame::new().fill(palette.panel).inner_margin(Margin::symmetric(10, 6));
        Panel::top("pack bar").frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                title_line(ui, pack, self.listing.selected_songs(pack).count(), out)
            });
            ui.horizontal_wrapped(|ui| self.tools(ui, pack, last_change, out));
        });
        self.listing.update(pack);
        let height = (ui.available_height() * 0.3).min(112.0);
        Panel::bottom("pack song").frame(frame).exact_size(height).resizable(false).show(
            ui,
            |ui| {
                if let Some(song) = self.listing.song(pack, self.listing.cursor(pack)) {
                    song_details(ui, pack, song, out);
                }
            },
        );
        CentralPanel::default().frame(frame.fill(palette.canvas)).show(ui, |ui| {
            if !self.listing.rows.is_empty() {
                let scrolls = pack.is_listed() && std::mem::take(&mut self.scrolls_to_cursor);
                table::show(ui, pack, &mut self.listing, scrolls, out);
            } else if !pack.songs.is_empty() {
                hint(ui, "No song has those words. Esc clears the search.");
            } else if pack.is_listed() {
                hint(ui, "This folder holds no .sm, .ssc or osu!mania files.");
            }
        });
    }

    fn take_keys(&mut self, ui: &mut Ui, pack: &Pack, out: &mut Outbox) {
        let search = egui::Id::unique(SEARCH);
        let is_searching = ui.memory(|memory| memory.has_focus(search));
        if !is_searching && ui.memory(|memory| memory.focused().is_some()) {
            return;
        }
        let mut events = ui.input_mut(|input| std::mem::take(&mut input.events));
        // One at a time, so that keys which share a slow frame do what they would do apart.
        events.retain(|event| match event {
            Event::Key { key, modifiers, pressed: true, .. } => {
                !self.take_key(*key, *modifiers, pack, out)
            }
            Event::Text(text) if !is_searching => {
                self.listing.query.search += text;
                self.listing.update(pack);
                false
            }
            _ => true,
        });
        if !is_searching
            && !self.listing.query.search.is_empty()
            && !ui.input(|input| input.pointer.any_down())
        {
            ui.memory_mut(|memory| memory.request_focus(search));
            let mut state = TextEdit::load_state(ui.ctx(), search).unwrap_or_default();
            let end = egui::text::CCursor::new(self.listing.query.search.chars().count());
            state.cursor.set_char_range(Some(egui::text::CCursorRange::one(end)));
            state.store(ui.ctx(), search);
        }
        ui.input_mut(|input| input.events = events);
    }

    /// Returns whether the key is used up.
    fn take_key(&mut self, key: Key, modifiers: Modifiers, pack: &Pack, out: &mut Outbox) -> bool {
        let listing = &mut self.listing;
        let cursor = listing.cursor(pack);
        let rows = listing.rows.len();
        let by = match (key, modifiers.command) {
            (Key::ArrowDown, _) | (Key::PageDown, true) => 1,
            (Key::ArrowUp, _) | (Key::PageUp, true) => -1,
            (Key::PageDown, _) => ROWS_A_PAGE,
            (Key::PageUp, _) => -ROWS_A_PAGE,
            (Key::End, _) => isize::MAX,
            (Key::Home, _) => isize::MIN,
            _ => 0,
        };
        match (key, modifiers.command) {
            _ if by != 0 => {
                let row = cursor.saturating_add_signed(by).min(rows.saturating_sub(1));
                listing.pick(
                    pack,
                    row,
                    if modifiers.shift { Modifiers::SHIFT } else { Modifiers::NONE },
                );
                self.scrolls_to_cursor = true;
            }
            (Key::Enter, _) => {
                out.0.extend(
                    listing
                        .song(pack, cursor)
                        .map(|song| Intent::Open(song.files.main().to_owned())),
                );
            }
            (Key::Escape, _) if listing.query.search.is_empty() => listing.selected.clear(),
            (Key::Escape, _) => listing.query.search.clear(),
            (Key::A, true) => listing.select_rows(pack, 0..rows),
            (Key::Z, true) => out.send(Intent::Pack(PackIntent::Undo)),
            (Key::W, true) => out.send(Intent::Leave(Departure::StartScreen)),
            (Key::F5, _) => out.send(Intent::Pack(PackIntent::Scan)),
            _ => return false,
        }
        true
    }

    fn tools(&mut self, ui: &mut Ui, pack: &Pack, last_change: Option<&str>, out: &mut Outbox) {
        let listing = &mut self.listing;
        let search = TextEdit::singleline(&mut listing.query.search).id(egui::Id::unique(SEARCH));
        ui.add(search.hint_text("Type to search").desired_width(220.0)).accessible_name(SEARCH);
        if listing.games.len() > 1 {
            let chosen = listing.game().unwrap_or_default().to_owned();
            let list =
                ComboBox::from_id_salt("pack game").selected_text(&chosen).show_ui(ui, |ui| {
                    for game in &listing.games {
                        if ui.selectable_label(*game == chosen, game).clicked() {
                            listing.query.game = Some(game.clone());
                        }
                    }
                });
            list.response
                .accessible_name("Levels of")
                .on_hover_text("The game whose levels are shown");
        }
        ui.add_space(12.0);
        let choice = || SongChoice::new(pack, listing.selected_songs(pack));
        let mut button = |text: &str| {
            ui.add_enabled(pack.is_listed() && !pack.songs.is_empty(), Button::new(text)).clicked()
        };
        if button("Shift the sync…") {
            out.send(Intent::show(ShiftSync::new(choice(), pack.sync)));
        }
        if button("Set a tag…") {
            out.send(Intent::show(SetTag::new(choice())));
        }
        if button("Zip…") {
            out.send(Intent::show(ZipPack::new(choice(), &pack.folder)));
        }
        if let Some(label) = last_change
            && ui.button("Undo").on_hover_text(format!("Undo: {label} (Ctrl+Z)")).clicked()
        {
            out.send(Intent::Pack(PackIntent::Undo));
        }
    }
}

fn title_line(ui: &mut Ui, pack: &Pack, selected: usize, out: &mut Outbox) {
    let checked = pack.songs.iter().filter(|song| song.problems.is_some()).count();
    let mut facts = vec![counted(pack.songs.len(), "song")];
    if !pack.is_listed() && pack.songs.is_empty() {
        facts = vec!["Reading the folder…".to_owned()];
    } else if checked < pack.songs.len() {
        facts.push(format!("{checked} checked"));
    }
    if selected > 0 {
        facts.push(format!("{selected} selected"));
    }
    facts.extend(pack.sync.map(|sync| format!("Pack.ini says {} sync", sync.name())));
    from_right(ui, |ui| {
        if ui.button("Close").on_hover_text("Close the pack (Ctrl+W)").clicked() {
            out.send(Intent::Leave(Departure::StartScreen));
        }
        if ui.button("Refresh").on_hover_text("Read the folder again (F5)").clicked() {
            out.send(Intent::Pack(PackIntent::Scan));
        }
        ui.weak(facts.join("  ·  "));
        ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
            let name = Label::new(RichText::new(pack.name()).size(18.0).strong()).truncate();
            ui.add(name).on_hover_text(pack.folder.display().to_string());
        });
    });
}

fn song_details(ui: &mut Ui, pack: &Pack, song: &PackSong, out: &mut Outbox) {
    let palette = Palette::of(ui.ctx());
    ui.horizontal(|ui| {
        if primary(ui, true, "Open the song").on_hover_text("Enter").clicked() {
            out.send(Intent::Open(song.files.main().to_owned()));
        }
        let file = song.files.main();
        let name = file.strip_prefix(&pack.folder).unwrap_or(file).display().to_string();
        ui.add(Label::new(RichText::new(name).weak()).truncate());
    });
    let Some(problems) = &song.problems else { return };
    if problems.is_empty() {
        ui.colored_label(palette.good, "No problems.");
    }
    let height = ui.text_style_height(&egui::TextStyle::Body);
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show_rows(
        ui,
        height,
        problems.len(),
        |ui, shown| {
            for problem in &problems[shown] {
                let colour = if problem.is_error() { palette.error } else { palette.warning };
                ui.add(
                    Label::new(RichText::new(problem.placed_message()).color(colour)).truncate(),
                );
            }
        },
    );
}

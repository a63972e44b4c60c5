//! Preparing the song in hand: hearing it, mending its grid, and setting its cues.

use beatloom_formats::model::{Beat, Bpm, CueKind, CuePoint, Seconds, Song};
use egui::{Button, ComboBox, Frame, Key, Modifiers, Panel, RichText, ScrollArea, Ui};

use super::{cues, seek, waves};
use crate::editor::grid;
use crate::library::{Entry, LibraryEdit, Reference, State};
use crate::preparation::{Grid, Preparation};
use crate::session::Browser;
use crate::ui::intent::{Intent, LibraryIntent, Outbox};
use crate::ui::theme::Palette;
use crate::ui::widgets::{Icon, bar_choice, form, hint, icon_button, key_list, row, text_field};

const LOOP_BEATS: [i32; 6] = [1, 2, 4, 8, 16, 32];
/// Narrower than this, the song's details make way for the waveform.
const ROOM_FOR_DETAILS: f32 = 900.0;
const MARKS: [(CueKind, Key); 4] = [
    (CueKind::Plain, Key::C),
    (CueKind::Loop(Seconds(0.0)), Key::L),
    (CueKind::MixIn, Key::I),
    (CueKind::MixOut, Key::O),
];

pub(super) struct Prepare {
    snaps: bool,
    loop_beats: i32,
}

impl Default for Prepare {
    fn default() -> Self {
        Self { snaps: true, loop_beats: 16 }
    }
}

fn play_or_pause(browser: &mut Browser, out: &mut Outbox) {
    browser.hearing.is_playing ^= true;
    out.send(LibraryIntent::Hear);
}

fn regrid(entry: &Entry, song: &Song) -> LibraryEdit {
    LibraryEdit::set(entry.id, Preparation { grid: Some(Grid::of(song)), ..Preparation::default() })
}

impl Prepare {
    fn mark(&self, entry: &Entry, playhead: Seconds, kind: CueKind) -> LibraryEdit {
        let song = entry.song();
        let exact = grid::beats_at(&song, playhead);
        let first = grid::beats_at(&song, Seconds(0.0)).ceil();
        let beats =
            if self.snaps && entry.known.grid.is_some() { exact.round().max(first) } else { exact };
        let place = grid::time_of(&song, beats);
        let kind = match kind {
            CueKind::Loop(_) => CueKind::Loop(Seconds(
                grid::time_of(&song, beats + f64::from(self.loop_beats)).0 - place.0,
            )),
            other => other,
        };
        LibraryEdit::add_cue(entry.id, CuePoint::new(place, "").of_kind(kind))
    }

    pub fn take_keys(&self, ui: &Ui, browser: &mut Browser, out: &mut Outbox) {
        let Some(entry) = browser.in_hand().cloned() else { return };
        let by_phrase = super::is_shift_pressed_with_a_key(ui);
        let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        if pressed(Key::Space) {
            play_or_pause(browser, out);
        }
        for (key, direction) in [(Key::ArrowLeft, -1.0), (Key::ArrowRight, 1.0)] {
            if pressed(key) {
                let (song, bar) = (entry.song(), entry.known.bar().as_f64());
                let step = if by_phrase { 8.0 } else { 1.0 };
                let beats = ((grid::beats_at(&song, browser.playhead) / bar).round()
                    + direction * step)
                    * bar;
                let end = entry.known.length.unwrap_or(Seconds(f64::MAX));
                seek(browser, Seconds(grid::time_of(&song, beats).0.min(end.0)), out);
            }
        }
        for (kind, _) in MARKS.into_iter().filter(|(_, key)| pressed(*key)) {
            out.send(self.mark(&entry, browser.playhead, kind));
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        browser: &mut Browser,
        entry: &Entry,
        has_room: bool,
        out: &mut Outbox,
    ) {
        let side = |panel: Panel, width| {
            panel.frame(Frame::new().inner_margin(4)).exact_size(width).resizable(false)
        };
        if ui.available_width() >= ROOM_FOR_DETAILS {
            side(Panel::left("song details"), 270.0).show(ui, |ui| {
                ScrollArea::vertical()
                    .show(ui, |ui| form(ui, entry.id, |ui| details(ui, browser, entry, out)))
            });
        }
        side(Panel::right("cues"), 230.0)
            .show(ui, |ui| form(ui, entry.id, |ui| cues::show(ui, browser, entry, out)));
        egui::CentralPanel::default().frame(Frame::new().inner_margin(4)).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| self.buttons(ui, browser, entry, out));
            match &entry.state {
                State::Missing => hint(ui, &format!("{} is not there. Plug its drive in, or add the folder that it is in now; its grid and cues are kept.", entry.path.display())),
                State::Unplayable(fault) => _ = ui.colored_label(Palette::of(ui.ctx()).error, fault),
                _ => waves::show(ui, browser, entry, has_room, out),
            }
        });
    }

    fn buttons(&mut self, ui: &mut Ui, browser: &mut Browser, entry: &Entry, out: &mut Outbox) {
        ui.spacing_mut().item_spacing.x = 4.0;
        let icon = if browser.hearing.is_playing { Icon::Pause } else { Icon::Play };
        if icon_button(ui, icon, "Hear the song", false).on_hover_text("Space").clicked() {
            play_or_pause(browser, out);
        }
        if icon_button(ui, Icon::Metronome, "Tick on its beats", browser.hearing.ticks)
            .on_hover_text("Tick on its beats")
            .clicked()
        {
            browser.hearing.ticks ^= true;
            out.send(LibraryIntent::Hear);
        }
        ui.label(RichText::new(browser.playhead.to_string()).monospace());
        ui.separator();
        for (kind, key) in MARKS {
            let button = ui
                .button(kind.name())
                .accessible_name(format!("Set {}", kind.name().to_lowercase()));
            if button.on_hover_text(format!("At the playhead ({})", key.name())).clicked() {
                out.send(self.mark(entry, browser.playhead, kind));
            }
            if let CueKind::Loop(_) = kind {
                let list = ComboBox::from_id_salt("loop")
                    .width(44.0)
                    .selected_text(self.loop_beats.to_string());
                let list = list.show_ui(ui, |ui| {
                    LOOP_BEATS.map(|beats| {
                        ui.selectable_value(&mut self.loop_beats, beats, format!("{beats} beats"))
                    })
                });
                list.response.accessible_name("Beats of a loop");
            }
        }
        ui.checkbox(&mut self.snaps, "On the beat");
        let after = Reference::of(entry);
        if ui.add_enabled(after.is_some(), Button::new("What fits after")).clicked() {
            out.0.extend(
                after.map(|after| LibraryIntent::ShowFitting(Box::new(after), None).into()),
            );
        }
    }
}

fn details(ui: &mut Ui, browser: &Browser, entry: &Entry, out: &mut Outbox) {
    let set = |mend| LibraryEdit::set(entry.id, mend);
    if let Some(title) = row(ui, "Title", |ui| text_field(ui, "Song title", entry.title())) {
        out.send(set(Preparation { title: Some(title), ..Preparation::default() }));
    }
    if let Some(artist) = row(ui, "Artist", |ui| text_field(ui, "Song artist", entry.artist())) {
        out.send(set(Preparation { artist: Some(artist), ..Preparation::default() }));
    }
    if let Some(key) = row(ui, "Key", |ui| key_list(ui, entry.known.key)) {
        out.send(set(Preparation { key: Some(key), ..Preparation::default() }));
    }
    let song = entry.song();
    row(ui, "BPM", |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        for (text, factor) in [("÷2", Beat::new(1, 2)), ("×2", Beat::whole(2))] {
            if ui.button(text).clicked() {
                out.send(regrid(entry, &song.with_tempo_times(factor)));
            }
        }
        let shown =
            entry.bpm().map_or(String::new(), |bpm| ((bpm.0 * 1e3).round() / 1e3).to_string());
        let typed = text_field(ui, "Song tempo", &shown)
            .map(|text| text.trim().replace(',', ".").parse::<f64>());
        match typed {
            Some(Ok(bpm @ 10.0..1000.0)) => {
                out.send(regrid(entry, &grid::with_bpm_at(&song, Seconds(0.0), Bpm(bpm))))
            }
            Some(_) => out.send(Intent::Say("Type a tempo from 10 to 999".to_owned())),
            None => {}
        }
    });
    row(ui, "Grid", |ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let half_a_beat = song.bpm().beat_length().0 / 2.0;
        for (text, later) in [("−5 ms", -0.005), ("+5 ms", 0.005), ("½ beat", half_a_beat)] {
            if ui.button(text).on_hover_text("Moves every beat").clicked() {
                out.send(regrid(entry, &grid::moved(&song, Seconds(later), entry.known.bar())));
            }
        }
    });
    if let Some(beats) = row(ui, "Bar", |ui| bar_choice(ui, entry.known.bar())) {
        out.send(set(Preparation { beats_a_bar: Some(beats), ..Preparation::default() }));
    }
    row(ui, "", |ui| {
        if ui
            .button("A bar starts here")
            .on_hover_text("On the beat nearest to the playhead")
            .clicked()
        {
            let beat = Beat::snapped(grid::beats_at(&song, browser.playhead), 1);
            out.send(regrid(entry, &grid::with_downbeat_on(&song, beat, entry.known.bar())));
        }
        if entry.mends.grid.is_some()
            && ui.button("Reset").on_hover_text("Back to the grid that it came with").clicked()
        {
            out.send(LibraryEdit::Mend(
                entry.id,
                Box::new(|entry| Preparation { grid: None, ..entry.mends.clone() }),
            ));
        }
    });
    let file = entry.path.file_name().unwrap_or_default().to_string_lossy();
    let label =
        egui::Label::new(RichText::new(file).small()).truncate().show_tooltip_when_elided(false);
    row(ui, "File", |ui| ui.add(label).on_hover_text(entry.path.display().to_string()));
}

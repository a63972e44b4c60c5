//! The table of the library's songs.

use egui::{Align, DragAndDrop, Label, Layout, RichText, ScrollArea, Sense, Ui};
use egui_extras::TableBuilder;

use super::crates::DraggedSongs;
use super::{add_to_the_set, crates, remove_selection};
use crate::editor::ops::counted;
use crate::library::{Column, Entry, EntryId, LibraryEdit, Reference, State};
use crate::session::Browser;
use crate::ui::intent::{LibraryIntent, Outbox};
use crate::ui::theme::Palette;
use crate::ui::widgets::{minutes_text, paint_dragged, sort_heading};

const ROW_HEIGHT: f32 = 21.0;
/// Narrower than this, the two columns of dates are left out.
const ROOM_FOR_DATES: f32 = 640.0;

struct Heading {
    column: Column,
    name: &'static str,
    width: f32,
}

/// The columns of text share what the others leave of `width`.
fn headings(width: f32, gap: f32) -> Vec<Heading> {
    let mut all = vec![
        (Column::Title, "Title", 0.0, 0.45),
        (Column::Artist, "Artist", 0.0, 0.3),
        (Column::Tempo, "BPM", 48.0, 0.0),
        (Column::Key, "Key", 38.0, 0.0),
        (Column::Energy, "Energy", 52.0, 0.0),
        (Column::Length, "Length", 52.0, 0.0),
    ];
    if width >= ROOM_FOR_DATES {
        all.extend([
            (Column::Added, "Added", 76.0, 0.0),
            (Column::LastUsed, "Last used", 0.0, 0.25),
        ]);
    }
    let rest = width - all.iter().map(|(_, _, fixed, _)| fixed + gap).sum::<f32>();
    let shares: f32 = all.iter().map(|(.., share)| share).sum();
    let heading = |(column, name, fixed, share): (_, _, f32, f32)| Heading {
        column,
        name,
        width: (fixed + rest * share / shares).max(24.0),
    };
    all.into_iter().map(heading).collect()
}

fn day(time: jiff::Timestamp, zone: &jiff::tz::TimeZone) -> String {
    zone.to_datetime(time).date().to_string()
}

fn cell(column: Column, entry: &Entry, palette: &Palette, zone: &jiff::tz::TimeZone) -> RichText {
    let waiting = if matches!(entry.state, State::Unread | State::Unanalysed) { "…" } else { "" };
    let text = match column {
        Column::Title => {
            return match entry.state {
                State::Missing => {
                    RichText::new(format!("{} (missing)", entry.title())).color(palette.warning)
                }
                State::Unplayable(_) => {
                    RichText::new(format!("{} (unplayable)", entry.title())).color(palette.error)
                }
                _ => RichText::new(entry.title()).color(palette.strong),
            };
        }
        Column::Artist => Some(entry.artist().to_owned()),
        Column::Tempo => entry.bpm().map(|bpm| format!("{:.1}", bpm.0)),
        Column::Key => entry.known.key.map(|key| key.camelot()),
        Column::Energy => entry.energy.map(|energy| format!("{energy:.0}")),
        Column::Length => entry.known.length.map(minutes_text),
        Column::Added => Some(day(entry.added, zone)),
        Column::LastUsed => Some(
            entry
                .last_used
                .as_ref()
                .map_or(String::new(), |used| format!("{}  {}", day(used.time, zone), used.set)),
        ),
    };
    text.map_or(RichText::new(waiting).weak(), RichText::new)
}

/// Returns the songs in view that wait to be analysed.
pub(super) fn show(
    ui: &mut Ui,
    browser: &mut Browser,
    follows_the_song: bool,
    out: &mut Outbox,
) -> Vec<EntryId> {
    let (palette, zone) = (Palette::of(ui.ctx()), jiff::tz::TimeZone::system());
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.style_mut().interaction.selectable_labels = false;
    let headings = headings(ui.available_width() - 8.0, ui.spacing().item_spacing.x);
    let modifiers = ui.input(|input| input.modifiers);
    if DragAndDrop::has_payload_of_type::<DraggedSongs>(ui.ctx()) {
        paint_dragged(ui, &counted(browser.selected.len(), "song"));
    }
    let mut table = TableBuilder::new(ui)
        .id_salt(("library", headings.len()))
        .striped(true)
        .auto_shrink(false)
        .sense(Sense::CLICK | Sense::DRAG)
        .min_scrolled_height(0.0)
        .cell_layout(Layout::left_to_right(Align::Center));
    for heading in &headings {
        table = table.column(egui_extras::Column::exact(heading.width).clip(true));
    }
    if let Some(row) = follows_the_song.then(|| browser.row_in_hand()).flatten() {
        table = table.scroll_to_row(row, None).animate_scrolling(false);
    }
    let table = table.header(ROW_HEIGHT, |mut header| {
        for Heading { column, name, .. } in &headings {
            let query = &mut browser.query;
            header.col(|ui| {
                let is_backwards = (query.sort == Some(*column)).then_some(query.is_backwards);
                if sort_heading(ui, name, is_backwards)
                    .accessible_name(format!("Sort by {name}"))
                    .clicked()
                {
                    (query.sort, query.is_backwards) = (Some(*column), is_backwards == Some(false));
                }
            });
        }
    });
    let mut waiting = Vec::new();
    table.body(|body| {
        body.rows(ROW_HEIGHT, browser.rows().len(), |mut row| {
            let Some(entry) =
                browser.rows().get(row.index()).and_then(|id| browser.entry(*id)).cloned()
            else {
                return;
            };
            let is_selected = browser.selected.contains(&entry.id);
            row.set_selected(is_selected);
            for heading in &headings {
                row.col(|ui| {
                    _ = ui.add(Label::new(cell(heading.column, &entry, palette, &zone)).truncate())
                });
            }
            waiting.extend(
                matches!(entry.state, State::Unread | State::Unanalysed).then_some(entry.id),
            );
            let response = row.response();
            if response.double_clicked() && modifiers.is_none() {
                browser.hearing.is_playing = true;
                out.send(LibraryIntent::Hear);
            } else if response.clicked()
                || (!is_selected && (response.secondary_clicked() || response.drag_started()))
            {
                browser.pick(row.index(), modifiers.shift, modifiers.command);
            }
            response.dnd_set_drag_payload(DraggedSongs);
            response.context_menu(|ui| menu(ui, browser, &entry, out));
        });
    });
    waiting
}

fn menu(ui: &mut Ui, browser: &Browser, entry: &Entry, out: &mut Outbox) {
    if ui.button("Add to the set").clicked() {
        out.send(add_to_the_set(browser));
    }
    let after = Reference::of(entry);
    if ui.add_enabled(after.is_some(), egui::Button::new("Fits after this song")).clicked() {
        out.0.extend(after.map(|after| LibraryIntent::ShowFitting(Box::new(after), None).into()));
    }
    ui.menu_button("Add to a crate", |ui| {
        if ui.button("A new crate…").clicked() {
            out.send(crates::new_crate(browser.selection()));
        }
        ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            for own in browser.crates() {
                if ui.button(&own.name).clicked() {
                    out.send(LibraryEdit::AddToCrate(own.id, browser.selection()));
                }
            }
        });
    });
    if ui.button("Export…").clicked() {
        out.send(crates::export(browser, "Songs", &browser.selection()));
    }
    let from = if browser.query.in_crate.is_some() { "crate" } else { "library" };
    if ui.button(format!("Remove from the {from}")).clicked() {
        remove_selection(browser, out);
    }
}

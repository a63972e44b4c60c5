//! The table of a pack's songs.

use std::collections::BTreeMap;

use beatloom_formats::model::{Game, Slot};
use egui::{Align, Label, Layout, RichText, Sense, Stroke, StrokeKind, Ui};
use egui_extras::{Column, TableBuilder};

use super::listing::{Listing, SortKey};
use crate::editor::ops::counted;
use crate::session::{Pack, PackSong};
use crate::ui::intent::{Intent, Outbox};
use crate::ui::theme::Palette;
use crate::ui::widgets::{minutes_text, sort_heading};

const ROW_HEIGHT: f32 = 22.0;
/// Narrower than this, the slots' headings are cut to two letters.
const ROOM_FOR_SLOT_NAMES: f32 = 1100.0;

struct Heading {
    key: SortKey,
    name: &'static str,
    width: f32,
}

/// The three columns of text share what the others leave of `width`.
fn headings(listing: &Listing, width: f32, gap: f32) -> Vec<Heading> {
    let heading = |key, name, width| Heading { key, name, width };
    let mut all = vec![
        heading(SortKey::Title, "Title", 0.0),
        heading(SortKey::Artist, "Artist", 0.0),
        heading(SortKey::Tempo, "BPM", 66.0),
    ];
    if listing.game().is_some() {
        let slot_width = if width < ROOM_FOR_SLOT_NAMES { 26.0 } else { 68.0 };
        all.extend(Slot::ALL.map(|slot| heading(SortKey::Level(slot), slot.name(), slot_width)));
    }
    let others = if listing.game().is_some() { "Other charts" } else { "Charts" };
    all.push(heading(SortKey::OtherCharts, others, 0.0));
    all.push(heading(SortKey::Length, "Length", 54.0));
    all.push(heading(SortKey::Problems, "Problems", 84.0));
    let rest = width - all.iter().map(|own| own.width + gap).sum::<f32>();
    for own in &mut all {
        let share = match own.key {
            SortKey::Title => 0.44,
            SortKey::Artist | SortKey::OtherCharts => 0.28,
            _ => continue,
        };
        own.width = (rest * share).max(24.0);
    }
    all
}

fn sort_button(ui: &mut Ui, heading: &Heading, listing: &mut Listing) {
    let query = &mut listing.query;
    let is_cut = matches!(heading.key, SortKey::Level(_)) && heading.width < 40.0;
    let name = if is_cut { &heading.name[..2] } else { heading.name };
    let is_backwards = (query.sort == heading.key).then_some(query.is_backwards);
    let response =
        sort_heading(ui, name, is_backwards).accessible_name(format!("Sort by {}", heading.name));
    let tip = if heading.key == SortKey::Length { "Up to the last note" } else { heading.name };
    if response.on_hover_text(tip).clicked() {
        query.is_backwards = query.sort == heading.key && !query.is_backwards;
        query.sort = heading.key;
    }
}

fn other_charts_text(listing: &Listing, song: &PackSong) -> String {
    let mut texts = Vec::new();
    let mut counts = BTreeMap::<&str, usize>::new();
    for chart in listing.other_charts(song) {
        match &chart.game {
            Some(Game::Steps(name)) => *counts.entry(name).or_default() += 1,
            _ => texts.push(format!("{}K {}", chart.rails.len(), chart.name)),
        }
    }
    texts.extend(counts.into_iter().map(|(name, count)| format!("{count} {name}")));
    texts.join(", ")
}

fn cell_text(key: SortKey, listing: &Listing, song: &PackSong, palette: &Palette) -> RichText {
    let summary = &song.summary;
    match key {
        SortKey::Title => RichText::new(format!("{} {}", summary.title, summary.subtitle).trim())
            .color(palette.strong),
        SortKey::Artist => RichText::new(&summary.artist),
        SortKey::Tempo => {
            let ends = summary.tempo.iter().flat_map(|tempo| [tempo.start(), tempo.end()]);
            let mut ends: Vec<String> = ends.map(|bpm| format!("{:.0}", bpm.0)).collect();
            ends.dedup();
            RichText::new(ends.join("–"))
        }
        SortKey::Level(slot) => {
            let levels = listing
                .charts_in(song, slot)
                .map(|chart| chart.level.map_or("?".to_owned(), |level| level.to_string()));
            RichText::new(Vec::from_iter(levels).join(", "))
        }
        SortKey::OtherCharts => RichText::new(other_charts_text(listing, song)),
        SortKey::Length => RichText::new(minutes_text(summary.length)),
        SortKey::Problems => {
            let Some(problems) = &song.problems else { return RichText::new("…").weak() };
            match problems.iter().filter(|problem| problem.is_error()).count() {
                0 if problems.is_empty() => RichText::new("None").weak(),
                0 => RichText::new(counted(problems.len(), "warning")).color(palette.warning),
                errors => RichText::new(counted(errors, "error")).color(palette.error),
            }
        }
    }
}

pub(super) fn show(
    ui: &mut Ui,
    pack: &Pack,
    listing: &mut Listing,
    scrolls_to_cursor: bool,
    out: &mut Outbox,
) {
    let palette = Palette::of(ui.ctx());
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.style_mut().interaction.selectable_labels = false;
    let headings = headings(listing, ui.available_width() - 8.0, ui.spacing().item_spacing.x);
    let cursor = listing.cursor(pack);
    let modifiers = ui.input(|input| input.modifiers);
    let painter = ui.painter().clone();
    let mut table = TableBuilder::new(ui)
        .id_salt(headings.len())
        .striped(true)
        .auto_shrink(false)
        .sense(Sense::CLICK)
        .min_scrolled_height(0.0)
        .cell_layout(Layout::left_to_right(Align::Center));
    for heading in &headings {
        table = table.column(Column::exact(heading.width).clip(true));
    }
    if scrolls_to_cursor {
        table = table.scroll_to_row(cursor, None).animate_scrolling(false);
    }
    let table = table.header(ROW_HEIGHT, |mut header| {
        for heading in &headings {
            header.col(|ui| sort_button(ui, heading, listing));
        }
    });
    table.body(|body| {
        body.rows(ROW_HEIGHT, listing.rows.len(), |mut row| {
            let Some(song) = listing.song(pack, row.index()) else { return };
            row.set_selected(listing.selected.contains(song.files.main()));
            for heading in &headings {
                row.col(|ui| {
                    _ = ui
                        .add(Label::new(cell_text(heading.key, listing, song, palette)).truncate())
                });
            }
            let response = row.response();
            if row.index() == cursor {
                let outline = Stroke::new(1.0, palette.accent);
                let visible = painter.with_clip_rect(response.interact_rect.expand(3.0));
                visible.rect_stroke(
                    response.rect.expand2(egui::vec2(3.0, 0.0)),
                    2.0,
                    outline,
                    StrokeKind::Inside,
                );
            }
            if response.double_clicked() && modifiers.is_none() {
                out.send(Intent::Open(song.files.main().to_owned()));
            } else if response.clicked() {
                listing.pick(pack, row.index(), modifiers);
            }
        });
    });
}

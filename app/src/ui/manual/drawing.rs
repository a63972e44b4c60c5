//! Drawing a page's blocks.

use std::collections::HashMap;

use egui::{
    Align, ColorImage, Frame, Image, Label, Layout, RichText, TextureHandle, TextureOptions, Ui,
    vec2,
};

use super::markdown::{Block, Line, joined};
use super::pages::{self, Place};
use crate::Failure;
use crate::jobs::{Job, Wake};
use crate::ui::theme::Palette;

const TEXT_SIZE: f32 = 14.0;
const CELL_GAP: f32 = 12.0;

enum Picture {
    Decoding(Job<ColorImage>),
    Ready(TextureHandle),
}

#[derive(Default)]
pub(super) struct Pictures(HashMap<String, Picture>);

impl Pictures {
    /// `None` until it has been decoded in the background.
    fn texture(&mut self, ui: &Ui, file: &str, wake: &Wake) -> Option<&TextureHandle> {
        let bytes = pages::picture(file)?;
        let picture = self.0.entry(file.to_owned());
        let picture =
            picture.or_insert_with(|| Picture::Decoding(Job::spawn(wake, |_| decoded(bytes))));
        if let Picture::Decoding(job) = picture
            && let Some(Ok(image)) = job.finished()
        {
            *picture = Picture::Ready(ui.ctx().load_texture(
                file,
                image,
                TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear)),
            ));
        }
        if let Picture::Ready(texture) = picture { Some(texture) } else { None }
    }
}

fn decoded(bytes: &[u8]) -> Result<ColorImage, Failure> {
    let image = image::load_from_memory(bytes)?.to_rgba8();
    let size = [image.width() as usize, image.height() as usize];
    Ok(ColorImage::from_rgba_unmultiplied(size, &image))
}

pub(super) struct PageView<'a> {
    pub page: usize,
    pub pictures: &'a mut Pictures,
    pub wake: &'a Wake,
    /// Where a link that was clicked leads.
    pub followed: Option<Place>,
}

impl PageView<'_> {
    pub fn block(&mut self, ui: &mut Ui, block: &Block) {
        match block {
            Block::Heading { is_title, text } => {
                ui.add_space(if *is_title { 0.0 } else { 10.0 });
                ui.label(RichText::new(text).size(if *is_title { 23.0 } else { 17.0 }).strong());
            }
            Block::Paragraph(line) => self.line(ui, line, ui.available_width(), false),
            Block::Item(mark, line) => {
                ui.horizontal_top(|ui| {
                    ui.add_sized(
                        vec2(18.0, TEXT_SIZE + 4.0),
                        Label::new(RichText::new(mark).size(TEXT_SIZE)),
                    );
                    self.line(ui, line, ui.available_width(), false);
                });
            }
            Block::Code(text) => {
                Frame::new().fill(Palette::of(ui.ctx()).canvas).inner_margin(8).show(ui, |ui| {
                    ui.take_available_width();
                    ui.add(Label::new(RichText::new(text).monospace()).wrap().selectable(true));
                });
            }
            Block::Table(rows) => self.table(ui, rows),
            Block::Picture { file, description } => {
                // Its room is kept from the start, so that what a link led to does not move away.
                let room = vec2(ui.available_width(), ui.available_width() * 0.6);
                match self.pictures.texture(ui, file, self.wake) {
                    Some(texture) => {
                        _ = ui.add_sized(
                            room,
                            Image::new(texture).fit_to_exact_size(room).alt_text(description),
                        )
                    }
                    None => _ = ui.allocate_space(room),
                }
            }
        }
    }

    fn line(&mut self, ui: &mut Ui, line: &Line, width: f32, is_heading: bool) {
        let flowing = Layout::left_to_right(Align::Min).with_main_wrap(true);
        ui.allocate_ui_with_layout(vec2(width, TEXT_SIZE + 4.0), flowing, |ui| {
            ui.set_width(width);
            ui.spacing_mut().item_spacing = vec2(0.0, 0.0);
            ui.set_row_height(TEXT_SIZE + 5.0);
            // One label for all that lies between links, so that no line starts with a comma.
            for spans in line.chunk_by(|span, next| span.link == next.link) {
                let link = spans[0].link.as_deref();
                let place = link.and_then(|link| pages::follow(link, self.page));
                let mut job = egui::text::LayoutJob::default();
                for span in spans {
                    let mut text = RichText::new(&span.text)
                        .size(TEXT_SIZE)
                        .line_height(Some(TEXT_SIZE + 5.0));
                    if span.is_strong || span.is_code || is_heading {
                        text = text.strong();
                    }
                    if span.is_code {
                        text = text.background_color(Palette::of(ui.ctx()).control);
                    }
                    if place.is_some() {
                        text = text.color(ui.visuals().hyperlink_color);
                    }
                    text.append_to(&mut job, ui.style(), egui::FontSelection::Default, Align::Min);
                }
                if place.is_none() {
                    ui.label(job);
                } else if ui.link(job).clicked() {
                    self.followed = place;
                }
            }
        });
    }

    fn table(&mut self, ui: &mut Ui, rows: &[Vec<Line>]) {
        let shares = column_shares(rows);
        let room = ui.available_width() - CELL_GAP * shares.len() as f32;
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing = vec2(CELL_GAP, 1.0);
            for (index, row) in rows.iter().enumerate() {
                ui.horizontal_top(|ui| {
                    for (cell, share) in row.iter().zip(&shares) {
                        self.line(ui, cell, room * share, index == 0);
                    }
                });
                ui.separator();
            }
        });
    }
}

/// A column with more text gets more room, but not in proportion, so that none is starved.
fn column_shares(rows: &[Vec<Line>]) -> Vec<f32> {
    let mut weights = vec![1.0_f32; rows.first().map_or(0, Vec::len)];
    for row in rows {
        for (weight, cell) in weights.iter_mut().zip(row) {
            *weight = weight.max((joined(cell).len() as f32).sqrt());
        }
    }
    let total: f32 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}

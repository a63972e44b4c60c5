//! The manual, in a window that can stay open while its steps are followed.

mod drawing;
mod markdown;
mod pages;

use egui::{
    Align, Align2, Button, CentralPanel, Context, Frame, Layout, Margin, Panel, ScrollArea,
    TextEdit, Ui, vec2,
};

use self::drawing::{PageView, Pictures};
use self::pages::{PAGES, Place};
use crate::jobs::Wake;

#[derive(Default)]
pub struct Manual {
    pub is_shown: bool,
    place: Place,
    is_yet_to_scroll: bool,
    /// Where the reader came from, the latest last.
    trail: Vec<Place>,
    search: String,
    found: Vec<Place>,
    pictures: Pictures,
}

impl Manual {
    pub fn show(&mut self, ctx: &Context, wake: &Wake) {
        if !self.is_shown {
            return;
        }
        let mut is_shown = true;
        let room = ctx.content_rect().shrink(12.0);
        let largest = room.size() - vec2(16.0, 70.0);
        egui::Window::new("Beatloom manual")
            .open(&mut is_shown)
            .collapsible(false)
            .pivot(Align2::RIGHT_BOTTOM)
            .default_pos(room.right_bottom())
            .default_size(vec2(820.0, 620.0).min(largest))
            .min_size(vec2(520.0, 200.0).min(largest))
            .max_size(largest)
            .show(ctx, |ui| {
                let beside = Frame::new().inner_margin(Margin::symmetric(8, 4));
                Panel::left("manual contents")
                    .frame(beside)
                    .resizable(false)
                    .exact_size(190.0)
                    .show(ui, |ui| self.contents(ui));
                CentralPanel::default().frame(beside).show(ui, |ui| self.page(ui, wake));
            });
        self.is_shown = is_shown;
    }

    fn go_to(&mut self, place: Place) {
        self.trail.push(std::mem::replace(&mut self.place, place));
        self.is_yet_to_scroll = true;
    }

    fn contents(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            if ui.add_enabled(!self.trail.is_empty(), Button::new("Back")).clicked() {
                self.place = self.trail.pop().unwrap_or_default();
                self.is_yet_to_scroll = true;
            }
            let field = TextEdit::singleline(&mut self.search)
                .hint_text("Search")
                .desired_width(f32::INFINITY);
            if ui.add(field).accessible_name("Search the manual").changed() {
                self.found = pages::search(&self.search);
            }
        });
        let is_searching = !self.search.trim().is_empty();
        let titles = (0..PAGES.len()).map(|page| Place { page, block: 0 });
        let listed = if is_searching { self.found.clone() } else { titles.collect() };
        if listed.is_empty() {
            ui.weak("No section has all of those words.");
        }
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                for place in listed {
                    let page = &PAGES[place.page];
                    let is_open =
                        place == self.place || (!is_searching && place.page == self.place.page);
                    let name = page.blocks[place.block].heading().unwrap_or_default();
                    if ui
                        .add(Button::selectable(is_open, name).truncate())
                        .on_hover_text(page.title())
                        .clicked()
                    {
                        self.go_to(place);
                    }
                }
            });
        });
    }

    fn page(&mut self, ui: &mut Ui, wake: &Wake) {
        let Place { page, block: wanted } = self.place;
        let scrolls = std::mem::take(&mut self.is_yet_to_scroll);
        let mut view = PageView { page, pictures: &mut self.pictures, wake, followed: None };
        ScrollArea::vertical().id_salt(page).auto_shrink(false).animated(false).show(ui, |ui| {
            ui.set_max_width((ui.available_width() - 10.0).max(0.0));
            ui.spacing_mut().item_spacing.y = 8.0;
            for (index, block) in PAGES[page].blocks.iter().enumerate() {
                if scrolls && index == wanted {
                    ui.scroll_to_cursor(Some(Align::Min));
                }
                view.block(ui, block);
            }
        });
        if let Some(place) = view.followed {
            self.go_to(place);
        }
    }
}

//! The panel beside the field: the song's details, its charts and their timing.

mod nearby_pictures;
mod pictures;
mod song;
mod timing;
mod timing_lines;

use egui::{Button, ScrollArea, Ui};

use super::inspector::chart_fields;
use crate::editor::ops::counted;
use crate::ui::commands::{Command, EditCommand, FileCommand};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{command_button, form};

const ROOM_FOR_SYNC_AND_A_LIST: f32 = 380.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Page {
    Song,
    Charts,
    #[default]
    Timing,
}

#[derive(Default)]
pub struct ChartSide {
    page: Page,
    pictures: pictures::Pictures,
    nearby: nearby_pictures::NearbyPictures,
}

impl ChartSide {
    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        ui.horizontal(|ui| {
            for page in [Page::Song, Page::Charts, Page::Timing] {
                ui.selectable_value(&mut self.page, page, format!("{page:?}"));
            }
        });
        ui.separator();
        let mut content = super::rest_of_panel(ui, self.page);
        // Where there is room, only the list of events scrolls.
        if self.page == Page::Timing && content.available_height() > ROOM_FOR_SYNC_AND_A_LIST {
            return timing::show(&mut content, scene, out);
        }
        ScrollArea::vertical().auto_shrink(false).show(&mut content, |ui| {
            ui.set_max_width(ui.available_width() - 4.0);
            match self.page {
                Page::Song => song::show(ui, scene, &mut self.pictures, &mut self.nearby, out),
                Page::Charts => charts(ui, scene, out),
                Page::Timing => return timing::show(ui, scene, out),
            }
            ui.separator();
            command_button(
                ui,
                "Export for a game…",
                Command::File(FileCommand::ExportChart),
                scene,
                out,
            );
        });
    }
}

fn charts(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    for chart in scene.project().charts() {
        let view = scene.project().chart(chart.id);
        let notes = counted(view.note_count() - view.tempo_notes().count(), "note");
        let button = Button::selectable(chart.id == scene.chart().id(), &chart.name)
            .right_text(notes)
            .truncate();
        if ui.add(button.min_size(egui::vec2(ui.available_width(), 0.0))).clicked() {
            out.send(SessionIntent::ViewChart(chart.id));
        }
    }
    ui.horizontal(|ui| {
        command_button(ui, "New", Command::Edit(EditCommand::AddChart { copy: false }), scene, out);
        command_button(
            ui,
            "Duplicate",
            Command::Edit(EditCommand::AddChart { copy: true }),
            scene,
            out,
        );
        command_button(ui, "Delete", Command::Edit(EditCommand::DeleteChart), scene, out);
    });
    // Otherwise the inspector has them.
    if !scene.preferences.layout.right.is_shown || !scene.selection().is_empty() {
        ui.separator();
        form(ui, scene.chart().id(), |ui| chart_fields(ui, scene, out));
    }
}

//! The project's songs.

use beatloom_formats::check::Problem;
use beatloom_formats::model::{Id, Song};
use egui::{
    Align2, CursorIcon, DragAndDrop, FontId, LayerId, Order, Response, ScrollArea, Sense, TextEdit,
    Ui, WidgetInfo, vec2,
};

use crate::editor::ops;
use crate::ui::commands::{AppCommand, Command, FileCommand};
use crate::ui::intent::Outbox;
use crate::ui::session::Scene;
use crate::ui::theme;
use crate::ui::widgets::{Icon, from_right, heading, hint, icon_button};

const ROW_HEIGHT: f32 = 52.0;

/// What is carried from the library to a deck.
pub struct DraggedSong(pub Id);

#[derive(Default)]
pub struct Library {
    search: String,
}

impl Library {
    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        ui.horizontal(|ui| {
            heading(ui, "Library");
            if from_right(ui, |ui| icon_button(ui, Icon::Plus, "Add songs", false))
                .on_hover_text("Add songs")
                .clicked()
            {
                out.send(Command::App(AppCommand::AddSongs));
            }
        });
        if scene.project().songs().next().is_none() {
            hint(
                ui,
                "Drop songs or a folder on the window, or click +. Then drag a song onto a deck.",
            );
            return ui.take_available_space();
        }
        ui.add(
            TextEdit::singleline(&mut self.search)
                .hint_text("Search songs")
                .desired_width(f32::INFINITY),
        );
        let wanted = self.search.to_lowercase();
        let found = |song: &Song| {
            [&song.name.title, &song.name.composer]
                .iter()
                .any(|text| text.to_lowercase().contains(&wanted))
        };
        let songs: Vec<_> = scene.project().songs().filter(|(_, song)| found(song)).collect();
        ui.spacing_mut().item_spacing.y = 2.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            songs.len(),
            |ui, shown| {
                for (id, song) in &songs[shown] {
                    let response = entry(ui, scene, *id, song);
                    act(&response, scene, *id, song, out);
                }
            },
        );
    }
}

fn entry(ui: &mut Ui, scene: Scene<'_>, id: Id, song: &Song) -> Response {
    let (rect, palette) =
        (ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT)).1, scene.palette);
    let response = ui.interact(rect, ui.make_persistent_id(id), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| {
        WidgetInfo::selected(
            egui::Role::ListItem,
            true,
            scene.is_selected(id),
            format!("Song {}", song.name.title),
        )
    });
    let fill = if scene.is_selected(id) {
        ui.visuals().selection.bg_fill
    } else if response.hovered() {
        palette.control
    } else {
        palette.lane
    };
    ui.painter().rect_filled(rect, 4.0, fill);
    let line = |row: f32, text: String, font: FontId, colour| {
        let mut job = egui::text::LayoutJob::simple_singleline(text, font, colour);
        job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width() - 14.0);
        ui.painter().galley(rect.min + vec2(7.0, row), ui.painter().layout_job(job), colour);
    };
    line(4.0, song.name.title.clone(), FontId::proportional(13.0), palette.strong);
    let length = scene
        .session
        .song_length(song)
        .map(|length| format!("{}:{:02}", length.0 as u64 / 60, length.0 as u64 % 60));
    let byline: Vec<_> = [Some(song.name.composer.clone()), length]
        .into_iter()
        .flatten()
        .filter(|part| !part.is_empty())
        .collect();
    line(20.0, byline.join("  ·  "), theme::small(), palette.weak);
    let missing = scene
        .session
        .findings
        .report
        .problems
        .iter()
        .take(500)
        .any(|problem| problem.item == Some(id) && problem.rule == Problem::MISSING_AUDIO);
    match missing {
        true => line(34.0, "Audio is missing".to_owned(), theme::small(), palette.error),
        false => line(
            34.0,
            format!(
                "{} BPM  ·  first beat {:.3} s",
                (song.bpm().0 * 100.0).round() / 100.0,
                song.first_beat.seconds().0
            ),
            theme::small(),
            palette.text,
        ),
    }
    response
        .on_hover_cursor(CursorIcon::Grab)
        .on_hover_text("Drag onto a deck, or double-click to put it at the cursor")
}

fn act(response: &Response, scene: Scene<'_>, id: Id, song: &Song, out: &mut Outbox) {
    let place =
        || ops::add_clip(id, 0, scene.session.transport.cursor, scene.session.song_length(song));
    if response.double_clicked() {
        out.send(place());
    } else if response.clicked() || response.secondary_clicked() {
        out.select([id]);
    }
    response.dnd_set_drag_payload(DraggedSong(id));
    let ctx = &response.ctx;
    if let Some(place) = ctx
        .pointer_latest_pos()
        .filter(|_| DragAndDrop::payload::<DraggedSong>(ctx).is_some_and(|dragged| dragged.0 == id))
    {
        let painter = ctx.layer_painter(LayerId::new(Order::Tooltip, response.id));
        painter.text(
            place + vec2(14.0, 0.0),
            Align2::LEFT_CENTER,
            &song.name.title,
            FontId::proportional(13.0),
            scene.palette.strong,
        );
    }
    response.context_menu(|ui| {
        if ui.button("Put on a deck at the cursor").clicked() {
            out.send(place());
        }
        if ui.button("Locate audio…").clicked() {
            out.send(Command::File(FileCommand::LocateAudio));
        }
        if ui.button("Remove, with its clips").clicked() {
            out.send(ops::delete([id].into()));
        }
    });
}

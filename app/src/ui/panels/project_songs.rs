//! The project's songs.

use beatloom_formats::check::Problem;
use beatloom_formats::model::{Id, Song};
use egui::{CursorIcon, FontId, Response, ScrollArea, Sense, TextEdit, Ui, WidgetInfo, vec2};

use crate::editor::grid::Doubt;
use crate::editor::ops;
use crate::library::{Search, folded};
use crate::ui::commands::{Command, FileCommand, MixCommand};
use crate::ui::intent::{Intent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::widgets::{DraggedSong, Icon, hint, minutes_text, paint_line};

const ROW_HEIGHT: f32 = 52.0;

#[derive(Default)]
pub struct ProjectSongs {
    search: String,
    order: Order,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Order {
    #[default]
    Added,
    Title,
    Artist,
    Tempo,
    Key,
}

/// Within this many percent, a song can follow another's tempo without sounding stretched.
const TEMPO_REACH: f64 = 6.0;

/// Whether `song` would mix with the selected clip's, by key and by tempo.
fn fits(scene: Scene<'_>, song: &Song) -> bool {
    let key = |song: &Song| scene.project().settings().analysis(&song.name)?.key;
    let clip = scene
        .selected()
        .and_then(|id| scene.arrangement().clips.iter().find(|clip| clip.load == id));
    clip.and_then(|clip| clip.song.as_ref()).is_some_and(|(_, playing)| {
        playing.name != song.name
            && crate::editor::set::tempo_gap(playing.bpm(), song.bpm()) <= TEMPO_REACH
            && key(playing).zip(key(song)).is_some_and(|(a, b)| a.distance(b) <= 1)
    })
}

impl ProjectSongs {
    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        if scene.project().songs().next().is_none() {
            hint(
                ui,
                "Take songs from your library, drop them on the window, or click +. Then drag a song onto a deck.",
            );
            return ui.take_available_space();
        }
        ui.horizontal(|ui| {
            ui.add(
                TextEdit::singleline(&mut self.search)
                    .hint_text("Search songs")
                    .desired_width(ui.available_width() - 50.0),
            );
            ui.menu_button("Sort", |ui| {
                for order in [Order::Added, Order::Title, Order::Artist, Order::Tempo, Order::Key] {
                    ui.radio_value(&mut self.order, order, format!("{order:?}"));
                }
            });
        });
        if scene.project().songs().nth(1).is_some()
            && ui
                .add_sized([ui.available_width(), 22.0], egui::Button::new("Build a set…"))
                .clicked()
        {
            out.send(Command::Mix(MixCommand::BuildSet));
        }
        let search = Search::new(&self.search);
        let found = |song: &Song| {
            let key =
                || scene.project().settings().analysis(&song.name).and_then(|facts| facts.key);
            let words = || folded(&format!("{} {}", song.name.title, song.name.composer));
            self.search.is_empty() || search.matches(&words(), key(), Some(song.bpm()))
        };
        let mut songs: Vec<_> = scene.project().songs().filter(|(_, song)| found(song)).collect();
        songs.sort_by_cached_key(|(_, song)| match self.order {
            Order::Added => (0, String::new()),
            Order::Title => (0, song.name.title.to_lowercase()),
            Order::Artist => (0, song.name.composer.to_lowercase()),
            Order::Tempo => ((song.bpm().0 * 100.0) as u32, String::new()),
            Order::Key => scene
                .project()
                .settings()
                .analysis(&song.name)
                .and_then(|facts| facts.key)
                .map_or((99, String::new()), |key| (key.hour().into(), key.camelot())),
        });
        ui.spacing_mut().item_spacing.y = 2.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            songs.len(),
            |ui, shown| {
                for (id, song) in &songs[shown] {
                    let response = entry(ui, scene, *id, song);
                    act(&response, scene, *id, song, out);
                    audition_button(ui, scene, &response, *id, song, out);
                }
            },
        );
    }
}

fn entry(ui: &mut Ui, scene: Scene<'_>, id: Id, song: &Song) -> Response {
    let rect = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT)).1;
    let palette = scene.palette;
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
    let fits = fits(scene, song);
    if fits {
        ui.painter().rect_stroke(
            rect,
            4.0,
            egui::Stroke::new(1.5, palette.good),
            egui::StrokeKind::Inside,
        );
    }
    let line = |row: f32, text: String, font: FontId, colour| {
        let width = rect.width() - if row < 30.0 { 36.0 } else { 10.0 };
        paint_line(ui, rect.min + vec2(7.0, row), width, text, font, colour);
    };
    line(4.0, song.name.title.clone(), FontId::proportional(13.0), palette.strong);
    line(20.0, byline(scene, song), theme::small(), palette.weak);
    let grid = grid_line(scene, id, song);
    line(34.0, grid.text, theme::small(), grid.colour);
    response.on_hover_cursor(CursorIcon::Grab).on_hover_text(if fits {
        "Fits the selected clip by key and tempo"
    } else {
        "Drag onto a deck or the Set tab, or onto a clip's title to replace it"
    })
}

/// `8A  ·  3:07  ·  Artist`.
fn byline(scene: Scene<'_>, song: &Song) -> String {
    let key = scene.project().settings().analysis(&song.name).and_then(|facts| facts.key);
    let length = scene.session.song_length(song).map(minutes_text);
    let composer = Some(song.name.composer.clone()).filter(|name| !name.is_empty());
    let parts = [key.map(|key| key.camelot()), length, composer];
    parts.into_iter().flatten().collect::<Vec<_>>().join("  ·  ")
}

struct GridLine {
    text: String,
    colour: egui::Color32,
}

/// The song's tempo and first beat, or what is wrong with it.
fn grid_line(scene: Scene<'_>, id: Id, song: &Song) -> GridLine {
    let mut problems = scene.session.findings.report.problems.iter().take(500);
    if problems.any(|problem| problem.item == Some(id) && problem.rule == Problem::MISSING_AUDIO) {
        return GridLine { text: "Audio is missing".to_owned(), colour: scene.palette.error };
    }
    let bpm = (song.bpm().0 * 100.0).round() / 100.0;
    match scene.project().settings().analysis(&song.name).and_then(|facts| Doubt::of(song, facts)) {
        Some(doubt) => GridLine {
            text: format!("{bpm} BPM  ·  check the {}", doubt.name()),
            colour: scene.palette.warning,
        },
        None => GridLine {
            text: format!("{bpm} BPM  ·  first beat {:.3} s", song.first_beat.seconds().0),
            colour: scene.palette.text,
        },
    }
}

fn audition_button(
    ui: &Ui,
    scene: Scene<'_>,
    entry: &Response,
    id: Id,
    song: &Song,
    out: &mut Outbox,
) {
    let playing = scene.session.audition.as_ref().is_some_and(|audition| audition.asked.song == id);
    let rect =
        egui::Rect::from_center_size(entry.rect.right_top() + vec2(-15.0, 16.0), vec2(24.0, 24.0));
    let button = ui
        .interact(rect, entry.id.with("audition"), Sense::CLICK)
        .on_hover_text("Hear the song alone");
    button.widget_info(|| {
        WidgetInfo::labeled(egui::Role::Button, true, format!("Audition {}", song.name.title))
    });
    if playing { Icon::Pause } else { Icon::Play }.paint(
        ui.painter(),
        rect.center(),
        if playing || button.hovered() { scene.palette.strong } else { scene.palette.weak },
    );
    if button.clicked() {
        out.send(Intent::Audition((!playing).then(|| scene.session.audition_of(id, song))));
    }
}

fn act(response: &Response, scene: Scene<'_>, id: Id, song: &Song, out: &mut Outbox) {
    let place =
        || ops::add_clip(id, 0, scene.session.transport.cursor.0, scene.session.song_length(song));
    if response.double_clicked() {
        out.send(place());
    } else if response.clicked() || response.secondary_clicked() {
        out.select([id]);
    }
    response.dnd_set_drag_payload(DraggedSong(id));
    response.context_menu(|ui| {
        if ui.button("Add to the set").clicked() {
            out.send(Intent::add_to_set(id, ops::Spot::End));
        }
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

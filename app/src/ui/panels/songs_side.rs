//! The panel at the left of a mix: the project's songs, or the set list.

use egui::{DragAndDrop, Pos2, Ui};

use super::project_songs::ProjectSongs;
use super::set_list::SetList;
use crate::editor::ops::{Spot, counted};
use crate::ui::commands::{AppCommand, Command};
use crate::ui::intent::{Intent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::{DraggedSong, Icon, from_right, icon_button};

#[derive(Default)]
pub struct SongsSide {
    /// Until the user chooses, a mix of several songs shows its set.
    pub shows_set: Option<bool>,
    songs: ProjectSongs,
    set: SetList,
    /// The frame in which the set was last drawn.
    set_drawn_in: Option<u64>,
}

impl SongsSide {
    /// Where dropped files go while the set list is in sight. Not every system tells the pointer's place.
    pub fn drop_spot(&self, ctx: &egui::Context, pointer: Option<Pos2>) -> Option<Spot> {
        self.set_drawn_in.filter(|frame| ctx.cumulative_frame_nr() <= frame + 1)?;
        pointer.map_or(Some(Spot::End), |place| self.set.spot_at(place))
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let shows_set =
            *self.shows_set.get_or_insert_with(|| scene.session.editor.set().entries.len() > 2);
        ui.horizontal(|ui| {
            if ui.selectable_label(!shows_set, "Songs").clicked() {
                self.shows_set = Some(false);
            }
            let tab = ui.selectable_label(shows_set, "Set");
            // A song is dragged from the songs to the set by way of its tab.
            if tab.clicked()
                || (tab.contains_pointer()
                    && DragAndDrop::has_payload_of_type::<DraggedSong>(ui.ctx()))
            {
                self.shows_set = Some(true);
            }
            from_right(ui, |ui| {
                if icon_button(ui, Icon::Plus, "Add songs", false)
                    .on_hover_text("Add songs")
                    .clicked()
                {
                    out.send(if shows_set {
                        Intent::ChooseForSet(Spot::End)
                    } else {
                        Command::App(AppCommand::AddSongs).into()
                    });
                }
            });
        });
        offer_newer_grids(ui, scene, out);
        if shows_set {
            self.set_drawn_in = Some(ui.ctx().cumulative_frame_nr());
            self.set.show(ui, scene, out);
        } else {
            self.songs.show(ui, scene, out);
        }
        let dragged = DragAndDrop::payload::<DraggedSong>(ui.ctx())
            .and_then(|song| scene.project().song(song.0));
        if let Some(song) = dragged {
            crate::ui::widgets::paint_dragged(ui, &song.name.title);
        }
    }
}

fn offer_newer_grids(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let outdated = scene.session.outdated_songs();
    if outdated.is_empty() {
        return;
    }
    let titles = outdated.iter().filter_map(|id| scene.project().song(*id)).take(12);
    let titles: Vec<&str> = titles.map(|song| song.name.title.as_str()).collect();
    let text = format!(
        "Your library has a newer grid, key or cues for {}",
        counted(outdated.len(), "song")
    );
    ui.colored_label(scene.palette.warning, text).on_hover_text(titles.join("\n"));
    ui.horizontal(|ui| {
        for (name, takes) in [("Take them", true), ("Keep these", false)] {
            if ui.button(name).clicked() {
                out.send(scene.session.answer_offers(outdated, takes));
            }
        }
    });
    ui.separator();
}

//! The arrangement of panels around an open project.

use egui::{CentralPanel, Frame, Margin, Panel, Ui};

use super::field::Field;
use super::intent::{Intent, Outbox};
use super::panels::{self, Bottom, ChartSide, HistoryPanel, PatternsPanel, SongsSide};
use super::playtest::Playtest;
use super::timeline::Timeline;
use super::tools::Entry;
use super::widgets::Meters;
use crate::session::{Session, Workspace};
use crate::ui::scene::Scene;

/// Narrower than this, the side panels share one place as tabs.
const ROOM_FOR_BOTH_SIDES: f32 = 900.0;
/// Lower than this, a bottom panel with nothing to show folds down to its tabs.
const ROOM_FOR_AN_EMPTY_PANEL: f32 = 480.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Side {
    #[default]
    Library,
    Inspector,
    History,
}

pub struct OpenProject {
    pub session: Session,
    pub views: Views,
}

/// The state that only the panels themselves care about.
#[derive(Default)]
pub struct Views {
    pub timeline: Timeline,
    pub field: Field,
    pub bottom: Bottom,
    chart_side: ChartSide,
    patterns: PatternsPanel,
    pub entry: Entry,
    pub playtest: Option<Playtest>,
    pub songs: SongsSide,
    side: Side,
    history: HistoryPanel,
}

impl Views {
    /// Returns whether there was one.
    pub fn cancel_gesture(&mut self) -> bool {
        self.timeline.cancel_gesture() | self.field.cancel_gesture() | self.bottom.cancel_gesture()
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, meters: &Meters, out: &mut Outbox) {
        let (mut layout, room) = (scene.preferences.layout, ui.available_size());
        let frame = Frame::new().fill(scene.palette.panel).inner_margin(Margin::symmetric(8, 6));
        let side = |panel: Panel, size: f32| {
            panel.frame(frame).default_size(size).size_range(170.0..=(room.x * 0.4).max(170.0))
        };
        let narrow = room.x < ROOM_FOR_BOTH_SIDES;
        if layout.right.1 && narrow {
            Panel::right("sides")
                .frame(frame)
                .exact_size(244.0)
                .resizable(false)
                .show(ui, |ui| self.side_tabs(ui, scene, out));
        } else if layout.right.1 {
            let panel = side(Panel::right("right"), layout.right.0).show(ui, |ui| {
                let history = Panel::bottom("history")
                    .frame(Frame::new().inner_margin(Margin { top: 6, ..Margin::ZERO }))
                    .resizable(true);
                history
                    .default_size(room.y * 0.4)
                    .size_range(70.0..=(room.y - 80.0).max(70.0))
                    .show(ui, |ui| self.history.show(ui, scene, out));
                panels::inspector(ui, scene, out);
            });
            layout.right.0 = panel.response.rect.width().round();
        }
        let workspace = scene.session.workspace;
        let shows_tabs =
            layout.bottom.1 && (workspace == Workspace::Mix || self.bottom.is_called_up);
        self.bottom.finish_unseen(shows_tabs, scene, out);
        let bottom = |id: &'static str, height: f32, most: f32| {
            Panel::bottom(id)
                .frame(frame)
                .resizable(true)
                .default_size(height)
                .size_range(70.0..=(room.y * most).max(70.0))
        };
        if shows_tabs && room.y < ROOM_FOR_AN_EMPTY_PANEL {
            let height = if self.bottom.is_empty(scene) { 34.0 } else { room.y * 0.55 };
            Panel::bottom("low")
                .frame(frame)
                .exact_size(height)
                .show(ui, |ui| self.bottom.show(ui, scene, out));
        } else if shows_tabs {
            let panel = bottom("bottom", layout.bottom.0, 0.6)
                .show(ui, |ui| self.bottom.show(ui, scene, out));
            layout.bottom.0 = panel.response.rect.height().round();
        } else if workspace == Workspace::Patterns {
            let panel = bottom("patterns", layout.patterns, 0.7)
                .show(ui, |ui| self.patterns.show_with_tools(ui, scene, out));
            layout.patterns = panel.response.rect.height().round();
        }
        if layout.left.1 && !(narrow && layout.right.1) {
            match workspace {
                Workspace::Mix => {
                    let panel = side(Panel::left("left"), layout.left.0)
                        .show(ui, |ui| self.songs.show(ui, scene, out));
                    layout.left.0 = panel.response.rect.width().round();
                }
                Workspace::Chart => {
                    _ = side(Panel::left("chart side"), 250.0)
                        .show(ui, |ui| self.chart_side.show(ui, scene, out))
                }
                Workspace::Patterns => {}
            }
        }
        CentralPanel::no_frame().show(ui, |ui| match workspace {
            Workspace::Chart => self.field.show(ui, scene, out),
            _ => self.timeline.show(ui, scene, meters, out),
        });
        if layout != scene.preferences.layout && ui.input(|input| input.pointer.any_released()) {
            out.0.push_front(Intent::prefer(move |preferences| preferences.layout = layout));
        }
    }

    fn side_tabs(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        ui.horizontal(|ui| {
            for side in [Side::Library, Side::Inspector, Side::History] {
                let is_song = side == Side::Library && scene.session.is_charting();
                ui.selectable_value(
                    &mut self.side,
                    side,
                    if is_song { "Setup".to_owned() } else { format!("{side:?}") },
                );
            }
        });
        match self.side {
            Side::Library if scene.session.is_charting() => self.chart_side.show(ui, scene, out),
            Side::Library => self.songs.show(ui, scene, out),
            Side::Inspector => panels::inspector(ui, scene, out),
            Side::History => self.history.show(ui, scene, out),
        }
    }
}

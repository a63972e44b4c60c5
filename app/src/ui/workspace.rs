//! The arrangement of panels around an open project.

use egui::{CentralPanel, Frame, Margin, Panel, Ui};

use super::commands::Tab;
use super::intent::{Intent, Outbox};
use super::panels::{self, Bottom, HistoryPanel, Library};
use super::playtest::Playtest;
use super::timeline::Timeline;
use super::tools::Entry;
use super::widgets::Meters;
use crate::session::Session;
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

pub struct Workspace {
    pub session: Session,
    pub views: Views,
}

/// The state that only the panels themselves care about.
#[derive(Default)]
pub struct Views {
    pub timeline: Timeline,
    pub bottom: Bottom,
    pub entry: Entry,
    pub playtest: Option<Playtest>,
    library: Library,
    side: Side,
    history: HistoryPanel,
}

impl Views {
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
        if layout.bottom.1 && room.y < ROOM_FOR_AN_EMPTY_PANEL {
            let height = if self.bottom.is_empty(scene) { 34.0 } else { room.y * 0.55 };
            Panel::bottom("low")
                .frame(frame)
                .exact_size(height)
                .show(ui, |ui| self.bottom.show(ui, scene, out));
        } else if layout.bottom.1 {
            // The step grid needs more room than the other tabs, so it has a height of its own.
            let (id, height) = match self.bottom.tab {
                Tab::Patterns => ("patterns", &mut layout.patterns),
                _ => ("bottom", &mut layout.bottom.0),
            };
            let panel = Panel::bottom(id)
                .frame(frame)
                .resizable(true)
                .default_size(*height)
                .size_range(70.0..=(room.y * 0.6).max(70.0));
            *height = panel
                .show(ui, |ui| self.bottom.show(ui, scene, out))
                .response
                .rect
                .height()
                .round();
        }
        if layout.left.1 && !(narrow && layout.right.1) {
            layout.left.0 = side(Panel::left("left"), layout.left.0)
                .show(ui, |ui| self.library.show(ui, scene, out))
                .response
                .rect
                .width()
                .round();
        }
        CentralPanel::no_frame().show(ui, |ui| self.timeline.show(ui, scene, meters, out));
        if layout != scene.preferences.layout && ui.input(|input| input.pointer.any_released()) {
            out.0.push_front(Intent::prefer(move |preferences| preferences.layout = layout));
        }
    }

    fn side_tabs(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        ui.horizontal(|ui| {
            for side in [Side::Library, Side::Inspector, Side::History] {
                ui.selectable_value(&mut self.side, side, format!("{side:?}"));
            }
        });
        match self.side {
            Side::Library => self.library.show(ui, scene, out),
            Side::Inspector => panels::inspector(ui, scene, out),
            Side::History => self.history.show(ui, scene, out),
        }
    }
}

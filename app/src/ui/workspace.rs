//! The arrangement of panels around an open project.

use egui::{CentralPanel, Frame, Margin, Panel, Ui, Vec2};

use super::commands::Tab;
use super::field::Field;
use super::intent::{Intent, Outbox};
use super::panels::{self, Bottom, ChartSide, HistoryPanel, PatternsPanel, SongsSide};
use super::playtest::Playtest;
use super::timeline::Timeline;
use super::tools::Entry;
use super::widgets::Meters;
use crate::session::{Layout, Session, Workspace};
use crate::ui::scene::Scene;

/// Narrower than this, the side panels share one place as tabs.
const ROOM_FOR_BOTH_SIDES: f32 = 900.0;
/// Lower than this, panels that can be done without give way.
const ROOM_FOR_EVERY_ROW: f32 = 480.0;
const LEAST_WIDTH: f32 = 170.0;
const LEAST_HEIGHT: f32 = 70.0;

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
    bottom_is_folded: bool,
    chart_side: ChartSide,
    patterns: PatternsPanel,
    pub entry: Entry,
    pub playtest: Option<Playtest>,
    pub songs: SongsSide,
    side: Side,
    history: HistoryPanel,
}

/// The space that the panels share, and how each is dressed.
#[derive(Clone, Copy)]
struct Room {
    size: Vec2,
    frame: Frame,
}

impl Room {
    fn is_narrow(self) -> bool {
        self.size.x < ROOM_FOR_BOTH_SIDES
    }

    fn is_low(self) -> bool {
        self.size.y < ROOM_FOR_EVERY_ROW
    }

    fn column(self, panel: Panel, width: f32) -> Panel {
        panel
            .frame(self.frame)
            .default_size(width)
            .size_range(LEAST_WIDTH..=(self.size.x * 0.4).max(LEAST_WIDTH))
    }

    fn row(self, panel: Panel, height: f32) -> Panel {
        let heights = LEAST_HEIGHT..=(self.size.y * 0.6).max(LEAST_HEIGHT);
        panel.frame(self.frame).resizable(true).default_size(height).size_range(heights)
    }
}

impl Views {
    /// Returns whether there was one.
    pub fn cancel_gesture(&mut self) -> bool {
        self.timeline.cancel_gesture() | self.field.cancel_gesture() | self.bottom.cancel_gesture()
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, meters: &Meters, out: &mut Outbox) {
        let frame = Frame::new().fill(scene.palette.panel).inner_margin(Margin::symmetric(8, 6));
        let room = Room { size: ui.available_size(), frame };
        let mut layout = scene.preferences.layout;
        if scene.session.shows_history {
            self.history_view(ui, scene, room, out);
        } else {
            self.right_side(ui, scene, room, &mut layout, out);
            self.bottom_tabs(ui, scene, room, &mut layout, out);
            self.left_side(ui, scene, room, &mut layout, out);
        }
        match scene.session.workspace {
            Workspace::Mix => {
                _ = CentralPanel::no_frame()
                    .show(ui, |ui| self.timeline.show(ui, scene, meters, out))
            }
            Workspace::Chart => {
                _ = CentralPanel::no_frame().show(ui, |ui| self.field.show(ui, scene, out))
            }
            Workspace::Patterns => {
                if !room.is_low() {
                    let strip = room
                        .row(Panel::top("over patterns"), layout.over_patterns)
                        .frame(Frame::NONE);
                    let strip = strip.show(ui, |ui| {
                        self.timeline.show(ui, scene, meters, out);
                        ui.take_available_space();
                    });
                    layout.over_patterns = strip.response.rect.height().round();
                }
                CentralPanel::default()
                    .frame(frame)
                    .show(ui, |ui| self.patterns.show_grid(ui, scene, out));
            }
        }
        self.history.report_pointer(ui, scene, out);
        if layout != scene.preferences.layout && ui.input(|input| input.pointer.any_released()) {
            out.0.push_front(Intent::prefer(move |preferences| preferences.layout = layout));
        }
    }

    /// The list at the left, the map above the workspace's own view, and the changes below it.
    fn history_view(&mut self, ui: &mut Ui, scene: Scene<'_>, room: Room, out: &mut Outbox) {
        self.bottom.finish_unseen(false, scene, out);
        room.column(Panel::left("history list"), 340.0)
            .show(ui, |ui| self.history.show(ui, scene, out));
        let map = if room.is_low() {
            Panel::top("history slider").frame(room.frame).exact_size(62.0)
        } else {
            room.row(Panel::top("history map"), 136.0)
        };
        map.show(ui, |ui| self.history.show_map(ui, scene, out));
        if !room.is_low() || scene.session.comparison.is_some() {
            let changes = room.row(Panel::bottom("history changes"), 150.0);
            changes.show(ui, |ui| panels::changes(ui, scene, &mut self.bottom.compare, out));
        }
    }

    fn right_side(
        &mut self,
        ui: &mut Ui,
        scene: Scene<'_>,
        room: Room,
        layout: &mut Layout,
        out: &mut Outbox,
    ) {
        if !layout.right.is_shown {
            return;
        }
        let has_patterns = scene.session.workspace == Workspace::Patterns;
        if room.is_narrow() {
            let tabs = Panel::right("sides").frame(room.frame).exact_size(244.0).resizable(false);
            tabs.show(ui, |ui| self.side_tabs(ui, scene, out));
            return;
        }
        let column = if has_patterns {
            room.column(Panel::right("pattern side"), 380.0)
        } else {
            room.column(Panel::right("right"), layout.right.size)
        };
        let column = column.show(ui, |ui| {
            Panel::bottom(if has_patterns { "history under patterns" } else { "history" })
                .frame(Frame::new().inner_margin(Margin { top: 6, ..Margin::ZERO }))
                .resizable(true)
                .default_size(room.size.y * if has_patterns { 0.3 } else { 0.4 })
                .size_range(LEAST_HEIGHT..=(room.size.y - 80.0).max(LEAST_HEIGHT))
                .show(ui, |ui| self.history.show(ui, scene, out));
            if has_patterns {
                self.patterns.show_editors(ui, scene, out)
            } else {
                panels::inspector(ui, scene, out)
            }
        });
        if !has_patterns {
            layout.right.size = column.response.rect.width().round();
        }
    }

    fn bottom_tabs(
        &mut self,
        ui: &mut Ui,
        scene: Scene<'_>,
        room: Room,
        layout: &mut Layout,
        out: &mut Outbox,
    ) {
        let is_shown = layout.bottom.is_shown
            && (scene.session.workspace == Workspace::Mix || self.bottom.is_called_up);
        self.bottom.finish_unseen(is_shown, scene, out);
        // The lanes must not move under a hand that has just selected something in them.
        let is_pointing =
            ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        if !is_pointing {
            self.bottom_is_folded = self.bottom.is_empty(scene);
        }
        if is_shown && self.bottom_is_folded {
            Panel::bottom("folded")
                .frame(room.frame)
                .resizable(false)
                .exact_size(34.0)
                .show(ui, |ui| self.bottom.show_tabs_alone(ui, scene));
        } else if is_shown && room.is_low() {
            Panel::bottom("low")
                .frame(room.frame)
                .exact_size(room.size.y * 0.55)
                .show(ui, |ui| self.bottom.show(ui, scene, out));
        } else if is_shown && self.bottom.tab == Tab::Join {
            room.row(Panel::bottom("join"), room.size.y * 0.5)
                .show(ui, |ui| self.bottom.show(ui, scene, out));
        } else if is_shown {
            let tabs = room
                .row(Panel::bottom("bottom"), layout.bottom.size)
                .show(ui, |ui| self.bottom.show(ui, scene, out));
            layout.bottom.size = tabs.response.rect.height().round();
        }
    }

    fn left_side(
        &mut self,
        ui: &mut Ui,
        scene: Scene<'_>,
        room: Room,
        layout: &mut Layout,
        out: &mut Outbox,
    ) {
        let is_a_tab = room.is_narrow() && layout.right.is_shown;
        match scene.session.workspace {
            _ if !layout.left.is_shown || is_a_tab => {}
            Workspace::Mix => {
                let column = room
                    .column(Panel::left("left"), layout.left.size)
                    .show(ui, |ui| self.songs.show(ui, scene, out));
                layout.left.size = column.response.rect.width().round();
            }
            Workspace::Chart => {
                room.column(Panel::left("chart side"), 250.0)
                    .show(ui, |ui| self.chart_side.show(ui, scene, out));
            }
            Workspace::Patterns => {}
        }
    }

    fn side_tabs(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let workspace = scene.session.workspace;
        let own = match workspace {
            Workspace::Mix => "Songs",
            Workspace::Chart => "Setup",
            Workspace::Patterns => "Edit",
        };
        ui.horizontal(|ui| {
            for (side, name) in
                [(Side::Library, own), (Side::Inspector, "Inspector"), (Side::History, "History")]
            {
                ui.selectable_value(&mut self.side, side, name);
            }
        });
        match (self.side, workspace) {
            (Side::Library, Workspace::Mix) => self.songs.show(ui, scene, out),
            (Side::Library, Workspace::Chart) => self.chart_side.show(ui, scene, out),
            (Side::Library, Workspace::Patterns) => self.patterns.show_editors(ui, scene, out),
            (Side::Inspector, _) => panels::inspector(ui, scene, out),
            (Side::History, _) => self.history.show(ui, scene, out),
        }
    }
}

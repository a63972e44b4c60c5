//! The history as a list, newest at the top, and as a map.

mod filters;
mod graph;
mod map;
mod menu;
mod row;

use egui::{EventFilter, Key, Rect, Response, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use self::graph::Graph;
use self::map::Map;
use crate::editor::outline::{Filter, FoldKey, Outline};
use crate::editor::{NodeId, Steps};
use crate::ui::commands::{Command, EditCommand};
use crate::ui::intent::{HistoryIntent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::hint;

const ROW_HEIGHT: f32 = 20.0;
/// A pointer that only crosses the list sends no view anywhere.
const DWELL_SECONDS: f32 = 0.15;

#[derive(Default)]
pub struct HistoryPanel {
    outline: Outline,
    filter: Filter,
    graph: Graph,
    map: Map,
    /// The version of the outline that the graph was made from.
    graphed: u64,
    /// The head that was last scrolled to.
    followed: Option<NodeId>,
    /// The steps under the pointer in this frame.
    hovered: Option<Steps>,
    hovered_for: f32,
}

impl HistoryPanel {
    fn catch_up(&mut self, scene: Scene<'_>) {
        let session = scene.session;
        let saved = session.home().map(|_| session.editor.tree().saved);
        let compared = session.comparison.as_ref().map(|comparison| comparison.node);
        self.outline.update(
            session.editor.history(),
            &self.filter,
            saved.into_iter().chain(compared).collect(),
        );
        if self.graphed != self.outline.version() {
            self.graphed = self.outline.version();
            self.graph = Graph::of(self.outline.rows());
        }
    }

    /// The whole tree, and the slider along the present branch.
    pub fn show_map(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        self.catch_up(scene);
        self.map.show(ui, scene, &self.outline, out);
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let filter = self.filter.clone();
        filters::show(ui, scene, &mut self.filter);
        self.followed.take_if(|_| filter != self.filter);
        self.catch_up(scene);
        if self.outline.rows().is_empty() {
            let is_named = self.filter.only_named;
            hint(
                ui,
                if is_named {
                    "No checkpoint matches. Right-click a step to name it."
                } else {
                    "No step matches."
                },
            );
            return ui.take_available_space();
        }
        let list = ui.interact(
            ui.available_rect_before_wrap(),
            ui.make_persistent_id("steps"),
            Sense::focusable_noninteractive(),
        );
        list.widget_info(|| WidgetInfo::labeled(egui::Role::List, true, "History steps"));
        if list.has_focus() {
            self.take_arrow_keys(ui, scene, &list, out);
        }
        let area =
            ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).animated(false);
        let toggled =
            area.show_viewport(ui, |ui, viewport| self.rows(ui, scene, viewport, &list, out)).inner;
        if let Some(fold) = toggled {
            self.outline.toggle(fold);
            ui.ctx().request_repaint();
        }
    }

    /// Says which steps the pointer rests on. Call it every frame, whether the list is shown or not.
    pub fn report_pointer(&mut self, ui: &Ui, scene: Scene<'_>, out: &mut Outbox) {
        let hovered = self.hovered.take();
        let elapsed = ui.input(|input| input.stable_dt);
        self.hovered_for = if hovered.is_some() { self.hovered_for + elapsed } else { 0.0 };
        if hovered.is_some() && self.hovered_for < DWELL_SECONDS {
            ui.ctx().request_repaint();
        } else if hovered != scene.session.hover_diff.pointed {
            out.send(HistoryIntent::Point(hovered));
        }
    }

    /// Up and down go from row to row, and left and right from step to step.
    fn take_arrow_keys(&self, ui: &Ui, scene: Scene<'_>, list: &Response, out: &mut Outbox) {
        let arrows =
            EventFilter { vertical_arrows: true, horizontal_arrows: true, ..Default::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(list.id, arrows));
        let is_pressed = |key| ui.input(|input| input.key_pressed(key));
        let head = scene.session.editor.tree().head;
        let places = self.outline.rows().iter().filter(|row| row.is_a_place());
        let mut nodes = places.filter_map(|row| self.outline.node_of(row));
        if is_pressed(Key::ArrowDown) {
            out.0.extend(
                nodes.rfind(|node| *node < head).map(|node| HistoryIntent::GoTo(node).into()),
            );
        } else if is_pressed(Key::ArrowUp) {
            out.0.extend(
                nodes.find(|node| *node > head).map(|node| HistoryIntent::GoTo(node).into()),
            );
        } else if is_pressed(Key::ArrowLeft) {
            out.send(Command::Edit(EditCommand::Undo));
        } else if is_pressed(Key::ArrowRight) {
            out.send(Command::Edit(EditCommand::Redo));
        }
    }

    /// Returns the fold whose arrow was clicked.
    fn rows(
        &mut self,
        ui: &mut Ui,
        scene: Scene<'_>,
        viewport: Rect,
        list: &Response,
        out: &mut Outbox,
    ) -> Option<FoldKey> {
        let count = self.outline.rows().len();
        let (_, whole) = ui.allocate_space(vec2(ui.available_width(), count as f32 * ROW_HEIGHT));
        let rect_of = |row: usize| {
            let top = (count - 1 - row) as f32 * ROW_HEIGHT;
            Rect::from_min_size(whole.min + vec2(0.0, top), vec2(whole.width(), ROW_HEIGHT))
        };
        let head = scene.session.editor.tree().head;
        if self.followed.replace(head) != Some(head)
            && let Some(row) = self.outline.row_of(head)
        {
            ui.scroll_to_rect(rect_of(row).expand2(vec2(0.0, ROW_HEIGHT)), None);
        }
        let above = ((viewport.top() / ROW_HEIGHT) as usize).min(count - 1);
        let reached = ((viewport.bottom() / ROW_HEIGHT) as usize + 1).min(count);
        let shown = count - reached..count - above;
        let mut toggled = None;
        for index in shown.clone().rev() {
            let indent = if self.filter.is_empty() { self.graph.width_at(index) } else { 4.0 };
            let line = row::Line { scene, outline: &self.outline, index };
            let Some(drawn) = line.show(ui, rect_of(index), indent) else { continue };
            toggled = toggled.or(drawn.toggled);
            if drawn.response.clicked() && drawn.toggled.is_none() {
                out.send(HistoryIntent::GoTo(drawn.node));
                list.request_focus();
            }
            let steps = self.outline.steps_of(&self.outline.rows()[index]);
            drawn
                .response
                .context_menu(|ui| menu::show(ui, scene, drawn.node, steps, &drawn.title, out));
            let is_hovered = drawn.response.hovered() && self.hovered.is_none();
            if is_hovered || drawn.response.context_menu_opened() {
                self.hovered = steps;
            }
        }
        if self.filter.is_empty() {
            self.graph.paint(ui, scene, &self.outline, shown, rect_of);
        }
        toggled
    }
}

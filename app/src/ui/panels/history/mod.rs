//! The history as a graph, newest at the top.

mod graph;

use beatloom_formats::model::Part;
use egui::{
    Align2, Button, EventFilter, Key, Rect, Response, ScrollArea, Sense, Stroke, TextEdit, Ui,
    WidgetInfo, pos2, vec2,
};
use jiff::tz::TimeZone;

use self::graph::Graph;
use crate::editor::ops::{self, Scope};
use crate::editor::{Node, NodeId};
use crate::ui::commands::{Command, EditCommand};
use crate::ui::dialogs::{Question, Rename};
use crate::ui::intent::{Intent, Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::widgets::{from_right, heading, hint};

const ROW_HEIGHT: f32 = 20.0;
const COLUMN_WIDTH: f32 = 10.0;
/// Further branches share the last column.
const MOST_COLUMNS: usize = 6;

#[derive(Default)]
pub struct HistoryPanel {
    graph: Graph,
    search: String,
    only_checkpoints: bool,
    /// The rows that pass the search, and what they were found for.
    found: (Vec<usize>, Option<(String, bool, u64)>),
    followed: Option<NodeId>,
}

impl HistoryPanel {
    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let tree = scene.session.editor.tree();
        self.graph.update(tree);
        self.tools(ui);
        let filtered = self.filter(scene);
        let count = if filtered { self.found.0.len() } else { self.graph.rows.len() };
        if count == 0 {
            hint(
                ui,
                if self.only_checkpoints {
                    "No checkpoint matches. Right-click a step to name it."
                } else {
                    "No step matches."
                },
            );
            return ui.take_available_space();
        }
        let row_at =
            |line: usize| if filtered { self.found.0[count - 1 - line] } else { count - 1 - line };
        let head_row = self.graph.row_of(tree.head).unwrap_or(0);
        let head_line = if filtered {
            self.found.0.binary_search(&head_row).map(|index| count - 1 - index)
        } else {
            Ok(count - 1 - head_row)
        };

        let list = ui.interact(
            ui.available_rect_before_wrap(),
            ui.make_persistent_id("steps"),
            Sense::focusable_noninteractive(),
        );
        list.widget_info(|| WidgetInfo::labeled(egui::Role::List, true, "History steps"));
        if list.has_focus() {
            ui.memory_mut(|memory| {
                memory.set_focus_lock_filter(
                    list.id,
                    EventFilter {
                        vertical_arrows: true,
                        horizontal_arrows: true,
                        ..Default::default()
                    },
                )
            });
            let (older, newer) = (
                head_line.map_or_else(|after| count - after, |line| line + 1),
                head_line.unwrap_or_else(|after| count - after).wrapping_sub(1),
            );
            let listed = |line: usize| (line < count).then(|| self.graph.rows[row_at(line)].node);
            let pressed = |key| ui.input(|input| input.key_pressed(key));
            out.0.extend(
                [(Key::ArrowDown, older), (Key::ArrowUp, newer)]
                    .into_iter()
                    .filter(|(key, _)| pressed(*key))
                    .filter_map(|(_, line)| listed(line))
                    .map(|node| SessionIntent::GoTo(node).into()),
            );
            let along = [(Key::ArrowLeft, EditCommand::Undo), (Key::ArrowRight, EditCommand::Redo)];
            out.0.extend(
                along
                    .into_iter()
                    .filter(|(key, _)| pressed(*key))
                    .map(|(_, command)| Command::Edit(command).into()),
            );
        }
        let moved = self.followed != Some(tree.head);
        ScrollArea::vertical()
            .auto_shrink(false)
            .min_scrolled_height(0.0)
            .animated(false)
            .show_viewport(ui, |ui, viewport| {
                let whole =
                    ui.allocate_space(vec2(ui.available_width(), count as f32 * ROW_HEIGHT)).1;
                let rect_of = |line: usize| {
                    Rect::from_min_size(
                        whole.min + vec2(0.0, line as f32 * ROW_HEIGHT),
                        vec2(whole.width(), ROW_HEIGHT),
                    )
                };
                if let (true, Ok(line)) = (moved, head_line) {
                    ui.scroll_to_rect(rect_of(line), None);
                }
                let lines = ((viewport.top() / ROW_HEIGHT) as usize).min(count - 1)
                    ..((viewport.bottom() / ROW_HEIGHT) as usize + 1).min(count);
                let indent = if filtered {
                    4.0
                } else {
                    self.graph.columns.len().min(MOST_COLUMNS) as f32 * COLUMN_WIDTH + 8.0
                };
                for line in lines.clone() {
                    let Some(node) = tree.nodes.get(&self.graph.rows[row_at(line)].node) else {
                        continue;
                    };
                    let response = step(ui, scene, node, rect_of(line), indent);
                    if response.clicked() {
                        out.send(SessionIntent::GoTo(node.id));
                        list.request_focus();
                    }
                    response.context_menu(|ui| menu(ui, scene, node, out));
                }
                if !filtered {
                    self.paint_graph(
                        ui,
                        scene,
                        count - lines.end,
                        count - 1 - lines.start,
                        |row| rect_of(count - 1 - row),
                    );
                }
            });
        self.followed = Some(tree.head);
    }

    fn tools(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            heading(ui, "History");
            from_right(ui, |ui| {
                let named = ui
                    .add(Button::new("Named").selected(self.only_checkpoints))
                    .on_hover_text("Show only checkpoints");
                self.only_checkpoints ^= named.clicked();
                ui.add(
                    TextEdit::singleline(&mut self.search)
                        .hint_text("Search steps")
                        .desired_width(ui.available_width()),
                );
            });
        });
    }

    /// Returns whether a search narrows the list.
    fn filter(&mut self, scene: Scene<'_>) -> bool {
        let (history, wanted) = (scene.session.editor.history(), self.search.trim().to_lowercase());
        let filtered = self.only_checkpoints || !wanted.is_empty();
        let key = Some((wanted.clone(), self.only_checkpoints, history.shape()));
        if filtered
            && (self.found.1 != key
                || self.found.0.last().is_some_and(|row| *row >= self.graph.rows.len()))
        {
            let passes = |node: &Node| {
                (node.name.is_some() || !self.only_checkpoints)
                    && node
                        .name
                        .iter()
                        .chain([&node.label])
                        .any(|text| text.to_lowercase().contains(&wanted))
            };
            self.found = (
                history
                    .tree()
                    .nodes
                    .values()
                    .enumerate()
                    .filter(|(_, node)| passes(node))
                    .map(|(row, _)| row)
                    .collect(),
                key,
            );
        }
        filtered
    }

    fn paint_graph(
        &self,
        ui: &Ui,
        scene: Scene<'_>,
        from: usize,
        to: usize,
        rect_of: impl Fn(usize) -> Rect,
    ) {
        let (tree, palette, heights) = (
            scene.session.editor.tree(),
            scene.palette,
            ui.clip_rect().expand(2.0 * ROW_HEIGHT).y_range(),
        );
        let centre = |row: usize| {
            let column = self.graph.rows[row].column.min(MOST_COLUMNS - 1);
            pos2(
                rect_of(row).left() + 8.0 + column as f32 * COLUMN_WIDTH,
                heights.clamp(rect_of(row).center().y),
            )
        };
        for (row, parent) in self
            .graph
            .lines(from, to)
            .filter_map(|row| Some((row, self.graph.rows[row].parent_row?)))
        {
            let bend = pos2(centre(row).x, centre(parent).y - ROW_HEIGHT / 2.0);
            ui.painter().line(
                vec![centre(row), bend, centre(parent)],
                Stroke::new(1.5, palette.deck(self.graph.rows[row].column).gamma_multiply(0.7)),
            );
        }
        for (row, place) in self.graph.rows.iter().enumerate().take(to + 1).skip(from) {
            let named = tree.nodes.get(&place.node).is_some_and(|node| node.name.is_some());
            let ring = if place.node == tree.head {
                Stroke::new(1.5, palette.strong)
            } else {
                Stroke::NONE
            };
            ui.painter().circle(
                centre(row),
                if named { 4.5 } else { 3.2 },
                if named { palette.playhead } else { palette.deck(place.column) },
                ring,
            );
        }
    }
}

fn step(ui: &Ui, scene: Scene<'_>, node: &Node, rect: Rect, indent: f32) -> Response {
    let (tree, palette, title) =
        (scene.session.editor.tree(), scene.palette, node.name.as_ref().unwrap_or(&node.label));
    let response = ui.interact(rect, ui.make_persistent_id(node.id), Sense::CLICK);
    response.widget_info(|| {
        WidgetInfo::selected(
            egui::Role::ListItem,
            true,
            node.id == tree.head,
            format!("Step {}: {title}", node.id),
        )
    });
    if node.id == tree.head || response.hovered() {
        ui.painter().rect_filled(
            rect,
            3.0,
            if node.id == tree.head { ui.visuals().selection.bg_fill } else { palette.control },
        );
    }
    let time = node.time.to_zoned(TimeZone::system());
    let compared =
        scene.session.comparison.as_ref().is_some_and(|comparison| comparison.node == node.id);
    let tags =
        [(compared, "B  "), (node.id == tree.saved && scene.session.folder.is_some(), "saved  ")]
            .into_iter()
            .filter(|(on, _)| *on)
            .map(|(_, tag)| tag);
    let when =
        time.strftime(if time.date() == jiff::Zoned::now().date() { "%H:%M" } else { "%-d %b" });
    let right = ui.painter().text(
        rect.right_center() - vec2(8.0, 0.0),
        Align2::RIGHT_CENTER,
        format!("{}{when}", tags.collect::<String>()),
        theme::small(),
        palette.weak,
    );
    let colour = if node.name.is_some() { palette.playhead } else { palette.text };
    let mut job = egui::text::LayoutJob::simple_singleline(
        title.clone(),
        egui::FontId::proportional(12.0),
        colour,
    );
    job.wrap =
        egui::text::TextWrapping::truncate_at_width(right.left() - rect.left() - indent - 6.0);
    let text = ui.painter().layout_job(job);
    ui.painter().galley(
        pos2(rect.left() + indent, rect.center().y - text.size().y / 2.0),
        text,
        colour,
    );
    response.on_hover_text(format!(
        "{}\n{}\nClick to go there. Right-click to name, compare or restore.",
        node.label,
        time.strftime("%-d %B %Y, %H:%M:%S")
    ))
}

fn menu(ui: &mut Ui, scene: Scene<'_>, node: &Node, out: &mut Outbox) {
    let editor = &scene.session.editor;
    if ui.button("Name as a checkpoint…").clicked() {
        out.send(Intent::show(Rename::step(editor.tree(), node.id)));
    }
    if ui.button("Compare with this step").clicked() {
        out.send(SessionIntent::Compare(node.id));
    }
    ui.menu_button("Restore only", |ui| {
        let parts =
            [Part::Mix, Part::Notes, Part::Songs, Part::Values, Part::Patterns].map(Scope::Part);
        for scope in parts.into_iter().chain(
            scene
                .session
                .transport
                .range
                .clone()
                .map(|range| Scope::Beats(range.start.0..range.end.0)),
        ) {
            let name = scope.name();
            if ui.button(name[..1].to_uppercase() + &name[1..]).clicked() {
                out.send(ops::restore(
                    editor.project_at(node.id),
                    scope,
                    node.name.as_ref().unwrap_or(&node.label),
                ));
            }
        }
        if scene.session.transport.range.is_none() {
            ui.add_enabled(false, Button::new("A range of beats"))
                .on_disabled_hover_text("Drag a range along the top of the ruler first");
        }
    });
    ui.separator();
    let prunings = [
        (
            "Forget the side branches…",
            "Every branch that leads to neither the present step, the saved one nor a checkpoint is removed for good.",
            None,
        ),
        (
            "Forget what came before…",
            "The history then starts at this step, or as near to it as keeps the present and the saved one. Earlier steps, their branches and their checkpoints are removed for good.",
            Some(node.id),
        ),
    ];
    for (title, text, start) in
        prunings.into_iter().filter(|(title, ..)| ui.button(*title).clicked())
    {
        out.send(Intent::show(
            Question::new(title.replace('…', "?"), text)
                .answer("Forget", SessionIntent::Prune(start))
                .or("Cancel"),
        ));
    }
}

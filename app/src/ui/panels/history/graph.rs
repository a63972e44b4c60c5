//! The lines and dots beside the history's rows.

use std::ops::Range;

use egui::{Pos2, Rect, Stroke, Ui, pos2};

use super::ROW_HEIGHT;
use crate::editor::outline::{Outline, Row, RowKind};
use crate::ui::scene::Scene;

const COLUMN_WIDTH: f32 = 8.0;
/// Further branches share the last column.
const MOST_COLUMNS: usize = 6;

/// A column for each row. The trunk has the first.
#[derive(Default)]
pub(super) struct Graph {
    column_of: Vec<usize>,
    /// For each column, the rows that have their dot in it.
    columns: Vec<Vec<usize>>,
    /// For each row, the furthest column in which a line passes it.
    reach: Vec<usize>,
}

impl Graph {
    pub fn of(rows: &[Row]) -> Self {
        let mut graph = Self {
            column_of: vec![0; rows.len()],
            columns: vec![Vec::new()],
            reach: vec![0; rows.len()],
        };
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.is_a_place()) {
            let column = if row.is_on_trunk { 0 } else { graph.free_column(row.parent) };
            graph.columns.resize(graph.columns.len().max(column + 1), Vec::new());
            graph.columns[column].push(index);
            graph.column_of[index] = column;
        }
        for (column, members) in graph.columns.iter().enumerate().skip(1) {
            // From the newest, so that no row is marked twice for one column.
            let mut unmarked = rows.len();
            for index in members.iter().rev() {
                let first = rows[*index].parent.map_or(*index, |parent| parent + 1).min(unmarked);
                graph.reach[first..(index + 1).clamp(first, unmarked)].fill(column);
                unmarked = first;
            }
        }
        graph
    }

    /// The line from the parent runs in the child's column, which must be clear since then.
    fn free_column(&self, parent: Option<usize>) -> usize {
        let is_clear = |column: &usize| {
            self.columns.get(*column).is_none_or(|rows| rows.last().copied() <= parent)
        };
        let parents = parent.map(|row| self.column_of[row]).filter(|column| *column > 0);
        parents.into_iter().chain(1..MOST_COLUMNS).find(is_clear).unwrap_or(MOST_COLUMNS - 1)
    }

    /// A row's label begins right after the lines that pass it.
    pub fn width_at(&self, row: usize) -> f32 {
        self.reach[row] as f32 * COLUMN_WIDTH + 16.0
    }

    pub fn paint(
        &self,
        ui: &Ui,
        scene: Scene<'_>,
        outline: &Outline,
        shown: Range<usize>,
        rect_of: impl Fn(usize) -> Rect,
    ) {
        let rows = outline.rows();
        let heights = ui.clip_rect().expand(2.0 * ROW_HEIGHT).y_range();
        let centre = |row: usize| {
            let x = rect_of(row).left() + 8.0 + self.column_of[row] as f32 * COLUMN_WIDTH;
            pos2(x, heights.clamp(rect_of(row).center().y))
        };
        for (column, members) in self.columns.iter().enumerate() {
            let stroke = Stroke::new(1.5, scene.palette.deck(column).gamma_multiply(0.7));
            let later = &members[members.partition_point(|row| *row < shown.start)..];
            let passing =
                later.iter().take_while(|row| rows[**row].parent.unwrap_or(0) < shown.end);
            for (row, parent) in
                passing.take(shown.len() + 1).filter_map(|row| Some((*row, rows[*row].parent?)))
            {
                let bend = pos2(centre(row).x, centre(parent).y - ROW_HEIGHT / 2.0);
                ui.painter().line(vec![centre(row), bend, centre(parent)], stroke);
            }
        }
        for row in shown.filter(|row| rows[*row].is_a_place()) {
            self.paint_dot(ui, scene, outline, row, centre(row));
        }
    }

    /// A fold is a short bar, and a checkpoint a larger dot.
    fn paint_dot(&self, ui: &Ui, scene: Scene<'_>, outline: &Outline, index: usize, centre: Pos2) {
        let tree = scene.session.editor.tree();
        let row = &outline.rows()[index];
        let is_named = outline
            .node_of(row)
            .and_then(|node| tree.nodes.get(&node))
            .is_some_and(|node| node.name.is_some());
        let colour = if is_named {
            scene.palette.playhead
        } else {
            scene.palette.deck(self.column_of[index])
        };
        let holds_head = outline.row_of(tree.head) == Some(index);
        let ring = if holds_head { Stroke::new(1.5, scene.palette.strong) } else { Stroke::NONE };
        let width = if is_named { 9.0 } else { 6.4 };
        let height = if matches!(row.kind, RowKind::Fold(_)) { 13.0 } else { width };
        let dot = Rect::from_center_size(centre, egui::vec2(width, height));
        ui.painter().rect(dot, width / 2.0, colour, ring, egui::StrokeKind::Outside);
    }
}

//! One row of the history: a day, a step or a fold.

use egui::{Align2, FontId, Rect, RectAlign, Response, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use jiff::Timestamp;
use jiff::civil::Date;

use crate::editor::outline::{Fold, FoldKey, Outline, Row, RowKind};
use crate::editor::{Node, NodeId};
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::widgets::{Icon, paint_line};

const ARROW_WIDTH: f32 = 14.0;
/// In a narrower row the label needs the room of the time, which the tooltip has too.
const ROOM_FOR_THE_TIME: f32 = 190.0;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub scene: Scene<'a>,
    pub outline: &'a Outline,
    pub index: usize,
}

pub(super) struct Drawn {
    pub response: Response,
    /// The step, or a fold's last.
    pub node: NodeId,
    pub title: String,
    pub toggled: Option<FoldKey>,
}

impl<'a> Line<'a> {
    fn row(self) -> &'a Row {
        &self.outline.rows()[self.index]
    }

    fn holds_head(self) -> bool {
        self.outline.row_of(self.scene.session.editor.tree().head) == Some(self.index)
    }

    /// `None` for a day's heading, which takes no clicks.
    pub fn show(self, ui: &Ui, rect: Rect, indent: f32) -> Option<Drawn> {
        let editor = &self.scene.session.editor;
        let palette = self.scene.palette;
        let mut text_area =
            rect.with_min_x(rect.left() + indent + f32::from(self.row().level) * ARROW_WIDTH);
        let fold = match &self.row().kind {
            RowKind::Day(day) => {
                self.day(ui, text_area, *day);
                return None;
            }
            RowKind::Step(_) => None,
            RowKind::Fold(fold) => Some(fold),
        };
        let node = editor.tree().nodes.get(&self.outline.node_of(self.row())?)?;
        let title = fold.map_or(node.title().to_owned(), |fold| self.outline.title(fold, editor));
        let response = ui.interact(
            rect,
            ui.make_persistent_id((node.id, fold.map(|fold| fold.key))),
            Sense::CLICK,
        );
        response.widget_info(|| {
            let name =
                fold.map_or(format!("Step {}: {title}", node.id), |_| format!("Steps: {title}"));
            WidgetInfo::selected(egui::Role::ListItem, true, self.holds_head(), name)
        });
        if self.holds_head() {
            ui.painter().rect_filled(rect, 3.0, ui.visuals().selection.bg_fill);
        } else if response.contains_pointer() || response.context_menu_opened() {
            ui.painter().rect_filled(rect, 3.0, palette.control);
        }
        let mut toggled = None;
        if let Some(fold) = fold {
            let (arrow, rest) = text_area.split_left_right_at_x(text_area.left() + ARROW_WIDTH);
            text_area = rest;
            let is_clicked =
                self.arrow(ui, arrow, fold, &title) || (fold.is_open && response.clicked());
            toggled = is_clicked.then_some(fold.key);
        }
        let tags = self.paint_tags(ui, text_area, node, fold);
        let colour = if node.name.is_some() { palette.playhead } else { palette.text };
        let start = pos2(text_area.left(), rect.center().y - 7.0);
        let width = tags.left() - start.x - 6.0;
        paint_line(ui, start, width, title.clone(), FontId::proportional(12.0), colour);
        self.tooltip(&response, node, &title);
        Some(Drawn { response, node: node.id, title, toggled })
    }

    /// Returns the room that they took.
    fn paint_tags(self, ui: &Ui, row: Rect, node: &Node, fold: Option<&Fold>) -> Rect {
        let corner = row.right_center() - vec2(8.0, 0.0);
        let colour = self.scene.palette.weak;
        ui.painter().text(
            corner,
            Align2::RIGHT_CENTER,
            self.tags(node, fold, row.width() >= ROOM_FOR_THE_TIME),
            theme::small(),
            colour,
        )
    }

    /// Beside the list, so that it hides none of the rows that are read next.
    fn tooltip(self, response: &Response, node: &Node, title: &str) {
        let mut tooltip = egui::Tooltip::for_enabled(response);
        tooltip.popup =
            tooltip.popup.align(RectAlign::LEFT).align_alternatives(&[RectAlign::RIGHT]);
        tooltip.show(|ui| {
            ui.label(if node.name.is_some() { &node.label } else { title });
            let time = self.outline.zone().to_datetime(node.time).strftime("%-d %B %Y, %H:%M:%S");
            ui.weak(format!("Step {}, {time}. Right-click for more.", node.id));
        });
    }

    /// Returns whether it was clicked.
    fn arrow(self, ui: &Ui, area: Rect, fold: &Fold, title: &str) -> bool {
        let response = ui.interact(
            area.expand2(vec2(3.0, 0.0)),
            ui.make_persistent_id(fold.key),
            Sense::CLICK,
        );
        let (icon, verb) =
            if fold.is_open { (Icon::Open, "Fold") } else { (Icon::Closed, "Unfold") };
        response.widget_info(|| {
            WidgetInfo::labeled(egui::Role::Button, true, format!("{verb} {title}"))
        });
        let colour =
            if response.hovered() { self.scene.palette.strong } else { self.scene.palette.weak };
        icon.paint(ui.painter(), area.center() - vec2(2.0, 0.0), colour);
        response.clicked()
    }

    /// What stands at the right: `saved  14:02`, or `30/48` while the head is inside a fold.
    fn tags(self, node: &Node, fold: Option<&Fold>, has_room: bool) -> String {
        let session = self.scene.session;
        let tree = session.editor.tree();
        if self.holds_head()
            && tree.head != node.id
            && let Some(fold) = fold
        {
            return format!(
                "{}/{}",
                fold.steps.saturating_sub(self.outline.steps_after(fold, tree.head)),
                fold.steps
            );
        }
        let is_compared =
            session.comparison.as_ref().is_some_and(|comparison| comparison.node == node.id);
        let is_saved = node.id == tree.saved && session.home().is_some();
        let time = self.outline.zone().to_datetime(node.time).strftime("%H:%M");
        let time = time.to_string();
        let tags = [(is_compared, "B"), (is_saved, "saved"), (has_room, &time)];
        tags.iter()
            .filter(|(is_shown, _)| *is_shown)
            .map(|(_, tag)| *tag)
            .collect::<Vec<_>>()
            .join("  ")
    }

    fn day(self, ui: &Ui, area: Rect, day: Date) {
        let today = self.outline.zone().to_datetime(Timestamp::now()).date();
        let name = match day {
            _ if day == today => "Today".to_owned(),
            _ if today.yesterday().is_ok_and(|yesterday| day == yesterday) => {
                "Yesterday".to_owned()
            }
            _ if day.year() == today.year() => day.strftime("%A %-d %B").to_string(),
            _ => day.strftime("%-d %B %Y").to_string(),
        };
        let response =
            ui.interact(area, ui.make_persistent_id(("day", self.index)), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Heading, true, &name));
        let palette = self.scene.palette;
        let text = ui.painter().text(
            area.left_center(),
            Align2::LEFT_CENTER,
            name,
            theme::small(),
            palette.strong,
        );
        ui.painter().hline(
            text.right() + 6.0..=area.right() - 8.0,
            area.center().y,
            Stroke::new(1.0, palette.hovered),
        );
    }
}

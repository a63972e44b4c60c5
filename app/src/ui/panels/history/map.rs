//! Every branch as a line from left to right, and a slider along the present one.

use egui::{Align2, Pos2, Rect, Sense, Slider, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::editor::NodeId;
use crate::editor::outline::{Branch, Outline};
use crate::ui::commands::{Command, EditCommand, Landmark};
use crate::ui::intent::{HistoryIntent, Outbox};
use crate::ui::scene::Scene;
use crate::ui::theme;
use crate::ui::widgets::{command_button, from_right};

/// The share of the map's width that is kept free between two branches in one lane.
const GAP: f64 = 0.015;
const TALLEST_LANE: f32 = 22.0;
/// Half the slider's handle, so that the map lines up with its rail.
const INSET: f32 = 7.0;

#[derive(Clone, Copy)]
struct Spot {
    branch: usize,
    depth: usize,
}

#[derive(Default)]
pub(super) struct Map {
    branches: Vec<Branch>,
    /// The version of the outline that they were read from.
    version: u64,
    /// The branch on which a drag began. It keeps to that one.
    held: Option<usize>,
}

/// From lanes and depths to the screen.
struct Frame {
    area: Rect,
    deepest: usize,
    lane_height: f32,
}

impl Frame {
    fn place(&self, lane: usize, depth: usize) -> Pos2 {
        let x = self.area.left() + self.area.width() * depth as f32 / self.deepest as f32;
        pos2(x, self.area.bottom() - lane as f32 * self.lane_height)
    }

    fn depth(&self, x: f32) -> usize {
        ((x - self.area.left()) / self.area.width() * self.deepest as f32).round() as usize
    }
}

impl Map {
    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, outline: &Outline, out: &mut Outbox) {
        if self.version != outline.version() {
            outline.update_branches(&mut self.branches, self.version, GAP);
            self.version = outline.version();
        }
        let history = scene.session.editor.history();
        let deepest = self
            .branches
            .iter()
            .map(|branch| branch.end)
            .fold(history.branch_length().max(1), usize::max);
        ui.horizontal(|ui| landmarks(ui, scene, self.branches.len(), out));
        let height =
            ui.available_height() - ui.spacing().interact_size.y - ui.spacing().item_spacing.y;
        if height > TALLEST_LANE {
            self.branches(ui, scene, outline, height, deepest, out);
        }
        let mut depth = history.depth();
        let length = history.branch_length().max(1);
        let share = length as f32 / deepest as f32;
        ui.spacing_mut().slider_width =
            ((ui.available_width() - 2.0 * INSET) * share + 2.0 * INSET).max(80.0);
        let slider = Slider::new(&mut depth, 0..=length).show_value(false).smart_aim(false);
        let slider = ui
            .add_enabled(history.branch_length() > 0, slider)
            .accessible_name("Scrub along the branch");
        if slider.on_hover_text("Drag along this branch, also while the music plays").changed() {
            out.send(HistoryIntent::Scrub(history.on_branch(depth)));
        }
        ui.take_available_space();
    }

    fn branches(
        &mut self,
        ui: &mut Ui,
        scene: Scene<'_>,
        outline: &Outline,
        height: f32,
        deepest: usize,
        out: &mut Outbox,
    ) {
        let (whole, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::CLICK | Sense::DRAG);
        response
            .widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, "Map of the branches"));
        ui.painter().rect_filled(whole, 3.0, scene.palette.canvas);
        let area = whole.shrink2(vec2(INSET, 10.0));
        let lanes = self.branches.iter().map(|branch| branch.lane + 1).max().unwrap_or(1);
        let frame =
            Frame { area, deepest, lane_height: (area.height() / lanes as f32).min(TALLEST_LANE) };
        self.paint(ui, scene, outline, &frame);

        self.held.take_if(|_| !response.is_pointer_button_down_on() && !response.drag_stopped());
        let Some(spot) = response
            .interact_pointer_pos()
            .or(response.hover_pos())
            .and_then(|place| self.nearest(&frame, place))
        else {
            return;
        };
        let tree = scene.session.editor.tree();
        let branch = &self.branches[spot.branch];
        let node = outline.on_branch(branch, spot.depth);
        if response.interact_pointer_pos().is_some() {
            self.held = Some(spot.branch);
            out.0.extend((node != tree.head).then(|| HistoryIntent::Scrub(node).into()));
        } else if let Some(node) = tree.nodes.get(&node) {
            ui.painter().circle_stroke(
                frame.place(branch.lane, spot.depth),
                4.0,
                Stroke::new(1.0, scene.palette.text),
            );
            let time = outline.zone().to_datetime(node.time).strftime("%-d %b, %H:%M");
            response.on_hover_text_at_pointer(format!("{}\n{time}", node.title()));
        }
    }

    fn nearest(&self, frame: &Frame, place: Pos2) -> Option<Spot> {
        let on = |(index, branch): (usize, &Branch)| {
            let first = if index == 0 { 0 } else { branch.fork + 1 };
            Spot { branch: index, depth: frame.depth(place.x).max(first).min(branch.end) }
        };
        let distance = |spot: &Spot| {
            frame.place(self.branches[spot.branch].lane, spot.depth).distance_sq(place)
        };
        let spots = self
            .branches
            .iter()
            .enumerate()
            .map(on)
            .filter(|spot| self.held.is_none_or(|held| held == spot.branch));
        spots.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    fn paint(&self, ui: &Ui, scene: Scene<'_>, outline: &Outline, frame: &Frame) {
        let palette = scene.palette;
        let tree = scene.session.editor.tree();
        let painter = ui.painter_at(frame.area.expand2(vec2(INSET, 10.0)));
        for branch in self.branches.iter().rev() {
            let end = frame.place(branch.lane, branch.end);
            let fork = frame.place(branch.parent_lane, branch.fork);
            let bend = pos2((fork.x + 6.0).min(end.x), end.y);
            painter.line(vec![fork, bend, end], Stroke::new(2.0, palette.deck(branch.lane)));
            painter.circle_filled(end, 2.5, palette.deck(branch.lane));
        }
        let mut labelled: Vec<Rect> = Vec::new();
        let mut flag = |place: Pos2, text: &str, colour| {
            painter.circle_filled(place, 4.0, colour);
            let label = painter.layout_no_wrap(text.to_owned(), theme::small(), colour);
            let anchor = if place.x > frame.area.center().x {
                Align2::RIGHT_BOTTOM
            } else {
                Align2::LEFT_BOTTOM
            };
            let rect = anchor.anchor_size(place - vec2(0.0, 4.0), label.size());
            if labelled.iter().all(|other| !other.intersects(rect)) {
                labelled.push(rect);
                painter.galley(rect.min, label, colour);
            }
        };
        for branch in &self.branches {
            for (depth, node) in &branch.checkpoints {
                flag(
                    frame.place(branch.lane, *depth),
                    tree.nodes.get(node).map_or("", |node| node.title()),
                    palette.playhead,
                );
            }
        }
        let place_of = |node: NodeId| {
            self.branches
                .iter()
                .find_map(|branch| Some(frame.place(branch.lane, outline.depth_on(branch, node)?)))
        };
        if scene.session.home().is_some()
            && let Some(saved) = place_of(tree.saved)
        {
            flag(saved, "saved", palette.good);
        }
        if let Some(head) = place_of(tree.head) {
            painter.circle(head, 4.5, palette.accent, Stroke::new(2.0, palette.strong));
        }
    }
}

fn landmarks(ui: &mut Ui, scene: Scene<'_>, branches: usize, out: &mut Outbox) {
    ui.weak("Go to");
    let landmarks = [
        ("10 minutes ago", Landmark::MinutesAgo(10)),
        ("Last save", Landmark::LastSave),
        ("Newest", Landmark::Newest),
    ];
    for (text, landmark) in landmarks {
        command_button(ui, text, Command::Edit(EditCommand::GoTo(landmark)), scene, out);
    }
    let history = scene.session.editor.history();
    let mut text = format!("{} of {}", history.depth(), history.branch_length());
    if branches > 1 {
        text += &format!(" on this branch, {} in all", history.tree().nodes.len() - 1);
    }
    from_right(ui, |ui| ui.add(egui::Label::new(egui::RichText::new(text).weak()).truncate()));
}

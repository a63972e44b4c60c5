//! The footing: a letter on each arrow, the names of the steps beside them, and a small pad.

use beatloom_formats::model::{Beat, Foot, NoteBeat};
use egui::{Align2, Color32, FontId, Pos2, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::contents::MOST_SHAPED;
use super::stage::Stage;
use crate::editor::feet::{Footed, Footing, Point, Tech};
use crate::ui::theme::Palette;
use crate::ui::widgets::{TAG_HEIGHT, paint_tag};

const PANEL_SIZE: f32 = 19.0;
/// A foot sets off for its next panel this long before it lands.
const STEP_SECONDS: f64 = 0.1;

fn colour_of(foot: Foot, palette: &Palette) -> Color32 {
    palette.deck(foot as usize)
}

fn paint_foot(painter: &egui::Painter, centre: Pos2, radius: f32, foot: Foot, edge: Stroke) {
    let palette = Palette::of(painter.ctx());
    painter.circle(centre, radius, colour_of(foot, palette), edge);
    let font = FontId::proportional(radius * 1.45);
    painter.text(centre, Align2::CENTER_CENTER, foot.letter(), font, palette.on_colour);
}

fn short_name(tech: Tech) -> &'static str {
    match tech {
        Tech::Crossover => "XO",
        Tech::Footswitch => "FS",
        Tech::Sideswitch => "SS",
        Tech::Jack => "JA",
        Tech::Bracket => "BR",
        Tech::Doublestep => "DS",
        Tech::Spin => "Spin",
    }
}

/// The names keep clear of `snap_tag`.
pub(super) fn paint(stage: &Stage<'_>, footing: &Footing, snap_tag: Rect) {
    let (scene, palette) = (stage.scene, stage.scene.palette);
    let [from, to] = stage.visible_beats();
    let rows = footing.between(from, to);
    if rows.len() > MOST_SHAPED {
        return;
    }
    let suggested = scene.session.suggested();
    let radius = (stage.rail_width * 0.14).max(5.0);
    let mut last_name = f32::MIN;
    for footed in rows {
        let mut y = None;
        for step in &footed.row.steps {
            let id = step.id.filter(|id| !suggested.is_some_and(|suggested| suggested.hides(*id)));
            let note = id.and_then(|id| scene.project().note(id));
            let Some(glyph) = note.and_then(|note| stage.glyph(note)) else { continue };
            let edge = if step.fixed.is_some() {
                Stroke::new(2.5, palette.strong)
            } else {
                Stroke::new(1.5, palette.canvas)
            };
            paint_foot(&stage.painter, glyph.head, radius, footed.foot_on(step.panel), edge);
            y = Some(glyph.head.y);
        }
        if footed.tech.is_empty() {
            continue;
        }
        let Some(y) = y else { continue };
        if footed.is_awkward() || (y - last_name).abs() >= TAG_HEIGHT {
            last_name = y;
            let is_beside_the_snap = (y - snap_tag.center().y).abs() < TAG_HEIGHT;
            let right = if is_beside_the_snap { snap_tag.left() - 3.0 } else { snap_tag.right() };
            paint_names(stage, footed, pos2(right, y));
        }
    }
}

fn paint_names(stage: &Stage<'_>, footed: &Footed, right: Pos2) {
    let palette = stage.scene.palette;
    let room = right.x - stage.area.left();
    let name = if room > 76.0 && footed.tech.len() == 1 { Tech::name } else { short_name };
    let text = Vec::from_iter(footed.tech.iter().copied().map(name)).join(" ");
    let colour = if footed.is_awkward() { palette.error } else { palette.weak };
    let anchor = pos2(right.x.max(stage.area.left() + 32.0), right.y);
    paint_tag(&stage.painter, palette, anchor, Align2::RIGHT_CENTER, &text, colour);
}

/// The pad from above, with the feet where they are at the playhead.
pub(super) fn show_pad(ui: &mut Ui, stage: &Stage<'_>, footing: &Footing) {
    let palette = stage.scene.palette;
    let pad = &footing.pad;
    let (area, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 3.0 * PANEL_SIZE), Sense::hover());
    let middle = pad.panels.iter().map(|panel| panel.x).fold(0.0, f32::max) / 2.0;
    let place = |point: Point| area.center() + PANEL_SIZE * vec2(point.x - middle, 1.0 - point.y);
    let position = stage.scene.session.note_position();
    let now = NoteBeat(Beat::snapped(position, 1 << 16));
    let time = stage.scene.arrangement().note_tempo.seconds_at(position).0;
    let played = footing.rows.partition_point(|footed| footed.row.time.0 <= time + 1e-6);
    let (last, next) = (footing.rows[..played].last(), footing.rows.get(played));
    for (panel, point) in pad.panels.iter().enumerate() {
        let is_down = last.is_some_and(|last| {
            let mut steps = last.row.steps.iter().chain(&last.row.held);
            steps.any(|step| {
                step.panel == panel
                    && (time - last.row.time.0 < STEP_SECONDS || step.end >= Some(now))
            })
        });
        let square = Rect::from_center_size(place(*point), vec2(1.0, 1.0) * (PANEL_SIZE - 2.0));
        ui.painter().rect_filled(
            square,
            3.0,
            if is_down { palette.strong } else { palette.hovered },
        );
    }
    let mut described = Vec::new();
    for foot in [Foot::Left, Foot::Right] {
        let centre = |footed: &Footed| footed.stance.resting(foot).centre(pad).map(place);
        let home = place(Point { x: middle + foot as usize as f32 - 0.5, y: 1.0 });
        let from = last.and_then(centre).unwrap_or(home);
        let since = last.map_or(f64::MIN, |last| last.row.time.0);
        let goal = next.and_then(|next| Some((centre(next)?, next.row.time.0)));
        let at = goal.map_or(from, |(to, landing)| {
            let start = (landing - STEP_SECONDS).max(since);
            from.lerp(to, ((time - start) / (landing - start).max(1e-6)).clamp(0.0, 1.0) as f32)
        });
        paint_foot(ui.painter(), at, 7.0, foot, Stroke::new(1.0, palette.canvas));
        let rails = last.into_iter().flat_map(|last| last.stance.resting(foot).panels());
        described.extend(rails.map(|panel| format!("{foot:?} foot on {}", panel + 1)));
    }
    response.widget_info(|| {
        WidgetInfo::labeled(egui::Role::Canvas, true, format!("Pad: {}", described.join(", ")))
    });
}

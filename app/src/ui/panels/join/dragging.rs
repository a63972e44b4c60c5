//! Dragging a join's songs, its start and its curves.

use beatloom_formats::model::{Beat, Curve, DeckId, MixRow};
use egui::{CursorIcon, Pos2, Sense, Ui, WidgetInfo};

use super::picture::{Handle, Picture};
use crate::editor::Op;
use crate::editor::ops::{self, JoinPoints};
use crate::editor::set::phrases_on;
use crate::ui::intent::Outbox;

/// In points.
const REACH: f32 = 8.0;

/// With what it was at the press.
enum Held {
    Song { side: usize, points: JoinPoints },
    Start { length: Beat },
    Point { handle: Handle, row: MixRow },
}

pub(super) struct Drag {
    pub deck: DeckId,
    pub beats_before: f64,
    held: Held,
    from: Pos2,
    /// How far it was last moved, so that a still pointer sends nothing.
    sent: Beat,
}

fn held_at(picture: &Picture<'_>, place: Pos2) -> Option<Held> {
    let distance = |handle: &Handle| handle.place.distance(place);
    let nearest = picture.handles().into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    if let Some(handle) = nearest.filter(|handle| distance(handle) <= REACH) {
        return Some(Held::Point {
            handle,
            row: MixRow::clone(picture.scene.project().mix_row(handle.row)?),
        });
    }
    if (picture.view.x_of(picture.pair[1].start) - place.x).abs() <= REACH {
        return Some(Held::Start { length: picture.join.length });
    }
    let side = picture.songs.iter().position(|rect| rect.contains(place))?;
    Some(Held::Song { side, points: JoinPoints::of(picture.pair) })
}

impl Drag {
    /// By whole bars, or onto a phrase that is near.
    fn op(&mut self, picture: &Picture<'_>, pointer: Pos2) -> Option<Op> {
        let (project, view) = (picture.scene.project(), picture.view);
        let bar = project.settings().meter.bar();
        let beats = view.beats(pointer.x) - view.beats(self.from.x);
        let mut by = bar * Beat::snapped(beats / bar.as_f64(), 1);
        let op = match &self.held {
            Held::Point { handle, row } => return moved_point(picture, *handle, row, pointer),
            Held::Start { length } => ops::set_join_length(self.deck, (*length - by).max(bar)),
            Held::Song { side, points } => {
                let clip = picture.pair[*side];
                let at_the_start = [points.exit - picture.join.length, points.entry][*side];
                let phrases = phrases_on(project, clip)
                    .into_iter()
                    .map(|beat| at_the_start - clip.song_beat(beat));
                by = phrases
                    .into_iter()
                    .find(|by| (by.as_f64() - beats).abs() < 0.75 * bar.as_f64())
                    .unwrap_or(by);
                let moved = match side {
                    0 => JoinPoints { exit: points.exit - by, ..*points },
                    _ => JoinPoints { entry: points.entry - by, ..*points },
                };
                if by != Beat::ZERO
                    && !moved.fit(project, picture.pair, picture.join.length.max(Beat::ZERO))
                {
                    return None;
                }
                ops::set_join_points(self.deck, moved)
            }
        };
        (std::mem::replace(&mut self.sent, by) != by).then_some(op)
    }
}

fn moved_point(picture: &Picture<'_>, handle: Handle, row: &MixRow, pointer: Pos2) -> Option<Op> {
    let (plot, parameter) = (picture.plot(handle.side), row.kind().info().curve?);
    let level = egui::remap_clamp(pointer.y, plot.max..=plot.min, 0.0..=1.0);
    let mut row = row.clone();
    let curve = row.action.curve_mut()?;
    let mut points = curve.points();
    points[handle.index] = (parameter.denormalise(level.into()) * 1e3).round() / 1e3;
    *curve = Curve::new(curve.interpolation, points);
    let is_new =
        picture.scene.project().mix_row(handle.row).is_some_and(|now| now.action != row.action);
    is_new.then(|| ops::replace(format!("Shape the join's {}", row.kind().name()), handle.row, row))
}

pub(super) fn handle(ui: &Ui, picture: &Picture<'_>, drag: &mut Option<Drag>, out: &mut Outbox) {
    let response =
        ui.interact(picture.area, ui.make_persistent_id("join"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Canvas, true, "Join editor"));
    let press =
        if response.drag_started() { ui.input(|input| input.pointer.press_origin()) } else { None };
    if let Some((from, held)) = press.and_then(|from| Some((from, held_at(picture, from)?))) {
        let (deck, beats_before) = (picture.pair[1].deck, picture.beats_before);
        // The join stays in hand when it has moved away from the cursor.
        out.select([picture.pair[1].load]);
        *drag = Some(Drag { deck, beats_before, held, from, sent: Beat::ZERO });
    }
    match (drag.as_mut(), response.interact_pointer_pos()) {
        (Some(drag), Some(pointer)) if response.dragged() => {
            if let Some(op) = drag.op(picture, pointer) {
                out.preview(op);
            }
        }
        _ => *drag = None,
    }
    if drag.is_some() {
        return ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
    }
    let (cursor, help) = match response.hover_pos().and_then(|place| held_at(picture, place)) {
        Some(Held::Song { .. }) => {
            (CursorIcon::Grab, "Drag the song to mix at another place in it".to_owned())
        }
        Some(Held::Start { .. }) => {
            (CursorIcon::ResizeHorizontal, "Drag to change the join's length".to_owned())
        }
        Some(Held::Point { handle, row }) => {
            let value = row.action.curve().zip(row.kind().info().curve);
            let value =
                value.map(|(curve, parameter)| parameter.show(curve.points()[handle.index]));
            (
                CursorIcon::ResizeVertical,
                format!("{}: {}", row.kind().name(), value.unwrap_or_default()),
            )
        }
        None => return,
    };
    response.on_hover_cursor(cursor).on_hover_text_at_pointer(help);
}

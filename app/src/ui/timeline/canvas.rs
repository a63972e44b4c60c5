//! What drawing one lane needs, and what it leaves for the pointer.

use beatloom_formats::model::{Beat, Id};
use egui::{Painter, Rect, pos2, vec2};

use super::view::View;
use crate::editor::ops::Edge;
use crate::ui::scene::Scene;

/// Something on screen that can be taken hold of.
#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub rect: Rect,
    pub id: Id,
    pub edge: Option<Edge>,
}

pub(super) struct Canvas<'a> {
    pub scene: Scene<'a>,
    pub view: View,
    pub painter: Painter,
    pub body: Rect,
    pub hits: &'a mut Vec<Hit>,
}

impl Canvas<'_> {
    pub fn grip(&mut self, rect: Rect, id: Id, edge: Option<Edge>) {
        self.hits.push(Hit { rect: rect.intersect(self.painter.clip_rect()), id, edge });
    }

    /// Makes `rect` draggable, and each of its ends if it is wide enough to have a middle.
    pub fn grip_with_edges(&mut self, rect: Rect, id: Id) {
        self.grip(rect.expand2(vec2(2.0, 0.0)), id, None);
        let reach = (rect.width() / 4.0).min(6.0);
        for (x, inwards, edge) in
            [(rect.left(), reach, Edge::Start), (rect.right(), -reach, Edge::End)]
        {
            let handle = Rect::from_two_pos(
                pos2(x - inwards / 2.0, rect.top()),
                pos2(x + inwards, rect.bottom()),
            );
            self.grip(handle, id, Some(edge));
        }
    }

    pub fn rect(&self, start: Beat, end: Beat) -> Rect {
        Rect::from_x_y_ranges(
            self.view.x_of(start)..=self.view.x_of(end),
            self.body.shrink(1.5).y_range(),
        )
    }

    pub fn shows(&self, rect: Rect) -> bool {
        rect.right() >= self.body.left() - 8.0 && rect.left() <= self.body.right() + 8.0
    }
}

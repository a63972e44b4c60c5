//! The rails, the grid and the line, as the editor and the playtest both draw them.

use std::ops::Range;

use beatloom_formats::model::{Beat, Note, NoteBeat, Rail, RailId};
use egui::{Align2, Color32, Mesh, Painter, Rangef, Rect, Stroke, Ui, pos2};

use super::axis::Axis;
use super::glyph::{Glyph, Look};
use crate::session::FieldView;
use crate::ui::scene::Scene;
use crate::ui::theme;

/// For the bar numbers.
const GUTTER: f32 = 44.0;
/// For the timing flags.
const MARGIN: f32 = 120.0;
const WIDEST_RAIL: f32 = 62.0;
const CLOSEST_LINES: f64 = 9.0;

pub struct Stage<'a> {
    pub scene: Scene<'a>,
    pub painter: Painter,
    pub area: Rect,
    pub axis: Axis,
    /// The beats of which something may be seen.
    pub visible: Range<f64>,
    pub rails: Vec<Rail>,
    /// What the rails take together.
    pub across: Rangef,
    pub rail_width: f32,
    looks: Vec<Look>,
}

impl<'a> Stage<'a> {
    /// With the note beat `position` on the line.
    pub fn new(ui: &Ui, scene: Scene<'a>, area: Rect, view: FieldView, position: f64) -> Self {
        let rails = scene.chart().rails();
        let count = rails.len().max(1) as f32;
        let room =
            Rangef::new(area.left() + GUTTER, area.right() - MARGIN.min(area.width() * 0.25));
        let rail_width = (room.span() / count).clamp(1.0, WIDEST_RAIL);
        let from_edge = (area.height() * view.receptors).round();
        let line = if view.downwards { area.bottom() - from_edge } else { area.top() + from_edge };
        let axis = Axis::new(
            scene.session.editor.arrangement(),
            view,
            scene.session.has_a_map_in_view(),
            position,
            line,
        );
        Self {
            scene,
            painter: ui.painter_at(area),
            area,
            visible: axis.within(area.y_range().expand(rail_width / 2.0)),
            axis,
            looks: Look::of_rails(scene.chart(), rails.len()),
            rails,
            across: Rangef::point(room.center().round()).expand(rail_width * count / 2.0),
            rail_width,
        }
    }

    pub fn visible_beats(&self) -> [NoteBeat; 2] {
        [self.visible.start, self.visible.end].map(|beats| NoteBeat(Beat::snapped(beats, 1 << 16)))
    }

    pub fn place_of(&self, rail: RailId) -> Option<usize> {
        self.rails.iter().position(|own| own.id == rail)
    }

    pub fn column(&self, place: usize) -> Rangef {
        let left = self.across.min + place as f32 * self.rail_width;
        Rangef::new(left, left + self.rail_width)
    }

    pub fn glyph<'n>(&self, note: &'n Note) -> Option<Glyph<'n>> {
        let place = self.place_of(note.rail)?;
        Some(Glyph {
            kind: &note.kind,
            look: self.looks[place],
            head: pos2(self.column(place).center(), self.axis.y(note.span.start.as_f64())),
            end: note.span.end.map(|end| self.axis.y(end.as_f64())),
            width: self.rail_width,
            colour: self.scene.palette.note(note, self.scene.project().settings()),
            edge: Stroke::new(1.5, self.scene.palette.canvas),
        })
    }

    /// The bars with their numbers, the beats, and the lines of `snap`.
    pub fn paint_grid(&self, snap: u32) {
        let palette = self.scene.palette;
        let mut mesh = Mesh::default();
        let mut line = |y: f32, across: Rangef, colour: Color32| {
            mesh.add_colored_rect(Rect::from_x_y_ranges(across, y - 0.5..=y + 0.5), colour)
        };
        let apart =
            f64::from(self.area.height()) / (self.visible.end - self.visible.start).max(1e-6);
        for (division, strength) in [(snap, 0.14), (1, 0.3)] {
            let lines = f64::from(division);
            let indexes = (self.visible.start.max(0.0) * lines).ceil() as i64
                ..=(self.visible.end * lines) as i64;
            for index in indexes.take_while(|_| apart / lines >= CLOSEST_LINES) {
                line(
                    self.axis.y(index as f64 / lines),
                    self.across,
                    palette.weak.gamma_multiply(strength),
                );
            }
        }
        let bars = &self.scene.arrangement().note_bars;
        let mut last_number = f32::MAX;
        for bar in (bars.bar_around(self.visible.start.max(0.0))
            ..=bars.bar_around(self.visible.end))
            .take(512)
        {
            let y = self.axis.y(bars.start(bar).as_f64());
            line(y, self.across.expand(6.0), palette.text.gamma_multiply(0.75));
            if (y - last_number).abs() > 14.0 {
                last_number = y;
                self.painter.text(
                    pos2(self.across.min - 12.0, y),
                    Align2::RIGHT_CENTER,
                    bar + 1,
                    egui::FontId::proportional(13.0),
                    palette.text,
                );
            }
        }
        for place in 0..=self.rails.len() {
            let x = self.column(place).min;
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(x - 0.5..=x + 0.5, self.area.y_range()),
                palette.weak.gamma_multiply(0.18),
            );
        }
        self.painter.add(mesh);
    }

    /// The fixed line, with each rail's receptor.
    pub fn paint_line(&self, edge: Color32, is_lit: impl Fn(usize) -> bool) {
        let palette = self.scene.palette;
        self.painter.hline(self.across, self.axis.line, Stroke::new(2.0, palette.playhead));
        for (x, out) in [(self.across.min, -8.0), (self.across.max, 8.0)] {
            let corners = [(0.0, 0.0), (out, -out * 0.75), (out, out * 0.75)]
                .map(|(dx, dy)| pos2(x + dx, self.axis.line + dy));
            self.painter.add(egui::Shape::convex_polygon(
                corners.to_vec(),
                palette.playhead,
                Stroke::NONE,
            ));
        }
        for (place, look) in self.looks.iter().enumerate() {
            let centre = pos2(self.column(place).center(), self.axis.line);
            let fill = if is_lit(place) {
                palette.strong.gamma_multiply(0.8)
            } else {
                palette.control.gamma_multiply(0.85)
            };
            look.paint(&self.painter, centre, self.rail_width * 1.08, fill, Stroke::new(1.5, edge));
        }
    }

    /// A strip along the edge where notes leave, with the name of each rail's key.
    pub fn paint_keys(&self, key_name: impl Fn(usize) -> String) {
        let palette = self.scene.palette;
        let y =
            if self.axis.scale > 0.0 { self.area.top() + 8.0 } else { self.area.bottom() - 8.0 };
        self.painter.rect_filled(
            Rect::from_x_y_ranges(self.across.expand(1.0), y - 8.0..=y + 8.0),
            0.0,
            palette.panel,
        );
        for place in 0..self.rails.len() {
            self.painter.text(
                pos2(self.column(place).center(), y),
                Align2::CENTER_CENTER,
                key_name(place),
                theme::small(),
                palette.text,
            );
        }
    }
}

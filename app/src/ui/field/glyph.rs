//! The shapes of notes. Each type has its own, so that none is told by colour alone.

use beatloom_formats::model::{ChartView, Game, Note};
use egui::emath::Rot2;
use egui::{Color32, Painter, Pos2, Rangef, Rect, Shape, Stroke, Vec2, pos2, vec2};

/// How one rail draws its notes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Look {
    /// Turned clockwise from pointing up, in eighths of a turn.
    Arrow(u8),
    /// The middle panel of a pump pad.
    Centre,
    Bar,
}

const LEFT: Look = Look::Arrow(6);
const DOWN: Look = Look::Arrow(4);
const UP: Look = Look::Arrow(0);
const RIGHT: Look = Look::Arrow(2);
const UP_LEFT: Look = Look::Arrow(7);
const UP_RIGHT: Look = Look::Arrow(1);
const DANCE: [Look; 4] = [LEFT, DOWN, UP, RIGHT];
const PUMP: [Look; 5] = [Look::Arrow(5), UP_LEFT, Look::Centre, UP_RIGHT, Look::Arrow(3)];

impl Look {
    pub fn of_rails(chart: ChartView<'_>, count: usize) -> Vec<Self> {
        let game = chart.details().game;
        let name = match &game {
            Some(Game::Steps(name)) => name.as_str(),
            None if count == 4 => "dance-single",
            _ => "",
        };
        let (pad, first): (&[Self], usize) = match name {
            "dance-solo" => (&[LEFT, UP_LEFT, DOWN, UP, UP_RIGHT, RIGHT], 0),
            "dance-threepanel" => (&[UP_LEFT, DOWN, UP_RIGHT], 0),
            "pump-halfdouble" => (&PUMP, 2),
            _ if name.starts_with("dance-") => (&DANCE, 0),
            _ if name.starts_with("pump-") => (&PUMP, 0),
            _ => (&[Self::Bar], 0),
        };
        pad.iter().copied().cycle().skip(first).take(count).collect()
    }

    /// The room that a head takes in a rail `width` wide.
    pub fn size(self, width: f32) -> Vec2 {
        match self {
            Self::Bar => vec2(width - 4.0, (width * 0.3).clamp(9.0, 16.0)),
            _ => Vec2::splat(width * 0.8),
        }
    }

    /// Its edge. Every corner can be seen from the middle, so it can be filled from there.
    fn outline(self, centre: Pos2, width: f32) -> Vec<Pos2> {
        const ARROW: [[f32; 2]; 7] = [
            [0.0, -1.0],
            [0.95, 0.05],
            [0.36, 0.05],
            [0.36, 0.95],
            [-0.36, 0.95],
            [-0.36, 0.05],
            [-0.95, 0.05],
        ];
        const CENTRE: [[f32; 2]; 8] = [
            [-0.4, -0.8],
            [0.4, -0.8],
            [0.8, -0.4],
            [0.8, 0.4],
            [0.4, 0.8],
            [-0.4, 0.8],
            [-0.8, 0.4],
            [-0.8, -0.4],
        ];
        let (corners, eighths): (&[[f32; 2]], u8) = match self {
            Self::Arrow(eighths) => (&ARROW, eighths),
            Self::Centre => (&CENTRE, 0),
            Self::Bar => (&[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]], 0),
        };
        let turn = Rot2::from_angle(f32::from(eighths) * std::f32::consts::FRAC_PI_4);
        corners
            .iter()
            .map(|corner| centre + turn * Vec2::from(*corner) * self.size(width) / 2.0)
            .collect()
    }

    pub fn paint(self, painter: &Painter, centre: Pos2, width: f32, fill: Color32, edge: Stroke) {
        let outline = self.outline(centre, width);
        let mut mesh = egui::Mesh::default();
        let corners = outline.len() as u32;
        for point in outline.iter().chain([&centre]) {
            mesh.colored_vertex(*point, fill);
        }
        for corner in 0..corners {
            mesh.add_triangle(corners, corner, (corner + 1) % corners);
        }
        painter.add(mesh);
        painter.add(Shape::closed_line(outline, edge));
    }
}

/// One note, ready to be drawn.
pub struct Glyph<'a> {
    pub kind: &'a str,
    pub look: Look,
    pub head: Pos2,
    /// The height at which a long note ends.
    pub end: Option<f32>,
    pub width: f32,
    pub colour: Color32,
    pub edge: Stroke,
}

impl Glyph<'_> {
    pub fn head_rect(&self) -> Rect {
        Rect::from_center_size(self.head, self.look.size(self.width))
    }

    pub fn body_rect(&self) -> Option<Rect> {
        let reach = self.width * 0.24;
        self.end.map(|end| {
            Rect::from_two_pos(
                pos2(self.head.x - reach, self.head.y),
                pos2(self.head.x + reach, end),
            )
        })
    }

    pub fn paint(&self, painter: &Painter) {
        self.paint_body(painter);
        match self.kind {
            Note::MINE => self.paint_mine(painter),
            Note::LIFT => {
                self.look.paint(
                    painter,
                    self.head,
                    self.width,
                    Color32::TRANSPARENT,
                    Stroke::new(self.edge.width + 3.5, self.edge.color),
                );
                self.look.paint(
                    painter,
                    self.head,
                    self.width,
                    Color32::TRANSPARENT,
                    Stroke::new(3.0, self.colour),
                );
            }
            _ => self.look.paint(painter, self.head, self.width, self.colour, self.edge),
        }
    }

    fn paint_body(&self, painter: &Painter) {
        let Some((body, end)) = self.body_rect().zip(self.end) else { return };
        let shown = body.intersect(painter.clip_rect().expand(24.0));
        if self.kind == Note::ROLL {
            const TOOTH: f32 = 9.0;
            let teeth = ((shown.top() - body.top()) / TOOTH) as i32
                ..=((shown.bottom() - body.top()) / TOOTH).ceil() as i32;
            let corner = |tooth: i32| {
                pos2(
                    if tooth % 2 == 0 { body.left() } else { body.right() },
                    (body.top() + tooth as f32 * TOOTH).min(body.bottom()),
                )
            };
            painter.add(Shape::line(teeth.map(corner).collect(), Stroke::new(3.0, self.colour)));
        } else {
            painter.rect_filled(shown, 0.0, self.colour.gamma_multiply(0.6));
        }
        painter.hline(
            Rangef::point(self.head.x).expand(self.width * 0.3),
            end,
            Stroke::new(4.0, self.colour),
        );
    }

    fn paint_mine(&self, painter: &Painter) {
        let radius = (self.width * 0.22).max(4.0);
        for eighths in 0..4_u8 {
            let spike =
                Vec2::angled(f32::from(eighths) * std::f32::consts::FRAC_PI_4) * radius * 1.5;
            painter.line_segment(
                [self.head - spike, self.head + spike],
                Stroke::new(2.5, self.colour),
            );
        }
        painter.circle(self.head, radius, self.colour, self.edge);
        painter.circle_filled(
            self.head,
            radius * 0.45,
            crate::ui::theme::Palette::of(painter.ctx()).error,
        );
    }
}

//! Drawn icons: the default fonts have no transport symbols.

use egui::{
    Button, Color32, IconData, Painter, Pos2, Rect, Response, Shape, Stroke, Ui, pos2, vec2,
};

use crate::ui::theme::Palette;

#[derive(Clone, Copy)]
pub enum Icon {
    Start,
    Play,
    Pause,
    Loop,
    Metronome,
    Plus,
    Cross,
    Open,
    Closed,
    Locked,
    Unlocked,
}

impl Icon {
    /// Draws inside a square of 12 points around `centre`.
    pub fn paint(self, painter: &Painter, centre: Pos2, colour: Color32) {
        let points = |list: &[(f32, f32)]| {
            list.iter().map(|(x, y)| centre + vec2(*x, *y)).collect::<Vec<_>>()
        };
        let solid = |list: &[(f32, f32)]| {
            _ = painter.add(Shape::convex_polygon(points(list), colour, Stroke::NONE))
        };
        let line = |list: &[(f32, f32)]| _ = painter.line(points(list), Stroke::new(1.4, colour));
        let bar = |left: f32, right: f32| {
            solid(&[(left, -5.5), (right, -5.5), (right, 5.5), (left, 5.5)])
        };
        match self {
            Self::Play => solid(&[(-4.0, -6.0), (6.0, 0.0), (-4.0, 6.0)]),
            Self::Pause => {
                bar(-4.5, -1.5);
                bar(1.5, 4.5);
            }
            Self::Start => {
                bar(-5.5, -3.5);
                solid(&[(5.0, -5.5), (5.0, 5.5), (-3.5, 0.0)]);
            }
            Self::Loop => {
                for turn in [1.0, -1.0] {
                    let turned = |list: [(f32, f32); 3]| list.map(|(x, y)| (x * turn, y * turn));
                    line(&turned([(-6.0, 1.0), (-6.0, -3.5), (3.0, -3.5)]));
                    solid(&turned([(2.0, -6.5), (6.5, -3.5), (2.0, -0.5)]));
                }
            }
            Self::Metronome => {
                line(&[(-1.5, -6.0), (1.5, -6.0), (5.0, 5.5), (-5.0, 5.5), (-1.5, -6.0)]);
                line(&[(0.0, 3.0), (5.5, -4.5)]);
            }
            Self::Plus => {
                line(&[(-4.0, 0.0), (4.0, 0.0)]);
                line(&[(0.0, -4.0), (0.0, 4.0)]);
            }
            Self::Cross => {
                line(&[(-3.5, -3.5), (3.5, 3.5)]);
                line(&[(3.5, -3.5), (-3.5, 3.5)]);
            }
            Self::Locked | Self::Unlocked => {
                solid(&[(-4.5, -1.0), (4.5, -1.0), (4.5, 5.5), (-4.5, 5.5)]);
                let shackle = [
                    (-2.7, -1.0),
                    (-2.7, -4.0),
                    (-1.3, -5.5),
                    (1.3, -5.5),
                    (2.7, -4.0),
                    (2.7, -1.0),
                ];
                line(&shackle[..if matches!(self, Self::Locked) { 6 } else { 5 }]);
            }
            Self::Open => solid(&[(-4.0, -2.0), (4.0, -2.0), (0.0, 3.0)]),
            Self::Closed => solid(&[(-2.0, -4.0), (3.0, 0.0), (-2.0, 4.0)]),
        }
    }
}

pub const ICON_BUTTON_WIDTH: f32 = 28.0;

pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str, on: bool) -> Response {
    let size = vec2(ICON_BUTTON_WIDTH, ui.spacing().interact_size.y);
    let response = ui.add(Button::new("").selected(on).min_size(size)).accessible_name(name);
    icon.paint(
        ui.painter(),
        response.rect.center(),
        ui.style().interact(&response).fg_stroke.color,
    );
    response
}

/// The logo's upright threads in a unit square: the middle of each, and half its height.
const THREADS: [(f32, f32); 5] =
    [(0.18, 0.14), (0.34, 0.3), (0.5, 0.4), (0.66, 0.24), (0.82, 0.12)];

/// Each rectangle of the logo in drawing order, with the deck whose colour it has.
fn logo() -> impl Iterator<Item = (Rect, usize)> {
    let upright =
        |(x, half): (f32, f32)| (Rect::from_center_size(pos2(x, 0.5), vec2(0.1, 2.0 * half)), 0);
    let weft = (Rect::from_center_size(pos2(0.5, 0.5), vec2(0.9, 0.1)), 1);
    THREADS
        .into_iter()
        .skip(1)
        .step_by(2)
        .map(upright)
        .chain([weft])
        .chain(THREADS.into_iter().step_by(2).map(upright))
}

pub fn paint_logo(painter: &Painter, area: Rect, palette: &Palette) {
    for (part, deck) in logo() {
        let rect = Rect::from_min_max(
            area.lerp_inside(part.min.to_vec2()),
            area.lerp_inside(part.max.to_vec2()),
        );
        painter.rect_filled(rect, area.width() * 0.05, palette.deck(deck));
    }
}

pub fn window_icon() -> IconData {
    const SIZE: u32 = 100;
    let palette = Palette::dark();
    let pixel = |index: u32| {
        let place = pos2((index % SIZE) as f32 + 0.5, (index / SIZE) as f32 + 0.5) / SIZE as f32;
        logo()
            .filter(|(part, _)| part.contains(place))
            .last()
            .map_or(palette.canvas, |(_, deck)| palette.deck(deck))
            .to_array()
    };
    IconData { rgba: (0..SIZE * SIZE).flat_map(pixel).collect(), width: SIZE, height: SIZE }
}

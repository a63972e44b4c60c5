//! Where a game's panels lie.

use beatloom_formats::model::{ChartView, Game};

/// In panels, from the pad's back left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

impl Point {
    pub fn distance(self, other: Self) -> f32 {
        (self.x - other.x).hypot(self.y - other.y)
    }

    pub(super) fn halfway_to(self, other: Self) -> Self {
        Self { x: (self.x + other.x) / 2.0, y: (self.y + other.y) / 2.0 }
    }
}

const DANCE: [[u8; 2]; 4] = [[0, 1], [1, 0], [1, 2], [2, 1]];
const SOLO: [[u8; 2]; 6] = [[0, 1], [0, 2], [1, 0], [1, 2], [2, 2], [2, 1]];
const PUMP: [[u8; 2]; 5] = [[0, 0], [0, 2], [1, 1], [2, 2], [2, 0]];

/// The steps type that the chart is exported as. `None` for a key game.
pub fn steps_type(chart: ChartView<'_>) -> Option<String> {
    match chart.details().game {
        Some(Game::Steps(name)) => Some(name),
        Some(_) => None,
        None => {
            let rails = chart.rails().len();
            let fitting = Game::steps_types().filter(|(_, columns)| *columns >= rails);
            fitting.min_by_key(|(_, columns)| *columns).map(|(name, _)| name.to_owned())
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pad {
    /// One for each rail.
    pub panels: Vec<Point>,
    has_footing: bool,
}

impl Pad {
    /// `None` for a game that is played with the hands, or whose pad is not known.
    pub fn of(chart: ChartView<'_>) -> Option<Self> {
        Self::named(&steps_type(chart)?).filter(|pad| pad.panels.len() == chart.rails().len())
    }

    pub fn named(steps_type: &str) -> Option<Self> {
        let name = steps_type.to_lowercase();
        let (one_pad, places): (&[[u8; 2]], _) = match name.as_str() {
            "dance-single" => (&DANCE, 0..4),
            "dance-double" => (&DANCE, 0..8),
            "dance-solo" => (&SOLO, 0..6),
            "pump-single" => (&PUMP, 0..5),
            "pump-halfdouble" => (&PUMP, 2..8),
            "pump-double" => (&PUMP, 0..10),
            _ => return None,
        };
        let panel = |place: usize| {
            let [x, y] = one_pad[place % one_pad.len()].map(f32::from);
            Point { x: x + 3.0 * (place / one_pad.len()) as f32, y }
        };
        let has_footing = ["dance-single", "dance-double"].contains(&name.as_str());
        Some(Self { panels: places.map(panel).collect(), has_footing })
    }

    /// Whether a game has an opinion on which foot takes each arrow.
    pub fn has_footing(&self) -> bool {
        self.has_footing
    }

    /// Left and Right, as against Up and Down.
    pub(super) fn is_a_side(&self, panel: usize) -> bool {
        self.panels[panel].y == 1.0
    }

    pub(super) fn can_bracket(&self, heel: usize, toe: usize) -> bool {
        heel != toe && self.panels[heel].distance(self.panels[toe]) < 1.5
    }

    /// The panel across the pad from left to right.
    pub fn across(&self, panel: usize) -> usize {
        let xs = self.panels.iter().map(|point| point.x);
        let width = xs.clone().fold(f32::MAX, f32::min) + xs.fold(0.0, f32::max);
        let own = self.panels[panel];
        self.panel_at(Point { x: width - own.x, ..own }).unwrap_or(panel)
    }

    /// The panel across the pad from front to back.
    pub fn opposite(&self, panel: usize) -> usize {
        let own = self.panels[panel];
        self.panel_at(Point { y: 2.0 - own.y, ..own }).unwrap_or(panel)
    }

    fn panel_at(&self, point: Point) -> Option<usize> {
        self.panels.iter().position(|own| *own == point)
    }
}

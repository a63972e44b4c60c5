//! How far from its note a hit may be in each game.

use beatloom_formats::model::{ChartView, Game, Milliseconds};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Judgement {
    Itg,
    Osu,
}

#[derive(Clone, Copy, Debug)]
pub struct Grade {
    pub name: &'static str,
    pub widest: Milliseconds,
}

/// From the best.
pub type Grades = [Grade; 5];

impl Judgement {
    pub fn of(chart: ChartView<'_>) -> Self {
        if chart.details().game == Some(Game::Keys) { Self::Osu } else { Self::Itg }
    }

    /// Only osu! has an overall difficulty.
    pub fn grades(self, overall_difficulty: f64) -> Grades {
        let tighter = 3.0 * overall_difficulty;
        let windows = match self {
            Self::Itg => [
                ("Fantastic", 23.0),
                ("Excellent", 44.5),
                ("Great", 103.5),
                ("Decent", 136.5),
                ("Way off", 181.5),
            ],
            Self::Osu => [
                ("Perfect", 16.0),
                ("Great", 64.0 - tighter),
                ("Good", 97.0 - tighter),
                ("OK", 127.0 - tighter),
                ("Meh", 151.0 - tighter),
            ],
        };
        windows.map(|(name, widest)| Grade { name, widest: Milliseconds(widest) })
    }
}

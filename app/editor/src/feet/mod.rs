//! Which foot takes each arrow of a pad chart, and what a player would call each step.

mod cost;
mod pad;
mod rows;
mod search;
mod stance;
mod tech;

use beatloom_formats::model::{ChartView, Foot, Id, NoteBeat};

pub use pad::{Pad, Point, steps_type};
pub use rows::{Row, Step, rows_of};
pub use stance::{Placed, Stance};
pub use tech::{Tech, TechCounts};

/// A row with the feet that play it.
#[derive(Clone, Debug)]
pub struct Footed {
    pub row: Row,
    /// Where the feet are once they have played it.
    pub stance: Stance,
    pub tech: Vec<Tech>,
}

impl Footed {
    pub fn foot_on(&self, panel: usize) -> Foot {
        // Of more notes than two feet can reach, the rest go by their side of the row.
        let is_leftmost = self.row.steps.first().is_some_and(|step| step.panel == panel);
        self.stance.foot_on(panel).unwrap_or(if is_leftmost { Foot::Left } else { Foot::Right })
    }

    pub fn is_awkward(&self) -> bool {
        self.tech.iter().any(|tech| tech.is_awkward())
    }
}

#[derive(Clone, Debug)]
pub struct Footing {
    pub pad: Pad,
    /// By time.
    pub rows: Vec<Footed>,
}

impl Footing {
    /// `None` for a chart that is not for a dance pad.
    pub fn of(chart: ChartView<'_>) -> Option<Self> {
        let pad = Pad::of(chart).filter(Pad::has_footing)?;
        Some(Self::of_rows(pad, rows_of(chart)))
    }

    pub fn of_rows(pad: Pad, rows: Vec<Row>) -> Self {
        let stances = search::cheapest_path(&pad, &rows);
        let footed = |(row, stance)| Footed { row, stance, tech: Vec::new() };
        let mut rows: Vec<Footed> = rows.into_iter().zip(stances).map(footed).collect();
        for place in 1..rows.len() {
            rows[place].tech = tech::of_last(&pad, &rows[..=place]);
        }
        Self { pad, rows }
    }

    /// The rows from `from` to `to`, both included.
    pub fn between(&self, from: NoteBeat, to: NoteBeat) -> &[Footed] {
        let first = self.rows.partition_point(|footed| footed.row.beat < from);
        &self.rows[first..self.rows.partition_point(|footed| footed.row.beat <= to).max(first)]
    }

    /// Of the rows that have a note which is wanted.
    pub fn counts(&self, is_wanted: impl Fn(Id) -> bool) -> TechCounts {
        let mut counts = TechCounts::default();
        for footed in &self.rows {
            if footed.row.steps.iter().any(|step| step.id.is_none_or(&is_wanted)) {
                for tech in footed.tech.iter() {
                    counts.add(*tech);
                }
            }
        }
        counts
    }

    /// An L or an R for each tap, hold and roll, by time and then by rail.
    pub fn letters(&self) -> String {
        let mut letters = String::new();
        for footed in &self.rows {
            for step in footed.row.steps.iter().filter(|step| !step.is_a_lift) {
                letters.push(footed.foot_on(step.panel).letter());
            }
        }
        letters
    }
}

//! Where both feet are, and the ways to put them on a row.

use beatloom_formats::model::Foot;

use super::{Pad, Point, Row};

pub(super) const FEET: [Foot; 2] = [Foot::Left, Foot::Right];

/// The panels under one foot. With neither it is in the air, since the other has taken its place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placed {
    pub heel: Option<u8>,
    /// Only in a bracket.
    pub toe: Option<u8>,
}

impl Placed {
    pub fn panels(self) -> impl Iterator<Item = usize> {
        self.heel.into_iter().chain(self.toe).map(usize::from)
    }

    pub(super) fn covers(self, panel: usize) -> bool {
        self.panels().any(|own| own == panel)
    }

    pub(super) fn is_a_bracket(self) -> bool {
        self.heel.is_some() && self.toe.is_some()
    }

    pub(super) fn only(self, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept = |panel: Option<u8>| panel.filter(|panel| is_kept(usize::from(*panel)));
        Self { heel: kept(self.heel), toe: kept(self.toe) }
    }

    pub fn centre(self, pad: &Pad) -> Option<Point> {
        self.panels().map(|panel| pad.panels[panel]).reduce(Point::halfway_to)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stance {
    /// The left and the right foot.
    resting: [Placed; 2],
    /// The part of that which the row asks for: its notes, and its holds.
    pressing: [Placed; 2],
    /// The part of that which has come down on this row.
    landing: [Placed; 2],
}

impl Stance {
    pub fn resting(&self, foot: Foot) -> Placed {
        self.resting[foot as usize]
    }

    pub fn pressing(&self, foot: Foot) -> Placed {
        self.pressing[foot as usize]
    }

    pub(super) fn landing(&self, foot: Foot) -> Placed {
        self.landing[foot as usize]
    }

    /// The notes of `row` that the foot hits.
    pub(super) fn hitting(&self, foot: Foot, row: &Row) -> Placed {
        self.pressing(foot).only(|panel| row.hits(panel))
    }

    pub(super) fn foot_on(&self, panel: usize) -> Option<Foot> {
        FEET.into_iter().find(|foot| self.resting(*foot).covers(panel))
    }

    /// After the feet have been put on `row` as in `pressing`.
    pub(super) fn then(&self, row: &Row, pressing: [Placed; 2]) -> Self {
        let mut next = Self { pressing, ..Self::default() };
        let is_taken = |panel: usize| pressing.iter().any(|placed| placed.covers(panel));
        for (side, now) in pressing.into_iter().enumerate() {
            let before = self.resting[side];
            let lands = |new: Option<u8>, old| {
                new.filter(|panel| new != old || !row.holds(usize::from(*panel)))
            };
            let landing =
                Placed { heel: lands(now.heel, before.heel), toe: lands(now.toe, before.toe) };
            // A heel that moves takes its toe along.
            let left_behind = if landing.heel.is_some() {
                Placed::default()
            } else {
                before.only(|panel| !is_taken(panel))
            };
            next.landing[side] = landing;
            next.resting[side] =
                Placed { heel: now.heel.or(left_behind.heel), toe: now.toe.or(left_behind.toe) };
        }
        next
    }

    /// Whether the left foot is further right than the right one. Then, whether it is also in front.
    pub(super) fn turned_about(&self, pad: &Pad) -> Option<std::cmp::Ordering> {
        let [left, right] = FEET.map(|foot| self.resting(foot).centre(pad));
        let (left, right) = left.zip(right)?;
        (right.x < left.x).then(|| left.y.total_cmp(&right.y))
    }
}

/// Every way to cover the row. What cannot be done is given up: first the author's choice of feet,
/// then the holds, and then the notes in the middle.
pub(super) fn ways_to_play(pad: &Pad, row: &Row) -> Vec<[Placed; 2]> {
    let hit: Vec<usize> = row.steps.iter().map(|step| step.panel).collect();
    let mut all: Vec<usize> = row.held.iter().map(|step| step.panel).chain(hit.clone()).collect();
    all.sort_unstable();
    let outermost = Vec::from_iter(hit.first().into_iter().chain(hit.last()).copied());
    let mut ways = [all, hit, outermost].into_iter().map(|panels| ways_to_cover(pad, &panels));
    let ways = ways.find(|ways| !ways.is_empty()).unwrap_or_default();
    let is_as_fixed = |way: &&[Placed; 2]| {
        row.steps
            .iter()
            .all(|step| step.fixed.is_none_or(|foot| way[foot as usize].covers(step.panel)))
    };
    let as_fixed: Vec<_> = ways.iter().filter(is_as_fixed).copied().collect();
    if as_fixed.is_empty() { ways } else { as_fixed }
}

fn ways_to_cover(pad: &Pad, panels: &[usize]) -> Vec<[Placed; 2]> {
    let mut ways = vec![[Placed::default(); 2]];
    for panel in panels.iter().map(|panel| Some(*panel as u8)) {
        let mut longer = Vec::new();
        for way in ways {
            for side in 0..2 {
                for placed in
                    [Placed { heel: panel, ..way[side] }, Placed { toe: panel, ..way[side] }]
                {
                    if placed.panels().count() > way[side].panels().count() {
                        let mut next = way;
                        next[side] = placed;
                        longer.push(next);
                    }
                }
            }
        }
        ways = longer;
    }
    let is_possible = |placed: &Placed| match (placed.heel, placed.toe) {
        (Some(heel), Some(toe)) => pad.can_bracket(heel.into(), toe.into()),
        (heel, toe) => heel.is_some() || toe.is_none(),
    };
    ways.retain(|way| way.iter().all(is_possible));
    ways
}

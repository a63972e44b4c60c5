//! How much a player would dislike one move. Only the proportions mean anything.

use std::cmp::Ordering;

use beatloom_formats::model::Foot;

use super::stance::FEET;
use super::{Pad, Point, Row, Stance};

const TWISTED_FOOT: f32 = 100_000.0;
const ON_A_MINE: f32 = 10_000.0;
const SPIN: f32 = 1000.0;
const DOUBLESTEP: f32 = 850.0;
const JACK_BESIDE_A_MINE: f32 = 500.0;
const TAP_WITH_A_HOLDING_FOOT: f32 = 400.0;
const SLOW_FOOTSWITCH: f32 = 325.0;
const SLOW_BRACKET: f32 = 300.0;
const FACING_BACKWARDS: f32 = 200.0;
const SIDESWITCH: f32 = 130.0;
const HOLD_SWITCH: f32 = 55.0;
const FAST_JACK: f32 = 30.0;
const BRACKET_JACK: f32 = 20.0;
/// For one panel a second.
const SPEED: f32 = 6.0;

/// From the stance on one row to that on the next.
pub(super) struct Move<'a> {
    pub pad: &'a Pad,
    pub row_before: Option<&'a Row>,
    pub row: &'a Row,
    pub from: &'a Stance,
    pub to: &'a Stance,
}

impl Move<'_> {
    pub fn cost(&self) -> f32 {
        let seconds = self.row_before.map_or(1.0, |before| self.row.time.0 - before.time.0);
        let seconds = seconds.max(1e-3) as f32;
        let mut cost = self.posture() + self.switches(seconds) + self.repeats(seconds);
        for foot in FEET {
            cost += self.travel(foot, seconds) + self.holding(foot, seconds);
        }
        if self.row.mines.iter().any(|panel| self.to.foot_on(*panel).is_some()) {
            cost += ON_A_MINE;
        }
        cost
    }

    fn point(&self, panel: u8) -> Point {
        self.pad.panels[usize::from(panel)]
    }

    fn lands(&self, foot: Foot) -> bool {
        self.to.landing(foot).panels().next().is_some()
    }

    fn has_just_stepped(&self, foot: Foot) -> bool {
        self.row_before.is_some_and(|row| self.from.hitting(foot, row).panels().next().is_some())
    }

    fn follows_a_jump(&self) -> bool {
        FEET.into_iter().all(|foot| self.has_just_stepped(foot))
    }

    fn is_a_jack(&self, foot: Foot) -> bool {
        let (before, now) = (self.from.resting(foot), self.to.hitting(foot, self.row));
        let is_again = |new: Option<u8>, old| new.is_some() && new == old;
        (is_again(now.heel, before.heel) || is_again(now.toe, before.toe))
            && self.has_just_stepped(foot)
            && !self.follows_a_jump()
    }

    /// One foot that plays two rows running, or two notes at once.
    fn repeats(&self, seconds: f32) -> f32 {
        let mut cost = 0.0;
        if self.row.has_a_hint && FEET.into_iter().any(|foot| self.is_a_jack(foot)) {
            cost += JACK_BESIDE_A_MINE;
        }
        let foot = match FEET.map(|foot| self.lands(foot)) {
            [true, false] => Foot::Left,
            [false, true] => Foot::Right,
            _ => return cost,
        };
        if self.row.steps.len() > 1 {
            cost += SLOW_BRACKET * (seconds - 0.15).max(0.0);
        }
        let is_free = self.row.held.is_empty();
        if self.is_a_jack(foot) {
            if seconds < 0.1 {
                cost += FAST_JACK * (1.0 / (0.1 - seconds).max(1e-3) - 10.0);
            }
            if is_free && self.to.landing(foot).is_a_bracket() {
                cost += BRACKET_JACK;
            }
        } else if is_free && self.has_just_stepped(foot) && !self.follows_a_jump() {
            let was_holding =
                |before: &Row| before.held.iter().any(|hold| hold.end > Some(before.beat));
            if !self.row_before.is_some_and(was_holding) {
                cost += DOUBLESTEP;
            }
        }
        cost
    }

    /// A foot that takes the panel which the other is on.
    fn switches(&self, seconds: f32) -> f32 {
        let (mut cost, mut switches_feet) = (0.0, false);
        for foot in FEET {
            let other = self.from.resting(foot.other());
            for panel in self.to.pressing(foot).panels().filter(|panel| other.covers(*panel)) {
                switches_feet = true;
                if self.pad.is_a_side(panel) && !self.lands(foot.other()) {
                    cost += SIDESWITCH;
                }
            }
        }
        if switches_feet && !self.row.has_a_hint && (0.2..0.4).contains(&seconds) {
            cost += SLOW_FOOTSWITCH * (seconds - 0.2) / seconds;
        }
        cost
    }

    fn holding(&self, foot: Foot, seconds: f32) -> f32 {
        let (before, now) = (self.from.resting(foot), self.to.pressing(foot));
        let mut cost = 0.0;
        for (new, old) in [(now.heel, before.heel), (now.toe, before.toe)] {
            let is_taken_over =
                |panel: &u8| self.row.holds((*panel).into()) && !before.covers((*panel).into());
            if let Some(new) = new.filter(is_taken_over) {
                cost +=
                    HOLD_SWITCH * old.map_or(1.0, |old| self.point(old).distance(self.point(new)));
            }
        }
        if now.is_a_bracket() && now.panels().filter(|panel| self.row.holds(*panel)).count() == 1 {
            let has_just_landed = self.from.landing(foot).panels().next().is_some();
            cost += TAP_WITH_A_HOLDING_FOOT * if has_just_landed { 1.0 / seconds } else { 1.0 };
        }
        cost
    }

    fn travel(&self, foot: Foot, seconds: f32) -> f32 {
        let (before, now) = (self.from.resting(foot), self.to.landing(foot));
        let pressing = self.to.pressing(foot);
        let mut panels = 0.0;
        for (new, old) in [(now.heel, before.heel), (now.toe, before.toe)] {
            let Some((new, old)) = new.zip(old) else { continue };
            // Into a bracket a foot only turns.
            let share = if !pressing.is_a_bracket() {
                1.0
            } else if pressing.covers(old.into()) {
                0.0
            } else {
                0.2
            };
            panels += share * self.point(old).distance(self.point(new));
        }
        SPEED * panels / seconds
    }

    fn posture(&self) -> f32 {
        // From 0 for a line that leans no way back, to 1 for one that points straight back.
        let backwardness = |from: Option<u8>, to: Option<u8>, along: fn(Point) -> f32| {
            let Some((from, to)) = from.zip(to).filter(|(from, to)| from != to) else { return 0.0 };
            let (from, to) = (self.point(from), self.point(to));
            let back = along(from) - along(to);
            if back > 0.0 { (back / from.distance(to)).powi(7) } else { 0.0 }
        };
        let [left, right] = FEET.map(|foot| self.to.resting(foot));
        let toes = [left, right].map(|placed| placed.toe.or(placed.heel));
        let mut cost = FACING_BACKWARDS
            * (backwardness(left.heel, right.heel, |point| point.x)
                + backwardness(toes[0], toes[1], |point| point.x)
                + backwardness(left.heel, left.toe, |point| point.y)
                + backwardness(right.heel, right.toe, |point| point.y));

        let pressing = FEET.map(|foot| self.to.pressing(foot));
        let is_crossed = match pressing.map(|placed| placed.centre(self.pad)) {
            [Some(left), Some(right)] => right.x < left.x,
            _ => false,
        };
        let points_back =
            |placed: super::Placed| backwardness(placed.heel, placed.toe, |point| point.y) > 0.0;
        if !is_crossed && pressing.into_iter().any(points_back) {
            cost += TWISTED_FOOT;
        }
        if is_a_spin(self.pad, self.from, self.to) {
            cost += SPIN;
        }
        cost
    }
}

/// Crossed over one way and then the other, the player has had their back to the screen.
pub(super) fn is_a_spin(pad: &Pad, from: &Stance, to: &Stance) -> bool {
    let Some(now) = to.turned_about(pad).filter(|side| *side != Ordering::Equal) else {
        return false;
    };
    from.turned_about(pad) == Some(now.reverse())
}

//! The kinds of step that ITGmania counts, by its own limits.

use beatloom_formats::model::{Foot, Seconds};
use serde::Serialize;

use super::stance::FEET;
use super::{Footed, Pad};

const SLOWEST_JACK: Seconds = Seconds(0.176);
const SLOWEST_DOUBLESTEP: Seconds = Seconds(0.235);
const SLOWEST_SWITCH: Seconds = Seconds(0.3);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tech {
    Crossover,
    Footswitch,
    Sideswitch,
    Jack,
    Bracket,
    Doublestep,
    Spin,
}

impl Tech {
    /// Whether an author would rarely mean it.
    pub fn is_awkward(self) -> bool {
        matches!(self, Self::Doublestep | Self::Spin)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Crossover => "Crossover",
            Self::Footswitch => "Footswitch",
            Self::Sideswitch => "Sideswitch",
            Self::Jack => "Jack",
            Self::Bracket => "Bracket",
            Self::Doublestep => "Doublestep",
            Self::Spin => "Spin",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct TechCounts {
    pub crossovers: usize,
    pub footswitches: usize,
    pub sideswitches: usize,
    pub jacks: usize,
    pub brackets: usize,
    pub doublesteps: usize,
    /// The game has no count of them.
    #[serde(skip)]
    pub spins: usize,
}

impl TechCounts {
    pub(super) fn add(&mut self, tech: Tech) {
        *match tech {
            Tech::Crossover => &mut self.crossovers,
            Tech::Footswitch => &mut self.footswitches,
            Tech::Sideswitch => &mut self.sideswitches,
            Tech::Jack => &mut self.jacks,
            Tech::Bracket => &mut self.brackets,
            Tech::Doublestep => &mut self.doublesteps,
            Tech::Spin => &mut self.spins,
        } += 1;
    }
}

/// What the last of `rows` is, given those before it.
pub(super) fn of_last(pad: &Pad, rows: &[Footed]) -> Vec<Tech> {
    let [earlier @ .., before, now] = rows else { return Vec::new() };
    let hit = |footed: &Footed, foot: Foot| footed.stance.hitting(foot, &footed.row);
    let apart = Seconds(now.row.time.0 - before.row.time.0);
    let are_single = before.row.steps.len() == 1 && now.row.steps.len() == 1;
    let mut found = Vec::new();
    for foot in FEET {
        let (old, new) = (hit(before, foot), hit(now, foot));
        let parts = [old.heel.zip(new.heel), old.toe.zip(new.toe)];
        if are_single {
            for (old, new) in parts.into_iter().flatten() {
                if old == new && apart < SLOWEST_JACK {
                    found.push(Tech::Jack);
                } else if old != new && apart < SLOWEST_DOUBLESTEP {
                    found.push(Tech::Doublestep);
                }
            }
        }
        if new.is_a_bracket() {
            found.push(Tech::Bracket);
        }
        for panel in new.panels() {
            if hit(before, foot.other()).covers(panel) && apart < SLOWEST_SWITCH {
                found.push(if pad.is_a_side(panel) { Tech::Sideswitch } else { Tech::Footswitch });
            }
        }
        let other = hit(before, foot.other());
        let is_beyond = new.centre(pad).zip(other.centre(pad)).is_some_and(|(own, other)| {
            if foot == Foot::Left { own.x > other.x } else { own.x < other.x }
        });
        let alternates = new.heel.is_some() && other.heel.is_some() && old.heel.is_none();
        let has_moved = earlier.last().is_none_or(|earlier| {
            hit(earlier, foot).heel.is_some_and(|panel| Some(panel) != new.heel)
        });
        if is_beyond && alternates && has_moved {
            found.push(Tech::Crossover);
        }
    }
    if super::cost::is_a_spin(pad, &before.stance, &now.stance) {
        found.push(Tech::Spin);
    }
    found
}

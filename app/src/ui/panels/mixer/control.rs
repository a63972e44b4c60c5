//! What each control of a deck's strip does to the lanes. Its position runs from 0 to 1.

use beatloom_formats::model::{Band, Clip, GainStage, Kind, Pass};

use crate::editor::ops::Control;
use crate::ui::scene::Scene;
use crate::ui::tools::line_of;

/// How much of each filter's lane the knob covers: down to 80 Hz, and up to 5 kHz.
const FILTER_TRAVEL: f64 = 0.8;
/// A knob this near to its rest is at rest.
const DETENT: f64 = 0.015;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum StripControl {
    Fader,
    Eq(Band),
    /// A low-pass to the left of its middle, and a high-pass to the right.
    Filter,
}

impl StripControl {
    pub const KNOBS: [Self; 4] =
        [Self::Eq(Band::Low), Self::Eq(Band::Mid), Self::Eq(Band::High), Self::Filter];

    pub fn kinds(self) -> Vec<Kind> {
        match self {
            Self::Fader => vec![Kind::Volume(GainStage::Fader)],
            Self::Eq(band) => vec![Kind::Eq(band)],
            Self::Filter => vec![Kind::Filter(Pass::Low), Kind::Filter(Pass::High)],
        }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Filter { "Filter" } else { self.kinds()[0].name() }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Eq(Band::Low) => "Low",
            Self::Eq(Band::Mid) => "Mid",
            Self::Eq(Band::High) => "High",
            other => other.name(),
        }
    }

    pub fn rest(self) -> f64 {
        let parameter = if self != Self::Filter { self.kinds()[0].info().curve } else { None };
        parameter.map_or(0.5, |parameter| parameter.normalise(parameter.default))
    }

    pub fn detented(self, position: f64) -> f64 {
        if (position - self.rest()).abs() < DETENT { self.rest() } else { position }
    }

    /// For each of its [`kinds`](Self::kinds).
    pub fn levels(self, position: f64) -> Vec<f64> {
        let turn = (2.0 * position - 1.0) * FILTER_TRAVEL;
        if self == Self::Filter { vec![1.0 + turn.min(0.0), turn.max(0.0)] } else { vec![position] }
    }

    /// Where the clip's lanes put it at `beats`.
    pub fn position_in(self, scene: Scene<'_>, clip: &Clip, beats: f64) -> f64 {
        let level = |kind| {
            line_of(scene, Control { deck: clip.deck, kind })
                .map_or(0.0, |line| line.level_at(beats, &scene.arrangement().tempo))
        };
        match self.kinds().into_iter().map(level).collect::<Vec<_>>()[..] {
            [low, high] => {
                0.5 + if 1.0 - low > high { low - 1.0 } else { high } / FILTER_TRAVEL / 2.0
            }
            [level] => level,
            _ => self.rest(),
        }
        .clamp(0.0, 1.0)
    }

    pub fn reading(self, position: f64) -> String {
        let position = self.detented(position);
        if self == Self::Filter && position == self.rest() {
            return "Off".to_owned();
        }
        let index = usize::from(self == Self::Filter && position > self.rest());
        let parameter = self.kinds()[index].info().curve;
        parameter
            .map(|parameter| parameter.show(parameter.denormalise(self.levels(position)[index])))
            .unwrap_or_default()
    }
}

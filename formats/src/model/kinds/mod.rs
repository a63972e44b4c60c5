//! What each kind of mix row is called, takes and starts with.

mod parameter;
mod table;

pub use parameter::{Parameter, Unit};

use super::{
    Action, Band, Beat, Bpm, Curve, Dialect, Effect, GainStage, Interpolation, POINTS, Pass,
};

/// A row type together with its detail. Effects are declared, and sort, in the order they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Load,
    Unload,
    Tempo,
    Pause,
    Cue,
    Spin,
    Scratch,
    Reverse,
    Pitch,
    Eq(Band),
    Robot,
    Distortion,
    Echo,
    Filter(Pass),
    Flanger,
    OscFilter(Pass),
    Panner,
    Phaser,
    Trance,
    Roll,
    Volume(GainStage),
    Compressor,
}

/// How menus and the manual group the kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Clips and tempo, which are not inserted on a clip.
    Structure,
    Level,
    Tone,
    Effect,
    Deck,
}

impl Family {
    /// Those whose rows can be added to a clip.
    pub const ON_A_CLIP: [Self; 4] = [Self::Level, Self::Tone, Self::Effect, Self::Deck];

    /// For the user.
    pub fn name(self) -> &'static str {
        match self {
            Self::Structure => "Clips and tempo",
            Self::Level => "Level",
            Self::Tone => "EQ and filter",
            Self::Effect => "Effect",
            Self::Deck => "Deck move",
        }
    }
}

/// What all rows of one kind share.
#[derive(Clone, Copy, Debug)]
pub struct KindInfo {
    pub name: &'static str,
    pub summary: &'static str,
    pub family: Family,
    /// The length of a new row in beats. `None` for a row that is a point.
    pub beats: Option<i32>,
    /// What the curve drives. Its default is the value that leaves the sound as it is.
    pub curve: Option<Parameter>,
    pub parameters: &'static [Parameter],
    /// The first and last value of a new row's curve.
    sweep: (f64, f64),
}

impl Kind {
    /// In the order of the menus.
    pub const ALL: [Self; 27] = [
        Self::Load,
        Self::Unload,
        Self::Tempo,
        Self::Volume(GainStage::Fader),
        Self::Volume(GainStage::Trim),
        Self::Compressor,
        Self::Eq(Band::High),
        Self::Eq(Band::Mid),
        Self::Eq(Band::Low),
        Self::Filter(Pass::Low),
        Self::Filter(Pass::High),
        Self::OscFilter(Pass::Low),
        Self::OscFilter(Pass::High),
        Self::Echo,
        Self::Roll,
        Self::Trance,
        Self::Flanger,
        Self::Phaser,
        Self::Panner,
        Self::Distortion,
        Self::Robot,
        Self::Pause,
        Self::Cue,
        Self::Spin,
        Self::Scratch,
        Self::Reverse,
        Self::Pitch,
    ];

    /// Its entry in the table of kinds.
    pub fn info(self) -> KindInfo {
        table::info(self)
    }

    /// For the user.
    pub fn name(self) -> &'static str {
        self.info().name
    }

    /// Whether the row acts over a span rather than at a point.
    pub fn has_length(self) -> bool {
        self.info().beats.is_some()
    }

    /// `None` for a kind that has no length.
    pub fn default_length(self) -> Option<Beat> {
        self.info().beats.map(Beat::whole)
    }

    /// Whether PDJE counts the two as one row type, as it does a low-pass and a high-pass.
    pub fn same_type(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }

    /// A new row's action, set to sound good at `tempo`.
    pub fn default_action(self, tempo: Bpm, dialect: Dialect) -> Action {
        let info = self.info();
        let mut action = Action::blank(self);
        for (value, parameter) in action.values_mut().into_iter().zip(info.parameters) {
            *value = parameter.default_at(tempo);
        }
        if let (Some(curve), Some(parameter)) = (action.curve_mut(), info.curve) {
            *curve = sweep(parameter, info.sweep);
        }
        if dialect == Dialect::Pdje09 {
            // That runtime reads these in other units; the new row should sound the same there.
            match &mut action {
                Action::Effect(Effect::Echo { bpm, .. }, _) => bpm.0 = 3600.0 / bpm.0,
                Action::Compressor(times) => (times.attack.0, times.release.0) = (0.0, 1.0),
                _ => {}
            }
        }
        action.clamped()
    }
}

fn sweep(parameter: Parameter, (from, to): (f64, f64)) -> Curve {
    if from == to {
        return Curve::flat(from);
    }
    let from = parameter.normalise(from);
    let to = parameter.normalise(to);
    let point = |index: usize| from + (to - from) * index as f64 / (POINTS - 1) as f64;
    let points = std::array::from_fn(|index| parameter.denormalise(point(index)));
    Curve::new(Interpolation::Linear, points)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_and_the_typed_values_agree() {
        for kind in Kind::ALL {
            let action = kind.default_action(Bpm(128.0), Dialect::Documented);
            assert_eq!(action.kind(), kind);
            assert_eq!(action.values().len(), kind.info().parameters.len(), "{kind:?}");
            assert_eq!(action.curve().is_some(), kind.info().curve.is_some(), "{kind:?}");
        }
    }

    #[test]
    fn rates_follow_the_tempo_in_both_dialects() {
        let echo = |dialect| Kind::Echo.default_action(Bpm(120.0), dialect).values()[0];
        assert_eq!(60.0 / echo(Dialect::Documented), 0.375);
        assert_eq!(echo(Dialect::Pdje09) / 60.0, 0.375);
    }
}

//! A mix effect held at one setting, on a whole pattern or on one note.

use serde::{Deserialize, Serialize};

use crate::model::{Action, Bpm, Curve, Dialect, Family, Kind};

/// An effect at one setting, on a pattern or a step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Insert {
    pub on: bool,
    /// An effect with a flat curve, or a compressor. Always in the documented dialect.
    pub action: Action,
}

impl Insert {
    /// The kinds of row that can be one.
    pub fn kinds() -> impl Iterator<Item = Kind> {
        Kind::ALL.into_iter().filter(|kind| {
            matches!(kind.info().family, Family::Level | Family::Tone | Family::Effect)
        })
    }

    /// With the value that a new row of its kind has half way.
    pub fn new(kind: Kind, tempo: Bpm) -> Self {
        let mut action = kind.default_action(tempo, Dialect::Documented);
        if let Some(curve) = action.curve_mut() {
            *curve = Curve::flat(curve.points()[4]);
        }
        Self { on: true, action }
    }
}

#[derive(Serialize, Deserialize)]
struct Stored {
    effect: String,
    on: bool,
    #[serde(default)]
    amount: f64,
    #[serde(default)]
    values: Vec<f64>,
}

impl From<Insert> for Stored {
    fn from(Insert { on, action }: Insert) -> Self {
        let amount = action.curve().map_or(0.0, |curve| curve.points()[0]);
        Self { effect: action.kind().name().to_owned(), on, amount, values: action.values() }
    }
}

impl TryFrom<Stored> for Insert {
    type Error = String;

    fn try_from(stored: Stored) -> Result<Self, String> {
        let kind = Self::kinds().find(|kind| kind.name() == stored.effect);
        let mut action =
            Self::new(kind.ok_or(format!("\"{}\" is not an effect", stored.effect))?, Bpm::DEFAULT)
                .action;
        for (value, stored) in action.values_mut().into_iter().zip(stored.values) {
            *value = stored;
        }
        if let Some(curve) = action.curve_mut() {
            *curve = Curve::flat(stored.amount);
        }
        Ok(Self { on: stored.on, action })
    }
}

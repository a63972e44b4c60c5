//! Mix rows as typed values.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    Bpm, Curve, Decibels, FilePosition, Hertz, Kind, Milliseconds, SongName, Span, Spelling,
};

/// PDJE's deck id: one LOAD, one UNLOAD and the rows between them. It is drawn as a clip.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct DeckId(pub i32);

impl fmt::Display for DeckId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

/// Something that happens on a deck.
#[derive(Clone, Debug, PartialEq)]
pub struct MixRow {
    pub deck: DeckId,
    pub span: Span,
    pub action: Action,
    pub spelling: Spelling,
}

impl MixRow {
    /// It will be saved in the usual spelling.
    pub fn new(deck: DeckId, span: Span, action: Action) -> Self {
        Self { deck, span, action, spelling: Spelling::default() }
    }

    /// That of its action.
    pub fn kind(&self) -> Kind {
        self.action.kind()
    }
}

/// What a mix row does, with its values.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// `bpm` repeats the song's first tempo, by which PDJE finds the song.
    Load {
        song: SongName,
        bpm: Bpm,
    },
    Unload,
    Tempo(Bpm),
    Pause,
    Cue(FilePosition),
    Move(Move),
    Effect(Effect, Curve),
    Compressor(Compressor),
}

/// A departure from normal play that lasts for its row. Speeds are times the file's own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move {
    Spin { speed: f64 },
    Scratch { from: FilePosition, speed: f64 },
    Reverse { speed: f64 },
    Pitch { factor: f64 },
}

/// An effect that a curve drives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Eq(Band),
    Robot { carrier: Hertz },
    Distortion,
    Echo { bpm: Bpm, feedback: f64 },
    Filter(Pass),
    Flanger { bpm: Bpm },
    OscFilter { pass: Pass, bpm: Bpm, base: Hertz, half_range: Hertz },
    Panner { bpm: Bpm, width: f64 },
    Phaser { bpm: Bpm },
    Trance { bpm: Bpm, open: f64 },
    Roll { bpm: Bpm },
    Volume(GainStage),
}

/// A compressor's settings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Compressor {
    pub strength: f64,
    pub threshold: Decibels,
    pub knee: Decibels,
    pub attack: Milliseconds,
    pub release: Milliseconds,
}

/// Of the three-band EQ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Band {
    High,
    Mid,
    Low,
}

/// The side of its cutoff that a filter lets through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Pass {
    High,
    Low,
}

/// The two volume controls of a deck.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum GainStage {
    Trim,
    Fader,
}

impl Action {
    /// What it is, without its values.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Load { .. } => Kind::Load,
            Self::Unload => Kind::Unload,
            Self::Tempo(_) => Kind::Tempo,
            Self::Pause => Kind::Pause,
            Self::Cue(_) => Kind::Cue,
            Self::Move(Move::Spin { .. }) => Kind::Spin,
            Self::Move(Move::Scratch { .. }) => Kind::Scratch,
            Self::Move(Move::Reverse { .. }) => Kind::Reverse,
            Self::Move(Move::Pitch { .. }) => Kind::Pitch,
            Self::Compressor(_) => Kind::Compressor,
            Self::Effect(effect, _) => match *effect {
                Effect::Eq(band) => Kind::Eq(band),
                Effect::Robot { .. } => Kind::Robot,
                Effect::Distortion => Kind::Distortion,
                Effect::Echo { .. } => Kind::Echo,
                Effect::Filter(pass) => Kind::Filter(pass),
                Effect::Flanger { .. } => Kind::Flanger,
                Effect::OscFilter { pass, .. } => Kind::OscFilter(pass),
                Effect::Panner { .. } => Kind::Panner,
                Effect::Phaser { .. } => Kind::Phaser,
                Effect::Trance { .. } => Kind::Trance,
                Effect::Roll { .. } => Kind::Roll,
                Effect::Volume(stage) => Kind::Volume(stage),
            },
        }
    }

    /// An action of `kind` whose numbers are still to be filled in.
    pub(crate) fn blank(kind: Kind) -> Self {
        let bpm = Bpm::DEFAULT;
        let hertz = Hertz(0.0);
        let from = FilePosition(0.0);
        let effect = match kind {
            Kind::Load => return Self::Load { song: SongName::default(), bpm },
            Kind::Unload => return Self::Unload,
            Kind::Tempo => return Self::Tempo(bpm),
            Kind::Pause => return Self::Pause,
            Kind::Cue => return Self::Cue(from),
            Kind::Spin => return Self::Move(Move::Spin { speed: 0.0 }),
            Kind::Scratch => return Self::Move(Move::Scratch { from, speed: 0.0 }),
            Kind::Reverse => return Self::Move(Move::Reverse { speed: 0.0 }),
            Kind::Pitch => return Self::Move(Move::Pitch { factor: 0.0 }),
            Kind::Compressor => return Self::Compressor(Compressor::default()),
            Kind::Eq(band) => Effect::Eq(band),
            Kind::Robot => Effect::Robot { carrier: hertz },
            Kind::Distortion => Effect::Distortion,
            Kind::Echo => Effect::Echo { bpm, feedback: 0.0 },
            Kind::Filter(pass) => Effect::Filter(pass),
            Kind::Flanger => Effect::Flanger { bpm },
            Kind::OscFilter(pass) => {
                Effect::OscFilter { pass, bpm, base: hertz, half_range: hertz }
            }
            Kind::Panner => Effect::Panner { bpm, width: 0.0 },
            Kind::Phaser => Effect::Phaser { bpm },
            Kind::Trance => Effect::Trance { bpm, open: 0.0 },
            Kind::Roll => Effect::Roll { bpm },
            Kind::Volume(stage) => Effect::Volume(stage),
        };
        Self::Effect(effect, Curve::flat(0.0))
    }

    /// `None` for an action that is not automated.
    pub fn curve(&self) -> Option<&Curve> {
        match self {
            Self::Effect(_, curve) => Some(curve),
            _ => None,
        }
    }

    /// The same as [`curve`](Self::curve), to change it.
    pub fn curve_mut(&mut self) -> Option<&mut Curve> {
        match self {
            Self::Effect(_, curve) => Some(curve),
            _ => None,
        }
    }

    /// The numbers that [`KindInfo::parameters`](super::KindInfo) describes, in its order.
    pub fn values(&self) -> Vec<f64> {
        self.clone().values_mut().into_iter().map(|value| *value).collect()
    }

    /// The same numbers as [`values`](Self::values), to change them.
    pub fn values_mut(&mut self) -> Vec<&mut f64> {
        match self {
            Self::Unload | Self::Pause => vec![],
            Self::Load { bpm, .. } | Self::Tempo(bpm) => vec![&mut bpm.0],
            Self::Cue(position) => vec![&mut position.0],
            Self::Move(Move::Spin { speed } | Move::Reverse { speed }) => vec![speed],
            Self::Move(Move::Pitch { factor }) => vec![factor],
            Self::Move(Move::Scratch { from, speed }) => vec![&mut from.0, speed],
            Self::Compressor(Compressor { strength, threshold, knee, attack, release }) => {
                vec![strength, &mut threshold.0, &mut knee.0, &mut attack.0, &mut release.0]
            }
            Self::Effect(effect, _) => match effect {
                Effect::Eq(_) | Effect::Distortion | Effect::Filter(_) | Effect::Volume(_) => {
                    vec![]
                }
                Effect::Robot { carrier } => vec![&mut carrier.0],
                Effect::Flanger { bpm } | Effect::Phaser { bpm } | Effect::Roll { bpm } => {
                    vec![&mut bpm.0]
                }
                Effect::Echo { bpm, feedback: amount }
                | Effect::Panner { bpm, width: amount }
                | Effect::Trance { bpm, open: amount } => vec![&mut bpm.0, amount],
                Effect::OscFilter { bpm, base, half_range, .. } => {
                    vec![&mut bpm.0, &mut base.0, &mut half_range.0]
                }
            },
        }
    }

    /// This action with every parameter inside its range. A curve is clamped as it is read.
    pub fn clamped(&self) -> Self {
        let mut action = self.clone();
        for (value, parameter) in action.values_mut().into_iter().zip(self.kind().info().parameters)
        {
            *value = parameter.clamp(*value);
        }
        action
    }
}

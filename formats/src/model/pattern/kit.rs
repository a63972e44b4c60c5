//! The sixteen instruments that patterns play.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Chord, SLOTS, each, valid_slot, within};
use crate::model::RailId;

/// An instrument's parameters, in the order of their numbers. Each goes from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    Volume,
    Pan,
    Tune,
    Fine,
    Attack,
    Decay,
    Sustain,
    Release,
    Cutoff,
    Resonance,
    Envelope,
    Drive,
    Noise,
    Sweep,
    Vibrato,
    Width,
}

impl Control {
    /// In the order of [`Instrument::controls`].
    pub const ALL: [Self; 16] = {
        use Control::*;
        [
            Volume, Pan, Tune, Fine, Attack, Decay, Sustain, Release, Cutoff, Resonance, Envelope,
            Drive, Noise, Sweep, Vibrato, Width,
        ]
    };

    /// What `value` stands for: a gain, semitones, cents, seconds, hertz, octaves, or itself.
    pub fn real(self, value: f64) -> f64 {
        match self {
            Self::Volume => value * value,
            Self::Pan => 2.0 * value - 1.0,
            Self::Tune => (48.0 * value - 24.0).round(),
            Self::Fine => 200.0 * value - 100.0,
            Self::Attack => 0.0005 + 2.0 * value.powi(3),
            Self::Decay | Self::Release => 0.01 + 4.0 * value.powi(3),
            Self::Cutoff => 20.0 * (value * 1000_f64.log2()).exp2(),
            Self::Envelope => 6.0 * value,
            Self::Sweep => 48.0 * value,
            Self::Vibrato => 100.0 * value,
            Self::Sustain | Self::Resonance | Self::Drive | Self::Noise | Self::Width => value,
        }
    }

    /// `value` is from 0 to 1, and is shown in the control's own unit.
    pub fn show(self, value: f64) -> String {
        let real = self.real(value);
        match self {
            Self::Volume => format!("{:.1} dB", 20.0 * real.log10()),
            Self::Pan => format!("{:+.0} %", real * 100.0),
            Self::Tune | Self::Sweep => format!("{real:+.0} st"),
            Self::Fine | Self::Vibrato => format!("{real:.0} ct"),
            Self::Attack | Self::Decay | Self::Release => format!("{:.0} ms", real * 1e3),
            Self::Cutoff if real >= 1e3 => format!("{:.1} kHz", real / 1e3),
            Self::Cutoff => format!("{real:.0} Hz"),
            Self::Envelope => format!("{real:.1} oct"),
            _ => format!("{:.0} %", real * 100.0),
        }
    }
}

/// A synth's oscillator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Wave {
    Saw,
    Square,
    Sine,
}

/// A drum's way of sounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Drum {
    Skin,
    Snare,
    Clap,
    Cymbal,
}

/// Where an instrument's sound comes from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Tone {
    Synth(Wave),
    Drum(Drum),
    /// At its own speed for pitch 60. An empty path is silent.
    Sampler(#[serde(with = "crate::files::path_text")] PathBuf),
    Chord(Chord),
}

/// What one slot plays.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Instrument {
    pub name: String,
    pub tone: Tone,
    /// The pitch of a note that is entered on the grid.
    pub pitch: u8,
    /// By [`Control`].
    pub controls: [f64; 16],
    /// Where stamping puts its hits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rail: Option<RailId>,
}

impl Instrument {
    /// The sixteen that a new project has, in slot order.
    #[rustfmt::skip]
    pub fn presets() -> [Self; SLOTS] {
        use Control::*;
let drum = Tone::Drum;
let synth = Tone::Synth;
        let preset = |name: &str, tone, pitch, changes: &[(Control, f64)]| {
            let mut controls = [0.7, 0.5, 0.5, 0.5, 0.0, 0.4, 0.0, 0.3, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
            for (control, value) in changes.iter() {
controls[*control as usize] = *value;
}
            Self { name: name.to_owned(), tone, pitch, controls, rail: None }
        };
        [
            preset("Kick", drum(Drum::Skin), 31, &[(Volume, 0.85), (Decay, 0.5), (Release, 0.5), (Sweep, 0.6), (Drive, 0.15)]),
            preset("Snare", drum(Drum::Snare), 54, &[(Decay, 0.42), (Release, 0.42), (Sweep, 0.1)]),
            preset("Closed hat", drum(Drum::Cymbal), 60, &[(Volume, 0.5), (Decay, 0.27), (Pan, 0.58)]),
            preset("Open hat", drum(Drum::Cymbal), 60, &[(Volume, 0.45), (Decay, 0.52), (Release, 0.5), (Pan, 0.58)]),
            preset("Clap", drum(Drum::Clap), 60, &[(Decay, 0.42), (Release, 0.42), (Width, 0.4)]),
            preset("Low tom", drum(Drum::Skin), 43, &[(Decay, 0.5), (Release, 0.5), (Sweep, 0.2), (Noise, 0.04), (Pan, 0.4)]),
            preset("High tom", drum(Drum::Skin), 50, &[(Decay, 0.46), (Release, 0.46), (Sweep, 0.2), (Noise, 0.04), (Pan, 0.6)]),
            preset("Crash", drum(Drum::Cymbal), 50, &[(Volume, 0.45), (Decay, 0.9), (Release, 0.85), (Width, 0.8)]),
            preset("Bass", synth(Wave::Saw), 33, &[(Sustain, 0.6), (Release, 0.2), (Cutoff, 0.38), (Resonance, 0.3), (Envelope, 0.4)]),
            preset("Sub", synth(Wave::Sine), 33, &[(Attack, 0.1), (Sustain, 1.0), (Release, 0.22)]),
            preset("Lead", synth(Wave::Square), 69, &[(Volume, 0.45), (Sustain, 0.6), (Cutoff, 0.72), (Vibrato, 0.12), (Width, 0.3)]),
            preset("Pluck", synth(Wave::Saw), 69, &[(Volume, 0.55), (Decay, 0.5), (Release, 0.45), (Cutoff, 0.5), (Envelope, 0.55), (Width, 0.4)]),
            preset("Pad", synth(Wave::Saw), 57, &[(Volume, 0.4), (Attack, 0.35), (Sustain, 0.8), (Release, 0.6), (Cutoff, 0.6), (Width, 0.6)]),
            preset("Bell", synth(Wave::Sine), 81, &[(Volume, 0.5), (Decay, 0.7), (Release, 0.7), (Drive, 0.2), (Width, 0.2)]),
            preset("Chord", Tone::Chord(Chord { links: vec![11], ..Chord::default() }), 57, &[]),
            preset("Sampler", Tone::Sampler(PathBuf::new()), 60, &[(Volume, 1.0), (Sustain, 1.0)]),
        ]
    }
}

/// The instruments that all patterns share.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Instrument>")]
pub struct Kit(pub [Instrument; SLOTS]);

impl Default for Kit {
    fn default() -> Self {
        let mut slots = Instrument::presets();
        for (rail, slot) in (1..).zip(&mut slots[..4]) {
            slot.rail = Some(RailId(rail));
        }
        Self(slots)
    }
}

impl Kit {
    /// A number past the last wraps round.
    pub fn slot(&self, slot: u8) -> &Instrument {
        &self.0[usize::from(slot) % SLOTS]
    }

    /// Whether the slot plays on others, with no sound of its own.
    pub fn is_chord(&self, slot: u8) -> bool {
        matches!(self.slot(slot).tone, Tone::Chord(_))
    }

    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// The first value that is out of range, with its place.
    pub fn validate(&self) -> Result<(), String> {
        each("instrument", &self.0, |instrument| {
            within("pitch", instrument.pitch, 0..=127)?;
            each("control", &instrument.controls, |value| within("the value", *value, 0.0..=1.0))?;
            let Tone::Chord(chord) = &instrument.tone else { return Ok(()) };
            within("the number of links", chord.links.len(), 0..=Chord::MOST_LINKS)?;
            within("inversion", chord.inversion, 0..=3)?;
            within("velocity_spread", chord.velocity_spread, 0.0..=1.0)?;
            within("pitch_spread", chord.pitch_spread, -12..=12)?;
            each("link", &chord.links, |slot| match valid_slot(*slot) {
                Ok(()) if self.is_chord(*slot) => Err("a chord may not link a chord".to_owned()),
                other => other,
            })
        })
    }
}

impl TryFrom<Vec<Instrument>> for Kit {
    type Error = String;

    fn try_from(slots: Vec<Instrument>) -> Result<Self, String> {
        let wrong =
            |slots: Vec<_>| format!("has {} instruments; it must have {SLOTS}", slots.len());
        let kit = Self(slots.try_into().map_err(wrong)?);
        kit.validate().map(|()| kit)
    }
}

//! The one description of every row kind. The inspector, the checks and the manual read it.
//!
//! Patterns store their effects by name, so a name must not change.

use super::{Family, Kind, KindInfo, Parameter, Unit};
use crate::model::{Band, GainStage, Pass};

type Range = (f64, f64);

const fn number(
    name: &'static str,
    unit: Unit,
    range: Range,
    usual: Range,
    default: f64,
) -> Parameter {
    Parameter { name, unit, range, usual, default }
}

const fn share(name: &'static str, default: f64) -> Parameter {
    number(name, Unit::Share, (0.0, 1.0), (0.0, 1.0), default)
}

const fn rate(times_tempo: f64) -> Parameter {
    number("Rate", Unit::Rate, (0.01, 60_000.0), (4.0, 2000.0), times_tempo)
}

/// A rate whose cycle is held in memory, and so lasts a minute at most.
const fn repeat_rate(times_tempo: f64) -> Parameter {
    Parameter { range: (1.0, 60_000.0), ..rate(times_tempo) }
}

const fn frequency(name: &'static str, default: f64) -> Parameter {
    number(name, Unit::Hertz, (1.0, 23_990.0), (20.0, 20_000.0), default)
}

const fn speed(default: f64) -> Parameter {
    number("Speed", Unit::Speed, (-16.0, 16.0), (-4.0, 4.0), default)
}

const fn ratio(name: &'static str, default: f64) -> Parameter {
    number(name, Unit::Ratio, (0.125, 8.0), (0.5, 2.0), default)
}

const fn time(name: &'static str, longest: f64, default: f64) -> Parameter {
    number(name, Unit::Milliseconds, (0.0, 60_000.0), (0.0, longest), default)
}

const TEMPO: Parameter = number("Tempo", Unit::Tempo, (1e-3, 1e9), (60.0, 240.0), 1.0);
const POSITION: Parameter =
    number("Song position", Unit::FilePosition, (0.0, 4_147_200_000.0), (0.0, 28_800_000.0), 0.0);
const MIX: Parameter = share("Mix", 0.0);
const EQ_GAIN: Parameter = number("Gain", Unit::Decibels, (-120.0, 24.0), (-40.0, 12.0), 0.0);
const FADER: Parameter = number("Level", Unit::Gain, (0.0, 8.0), (0.0, 1.0), 1.0);
const TRIM: Parameter = Parameter { usual: (0.0, 2.0), ..FADER };
// At 1 and above an echo grows without end; at 0.95 it is at most 26 dB above its input.
const FEEDBACK: Parameter = number("Feedback", Unit::Share, (-0.95, 0.95), (0.0, 0.95), 0.45);
const OSC_FILTER: &[Parameter] = &[
    rate(1.0),
    frequency("Lowest cutoff", 400.0),
    number("Half range", Unit::Hertz, (0.0, 24_000.0), (0.0, 8000.0), 1500.0),
];
const COMPRESSOR: &[Parameter] = &[
    share("Strength", 0.6),
    number("Threshold", Unit::Decibels, (-120.0, 24.0), (-60.0, 0.0), -18.0),
    number("Knee", Unit::Decibels, (0.0, 120.0), (0.0, 24.0), 6.0),
    time("Attack", 200.0, 10.0),
    time("Release", 1000.0, 120.0),
];

const fn kind(family: Family, name: &'static str, summary: &'static str) -> KindInfo {
    KindInfo { name, summary, family, beats: None, curve: None, parameters: &[], sweep: (0.0, 0.0) }
}

impl KindInfo {
    const fn lasting(self, beats: i32) -> Self {
        Self { beats: Some(beats), ..self }
    }

    const fn driving(self, curve: Parameter, from: f64, to: f64) -> Self {
        Self { curve: Some(curve), sweep: (from, to), ..self }
    }

    const fn with(self, parameters: &'static [Parameter]) -> Self {
        Self { parameters, ..self }
    }
}

pub(super) fn info(of: Kind) -> KindInfo {
    use Family::{Deck, Effect, Level, Structure, Tone};
    let eq = |name, summary| kind(Tone, name, summary).lasting(8).driving(EQ_GAIN, 0.0, -24.0);
    let wobble = |name, summary| kind(Tone, name, summary).lasting(8).driving(MIX, 1.0, 1.0);
    match of {
        Kind::Load => kind(Structure, "Load", "Starts a song at its first beat").with(&[TEMPO]),
        Kind::Unload => kind(Structure, "Unload", "Ends the clip"),
        Kind::Tempo => {
            kind(Structure, "Tempo", "Sets the master tempo from here on").with(&[TEMPO])
        }
        Kind::Volume(GainStage::Fader) => {
            kind(Level, "Fader", "Fades the clip in or out").lasting(8).driving(FADER, 1.0, 0.0)
        }
        Kind::Volume(GainStage::Trim) => {
            kind(Level, "Trim", "Sets the clip's level").lasting(8).driving(TRIM, 0.7, 0.7)
        }
        Kind::Compressor => kind(Level, "Compressor", "Turns down what is louder than a threshold")
            .lasting(8)
            .with(COMPRESSOR),
        Kind::Eq(Band::High) => eq("EQ high", "Cuts or boosts above 4 kHz"),
        Kind::Eq(Band::Mid) => eq("EQ mid", "Cuts or boosts around 2.1 kHz"),
        Kind::Eq(Band::Low) => eq("EQ low", "Cuts or boosts below 250 Hz"),
        Kind::Filter(Pass::Low) => kind(Tone, "Low-pass", "Removes what is above the cutoff")
            .lasting(8)
            .driving(frequency("Cutoff", 20_000.0), 16_000.0, 300.0),
        Kind::Filter(Pass::High) => kind(Tone, "High-pass", "Removes what is below the cutoff")
            .lasting(8)
            .driving(frequency("Cutoff", 20.0), 30.0, 1500.0),
        Kind::OscFilter(Pass::Low) => {
            wobble("Low-pass wobble", "A low-pass whose cutoff swings in time").with(OSC_FILTER)
        }
        Kind::OscFilter(Pass::High) => {
            wobble("High-pass wobble", "A high-pass whose cutoff swings in time").with(OSC_FILTER)
        }
        Kind::Echo => kind(Effect, "Echo", "Repeats the sound, quieter each time")
            .lasting(8)
            .driving(MIX, 0.6, 0.6)
            .with(const { &[repeat_rate(4.0 / 3.0), FEEDBACK] }),
        Kind::Roll => kind(Effect, "Roll", "Loops the first cycle of the row")
            .lasting(2)
            .driving(MIX, 1.0, 1.0)
            .with(const { &[repeat_rate(2.0)] }),
        Kind::Trance => kind(Effect, "Trance gate", "Chops the sound in time")
            .lasting(4)
            .driving(MIX, 0.9, 0.9)
            .with(const { &[rate(4.0), share("Open", 0.55)] }),
        Kind::Flanger => kind(Effect, "Flanger", "A sweeping comb filter")
            .lasting(8)
            .driving(MIX, 0.6, 0.6)
            .with(const { &[rate(0.125)] }),
        Kind::Phaser => kind(Effect, "Phaser", "Sweeping notches")
            .lasting(8)
            .driving(MIX, 0.9, 0.9)
            .with(const { &[rate(0.25)] }),
        Kind::Panner => kind(Effect, "Panner", "Swings between left and right")
            .lasting(8)
            .driving(MIX, 1.0, 1.0)
            .with(const { &[rate(0.5), share("Width", 0.8)] }),
        Kind::Distortion => kind(Effect, "Distortion", "Drives the sound into soft clipping")
            .lasting(4)
            .driving(share("Drive", 0.0), 0.2, 0.2),
        Kind::Robot => kind(Effect, "Robot", "Ring modulation")
            .lasting(4)
            .driving(MIX, 0.7, 0.7)
            .with(const { &[frequency("Frequency", 90.0)] }),
        Kind::Pause => kind(Deck, "Pause", "Silence until the next cue"),
        Kind::Cue => kind(Deck, "Cue", "Plays on from a place in the song").with(&[POSITION]),
        Kind::Spin => kind(Deck, "Spin", "Spins the record; a negative speed goes backwards")
            .lasting(1)
            .with(const { &[speed(-2.0)] }),
        Kind::Scratch => kind(Deck, "Scratch", "Spins the record from a place in the song")
            .lasting(1)
            .with(const { &[POSITION, speed(1.5)] }),
        Kind::Reverse => kind(Deck, "Reverse", "Plays backwards and keeps the pitch")
            .lasting(2)
            .with(const { &[ratio("Speed", 1.0)] }),
        Kind::Pitch => kind(Deck, "Pitch", "Changes the pitch and keeps the timing")
            .lasting(4)
            .with(const { &[ratio("Pitch", 1.122)] }),
    }
}

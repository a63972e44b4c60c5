//! The step sequencer's patterns, and their places on the timeline.

mod chord;
mod insert;
mod kit;
mod sequence;

use std::fmt::Display;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

pub use chord::{Chord, ChordType, Voicing};
pub use insert::Insert;
pub use kit::{Control, Drum, Instrument, Kit, Tone, Wave};
pub use sequence::{Hit, Sequence, Turn, Turns};

use super::{Beat, Bpm, POINTS, Span};

/// How many instruments a kit has.
pub const SLOTS: usize = 16;
/// A step is a quarter of a beat.
pub const STEP_TICKS: i32 = 120;

/// What placements and chains know a pattern by.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct PatternId(pub u32);

/// A pattern on the timeline. It repeats, or follows its chain, from `start` to `end`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    pub pattern: PatternId,
    pub start: Beat,
    pub end: Beat,
}

impl Placement {
    /// The beats that it fills.
    pub fn span(&self) -> Span {
        Span::between(self.start, self.end)
    }
}

/// What follows a pattern. Without a chain it repeats.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Chain {
    /// Hands over for good: A B B B.
    Once(PatternId),
    /// Comes back when the chain ends: A B A B.
    Loop(PatternId),
}

impl Chain {
    /// The pattern that follows.
    pub fn next(self) -> PatternId {
        let (Self::Once(next) | Self::Loop(next)) = self;
        next
    }
}

/// Repeats a note for its whole length.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Retrigger {
    pub hits_per_step: u8,
    /// How far the last hit is from the first, in semitones and in velocity.
    pub pitch_ramp: i8,
    pub velocity_ramp: i8,
}

/// A control's value for one note.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lock {
    pub control: Control,
    pub value: f64,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn one() -> u8 {
    1
}

fn is_one(value: &u8) -> bool {
    *value == 1
}

/// One note of a pattern.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StepNote {
    pub step: u8,
    pub slot: u8,
    pub pitch: u8,
    pub velocity: u8,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub length_steps: u8,
    #[serde(default, skip_serializing_if = "is_default")]
    pub micro_ticks: i8,
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub ratchets: u8,
    #[serde(default, skip_serializing_if = "is_default")]
    pub retrigger: Option<Retrigger>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub locks: Vec<Lock>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub effect: Option<Box<Insert>>,
}

impl StepNote {
    /// The most locks that it can have.
    pub const MOST_LOCKS: usize = 4;

    /// One step long, at velocity 100.
    pub fn new(step: u8, slot: u8, pitch: u8) -> Self {
        let (micro_ticks, retrigger, locks, effect) = Default::default();
        Self {
            step,
            slot,
            pitch,
            velocity: 100,
            length_steps: 1,
            micro_ticks,
            ratchets: 1,
            retrigger,
            locks,
            effect,
        }
    }

    fn validate(&self) -> Result<(), String> {
        within("step", self.step, 0..=Pattern::MOST_STEPS - 1)?;
        valid_slot(self.slot)?;
        within("pitch", self.pitch, 0..=127)?;
        within("velocity", self.velocity, 0..=127)?;
        within("length_steps", self.length_steps, 1..=8)?;
        within("micro_ticks", self.micro_ticks, -60..=60)?;
        within("ratchets", self.ratchets, 1..=4)?;
        within("hits_per_step", self.retrigger.map_or(1, |roll| roll.hits_per_step), 1..=8)?;
        within("the number of locks", self.locks.len(), 0..=Self::MOST_LOCKS)?;
        each("lock", &self.locks, |lock| within("value", lock.value, 0.0..=1.0))
    }
}

/// What a mixer event does while it lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MixerAction {
    /// The slot starts no notes.
    Mute,
    /// Only soloed slots start notes.
    Solo,
    /// Every other slot falls silent, and its ringing notes are cut.
    Drop,
}

/// Mutes or solos a slot for some steps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MixerEvent {
    pub step: u8,
    pub slot: u8,
    pub action: MixerAction,
    pub length_steps: u8,
}

impl MixerEvent {
    /// Whether it is in force on `step`.
    pub fn covers(&self, step: u8) -> bool {
        step.checked_sub(self.step).is_some_and(|since| since < self.length_steps)
    }
}

/// One control of one slot over the length of the pattern, straight between its points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Automation {
    pub slot: u8,
    pub control: Control,
    pub points: [f64; POINTS],
}

impl Automation {
    /// `progress` goes from 0 to 1.
    pub fn at(&self, progress: f64) -> f64 {
        let along = progress.clamp(0.0, 1.0) * (POINTS - 1) as f64;
        let [from, to] = [0, 1].map(|later| self.points[(along as usize + later).min(POINTS - 1)]);
        from + (to - from) * along.fract()
    }
}

/// A loop of steps for the kit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Pattern {
    pub id: PatternId,
    pub name: String,
    /// Notes past it are kept, and not played.
    pub length_steps: u8,
    /// 1 delays each second step by half a step.
    pub swing: f64,
    pub humanize: f64,
    /// The grid that recorded notes land on.
    pub quantise_ticks: u16,
    #[serde(rename = "bpm", skip_serializing_if = "is_default")]
    pub tempo: Option<Bpm>,
    #[serde(skip_serializing_if = "is_default")]
    pub chain: Option<Chain>,
    #[serde(skip_serializing_if = "is_default")]
    pub muted: Vec<u8>,
    #[serde(skip_serializing_if = "is_default")]
    pub soloed: Vec<u8>,
    #[serde(skip_serializing_if = "is_default")]
    pub effects: Vec<Insert>,
    #[serde(skip_serializing_if = "is_default")]
    pub automation: Vec<Automation>,
    #[serde(skip_serializing_if = "is_default")]
    pub mixer: Vec<MixerEvent>,
    pub notes: Vec<StepNote>,
}

impl Default for Pattern {
    fn default() -> Self {
        let (id, name, swing, humanize, tempo, chain) = Default::default();
        let (muted, soloed, effects, automation, mixer, notes) = Default::default();
        let length_steps = 16;
        let quantise_ticks = STEP_TICKS as u16;
        Self {
            id,
            name,
            length_steps,
            swing,
            humanize,
            quantise_ticks,
            tempo,
            chain,
            muted,
            soloed,
            effects,
            automation,
            mixer,
            notes,
        }
    }
}

impl Pattern {
    /// The longest that it can be.
    pub const MOST_STEPS: u8 = 64;
    /// The most effects that it can have.
    pub const MOST_EFFECTS: usize = 4;
    /// What a tempo of its own may be, in BPM.
    pub const TEMPOS: RangeInclusive<f64> = 10.0..=1000.0;

    /// With no notes.
    pub fn new(id: PatternId, name: impl Into<String>) -> Self {
        Self { id, name: name.into(), ..Self::default() }
    }

    /// At the master tempo.
    pub fn beats(&self) -> Beat {
        Beat::new(self.length_steps.max(1).into(), 4)
    }

    /// Whether `slot` may start a note at `step`, by the mute and solo switches and the mixer events.
    pub fn lets_play(&self, slot: u8, step: u8) -> bool {
        let events = || self.mixer.iter().filter(move |event| event.covers(step));
        let mut soloed = events()
            .filter(|event| event.action != MixerAction::Mute)
            .map(|event| event.slot)
            .chain(self.soloed.iter().copied())
            .peekable();
        let muted = events().any(|event| (event.action, event.slot) == (MixerAction::Mute, slot));
        !muted
            && !self.muted.contains(&slot)
            && (soloed.peek().is_none() || soloed.any(|solo| solo == slot))
    }

    /// The first value that is out of range, with its place.
    pub fn validate(&self) -> Result<(), String> {
        within("length_steps", self.length_steps, 1..=Self::MOST_STEPS)?;
        within("swing", self.swing, 0.0..=1.0)?;
        within("humanize", self.humanize, 0.0..=1.0)?;
        within("quantise_ticks", self.quantise_ticks, 1..=480)?;
        within("bpm", self.tempo.unwrap_or(Bpm::DEFAULT).0, Self::TEMPOS)?;
        within("the number of effects", self.effects.len(), 0..=Self::MOST_EFFECTS)?;
        each("muted slot", &self.muted, |slot| valid_slot(*slot))?;
        each("soloed slot", &self.soloed, |slot| valid_slot(*slot))?;
        each("automation", &self.automation, |curve| {
            valid_slot(curve.slot)?;
            each("point", &curve.points, |value| within("the value", *value, 0.0..=1.0))
        })?;
        each("mixer event", &self.mixer, |event| {
            valid_slot(event.slot)?;
            within("step", event.step, 0..=Self::MOST_STEPS - 1)?;
            within("length_steps", event.length_steps, 1..=Self::MOST_STEPS)
        })?;
        each("note", &self.notes, StepNote::validate)
    }
}

fn within<T: PartialOrd + Display>(
    name: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), String> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(format!("{name} is {value}; it must be from {} to {}", range.start(), range.end()))
}

fn valid_slot(slot: u8) -> Result<(), String> {
    within("slot", slot.into(), 0..=SLOTS - 1)
}

fn each<T>(noun: &str, list: &[T], check: impl Fn(&T) -> Result<(), String>) -> Result<(), String> {
    (1..).zip(list).try_for_each(|(number, entry): (usize, _)| {
        check(entry).map_err(|cause| format!("{noun} {number}: {cause}"))
    })
}

//! A chart's timing as typed events.
//!
//! PDJE knows only tempo steps, and those rows stay the truth about time. The events say what the
//! steps mean: [`Timing::tempo`] turns events into steps, and a chart whose rows have been changed
//! by other means has its events read back from them.

mod from_steps;
mod snaps;
mod store;
mod to_steps;

use serde::{Deserialize, Serialize};

pub use snaps::Snaps;
pub use store::TimingError;
pub use to_steps::Warps;

use super::{Bars, Beat, Bpm, ChartId, Meter, NoteBeat, Seconds, SectionSound, UnknownKeys};

/// What a timing event does.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TimingChange {
    /// A negative one runs time backwards, and the beats are skipped until that is made up.
    Tempo(Bpm),
    /// The tempo of the last part of a beat, which brings the next tempo to a whole beat.
    /// osu! has no need of one, since its grid starts again at each tempo.
    Bridge(Bpm),
    /// A pause before the notes of its beat.
    Delay(Seconds),
    /// A pause after the notes of its beat. A negative one skips that much time.
    Stop(Seconds),
    /// This many beats take no time, and their notes are not judged.
    Warp(Beat),
    Signature(Meter),
    /// How far apart the beats are drawn, as a factor.
    Scroll(f64),
    /// The player's own speed is multiplied, for all that is on the screen.
    Speed(SpeedChange),
    /// osu!'s highlight for a chorus begins or ends.
    Kiai(bool),
    /// What the notes from here on sound like.
    Samples(SectionSound),
}

/// A gradual change from one scroll speed to the next. The games have only steps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ramp {
    pub form: RampForm,
    /// How many steps a beat has.
    pub division: u32,
    /// The speed that it heads for, if it then jumps to that of the next point.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub to: Option<f64>,
}

/// The way that a [`Ramp`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RampForm {
    /// How much of its way it has gone at half its length. 0.5 is straight.
    Bent(f64),
    /// Half a cosine.
    Eased,
}

/// A change of the player's speed, as StepMania's `#SPEEDS` has it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SpeedChange {
    pub factor: f64,
    /// How long it takes to reach the factor.
    pub within: Glide,
}

/// The length of a [`SpeedChange`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Glide {
    Beats(Beat),
    Seconds(Seconds),
}

impl SpeedChange {
    /// The player's own speed, at once.
    pub const USUAL: Self = Self { factor: 1.0, within: Glide::Beats(Beat::ZERO) };
}

/// A [`TimingChange`] without its value, in the order in which those on one beat act.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum TimingKind {
    Tempo,
    Bridge,
    Delay,
    Stop,
    Warp,
    Signature,
    Scroll,
    Speed,
    Kiai,
    Samples,
}

impl TimingChange {
    /// Which of them this is.
    pub fn kind(self) -> TimingKind {
        match self {
            Self::Tempo(_) => TimingKind::Tempo,
            Self::Bridge(_) => TimingKind::Bridge,
            Self::Delay(_) => TimingKind::Delay,
            Self::Stop(_) => TimingKind::Stop,
            Self::Warp(_) => TimingKind::Warp,
            Self::Signature(_) => TimingKind::Signature,
            Self::Scroll(_) => TimingKind::Scroll,
            Self::Speed(_) => TimingKind::Speed,
            Self::Kiai(_) => TimingKind::Kiai,
            Self::Samples(_) => TimingKind::Samples,
        }
    }

    /// Its one number: BPM, seconds, beats or a factor. For a signature, the length of a bar.
    pub fn amount(self) -> f64 {
        match self {
            Self::Tempo(bpm) | Self::Bridge(bpm) => bpm.0,
            Self::Delay(time) | Self::Stop(time) => time.0,
            Self::Warp(beats) => beats.as_f64(),
            Self::Signature(meter) => meter.bar().as_f64(),
            Self::Scroll(factor) | Self::Speed(SpeedChange { factor, .. }) => factor,
            Self::Kiai(is_on) => f64::from(u8::from(is_on)),
            Self::Samples(sound) => f64::from(sound.volume_percent) / 100.0,
        }
    }

    /// Whether it bears on when notes sound, and not only on how they are drawn.
    pub fn moves_time(self) -> bool {
        self.kind() < TimingKind::Signature
    }
}

/// One change in a chart's timing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TimingEvent {
    /// The chart whose own event it is. The charts share one that has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub chart: Option<ChartId>,
    pub beat: NoteBeat,
    #[serde(flatten)]
    pub cadence: TimingChange,
    /// The ramp that leads from this scroll speed to the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ramp: Option<Ramp>,
    /// Whether it is one of the steps that a ramp is written as, and not a point of the author's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_ramp_step: bool,
    /// The timing point that it was read from, with its sample set, volume and effects.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) osu: Option<String>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl TimingEvent {
    /// An event that the charts share.
    pub fn new(beat: NoteBeat, cadence: TimingChange) -> Self {
        Self {
            chart: None,
            beat,
            cadence,
            ramp: None,
            is_ramp_step: false,
            osu: None,
            unknown: UnknownKeys::new(),
        }
    }

    /// The same event without the line of the map that it was read from.
    pub fn copied_to(&self, beat: NoteBeat) -> Self {
        Self { beat, osu: None, ..self.clone() }
    }

    /// The time that its map gave it, as that was written.
    pub(crate) fn osu_time(&self) -> Option<&str> {
        self.osu.as_deref()?.split(',').next()
    }

    fn key(&self) -> (NoteBeat, TimingKind) {
        (self.beat, self.cadence.kind())
    }
}

/// All of one chart's timing.
#[derive(Clone, Debug, PartialEq)]
pub struct Timing {
    /// Where the first bar begins. No event that moves time comes before it.
    pub origin: NoteBeat,
    /// When `origin` is reached on the timeline, before any delay on it.
    pub start: Seconds,
    /// By beat and kind. Of two alike, the later wins.
    events: Vec<TimingEvent>,
}

impl Timing {
    /// The first tempo and signature also hold from `origin`, wherever they stand.
    pub fn new(
        origin: NoteBeat,
        start: Seconds,
        events: impl IntoIterator<Item = TimingEvent>,
    ) -> Self {
        let mut events: Vec<_> = events.into_iter().collect();
        events.sort_by_key(TimingEvent::key);
        let mut timing = Self { origin, start, events };
        let tempo = timing.of_kind(TimingKind::Tempo).next().map(|event| event.cadence);
        for first in [
            tempo.unwrap_or(TimingChange::Tempo(Bpm::DEFAULT)),
            TimingChange::Signature(Meter::default()),
        ] {
            if timing.get(origin, first.kind()).is_none() {
                timing.set(origin, first);
            }
        }
        timing
    }

    /// By beat, and on one beat in the order in which they act.
    pub fn events(&self) -> &[TimingEvent] {
        &self.events
    }

    /// The events of one kind, by beat.
    pub fn of_kind(&self, kind: TimingKind) -> impl DoubleEndedIterator<Item = &TimingEvent> {
        self.events.iter().filter(move |event| event.cadence.kind() == kind)
    }

    fn places_of(&self, beat: NoteBeat, kind: TimingKind) -> std::ops::Range<usize> {
        let key = (beat, kind);
        self.events.partition_point(|event| event.key() < key)
            ..self.events.partition_point(|event| event.key() <= key)
    }

    /// The event of this kind on this very beat.
    pub fn get(&self, beat: NoteBeat, kind: TimingKind) -> Option<&TimingEvent> {
        self.events[self.places_of(beat, kind)].last()
    }

    /// The latest event of this kind at or before `beats`.
    pub fn in_force(&self, beats: f64, kind: TimingKind) -> Option<&TimingEvent> {
        let reached = self.events.partition_point(|event| event.beat.as_f64() <= beats);
        self.events[..reached].iter().rfind(|event| event.cadence.kind() == kind)
    }

    /// The tempo that a musician would give for `beats`, whatever stop or warp is there.
    pub fn bpm_at(&self, beats: f64) -> Bpm {
        self.in_force(beats, TimingKind::Tempo)
            .map_or_else(|| self.first_bpm(), |event| Bpm(event.cadence.amount()))
    }

    /// The first tempo that is a real one, at which the bars before the origin are counted.
    pub fn first_bpm(&self) -> Bpm {
        let mut tempos = self
            .of_kind(TimingKind::Tempo)
            .filter_map(|event| self.get(event.beat, TimingKind::Tempo));
        let real = tempos.find(|event| to_steps::is_real_tempo(event.cadence.amount()));
        real.map_or(Bpm::DEFAULT, |event| Bpm(event.cadence.amount()))
    }

    /// Changes the event of that kind on `beat`, or adds one.
    pub fn set(&mut self, beat: NoteBeat, cadence: TimingChange) {
        let places = self.places_of(beat, cadence.kind());
        match self.events[places.clone()].last_mut() {
            Some(event) => {
                event.cadence = cadence;
                event.is_ramp_step = false;
            }
            None => self.events.insert(places.end, TimingEvent::new(beat, cadence)),
        }
    }

    /// Takes an event out, with the bridge that led to it.
    pub fn remove(&mut self, beat: NoteBeat, kind: TimingKind) -> Option<TimingEvent> {
        let removed = self.events.drain(self.places_of(beat, kind)).next_back()?;
        if kind == TimingKind::Tempo {
            let leads_to_it =
                |event: &TimingEvent| event.beat < beat && beat - event.beat <= Beat::whole(1);
            self.events
                .retain(|event| event.cadence.kind() != TimingKind::Bridge || !leads_to_it(event));
        }
        Some(removed)
    }

    /// Puts `event` in, in place of any of its kind on its beat.
    pub fn insert(&mut self, event: TimingEvent) {
        self.events.splice(self.places_of(event.beat, event.cadence.kind()), [event]);
    }

    /// Moves each event to the beat that `new_beat` gives. One that gets none is left out.
    pub fn moved(&self, new_beat: impl Fn(&TimingEvent) -> Option<NoteBeat>) -> Self {
        let moved =
            |event: &TimingEvent| Some(TimingEvent { beat: new_beat(event)?, ..event.clone() });
        Self::new(self.origin, self.start, self.events.iter().filter_map(moved))
    }

    /// The same timing with `beats` more before everything, which take `time`.
    pub(crate) fn after_lead_in(&self, beats: Beat, time: Seconds) -> Self {
        let later = |event: &TimingEvent| TimingEvent { beat: event.beat + beats, ..event.clone() };
        Self::new(
            self.origin + beats,
            Seconds(self.start.0 + time.0),
            self.events.iter().map(later),
        )
    }

    /// The signatures by beat, the one at the origin first.
    pub fn signatures(&self) -> impl Iterator<Item = (NoteBeat, Meter)> + '_ {
        self.events.iter().filter_map(|event| match event.cadence {
            TimingChange::Signature(meter) if event.beat >= self.origin => {
                Some((event.beat, meter))
            }
            _ => None,
        })
    }

    /// The bars, in note beats.
    pub fn bars(&self) -> Bars {
        Bars::new(
            self.origin.0,
            Meter::default(),
            self.signatures().map(|(beat, meter)| (beat.0, meter)),
        )
    }

    /// Whether both give every beat the same time after the origin.
    pub(crate) fn moves_time_like(&self, other: &Self) -> bool {
        let moving = |timing: &Self| {
            let events = timing.events.iter().filter(|event| event.cadence.moves_time());
            events.map(|event| (event.beat, event.cadence)).collect::<Vec<_>>()
        };
        moving(self) == moving(other)
    }
}

#[cfg(test)]
pub(super) fn timing_of(events: &[(f64, TimingChange)]) -> Timing {
    let event = |(beats, cadence): &(f64, TimingChange)| {
        TimingEvent::new(NoteBeat(Beat::snapped(*beats, 48)), *cadence)
    };
    Timing::new(NoteBeat::ZERO, Seconds(0.0), events.iter().map(event))
}

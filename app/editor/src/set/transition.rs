//! Ways from one clip into the next, as ordinary rows.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

pub use beatloom_formats::model::JoinSide as Side;
use beatloom_formats::model::{
    Action, Band, Beat, Bpm, Curve, Dialect, Effect, GainStage, Interpolation, Kind, Move, POINTS,
    Pass, Span,
};

const FADER: Effect = Effect::Volume(GainStage::Fader);
const LOW_EQ: Effect = Effect::Eq(Band::Low);
const BASS_CUT_DB: f64 = -30.0;
/// Each repeat is 2 dB down, so a bar later the echo is still plain to hear.
const ECHO_FEEDBACK: f64 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transition {
    Crossfade,
    BassSwap,
    FilterSweep,
    EchoOut,
    Roll,
    SpinBack,
    Cut,
    Blend,
    EchoSwap,
}

/// A row whose span is counted from the start of its join.
#[derive(Clone, Debug, PartialEq)]
pub struct JoinRow {
    pub side: Side,
    pub span: Span,
    pub action: Action,
}

/// One kind of row on one side of a join, such as the outgoing clip's fader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct JoinControl {
    pub side: Side,
    pub kind: Kind,
}

impl JoinRow {
    pub fn control(&self) -> JoinControl {
        JoinControl { side: self.side, kind: self.action.kind() }
    }
}

/// Where one song hands over to the other: on a beat, unless the join is shorter than two.
pub fn middle_of(length: Beat) -> Beat {
    let half = length / Beat::whole(2);
    if half < Beat::whole(1) { half } else { Beat::new(half.floor(), 1) }
}

fn curve(value: impl Fn(f64) -> f64) -> Curve {
    let point = |index: usize| (value(index as f64 / (POINTS - 1) as f64) * 1e3).round() / 1e3;
    Curve::new(Interpolation::Linear, std::array::from_fn(point))
}

fn sweep(from: f64, to: f64) -> Curve {
    curve(|progress| (from * (to / from).powf(progress)).round())
}

fn row(side: Side, beats: Range<Beat>, action: Action) -> JoinRow {
    JoinRow { side, span: Span::between(beats.start, beats.end), action }
}

fn leave(beats: Range<Beat>, effect: Effect, curve: Curve) -> JoinRow {
    row(Side::Outgoing, beats, Action::Effect(effect, curve))
}

fn enter(beats: Range<Beat>, effect: Effect, curve: Curve) -> JoinRow {
    row(Side::Incoming, beats, Action::Effect(effect, curve))
}

fn fade_out(beats: Range<Beat>) -> JoinRow {
    leave(beats, FADER, curve(|progress| (FRAC_PI_2 * progress).cos()))
}

fn fade_in(beats: Range<Beat>) -> JoinRow {
    enter(beats, FADER, curve(|progress| (FRAC_PI_2 * progress).sin()))
}

fn wait_until(beat: Beat) -> JoinRow {
    enter(Beat::ZERO..beat, FADER, Curve::flat(0.0))
}

fn echo_start(length: Beat) -> Beat {
    (middle_of(length) - Beat::whole(1)).max(Beat::ZERO)
}

/// An effect has no tail, so the deck pauses and the row goes on with only its echoes.
fn echo_out(length: Beat, bpm: Bpm, dialect: Dialect) -> Vec<JoinRow> {
    let middle = middle_of(length);
    let mut echo = Kind::Echo.default_action(bpm, dialect);
    if let Action::Effect(Effect::Echo { feedback, .. }, mix) = &mut echo {
        *feedback = ECHO_FEEDBACK;
        *mix = Curve::flat(0.7);
    }
    let pause = JoinRow { side: Side::Outgoing, span: Span::point(middle), action: Action::Pause };
    vec![
        row(Side::Outgoing, echo_start(length)..length, echo),
        pause,
        fade_out(middle..length),
        wait_until(middle),
    ]
}

/// A bass swap whose faders cross high, so that the one bass that plays is never far down.
fn blend(length: Beat) -> Vec<JoinRow> {
    let rising = |progress: f64| (FRAC_PI_2 * progress).sin().powf(0.4) * (3.5 * progress).min(1.0);
    let middle = middle_of(length);
    vec![
        leave(Beat::ZERO..length, FADER, curve(|progress| rising(1.0 - progress))),
        enter(Beat::ZERO..length, FADER, curve(rising)),
        enter(Beat::ZERO..middle, LOW_EQ, Curve::flat(BASS_CUT_DB)),
        leave(middle..length, LOW_EQ, Curve::flat(BASS_CUT_DB)),
    ]
}

/// What ends a set whose last song is cut short. No join has this curve, so it is known by it.
pub fn closing_fade() -> Action {
    Action::Effect(FADER, curve(|progress| (FRAC_PI_2 * progress).cos().powi(2)))
}

impl Transition {
    pub const ALL: [Self; 9] = [
        Self::Crossfade,
        Self::BassSwap,
        Self::FilterSweep,
        Self::EchoOut,
        Self::Roll,
        Self::SpinBack,
        Self::Cut,
        Self::Blend,
        Self::EchoSwap,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Crossfade => "Crossfade",
            Self::BassSwap => "Bass swap",
            Self::FilterSweep => "Filter sweep",
            Self::EchoOut => "Echo out",
            Self::Roll => "Roll out",
            Self::SpinBack => "Spin-back",
            Self::Cut => "Cut over",
            Self::Blend => "Blend",
            Self::EchoSwap => "Echo swap",
        }
    }

    /// How far into the join the tempo must have arrived. An echo cannot follow a ramp.
    pub fn settled_by(self, length: Beat) -> Beat {
        if matches!(self, Self::EchoOut | Self::EchoSwap) { echo_start(length) } else { length }
    }

    /// The rows of a join of `length`, which ends at `bpm`.
    pub fn rows(self, length: Beat, bpm: Bpm, dialect: Dialect) -> Vec<JoinRow> {
        let whole = || Beat::ZERO..length;
        let middle = middle_of(length);
        let last = |beats: i32| (length - Beat::whole(beats)).max(Beat::ZERO);
        let late_crossfade =
            |from: Beat| [fade_out(from..length), wait_until(from), fade_in(from..length)];
        let roll = |beats, rate: f64| {
            leave(beats, Effect::Roll { bpm: Bpm(bpm.0 * rate) }, Curve::flat(1.0))
        };
        let mut rows = match self {
            Self::Crossfade => vec![fade_out(whole()), fade_in(whole())],
            Self::BassSwap => vec![
                fade_out(whole()),
                fade_in(whole()),
                enter(Beat::ZERO..middle, LOW_EQ, Curve::flat(BASS_CUT_DB)),
                leave(middle..length, LOW_EQ, Curve::flat(BASS_CUT_DB)),
            ],
            Self::FilterSweep => vec![
                fade_out(whole()),
                fade_in(whole()),
                leave(whole(), Effect::Filter(Pass::High), sweep(20.0, 1500.0)),
                enter(whole(), Effect::Filter(Pass::Low), sweep(400.0, 20_000.0)),
            ],
            Self::EchoOut => echo_out(length, bpm, dialect),
            Self::Roll => {
                let rolls = [
                    roll(last(4)..last(2), 2.0),
                    roll(last(2)..last(1), 4.0),
                    roll(last(1)..length, 8.0),
                ];
                [rolls, late_crossfade(last(4))].concat()
            }
            Self::SpinBack => {
                let spin =
                    row(Side::Outgoing, last(2)..length, Action::Move(Move::Spin { speed: -3.0 }));
                [spin].into_iter().chain(late_crossfade(last(2))).collect()
            }
            Self::Cut => vec![leave(middle..length, FADER, Curve::flat(0.0)), wait_until(middle)],
            Self::Blend => blend(length),
            Self::EchoSwap => {
                let mut rows = echo_out(length, bpm, dialect);
                rows.push(leave(echo_start(length)..length, LOW_EQ, Curve::flat(BASS_CUT_DB)));
                rows
            }
        };
        rows.retain(|row| row.span.end != Some(row.span.start));
        rows
    }
}

/// Takes a name or its first word, in any case, with dashes or spaces.
impl std::str::FromStr for Transition {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let letters = |text: &str| text.to_lowercase().replace([' ', '-', '_'], "");
        let is_meant = |style: &Self| {
            let first_word = style.name().split([' ', '-']).next().unwrap_or_default();
            [style.name(), first_word].map(letters).contains(&letters(text))
        };
        Self::ALL.into_iter().find(is_meant).ok_or_else(|| {
            let names = Self::ALL.map(|style| style.name().to_lowercase().replace(' ', "-"));
            format!("the transitions are {}", names.join(", "))
        })
    }
}

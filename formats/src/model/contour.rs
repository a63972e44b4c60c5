//! How loud a song is along its file, and what a join of two would be.

use std::ops::Range;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};

use super::{Action, Arrangement, Band, Clip, Decibels, Effect, Pass, Seconds, Settings};

/// A mean square as a loudness meter weights it, so that 1 is 0 LUFS.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Power {
    /// Below 250 Hz.
    pub bass: f64,
    /// Above that.
    pub rest: f64,
}

impl Power {
    /// Of both parts.
    pub fn whole(self) -> f64 {
        self.bass + self.rest
    }

    /// Roughly what is left of typical music after `effect`, whose curve is at `value`.
    fn under(self, effect: Effect, value: f64) -> Self {
        let of_a_band = |share: f64| 1.0 + share * (Decibels(value).gain().powi(2) - 1.0);
        let passed = |ratio: f64, order| 1.0 / (1.0 + ratio.powi(order));
        let (bass, rest) = match effect {
            Effect::Volume(_) => (value * value, value * value),
            Effect::Eq(Band::Low) => (of_a_band(1.0), 1.0),
            Effect::Eq(Band::Mid) => (1.0, of_a_band(0.5)),
            Effect::Eq(Band::High) => (1.0, of_a_band(0.25)),
            Effect::Filter(Pass::High) => (passed(value / 110.0, 4), passed(value / 1200.0, 2)),
            Effect::Filter(Pass::Low) => (passed(110.0 / value, 4), passed(1200.0 / value, 2)),
            _ => (1.0, 1.0),
        };
        Self { bass: self.bass * bass, rest: self.rest * rest }
    }
}

/// The [`Power`] of each second of a file. It is stored in base64, as two bytes a second that
/// count half decibels under full scale.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Contour(Arc<[u8]>);

impl From<String> for Contour {
    /// One that cannot be read is empty, and so is measured again.
    fn from(text: String) -> Self {
        Self(BASE64_STANDARD.decode(text).unwrap_or_default().into())
    }
}

impl From<Contour> for String {
    fn from(contour: Contour) -> Self {
        BASE64_STANDARD.encode(contour.0)
    }
}

impl Contour {
    /// From the file's first second on.
    pub fn new(seconds: &[Power]) -> Self {
        let byte = |power: f64| (-20.0 * power.max(1e-12).log10()).round() as u8;
        Self(seconds.iter().flat_map(|power| [byte(power.bass), byte(power.rest)]).collect())
    }

    /// As it is in an older analysis.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Silence outside the file.
    pub fn at(&self, place: Seconds) -> Power {
        let power = |byte: u8| 10_f64.powf(f64::from(byte) / -20.0);
        match self.0.chunks_exact(2).nth(place.0 as usize) {
            Some(&[bass, rest]) if place.0 >= 0.0 => Power { bass: power(bass), rest: power(rest) },
            _ => Power::default(),
        }
    }
}

/// The short-term loudness of two clips together, estimated from their songs' contours and their
/// faders, EQs and filters. It needs no audio.
pub struct JoinLoudness {
    start: Seconds,
    /// Each over three seconds around its step.
    powers: Vec<f64>,
    /// The median of the quieter clip.
    usual: f64,
    /// The join, and the time after it in which a hole still sounds like the join's.
    judged: Range<usize>,
}

fn level(power: f64) -> Decibels {
    Decibels(10.0 * power.max(1e-12).log10())
}

impl JoinLoudness {
    /// A deeper dip is heard as a hole.
    pub const HOLE: Decibels = Decibels(3.0);
    const STEP: Seconds = Seconds(0.25);
    const WINDOW_STEPS: usize = 12;
    const AFTERMATH_STEPS: usize = 32;

    /// `None` unless the clips overlap and both songs have a contour.
    pub fn of(
        arrangement: &Arrangement,
        settings: &Settings,
        [outgoing, incoming]: [&Clip; 2],
    ) -> Option<Self> {
        let tempo = &arrangement.tempo;
        let start = tempo.seconds(outgoing.start);
        let step_at = |time: Seconds| ((time.0 - start.0) / Self::STEP.0).round() as usize;
        let step_of = |beat| step_at(tempo.seconds(beat));
        let time_of = |step: usize| start.0 + (step as f64 + 0.5) * Self::STEP.0;
        let is_a_join = (outgoing.start..outgoing.end).contains(&incoming.start)
            && tempo.seconds(incoming.end.max(outgoing.end)) <= crate::limits::TIMELINE;
        let mut sum = vec![0.0; is_a_join.then(|| step_of(incoming.end.max(outgoing.end)))?];
        for clip in [outgoing, incoming] {
            let contour = &settings.analysis(&clip.name)?.contour;
            if contour.is_empty() {
                return None;
            }
            let mut own = vec![Power::default(); sum.len()];
            for leg in clip.course(tempo).iter().filter(|leg| leg.rate > 0.0) {
                for step in step_at(leg.start)..step_at(leg.end).min(own.len()) {
                    let since = time_of(step) - leg.start.0;
                    own[step] = contour.at(Seconds(leg.source.0 + leg.rate * since));
                }
            }
            for (_, row) in &clip.rows {
                let Action::Effect(effect, curve) = row.action.clamped() else { continue };
                let shape = curve.shape(settings.dialect);
                let steps = step_of(row.span.start)..step_of(row.span.last());
                for step in steps.start..steps.end.min(own.len()) {
                    let progress = ((step - steps.start) as f64 + 0.5) / steps.len() as f64;
                    own[step] = own[step].under(effect, shape.at(progress));
                }
            }
            let gain = Decibels(settings.lane(clip.lane).gain.0).gain();
            for (sum, own) in sum.iter_mut().zip(own) {
                *sum += own.whole() * gain * gain;
            }
        }
        let half = Self::WINDOW_STEPS / 2;
        let mean_around = |step: usize| {
            let window = &sum[step.saturating_sub(half)..(step + half).min(sum.len())];
            window.iter().sum::<f64>() / window.len() as f64
        };
        let powers: Vec<f64> = (0..sum.len()).map(mean_around).collect();
        let median = |clip: &Clip| {
            let mut own = powers.get(step_of(clip.start)..step_of(clip.end))?.to_vec();
            own.sort_by(f64::total_cmp);
            own.get(own.len() / 2).copied()
        };
        let usual = median(outgoing)?.min(median(incoming)?);
        // The incoming song's own way out is no part of this join.
        let latest = step_of(outgoing.end).midpoint(step_of(incoming.end));
        let end = (step_of(outgoing.end) + Self::AFTERMATH_STEPS - half).min(latest);
        Some(Self { start, powers, usual, judged: step_of(incoming.start) + half..end })
    }

    /// How far above the usual level the two are at `time`. `None` outside them.
    pub fn at(&self, time: Seconds) -> Option<Decibels> {
        let step = Some((time.0 - self.start.0) / Self::STEP.0).filter(|step| *step >= 0.0)?;
        Some(Decibels(level(*self.powers.get(step as usize)?).0 - level(self.usual).0))
    }

    /// How far the join and the 8 seconds after it sink under the quieter song's median.
    pub fn dip(&self) -> Decibels {
        let judged = self.powers.get(self.judged.clone()).unwrap_or_default();
        Decibels(level(self.usual).0 - level(judged.iter().copied().fold(self.usual, f64::min)).0)
    }
}

//! One hit: oscillator, drive, filter, envelope, and the note's own effect.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use beatloom_formats::model::{Control, Frames, Hit, Tone};

use super::oscillator::{Oscillator, Setting};
use crate::effects::Held;
use crate::envelope::{Envelope, FADE};
use crate::svf::Svf;
use crate::{BLOCK, Block, Frame, RATE, SILENCE, add, overlap};

/// No note rings for more than 16 s, which bounds the work of starting in mid-pattern.
pub(super) const LONGEST: i64 = 16 * 48_000;
/// The most that a note's effect adds to it.
const LONGEST_TAIL: i64 = 4 * 48_000;
/// Frames between two readings of the controls.
const CONTROL_STEP: usize = 64;
/// Decay and release are the time to fall by 60 dB.
const FALL: f64 = 6.908;
const SWEEP_SECONDS: f64 = 0.02;
const VIBRATO_HZ: f64 = 5.5;
const WIDEST_CENTS: f64 = 25.0;

pub(super) struct Voice {
    pub frames: Range<i64>,
    hit: Hit,
    /// Attack, decay and release in seconds, and the sustain level, as they were at the hit.
    contour: [f64; 4],
    oscillator: Oscillator,
    filter: Svf,
    effect: Option<Held>,
    /// Where the last control step ended, which the next one ramps from.
    gains: [f32; 2],
}

/// The controls at `time`, with the pattern's automation.
fn controls_at(hit: &Hit, time: f64) -> impl Fn(Control) -> f64 + use<> {
    let mut controls = hit.controls;
    let turn = &hit.turn;
    for curve in &hit.automation {
        controls[curve.control as usize] =
            curve.at((time - turn.start.0) / (turn.end.0 - turn.start.0));
    }
    move |control| control.real(controls[control as usize])
}

impl Voice {
    pub fn new(hit: Hit, tone: &Tone, sample: Option<Arc<[Frame]>>) -> Option<Self> {
        let start = hit.time.frames().0;
        let value = controls_at(&hit, hit.time.0);
        let contour @ [attack, decay, release, sustain] =
            [Control::Attack, Control::Decay, Control::Release, Control::Sustain].map(value);
        let seconds = (hit.end.0 - hit.time.0 + release).min(if sustain > 0.0 {
            f64::MAX
        } else {
            attack + decay
        });
        let own = (seconds * RATE) as i64 + FADE;
        let effect =
            hit.effect.as_ref().and_then(|insert| Held::new(&insert.action, own + LONGEST_TAIL));
        let length = own + effect.as_ref().map_or(0, |effect| effect.memory().min(LONGEST_TAIL));
        let oscillator = Oscillator::new(
            tone,
            sample,
            (start as u32).wrapping_mul(2_654_435_761) ^ u32::from(hit.slot),
        )?;
        let frames = start..start + length.min(LONGEST);
        let cut = hit.cut;
        let mut voice = Self {
            frames,
            hit,
            contour,
            oscillator,
            filter: Svf::default(),
            effect,
            gains: [0.0; 2],
        };
        if let Some(cut) = cut {
            voice.fade_from(cut.frames().0);
        }
        Some(voice)
    }

    /// Whether it sounds at `frame`, and is not already fading out.
    pub fn is_held_at(&self, frame: i64) -> bool {
        self.frames.end > frame + FADE
    }

    pub fn fade_from(&mut self, frame: i64) {
        self.frames.end = self.frames.end.min(frame + FADE);
    }

    fn level(&self, age: f64) -> f64 {
        let ([attack, decay, release, sustain], gate) =
            (self.contour, self.hit.end.0 - self.hit.time.0);
        let held = age.min(gate);
        let level = if held < attack {
            held / attack
        } else {
            sustain + (1.0 - sustain) * (-FALL * (held - attack) / decay).exp()
        };
        if age > gate { level * (-FALL * (age - gate) / release).exp() } else { level }
    }

    /// Adds its part of the block that begins at `start`. Blocks must come in order.
    pub fn add_to(&mut self, start: i64, sum: &mut Block) {
        // The whole rest of the block is rendered, so that a later theft changes no earlier sample.
        let Some(frames) = overlap(&(self.frames.start..i64::MAX), &(start..start + BLOCK as i64))
        else {
            return;
        };
        let out = &mut [SILENCE; BLOCK][..(frames.end - frames.start) as usize];
        for (at, part) in frames.clone().step_by(CONTROL_STEP).zip(out.chunks_mut(CONTROL_STEP)) {
            self.render_step(at, part);
        }
        if let Some(effect) = &mut self.effect {
            effect.process(frames.start - self.frames.start, out);
        }
        Envelope {
            rise: self.frames.start..self.frames.start,
            fall: self.frames.end - FADE..self.frames.end,
        }
        .apply(frames.start, out);
        add(&mut sum[(frames.start - start) as usize..], out);
    }

    fn render_step(&mut self, at: i64, out: &mut [Frame]) {
        let value = controls_at(&self.hit, Frames(at).seconds().0);
        let age = (at - self.frames.start) as f64 / RATE;
        let [sweep, vibrato, width, envelope] =
            [Control::Sweep, Control::Vibrato, Control::Width, Control::Envelope].map(&value);
        let sweep = if sweep > 0.0 { sweep * (-age / SWEEP_SECONDS).exp() } else { 0.0 };
        let cents = value(Control::Fine)
            + if vibrato > 0.0 { vibrato * (TAU * VIBRATO_HZ * age).sin() } else { 0.0 };
        let semitones =
            f64::from(self.hit.pitch) - 69.0 + value(Control::Tune) + sweep + cents / 100.0;
        let hertz = [-width, width]
            .map(|side| 440.0 * (semitones / 12.0 + side * WIDEST_CENTS / 1200.0).exp2());
        self.oscillator.fill(
            &Setting { hertz, noise: value(Control::Noise) as f32, width: width as f32, age },
            out,
        );

        let drive = 12.0 * value(Control::Drive).powi(2) as f32;
        if drive > 0.0 {
            for sample in out.as_flattened_mut().iter_mut() {
                *sample *= (1.0 + 0.8 * drive) / (1.0 + drive * sample.abs());
            }
        }
        let opened = if envelope > 0.0 {
            (envelope * (-FALL * age / self.contour[1]).exp()).exp2()
        } else {
            1.0
        };
        self.filter.retune(
            (value(Control::Cutoff) * opened).min(22_000.0),
            1.414 - 1.3 * value(Control::Resonance),
        );

        let pan = value(Control::Pan);
        let velocity = f64::from(self.hit.velocity) / 127.0;
        let gain = value(Control::Volume)
            * velocity
            * velocity.sqrt()
            * self.level(age + out.len() as f64 / RATE);
        let to = [1.0 - pan.max(0.0), 1.0 + pan.min(0.0)].map(|side| (side * gain) as f32);
        let slopes = [0, 1].map(|side| (to[side] - self.gains[side]) / out.len() as f32);
        let mut gains = std::mem::replace(&mut self.gains, to);
        for frame in out {
            let low = self.filter.tick(frame.map(f64::from)).low;
            gains = [0, 1].map(|side| gains[side] + slopes[side]);
            *frame = [0, 1].map(|side| low[side] as f32 * gains[side]);
        }
    }
}

//! A plain piano-like tone for hearing a bound MIDI file. It has no state, so it starts anywhere.

use std::f64::consts::TAU;

use beatloom_formats::interchange::Performance;
use beatloom_formats::model::Seconds;

use crate::{Frame, RATE};

/// A held note has died away by then.
const LONGEST: Seconds = Seconds(6.0);
const RELEASE: Seconds = Seconds(0.08);
const ATTACK: Seconds = Seconds(0.002);
const PARTIALS: u8 = 5;
const MOST_VOICES: usize = 64;

/// Adds the frames from `from` on, with the file played `speed` times as fast.
pub(super) fn render(file: &Performance, speed: f64, from: i64, out: &mut [Frame]) {
    let now = from as f64 / RATE;
    let time = |beat| file.tempo.seconds(beat).0 / speed;
    let begun =
        file.notes.partition_point(|note| time(note.span.start) < now + out.len() as f64 / RATE);
    let recent =
        file.notes[..begun].iter().rev().take_while(|note| now - time(note.span.start) < LONGEST.0);
    for note in recent.filter(|note| time(note.span.last()) + RELEASE.0 > now).take(MOST_VOICES) {
        let age = now - time(note.span.start);
        let force = f64::from(note.velocity) / 127.0;
        let hertz = 440.0 * ((f64::from(note.pitch) - 69.0) / 12.0).exp2();
        let length = (time(note.span.last()) - time(note.span.start)).min(LONGEST.0 - RELEASE.0);
        for partial in
            (1..=PARTIALS).map(f64::from).take_while(|partial| hertz * partial < 18_000.0)
        {
            // Higher partials are weaker, the more so in a soft note, and die sooner.
            let decay = 0.7 * partial * (hertz / 260.0).sqrt();
            let level = 0.16 * force.powf(1.0 + 0.3 * partial) / partial.powf(1.3);
            let phasor = |seconds: f64| {
                Some((TAU * hertz * partial * seconds).sin_cos())
                    .map(|(sin, cos)| [cos, sin].map(|part| part * (-decay * seconds).exp()))
            };
            let (Some(mut now), Some(step)) = (phasor(age), phasor(1.0 / RATE)) else { continue };
            for (index, frame) in out.iter_mut().enumerate() {
                let age = age + index as f64 / RATE;
                let gate = (age / ATTACK.0).min(1.0 - (age - length) / RELEASE.0).clamp(0.0, 1.0);
                *frame = frame.map(|sample| sample + (level * gate * now[1]) as f32);
                now = [now[0] * step[0] - now[1] * step[1], now[0] * step[1] + now[1] * step[0]];
            }
        }
    }
}

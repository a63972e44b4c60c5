//! The metronome.

use std::f32::consts::TAU;

use beatloom_formats::model::{Frames, TempoMap};

use crate::{Frame, RATE};

const LENGTH: i64 = 1440;
const BEATS_PER_BAR: i64 = 4;

/// Writes the ticks from timeline frame `from` on. The first of each bar is higher.
pub(super) fn render(tempo: &TempoMap, from: i64, out: &mut [Frame]) {
    for (at, frame) in (from..).zip(out) {
        let beat = tempo.beats_at(Frames(at + 1).seconds()).floor();
        let since = at - tempo.seconds_at(beat).frames().0;
        let hertz = if (beat as i64).rem_euclid(BEATS_PER_BAR) == 0 { 1760.0 } else { 1175.0 };
        let time = since as f32 / RATE as f32;
        let sounding = (0..LENGTH).contains(&since);
        *frame =
            [if sounding { 0.4 * (TAU * hertz * time).sin() * (-250.0 * time).exp() } else { 0.0 };
                2];
    }
}

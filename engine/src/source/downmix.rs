//! Any number of channels to two.

use std::f32::consts::FRAC_1_SQRT_2;

use symphonia::core::audio::{Channels, Position};

use crate::Frame;

/// Samples beyond this are damage, not music.
const LOUDEST: f32 = 16.0;

/// How much of each channel goes left and right. Surround follows ITU-R BS.775.
fn weights(channels: &Channels) -> Vec<Frame> {
    let Channels::Positioned(positions) = channels else {
        return [[1.0, 0.0], [0.0, 1.0]].into_iter().cycle().take(channels.count()).collect();
    };
    let weight = |(name, position): (&str, Position)| match position {
        Position::FRONT_LEFT => [1.0, 0.0],
        Position::FRONT_RIGHT => [0.0, 1.0],
        _ if name.starts_with("LFE") => [0.0, 0.0],
        _ if name.contains("LEFT") => [FRAC_1_SQRT_2, 0.0],
        _ if name.contains("RIGHT") => [0.0, FRAC_1_SQRT_2],
        _ => [FRAC_1_SQRT_2; 2],
    };
    positions.iter_names().map(weight).collect()
}

/// Appends `interleaved` to `out` as stereo.
pub(super) fn to_stereo(interleaved: &mut [f32], channels: &Channels, out: &mut Vec<Frame>) {
    for sample in interleaved.iter_mut() {
        *sample = if sample.abs() <= LOUDEST { *sample } else { 0.0 };
    }
    match channels.count() {
        0 => {}
        1 => out.extend(interleaved.iter().map(|sample| [*sample; 2])),
        2 => out.extend_from_slice(interleaved.as_chunks().0),
        count => {
            let weights = weights(channels);
            let side = |frame: &[f32], side: usize| {
                frame.iter().zip(&weights).map(|(s, w)| s * w[side]).sum()
            };
            out.extend(
                interleaved.chunks_exact(count).map(|frame| [side(frame, 0), side(frame, 1)]),
            );
        }
    }
}

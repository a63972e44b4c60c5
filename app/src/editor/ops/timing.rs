//! A chart's tempos, stops, delays, warps, signatures and scroll speeds. None changes the sound.

use beatloom_formats::model::Cadence;

/// `190 BPM`, `Stop 0.3 s`.
pub fn cadence_label(cadence: Cadence) -> String {
    let amount = (cadence.amount() * 1000.0).round() / 1000.0;
    match cadence {
        Cadence::Stop(_) => format!("Stop {amount} s"),
        Cadence::Delay(_) => format!("Delay {amount} s"),
        Cadence::Warp(_) => format!("Warp {amount} beats"),
        Cadence::Signature(meter) => format!("{}/{}", meter.beats, meter.unit),
        Cadence::Scroll(_) => format!("Scroll ×{amount}"),
        _ => format!("{amount} BPM"),
    }
}

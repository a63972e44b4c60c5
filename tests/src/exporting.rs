//! What an export writes, read back by another decoder.

use std::path::Path;
use std::process::Command;

use beatloom_engine::export::{self, Destination, SampleFormat};

use crate::support::*;

fn decoded(path: &Path) -> Vec<Frame> {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg
        .args(["-v", "error", "-err_detect", "crccheck+explode", "-i"])
        .arg(path)
        .args(["-f", "f32le", "-"]);
    let output = ffmpeg.output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let samples: Vec<f32> =
        output.stdout.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect();
    samples.as_chunks().0.to_vec()
}

/// Stretches of every kind that a FLAC block is coded differently for, exact at `bits`.
fn awkward(random: &mut fastrand::Rng, bits: u32, length: usize) -> Vec<Frame> {
    let full = 1 << (bits - 1);
    let mut frames = Vec::new();
    while frames.len() < length {
        let kind = random.u8(..8);
        for at in 0..random.i32(1..12_000) {
            let tone = (f64::from(at) * 0.05).sin() * f64::from(full - 1);
            let noise = random.i32(-full..full);
            let frame = match kind {
                0 => [0, -full],
                1 => [noise, random.i32(-full..full)],
                2 => [tone as i32; 2],
                3 => [tone as i32 & !0xFF, noise & !0xFF],
                4 => [
                    if at % 2 == 0 { full - 1 } else { -full },
                    if at % 2 == 0 { -full } else { full - 1 },
                ],
                5 => [if at % 1000 == 0 { noise } else { 0 }, noise % 2],
                6 => [tone as i32 / 2 + noise / 16, tone as i32 / 2 - noise / 16],
                _ => [noise / 8, tone as i32],
            };
            frames.push(frame.map(|sample| sample as f32 / full as f32));
        }
    }
    frames.truncate(length);
    frames
}

#[test]
fn flac_holds_any_samples_exactly_at_any_length() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("out.flac");
    let random = &mut fastrand::Rng::with_seed(3);
    for (format, bits) in [(SampleFormat::S16, 16), (SampleFormat::S24, 24)] {
        for length in [1, 17, 4096, 4097, 4096 + 2048, 600_001] {
            let frames = awkward(random, bits, length);
            export::frames(&frames, Destination::new(&path, Some(format)).unwrap()).unwrap();
            assert!(decoded(&path) == frames, "{length} frames of {bits} bits");
        }
    }
}

#[test]
fn clips_that_are_rendered_before_their_turn_give_the_samples_of_playback() {
    for stretch in Stretch::ALL {
        let mut mix = Mix::of(&clicks(3), 4);
        for deck in 1..7 {
            mix.clip(deck, &noise(3), 110.0 + f64::from(deck), span(3 * deck, 3 * deck + 4));
            let echo = Kind::Echo.default_action(Bpm(240.0), Dialect::Documented);
            mix.row(deck, span(3 * deck, 3 * deck + 4), echo);
        }
        mix.stretch(stretch);
        let path = mix.path("out.wav");
        let plan = plan(&mix.project);
        let export = |progress: export::Progress<'_>| {
            let to = Destination::new(&path, None).unwrap();
            export::mix(
                plan.clone(),
                &AudioCache::default(),
                Frames(0)..plan.length(),
                to,
                progress,
            )
        };

        assert!(export(&mut |share| share < 0.3).is_err() && !path.exists());
        export(&mut |_| true).unwrap();
        assert!(decoded(&path) == render(&mix.project), "{stretch:?}");
    }
}

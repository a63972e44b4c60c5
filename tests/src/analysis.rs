//! Tempo, first beat, key and loudness of made music.

use std::f64::consts::TAU;

use beatloom_engine::analysis::{Analysis, analyse};

use crate::support::*;

fn analysed(audio: &[Frame]) -> Analysis {
    let folder = tempdir().unwrap();
    analyse(&AudioCache::default(), &write_audio(&folder.path().join("a.wav"), audio), &|_| true)
        .unwrap()
}

/// A kick on each of `beats`, a snare on every second, and a hat between them.
pub fn drums(seconds: usize, beats: &[f64]) -> Vec<Frame> {
    let (mut audio, mut random) = (vec![[0.0; 2]; seconds * RATE], fastrand::Rng::with_seed(3));
    for (count, pair) in beats.windows(2).enumerate() {
        for (at, kick, hiss) in
            [(pair[0], 0.5, [0.1, 0.3][count % 2]), ((pair[0] + pair[1]) / 2.0, 0.0, 0.05)]
        {
            for (index, frame) in
                audio.iter_mut().skip((at * RATE as f64).round() as usize).take(7000).enumerate()
            {
                let since = index as f64 / RATE as f64;
                let sample = kick * (TAU * 60.0 * since).sin() * (-since * 30.0).exp()
                    + hiss * (random.f64() * 2.0 - 1.0) * (-since * 60.0).exp();
                *frame = frame.map(|old| old + sample as f32);
            }
        }
    }
    audio
}

pub fn steady(seconds: usize, bpm: f64, first: f64) -> Vec<Frame> {
    drums(
        seconds,
        &(0..(seconds as f64 * bpm / 60.0) as usize + 2)
            .map(|beat| first + beat as f64 * 60.0 / bpm)
            .collect::<Vec<_>>(),
    )
}

#[test]
fn steady_music_gets_its_tempo_and_first_beat() {
    for (bpm, first) in [(95.0, 0.7), (123.45, 0.21), (140.0, 0.0), (207.3, 1.3)] {
        let found = analysed(&steady(45, bpm, first));
        let (first_beat, grid) = found.grid.unwrap();
        let counted = grid[0].bpm.0 * (bpm / grid[0].bpm.0).round();
        assert!(grid.len() == 1 && (counted - bpm).abs() < 0.02, "{bpm}: {grid:?}");
        assert!((first_beat.seconds().0 - first).abs() < 0.005, "{bpm}: {first_beat:?}");
        assert!(
            found.facts.confidence > 0.5
                && found.facts.tempos.iter().any(|tempo| (tempo.0 - bpm).abs() < 0.02)
        );
    }
}

#[test]
fn a_tempo_change_is_found_on_its_beat() {
    let beats: Vec<f64> = (0..64)
        .map(|beat| 0.5 + f64::from(beat) * 0.5)
        .chain((0..80).map(|beat| 32.5 + f64::from(beat) * 60.0 / 135.0))
        .collect();
    let (first, grid) = analysed(&drums(66, &beats)).grid.unwrap();
    let tempo = TempoMap::new(grid.iter().map(|point| (point.beat, point.bpm)));
    assert_eq!((grid[0].bpm, grid.last().unwrap().bpm), (Bpm(120.0), Bpm(135.0)));
    for (index, time) in beats.iter().enumerate() {
        assert!(
            (first.seconds().0 + tempo.seconds_at(index as f64).0 - time).abs() < 0.01,
            "beat {index} of {grid:?}"
        );
    }
}

#[test]
fn silence_noise_and_a_drone_have_no_beat() {
    let silence = analysed(&signal(20, |_| 0.0));
    assert!(silence.grid.is_none() && silence.facts.lufs.is_none() && silence.facts.key.is_none());
    for audio in [noise(30), noise(6), noise(2), sine(20, 220.0)] {
        assert!(analysed(&audio).grid.is_none(), "{} frames", audio.len());
    }
}

#[test]
fn a_cadence_is_named_in_all_24_keys() {
    for (tonic, minor) in (0..12).flat_map(|tonic| [(tonic, false), (tonic, true)]) {
        let third = if minor { 3 } else { 4 };
        let chords = [[0, third, 7], [5, 5 + third, 12], [7, 11, 14], [0, third, 7]];
        let audio = signal(6, |time| {
            let chord = chords[(time / 1.5) as usize];
            let tone = |step: i32| {
                let hertz = 261.626 * (f64::from(i32::from(tonic) + step) / 12.0).exp2();
                (1..=3)
                    .map(|partial| {
                        (TAU * hertz * f64::from(partial) * time).sin() / f64::from(partial)
                    })
                    .sum::<f64>()
            };
            0.08 * (chord.into_iter().map(tone).sum::<f64>() + tone(chord[0] - 12))
        });
        assert_eq!(analysed(&audio).facts.key, Some(Key { tonic, minor }));
    }
    assert_eq!(
        [
            Key { tonic: 9, minor: true },
            Key { tonic: 0, minor: false },
            Key { tonic: 11, minor: false }
        ]
        .map(Key::camelot),
        ["8A", "8B", "1B"]
    );
}

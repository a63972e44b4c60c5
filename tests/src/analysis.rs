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
        let sure = found.facts.certainty.unwrap();
        assert!(
            sure.tempo.min(sure.beat) > 0.5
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
fn a_drummer_is_followed_with_few_tempos() {
    let length = |beat: i32| 60.0 / (104.0 + 2.5 * (f64::from(beat) / 11.0).sin());
    let beats: Vec<f64> = (0..140).map(|beat| 0.4 + (0..beat).map(length).sum::<f64>()).collect();
    let (first, grid) = analysed(&drums(80, &beats)).grid.unwrap();
    let tempo = TempoMap::new(grid.iter().map(|point| (point.beat, point.bpm)));
    let error = |(index, time): (usize, &f64)| {
        (first.seconds().0 + tempo.seconds_at(index as f64).0 - time).abs()
    };
    let worst = beats[..135].iter().enumerate().map(error).fold(0.0, f64::max);
    assert!(worst < 0.015 && grid.len() < 24, "{worst} s with {} tempos", grid.len());
}

/// At 120 BPM from 0.25 s: `pickup` beats, then a chord a bar, an octave higher in every second phrase.
/// A loud bass plays between the beats.
pub fn dance(seconds: usize, pickup: i32) -> Vec<Frame> {
    let music = signal(seconds, |time| {
        let beats = 2.0 * (time - 0.25) - f64::from(pickup);
        let bar = (beats / 4.0).floor() as i64;
        let root = 220.0 * ([0.0, 5.0, 10.0, 3.0][bar.rem_euclid(4) as usize] / 12.0_f64).exp2();
        let octave = if bar.div_euclid(8) % 2 == 0 { 1.0 } else { 4.0 };
        let chord: f64 =
            [1.0, 1.2, 1.5].iter().map(|ratio| (TAU * root * ratio * octave * time).sin()).sum();
        let since = (beats + 0.5).rem_euclid(1.0) / 2.0;
        let bass =
            (TAU * root / 4.0 * since).sin() * (-since * 12.0).exp() * (since * 100.0).min(1.0);
        if time < 0.25 { 0.0 } else { 0.04 * chord + 0.45 * bass }
    });
    steady(seconds, 120.0, 0.25)
        .into_iter()
        .zip(music)
        .map(|(drums, music)| [0.6 * drums[0] + music[0]; 2])
        .collect()
}

#[test]
fn the_beat_the_bar_and_the_phrases_are_found_after_any_pickup() {
    for pickup in 0..4 {
        let facts = analysed(&dance(60, pickup)).facts;
        let in_beats =
            |time: &Seconds| ((time.0 - 0.25) * 200.0 / 2.0).round() / 50.0 - f64::from(pickup);
        assert_eq!(
            [facts.first_beat, facts.first_downbeat].map(|time| in_beats(&time.unwrap())),
            [f64::from(-pickup), 0.0]
        );
        assert_eq!(facts.phrases.iter().map(in_beats).collect::<Vec<_>>(), [0.0, 32.0, 64.0, 96.0]);
        assert!(facts.confidence > 0.5, "{:?}", facts.certainty);
    }
}

/// At 150 BPM from 0.25 s: a bass note on each downbeat, and that bar's chord on the two beats after it.
pub fn waltz(seconds: usize, pickup: i32) -> Vec<Frame> {
    signal(seconds, |time| {
        let beats = 2.5 * (time - 0.25) - f64::from(pickup);
        let bar = (beats / 3.0).floor() as i64;
        let root = 220.0 * ([0.0, 5.0, 7.0, 3.0][bar.rem_euclid(4) as usize] / 12.0_f64).exp2();
        let since = beats.rem_euclid(1.0) / 2.5;
        let (ratios, level) = if beats.rem_euclid(3.0) < 1.0 {
            ([0.25, 0.5, 1.0], 0.25)
        } else {
            ([1.0, 1.25, 1.5], 0.1)
        };
        let tone = |ratio: &f64| {
            (TAU * root * ratio * since).sin() + 0.3 * (TAU * 5.0 * root * ratio * since).sin()
        };
        let notes: f64 = ratios.iter().map(tone).sum();
        if time < 0.25 { 0.0 } else { level * notes * (-since * 12.0).exp() }
    })
}

#[test]
fn a_waltz_has_bars_of_three_after_any_pickup() {
    for pickup in 0..3 {
        let facts = analysed(&waltz(50, pickup)).facts;
        let downbeat = facts.first_downbeat.unwrap().0;
        assert_eq!(facts.beats_a_bar(), 3, "{pickup}");
        assert!((downbeat - 0.25 - f64::from(pickup) * 0.4).abs() < 0.02, "{pickup}: {downbeat}");
    }
    assert_eq!(analysed(&dance(40, 0)).facts.beats_a_bar(), 4);
}

/// Drums at 120 BPM, whose player rushes to 146 BPM from 40 to 52 s and then falls back in.
pub fn stumbling() -> Vec<Frame> {
    let steady = |beats: std::ops::Range<i32>| beats.map(|beat| f64::from(beat) * 0.5);
    let rushed = (0..29).map(|beat| 40.0 + f64::from(beat) * 12.0 / 29.0);
    drums(100, &steady(1..80).chain(rushed).chain(steady(104..202)).collect::<Vec<_>>())
}

#[test]
fn a_grid_that_loses_the_beat_is_doubtful_and_says_where() {
    let facts = analysed(&stumbling()).facts;
    let lost = facts.certainty.unwrap().lost;
    let [[start, end]] = lost[..] else { panic!("{lost:?}") };
    assert!((34.0..46.0).contains(&start.0) && (46.0..58.0).contains(&end.0), "{lost:?}");
    assert!(facts.confidence < Certainty::DOUBTFUL);
    assert!(analysed(&dance(100, 0)).facts.certainty.unwrap().lost.is_empty());
}

#[test]
fn a_loop_with_no_bar_in_it_is_doubtful() {
    let sure = analysed(&steady(40, 120.0, 0.0)[5000..]).facts.certainty.unwrap();
    assert!(sure.beat > 0.9 && sure.bar < Certainty::DOUBTFUL, "{sure:?}");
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
                // Up to 40 cents out of tune.
                let detuning = f64::from(tonic % 5) * 0.2 - 0.4;
                let hertz =
                    261.626 * ((f64::from(i32::from(tonic) + step) + detuning) / 12.0).exp2();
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

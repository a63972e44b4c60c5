//! The `smooth` stretch.

use std::f64::consts::TAU;

use crate::support::*;

/// `audio`, which is at 120 BPM, played at `bpm`.
fn smooth(audio: &[Frame], beats: i32, bpm: f64) -> Vec<Frame> {
    let mut mix = Mix { folder: tempdir().unwrap(), project: Project::with_tempo(Bpm(bpm)) };
    mix.clip(0, audio, 120.0, span(0, beats));
    let mut settings = Settings::default();
    settings.stretch = Stretch::Smooth;
    mix.project.add(settings);
    render(&mix.project)
}

/// The amplitude of one frequency in one channel.
fn amplitude(heard: &[Frame], channel: usize, hertz: f64) -> f64 {
    let (mut along, mut across) = (0.0, 0.0);
    for (index, frame) in heard.iter().enumerate() {
        let (sine, cosine) = (TAU * hertz * index as f64 / RATE as f64).sin_cos();
        along += cosine * f64::from(frame[channel]);
        across += sine * f64::from(frame[channel]);
    }
    2.0 * along.hypot(across) / heard.len() as f64
}

#[test]
fn each_note_of_a_chord_keeps_its_pitch_its_level_and_its_side() {
    let notes = [(110.0, 0), (277.0, 1), (330.0, 0), (2093.0, 1)];
    let mut chord = vec![[0.0; 2]; 8 * RATE];
    for (index, frame) in chord.iter_mut().enumerate() {
        for (hertz, side) in notes {
            frame[side] += 0.2 * (TAU * hertz * index as f64 / RATE as f64).sin() as f32;
        }
    }
    for bpm in [66.0, 113.0, 131.0, 200.0] {
        let heard = &smooth(&chord, 14, bpm)[RATE..3 * RATE];
        for (hertz, side) in notes {
            let (own, other) = (amplitude(heard, side, hertz), amplitude(heard, 1 - side, hertz));
            assert!(
                (own - 0.2).abs() < 0.01 && other < 0.001,
                "{hertz} Hz at {bpm}: {own}, {other}"
            );
        }
    }
}

#[test]
fn a_clip_at_its_own_tempo_is_the_song_itself() {
    let song = noise(3);
    assert!(smooth(&song, 4, 120.0)[RATE / 10..RATE] == song[RATE / 10..RATE]);
}

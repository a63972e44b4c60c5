//! The `beats` stretch, and exporting on several threads.

use beatloom_engine::export::{self, Destination};

use crate::support::*;

/// `audio`, which is at 120 BPM, played at `bpm`.
fn spliced(audio: &[Frame], beats: i32, bpm: f64) -> Mix {
    let mut mix = Mix { folder: tempdir().unwrap(), project: Project::with_tempo(Bpm(bpm)) };
    mix.clip(0, audio, 120.0, span(0, beats));
    let mut settings = Settings::default();
    // The clip overrides the project.
    settings.stretch = Stretch::Smooth;
    settings.clip_stretch.insert(DeckId(0), Stretch::Beats);
    mix.project.add(settings);
    mix
}

#[test]
fn each_transient_lands_on_its_frame_once_and_whole() {
    for bpm in [62.0, 97.3, 126.0, 171.0, 238.0] {
        let heard = render(&spliced(&clicks(9), 16, bpm).project);
        for beat in 1..16 {
            let late =
                lateness(&heard, (f64::from(beat) * 60.0 / bpm * RATE as f64).round() as usize);
            assert!(late.abs() <= 128, "{late} frames at beat {beat} of {bpm} BPM");
        }
        let loud: Vec<_> = (0..heard.len()).filter(|at| heard[*at][0] > 0.5).collect();
        assert_eq!(loud.chunk_by(|a, b| b - a < 50).count(), 15, "{bpm} BPM");
    }
}

#[test]
fn a_held_note_keeps_its_pitch_and_level_without_clicks() {
    for (bpm, pitch) in [(90.0, 110.0), (150.0, 57.0), (121.0, 333.0), (138.0, 1000.0)] {
        let heard = &render(&spliced(&sine(12, pitch), 22, bpm).project)[6000..390_000];
        let (slope, cycle) =
            (0.4 * std::f64::consts::TAU * pitch / 48e3, (48e3 / pitch) as usize + 1);
        assert!((hertz(heard) / pitch - 1.0).abs() < 0.004, "{bpm} BPM: {} Hz", hertz(heard));
        assert!(f64::from(steepest(heard)) < 1.1 * slope, "{bpm} BPM");
        assert!(heard.chunks_exact(cycle).all(|cycle| peak(cycle) > 0.38), "{bpm} BPM");
    }
}

#[test]
fn any_seek_gives_the_samples_of_playing_through() {
    for audio in [noise(8), sine(8, 97.0), crate::analysis::steady(8, 133.0, 0.1)] {
        let mut mix = spliced(&audio, 14, 131.0);
        mix.row(0, point(5), Action::Tempo(Bpm(101.0)));
        let whole = render(&mix.project);
        for from in (777..whole.len() - 3000).step_by(9973) {
            assert!(render_from(&mix.project, from, 3000) == whole[from..][..3000], "from {from}");
        }
    }
}

#[test]
fn an_export_on_many_threads_has_the_samples_of_one() {
    for seed in 0..3 {
        let mix = random::mix(&mut fastrand::Rng::with_seed(seed), false);
        let (plan, path) = (plan(&mix.project), mix.path("out.wav"));
        export::mix(
            plan.clone(),
            &AudioCache::default(),
            Frames(0)..plan.length(),
            Destination::new(&path, None).unwrap(),
            &mut |_| true,
        )
        .unwrap();
        let written: Vec<f32> =
            hound::WavReader::open(path).unwrap().samples().map(Result::unwrap).collect();
        assert!(written == render(&mix.project).as_flattened(), "seed {seed}");
    }
}

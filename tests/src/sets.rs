//! Clip tools, transitions and audio export, judged by their sound.

use beatloom::editor::ops::{self, Transition};
use beatloom::editor::{Editor, Op};
use beatloom::shipping::{AudioOptions, Loudness, export_audio};
use beatloom_engine::analysis::analyse;

use crate::support::*;

fn after(project: &Project, op: Op) -> Project {
    let mut editor = Editor::starting_with(project.clone());
    editor.apply(op).unwrap();
    assert_eq!(editor.tree().nodes.len(), 2, "one step");
    editor.project().clone()
}

#[test]
fn a_split_keeps_the_sound_of_the_song_and_its_fade() {
    let mut mix = Mix::of(&noise(5), 8);
    mix.row(
        0,
        span(0, 8),
        Action::Effect(
            FADER,
            Curve::new(
                Interpolation::Linear,
                std::array::from_fn(|index| 1.0 - index as f64 / 10.0),
            ),
        ),
    );
    let split = after(&mix.project, ops::split_clip(DeckId(0), beat(3)));
    assert_eq!(Arrangement::of(&split).clips.len(), 2);
    let (whole, parts) = (render(&mix.project), render(&split));
    for part in [500..3 * BEAT - 500, 3 * BEAT + 500..8 * BEAT - 500] {
        assert!(error_db(&parts[part.clone()], &whole[part]) < -50.0);
    }
}

#[test]
fn a_slip_and_a_repeat_play_the_right_frames() {
    let (song, inner) = (noise(6), 500..BEAT - 500);
    let mix = Mix::of(&song, 6);
    let plays = |heard: &[Frame], at: usize, source: usize| {
        error_db(&heard[at * BEAT..][inner.clone()], &song[source * BEAT..][inner.clone()]) < -90.0
    };
    assert!(plays(&render(&after(&mix.project, ops::slip_clip(DeckId(0), beat(-2)))), 1, 3));
    let repeated = render(&after(&mix.project, ops::loop_region(DeckId(0), beat(1)..beat(3))));
    assert_eq!(repeated.len(), 8 * BEAT);
    assert!(
        [0, 1, 2, 1, 2, 3, 4, 5]
            .into_iter()
            .enumerate()
            .all(|(at, source)| plays(&repeated, at, source))
    );
}

fn overlapping() -> Mix {
    let mut mix = Mix::of(&sine(8, 440.0), 12);
    mix.clip(1, &sine(8, 1300.0), 120.0, span(4, 16));
    mix
}

#[test]
fn every_transition_is_clean_and_hands_over_for_good() {
    let mix = overlapping();
    for kind in Transition::ALL {
        let project = after(&mix.project, ops::add_transition(DeckId(1), beat(6), kind, false));
        assert!(
            beatloom::shipping::problems(project.first_chart(), &AudioCache::default()).is_empty(),
            "{kind:?}"
        );
        let heard = render(&project);
        assert_eq!(
            [hertz(&heard[BEAT..3 * BEAT]), hertz(&heard[13 * BEAT..15 * BEAT])]
                .map(|hertz| (hertz / 10.0).round()),
            [44.0, 130.0]
        );
        assert!(steepest(&heard[BEAT..15 * BEAT]) < 0.2, "{kind:?} clicks");
        if kind == Transition::Crossfade {
            assert!(
                heard[BEAT..15 * BEAT].chunks(BEAT).all(|beat| (rms(beat)
                    / rms(&heard[BEAT..2 * BEAT])
                    - 1.0)
                    .abs()
                    < 0.02)
            );
        }
    }
}

#[test]
fn stems_sum_to_the_normalised_master_and_the_cue_sheet_names_each_song() {
    let (mix, cache) = (overlapping(), AudioCache::default());
    let read = |name: &str| {
        let samples: Vec<f32> =
            hound::WavReader::open(mix.path(name)).unwrap().samples().map(Result::unwrap).collect();
        samples.as_chunks::<2>().0.to_vec()
    };
    let mut options = AudioOptions {
        path: mix.path("set.wav"),
        normalise: Some(Loudness { lufs: Decibels(-16.0), ceiling: Decibels(-1.0) }),
        cue_sheet: true,
        ..Default::default()
    };
    assert_eq!(
        export_audio(&mix.project, &options, &Default::default(), &cache, &mut |_| true)
            .unwrap()
            .warnings,
        [""; 0]
    );
    assert!(
        (analyse(&cache, &options.path, &|_| true).unwrap().facts.lufs.unwrap().0 + 16.0).abs()
            < 0.05
    );
    assert!(std::fs::read_to_string(mix.path("set.cue")).unwrap().ends_with(
        "  TRACK 02 AUDIO\n    TITLE \"Song 1\"\n    PERFORMER \"Test\"\n    INDEX 01 00:02:00\n"
    ));
    options.stems = true;
    export_audio(&mix.project, &options, &Default::default(), &cache, &mut |_| true).unwrap();
    let sum: Vec<Frame> = read("set - Deck A.wav")
        .iter()
        .zip(read("set - Deck B.wav"))
        .map(|(a, b)| [a[0] + b[0], a[1] + b[1]])
        .collect();
    assert!(error_db(&sum, &read("set.wav")) < -120.0);

    (options.stems, options.normalise) =
        (false, Some(Loudness { lufs: Decibels(0.0), ceiling: Decibels(-6.0) }));
    assert!(
        export_audio(&mix.project, &options, &Default::default(), &cache, &mut |_| true)
            .unwrap()
            .warnings[0]
            .contains("ceiling")
    );
    assert!((0.49..0.502).contains(&peak(&read("set.wav"))));
}

#[test]
fn a_cancelled_export_leaves_no_file() {
    let mix = overlapping();
    let options = AudioOptions { path: mix.path("set.flac"), stems: true, ..Default::default() };
    assert!(
        export_audio(
            &mix.project,
            &options,
            &Default::default(),
            &AudioCache::default(),
            &mut |share| share < 0.7
        )
        .is_err()
    );
    assert_eq!(std::fs::read_dir(mix.folder.path()).unwrap().count(), 2, "only the two songs");
}

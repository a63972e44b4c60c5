//! What the renderer makes of each row.

use beatloom_engine::export::{self, Destination, SampleFormat};

use crate::support::*;

fn steady() -> Vec<Frame> {
    signal(5, |_| 0.5)
}

/// Its value times 100 is its own position in seconds.
fn ramp() -> Vec<Frame> {
    signal(20, |time| time / 100.0)
}

fn with(audio: &[Frame], action: Action) -> Vec<Frame> {
    let mut mix = Mix::of(audio, 8);
    mix.row(0, span(2, 6), action);
    render(&mix.project)
}

fn gain_db(effect: Effect, value: f64, hertz: f64) -> f64 {
    let out = with(&sine(5, hertz), Action::Effect(effect, Curve::flat(value)));
    20.0 * (rms(&out[3 * BEAT..5 * BEAT]) / (0.4 / 2_f64.sqrt())).log10()
}

#[track_caller]
fn near(got: impl Into<f64>, want: f64, tolerance: f64) {
    let got = got.into();
    assert!((got - want).abs() <= tolerance, "{got}, expected {want}");
}

#[test]
fn at_equal_tempo_the_samples_pass_untouched() {
    let (source, mut mix) = (noise(4), Mix::of(&[], 1));
    mix.project = Project::with_tempo(Bpm(120.0));
    mix.clip(0, &source, 120.0, span(2, 8));
    let out = render(&mix.project);
    assert_eq!((out.len(), peak(&out[..2 * BEAT])), (8 * BEAT, 0.0));
    assert!(out[2 * BEAT..8 * BEAT - 240] == source[..6 * BEAT - 240]);
}

#[test]
fn stretched_clicks_stay_within_3_ms_of_the_grid_through_tempo_changes() {
    let mut mix = Mix::of(&clicks(14), 24);
    for (at, bpm) in [(0, 100.0), (8, 120.0), (16, 141.0)] {
        mix.row(0, point(at), Action::Tempo(Bpm(bpm)));
    }
    for mode in Stretch::ALL {
        mix.stretch(mode);
        let (out, tempo) = (render(&mix.project), mix.project.master_tempo());
        assert!(
            (1..24)
                .all(|at| lateness(&out, tempo.seconds(beat(at)).frames().0 as usize).abs() <= 144),
            "{mode:?}"
        );
    }
}

#[test]
fn filters_and_eq_have_their_stated_gains() {
    let cases = [
        (Effect::Filter(Pass::Low), 1000.0, 1000.0, -3.01),
        (Effect::Filter(Pass::Low), 1000.0, 2000.0, -72.7),
        (Effect::Filter(Pass::High), 1000.0, 4000.0, 0.0),
        (Effect::Eq(Band::Low), -24.0, 20.0, -24.0),
        (Effect::Eq(Band::High), 6.0, 20_000.0, 6.0),
        (Effect::Eq(Band::Mid), -12.0, 2125.0, -12.0),
        (Effect::Eq(Band::Low), 0.0, 250.0, 0.0),
    ];
    cases
        .into_iter()
        .for_each(|(effect, value, hertz, want)| near(gain_db(effect, value, hertz), want, 0.1));
}

#[test]
fn effects_without_memory_follow_their_formulas() {
    let at = |effect, value, frames: usize| {
        with(&steady(), Action::Effect(effect, Curve::flat(value)))[2 * BEAT + frames]
    };
    let bpm = Bpm(120.0);
    near(at(Effect::Distortion, 0.0, 1000)[0], 0.5 - 0.125 / 3.0, 1e-6);
    near(at(Effect::Distortion, 1.0, 1000)[0], 2.0 / 3.0, 1e-6);
    near(at(Effect::Robot { carrier: Hertz(100.0) }, 1.0, 840)[0], -0.5, 1e-6);
    assert_eq!(at(Effect::Panner { bpm, width: 0.5 }, 1.0, BEAT / 4), [0.25, 0.5]);
    assert_eq!(
        [5000, 7000].map(|frames| at(Effect::Trance { bpm, open: 0.25 }, 1.0, frames)[0]),
        [0.5, 0.0]
    );
    // At rest the flanger's loop gives -x / 0.2, and the phaser's x / 0.7.
    near(at(Effect::Flanger { bpm }, 1.0, 4000)[0], -1.0, 1e-4);
    near(at(Effect::Phaser { bpm: Bpm(0.01) }, 1.0, 4000)[0], 0.25 + 0.25 / 0.7, 1e-3);
}

#[test]
fn echo_and_compressor_follow_the_dialect() {
    let mut impulse = signal(5, |_| 0.0);
    impulse[1000] = [0.8; 2];
    for (dialect, delay, level) in
        [(Dialect::Documented, 96_000, 0.05), (Dialect::Pdje09, 24_001, 0.5)]
    {
        let (mut echoed, mut pressed, mut settings) =
            (Mix::of(&impulse, 8), Mix::of(&steady(), 8), Settings::default());
        settings.dialect = dialect;
        echoed.effect(span(0, 8), Effect::Echo { bpm: Bpm(30.0), feedback: 0.5 }, 1.0);
        let (attack, release) = (Milliseconds(10.0), Milliseconds(10.0));
        pressed.row(
            0,
            span(0, 8),
            Action::Compressor(Compressor {
                strength: 1.0,
                threshold: Decibels::from_gain(0.05),
                knee: Decibels(0.0),
                attack,
                release,
            }),
        );
        [&mut echoed, &mut pressed]
            .into_iter()
            .for_each(|mix| _ = mix.project.add(settings.clone()));
        assert_eq!(render(&echoed.project)[1000 + delay], [0.4; 2]);
        near(render(&pressed.project)[BEAT][0], level, 1e-4);
    }
}

#[test]
fn a_roll_repeats_its_first_cycle_and_has_no_tail() {
    let source = noise(5);
    let out = with(&source, Action::Effect(Effect::Roll { bpm: Bpm(240.0) }, Curve::flat(1.0)));
    assert!(out[4 * BEAT + 100..4 * BEAT + 12_000] == source[2 * BEAT + 100..2 * BEAT + 12_000]);
    assert!(out[6 * BEAT..7 * BEAT] == source[6 * BEAT..7 * BEAT]);
}

#[test]
fn deck_moves_play_the_right_place_and_then_rejoin() {
    let moves = [
        (Move::Spin { speed: 2.0 }, 2.0),
        (Move::Spin { speed: -0.5 }, 0.75),
        (Move::Scratch { from: FilePosition(480_000.0), speed: -3.0 }, 8.5),
        (Move::Reverse { speed: 1.0 }, 0.5),
    ];
    for (kind, seconds) in moves {
        let out = with(&ramp(), Action::Move(kind));
        near(out[3 * BEAT][0] * 100.0, seconds, 1e-3);
        near(out[7 * BEAT][0] * 100.0, 3.5, 1e-4);
    }
    near(
        hertz(
            &with(&sine(5, 400.0), Action::Move(Move::Pitch { factor: -1.5 }))[3 * BEAT..5 * BEAT],
        ),
        600.0,
        3.0,
    );
    let mut mix = Mix::of(&ramp(), 8);
    mix.row(0, point(2), Action::Pause);
    mix.row(0, point(4), Action::Cue(FilePosition(480_000.0)));
    let out = render(&mix.project);
    assert_eq!((peak(&out[2 * BEAT..4 * BEAT]), out[6 * BEAT][0]), (0.0, 0.11));
    assert_eq!(
        plan(&mix.project).route(DeckId(0)).unwrap().source_at(Seconds(3.0)),
        Some(FilePosition(528_000.0))
    );
}

#[test]
fn abutting_rows_let_nothing_through_and_do_not_click() {
    let mut mix = Mix::of(&steady(), 8);
    mix.effect(span(0, 2), FADER, 0.1);
    mix.effect(span(2, 4), FADER, 0.2);
    mix.effect(span(4, 6), Effect::Trance { bpm: Bpm(1.0), open: 0.0 }, 0.8);
    mix.effect(span(6, 8), FADER, 0.1);
    let out = render(&mix.project);
    near(peak(&out), 0.1, 1e-3);
    assert!(steepest(&out) < 2e-3, "{}", steepest(&out));
}

#[test]
fn a_seek_sounds_as_playing_through_does() {
    for seed in 0..25 {
        let (random, mut mix) = (&mut fastrand::Rng::with_seed(seed), Mix::of(&noise(5), 8));
        for _ in 0..5 {
            let kind = std::iter::repeat_with(|| random::clip_kind(random))
                .find(|kind| kind.info().family != Family::Deck)
                .unwrap();
            mix.row(
                0,
                Span::between(random::beat_in(random, 4), beat(5) + random::beat_in(random, 3)),
                random::action(random, kind, false),
            );
        }
        let (from, whole) = (4 * BEAT + random.usize(..BEAT), render(&mix.project));
        let (part, want) = (render_from(&mix.project, from, BEAT), &whole[from..from + BEAT]);
        assert!(
            rms(want) < 1e-4 || error_db(&part, want) < -55.0,
            "seed {seed}: {:.0} dB",
            error_db(&part, want)
        );
    }
}

#[test]
fn no_value_gives_nan_a_runaway_or_a_panic() {
    for seed in 0..40 {
        let out = render(&random::mix(&mut fastrand::Rng::with_seed(seed), true).project);
        assert!(
            out.as_flattened().iter().all(|sample| sample.abs() < 32.0),
            "seed {seed}: peak {}",
            peak(&out)
        );
    }
}

#[test]
fn lanes_mute_solo_and_pan() {
    let mut mix = Mix::of(&steady(), 4);
    mix.clip(1, &signal(3, |_| 0.25), 120.0, span(0, 4));
    let mut heard = |change: fn(&mut Lane)| {
        let (mut settings, mut lane) = (Settings::default(), Lane::default());
        change(&mut lane);
        settings.set_lane(1, lane);
        mix.project.add(settings);
        render(&mix.project)[BEAT]
    };
    assert_eq!(heard(|lane| lane.mute = true), [0.5; 2]);
    assert_eq!(heard(|lane| lane.solo = true), [0.25; 2]);
    assert_eq!(heard(|lane| (lane.pan, lane.gain) = (-0.5, Decibels::from_gain(2.0))), [1.0, 0.75]);
}

#[test]
fn an_integer_export_reports_clipping_and_a_cancelled_one_leaves_nothing() {
    let mut mix = Mix::of(&steady(), 4);
    mix.effect(span(2, 4), FADER, 4.0);
    let (plan, cache, path) = (plan(&mix.project), AudioCache::default(), mix.path("out/mix.flac"));
    let export = |progress| {
        export::mix(
            plan.clone(),
            &cache,
            Frames(0)..plan.length(),
            Destination::new(&path, Some(SampleFormat::S16)).unwrap(),
            progress,
        )
    };
    let (mut halfway, mut always) = (|share| share < 0.5, |_| true);
    assert!(export(&mut halfway).is_err());
    assert_eq!(std::fs::read_dir(mix.path("out")).unwrap().count(), 0);
    assert!(
        export(&mut always)
            .unwrap()
            .warning()
            .unwrap()
            .contains("the first at 0:01.002; turn the mix down by 6.1 dB")
    );
    assert_eq!(cache.info(&path).unwrap().length, Some(Seconds(2.0)));
    let hours = Frames(0)..Seconds(4.0 * 3600.0).frames();
    assert!(
        export::mix(
            plan.clone(),
            &cache,
            hours,
            Destination::new(&mix.path("long.wav"), None).unwrap(),
            &mut |_| true
        )
        .unwrap_err()
        .to_string()
        .contains("4 GiB")
    );
}

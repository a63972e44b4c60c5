//! The step sequencer: when its hits fall, and how they sound.

use std::sync::Arc;

use beatloom::editor::{Editor, ops};
use beatloom::shipping::{PushOptions, push};

use crate::support::*;

/// Frames in a step at 120 BPM.
const STEP: i64 = 6000;
const BASS: u8 = 8;
const SUB: u8 = 9;

fn note(step: u8, slot: u8, shape: impl FnOnce(&mut StepNote)) -> StepNote {
    let mut note = StepNote::new(step, slot, 57);
    shape(&mut note);
    note
}

fn pattern(id: u32, length: u8, notes: impl IntoIterator<Item = StepNote>) -> Pattern {
    let mut pattern = Pattern::new(PatternId(id), "P");
    (pattern.length_steps, pattern.notes) = (length, notes.into_iter().collect());
    pattern
}

fn plain(id: u32, length: u8, slot: u8, steps: &[u8]) -> Pattern {
    pattern(id, length, steps.iter().map(|step| note(*step, slot, |_| {})))
}

/// The first pattern, from beat 0.
fn placed(beats: i32, patterns: impl IntoIterator<Item = Pattern>) -> Project {
    let mut project = Project::with_tempo(Bpm(120.0));
    patterns.into_iter().for_each(|pattern| _ = project.add(pattern));
    project.add(Placement { pattern: PatternId(1), start: beat(0), end: beat(beats) });
    project
}

fn with_slot(mut project: Project, slot: u8, change: impl FnOnce(&mut Instrument)) -> Project {
    let mut settings = project.settings().clone();
    change(&mut Arc::make_mut(&mut settings.kit).0[usize::from(slot)]);
    project.add(settings);
    project
}

fn hits(project: &Project) -> Vec<Hit> {
    let arrangement = Arrangement::of(project);
    arrangement.sequence(arrangement.placements[0].1).hits().unwrap()
}

fn frames(project: &Project) -> Vec<i64> {
    hits(project).iter().map(|hit| hit.time.frames().0).collect()
}

#[test]
fn swing_micro_timing_and_ratchets_fall_on_exact_frames() {
    let mut swung = plain(1, 4, 0, &[0, 1, 2, 3]);
    swung.swing = 1.0;
    assert_eq!(frames(&placed(1, [swung])), [0, 9000, 12_000, 21_000]);
    let nudged = pattern(
        1,
        4,
        [note(0, 0, |note| note.micro_ticks = -60), note(2, 0, |note| note.micro_ticks = 7)],
    );
    assert_eq!(frames(&placed(2, [nudged])), [0, 12_350, 21_000, 36_350]);
    assert_eq!(
        frames(&placed(1, [pattern(1, 4, [note(1, 0, |note| note.ratchets = 3)])])),
        [6000, 8000, 10_000]
    );
}

#[test]
fn a_retrigger_ramps_over_its_note() {
    let roll = Retrigger { hits_per_step: 2, pitch_ramp: 12, velocity_ramp: -60 };
    let project = placed(
        1,
        [pattern(1, 4, [note(0, 1, |note| (note.length_steps, note.retrigger) = (2, Some(roll)))])],
    );
    let played: Vec<_> =
        hits(&project).iter().map(|hit| (hit.time.frames().0, hit.pitch, hit.velocity)).collect();
    assert_eq!(played, [(0, 57, 100), (3000, 61, 80), (6000, 65, 60), (9000, 69, 40)]);
}

#[test]
fn chains_hand_over_or_come_back_and_a_cycle_ends_with_the_placement() {
    let slots = |first: Chain, second: Option<Chain>| {
        let (mut a, mut b) = (plain(1, 4, 0, &[0]), plain(2, 2, 1, &[0]));
        (a.chain, b.chain) = (Some(first), second);
        hits(&placed(3, [a, b]))
            .iter()
            .map(|hit| (hit.time.frames().0 / STEP, hit.slot))
            .collect::<Vec<_>>()
    };
    let (a, b) = (PatternId(1), PatternId(2));
    assert_eq!(slots(Chain::Once(b), None), [(0, 0), (4, 1), (6, 1), (8, 1), (10, 1)]);
    assert_eq!(slots(Chain::Loop(b), None), [(0, 0), (4, 1), (6, 0), (10, 1)]);
    assert_eq!(slots(Chain::Once(b), Some(Chain::Once(a))), slots(Chain::Loop(b), None));
}

#[test]
fn hits_sound_on_their_frames_through_a_tempo_change_or_at_their_own_tempo() {
    let mut own = plain(1, 4, 2, &[2]);
    for (tempo, wanted) in
        [(None, vec![12_000, 33_600, 52_800]), (Some(Bpm(90.0)), vec![16_000, 48_000])]
    {
        own.tempo = tempo;
        let mut project = placed(3, [own.clone()]);
        project.add(MixRow::new(DeckId(0), point(1), Action::Tempo(Bpm(150.0))));
        assert_eq!(frames(&project), wanted);
        let heard = render(&project);
        let onsets = (1..heard.len()).filter(|at| {
            heard[*at][0] != 0.0
                && heard[at.saturating_sub(99)..*at].iter().all(|frame| frame[0] == 0.0)
        });
        assert_eq!(onsets.map(|at| at as i64).collect::<Vec<_>>(), wanted);
    }
}

#[test]
fn a_chord_goes_round_its_links() {
    let mut chord = Chord::default();
    (chord.links, chord.kind, chord.inversion) = (vec![3, 7, 12], ChordType::Major7, 1);
    let project = with_slot(placed(1, [pattern(1, 4, [StepNote::new(0, 14, 60)])]), 14, |slot| {
        slot.tone = Tone::Chord(chord)
    });
    let voices: Vec<_> =
        hits(&project).iter().map(|hit| (hit.slot, hit.pitch, hit.velocity)).collect();
    assert_eq!(voices, [(3, 64, 100), (7, 67, 95), (12, 71, 90), (3, 72, 85)]);
}

#[test]
fn mixer_events_gate_notes_and_a_drop_cuts_what_rings() {
    let with = |action| {
        let mut both =
            pattern(1, 4, (0..4).flat_map(|step| [note(step, 0, |_| {}), note(step, 7, |_| {})]));
        both.mixer.push(MixerEvent { step: 1, slot: 0, action, length_steps: 2 });
        hits(&placed(1, [both])).iter().map(|hit| hit.slot.to_string()).collect::<String>()
    };
    assert_eq!(
        [MixerAction::Mute, MixerAction::Solo, MixerAction::Drop].map(with),
        ["077707", "070007", "070007"]
    );
    let mut crash = plain(1, 16, 7, &[0]);
    assert!(peak(&render(&placed(1, [crash.clone()]))[12_240..]) > 0.01);
    crash.mixer.push(MixerEvent { step: 2, slot: 0, action: MixerAction::Drop, length_steps: 1 });
    assert_eq!(peak(&render(&placed(1, [crash]))[12_240..]), 0.0);
}

#[test]
fn a_lock_lasts_for_its_note_touches_no_other_and_wins_over_automation() {
    let bass = |locked: Option<f64>, automated: Option<f64>| {
        let lock = locked.map(|value| Lock { control: Control::Volume, value });
        let mut line = pattern(
            1,
            16,
            [
                note(0, BASS, |note| (note.length_steps, note.locks) = (4, Vec::from_iter(lock))),
                note(8, BASS, |_| {}),
            ],
        );
        line.automation.extend(automated.map(|value| Automation {
            slot: BASS,
            control: Control::Volume,
            points: [value; 8],
        }));
        render(&placed(4, [line]))
    };
    let (usual, locked, both) =
        (bass(None, None), bass(Some(0.35), None), bass(Some(0.35), Some(0.07)));
    let share = |audio: &[Frame], step: usize| {
        (1e3 * rms(&audio[step * 6000..][..6000]) / rms(&usual[step * 6000..][..6000])).round()
    };
    assert_eq!([0, 3, 8].map(|step| share(&locked, step)), [250.0, 250.0, 1000.0]);
    assert_eq!([0, 3, 8].map(|step| share(&both, step)), [250.0, 250.0, 10.0]);
}

#[test]
fn effects_work_on_one_note_or_on_the_whole_pattern() {
    let echo = Insert::new(Kind::Echo, Bpm(120.0));
    let mut hats = pattern(
        1,
        32,
        [note(0, 2, |_| {}), note(4, 2, |note| note.effect = Some(Box::new(echo.clone())))],
    );
    let echoes = |hats: &Pattern| {
        [3, 7].map(|step| peak(&render(&placed(4, [hats.clone()]))[step * 6000..][..2000]) > 0.01)
    };
    assert_eq!(echoes(&hats), [false, true]);
    hats.effects.push(echo);
    assert_eq!(echoes(&hats), [true, true]);
}

#[test]
fn each_control_changes_each_kind_of_instrument() {
    let folder = tempdir().unwrap();
    let sample = Tone::Sampler(write_audio(&folder.path().join("a.wav"), &noise(1)));
    for tone in [Tone::Synth(Wave::Saw), Tone::Drum(Drum::Snare), Tone::Drum(Drum::Cymbal), sample]
    {
        let heard = |changed: Option<Control>| {
            render(&with_slot(placed(1, [pattern(1, 4, [note(0, BASS, |_| {})])]), BASS, |slot| {
                slot.tone = tone.clone();
                slot.controls[Control::Cutoff as usize] = 0.7;
                changed.into_iter().for_each(|control| slot.controls[control as usize] = 1.0);
            }))
        };
        for control in Control::ALL {
            assert!(
                error_db(&heard(Some(control)), &heard(None)) > -26.0,
                "{control:?} on {tone:?}"
            );
        }
    }
}

#[test]
fn a_note_has_its_pitch_and_neither_clicks_nor_aliases() {
    let held = |pitch: u8, wave| {
        let project = placed(
            4,
            [pattern(1, 16, [note(1, SUB, |note| (note.pitch, note.length_steps) = (pitch, 8))])],
        );
        render(&with_slot(project, SUB, |slot| slot.tone = Tone::Synth(wave)))
    };
    let sine = held(57, Wave::Sine);
    assert_eq!(hertz(&sine[12_010..36_010]), 220.0);
    assert!(steepest(&sine) < 1.3 * steepest(&sine[12_000..36_000]));
    // The 27th harmonic of 1760 Hz would fold to 480 Hz, at -29 dB.
    let saw = &held(93, Wave::Saw)[12_000..36_000];
    let level = |hertz: f64| {
        let turns = saw.iter().enumerate().map(|(at, frame)| {
            ((at as f64 * hertz / 48_000.0 * std::f64::consts::TAU).sin_cos(), f64::from(frame[0]))
        });
        let (re, im) = turns.fold((0.0, 0.0), |(re, im), ((sin, cos), sample)| {
            (re + cos * sample, im + sin * sample)
        });
        f64::hypot(re, im)
    };
    assert!(level(480.0) < 1e-4 * level(1760.0));
}

#[test]
fn a_crowd_of_voices_sounds_the_same_twice_and_from_any_start() {
    let random = &mut fastrand::Rng::with_seed(1);
    let mut crowd = pattern(
        1,
        12,
        (0..200).map(|_| {
            note(random.u8(..12), random.u8(..16), |note| {
                (note.pitch, note.length_steps, note.ratchets, note.micro_ticks) =
                    (random.u8(..128), random.u8(1..9), random.u8(1..3), random.i8(-60..61));
                note.effect =
                    (random.u8(..20) == 0).then(|| Box::new(Insert::new(Kind::Phaser, Bpm(120.0))));
            })
        }),
    );
    (crowd.humanize, crowd.swing) = (1.0, 0.4);
    let project = placed(8, [crowd]);
    let whole = render(&project);
    assert!(whole == render(&project) && peak(&whole) < 64.0 && rms(&whole) > 0.1);
    for from in [1, 50_001, 140_800] {
        assert!(render_from(&project, from, 9000) == whole[from..][..9000], "from {from}");
    }
}

#[test]
fn a_stamp_writes_exact_notes_for_slots_with_rails_in_one_step() {
    let drums = pattern(
        1,
        4,
        [
            note(0, 0, |note| note.length_steps = 4),
            note(1, 2, |note| note.ratchets = 3),
            note(2, BASS, |_| {}),
        ],
    );
    let mut editor = Editor::starting_with(placed(1, [drums]));
    let placement = editor.arrangement().placements[0].0;
    editor.apply(ops::stamp(vec![placement])).unwrap();
    assert_eq!(crate::editing::chart(editor.project()), "1@0~1, 3@1/4, 3@1/3, 3@5/12");
    assert!(editor.apply(ops::stamp(vec![placement])).is_err());
    editor.undo();
    assert_eq!(editor.chart().note_count(), 0);
}

#[test]
fn a_value_out_of_range_in_a_file_is_named_with_its_place() {
    let mut mix = Mix::of(&sine(1, 220.0), 2);
    mix.project.add(plain(1, 16, 3, &[0, 5]));
    mix.project = with_slot(mix.project, 0, |slot| slot.name = "Boom".into());
    let folder = mix.saved();
    assert_eq!(lines(&pdje::open(&folder).unwrap()), lines(&mix.project));
    let clean = std::fs::read_to_string(folder.join("beatloom.json")).unwrap();
    let five_locks =
        format!("\"step\":5,\"locks\":[{}]", [r#"{"control":"pan","value":0}"#; 5].join(","));
    let faults = [
        ("\"step\":5", "\"step\":64", "note 2: step is 64"),
        ("\"slot\":3", "\"slot\":16", "note 1: slot is 16"),
        ("\"step\":5", &five_locks, "note 2: the number of locks is 5"),
        ("\"links\":[11]", "\"links\":[14]", "instrument 15: link 1: a chord may not link a chord"),
    ];
    for (old, new, reason) in faults {
        std::fs::write(folder.join("beatloom.json"), clean.replace(old, new)).unwrap();
        let refusal = pdje::open(&folder).unwrap_err().to_string();
        assert!(refusal.contains("beatloom.json") && refusal.contains(reason), "{refusal}");
    }
}

#[test]
fn a_push_carries_the_patterns_as_one_more_song() {
    let mut mix = Mix::of(&sine(3, 220.0), 4);
    mix.project.add(plain(1, 4, 0, &[0, 3]));
    mix.project.add(Placement { pattern: PatternId(1), start: beat(2), end: beat(6) });
    let options = PushOptions { root: mix.path("root"), title: "Set".into(), ..Default::default() };
    push(mix.project.first_chart(), &options, &AudioCache::default(), &mut |_| true).unwrap();
    let pulled = pdje::Database::open(&options.root).unwrap().pull("Set").unwrap().project;
    assert_eq!(Arrangement::of(&pulled).clips.len(), 2);
    assert!(error_db(&render(&pulled), &render(&mix.project)) < -50.0);
}

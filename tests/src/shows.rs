//! A set as a listener hears it: joins with no hole, planned lengths, an ending and voices.

use std::sync::LazyLock;
use std::time::Duration;

use beatloom::editor::Editor;
use beatloom::editor::ops::{self, JoinPoints, Order, Spot, Transition};
use beatloom::editor::set::{OwnStyle, Recipe, closing_fade_of};
use beatloom::library::SongReader;
use beatloom::songs::FoundSong;
use beatloom_engine::playback::{DeviceFormat, Recording};
use beatloom_formats::check::{Problem, check_chart, runtime_faults};

use crate::analysis::steady;
use crate::set_edits::clip;
use crate::support::*;

/// Songs of 16 phrases, whose second and fifteenth are breaks, and whose eighth to tenth are the loudest.
fn songs_with_breaks(tempos: &[f64]) -> Editor {
    let mut project = Project::with_tempo(Bpm::DEFAULT);
    let mut settings = project.settings().clone();
    for (index, bpm) in tempos.iter().enumerate() {
        let name = SongName::new(index.to_string(), "");
        let phrase = 32.0 * 60.0 / bpm;
        let power = |second: usize| match ((second as f64 + 0.5) / phrase) as usize {
            1 | 14 => 0.002,
            7..=9 => 0.035,
            _ => 0.02,
        };
        let seconds =
            (0..(16.0 * phrase) as usize).map(power).map(|half| Power { bass: half, rest: half });
        let mut facts = SongAnalysis::default();
        facts.contour = Contour::new(&seconds.collect::<Vec<_>>());
        (facts.peak, facts.lufs) = (0.5, Some(Decibels(-14.0)));
        (facts.body, facts.end) =
            ([Seconds(0.0), Seconds(16.0 * phrase)], Some(Seconds(16.0 * phrase)));
        facts.phrases = (0..16).map(|count| Seconds(f64::from(count) * phrase)).collect();
        settings.set_analysis(&name, Some(facts));
        project.add(Song::new(name, format!("/{index}.wav").into(), Bpm(*bpm), Frames(0)));
    }
    project.add(settings);
    Editor::starting_with(project)
}

pub fn show(tempos: &[f64], length: Option<PlannedLength>) -> Editor {
    let mut editor = songs_with_breaks(tempos);
    let (songs, recipe) =
        (crate::set_edits::song_ids(&editor), Recipe { length, ..Recipe::default() });
    editor.apply(ops::add_to_set(songs, Spot::End, Order::Given, Some(recipe))).unwrap();
    editor
}

fn parts(editor: &Editor) -> Vec<[i64; 2]> {
    let part = |clip: &Clip| [clip.start, clip.end].map(|beat| clip.song_beat(beat).floor());
    editor.set().entries.iter().map(|entry| part(&entry.clip)).collect()
}

fn join_names(editor: &Editor) -> Vec<String> {
    editor.set().entries.iter().filter_map(|entry| Some(entry.exit.as_ref()?.name())).collect()
}

fn dips(editor: &Editor) -> usize {
    check_chart(editor.chart(), &|_| Ok(()))
        .iter()
        .filter(|problem| problem.rule == Problem::DIP)
        .count()
}

#[test]
fn joins_keep_clear_of_breaks_and_a_dip_made_by_hand_is_listed_and_mended() {
    let mut editor = show(&[120.0; 3], None);
    assert_eq!((parts(&editor), dips(&editor)), (vec![[0, 512], [64, 512], [64, 512]], 0));
    let deck = clip(&editor, 1).deck;
    editor
        .apply(ops::set_join_points(deck, JoinPoints { exit: beat(480), entry: beat(0) }))
        .unwrap();
    assert_eq!((parts(&editor)[1], dips(&editor)), ([0, 512], 1));
    editor.apply(ops::mend_dip(deck)).unwrap();
    assert_eq!(dips(&editor), 0);
}

#[test]
fn auto_chooses_for_each_pair_and_again_after_a_move() {
    let mut editor = show(&[120.0, 124.0, 156.0], None);
    assert_eq!(join_names(&editor), ["Auto: Blend", "Auto: Echo swap"]);
    editor.apply(ops::move_in_set(clip(&editor, 2).deck, 0)).unwrap();
    assert_eq!(join_names(&editor), ["Auto: Echo swap", "Auto: Blend"]);
    assert_eq!(editor.set().entries[1].exit.as_ref().unwrap().length, beat(32));
    editor.apply(ops::set_join_style(clip(&editor, 1).deck, Transition::Cut)).unwrap();
    editor.apply(ops::move_in_set(clip(&editor, 1).deck, 2)).unwrap();
    assert_eq!(join_names(&editor)[0], "Cut over");
}

#[test]
fn neither_automatic_style_has_two_basses_up() {
    for style in [Transition::Blend, Transition::EchoSwap] {
        let mut mix = Mix::of(&sine(16, 60.0), 32);
        mix.clip(1, &sine(16, 60.0), 120.0, span(16, 48));
        let mut editor = Editor::starting_with(mix.project.clone());
        editor.apply(ops::add_transition(DeckId(1), beat(20), style, false)).unwrap();
        let audio = render(editor.project());
        // The two are in phase, so both at once would be louder than one.
        let loudest = audio[16 * BEAT..32 * BEAT].chunks(BEAT).map(rms).fold(0.0, f64::max);
        assert!(loudest < 1.08 * rms(&audio[..BEAT]), "{style:?}: {loudest}");
    }
}

#[test]
fn the_estimate_of_a_joins_dip_is_near_the_renders() {
    let folder = tempdir().unwrap();
    let mut weak = steady(40, 120.0, 0.0);
    weak[..12 * RATE].iter_mut().for_each(|frame| *frame = frame.map(|sample| 0.4 * sample));
    let files = [("a.wav", steady(40, 120.0, 0.0)), ("b.wav", weak)]
        .map(|(name, audio)| write_audio(&folder.path().join(name), &audio));
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm(120.0)));
    for (found, start) in SongReader::plain(&AudioCache::default())
        .read(&files, &Default::default())
        .into_iter()
        .zip([0, 64])
    {
        let FoundSong { song, facts, .. } = found.unwrap();
        let song = Song::new(song.name, song.path, Bpm(120.0), Frames(0));
        editor
            .apply(ops::add_song_as_clip(
                song,
                Some(facts),
                start as usize / 64,
                beat(start),
                Some(Seconds(40.0)),
            ))
            .unwrap();
    }
    editor.apply(ops::add_transition(DeckId(1), beat(70), Transition::Crossfade, false)).unwrap();
    let pair = [&clip(&editor, 0), &clip(&editor, 1)];
    let estimate =
        JoinLoudness::of(editor.arrangement(), editor.project().settings(), pair).unwrap().dip();
    let audio = render(editor.project());
    let heard =
        20.0 * (rms(&audio[10 * RATE..13 * RATE]) / rms(&audio[41 * RATE..44 * RATE])).log10();
    assert!((estimate.0 - heard).abs() < 1.5 && heard > 7.0, "{estimate:?} {heard}");
}

#[test]
fn each_song_keeps_its_strongest_phrases_and_the_fade_stays_at_the_end() {
    let mut editor = show(&[120.0; 3], Some(PlannedLength::Each(Seconds(48.0))));
    let fades =
        |editor: &Editor| [0, 1, 2].map(|place| closing_fade_of(&clip(editor, place)).is_some());
    assert_eq!((parts(&editor), clip(&editor, 0).start), (vec![[224, 320]; 3], beat(0)));
    assert_eq!(fades(&editor), [false, false, true]);
    editor.apply(ops::move_in_set(clip(&editor, 2).deck, 0)).unwrap();
    assert_eq!((parts(&editor), fades(&editor)), (vec![[224, 320]; 3], [false, false, true]));
    let (first, song) = (clip(&editor, 0).deck, crate::set_edits::song_ids(&editor)[0]);
    editor.apply(ops::add_to_set(vec![song], Spot::InPlaceOf(first), Order::Given, None)).unwrap();
    assert_eq!(parts(&editor), [[224, 320]; 3]);

    editor.select(closing_fade_of(&clip(&editor, 2)));
    editor.apply(ops::delete((**editor.selection()).clone())).unwrap();
    editor.apply(ops::set_join_style(clip(&editor, 2).deck, Transition::Cut)).unwrap();
    assert_eq!(fades(&editor), [false; 3]);
    editor.apply(ops::plan_lengths(None)).unwrap();
    assert_eq!(parts(&editor), [[0, 512], [64, 512], [64, 512]]);
}

#[test]
fn a_show_fills_its_slot_or_says_that_it_cannot() {
    let mut editor = show(&[120.0, 128.0, 96.0, 140.0, 132.0], None);
    for seconds in [150.0, 360.0, 601.0, 900.0] {
        editor.apply(ops::plan_lengths(Some(PlannedLength::Whole(Seconds(seconds))))).unwrap();
        let length = editor.arrangement().length().0;
        assert!((length - seconds).abs() < 4.0, "{length} for {seconds}");
        assert!(parts(&editor).as_flattened().iter().all(|beat| beat % 4 == 0));
    }
    editor.apply(ops::plan_lengths(Some(PlannedLength::Whole(Seconds(3600.0))))).unwrap();
    assert!(editor.take_remark().unwrap().contains("cannot make 60:00"));
}

#[test]
fn a_saved_style_gives_another_join_its_shapes_and_effects() {
    let mut editor = show(&[120.0; 3], None);
    let [first, second, third] = [0, 1, 2].map(|place| clip(&editor, place));
    editor
        .apply(ops::add_row(first.deck, Kind::Flanger, Span::between(second.start, first.end)))
        .unwrap();
    let saved =
        serde_json::to_string(&OwnStyle::of(editor.set(), second.deck, "Mine".into())).unwrap();
    editor
        .apply(ops::set_join_own_style(third.deck, serde_json::from_str(&saved).unwrap()))
        .unwrap();
    let flangers = |editor: &Editor| {
        editor.project().mix().filter(|(_, row)| row.kind() == Kind::Flanger).count()
    };
    assert_eq!((join_names(&editor)[1].as_str(), flangers(&editor)), ("Mine", 2));
    editor.apply(ops::set_join_length(third.deck, beat(16))).unwrap();
    assert_eq!((join_names(&editor)[1].as_str(), flangers(&editor)), ("Mine", 2));
    editor.apply(ops::set_join_auto(third.deck)).unwrap();
    assert_eq!((join_names(&editor)[1].as_str(), flangers(&editor)), ("Auto: Blend", 1));
}

fn add_voice(editor: &mut Editor, path: std::path::PathBuf, length: f64, at: f64) -> DeckId {
    let song = Song::new(SongName::new("Hello", ""), path, Bpm(94.0), Frames(9000));
    editor
        .apply(ops::add_voice(song, SongAnalysis::default(), Seconds(length), Seconds(at)))
        .unwrap();
    editor.arrangement().clips.iter().rfind(|clip| clip.own_time.is_some()).unwrap().deck
}

#[test]
fn a_voice_plays_sample_for_sample_over_a_tempo_change_and_its_duck_follows_it() {
    let mix = Mix::of(&signal(30, |_| 0.2), 40);
    let (spoken, mut editor) = (noise(3), Editor::starting_with(mix.project.clone()));
    let deck = add_voice(&mut editor, write_audio(&mix.path("voice.wav"), &spoken), 3.0, 4.0);
    editor.apply(ops::set_tempo(beat(10), Bpm(150.0))).unwrap();
    let alone = |editor: &Editor, deck: DeckId| {
        let mut out = vec![[0.0; 2]; 14 * RATE];
        let only = std::sync::Arc::new(plan(editor.project()).only_decks(&[deck]));
        Renderer::new(only, &AudioCache::default(), Frames(0)).render(&mut out).unwrap();
        out
    };
    let music_at = |editor: &Editor, seconds: f64| {
        (alone(editor, DeckId(0))[(seconds * 48e3) as usize][0] * 5e3).round() / 1e3
    };
    assert_eq!(alone(&editor, deck)[4 * RATE..7 * RATE - 500], spoken[..3 * RATE - 500]);
    assert_eq!([3.5, 4.1, 6.9, 8.1].map(|time| music_at(&editor, time)), [1.0, 0.251, 0.251, 1.0]);
    assert_eq!(editor.set().entries.len(), 1);
    assert!(runtime_faults(editor.project()).iter().any(|fault| fault.rule == "runtime-own-time"));

    editor.select([editor.arrangement().clip(deck).unwrap().load]);
    editor.apply(ops::move_selected(ops::Shift { beats: beat(12), ..Default::default() })).unwrap();
    assert_eq!(alone(&editor, deck)[9 * RATE..12 * RATE - 500], spoken[..3 * RATE - 500]);
    assert_eq!([4.5, 9.5].map(|time| music_at(&editor, time)), [1.0, 0.251]);
    editor.apply(ops::set_ducking(SongName::new("Hello", ""), None)).unwrap();
    assert_eq!(music_at(&editor, 9.5), 1.0);
}

#[test]
fn a_voice_stays_whole_and_with_its_song_through_random_changes_to_a_show() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut editor = show(&[120.0, 128.0, 96.0, 140.0], Some(PlannedLength::Whole(Seconds(400.0))));
    let host = clip(&editor, 2);
    let at = editor.arrangement().tempo.seconds(host.start + beat(6)).0;
    let deck = add_voice(&mut editor, "/voice.wav".into(), 7.0, at);
    for _ in 0..40 {
        let other = clip(&editor, random.usize(1..4)).deck;
        let op = match random.u8(..5) {
            0 => ops::move_in_set(other, random.usize(..4)),
            1 => {
                ops::plan_lengths(Some(PlannedLength::Whole(Seconds(random.u16(200..600).into()))))
            }
            2 => ops::set_one_tempo(random.bool().then_some(Bpm(110.0))),
            3 => ops::set_join_points(
                other,
                ops::ranked_points(editor.project(), editor.set(), other)
                    .pop()
                    .unwrap_or(JoinPoints { exit: beat(0), entry: beat(0) }),
            ),
            _ => ops::set_join_auto(other),
        };
        let _ = editor.apply(op);
        let (arrangement, steps) =
            (editor.arrangement(), editor.tree().nodes.values().map(|node| &node.label));
        let (voice, host) = (arrangement.clip(deck).unwrap(), arrangement.clip(host.deck).unwrap());
        let seconds =
            arrangement.tempo.seconds(voice.end).0 - arrangement.tempo.seconds(voice.start).0;
        assert!(
            (6.999..7.01).contains(&seconds) && voice.start - host.start == beat(6),
            "{seconds} {:?}",
            Vec::from_iter(steps)
        );
        assert_eq!((editor.set().entries.len(), clip(&editor, 0).start), (4, beat(0)));
    }
}

#[test]
fn a_recording_is_mono_and_knows_how_old_its_first_frame_is() {
    static FRAMES: LazyLock<Vec<i16>> = LazyLock::new(|| [8192, 0].repeat(4410));
    let folder = tempdir().unwrap();
    let recording = Recording::start(
        |input_for| {
            let mut input =
                input_for(DeviceFormat { rate: 44_100, channels: 2, buffer_frames: 4410 });
            input.take(&FRAMES, Duration::from_secs(100));
            Ok(Box::new(input))
        },
        folder.path().join("new/take.wav"),
    );
    while recording.elapsed().is_none() {
        std::thread::yield_now();
    }
    assert!(recording.elapsed().unwrap().0 >= 99.999);
    let file = hound::WavReader::open(recording.finish().unwrap()).unwrap();
    assert_eq!(file.spec().sample_rate, 44_100);
    assert_eq!(file.into_samples().map(Result::unwrap).collect::<Vec<f32>>(), [0.125; 4410]);

    let failed =
        Recording::start(|_| Err("no microphone was found".into()), folder.path().join("b.wav"));
    assert!(failed.finish().unwrap_err().to_string().contains("no microphone"));
}

//! A set holds together through any change. The songs here have no files, only grids and facts.

use std::collections::BTreeSet;

use beatloom::editor::ops::{self, Edge, Order, Shift, Spot, Transition};
use beatloom::editor::set::{Recipe, heard_key};
use beatloom::editor::{Editor, Op, grid};
use beatloom_formats::check::check_chart;

use crate::support::*;

const TEMPOS: [f64; 8] = [128.0, 120.0, 135.0, 124.5, 140.0, 146.0, 132.0, 126.0];

pub fn library() -> Project {
    let mut project = Project::with_tempo(Bpm::DEFAULT);
    let mut settings = Settings::default();
    for (index, bpm) in TEMPOS.into_iter().enumerate() {
        let name = SongName::new(char::from(b'a' + index as u8), "");
        let song = Song::new(
            name,
            format!("/{index}.wav").into(),
            Bpm(bpm),
            Frames(30_000 + 777 * index as i64),
        );
        let mut facts = SongAnalysis::default();
        facts.peak = 0.9;
        facts.lufs = Some(Decibels(-8.0 - 1.5 * index as f64));
        facts.key = Some(Key { tonic: index as u8, minor: true });
        facts.body = [32.0 * (index % 2) as f64, 400.0].map(|beats| grid::time_of(&song, beats));
        facts.end = Some(grid::time_of(&song, 421.5));
        facts.first_beat = Some(grid::time_of(&song, -((index % 3 == 0) as u8 as f64)));
        settings.set_analysis(&song.name, Some(facts));
        project.add(song);
    }
    project.add(settings);
    project
}

pub fn song_ids(editor: &Editor) -> Vec<Id> {
    editor.project().songs().map(|(id, _)| id).collect()
}

pub fn built(count: usize, style: Transition) -> Editor {
    let mut editor = Editor::starting_with(library());
    let songs = song_ids(&editor)[..count].to_vec();
    editor
        .apply(ops::add_to_set(songs, Spot::End, Order::Given, Some(Recipe::of(style, 8))))
        .unwrap();
    editor
}

pub fn clip(editor: &Editor, place: usize) -> Clip {
    editor.set().entries[place].clip.clone()
}

pub fn titles(editor: &Editor) -> String {
    editor.set().entries.iter().map(|entry| entry.clip.name.title.as_str()).collect()
}

/// Each song with its beats on the timeline and in the song, for reading a failure.
pub fn outline(editor: &Editor) -> Vec<String> {
    let line = |clip: &Clip| {
        let [from, to] = [clip.start, clip.end].map(|beat| clip.song_beat(beat));
        format!("{} {}-{} ({from}-{to})", clip.name.title, clip.start, clip.end)
    };
    editor.arrangement().clips.iter().map(line).collect()
}

pub fn rules(editor: &Editor) -> Vec<&'static str> {
    check_chart(editor.chart(), &|_| Ok(())).iter().map(|problem| problem.rule).collect()
}

/// The place in `clip`'s file that is heard at `time`, by the legs that the engine plays.
pub fn file_time(arrangement: &Arrangement, clip: &Clip, time: Seconds) -> Option<f64> {
    let mut running = clip.clone();
    running.rows.retain(|(_, row)| row.kind() != Kind::Pause);
    let legs = running.course(&arrangement.tempo);
    let leg = legs.iter().find(|leg| leg.start.0 - 5e-5 <= time.0 && time.0 < leg.end.0 - 5e-5)?;
    Some(leg.source.0 + (time.0 - leg.start.0) * leg.rate)
}

/// Puts a note on every third beat. Each is labelled with its song and its place in that file.
pub fn chart_over(editor: &mut Editor) {
    let arrangement = editor.arrangement().clone();
    let mut notes = Vec::new();
    for at in (arrangement.clips[0].start.floor() + 1..arrangement.end().floor() - 1).step_by(3) {
        let mut note = Note::new(RailId(1 + at as u64 % 4), Span::point(Beat::new(2 * at + 1, 2)));
        let time = arrangement.note_tempo.seconds(note.span.start);
        let clip = &editor.set().entry_at(arrangement.tempo.beats_at(time)).unwrap().clip;
        let Some(place) = file_time(&arrangement, clip, time) else { continue };
        note.arguments = [clip.name.title.clone(), place.to_string(), String::new()];
        notes.push(note);
    }
    editor.apply(ops::add_notes(notes)).unwrap();
}

fn labels(project: &Project) -> BTreeSet<[String; 3]> {
    let spares = project.parked_items().filter_map(|(_, spare)| spare.item.as_note());
    let notes = project.first_chart().notes().map(|(_, note)| note).filter(|note| !note.is_tempo());
    notes.chain(spares).map(|note| note.arguments.clone()).collect()
}

pub fn assert_notes_are_on_their_sounds(editor: &Editor, what: &str) {
    let arrangement = editor.arrangement();
    for (_, note) in editor.chart().notes().filter(|(_, note)| !note.is_tempo()) {
        let time = arrangement.note_tempo.seconds(note.span.start);
        let clip = &editor.set().entry_at(arrangement.tempo.beats_at(time) + 1e-4).unwrap().clip;
        let error = file_time(arrangement, clip, time)
            .map(|place| place - note.arguments[1].parse::<f64>().unwrap());
        assert!(
            clip.name.title == note.arguments[0] && error.is_some_and(|error| error.abs() < 1e-4),
            "{what}: {note:?} is {error:?} s off"
        );
    }
}

pub fn assert_it_holds_together(editor: &Editor, what: &str) {
    let (arrangement, set) = (editor.arrangement(), editor.set());
    assert_eq!(set.entries.len(), arrangement.clips.len(), "{what}");
    let mut problems = rules(editor);
    problems.retain(|rule| *rule != "off-tempo" || set.one_tempo.is_none());
    assert_eq!(problems, [""; 0], "{what}");
    let level = |clip: &Clip| {
        let trim =
            clip.rows.iter().find(|(_, row)| row.kind() == Kind::Volume(GainStage::Trim)).unwrap();
        assert_eq!(trim.1.span, Span::between(clip.start, clip.end), "{what}");
        editor.project().settings().analysis(&clip.name).unwrap().lufs.unwrap().0
            + Decibels::from_gain(trim.1.action.curve().unwrap().values[0]).0
    };
    for (place, entry) in set.entries.iter().enumerate() {
        assert!(
            (level(&entry.clip) - level(&set.entries[0].clip)).abs() < 0.02,
            "{what}: level of {place}"
        );
        let own = entry.clip.song.as_ref().unwrap().1.bpm();
        assert_eq!(entry.bpm(), set.one_tempo.unwrap_or(own), "{what}: tempo of {place}");
        let Some((join, next)) = entry.exit.as_ref().zip(set.entries.get(place + 1)) else {
            continue;
        };
        assert!(
            join.length > Beat::ZERO && join.style.is_some() && join.by_hand.is_empty(),
            "{what}: {join:?}"
        );
        let time = arrangement.tempo.seconds(entry.clip.end - Beat::new(1, 2));
        let [leaving, entering] = [&entry.clip, &next.clip].map(|clip| {
            grid::beats_at(
                &clip.song.as_ref().unwrap().1,
                Seconds(file_time(arrangement, clip, time).unwrap()),
            )
        });
        let bars_apart = (leaving - entering) / 4.0;
        assert!(
            (bars_apart - bars_apart.round()).abs() < 1e-4,
            "{what}: join {place} is {bars_apart} bars apart"
        );
        assert_ne!(entry.clip.lane, next.clip.lane);
    }
    assert!(arrangement.lanes <= 2, "{what}");
    assert_notes_are_on_their_sounds(editor, what);
}

/// It may bring in any of the first `songs` of the library.
pub fn random_change(editor: &Editor, random: &mut fastrand::Rng, songs: usize) -> Op {
    let count = editor.set().entries.len();
    let chosen = clip(editor, random.usize(..count));
    let deck = chosen.deck;
    let song = song_ids(editor)[random.usize(..songs)];
    let bars = |count: i64| Beat::new(4 * count, 1);
    let is_long = chosen.end - chosen.start > bars(48);
    let inside = chosen.start - chosen.song_beat(chosen.start)
        + bars(chosen.song_beat(chosen.start).floor() / 4 + 18);
    match random.u8(..13) {
        0 if count > 3 => ops::remove_from_set(deck),
        1 if count > 3 => ops::delete([chosen.load].into()),
        2 => ops::add_to_set(vec![song], Spot::InPlaceOf(deck), Order::Given, None),
        3 if count < 9 => ops::add_to_set(
            vec![song],
            if random.bool() { Spot::Before(deck) } else { Spot::End },
            Order::Given,
            None,
        ),
        4 if is_long => ops::loop_region(deck, inside..inside + bars(random.i64(1..5))),
        5 => ops::set_join_length(deck, bars([2, 4, 8, 16][random.usize(..4)])),
        6 => ops::set_join_style(deck, Transition::ALL[random.usize(..7)]),
        7 if is_long => {
            ops::resize_clip(deck, Edge::End, chosen.end + Beat::new(random.i64(-40..12), 1))
        }
        8 if is_long => {
            ops::resize_clip(deck, Edge::Start, chosen.start + Beat::new(random.i64(-12..40), 1))
        }
        9 => ops::order_set(),
        10 => ops::set_one_tempo(random.bool().then_some(Bpm(130.0))),
        _ => ops::move_in_set(deck, random.usize(..count)),
    }
}

pub fn change_at_random(editor: &mut Editor, seed: u64, count: usize) {
    let mut random = fastrand::Rng::with_seed(seed);
    let (start, first) = (editor.project().clone(), editor.tree().head);
    let written = labels(&start);
    for step in 0..count {
        let steps = editor.tree().nodes.len();
        let songs = editor.project().songs().count();
        if editor.apply(random_change(editor, &mut random, songs)).is_ok() {
            let what = format!("seed {seed}, step {step}, {:?}", editor.history().undo_label());
            println!("{what}: {:?}", outline(editor));
            assert!(editor.tree().nodes.len() <= steps + 1, "{what}");
            assert_it_holds_together(editor, &what);
            assert_eq!(labels(editor.project()), written, "{what}");
        }
    }
    editor.go_to(first);
    assert!(*editor.project() == start);
}

/// `usual` of them, or as many as `BEATLOOM_SET_SEEDS` says, or its range such as `59..60`.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let text = std::env::var("BEATLOOM_SET_SEEDS").unwrap_or(usual.to_string());
    let (from, to) = text.split_once("..").unwrap_or(("0", &text));
    from.parse().unwrap()..to.parse().unwrap()
}

#[test]
fn random_changes_keep_the_beats_tempos_levels_and_notes() {
    for seed in seeds(12) {
        let mut editor = built(5, Transition::ALL[seed as usize % 7]);
        chart_over(&mut editor);
        assert_it_holds_together(&editor, "as built");
        change_at_random(&mut editor, seed, 25);
    }
}

#[test]
fn a_chart_with_a_stop_of_its_own_keeps_it_and_its_lines() {
    let mut editor = built(3, Transition::Crossfade);
    editor
        .apply(ops::set_timing_event(NoteBeat(beat(100)), TimingChange::Stop(Seconds(0.3))))
        .unwrap();
    chart_over(&mut editor);
    editor.apply(ops::move_in_set(clip(&editor, 0).deck, 2)).unwrap();
    assert_notes_are_on_their_sounds(&editor, "moved");
    let timing = editor.chart().timing();
    let stops: Vec<_> = timing
        .of_kind(TimingKind::Stop)
        // The stop puts the chart off the beat, so each handover waits for a part of a row.
        .filter(|stop| stop.cadence.amount() > 0.02)
        .map(|stop| (stop.beat.0.denominator(), (stop.cadence.amount() * 1e3).round()))
        .collect();
    assert_eq!(stops, [(1, 300.0)]);
    assert!(
        editor
            .chart()
            .notes()
            .filter(|(_, note)| !note.is_tempo() && note.span.start.denominator() != 2)
            .count()
            == 0
    );
    change_at_random(&mut editor, 1, 12);
}

#[test]
fn a_change_that_is_taken_back_by_hand_gives_the_same_set() {
    let mut editor = built(5, Transition::BassSwap);
    chart_over(&mut editor);
    let sorted = |editor: &Editor| {
        lines(editor.project())
            .into_iter()
            .filter(|line| !line.starts_with("settings") && !line.contains("\"details\":5"))
            .collect::<BTreeSet<_>>()
    };
    let (start, deck) = (sorted(&editor), clip(&editor, 2).deck);
    editor.apply(ops::move_in_set(deck, 2)).unwrap();
    assert_eq!(editor.tree().nodes.len(), 3, "what changes nothing is no step");
    for [there, back] in [
        [ops::move_in_set(deck, 1), ops::move_in_set(deck, 2)],
        [ops::set_join_length(deck, beat(64)), ops::set_join_length(deck, beat(32))],
        [ops::set_one_tempo(Some(Bpm(130.0))), ops::set_one_tempo(None)],
        [
            ops::remove_from_set(deck),
            ops::add_to_set(
                vec![song_ids(&editor)[2]],
                Spot::Before(clip(&editor, 3).deck),
                Order::Given,
                None,
            ),
        ],
    ] {
        editor.apply(there).unwrap();
        assert_ne!(sorted(&editor), start);
        editor.apply(back).unwrap();
        assert_eq!(
            sorted(&editor).symmetric_difference(&start).take(6).collect::<Vec<_>>(),
            [&""; 0]
        );
    }
}

#[test]
fn a_large_change_of_tempo_is_spread_and_an_echo_starts_after_it() {
    let editor = built(3, Transition::Crossfade);
    let tempo = &editor.arrangement().tempo;
    let steps: Vec<_> = tempo.steps().collect();
    assert!(steps.windows(2).all(|pair| (pair[1].1.0 / pair[0].1.0).ln().abs() < 0.0013));
    assert!(tempo.bpm_at(clip(&editor, 2).start.as_f64() - 8.0).0 > 120.0);
    let editor = built(3, Transition::EchoOut);
    let (_, echo) =
        clip(&editor, 1).rows.into_iter().find(|(_, row)| row.kind() == Kind::Echo).unwrap();
    assert_eq!(
        (editor.arrangement().tempo.bpm_at(echo.span.start.as_f64()), echo.action.values()[0]),
        (Bpm(135.0), 180.0)
    );
}

#[test]
fn rows_shaped_by_hand_keep_their_shape_in_a_longer_join() {
    let mut editor = built(3, Transition::Crossfade);
    let (id, fade) = clip(&editor, 1)
        .rows
        .into_iter()
        .find(|(_, row)| row.kind() == Kind::Volume(GainStage::Fader))
        .unwrap();
    let shaped = Action::Effect(
        FADER,
        Curve::new(Interpolation::Cubic, [0.0, 0.5, 0.2, 0.6, 0.3, 0.9, 0.5, 1.0]),
    );
    editor
        .apply(ops::replace("Shape", id, MixRow { action: shaped.clone(), ..MixRow::clone(&fade) }))
        .unwrap();
    editor.apply(ops::set_join_length(fade.deck, beat(64))).unwrap();
    let row = editor.project().mix_row(id).unwrap();
    assert_eq!(
        (&row.action, row.span),
        (&shaped, Span::between(clip(&editor, 1).start, clip(&editor, 0).end))
    );
    assert_eq!(
        (row.span.length(), editor.set().entries[0].exit.as_ref().unwrap().name()),
        (beat(64), "Crossfade, edited".into())
    );
}

#[test]
fn a_dragged_clip_takes_its_tempo_and_each_fault_has_its_mend() {
    let mut editor = built(3, Transition::Cut);
    chart_over(&mut editor);
    editor.apply(ops::add_marker(clip(&editor, 2).start + beat(40))).unwrap();
    let (last, whole) = (clip(&editor, 2), editor.project().clone());
    let drag = |editor: &mut Editor, beats: Beat| {
        editor.select([last.load]);
        editor.apply(ops::move_selected(Shift { beats, ..Shift::default() })).unwrap();
    };
    drag(&mut editor, beat(200));
    assert_notes_are_on_their_sounds(&editor, "dragged");
    assert_eq!((rules(&editor), editor.set().entries[2].bpm()), (vec!["gap"], Bpm(135.0)));
    assert_eq!(editor.project().markers().next().unwrap().1.pin, Pin::Beat(last.start + beat(240)));
    editor.apply(ops::close_gap(last.deck)).unwrap();
    assert_eq!(Arrangement::of(&whole).end(), editor.arrangement().end());
    assert_eq!(editor.set().entries[1].exit.as_ref().unwrap().style, Some(Transition::Cut));
    drag(&mut editor, Beat::new(1, 4));
    assert_eq!(rules(&editor), ["beat-clash"]);
    editor.apply(ops::line_up_beats(last.deck)).unwrap();
    assert_it_holds_together(&editor, "lined up");
    editor.apply(ops::set_tempo(clip(&editor, 2).start + beat(90), Bpm(160.0))).unwrap();
    assert_eq!(rules(&editor), ["off-tempo"]);
    editor.apply(ops::take_own_tempo(last.deck)).unwrap();
    assert_it_holds_together(&editor, "at its own tempo");
    editor.rides = false;
    let notes = crate::editing::notes_of(editor.chart());
    drag(&mut editor, beat(8));
    assert_eq!(crate::editing::notes_of(editor.chart()), notes);
}

#[test]
fn cues_and_the_tempo_follow_a_mended_grid() {
    let mut editor = built(3, Transition::Crossfade);
    let (id, song) = clip(&editor, 1).song.unwrap();
    let entry = |editor: &Editor| {
        file_time(
            editor.arrangement(),
            &clip(editor, 1),
            editor.arrangement().tempo.seconds(clip(editor, 1).start),
        )
        .unwrap()
    };
    let mended = Song {
        first_beat: Frames(song.first_beat.0 + 480),
        ..grid::with_bpm_at(&song, Seconds(0.0), Bpm(121.0))
    };
    editor.apply(ops::regrid("Mend", id, mended.clone(), None)).unwrap();
    assert!((entry(&editor) - grid::time_of(&mended, 32.0).0).abs() < 1e-4);
    chart_over(&mut editor);
    for song in [
        grid::with_downbeat_on(&mended, beat(1), beat(4)),
        mended.clone(),
        mended.with_tempo_times(Beat::new(1, 2)),
    ] {
        editor.apply(ops::regrid("Count", id, song, None)).unwrap();
        assert_it_holds_together(&editor, "counted anew");
    }
}

#[test]
fn a_locked_song_stays_and_a_key_is_shifted_for_the_whole_clip() {
    let mut editor = built(4, Transition::Crossfade);
    let second = clip(&editor, 1).deck;
    editor.apply(ops::lock_in_set(second, true)).unwrap();
    assert!(editor.apply(ops::remove_from_set(second)).unwrap_err().to_string().contains("locked"));
    editor.apply(ops::move_in_set(clip(&editor, 3).deck, 0)).unwrap();
    assert_eq!(titles(&editor), "dbac");
    editor.apply(ops::match_key(second)).unwrap();
    editor
        .apply(ops::loop_region(
            second,
            clip(&editor, 1).start + beat(64)..clip(&editor, 1).start + beat(80),
        ))
        .unwrap();
    let keys =
        [0, 1].map(|place| heard_key(editor.project(), &clip(&editor, place)).unwrap().to_string());
    assert_eq!(keys, ["Eb minor", "Eb minor"]);
    assert_it_holds_together(&editor, "shifted");
}

#[test]
fn spares_are_saved_and_follow_their_song_and_chart() {
    let mut editor = built(3, Transition::Crossfade);
    chart_over(&mut editor);
    let count = editor.chart().note_count();
    let (id, song) = clip(&editor, 1).song.unwrap();
    editor.apply(ops::remove_from_set(clip(&editor, 1).deck)).unwrap();
    editor
        .apply(ops::change_song(
            "Rename",
            id,
            Song { name: SongName::new("\"é\"", "x"), ..Song::clone(&song) },
        ))
        .unwrap();
    editor.apply(ops::add_chart(true)).unwrap();
    let folder = tempdir().unwrap();
    pdje::save(editor.project(), folder.path()).unwrap();
    let mut editor = Editor::starting_with(pdje::open(folder.path()).unwrap());
    let id = editor.project().songs().find(|(_, song)| song.name.composer == "x").unwrap().0;
    editor
        .apply(ops::add_to_set(vec![id], Spot::Before(clip(&editor, 1).deck), Order::Given, None))
        .unwrap();
    assert_eq!([0, 1].map(|chart| editor.project().chart(ChartId(chart)).note_count()), [count; 2]);
    assert_eq!(editor.project().parked_items().count(), 0);
}

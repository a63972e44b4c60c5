//! Typed timing, and the two clocks.

use beatloom::editor::{Editor, Moment, Place, ops};

use crate::editing::chart;
use crate::interchange::{import, note_times};
use crate::round_trips::{SSC, song_folder};
use crate::support::*;

/// Each event after the first bar's, by its beat from the origin.
pub fn events(chart: ChartView<'_>) -> Vec<String> {
    let timing = chart.timing();
    let later = timing.events().iter().filter(|event| event.beat > timing.origin);
    later
        .map(|event| {
            format!("{}: {}", event.beat - timing.origin, ops::timing_label(event.cadence))
        })
        .collect()
}

#[test]
fn a_simfile_has_typed_timing_and_rows_changed_elsewhere_win() {
    let folder = song_folder("a.ssc", SSC);
    let mut editor = Editor::starting_with(import(&folder.path().join("a.ssc")).unwrap().project);
    let mut wanted =
        vec!["2: Stop 0.5 s", "3: Delay 0.125 s", "4: Scroll ×0.5", "6: Warp 1 beat", "8: 180 BPM"];
    assert_eq!(events(editor.chart()), wanted);
    editor.apply(ops::set_tempo(editor.project().origin().0 + beat(8), Bpm(90.0))).unwrap();
    wanted[4] = "8: 90 BPM";
    assert_eq!(events(editor.chart()), wanted);
}

#[test]
fn after_a_bpm_note_a_paste_and_an_undo_land_at_the_cursor() {
    let mut project = Project::with_tempo(Bpm(120.0));
    project.add(Note::tempo_step(beat(0), Bpm(240.0)));
    let note = project.add(Note::new(RailId(1), point(2)));
    let mut editor = Editor::starting_with(project);
    let text = ops::copy(editor.project(), editor.arrangement(), &[note].into()).unwrap();
    editor.apply(ops::paste(text, Moment::at(MixBeat(beat(8)), editor.arrangement()))).unwrap();
    assert_eq!(note_times(editor.project()), [(500, None, 1), (4000, None, 1)]);
    let Place { start, .. } = editor.undo().unwrap();
    assert_eq!(start.in_mix(editor.arrangement()), MixBeat(beat(8)));
}

#[test]
fn a_tempo_typed_into_the_table_or_deleted_leaves_notes_at_their_times() {
    let mut project = Project::with_tempo(Bpm(120.0));
    let step = project.add(MixRow::new(DeckId(0), point(2), Action::Tempo(Bpm(60.0))));
    project.add(Note::new(RailId(1), point(4)));
    let mut editor = Editor::starting_with(project);
    for (op, wanted) in
        [(ops::set_cell(step, "first", "240".into()), "1@10"), (ops::delete([step].into()), "1@6")]
    {
        editor.apply(ops::keeping_note_times(op)).unwrap();
        assert_eq!(chart(editor.project()), wanted);
    }
}

#[test]
fn a_bare_song_keeps_what_comes_before_its_first_beat() {
    let folder = tempdir().unwrap();
    let path = write_audio(&folder.path().join("song.wav"), &clicks(8));
    let song = Song::new(SongName::new("Intro", "Test"), path, Bpm(120.0), Seconds(5.5).frames());
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm::DEFAULT));
    editor.apply(ops::add_song_as_clip(song, None, 0, beat(0), Some(Seconds(8.0)))).unwrap();
    assert_eq!(editor.project().origin(), NoteBeat(beat(12)));
    assert_eq!(lateness(&render(editor.project()), 2 * BEAT), 0);
}

pub fn change_timing(random: &mut fastrand::Rng, editor: &mut Editor) {
    let at = editor.project().origin() + Beat::new(random.i64(0..40), 4);
    let seconds = Seconds(f64::from(random.u16(1..900)) / 1e3);
    let op = match random.u8(..8) {
        0 => ops::set_timing_event(
            at,
            TimingChange::Tempo(Bpm(f64::from(random.u16(600..3000)) / 10.0)),
        ),
        1 => ops::set_timing_event(at, TimingChange::Stop(seconds)),
        2 => ops::set_timing_event(at, TimingChange::Delay(seconds)),
        3 => ops::set_timing_event(at, TimingChange::Warp(Beat::new(1, 2))),
        4 => ops::shift_grid(seconds),
        5 => ops::shift_grid(Seconds(-seconds.0)),
        6 => ops::set_timing_event(at, TimingChange::Signature(Meter { beats: 3, unit: 4 })),
        _ => ops::set_timing_event(at, TimingChange::Scroll(0.25)),
    };
    editor.apply(op).unwrap();
}

#[test]
fn no_change_of_timing_changes_the_sound() {
    let folder = song_folder("a.ssc", SSC);
    let mut editor = Editor::starting_with(import(&folder.path().join("a.ssc")).unwrap().project);
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..40 {
        change_timing(&mut random, &mut editor);
        let lone = editor.arrangement().lone_song().expect("the song is stretched");
        assert!(
            (lone.played.end.0 - lone.played.start.0) >= 6.9999,
            "{:?} after {:?}",
            lone.played,
            editor.history().undo_label()
        );
        let start = lone.file_start.frames().0 as usize;
        let sound = render(editor.project());
        assert!([1, 7, 13].iter().all(|click| lateness(&sound, start + click * BEAT).abs() <= 1));
    }
}

#[test]
fn a_chart_with_its_own_timing_leaves_the_others_alone_and_can_share_again() {
    let folder = song_folder("a.ssc", SSC);
    let mut editor = Editor::starting_with(import(&folder.path().join("a.ssc")).unwrap().project);
    let (shared, times) = (events(editor.chart()), note_times(editor.project()));
    editor.apply(ops::add_chart(true)).unwrap();
    editor.apply(ops::set_own_timing(true)).unwrap();
    editor
        .apply(ops::remove_timing_event(editor.project().origin() + beat(2), TimingKind::Stop))
        .unwrap();
    assert_eq!(
        (events(editor.chart()), events(editor.project().first_chart())),
        (shared[1..].to_vec(), shared.clone())
    );
    assert_eq!(note_times(editor.project()), times);
    editor.apply(ops::set_own_timing(false)).unwrap();
    assert_eq!(
        (events(editor.chart()), crate::interchange::times_of(editor.chart())),
        (shared, times)
    );
}

#[test]
fn slow_playback_like_tape_lowers_the_pitch_and_keeps_a_click_on_its_time() {
    let heard = |audio: &[Frame]| {
        let mix = Mix::of(audio, 4);
        let plan = Plan::like_tape(&Arrangement::of(&mix.project), mix.project.settings(), 0.25);
        let mut out = vec![[0.0; 2]; 5 * RATE];
        Renderer::new(plan.into(), &AudioCache::default(), Frames(0)).render(&mut out).unwrap();
        out
    };
    assert_eq!(hertz(&heard(&sine(2, 440.0))[RATE + 100..2 * RATE + 100]), 110.0);
    assert!(lateness(&heard(&clicks(2)), 4 * RATE).abs() <= 4);
}

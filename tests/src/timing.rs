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
            format!("{}: {}", event.beat - timing.origin, ops::cadence_label(event.cadence))
        })
        .collect()
}

#[test]
fn a_simfile_has_typed_timing_and_rows_changed_elsewhere_win() {
    let folder = song_folder("a.ssc", SSC);
    let mut editor = Editor::starting_with(import(&folder.path().join("a.ssc")).unwrap().project);
    let mut wanted = vec![
        "2: Stop 0.5 s",
        "3: Delay 0.125 s",
        "4: Scroll ×0.5",
        "6: Warp 1 beats",
        "8: 180 BPM",
    ];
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

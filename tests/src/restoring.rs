//! Restoring a part of an earlier step, which takes some of the differences that Compare lists.

use beatloom::editor::ops::{self, Direction, Scope, Transition};
use beatloom::editor::{Editor, Refusal};

use crate::comparing::{charted, listed, since};
use crate::history::tap;
use crate::joins::add_row;
use crate::set_edits::{assert_it_holds_together, built, chart_over, clip, song_ids, titles};
use crate::support::*;

fn restore(editor: &mut Editor, source: &Project, part: Part) -> Option<String> {
    editor.apply(ops::restore(source.clone(), Scope::Part(part), "then")).unwrap();
    editor.take_remark()
}

fn charted_set() -> Editor {
    let mut editor = built(4, Transition::Crossfade);
    chart_over(&mut editor);
    editor
}

fn delete_notes(editor: &mut Editor, every: usize) {
    let ids = editor.chart().notes().map(|(id, _)| id).step_by(every).collect();
    editor.apply(ops::delete(ids)).unwrap();
}

fn mix_lines(project: &Project) -> Vec<String> {
    let mut rows: Vec<_> =
        lines(project).into_iter().filter(|line| line.starts_with("mix")).collect();
    rows.sort();
    rows
}

#[test]
fn restored_notes_go_to_their_own_songs_wherever_those_are_now() {
    let mut editor = charted_set();
    let (then, count) = (editor.project().clone(), editor.chart().note_count());
    delete_notes(&mut editor, 2);
    editor.apply(ops::move_in_set(clip(&editor, 3).deck, 0)).unwrap();
    editor.apply(ops::remove_from_set(clip(&editor, 2).deck)).unwrap();
    let mix = mix_lines(editor.project());
    restore(&mut editor, &then, Part::Notes);
    assert_it_holds_together(&editor, "restored");
    assert_eq!((titles(&editor).as_str(), mix_lines(editor.project())), ("dac", mix));
    assert_eq!(editor.chart().note_count() + editor.project().parked_items().count(), count);
}

#[test]
fn a_reorder_is_one_difference_and_the_mix_comes_back_with_the_notes_of_today() {
    let mut editor = charted_set();
    let (start, then) = (editor.tree().head, editor.project().clone());
    editor.apply(ops::move_in_set(clip(&editor, 2).deck, 1)).unwrap();
    let differences = listed(&since(&editor, start));
    assert!(
        differences.len() == 1 && differences[0].contains("Changed Clip of"),
        "{differences:#?}"
    );
    delete_notes(&mut editor, 3);
    let count = editor.chart().note_count() + editor.project().parked_items().count();
    restore(&mut editor, &then, Part::Mix);
    assert_it_holds_together(&editor, "restored");
    assert_eq!(mix_lines(editor.project()), mix_lines(&then));
    assert_eq!(editor.chart().note_count() + editor.project().parked_items().count(), count);
}

#[test]
fn one_difference_of_a_set_is_taken_and_the_set_closes_up() {
    let mut editor = charted_set();
    let start = editor.tree().head;
    editor.apply(ops::remove_from_set(clip(&editor, 1).deck)).unwrap();
    editor.apply(ops::set_join_style(clip(&editor, 2).deck, Transition::EchoOut)).unwrap();
    editor.apply(ops::set_join_length(clip(&editor, 2).deck, beat(16))).unwrap();
    let differences = since(&editor, start);
    let list = listed(&differences);
    assert_eq!(list.len(), 2, "{list:#?}");
    assert!(
        list[1].ends_with("Join into \"d\" | Crossfade → Echo out, length 32 beats → 16 beats"),
        "{list:#?}"
    );
    let fork = editor.tree().head;
    for (place, order, style) in
        [(0, "abcd", Transition::EchoOut), (1, "acd", Transition::Crossfade)]
    {
        editor.go_to(fork);
        editor
            .apply(ops::take_differences(differences.clone(), place..place + 1, Direction::Older))
            .unwrap();
        assert_it_holds_together(&editor, &list[place]);
        let last = editor.set().entries.iter().rev().find_map(|entry| entry.exit.as_ref()).unwrap();
        assert_eq!((titles(&editor).as_str(), last.style), (order, Some(style)));
    }
}

#[test]
fn a_range_over_an_old_join_moves_no_song() {
    let mut editor = charted_set();
    let then = editor.project().clone();
    let join = clip(&editor, 1).start - beat(40)..clip(&editor, 0).end + beat(40);
    editor.apply(ops::move_in_set(clip(&editor, 1).deck, 3)).unwrap();
    let (mix, count) = (mix_lines(editor.project()), editor.chart().note_count());
    let range = || ops::restore(then.clone(), Scope::Beats(join.clone()), "then");
    assert!(
        matches!(editor.apply(range()), Err(Refusal::OnlyBeyondScope(left)) if left.contains("Clip of \"b\""))
    );

    let inside = editor.chart().notes().filter(|(_, note)| join.contains(&note.span.start));
    editor.apply(ops::delete(inside.map(|(id, _)| id).step_by(2).collect())).unwrap();
    add_row(&mut editor, 1, Kind::Phaser, [36, 40]);
    editor.apply(range()).unwrap();
    assert!(editor.take_remark().unwrap().starts_with("Left alone: "));
    assert_it_holds_together(&editor, "restored");
    assert_eq!((mix_lines(editor.project()), editor.chart().note_count()), (mix, count));
}

#[test]
fn a_lone_song_gets_its_tempo_back_and_is_not_stretched() {
    for part in [Part::Mix, Part::Songs] {
        let (_mix, mut editor) = charted();
        let then = editor.project().clone();
        let origin = editor.project().origin();
        editor.apply(ops::set_timing_event(origin, TimingChange::Tempo(Bpm(128.0)))).unwrap();
        tap(&mut editor, 20);
        let remark = restore(&mut editor, &then, part);
        assert_eq!(remark.unwrap(), "1 timing change came back too: Tempo at 1.1");
        let lone = editor.arrangement().lone_song().unwrap();
        assert_eq!((lone.song.bpm(), editor.chart().note_count()), (Bpm(120.0), 1));
    }
}

#[test]
fn a_song_comes_back_with_its_key_its_cues_and_its_notes() {
    for part in [Part::Songs, Part::Mix] {
        let mut editor = charted_set();
        let name = clip(&editor, 1).name;
        let cue =
            |analysis: &mut SongAnalysis| analysis.cues = vec![CuePoint::new(Seconds(9.0), "Drop")];
        editor.apply(ops::change_analysis("Cue", name.clone(), cue)).unwrap();
        let then = editor.project().clone();
        editor.apply(ops::delete([song_ids(&editor)[1]].into())).unwrap();
        assert!(editor.take_remark().unwrap().starts_with("Also removed: the clip of \"b\", 1"));
        restore(&mut editor, &then, part);
        assert_eq!(editor.project().settings().analysis(&name), then.settings().analysis(&name));
        let notes = editor.chart().note_count() + editor.project().parked_items().count();
        assert_eq!(notes, then.first_chart().note_count(), "{part:?}");
        assert_it_holds_together(&editor, "restored");
    }
}

#[test]
fn restoring_the_songs_keeps_one_that_has_come_into_the_set_since() {
    let mut editor = built(2, Transition::Crossfade);
    let mut then = editor.project().clone();
    then.set(song_ids(&editor)[1], None);
    let refusal = editor.apply(ops::restore(then, Scope::Part(Part::Songs), "then"));
    assert_eq!(refusal, Err(Refusal::OnlyBeyondScope("The song \"b\"".into())));
}

#[test]
fn patterns_come_back_with_their_instruments() {
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm(120.0)));
    editor
        .apply(ops::add_pattern(Pattern::new(PatternId(1), "Beat"), Some(beat(0)..beat(4))))
        .unwrap();
    let then = editor.project().clone();
    editor.apply(ops::set_instrument(0, Instrument::presets()[5].clone())).unwrap();
    editor.apply(ops::delete_pattern(PatternId(1))).unwrap();
    assert_eq!(editor.take_remark().unwrap(), "Also removed: 1 placement");
    restore(&mut editor, &then, Part::Patterns);
    assert_eq!(lines(editor.project()), lines(&then));
}

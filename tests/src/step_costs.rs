//! A step of the history stores what it touched.

use std::path::Path;

use beatloom::editor::ops::{self, Transition};
use beatloom::editor::{Editor, Op};

use crate::history::{open, save};
use crate::set_edits::{built, clip};
use crate::support::*;

/// Makes the step in a saved copy of the editor's project, and checks it after reopening.
fn stored_bytes(editor: &Editor, op: impl FnOnce(&Editor) -> Op) -> usize {
    let folder = Mix { folder: tempdir().unwrap(), project: editor.project().clone() };
    let path = folder.saved();
    let mut opened = open(&path);
    let before = lines(opened.editor.project());
    let op = op(&opened.editor);
    opened.editor.apply(op).unwrap();
    let after = lines(opened.editor.project());
    save(&mut opened);
    drop(opened);
    let mut again = open(&path);
    assert!(again.notices.is_empty() && lines(again.editor.project()) == after);
    again.editor.undo();
    assert!(lines(again.editor.project()) == before && before != after);
    last_step_bytes(&path)
}

fn last_step_bytes(project: &Path) -> usize {
    let query = "SELECT octet_length(changes) + length(selected_before) + length(selected_after) FROM step ORDER BY id DESC";
    let journal = rusqlite::Connection::open(project.join(".beatloom/history.sqlite")).unwrap();
    journal.query_row(query, [], |row| row.get::<_, u32>(0)).unwrap() as usize
}

#[test]
fn a_nudge_does_not_store_the_grid() {
    let (_mix, mut editor) = crate::comparing::charted();
    let mut timing = editor.chart().timing();
    for index in 1..300 {
        timing.set(
            timing.origin + Beat::new(index, 12),
            TimingChange::Tempo(Bpm(120.0 + index as f64 / 50.0)),
        );
    }
    let set = move |draft: &mut beatloom::editor::Draft| {
        draft.change_project(|project| project.set_timing(ChartId(0), &timing)).unwrap()
    };
    editor.apply(Op::labelled("Timing", set)).unwrap();
    let bytes = stored_bytes(&editor, |_| ops::shift_grid(Seconds(0.001)));
    assert!(bytes < 2000, "{bytes}");
}

#[test]
fn notes_that_ride_or_change_places_with_their_chart_are_not_stored_one_by_one() {
    let mut editor = built(4, Transition::Cut);
    editor.apply(ops::set_one_tempo(Some(Bpm(130.0)))).unwrap();
    let notes = (8..12_000).map(|index| Note::new(RailId(1), Span::point(Beat::new(index, 8))));
    editor.apply(ops::add_notes(notes.collect())).unwrap();
    editor.apply(ops::add_chart(true)).unwrap();
    let reorder = stored_bytes(&editor, |editor| ops::move_in_set(clip(editor, 2).deck, 1));
    let swap = stored_bytes(&editor, |_| {
        Op::new(|draft| {
            draft.view(ChartId(1));
            ops::make_first_chart().run(draft)
        })
    });
    assert!(reorder < 10_000 && swap < 2000, "{reorder} {swap}");
}

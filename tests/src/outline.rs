//! The history as a folded, filtered list.

use beatloom::editor::outline::{Filter, Focus, Outline, RowKind};
use beatloom::editor::{Editor, NodeId, ops};
use jiff::SignedDuration;

use crate::history::tap;
use crate::support::*;

fn editor() -> Editor {
    Editor::starting_with(Project::with_tempo(Bpm(120.0)))
}

/// The oldest first.
pub fn rows(outline: &mut Outline, editor: &Editor, filter: &Filter) -> Vec<String> {
    outline.update(editor.history(), filter, Vec::new());
    let text = |row: &beatloom::editor::outline::Row| match &row.kind {
        RowKind::Day(_) => "(a day)".to_owned(),
        RowKind::Fold(fold) => outline.title(fold, editor),
        RowKind::Step(_) => editor.tree().nodes[&outline.node_of(row).unwrap()].title().to_owned(),
    };
    outline.rows().iter().map(text).collect()
}

#[test]
fn a_run_is_one_row_that_opens_and_undo_still_goes_by_steps() {
    let mut editor = editor();
    (44..80).for_each(|at| _ = tap(&mut editor, at));
    editor.apply(ops::add_marker(beat(8))).unwrap();
    let mut outline = Outline::default();
    assert_eq!(
        rows(&mut outline, &editor, &Filter::default()),
        ["New project", "36 notes, bars 12 to 20", "Add a marker at 3.1"]
    );

    let RowKind::Fold(fold) = &outline.rows()[1].kind else { panic!() };
    outline.toggle(fold.key);
    let open = rows(&mut outline, &editor, &Filter::default());
    assert_eq!((open.len(), open[3].as_str()), (39, "Tap on rail 1 at 12.3"));

    editor.undo();
    editor.undo();
    assert_eq!(editor.chart().note_count(), 35);
}

#[test]
fn a_side_branch_folds_unless_the_head_is_on_it() {
    let mut editor = editor();
    let fork = tap(&mut editor, 0);
    editor.apply(ops::add_marker(beat(0))).unwrap();
    editor.apply(ops::add_key_value()).unwrap();
    let tip = tap(&mut editor, 1);
    editor.go_to(fork);
    editor.apply(ops::add_rail()).unwrap();
    let mut outline = Outline::default();
    assert_eq!(
        rows(&mut outline, &editor, &Filter::default())[2],
        "Branch of 3 steps: Tap on rail 1 at 1.2"
    );
    let branches = outline.branches(0.0);
    assert_eq!(
        branches.iter().map(|own| [own.fork, own.end, own.lane]).collect::<Vec<_>>(),
        [[0, 2, 0], [1, 4, 1]]
    );

    editor.go_to(tip);
    assert_eq!(rows(&mut outline, &editor, &Filter::default()).len(), 6);
}

#[test]
fn days_have_headings_and_a_time_finds_its_step() {
    let mut editor = editor();
    (0..6).for_each(|at| _ = tap(&mut editor, at));
    let mut tree = editor.tree().clone();
    for id in 0..4 {
        tree.nodes[&NodeId(id)].time -= SignedDuration::from_hours(48);
    }
    editor.history_mut().replace(tree);
    assert_eq!(
        rows(&mut Outline::default(), &editor, &Filter::default()),
        ["New project", "3 notes, bar 1", "(a day)", "3 notes, bars 1 to 2", "(a day)"]
    );
    assert_eq!(
        editor.tree().newest_at(jiff::Timestamp::now() - SignedDuration::from_mins(10)),
        NodeId(3)
    );
}

#[test]
fn steps_are_filtered_by_part_chart_selection_and_range() {
    let mut editor = editor();
    tap(&mut editor, 0);
    let first = editor.chart().notes().next().unwrap().0;
    editor.apply(ops::set_tempo(beat(8), Bpm(130.0))).unwrap();
    editor.apply(ops::add_chart(false)).unwrap();
    tap(&mut editor, 9);
    let second_chart = editor.chart().key();
    editor.view(ChartId::default());
    editor.select([first]);
    let mut outline = Outline::default();
    let mut found = |filter: Filter| {
        outline.update(editor.history(), &filter, Vec::new());
        outline.rows().iter().map(|row| outline.node_of(row).unwrap().0).collect::<Vec<_>>()
    };

    assert_eq!(found(Filter { part: Some(Part::Mix), ..Filter::default() }), [2]);
    assert_eq!(found(Filter { chart: Some(second_chart), ..Filter::default() }), [4]);
    assert_eq!(
        found(Filter { focus: Some(Focus::on_selection(&editor)), ..Filter::default() }),
        [1]
    );
    let range = Focus::on_range(MixBeat(beat(8))..MixBeat(beat(12)), editor.arrangement());
    assert_eq!(found(Filter { focus: Some(range), ..Filter::default() }), [2, 4]);
    assert_eq!(found(Filter { search: "3.2 TAP".into(), ..Filter::default() }), [4]);
}

#[test]
fn every_step_of_any_tree_is_in_a_row() {
    for seed in 0..20 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut editor = editor();
        let mut outline = Outline::default();
        for at in 0..120 {
            match random.u8(..12) {
                0 => _ = editor.go_to(NodeId(random.u32(..editor.tree().nodes.len() as u32))),
                1 => _ = editor.undo(),
                2 => editor.apply(ops::add_marker(beat(at))).unwrap(),
                3 => {
                    let folds = outline.rows().iter().filter_map(|row| {
                        if let RowKind::Fold(fold) = &row.kind { Some(fold.key) } else { None }
                    });
                    random
                        .choice(folds.collect::<Vec<_>>())
                        .into_iter()
                        .for_each(|key| outline.toggle(key));
                }
                _ => _ = tap(&mut editor, at),
            }
            rows(&mut outline, &editor, &Filter::default());
            assert!(
                editor.tree().nodes.keys().all(|node| outline.row_of(*node).is_some()),
                "seed {seed}"
            );
            for steps in outline.rows().iter().filter_map(|row| outline.steps_of(row)) {
                assert_eq!(
                    editor.tree().common_ancestor(steps.from, steps.to),
                    steps.from,
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn an_outline_that_follows_each_edit_is_the_one_that_is_made_afresh() {
    let random = &mut fastrand::Rng::with_seed(5);
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm::DEFAULT));
    let mut followed = Outline::default();
    let mut branches = Vec::new();
    for step in 0..400 {
        match random.u8(..12) {
            0 => (0..random.u8(1..6)).for_each(|_| _ = editor.undo()),
            1 | 2 => editor.apply(ops::set_tempo(beat(0), Bpm(100.0 + f64::from(step)))).unwrap(),
            _ => _ = tap(&mut editor, step),
        }
        let version = followed.version();
        let mut fresh = Outline::default();
        for outline in [&mut followed, &mut fresh] {
            outline.update(editor.history(), &Filter::default(), Vec::new());
        }
        followed.update_branches(&mut branches, version, 0.0);
        assert_eq!(format!("{:?}", followed.rows()), format!("{:?}", fresh.rows()));
        assert_eq!(followed.row_of(editor.tree().head), fresh.row_of(editor.tree().head));
        assert_eq!(branches, fresh.branches(0.0));
    }
}

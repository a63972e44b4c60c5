//! The history follows each chart when the charts change places.

use beatloom::editor::ops::{self, Direction, Scope};
use beatloom::editor::outline::{Filter, Outline};
use beatloom::editor::{Editor, NodeId, Op, Refusal, Steps};

use crate::comparing::{charted, listed, set_timing_event, since, take};
use crate::history::tap;
use crate::outline::rows;
use crate::support::*;

fn step(editor: &mut Editor, op: Op) -> NodeId {
    editor.apply(op).unwrap();
    editor.tree().head
}

fn rename(editor: &mut Editor, name: &str) -> NodeId {
    let name = name.to_owned();
    step(editor, ops::change_chart("name", move |chart| chart.name = name))
}

fn add_chart(editor: &mut Editor, name: &str, taps: &[i32]) -> NodeId {
    step(editor, ops::add_chart(false));
    rename(editor, name);
    taps.iter().for_each(|at| _ = tap(editor, *at));
    editor.tree().head
}

fn view(editor: &mut Editor, name: &str) {
    let charts = editor.project().charts();
    editor.view(charts.iter().find(|chart| chart.name == name).unwrap().id);
}

fn make_first(editor: &mut Editor, name: &str) -> NodeId {
    view(editor, name);
    step(editor, ops::make_first_chart())
}

fn delete(editor: &mut Editor, name: &str) -> NodeId {
    view(editor, name);
    step(editor, ops::delete_chart())
}

/// Each chart's name and the beats of its taps, in their order.
fn charts(editor: &Editor) -> String {
    let line = |chart: &Chart| {
        let notes = editor.project().chart(chart.id).notes().filter(|(_, note)| !note.is_tempo());
        let beats: Vec<_> = notes.map(|(_, note)| note.span.start.floor()).collect();
        format!("{} {beats:?}", chart.name)
    };
    editor.project().charts().iter().map(line).collect::<Vec<_>>().join(", ")
}

fn refusal(editor: &mut Editor, node: NodeId) -> String {
    let Err(Refusal::Conflicts(conflicts)) = take(editor, node) else { panic!("it was taken") };
    ops::explain_conflicts(&conflicts, editor.tree())
}

/// "Easy" and "Hard", and the step that deleted the tap on beat 2 of "Easy".
fn two_charts() -> (Editor, NodeId) {
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm(120.0)));
    rename(&mut editor, "Easy");
    tap(&mut editor, 1);
    tap(&mut editor, 2);
    let selection = editor.selection().iter().copied().collect();
    let deletion = step(&mut editor, ops::delete(selection));
    add_chart(&mut editor, "Hard", &[5, 6]);
    assert_eq!(charts(&editor), "Easy [1], Hard [5, 6]");
    (editor, deletion)
}

#[test]
fn a_note_comes_back_to_its_own_chart() {
    let (mut editor, deletion) = two_charts();
    make_first(&mut editor, "Hard");
    view(&mut editor, "Easy");
    rename(&mut editor, "Gentle");
    take(&mut editor, deletion).unwrap();
    assert_eq!(charts(&editor), "Hard [5, 6], Gentle [1, 2]");
    assert_eq!(editor.chart().details().name, "Gentle");
}

#[test]
fn a_note_of_a_deleted_chart_goes_to_no_other() {
    let (mut editor, deletion) = two_charts();
    let removal = delete(&mut editor, "Easy");
    add_chart(&mut editor, "Medium", &[9]);
    assert_eq!(
        refusal(&mut editor, deletion),
        format!(
            "Step {removal}: Delete the chart \"Easy\"\n    •  The chart \"Easy\" is not there now"
        )
    );

    take(&mut editor, removal).unwrap();
    take(&mut editor, deletion).unwrap();
    assert_eq!(charts(&editor), "Easy [1, 2], Medium [9], Hard [5, 6]");
}

#[test]
fn the_only_chart_is_not_deleted_by_a_step_from_another_branch() {
    let (mut editor, _) = two_charts();
    let removal = delete(&mut editor, "Easy");
    editor.undo();
    delete(&mut editor, "Hard");
    assert_eq!(take(&mut editor, removal), Err(Refusal::LastChart));
}

#[test]
fn restored_notes_keep_their_charts() {
    let (mut editor, _) = two_charts();
    let earlier = editor.project().clone();
    make_first(&mut editor, "Hard");
    tap(&mut editor, 7);
    step(&mut editor, ops::restore(earlier.clone(), Scope::Part(Part::Notes), "then"));
    assert_eq!(charts(&editor), "Hard [5, 6], Easy [1]");

    delete(&mut editor, "Easy");
    step(&mut editor, ops::restore(earlier, Scope::Part(Part::Notes), "then"));
    assert_eq!(charts(&editor), "Hard [5, 6], Easy [1]");
}

#[test]
fn another_first_chart_is_one_difference_and_so_is_a_deleted_one() {
    let (mut editor, _) = two_charts();
    let start = editor.tree().head;
    make_first(&mut editor, "Hard");
    tap(&mut editor, 7);
    let differences = since(&editor, start);
    let added = "Bar 2 of Hard | Added Tap on rail 1 at 2.4 | ";
    assert_eq!(listed(&differences), [added, "Project | Changed First chart | Easy → Hard"]);
    step(&mut editor, ops::take_differences(differences, 1..2, Direction::Older));
    assert_eq!(charts(&editor), "Easy [1], Hard [5, 6, 7]");

    delete(&mut editor, "Easy");
    assert_eq!(
        listed(&since(&editor, start)),
        [added, "Project | Removed Chart \"Easy\" | 1 note"]
    );
}

#[test]
fn a_new_first_chart_is_taken_out_and_leaves_no_gap() {
    let (mut editor, _) = two_charts();
    let start = editor.tree().head;
    add_chart(&mut editor, "Medium", &[9]);
    make_first(&mut editor, "Medium");
    let differences = since(&editor, start);
    assert_eq!(listed(&differences), ["Project | Added Chart \"Medium\" | 1 note"]);
    step(&mut editor, ops::take_differences(differences, 0..1, Direction::Older));
    assert_eq!(charts(&editor), "Easy [1], Hard [5, 6]");
}

#[test]
fn a_change_of_order_is_undone_alone_unless_a_later_one_is_in_the_way() {
    let (mut editor, _) = two_charts();
    let swap = make_first(&mut editor, "Hard");
    add_chart(&mut editor, "Medium", &[9]);
    take(&mut editor, swap).unwrap();
    assert_eq!(charts(&editor), "Easy [1], Hard [5, 6], Medium [9]");
    assert_eq!(take(&mut editor, swap), Err(Refusal::AlreadySo));

    let later = make_first(&mut editor, "Medium");
    assert_eq!(
        refusal(&mut editor, swap),
        format!(
            "Step {later}: Make \"Medium\" the first chart\n    •  \"Medium\" is the first chart now"
        )
    );
}

#[test]
fn a_chart_from_another_branch_joins_the_one_that_has_its_id() {
    let (mut editor, _) = two_charts();
    let fork = editor.tree().head;
    let to = add_chart(&mut editor, "Medium", &[9]);
    let later = tap(&mut editor, 10);
    editor.go_to(fork);
    add_chart(&mut editor, "Wild", &[12]);
    let op = ops::take_steps(&editor, Steps { from: fork, to }, "it");
    step(&mut editor, op);
    take(&mut editor, later).unwrap();
    assert_eq!(charts(&editor), "Easy [1], Hard [5, 6], Wild [12], Medium [9, 10]");
}

#[test]
fn a_stop_is_undone_alone_after_the_chart_that_it_was_set_in_has_gone() {
    let (_mix, mut editor) = charted();
    rename(&mut editor, "Easy");
    add_chart(&mut editor, "Hard", &[20]);
    view(&mut editor, "Easy");
    let before = editor.chart().note_tempo();
    set_timing_event(&mut editor, 6, TimingChange::Stop(Seconds(0.3)));
    let stop = editor.tree().head;
    delete(&mut editor, "Easy");
    take(&mut editor, stop).unwrap();
    assert_eq!(charts(&editor), "Hard [20]");
    assert!(editor.chart().note_tempo() == before && editor.arrangement().lone_song().is_some());
}

#[test]
fn over_a_mix_the_charts_that_came_since_follow_an_old_timing_step() {
    for cadence in [TimingChange::Stop(Seconds(0.3)), TimingChange::Warp(beat(2))] {
        let mut mix = Mix::of(&sine(20, 440.0), 32);
        mix.clip(1, &sine(20, 330.0), 120.0, span(24, 48));
        let mut editor = Editor::starting_with(mix.project.clone());
        let before = editor.chart().note_tempo();
        rename(&mut editor, "Easy");
        let fork = add_chart(&mut editor, "Medium", &[12]);
        set_timing_event(&mut editor, 6, cadence);
        let event = editor.tree().head;
        let after = editor.chart().note_tempo();
        let follow = |editor: &Editor, wanted: &TempoMap| {
            let charts = editor.project().charts().into_iter();
            charts
                .map(|own| editor.project().chart(own.id).note_tempo() == *wanted)
                .collect::<Vec<_>>()
        };
        let change_the_charts = |editor: &mut Editor| {
            add_chart(editor, "Hard", &[7, 20]);
            delete(editor, "Easy");
        };

        change_the_charts(&mut editor);
        take(&mut editor, event).unwrap();
        assert_eq!(follow(&editor, &before), [true, true], "{cadence:?} undone");
        assert_eq!(charts(&editor), "Medium [12], Hard [7, 20]");

        editor.go_to(fork);
        change_the_charts(&mut editor);
        take(&mut editor, event).unwrap();
        assert_eq!(follow(&editor, &after), [true, true], "{cadence:?} taken");
        let warped = editor.project().chart(ChartId(2)).unjudged_notes().count();
        assert_eq!(warped, usize::from(matches!(cadence, TimingChange::Warp(_))));
    }
}

#[test]
fn folds_and_the_filter_follow_their_chart() {
    let (mut editor, _) = two_charts();
    tap(&mut editor, 7);
    let mut outline = Outline::default();
    let easy = Filter { chart: Some(editor.project().first_chart().key()), ..Filter::default() };
    assert_eq!(rows(&mut outline, &editor, &easy), ["3 note edits, bar 1 (Easy)"]);
    make_first(&mut editor, "Hard");
    assert_eq!(
        rows(&mut outline, &editor, &easy),
        ["3 note edits, bar 1 (Easy)", "Make \"Hard\" the first chart"]
    );
    delete(&mut editor, "Easy");
    let all = rows(&mut outline, &editor, &Filter::default());
    assert!(all.contains(&"3 note edits, bar 1 (Easy)".to_owned()), "{all:#?}");
}

/// Each chart has taps on its own hundred beats, so one in the wrong chart shows.
#[test]
fn no_step_and_no_difference_puts_a_note_in_another_chart() {
    let home = |chart: &Chart| chart.author.parse::<i32>().unwrap_or(0) * 100;
    let mut taken = 0;
    for seed in 0..30 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut project = Project::with_tempo(Bpm(120.0));
        project.add(Note::new(RailId(1), point(0)));
        let mut editor = Editor::starting_with(project);
        for round in 1..50 {
            let chart = random.choice(editor.project().charts()).unwrap();
            editor.view(chart.id);
            let node = NodeId(random.u32(..editor.tree().nodes.len() as u32));
            let differences = since(&editor, node);
            let place = random.usize(..differences.list.len().max(1));
            let op = match random.u8(..10) {
                0 => new_chart(round),
                1 => ops::make_first_chart(),
                2 => ops::delete_chart(),
                3 | 4 if let Some(steps) = editor.tree().step(node) => {
                    ops::take_steps(&editor, steps, "it")
                }
                5 => ops::take_differences(differences, place..place + 1, Direction::Older),
                6 => {
                    editor.go_to(node);
                    continue;
                }
                _ => ops::add_note(Note::new(RailId(1), point(home(&chart) + round))),
            };
            let is_done = editor.apply(op).is_ok();
            let label = &editor.tree().nodes[&editor.tree().head].label;
            taken +=
                usize::from(is_done && ["Take", "Undo"].iter().any(|verb| label.starts_with(verb)));
            let charts = editor.project().charts();
            let named = editor.project().settings().charts.len();
            assert_eq!(charts.len(), named, "seed {seed}, {label}: a chart is not listed");
            for chart in charts {
                let beats = beat(home(&chart))..beat(home(&chart) + 100);
                let mut notes = editor.project().chart(chart.id).notes();
                assert!(
                    notes.all(|(_, note)| beats.contains(&note.span.start)),
                    "seed {seed}, round {round}, {label}"
                );
            }
        }
    }
    assert!(taken > 100, "only {taken} were taken");
}

/// With a name of its own, `number` as its author, and one tap.
fn new_chart(number: i32) -> Op {
    Op::new(move |draft| {
        ops::add_chart(false).run(draft)?;
        draft.add_note(Note::new(RailId(1), point(number * 100)));
        let details = move |chart: &mut Chart| {
            chart.name = format!("Number {number}");
            chart.author = number.to_string();
        };
        ops::change_chart("name", details).run(draft)
    })
}

#[test]
fn the_notes_of_a_deleted_chart_never_land_in_an_empty_one_that_has_its_place() {
    for deleted in ["Easy", "Hard"] {
        let (mut editor, _) = two_charts();
        let earlier = editor.project().clone();
        delete(&mut editor, deleted);
        add_chart(&mut editor, "Wild", &[]);
        step(&mut editor, ops::restore(earlier, Scope::Part(Part::Notes), "then"));
        assert_eq!(editor.take_remark().unwrap(), "Left alone: Chart \"Wild\"");
        let mut all: Vec<_> = charts(&editor)
            .split("], ")
            .map(|chart| chart.trim_end_matches(']').to_owned())
            .collect();
        all.sort();
        assert_eq!(all, ["Easy [1", "Hard [5, 6", "Wild ["]);
    }
}

#[test]
fn two_states_with_no_chart_in_common_share_no_notes() {
    let (mut editor, _) = two_charts();
    let start = editor.tree().head;
    let earlier = editor.project().clone();
    add_chart(&mut editor, "Wild", &[1]);
    delete(&mut editor, "Easy");
    delete(&mut editor, "Hard");
    let wanted = [
        "Added Chart \"Wild\" | 1 note",
        "Removed Chart \"Easy\" | 1 note",
        "Removed Chart \"Hard\" | 2 notes",
    ];
    assert_eq!(listed(&since(&editor, start)), wanted.map(|line| format!("Project | {line}")));
    step(&mut editor, ops::restore(earlier, Scope::Part(Part::Notes), "then"));
    assert!(
        ["Wild [1]", "Easy [1]", "Hard [5, 6]"].iter().all(|chart| charts(&editor).contains(chart))
    );
    assert_eq!(editor.project().charts().len(), 3);
}

#[test]
fn only_a_name_that_nobody_typed_follows_the_slot_and_the_level() {
    let hard_nine = || {
        ops::change_chart("slot", |chart| (chart.slot, chart.level) = (Some(Slot::Hard), Some(9)))
    };
    for (typed, wanted) in
        [(None, "Hard 9"), (Some("Chart of Doom"), "Chart of Doom"), (Some("Chart 7"), "Chart 7")]
    {
        let mut editor = Editor::starting_with(Project::with_tempo(Bpm(120.0)));
        typed.map(|name| rename(&mut editor, name));
        step(&mut editor, hard_nine());
        step(&mut editor, ops::change_chart("author", |chart| chart.author = "Someone".into()));
        assert_eq!(editor.chart().details().name, wanted);
    }
}

//! Comparing two steps, and taking a difference or a step across.

use std::sync::Arc;

use beatloom::editor::compare::{Differences, Marks, Snapshot};
use beatloom::editor::ops::{self, Direction, Shift};
use beatloom::editor::{Editor, NodeId, Refusal};

use crate::editing::notes_of;
use crate::history::tap;
use crate::support::*;

const LOW_PASS: ops::Control = ops::Control { deck: DeckId(0), kind: Kind::Filter(Pass::Low) };

pub fn since(editor: &Editor, node: NodeId) -> Arc<Differences> {
    let [old, new] = [editor.project_at(node), editor.project().clone()]
        .map(|project| Snapshot::new(project, editor.chart().id()));
    Arc::new(Differences::between(old, new))
}

pub fn listed(differences: &Differences) -> Vec<String> {
    let line = |own: &beatloom::editor::compare::Difference| {
        format!(
            "{} | {:?} {} | {}",
            differences.heading(own.group),
            own.verdict(),
            differences.title(own),
            differences.values(own)
        )
    };
    differences.list.iter().map(line).collect()
}

pub fn take(editor: &mut Editor, node: NodeId) -> Result<(), Refusal> {
    let op = ops::take_steps(editor, editor.tree().step(node).unwrap(), "it");
    editor.apply(op)
}

fn move_clip(editor: &mut Editor, beats: i32) {
    editor.select([editor.arrangement().clips[0].load]);
    editor.apply(ops::move_selected(Shift { beats: beat(beats), ..Shift::default() })).unwrap();
}

/// A clip with a filter at 800 Hz over bar 3, and a hold on beat 4.
fn filtered() -> (Mix, Editor, Id) {
    let mut mix = Mix::of(&sine(20, 440.0), 32);
    let row = mix.effect(span(8, 12), Effect::Filter(Pass::Low), 800.0);
    mix.note(2, span(4, 6));
    let editor = Editor::starting_with(mix.project.clone());
    (mix, editor, row)
}

fn set_cutoff(editor: &mut Editor, id: Id, hertz: f64) {
    let action = Action::Effect(Effect::Filter(Pass::Low), Curve::flat(hertz));
    let row = MixRow { action, ..MixRow::clone(editor.project().mix_row(id).unwrap()) };
    editor.apply(ops::replace("Set the cutoff", id, row)).unwrap();
}

#[test]
fn differences_have_their_values_and_are_grouped_by_clip_and_bar() {
    let (_mix, mut editor, row) = filtered();
    set_cutoff(&mut editor, row, 2400.0);
    tap(&mut editor, 46);
    let (hold, _) = editor.chart().notes().next().unwrap();
    editor.select([hold]);
    editor.apply(ops::move_selected(Shift { beats: beat(1), ..Shift::default() })).unwrap();

    let differences = since(&editor, NodeId(0));
    assert_eq!(
        listed(&differences),
        [
            "\"Song 0\" on Deck A | Changed Low-pass, bar 3 | at 3.1: 800 Hz → 2.4 kHz",
            "Bar 2 | Changed Hold on rail 2 at 2.2 | at 2.1 → 2.2",
            "Bar 12 | Added Tap on rail 1 at 12.3 | ",
        ]
    );
    let curves = differences.curves(&differences.list[0]).unwrap();
    assert_eq!([curves.old[30], curves.new[30]], [800.0, 2400.0]);
}

#[test]
fn what_was_not_edited_is_not_listed() {
    let (mut mix, ..) = filtered();
    mix.clip(1, &sine(20, 330.0), 120.0, span(40, 60));
    let mut editor = Editor::starting_with(mix.project.clone());
    // The tempo row borrows this clip's deck, and has to take another.
    editor.rides = false;
    editor.apply(ops::delete([editor.arrangement().clips[0].load].into())).unwrap();
    assert_eq!(
        listed(&since(&editor, NodeId(0))),
        ["\"Song 0\" on Deck A | Removed Clip of \"Song 0\" | from 1.1, to 9.1, on Deck A"]
    );

    let (_mix, mut editor, _) = filtered();
    move_clip(&mut editor, 8);
    assert_eq!(
        listed(&since(&editor, NodeId(0))),
        [
            "\"Song 0\" on Deck A | Changed Clip of \"Song 0\" | from 1.1 → 3.1, to 9.1 → 11.1, with 1 note"
        ]
    );
}

#[test]
fn a_deleted_hold_and_an_old_curve_come_back_under_a_clip_that_has_moved() {
    let (_mix, mut editor, row) = filtered();
    tap(&mut editor, 3);
    let (hold, _) = editor.chart().notes().nth(1).unwrap();
    editor.apply(ops::delete([hold].into())).unwrap();
    let deletion = editor.tree().head;
    editor.apply(ops::add_point(LOW_PASS, beat(10), Some(0.9))).unwrap();
    move_clip(&mut editor, 8);
    tap(&mut editor, 30);

    take(&mut editor, deletion).unwrap();
    assert_eq!(notes_of(editor.chart()), "1@11, 2@12~14, 1@30");

    let differences = since(&editor, NodeId(0));
    let place = listed(&differences).iter().position(|line| line.contains("Low-pass")).unwrap();
    editor.apply(ops::take_differences(differences, place..place + 1, Direction::Older)).unwrap();
    let rows: Vec<_> = editor.arrangement().clips[0]
        .rows
        .iter()
        .map(|(_, row)| (row.span, row.action.clone()))
        .collect();
    assert_eq!(
        rows,
        [(span(16, 20), editor.project_at(NodeId(0)).mix_row(row).unwrap().action.clone())]
    );
    assert_eq!(notes_of(editor.chart()), "1@11, 2@12~14, 1@30");
}

#[test]
fn a_step_is_taken_from_another_branch_once() {
    let (_mix, mut editor, _) = filtered();
    tap(&mut editor, 1);
    let wanted = tap(&mut editor, 2);
    editor.go_to(NodeId(0));
    tap(&mut editor, 3);
    take(&mut editor, wanted).unwrap();
    assert_eq!(notes_of(editor.chart()), "1@2, 1@3, 2@4~6");
    assert_eq!(take(&mut editor, wanted), Err(Refusal::AlreadySo));
}

#[test]
fn a_conflict_names_the_later_step_and_changes_nothing() {
    let (_mix, mut editor, row) = filtered();
    set_cutoff(&mut editor, row, 2400.0);
    tap(&mut editor, 1);
    set_cutoff(&mut editor, row, 300.0);
    let before = lines(editor.project());

    let Err(Refusal::Conflicts(conflicts)) = take(&mut editor, NodeId(1)) else { panic!() };
    assert_eq!(
        ops::explain_conflicts(&conflicts, editor.tree()),
        "Step 3: Set the cutoff, bar 3\n    •  Low-pass at 3.1 is no longer as it was"
    );
    assert_eq!((lines(editor.project()), editor.tree().nodes.len()), (before, 4));
}

#[test]
fn edits_to_one_pattern_and_to_the_settings_do_not_conflict_unless_they_meet() {
    let (_mix, mut editor, _) = filtered();
    editor.apply(ops::add_pattern(Pattern::new(PatternId(1), "Beat"), None)).unwrap();
    for step in [0, 4, 8] {
        editor
            .apply(ops::change_pattern("", PatternId(1), move |pattern| {
                pattern.notes.push(StepNote::new(step, 0, 36))
            }))
            .unwrap();
    }
    for lane in [0, 1] {
        let mut strip = Lane::default();
        strip.mute = true;
        editor
            .apply(ops::change_settings("Mute", move |settings| settings.set_lane(lane, strip)))
            .unwrap();
    }
    assert_eq!(editor.tree().nodes[&NodeId(3)].label, "Kick on step 5 in \"Beat\"");
    take(&mut editor, NodeId(3)).unwrap();
    take(&mut editor, NodeId(5)).unwrap();

    let (_, pattern) = editor.project().pattern(PatternId(1)).unwrap();
    assert_eq!(pattern.notes.iter().map(|note| note.step).collect::<Vec<_>>(), [0, 8]);
    assert_eq!([0, 1].map(|lane| editor.project().settings().lane(lane).mute), [false, true]);
}

/// Where a refusal is only about a fault that the step itself brought or mended.
fn is_about_a_problem(refusal: &Refusal) -> bool {
    matches!(refusal, Refusal::Conflicts(conflicts) if conflicts.iter().all(|own| own.text.starts_with("It would cause")))
}

#[test]
fn with_nothing_since_taking_a_step_is_redo_and_undoing_it_alone_is_undo() {
    let mut faults = Vec::new();
    // Two in which a row has a twin, and two in which a clip must get its deck back.
    for seed in (0..12).chain([19, 31, 28, 33]) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mix = random::mix(random, false);
        let mut editor = Editor::starting_with(mix.project.clone());
        for _ in 0..60 {
            let from = editor.tree().head;
            random::edit(random, &mut editor);
            let to = editor.tree().head;
            for (start, goal) in [(to, from), (from, to)].into_iter().filter(|_| from != to) {
                editor.go_to(start);
                let outcome = take(&mut editor, to);
                let left = listed(&since(&editor, goal));
                if !left.is_empty() && !outcome.as_ref().is_err_and(is_about_a_problem) {
                    faults.push(format!(
                        "seed {seed}, {start} to {goal}, {}: {outcome:?} {left:?}",
                        editor.tree().nodes[&to].label
                    ));
                }
            }
            editor.go_to(to);
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn any_difference_is_taken_whole_or_not_at_all_and_the_project_still_saves() {
    let mut taken = 0;
    for seed in 0..12 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mix = random::mix(random, false);
        let mut editor = Editor::starting_with(mix.project.clone());
        for _ in 0..50 {
            random::edit(random, &mut editor);
            let node = NodeId(random.u32(..editor.tree().nodes.len() as u32));
            let differences = since(&editor, node);
            Marks::of(&differences, &differences.new);
            let Some(place) = random.choice(0..listed(&differences).len()) else { continue };
            let op = match editor.tree().step(node).filter(|_| random.bool()) {
                Some(steps) => ops::take_steps(&editor, steps, "it"),
                None => ops::take_differences(differences, place..place + 1, Direction::Older),
            };
            let before = lines(editor.project());
            match editor.apply(op) {
                Ok(()) => taken += 1,
                Err(_) => assert_eq!(lines(editor.project()), before, "seed {seed}"),
            }
        }
        let mix = Mix { project: editor.project().clone(), ..mix };
        let reopened = crate::history::open(&mix.saved()).editor;
        assert_eq!(reopened.project().mix().count(), editor.project().mix().count(), "seed {seed}");
    }
    assert!(taken > 250, "only {taken} were taken");
}

/// One song from its first beat at 1 s, with two bars in front of it.
pub fn charted() -> (Mix, Editor) {
    let mut mix = Mix::of(&sine(20, 440.0), 32);
    let (id, song) = mix.project.songs().next().map(|(id, song)| (id, Song::clone(song))).unwrap();
    let mut project = Project::default();
    project.set(id, Some(Song { first_beat: Seconds(2.5).frames(), ..song }.into()));
    project.play_alone(id, Seconds(20.0), DeckId(0)).unwrap();
    mix.project = project;
    let editor = Editor::starting_with(mix.project.clone());
    (mix, editor)
}

pub fn set_timing_event(editor: &mut Editor, at: i32, cadence: TimingChange) {
    editor.apply(ops::set_timing_event(editor.project().origin() + beat(at), cadence)).unwrap();
}

#[test]
fn a_stop_is_one_difference_at_its_own_place_over_a_lone_song_and_over_a_mix() {
    let (_mix, lone) = charted();
    let (_other, mut stretched, _) = filtered();
    stretched.apply(ops::set_tempo(beat(24), Bpm(130.0))).unwrap();
    for mut editor in [lone, stretched] {
        let start = editor.tree().head;
        set_timing_event(&mut editor, 6, TimingChange::Stop(Seconds(0.3)));
        assert_eq!(editor.tree().nodes[&editor.tree().head].label, "Set Stop 0.3 s at 2.3");
        assert_eq!(
            listed(&since(&editor, start)),
            ["Tempo and timing | Added Stop at 2.3 | Stop 0.3 s"]
        );
        let place = editor.undo().unwrap();
        assert_eq!(place.start.name(editor.arrangement()), "2.3");
    }
}

#[test]
fn one_old_timing_step_is_undone_alone_and_the_song_stays_unstretched() {
    let (_mix, mut editor) = charted();
    set_timing_event(&mut editor, 6, TimingChange::Stop(Seconds(0.3)));
    editor.apply(ops::shift_grid(Seconds(0.012))).unwrap();
    set_timing_event(&mut editor, 12, TimingChange::Tempo(Bpm(150.0)));
    set_timing_event(&mut editor, 12, TimingChange::Tempo(Bpm(160.0)));
    editor.apply(ops::shift_grid(Seconds(0.001))).unwrap();
    let offset = "Tempo and timing | Changed Offset | first bar at 2.500 s →";
    let tempo = "Tempo and timing | Added Tempo at 4.1 | 160 BPM";
    let stop = "Tempo and timing | Added Stop at 2.3 | Stop 0.3 s";
    assert_eq!(listed(&since(&editor, NodeId(0))), [&format!("{offset} 2.513 s"), stop, tempo]);

    let Err(Refusal::Conflicts(conflicts)) = take(&mut editor, NodeId(3)) else { panic!() };
    assert_eq!(
        ops::explain_conflicts(&conflicts, editor.tree()),
        "Step 4: Set 160 BPM at 4.1\n    •  Tempo at 4.1 is no longer as it was"
    );
    take(&mut editor, NodeId(1)).unwrap();
    take(&mut editor, NodeId(2)).unwrap();
    assert_eq!(listed(&since(&editor, NodeId(0))), [&format!("{offset} 2.501 s"), tempo]);
    assert!(editor.arrangement().lone_song().is_some());

    editor.apply(ops::take_differences(since(&editor, NodeId(0)), 0..2, Direction::Older)).unwrap();
    assert_eq!(listed(&since(&editor, NodeId(0))), [""; 0]);
}

#[test]
fn any_timing_step_is_one_difference_and_can_be_taken_without_stretching_the_song() {
    let mut taken = 0;
    for seed in 0..6 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (_mix, mut editor) = charted();
        tap(&mut editor, 20);
        for _ in 0..30 {
            let before = editor.tree().head;
            crate::timing::change_timing(random, &mut editor);
            let step = listed(&since(&editor, before));
            assert_eq!(step.len(), usize::from(before != editor.tree().head), "{seed}: {step:#?}");
            let old = NodeId(random.u32(2..=editor.tree().head.0.max(2)));
            taken += usize::from(take(&mut editor, old).is_ok());
            assert!(editor.arrangement().lone_song().is_some(), "seed {seed}, step {old}");
        }
    }
    assert!(taken > 120, "only {taken} were taken");
}

#[test]
fn a_take_that_removes_something_says_so() {
    let (_mix, mut editor, _) = filtered();
    tap(&mut editor, 46);
    editor.apply(ops::take_differences(since(&editor, NodeId(0)), 0..1, Direction::Older)).unwrap();
    assert_eq!(editor.tree().nodes[&NodeId(2)].label, "Take out: Tap on rail 1 at 12.3");
}

#[test]
fn the_master_is_compared_in_decibels() {
    let (_mix, mut editor, _) = filtered();
    let master = Master { gain: Decibels(2.5), ceiling: Decibels(-1.0) };
    editor.apply(ops::change_settings("Master", move |own| own.master = Some(master))).unwrap();
    assert_eq!(
        listed(&since(&editor, NodeId(0))),
        ["Project | Changed Master | none → gain 2.5 dB, ceiling -1.0 dB"]
    );
}

//! The undo tree, its journal, and files that change outside.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use beatloom::editor::{Editor, NodeId, OutsideChange, ops};
use beatloom::storage::{self, Opened, Places, StoreEvent};

use crate::support::*;

pub fn open(folder: &Path) -> Opened {
    storage::open(folder, &Places::under(&folder.with_file_name("user")), &no_wake()).unwrap()
}

/// Sends the journal what is new, and waits for it.
pub fn write(opened: &mut Opened) {
    opened.store.record(opened.editor.history_mut().take_records());
    opened.store.flush();
}

pub fn save(opened: &mut Opened) {
    write(opened);
    opened.store.save(opened.editor.project().clone(), opened.editor.tree().head);
    opened.store.flush();
    let Some(StoreEvent::Saved(node)) = events(opened).pop() else { panic!("the save failed") };
    opened.editor.history_mut().mark_saved(node);
}

/// What the store has said, but for its health.
pub fn events(opened: &Opened) -> Vec<StoreEvent> {
    std::iter::from_fn(|| opened.store.next_event())
        .filter(|event| !matches!(event, StoreEvent::Health(_)))
        .collect()
}

pub fn tap(editor: &mut Editor, at: i32) -> NodeId {
    editor.apply(ops::add_note(Note::new(RailId(1), point(at)))).unwrap();
    editor.tree().head
}

pub fn taps(editor: &Editor) -> Vec<i64> {
    editor.chart().notes().map(|(_, note)| note.span.start.floor()).collect()
}

fn with_ids(project: &Project) -> Vec<(Id, String)> {
    project.items().map(|(id, item)| (id, pdje::item_to_text(item))).collect()
}

#[test]
fn any_walk_gives_the_document_recorded_at_each_node() {
    for seed in 0..12 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mix = random::mix(random, false);
        let folder = mix.saved();
        let mut opened = open(&folder);
        let mut recorded = HashMap::from([(NodeId(0), with_ids(opened.editor.project()))]);
        for step in 0..250 {
            let any =
                *random.choice(opened.editor.tree().nodes.keys().collect::<Vec<_>>()).unwrap();
            match random.u8(..40) {
                0..=3 => _ = opened.editor.undo(),
                4..=6 => _ = opened.editor.redo(),
                7..=10 => {
                    opened.editor.go_to(any);
                    assert_eq!(opened.editor.tree().head, any);
                }
                11 => save(&mut opened),
                12 => {
                    write(&mut opened);
                    let (head, nodes) =
                        (opened.editor.tree().head, opened.editor.tree().nodes.len());
                    drop(opened);
                    opened = open(&folder);
                    assert_eq!(
                        (
                            opened.unsaved.unwrap_or(opened.editor.tree().head),
                            opened.editor.tree().nodes.len()
                        ),
                        (head, nodes),
                        "seed {seed}"
                    );
                    opened.editor.go_to(head);
                }
                _ => random::edit(random, &mut opened.editor),
            }
            let (editor, now) = (&opened.editor, with_ids(opened.editor.project()));
            assert_eq!(
                *recorded.entry(editor.tree().head).or_insert(now.clone()),
                now,
                "seed {seed}, step {step}"
            );
            assert_eq!(
                with_ids(&editor.project_at(any)),
                recorded[&any],
                "seed {seed}, step {step}"
            );
        }
        assert!(recorded.len() > 60);
    }
}

#[test]
fn a_gesture_is_one_step_and_one_that_changes_nothing_is_none() {
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm(120.0)));
    tap(&mut editor, 4);
    let shift = |beats| ops::move_selected(ops::Shift { beats: beat(beats), ..Default::default() });
    for (path, steps, end) in [([1, 2, 0], 2, 4), ([1, 2, 3], 3, 7)] {
        path.into_iter().for_each(|beats| editor.preview(shift(beats)).unwrap());
        editor.commit();
        assert_eq!((editor.tree().nodes.len(), taps(&editor)), (steps, vec![end]));
    }
    editor.preview(shift(9)).unwrap();
    editor.cancel();
    editor.select([]);
    assert_eq!(editor.history().undo_label(), Some("Move tap on rail 1 to 2.4"));
    assert_eq!(editor.undo().map(|place| place.start), Some(NoteBeat(beat(4)).into()));
    assert_eq!(editor.selection().len(), 1);
}

#[test]
fn pruning_keeps_checkpoints_and_survives_a_restart() {
    let mix = Mix::of(&sine(1, 440.0), 8);
    let folder = mix.saved();
    let mut opened = open(&folder);
    let first = tap(&mut opened.editor, 1);
    let tips = [2, 3, 4].map(|at| (opened.editor.go_to(first), tap(&mut opened.editor, at)).1);
    opened.editor.history_mut().rename(tips[0], "Keep");
    save(&mut opened);
    let pruned = opened.editor.tree().without_side_branches().starting_at(first);
    opened.editor.history_mut().replace(pruned);
    write(&mut opened);
    drop(opened);
    let mut editor = open(&folder).editor;
    assert_eq!(editor.tree().nodes.keys().copied().collect::<Vec<_>>(), [first, tips[0], tips[2]]);
    editor.go_to(tips[0]);
    assert_eq!(
        (taps(&editor), editor.tree().nodes[&tips[0]].name.as_deref()),
        (vec![1, 2], Some("Keep"))
    );
}

#[test]
fn an_outside_change_is_a_step_whether_the_project_is_open_or_closed() {
    let mut mix = Mix::of(&sine(1, 440.0), 8);
    let folder = mix.saved();
    let mut opened = open(&folder);
    let unsaved = tap(&mut opened.editor, 1);
    write(&mut opened);
    mix.note(1, point(2));
    opened.store.while_paused(|| pdje::save(&mix.project, &folder)).unwrap();
    opened.store.save(opened.editor.project().clone(), unsaved);
    opened.store.flush();
    let (Some(StoreEvent::ChangedOutside { difference, .. }), Some(StoreEvent::SaveFailed(_))) =
        (opened.store.next_event(), opened.store.next_event())
    else {
        panic!("the save went over the change")
    };
    opened.editor.take_outside_change(difference);
    opened.editor.go_to(unsaved);
    write(&mut opened);
    drop(opened);

    mix.note(1, point(3));
    pdje::save(&mix.project, &folder).unwrap();
    let mut opened = open(&folder);
    assert_eq!(
        (taps(&opened.editor), opened.editor.history().undo_label(), opened.unsaved),
        (vec![2, 3], Some(OutsideChange::LABEL), Some(unsaved))
    );
    opened.editor.undo();
    assert_eq!(taps(&opened.editor), [2]);
}

#[test]
fn a_broken_outside_edit_is_reported_and_kept_when_it_is_saved_over() {
    let mix = Mix::of(&sine(1, 440.0), 8);
    let folder = mix.saved();
    let opened = open(&folder);
    let notes = folder.join("Notes/notemetadata.PDJE");
    opened.store.while_paused(|| fs::write(notes, "{\"PDJE_NOTE\": [half")).unwrap();
    opened.store.flush();
    let Some(StoreEvent::Health(health)) = opened.store.next_event() else {
        panic!("nothing was said")
    };
    assert!(health.unreadable.unwrap().contains("notemetadata.PDJE"));
    opened.store.save(opened.editor.project().clone(), NodeId(0));
    opened.store.save_over_unreadable(opened.editor.project().clone(), NodeId(0));
    opened.store.flush();
    assert!(matches!(events(&opened)[..], [StoreEvent::SaveWouldReplace(_), StoreEvent::Saved(_)]));
    let kept = fs::read_dir(folder.join(".beatloom")).unwrap().filter_map(|entry| {
        fs::read_to_string(entry.unwrap().path().join("Notes/notemetadata.PDJE")).ok()
    });
    assert_eq!(kept.collect::<Vec<_>>(), ["{\"PDJE_NOTE\": [half"]);
}

#[test]
fn damaged_history_is_set_aside_a_newer_one_is_left_and_a_second_window_gets_a_copy() {
    let mix = Mix::of(&sine(1, 440.0), 8);
    let (folder, file) = (mix.saved(), mix.path("project/.beatloom/history.sqlite"));
    let mut first = open(&folder);
    tap(&mut first.editor, 1);
    save(&mut first);
    let second = open(&folder);
    assert!(
        second.folder.is_none()
            && second.notices[0].contains("open in another window")
            && taps(&second.editor) == [1]
    );
    drop(first);

    rusqlite::Connection::open(&file).unwrap().execute_batch("PRAGMA user_version = 99").unwrap();
    let newer = fs::read(&file).unwrap();
    assert!(
        open(&folder).notices[0].contains("from a later Beatloom")
            && fs::read(&file).unwrap() == newer
    );
    fs::write(&file, &newer[50..]).unwrap();
    let opened = open(&folder);
    assert!(
        opened.notices[0].contains("set aside")
            && taps(&opened.editor) == [1]
            && opened.folder.is_some()
    );
}

#[test]
fn work_that_was_never_saved_is_offered_back_and_kept_for_30_days_once_closed() {
    let folder = tempdir().unwrap();
    let places = Places::under(folder.path());
    let mut opened = storage::untitled(Project::with_tempo(Bpm(120.0)), "New", &places, &no_wake());
    tap(&mut opened.editor, 5);
    write(&mut opened);
    assert_eq!(storage::recoverable(&places), []);
    drop(opened);
    let recovered =
        storage::recover(&storage::recoverable(&places)[0], &places, &no_wake()).unwrap();
    assert!(taps(&recovered.editor) == [5] && recovered.editor.is_modified());
    recovered.store.close();
    drop(recovered);
    let kept = fs::read_dir(places.recovery()).unwrap().next().unwrap().unwrap().path();
    let days_left_after = |days: u64| {
        let closed =
            std::time::SystemTime::now() - std::time::Duration::from_secs(days * 86_400 + 60);
        fs::File::open(kept.join("discarded")).unwrap().set_modified(closed).unwrap();
        storage::recoverable(&places).first().map(|work| work.days_left)
    };
    assert_eq!([0, 29, 30].map(days_left_after), [Some(Some(30)), Some(Some(1)), None]);
    assert_eq!(storage::recoverable(&places), []);
}

#[test]
fn a_moved_project_finds_its_audio_at_every_step() {
    let mix = Mix::of(&sine(1, 440.0), 8);
    let mut editor = Editor::starting_with(mix.project.clone());
    tap(&mut editor, 1);
    drop(
        storage::save_as(
            editor.tree().clone(),
            &mix.path("first"),
            &[mix.folder.path().to_owned()],
            &Places::under(&mix.path("user")),
            &no_wake(),
        )
        .unwrap(),
    );
    fs::rename(mix.path("first"), mix.path("second")).unwrap();
    let mut editor = open(&mix.path("second")).editor;
    editor.undo();
    assert_eq!(
        (editor.tree().nodes.len(), &editor.project().songs().next().unwrap().1.path),
        (2, &mix.path("second/audio/song0.wav"))
    );
}

#[test]
fn a_step_that_is_stored_in_pieces_comes_back_whole() {
    let mut mix = Mix::of(&sine(1, 440.0), 16);
    for index in 0..40_000 {
        let note = Note::new(RailId(1), Span::point(Beat::new(index, 4)));
        mix.project.add(Note { kind: "夜明け".into(), ..note });
    }
    let folder = mix.saved();
    let mut opened = open(&folder);
    let first = with_ids(opened.editor.project());
    opened.editor.apply(ops::change_time(beat(0), beat(1), false)).unwrap();
    save(&mut opened);
    let second = with_ids(opened.editor.project());
    drop(opened);

    let mut opened = open(&folder);
    assert!(with_ids(opened.editor.project()) == second && opened.notices.is_empty());
    opened.editor.undo();
    assert!(with_ids(opened.editor.project()) == first);
}

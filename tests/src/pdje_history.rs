//! The commits that PDJE made, as steps of our tree.

use std::path::{Path, PathBuf};

use beatloom::editor::{Editor, History, NodeId, OPENING, Tree, ops};
use beatloom::storage;

use crate::editing::notes_of;
use crate::support::*;

/// Commits the part's file as PDJE does: on HEAD, with its time as the message.
fn commit(project: &Project, folder: &Path, part: &str, second: u32) -> git2::Oid {
    let scratch = tempdir().unwrap();
    pdje::save(project, scratch.path()).unwrap();
    copy_folder(&scratch.path().join(part), &folder.join(part));
    let repository = git2::Repository::init(folder.join(part)).unwrap();
    let mut index = repository.index().unwrap();
    index.add_all(["*"], git2::IndexAddOption::DEFAULT, None).unwrap();
    let tree = repository.find_tree(index.write_tree().unwrap()).unwrap();
    let author = git2::Signature::new("a", "a", &git2::Time::new(946_684_800, 0)).unwrap();
    let parent = repository.head().ok().map(|head| head.peel_to_commit().unwrap());
    let message =
        if second == 0 { "Init".to_owned() } else { format!("2000-01-01--00-00-{second:02}.500") };
    repository
        .commit(Some("HEAD"), &author, &author, &message, &tree, &Vec::from_iter(&parent))
        .unwrap()
}

/// Notes and an effect in turn, with one note undone and another put in its place.
pub fn made_in_pdje(mix: &mut Mix) -> PathBuf {
    let folder = mix.saved();
    commit(&mix.project, &folder, "Mixes", 0);
    commit(&mix.project, &folder, "Notes", 0);
    let first = mix.note(1, point(1));
    let fork = commit(&mix.project, &folder, "Notes", 1);
    let effect = mix.effect(span(0, 2), Effect::Distortion, 1.0);
    commit(&mix.project, &folder, "Mixes", 2);
    let undone = mix.note(2, point(2));
    commit(&mix.project, &folder, "Notes", 3);
    git2::Repository::open(folder.join("Notes")).unwrap().set_head_detached(fork).unwrap();
    mix.project.set(undone, None);
    mix.project.set(effect, None);
    commit(&mix.project, &folder, "Mixes", 4);
    mix.project.set(first, Some(Note::new(RailId(4), point(1)).into()));
    mix.note(3, point(3));
    commit(&mix.project, &folder, "Notes", 5);
    folder
}

fn opened(folder: &Path) -> Editor {
    let project = pdje::open(folder).unwrap();
    let history = History::new(Tree::starting_with(&project, OPENING));
    Editor::new(project, history)
}

fn take_past(editor: &mut Editor, folder: &Path) {
    let root = storage::root_without_past(editor.tree()).unwrap();
    editor.take_earlier(storage::read_earlier(folder, root, &mut |_| true).unwrap().unwrap());
    assert!(editor.tree().is_whole() && storage::root_without_past(editor.tree()).is_none());
    assert_eq!(lines(&editor.tree().project_at(editor.tree().head)), lines(editor.project()));
}

#[test]
fn lines_are_merged_by_time_and_a_side_branch_changes_only_its_part() {
    let mut mix = Mix::of(&sine(1, 440.0), 2);
    let folder = made_in_pdje(&mut mix);
    let before = crate::game::contents(&folder);
    let mut editor = opened(&folder);
    // Made and saved while the past was being read.
    editor.apply(ops::add_note(Note::new(RailId(2), point(7)))).unwrap();
    assert!(crate::game::contents(&folder) == before);
    pdje::save(editor.project(), &folder).unwrap();
    let before = crate::game::contents(&folder);
    take_past(&mut editor, &folder);
    assert!(crate::game::contents(&folder) == before);

    let nodes: Vec<_> = editor.tree().nodes.values().cloned().collect();
    let seen: Vec<String> = nodes
        .iter()
        .map(|node| {
            editor.go_to(node.id);
            let parent = node.parent.map_or(-1, |parent| i64::from(parent.0));
            format!(
                "{parent} | {} | {} | {}",
                node.label,
                notes_of(editor.chart()),
                editor.project().mix().count()
            )
        })
        .collect();
    let wanted = [
        "-1 | Start in PDJE |  | 3",
        "0 | Tap on rail 1 at 1.2 | 1@1 | 3",
        "1 | Add Distortion, bar 1 | 1@1 | 4",
        "2 | Tap on rail 2 at 1.3 | 1@1, 2@2 | 4",
        "2 | Delete Distortion, bar 1 | 1@1 | 3",
        "4 | Add 1 note, change 1, bar 1 | 4@1, 3@3 | 3",
        "5 | Tap on rail 2 at 2.4 | 4@1, 3@3, 2@7 | 3",
    ];
    assert_eq!(seen, wanted);
    assert_eq!(
        (nodes[3].time.to_string().as_str(), editor.tree().saved),
        ("2000-01-01T00:00:03.5Z", NodeId(5))
    );
}

#[test]
fn what_was_never_committed_is_a_step_of_its_own() {
    let mut mix = Mix::of(&sine(1, 440.0), 2);
    let folder = made_in_pdje(&mut mix);
    std::fs::write(folder.join("Notes/notemetadata.PDJE"), "").unwrap();
    let mut editor = opened(&folder);
    take_past(&mut editor, &folder);
    assert_eq!(
        (editor.history().undo_label(), notes_of(editor.chart()).as_str()),
        (Some("Changed outside PDJE"), "")
    );
    editor.undo();
    assert_eq!(notes_of(editor.chart()), "4@1, 3@3");
}

#[test]
fn what_pdje_did_after_our_first_step_is_not_put_before_it() {
    let mut mix = Mix::of(&sine(1, 440.0), 2);
    let folder = made_in_pdje(&mut mix);
    let mut tree = Tree::starting_with(&mix.project, OPENING);
    tree.nodes[&NodeId::default()].time = "2000-01-01T00:00:10Z".parse().unwrap();
    let mut editor = Editor::new(mix.project.clone(), History::new(tree));
    mix.note(2, point(0));
    commit(&mix.project, &folder, "Notes", 20);
    take_past(&mut editor, &folder);
    let nodes = &editor.tree().nodes;
    assert_eq!(nodes.len(), 6);
    assert!(
        nodes
            .values()
            .all(|node| node.parent.is_none_or(|parent| nodes[&parent].time <= node.time))
    );
}

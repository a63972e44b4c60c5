//! Steps that went to the recovery folder come back to their project.

use std::fs;
use std::path::PathBuf;

use beatloom::storage::{self, Opened, Places};

use crate::history::{open, save, tap, taps, write};
use crate::support::*;

/// A file in the private folder's place refuses steps, as a full disk does.
fn block(mix: &Mix) {
    fs::rename(mix.path("project/.beatloom"), mix.path("away")).unwrap();
    fs::write(mix.path("project/.beatloom"), "in the way").unwrap();
}

fn unblock(mix: &Mix) {
    fs::remove_file(mix.path("project/.beatloom")).unwrap();
    fs::rename(mix.path("away"), mix.path("project/.beatloom")).unwrap();
}

fn on_start_screen(mix: &Mix) -> usize {
    storage::recoverable(&Places::under(&mix.path("user"))).len()
}

/// Its tap on beat 1 is saved.
fn project() -> (Mix, PathBuf, Opened) {
    let mix = Mix::of(&sine(1, 440.0), 8);
    let folder = mix.saved();
    let mut opened = open(&folder);
    tap(&mut opened.editor, 1);
    save(&mut opened);
    (mix, folder, opened)
}

/// Taps that only the recovery folder gets.
fn strand(mix: &Mix, mut opened: Opened, closes: bool) {
    opened.store.while_paused(|| block(mix));
    tap(&mut opened.editor, 2);
    tap(&mut opened.editor, 3);
    write(&mut opened);
    if closes {
        opened.store.close();
    }
    drop(opened);
    unblock(mix);
}

fn offered(opened: &mut Opened) -> Vec<i64> {
    opened.editor.go_to(opened.unsaved.expect("nothing was offered"));
    taps(&opened.editor)
}

#[test]
fn they_are_offered_and_move_into_the_project_after_a_crash_or_closing() {
    for closes in [false, true] {
        let (mix, folder, opened) = project();
        strand(&mix, opened, closes);
        assert_eq!(on_start_screen(&mix), 1);
        for _opening in 0..2 {
            let mut opened = open(&folder);
            assert_eq!((taps(&opened.editor), opened.editor.tree().nodes.len()), (vec![1], 4));
            assert_eq!(offered(&mut opened), [1, 2, 3]);
            drop(opened);
            assert_eq!(on_start_screen(&mix), 0);
        }
    }
}

#[test]
fn they_become_a_branch_if_the_project_has_gone_on_without_them() {
    let (mix, folder, opened) = project();
    strand(&mix, opened, true);
    let mut elsewhere =
        storage::open(&folder, &Places::under(&mix.path("other user")), &no_wake()).unwrap();
    tap(&mut elsewhere.editor, 7);
    save(&mut elsewhere);
    drop(elsewhere);

    let mut opened = open(&folder);
    assert_eq!((taps(&opened.editor), opened.editor.tree().nodes.len()), (vec![1, 7], 5));
    assert_eq!(offered(&mut opened), [1, 2, 3]);
}

#[test]
fn they_add_up_while_the_project_cannot_take_steps_from_its_opening_on() {
    let (mix, folder, opened) = project();
    drop(opened);
    block(&mix);
    for beat in [2, 3] {
        let mut opened = open(&folder);
        if beat == 3 {
            assert_eq!(offered(&mut opened), [1, 2]);
        }
        tap(&mut opened.editor, beat);
        write(&mut opened);
    }
    assert_eq!(on_start_screen(&mix), 1);
    unblock(&mix);
    let mut opened = open(&folder);
    assert_eq!(taps(&opened.editor), [1]);
    assert_eq!(offered(&mut opened), [1, 2, 3]);
}

#[test]
fn neither_a_copys_steps_nor_those_of_an_earlier_project_of_that_name_are_taken() {
    let (mut mix, folder, opened) = project();
    let mut copy = open(&folder);
    tap(&mut copy.editor, 5);
    write(&mut copy);
    drop((copy, opened));
    let opened = open(&folder);
    assert_eq!((opened.unsaved, on_start_screen(&mix)), (None, 1));

    strand(&mix, opened, false);
    fs::remove_dir_all(&folder).unwrap();
    mix.note(2, point(6));
    assert_eq!(open(&mix.saved()).unsaved, None);
    assert_eq!(on_start_screen(&mix), 2);
}

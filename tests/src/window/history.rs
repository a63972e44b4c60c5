//! The history panel, and the questions that storage asks.

use super::User;
use crate::support::*;

#[test]
fn branches_are_walked_named_searched_and_restored_from() {
    let mix = Mix::of(&sine(10, 440.0), 16);
    let mut user = User::opening(&mix);
    user.keys("1 Right 2 Ctrl+Z 3");
    user.click("Step 2: Add a note");
    assert_eq!(user.chart(), "1@0, 2@1/4");
    user.keys("Up");
    assert_eq!(user.chart(), "1@0, 3@1/4");
    user.keys("Left");
    assert_eq!(user.chart(), "1@0");

    user.menu(user.centre("Step 2: Add a note"), &["Name as a checkpoint"]);
    user.enter("Good one");
    user.click("Named");
    assert!(!user.sees("Step 3:"));
    user.click("Mute Deck A");
    user.menu(user.centre("Step 2: Good one"), &["Restore only", "The notes"]);
    assert!(user.chart() == "1@0, 2@1/4" && user.project().settings().lane(0).mute);
    user.menu(user.centre("Step 2: Good one"), &["Forget the side"]);
    user.click("Forget");
    assert_eq!(
        user.steps(),
        ["Add a note", "Add a note", "Mute Deck A", "Restore the notes from \"Good one\""]
    );
}

#[test]
fn two_steps_are_compared_and_heard_in_turn() {
    let mut mix = Mix::of(&sine(10, 440.0), 16);
    mix.note(1, point(0));
    let mut user = User::opening(&mix);
    user.keys("1 2");
    user.click("Mute Deck A");
    user.menu(user.centre("Step 0: Open"), &["Compare with"]);
    assert!(
        ["Added", "Removed", "TAP on rail 2 at 1.1.00", "Project settings"]
            .iter()
            .all(|text| user.sees(text))
    );
    user.keys("Space");
    assert_eq!(peak(&user.listen(4800)), 0.0);
    user.keys("B");
    assert!(rms(&user.listen(4800)) > 0.25);
    user.click("Stop comparing");
    assert_eq!(peak(&user.listen(4800)[512..]), 0.0);
}

#[test]
fn unsaved_work_is_offered_back_after_a_crash() {
    let mix = Mix::of(&sine(2, 440.0), 16);
    User::opening(&mix).keys("4");
    let mut user = User::start(mix.folder.path());
    user.await_text("1 unsaved step");
    user.click("project, 1 unsaved step");
    assert_eq!(user.chart(), "");
    user.click("Restore");
    assert_eq!(user.chart(), "4@0");

    user.keys("Ctrl+N");
    user.click("Don't save");
    user.keys("2");
    drop(user);
    let mut user = User::start(mix.folder.path());
    user.await_text("Recover");
    user.click("Recover");
    assert_eq!(user.chart(), "2@0");
}

#[test]
fn an_outside_change_over_unsaved_edits_asks_and_keeps_both() {
    let mut mix = Mix::of(&sine(2, 440.0), 16);
    let mut user = User::opening(&mix);
    user.keys("1");
    mix.note(3, point(3));
    pdje::save(&mix.project, &mix.path("project")).unwrap();
    user.await_text("Use the files");
    user.click("Use the files");
    assert!(user.chart() == "3@3" && !user.editor().is_modified());
    user.click("Step 1: Add a note");
    assert_eq!(user.chart(), "1@0");
}

#[test]
fn a_failed_save_says_so_and_keeps_the_work() {
    let mix = Mix::of(&sine(2, 440.0), 16);
    let mut user = User::opening(&mix);
    std::fs::write(mix.path("project/.beatloom/saving"), "in the way").unwrap();
    user.keys("1 Ctrl+S");
    user.await_text("Your work is still in the window");
    assert!(user.chart() == "1@0" && user.editor().is_modified());
}

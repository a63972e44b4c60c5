//! The history panel, and the questions that storage asks.

use egui_kittest::kittest::Queryable;

use super::User;
use crate::support::*;

#[test]
fn branches_are_walked_named_searched_and_restored_from() {
    let mix = Mix::of(&sine(10, 440.0), 16);
    let mut user = User::opening(&mix);
    user.keys("1 Right 2 Ctrl+Z 3");
    user.click("Unfold 2 notes, bar 1");
    user.click("Step 2: Tap on rail 2 at 1.1.25");
    assert_eq!(user.chart(), "1@0, 2@1/4");
    user.keys("Up");
    assert_eq!(user.chart(), "1@0, 3@1/4");
    user.keys("Left");
    assert_eq!(user.chart(), "1@0");

    user.menu(user.centre("Step 2: Tap on rail 2 at 1.1.25"), &["Name as a checkpoint"]);
    user.enter("Good one");
    user.click("Filter the steps");
    user.click("Checkpoints");
    assert!(!user.sees("Step 3:"));
    user.click("Mute Deck A");
    user.menu(user.centre("Step 2: Good one"), &["Restore only", "The notes"]);
    assert!(user.chart() == "1@0, 2@1/4" && user.project().settings().lane(0).mute);
    user.menu(user.centre("Step 2: Good one"), &["Forget the side"]);
    user.click("Forget");
    assert_eq!(
        user.steps(),
        [
            "Tap on rail 1 at 1.1",
            "Tap on rail 2 at 1.1.25",
            "Mute Deck A",
            "Restore the notes from \"Good one\""
        ]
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
        ["Added", "Removed", "Tap on rail 2 at 1.1", "Deck A mute", "off → on"]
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
    user.click("Step 1: Tap on rail 1 at 1.1");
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

#[test]
fn an_old_step_is_found_and_undone_alone_or_its_conflict_named() {
    let mut mix = Mix::of(&sine(10, 440.0), 16);
    mix.note(2, span(0, 2));
    let mut user = User::opening(&mix);
    user.keys("Ctrl+2 Home Ctrl+A Delete 1 Down 1 Down 2");
    user.click_at(user.centre("Filter the steps") - egui::vec2(70.0, 0.0));
    user.enter("hold");
    let deletion = user.centre("Step 1: Delete hold on rail 2 at 1.1");

    user.menu(deletion, &["Undo this step alone"]);
    assert!(
        user.sees("Step 4: Tap on rail 2 at 1.1.50\n    •  Tap on rail 2 at 1.1.50 is in the way")
    );
    assert_eq!(user.steps().len(), 4);

    user.click("OK");
    user.keys("Ctrl+Z");
    user.menu(deletion, &["Undo this step alone"]);
    assert_eq!(user.chart(), "2@0~2, 1@0, 1@1/4");
}

#[test]
fn the_slider_scrubs_while_the_music_plays_and_the_last_save_is_one_click_away() {
    let mix = Mix::of(&sine(10, 440.0), 16);
    let mut user = User::opening(&mix);
    user.keys("1 Ctrl+S Right 2");
    user.click("Mute Deck A");
    user.keys("Ctrl+4 Space");
    assert_eq!(peak(&user.listen(4800)), 0.0);

    let slider = user.harness.get_by_label("Scrub along the branch").rect();
    user.drag(slider.right_center() - egui::vec2(4.0, 0.0), slider.lerp_inside([0.66, 0.5]));
    assert_eq!(user.chart(), "1@0, 2@1/4");
    assert!(rms(&user.listen(4800)) > 0.25);
    assert!(user.sees("Undo: Tap on rail 2 at 1.1.25"));

    user.click("Last save");
    assert_eq!(user.chart(), "1@0");
    user.command("Go to ten minutes ago");
    assert_eq!(user.chart(), "");
    user.click("Newest");
    assert!(user.project().settings().lane(0).mute && user.steps().len() == 3);
}

#[test]
fn pointing_at_a_step_shows_its_place_and_leaving_it_comes_back() {
    let mix = Mix::of(&sine(2, 440.0), 400);
    let mut user = User::opening(&mix);
    user.keys("End 1 Home Plus Plus Plus Plus Plus Plus");
    let home = user.app().timeline_x(0.0);

    point_at(&mut user, "Step 1: Tap on rail 1 at 101.1");
    assert!((350.0..1030.0).contains(&user.app().timeline_x(400.0).unwrap()));

    user.hover(user.centre("Deck A lane"));
    user.wait();
    assert_eq!(user.app().timeline_x(0.0), home);
    assert_eq!(user.app().position(), Some(0.0));
}

#[test]
fn tapping_is_one_step_and_an_edit_ends_the_notice_of_an_undo() {
    let mix = Mix::of(&sine(2, 440.0), 16);
    let mut user = User::opening(&mix);
    for frames in [7, 7, 7, 6, 7, 8, 7] {
        user.harness.key_press(egui::Key::T);
        user.harness.run_steps(frames);
    }
    user.keys("1");
    assert!(user.steps().len() == 2 && user.steps()[0].starts_with("Tempo"), "{:?}", user.steps());

    user.keys("Ctrl+Z");
    assert!(user.sees("Undid: Tap on rail 1"));
    user.keys("2");
    assert!(!user.sees("Undid"));
}

#[test]
fn like_problems_are_one_line_and_are_counted_in_every_workspace() {
    let mut mix = Mix::of(&sine(2, 440.0), 4);
    for start in 8..20 {
        mix.effect(span(start, start + 1), FADER, 0.5);
    }
    let mut user = User::opening(&mix);
    user.keys("Ctrl+2");
    user.click("12 problems");
    assert!(user.sees("12 like this"));

    user.click("Fix all");
    assert!(user.sees("No problems") && user.steps().len() == 1);
}

/// Whether the last frame drew `text`, even where no widget has it as a label.
fn draws(user: &User, text: &str) -> bool {
    let mut shapes = user.harness.output().shapes.iter().map(|clipped| &clipped.shape);
    shapes.any(|shape| matches!(shape, egui::Shape::Text(own) if own.galley.text() == text))
}

fn point_at(user: &mut User, row: &str) {
    user.hover(user.centre(row));
    user.harness.run_steps(5);
    user.wait();
}

#[test]
fn the_field_shows_a_step_of_the_mix_and_one_of_another_chart() {
    let mix = Mix::of(&sine(10, 440.0), 16);
    let mut user = User::opening(&mix);
    user.keys("Ctrl+A Delete Ctrl+Z Ctrl+2 1");
    user.command("New chart");
    user.command("Make this the first chart");
    assert!(!draws(&user, "Clip on Deck A") && !user.sees("The marked notes"));

    let deletion = format!("Step 1: {}", user.steps()[0]);
    point_at(&mut user, &deletion);
    assert!(draws(&user, "Clip on Deck A"));

    point_at(&mut user, "Step 2: Tap on rail 1 at 1.1");
    let other = format!("The marked notes are in \"{}\"", Chart::default().name);
    assert!(user.sees(&other) && !draws(&user, "Clip on Deck A"));

    user.hover(user.centre("Field"));
    user.keys("Ctrl+1");
    assert!(!user.sees("Rail 1 lane"));
    point_at(&mut user, "Step 2: Tap on rail 1 at 1.1");
    assert!(user.sees(&other) && user.sees("Rail 1 lane"));

    user.keys("Ctrl+3");
    point_at(&mut user, "Step 2: Tap on rail 1 at 1.1");
    assert!(!user.sees(&other), "Patterns draws no notes of a chart");
}

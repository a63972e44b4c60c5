//! Entering, reshaping and playing notes.

use egui::{Event, Modifiers};

use super::User;
use crate::support::*;

fn with_notes(notes: &[(u64, Span)]) -> (Mix, User) {
    let mut mix = Mix::of(&sine(10, 440.0), 16);
    notes.iter().for_each(|(rail, place)| _ = mix.note(*rail, *place));
    let mut user = User::opening(&mix);
    user.click(if notes.is_empty() { "Show rails for a chart" } else { "Empty rails" });
    (mix, user)
}

#[test]
fn digits_place_remove_hold_and_advance() {
    let (_mix, mut user) = with_notes(&[]);
    user.keys("1 2 1 Right Down Right 3v Right Right 3^");
    assert_eq!(user.chart(), "2@0, 3@1/3~1");
    user.keys("A PageDown 1v 4v 1^ 4^ 2");
    assert_eq!(user.chart(), "2@0, 3@1/3~1, 1@4, 4@4, 2@4 1/3");
    assert_eq!(user.steps().len(), 6);
}

#[test]
fn recording_snaps_and_allows_for_the_output_offset() {
    let (_mix, mut user) = with_notes(&[]);
    user.command("Audio settings");
    user.fill("Output offset", "250");
    user.click("Done");
    user.keys("Space");
    user.listen(2 * BEAT + 1000);
    user.keys("1 2v");
    user.listen(BEAT);
    user.keys("2^ Space");
    assert_eq!(user.chart(), "1@1 1/2, 2@1 1/2~2 1/2");
}

#[test]
fn each_transform_does_what_its_name_says() {
    let (_mix, mut user) =
        with_notes(&[(1, point(1)), (2, span(2, 4)), (4, Span::point(Beat::new(49, 10)))]);
    let cases = [
        ("Mirror", "4@1, 3@2~4, 1@4 9/10"),
        ("Reverse in time", "4@1, 2@1 9/10~3 9/10, 1@4 9/10"),
        ("Shift a rail down", "2@1, 3@2~4, 1@4 9/10"),
        ("Nudge later", "1@1 1/4, 2@2 1/4~4 1/4, 4@5 3/20"),
        ("Quantise", "1@1, 2@2~4, 4@5"),
        ("Expand 2:1", "1@1, 2@3~7, 4@8 4/5"),
        ("Expand 3:2", "1@1, 2@2 1/2~5 1/2, 4@6 17/20"),
        ("Expand 4:3", "1@1, 2@2 1/3~5, 4@6 1/5"),
        ("Compress 1:2", "1@1, 2@1 1/2~2 1/2, 4@2 19/20"),
        ("Compress 2:3", "1@1, 2@1 2/3~3, 4@3 3/5"),
        ("Compress 3:4", "1@1, 2@1 3/4~3 1/4, 4@3 37/40"),
        ("Duplicate", "1@1, 2@2~4, 4@4 9/10, 1@5 3/20, 2@6 3/20~8 3/20, 4@9 1/20"),
    ];
    user.hold(Modifiers::SHIFT);
    user.drag(user.at("Rail 1", 0.4), user.at("Rail 4", 7.0));
    user.hold(Modifiers::NONE);
    for (command, chart) in cases {
        user.command(command);
        assert_eq!(user.chart(), chart, "{command}");
        user.keys("Ctrl+Z");
    }
    user.click("MINE");
    user.command("Change to the chosen");
    assert!(user.project().first_chart().notes().all(|(_, note)| note.kind == "MINE"));
    assert_eq!(user.chart(), "1@1, 2@2, 4@4 9/10");
    user.keys("Ctrl+Z");
    user.command("Empty beats");
    user.keys("Enter");
    assert_eq!(user.chart(), "1@5, 2@6~8, 4@8 9/10");
    user.command("Delete beats");
    user.fill("Beats", "5 1/2");
    assert_eq!(user.chart(), "2@1/2~2 1/2, 4@3 2/5");
}

#[test]
fn notes_are_selected_by_range_and_likeness_and_go_through_the_clipboard() {
    let (_mix, mut user) = with_notes(&[
        (1, point(0)),
        (2, Span::point(Beat::new(1, 2))),
        (1, Span::point(Beat::new(3, 2))),
    ]);
    user.click_at(user.at("Rail 2", 0.5));
    user.command("same subdivision");
    assert_eq!(user.editor().selection().len(), 2);
    user.keys("Shift+Right Shift+Right Shift+Right");
    user.harness.event(Event::Cut);
    user.harness.step();
    let [egui::OutputCommand::CopyText(text)] =
        &user.harness.output().platform_output.commands.clone()[..]
    else {
        panic!("nothing was copied")
    };
    user.keys("PageDown");
    user.harness.event(Event::Paste(text.clone()));
    user.wait();
    assert_eq!(user.chart(), "1@1 1/2, 1@4, 2@4 1/2");
}

#[test]
fn rails_types_and_note_fields_are_the_users_own() {
    let (_mix, mut user) = with_notes(&[(1, point(1))]);
    user.click("Rail 1");
    user.fill("Rail id", "900");
    user.click("Rail 900");
    user.fill("Rail name", "Scratch");
    user.click("Down");
    user.keys("Escape");
    user.click("Edit the note types");
    user.fill("New type", "FLICK");
    user.click("Done");
    user.keys("2");
    user.fill("Argument 2", "左");
    user.fill("Detail", "7");
    let note = user.project().first_chart().notes().next().unwrap().1;
    assert_eq!(
        (user.chart().as_str(), note.kind.as_str(), note.detail, note.arguments[1].as_str()),
        ("900@0, 900@1", "FLICK", 7, "左")
    );
    assert!(user.sees("Scratch lane"));
}

#[test]
fn a_key_is_rebound_and_remembered() {
    let (mix, mut user) = with_notes(&[(1, point(1))]);
    user.keys("F1");
    user.click_at(user.centre("Keys") + egui::vec2(0.0, 28.0));
    user.harness.event(Event::Text("mirror".into()));
    user.wait();
    user.click("Key of Mirror");
    user.keys("L Escape");
    drop(user);
    let mut user = User::start(mix.folder.path());
    user.click("project");
    user.keys("Ctrl+A Ctrl+M L");
    assert_eq!(user.chart(), "4@1");
}

#[test]
fn a_playtest_shows_each_error_and_a_summary_and_returns_to_its_place() {
    let (_mix, mut user) =
        with_notes(&[(1, point(1)), (1, point(4)), (4, point(5)), (2, point(6))]);
    user.keys("PageDown F5");
    user.listen(4 * BEAT);
    user.keys("D");
    user.listen(BEAT + 3200);
    user.keys("K");
    user.listen(2 * BEAT);
    user.await_text("Summary");
    user.keys("Escape");
    assert!(user.sees("Playtest: 2 hit, 1 missed, mean error +3"));
    assert_eq!((user.app().position(), user.steps().len()), (Some(4.0), 0));
    user.keys("Shift+F5");
    user.listen(8 * BEAT);
    user.keys("Escape");
    assert!(user.sees("Playtest: 3 hit, 0 missed, mean error +0.0 ms"));
}

#[test]
fn keys_that_share_a_slow_frame_act_in_their_order() {
    use egui::{Event, Key::*, Modifiers};
    let home = tempdir().unwrap();
    let mut user = User::start(home.path());
    user.keys("Ctrl+N A");
    let tap = |key| [(key, true), (key, false)];
    let hold =
        [[(Num3, true)].as_slice(), &tap(ArrowRight), &tap(ArrowRight), &[(Num3, false)]].concat();
    for (key, pressed) in [Num1, Num1, ArrowRight, Num2].into_iter().flat_map(tap).chain(hold) {
        let event = Event::Key {
            key,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers: Modifiers::NONE,
        };
        user.harness.input_mut().events.push(event);
    }
    user.wait();
    assert_eq!(user.chart(), "1@0, 1@1/4, 2@3/4, 3@1~1 1/2");
    assert_eq!(user.steps().len(), 4);
}
